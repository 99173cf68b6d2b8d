"""Path patterns in gitignore syntax.

pathspec translates each pattern. Its own matching judges a whole path at once, whereas git judges each
folder and file as it descends, which decides what `!` can take back. So the matching is done here.
"""

import re
import warnings
from collections.abc import Callable, Iterable

# pathspec does not know these.
_NAMED_CLASSES = {
    "[:alnum:]": "a-zA-Z0-9",
    "[:alpha:]": "a-zA-Z",
    "[:digit:]": "0-9",
    "[:lower:]": "a-z",
    "[:space:]": " \t",
    "[:upper:]": "A-Z",
    "[:xdigit:]": "0-9a-fA-F",
}
_NOTHING = "(?!)"
# In a translated pattern: a `*`, and what stands between it and the next `*` of the same name.
_UP_TO_NEXT_STAR = re.compile(r"\[\^/]\*((?:\[\^/]|[^/])*?)(?=\[\^/]\*)")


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

    def decision(self, path: str, is_folder: bool) -> bool | None:
        """By the last pattern that matches this entry itself: True, False for a `!`, or None."""
        name = path[path.rfind("/") + 1 :]
        if is_folder:
            name, path = name + "/", path + "/"
        by_name, by_path = self._on_names(name), self._on_paths(path)
        if by_name is None and by_path is None:
            return None
        last = max(int(str(match.lastgroup)[1:]) for match in (by_name, by_path) if match)
        return not self._negated[last]

    def deepest_decision(self, path: str) -> bool | None:
        """The decision on a file, or else on the nearest folder above it that has one."""
        decision = self.decision(path, False)
        while decision is None and (path := path.rpartition("/")[0]):
            decision = self.decision(path, True)
        return decision


def _combine(numbered: list[tuple[int, str]]) -> Callable[[str], re.Match[str] | None]:
    branches = "|".join(f"(?:{regex})(?P<n{number}>)" for number, regex in reversed(numbered))
    return _compile(branches or _NOTHING).fullmatch


def _compile(regex: str) -> re.Pattern[str]:
    with warnings.catch_warnings(action="ignore"):  # `[[]` is a good pattern, but a doubtful regex
        return re.compile(regex, re.DOTALL)


def _translate(pattern: str) -> str:
    """A regex whose full match is the entry itself, and nothing below it. A folder ends with `/`."""
    from pathspec.patterns.gitignore.spec import GitIgnoreSpecPattern

    for name, members in _NAMED_CLASSES.items():
        pattern = pattern.replace(name, members)
    # pathspec cuts its regex short after a last `*` or `**`, so spell out that a name has to follow.
    anchored = re.sub(r"/\*(\**)(/?)$", _last_name, "/" + pattern.removeprefix("/"))
    try:
        regex, _ = GitIgnoreSpecPattern.pattern_to_regex(anchored)
        if regex and "[" in pattern:
            _compile(regex)
    except (ValueError, re.error):
        return _NOTHING  # git passes over a malformed pattern too
    # The group's name would recur among the patterns. Without atomic groups, many stars backtrack for hours.
    unnamed = re.sub(r"\(\?P<\w+>", "(?:", regex or _NOTHING)
    return _UP_TO_NEXT_STAR.sub(r"(?>[^/]*?\1)", unnamed)


def _last_name(stars: re.Match[str]) -> str:
    return f"{'/**' if stars[1] else ''}/?*{stars[2]}"
