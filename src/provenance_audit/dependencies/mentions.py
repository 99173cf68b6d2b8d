"""Searches scripts, deployment files and settings for a library's commands and names."""

import re
from collections.abc import Collection, Iterable, Iterator
from functools import cached_property
from pathlib import Path
from typing import Any

from provenance_audit.project.layout import name_of
from provenance_audit.project.tomlfile import TomlFile
from provenance_audit.textfiles import UnreadableText, read_text_or_empty

# They name libraries without using them.
_LISTS = re.compile(
    r".*\.(txt|in|pip)|.*lock.*\.ya?ml|\.pre-commit-config\..*|dependabot\..*|meta\.yaml|\.?(mypy|isort)\.\w+|Pipfile\..*"
)
_SETTINGS_SUFFIXES = (".yml", ".yaml", ".ini", ".cfg", ".json", ".env")
_COMMAND_KEYS = frozenset(
    {"scripts", "gui-scripts", "entry-points", "plugins", "tasks", "commands", "addopts"}
)
_NOT_A_USE = re.compile(
    r"(?:^|\s)#.*|\b(?:pip3?|pipx|conda|mamba|poetry|pdm|uv|apt|apt-get|apk) +(?:install|add)\b[^&;|\n]*"
)
_RUNS_COMMAND = r"""(?i:run|call|system|popen|output|exec|split|cmd|command)\w*\W+?["'](?:python3? -m )?"""


class Mentions:
    """Files are read only when a dependency has shown no other sign of use."""

    def __init__(
        self, root: Path, support_files: Iterable[str], sources: Iterable[str], declaring: Collection[str]
    ):
        self._root = root
        self._support_files = [path for path in support_files if not _LISTS.fullmatch(name_of(path))]
        self._sources = list(sources)
        self._declaring = declaring

    def of_library(self, modules: Iterable[str], commands: Collection[str]) -> bool:
        scripts, settings = self._support_texts
        if any(_has_word(scripts, command) or _has_word(settings, command) for command in commands):
            return True
        for module in modules:
            # A bare word in settings says little: Kubernetes has a key named `requests`.
            name = re.escape(module)
            in_settings = rf"(?<![\w./-]){name}(?:[.:][A-Za-z_]|://)|\+{name}://|-m {name}\b"
            if _has_word(scripts, module) or (module in settings and re.search(in_settings, settings)):
                return True
        return any(
            command in text and re.search(rf"{_RUNS_COMMAND}{re.escape(command)} ", text)
            for command in commands
            for text in self._source_texts
        )

    def of_any(self, words: Collection[str]) -> bool:
        return any(
            word in text and re.search(rf"\b{re.escape(word)}\b", text)
            for word in words
            for text in (*self._support_texts, *self._source_texts)
        )

    @cached_property
    def _source_texts(self) -> list[str]:
        return [read_text_or_empty(f"{self._root}/{path}") for path in self._sources]

    @cached_property
    def _support_texts(self) -> tuple[str, str]:
        scripts: list[str] = []
        settings: list[str] = []
        for path in self._support_files:
            text = read_text_or_empty(self._root / path)
            if path.endswith((".toml", "Pipfile")):
                scripts += _toml_commands(path, text)
            elif path not in self._declaring:
                (settings if path.endswith(_SETTINGS_SUFFIXES) else scripts).append(text)
        return _without_noise(scripts), _without_noise(settings)


def _without_noise(texts: list[str]) -> str:
    return _NOT_A_USE.sub("", "\n".join(texts).replace("\\\n", " "))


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
