"""Searches text for a library's commands and names. Nothing is read until all other signs of use fail."""

import re
from collections.abc import Collection, Iterable, Iterator
from functools import cached_property
from typing import Any, NamedTuple

from provenance_audit.dependencies.installed.inventory import overlaps
from provenance_audit.dependencies.usage.support_texts import SETTINGS_SUFFIXES, small_text, support_texts
from provenance_audit.project import OTHER_CODE_SUFFIXES, Project, TomlFile, left_out_sources
from provenance_audit.textfiles import UnreadableText

_COMMAND_KEYS = frozenset(
    {"scripts", "gui-scripts", "entry-points", "plugins", "tasks", "commands", "addopts"}
)
_NOT_A_USE = (
    r"(?:^|\s)#.*|\b(?:pip3?|pipx|conda|mamba|poetry|pdm|uv|apt|apt-get|apk) +(?:install|add)\b[^&;|\n]*"
)
_RUNS_COMMAND = r"""(?i:run|call|system|popen|output|exec|split|cmd|command)\w{0,20}\W{1,80}?["']"""
_IMPORT = r"(?m)^[ \t]*(?:from +([\w.]+)|c?import +([\w., ]+))"
_MAGIC = r"(?m)^[ \t]*(?:\w+ *= *)?(?:[%!]+|(?=(?:re)?load_ext ))(.*)"
_SHELL_CELL = r"(?m)^%%(?:bash|sh|script)\b.*((?:\n.+)*)"
_MAX_GENERATED_BYTES = 1_000_000


class Sought(NamedTuple):
    modules: tuple[str, ...]
    commands: tuple[str, ...]
    triggers: tuple[str, ...]  # words that make a framework load it


class SupportMentions:
    """In what is not audited as Python."""

    def __init__(self, project: Project, declaring: Collection[str], cell_texts: Iterable[str]) -> None:
        self._project = project
        self._declaring = declaring
        self._cell_texts = cell_texts
        self._answers: dict[Sought, bool] = {}

    def show_use(self, sought: Sought) -> bool:
        if sought not in self._answers:
            texts = self._texts.scripts, self._texts.settings
            self._answers[sought] = (
                any(_has_word(line, word) for word in sought.commands for line in _lines(word, *texts))
                or any(_has_trigger(line, word) for word in sought.triggers for line in _lines(word, *texts))
                or any(map(self._names, sought.modules))
            )
        return self._answers[sought]

    def _names(self, module: str) -> bool:
        # A bare word in settings says little: Kubernetes has a key named `requests`.
        name = re.escape(module)
        in_settings = rf"(?<![\w./-]){name}(?:[.:][A-Za-z_]|://)|\+{name}://|-m {name}\b"
        return (
            any(_has_word(line, module) for line in _lines(module, self._texts.scripts))
            or any(re.search(in_settings, line) for line in _lines(module, self._texts.settings))
            or any(overlaps(module, imported) for imported in self._imported_by_other_code)
        )

    @cached_property
    def _imported_by_other_code(self) -> set[str]:
        """Excluded migrations, generated code, Cython and the cells that write files have their needs too."""
        paths = left_out_sources(self._project.root, self._project.left_out)
        texts = [*(small_text(path, _MAX_GENERATED_BYTES) for path in paths), *self._texts.code]
        found = (match for text in texts for match in re.findall(_IMPORT, text))
        return {name.split()[0] for one, many in found for name in (one or many).split(",") if name.strip()}

    @cached_property
    def _texts(self) -> "_Texts":
        code = list(self._cell_texts)
        scripts = [
            line for text in code for magic in (_MAGIC, _SHELL_CELL) for line in re.findall(magic, text)
        ]
        settings: list[str] = []
        for path, text in support_texts(self._project):
            if path.endswith(OTHER_CODE_SUFFIXES):
                code.append(text)
            elif path.endswith((".toml", "Pipfile")):
                scripts += _toml_commands(path, text)
            elif path not in self._declaring or path.endswith((".ini", ".cfg")):
                text = _ini_commands(text) if path in self._declaring else text
                (settings if path.endswith(SETTINGS_SUFFIXES) else scripts).append(text)
        return _Texts("\n".join(scripts).replace("\\\n", " "), "\n".join(settings).replace("\\\n", " "), code)


class _Texts(NamedTuple):
    scripts: str
    settings: str
    code: list[str]


def source_shows_use(texts: list[str], sought: Sought) -> bool:
    """In the text of Python files, for what tracing does not record."""
    searches = [(command, rf"{_RUNS_COMMAND}{re.escape(command)} ") for command in sought.commands]
    searches += ((module, rf"""["' ]-m ?{re.escape(module)}\b""") for module in sought.modules)
    return any(
        word in text and re.search(pattern, text) for word, pattern in searches for text in texts
    ) or any(_has_trigger(text, word) for word in sought.triggers for text in texts)


def _lines(word: str, *texts: str) -> Iterator[str]:
    """Those that hold the word, without comments and installs."""
    for text in texts:
        end = 0
        while (found := text.find(word, end)) >= 0:
            end = text.find("\n", found) % (len(text) + 1)
            yield re.sub(_NOT_A_USE, "", text[text.rfind("\n", 0, found) + 1 : end]) + "\n"


def _has_trigger(text: str, word: str) -> bool:
    start, end = r"\b" * word[0].isalnum(), r"\b" * word[-1].isalnum()
    return word in text and re.search(f"{start}{re.escape(word)}{end}", text) is not None


def _has_word(text: str, word: str) -> bool:
    return re.search(rf"(?:(?<![\w./-])|(?<=bin/)){re.escape(word)}(?![\w/=<>-]|:\s)", text) is not None


def _ini_commands(text: str) -> str:
    return "\n".join(re.findall(r"(?m)^(?:commands\w*|addopts) *=(.*(?:\n[ \t]+.*)*)", text))


def _toml_commands(path: str, text: str) -> Iterator[str]:
    try:
        pending: list[tuple[Any, bool]] = [(TomlFile(path, text).data, False)] if _may_run(text) else []
    except UnreadableText:
        return
    while pending:
        value, is_command = pending.pop()
        if isinstance(value, dict):
            pending += (
                (item, is_command or key in _COMMAND_KEYS or "command" in key.lower())
                for key, item in value.items()
            )
        elif isinstance(value, list):
            pending += ((item, is_command) for item in value)
        elif is_command and isinstance(value, str):
            yield value


def _may_run(text: str) -> bool:
    return any(key in text for key in (*_COMMAND_KEYS, "ommand"))
