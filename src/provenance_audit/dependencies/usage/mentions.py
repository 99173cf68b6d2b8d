"""Searches text for a library's commands and names. Nothing is read until all other signs of use fail."""

import os
import re
from collections.abc import Collection, Iterator
from functools import cached_property
from pathlib import Path
from typing import Any

from provenance_audit.dependencies.installed.inventory import overlaps
from provenance_audit.project import Project, TomlFile, left_out_sources, name_of
from provenance_audit.textfiles import UnreadableText, read_text_or_empty

# They name libraries without using them.
_LISTS = (
    r".*\.(txt|in|pip)|.*lock.*\.ya?ml|\.pre-commit-config\..*"
    r"|dependabot\..*|meta\.yaml|\.?(mypy|isort)\.\w+|Pipfile\..*"
)
_SETTINGS_SUFFIXES = (".yml", ".yaml", ".ini", ".cfg", ".json", ".env")
_COMMAND_KEYS = frozenset(
    {"scripts", "gui-scripts", "entry-points", "plugins", "tasks", "commands", "addopts"}
)
_NOT_A_USE = (
    r"(?:^|\s)#.*|\b(?:pip3?|pipx|conda|mamba|poetry|pdm|uv|apt|apt-get|apk) +(?:install|add)\b[^&;|\n]*"
)
_RUNS_COMMAND = r"""(?i:run|call|system|popen|output|exec|split|cmd|command)\w{0,20}\W{1,80}?["']"""
_IMPORT = r"(?m)^[ \t]*(?:from|import) +([\w.]+)"
_MAX_BYTES = 1_000_000  # larger files hold data


class SupportMentions:
    """In what is not audited as Python."""

    def __init__(self, project: Project, declaring: Collection[str]) -> None:
        self._project = project
        self._declaring = declaring
        self._answers: dict[tuple[tuple[str, ...], ...], bool] = {}

    def show_use(
        self, modules: tuple[str, ...], commands: Collection[str], triggers: tuple[str, ...]
    ) -> bool:
        key = modules, tuple(sorted(commands)), triggers
        if key not in self._answers:
            self._answers[key] = (
                any(_has_word(text, command) for text in self._texts for command in commands)
                or any(_has_trigger(text, word) for text in self._texts for word in triggers)
                or any(map(self._names, modules))
            )
        return self._answers[key]

    def _names(self, module: str) -> bool:
        scripts, settings = self._texts
        # A bare word in settings says little: Kubernetes has a key named `requests`.
        name = re.escape(module)
        in_settings = rf"(?<![\w./-]){name}(?:[.:][A-Za-z_]|://)|\+{name}://|-m {name}\b"
        if _has_word(scripts, module) or (module in settings and re.search(in_settings, settings)):
            return True
        return any(overlaps(module, imported) for imported in self._imported_by_left_out)

    @cached_property
    def _imported_by_left_out(self) -> set[str]:
        """Excluded migrations and generated code are not reported, but they have their needs."""
        paths = left_out_sources(self._project.root, self._project.left_out)
        return {module for path in paths for module in re.findall(_IMPORT, _small_text(path))}

    @cached_property
    def _texts(self) -> tuple[str, str]:
        """Scripts, and settings."""
        scripts: list[str] = []
        settings: list[str] = []
        for path in self._project.support_files:
            if path.endswith((".toml", "Pipfile")):
                scripts += _toml_commands(path, _small_text(self._project.root / path))
            elif path not in self._declaring and not re.fullmatch(_LISTS, name_of(path)):
                text = _small_text(self._project.root / path)
                (settings if path.endswith(_SETTINGS_SUFFIXES) else scripts).append(text)
        return _without_noise(scripts), _without_noise(settings)


class SourceMentions:
    """In the text of Python files, for what tracing does not record."""

    def __init__(self, root: Path, paths: list[str]) -> None:
        self._root = root
        self._paths = paths

    def show_use(
        self, modules: tuple[str, ...], commands: Collection[str], triggers: tuple[str, ...]
    ) -> bool:
        searches = [(command, rf"{_RUNS_COMMAND}{re.escape(command)} ") for command in commands]
        searches += ((module, rf"""["' ]-m ?{re.escape(module)}\b""") for module in modules)
        return any(
            word in text and re.search(pattern, text) for word, pattern in searches for text in self._texts
        ) or any(_has_trigger(text, word) for word in triggers for text in self._texts)

    @cached_property
    def _texts(self) -> list[str]:
        return [_small_text(f"{self._root}/{path}") for path in self._paths]


def _small_text(path: Path | str) -> str:
    try:
        return read_text_or_empty(path) if os.path.getsize(path) <= _MAX_BYTES else ""
    except OSError:
        return ""


def _has_trigger(text: str, word: str) -> bool:
    return word in text and re.search(rf"\b{re.escape(word)}\b", text) is not None


def _without_noise(texts: list[str]) -> str:
    return re.sub(_NOT_A_USE, "", "\n".join(texts).replace("\\\n", " "))


def _has_word(text: str, word: str) -> bool:
    if word not in text:
        return False
    return re.search(rf"(?:(?<![\w./-])|(?<=bin/)){re.escape(word)}(?![\w/=<>-]|:\s)", text) is not None


def _toml_commands(path: str, text: str) -> Iterator[str]:
    try:
        pending: list[tuple[Any, bool]] = [(TomlFile(path, text).data, False)]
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
