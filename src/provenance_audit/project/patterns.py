"""Path patterns in gitignore syntax.

Git judges each folder and file on its own as it descends, which decides what `!` can take back.
pathspec judges whole paths, and importing it takes a good part of a warm run.
"""

import re
from collections.abc import Callable, Iterable

_GLOB_TOKEN = re.compile(r"\\.|\*+|\?|\[[!^]?+\]?+(?:\[:\w+:\]|\\.|[^]])*+\]|[^\\*?[]+|.")
_CLASS_TOKEN = re.compile(r"(\[:\w+:\])|\\?(.)(?:-\\?(.))?")
_NAMED_CLASSES = {
    "[:alnum:]": "a-zA-Z0-9",
    "[:alpha:]": "a-zA-Z",
    "[:digit:]": "0-9",
    "[:lower:]": "a-z",
    "[:space:]": r"\s",
    "[:upper:]": "A-Z",
    "[:xdigit:]": "0-9a-fA-F",
}
_NOTHING = "(?!)"


class PathPatterns:
    def __init__(self, lines: Iterable[str]) -> None:
        self._negated = [False]  # by pattern, from 1
        on_names: list[tuple[int, str]] = []
        on_paths: list[tuple[int, str]] = []
        for line in lines:
            pattern = line.rstrip(" ")
            if pattern.endswith("\\"):
                pattern = line[: len(pattern) + 1]
            if not pattern or pattern.startswith("#"):
                continue
            self._negated.append(pattern.startswith("!"))
            pattern = pattern.removeprefix("!")
            anchored = "/" in pattern.removesuffix("/")
            (on_paths if anchored else on_names).append((len(self._negated) - 1, _translate(pattern)))
        self._on_names = _combine(on_names)
        self._on_paths = _combine(on_paths)

    def verdict(self, path: str, is_folder: bool) -> bool | None:
        """By the last pattern that matches this entry itself: True, False for a `!`, or None."""
        name = path[path.rfind("/") + 1 :]
        if is_folder:
            name, path = name + "/", path + "/"
        by_name, by_path = self._on_names(name), self._on_paths(path)
        if by_name is None and by_path is None:
            return None
        last = max(int(str(match.lastgroup)[1:]) for match in (by_name, by_path) if match)
        return not self._negated[last]

    def deepest_verdict(self, path: str) -> bool | None:
        """The verdict on a file, or else on the nearest folder above it that has one."""
        verdict = self.verdict(path, False)
        while verdict is None and (path := path.rpartition("/")[0]):
            verdict = self.verdict(path, True)
        return verdict


def _combine(numbered: list[tuple[int, str]]) -> Callable[[str], re.Match[str] | None]:
    branches = "|".join(f"{regex}$(?P<n{number}>)" for number, regex in reversed(numbered))
    return re.compile(branches or _NOTHING, re.DOTALL).match


def _translate(pattern: str) -> str:
    parts = pattern.removesuffix("/").removeprefix("/").split("/")
    regex = ""
    for part in parts[:-1]:
        if part != "**":
            regex += _translate_part(part) + "/"
        elif not regex.endswith("(?:[^/]+/)*"):
            regex += "(?:[^/]+/)*"
    regex += ".*[^/]" if parts[-1] == "**" else "(?=[^/])" * bool(regex) + _translate_part(parts[-1])
    return regex + ("/" if pattern.endswith("/") else "/?")


def _translate_part(part: str) -> str:
    runs = [""]  # what stands between the stars
    for token in _GLOB_TOKEN.findall(part):
        if token[0] == "*":
            runs.append("")
        elif token == "?":
            runs[-1] += "[^/]"
        elif token in ("[", "\\"):
            return _NOTHING
        elif token[0] == "[":
            runs[-1] += _translate_class(token[1:-1])
        else:
            runs[-1] += re.escape(token.removeprefix("\\"))
    if len(runs) == 1:
        return runs[0]
    # Atomic groups, or a pattern with many stars backtracks for hours.
    return runs[0] + "".join(f"(?>[^/]*?{run})" for run in runs[1:-1]) + f"[^/]*{runs[-1]}"


def _translate_class(body: str) -> str:
    negated = body[0] in "!^"
    members = ""
    for named, low, high in _CLASS_TOKEN.findall(body[negated:]):
        if named:
            members += _NAMED_CLASSES.get(named, "")
        else:
            members += re.escape(low) + (f"-{re.escape(high)}" if high > low else "")
    if negated:
        return f"[^/{members}]"
    return f"[{members}]" if members else _NOTHING
