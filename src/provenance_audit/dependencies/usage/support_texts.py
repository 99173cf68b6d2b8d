"""Chooses which of the files that are not Python to search, so that a project's data costs no time."""

import os
import re
from collections import Counter
from collections.abc import Iterator
from pathlib import Path

from provenance_audit.project import Project, name_of, parent_of
from provenance_audit.textfiles import read_text_or_empty

SETTINGS_SUFFIXES = (".yml", ".yaml", ".ini", ".cfg", ".json", ".env")
_DATA_SUFFIXES = (".yml", ".yaml", ".toml")
# They name libraries without using them.
_LIST_SUFFIXES = (".txt", ".in", ".pip", ".lock")
_LISTS = r".*lock.*\.ya?ml|\.pre-commit-config\..*|dependabot\..*|meta\.yaml|\.?(mypy|isort)\.\w+|Pipfile\..*"
_DATA_FOLDER = r"(?i)(^|/)[_.]*(\w+[-_])?(cassettes?|recordings?|fixtures?|snapshots?|testdata|vcr)_*(/|$)"
_MAX_FILE_BYTES = 200_000  # larger files hold data
_MAX_BYTES = 2_000_000
_MAX_FILES = 1000


def support_texts(project: Project) -> Iterator[tuple[str, str]]:
    """Scripts first, then the settings with the fewest neighbours, until the allowance is spent."""
    paths = [path for path in project.support_files if not path.endswith(_LIST_SUFFIXES)]
    crowds = Counter(map(parent_of, paths))
    data_folders = {folder for folder in crowds if re.search(_DATA_FOLDER, folder)}

    def rank(path: str) -> tuple[bool, int, int]:
        folder = parent_of(path)
        is_deep_data = (
            path.endswith((*_DATA_SUFFIXES, ".pyi")) and bool(folder) and not folder.startswith(".")
        )
        return is_deep_data, crowds[folder], folder.count("/")

    paths = [p for p in paths if not (p.endswith(_DATA_SUFFIXES) and parent_of(p) in data_folders)]
    allowance = _MAX_BYTES
    for path in sorted(paths, key=rank)[:_MAX_FILES]:
        if not re.fullmatch(_LISTS, name_of(path)):
            text = small_text(project.root / path, min(allowance, _MAX_FILE_BYTES))
            allowance -= len(text)
            yield path, text


def small_text(path: Path | str, limit: int = _MAX_FILE_BYTES) -> str:
    try:
        return read_text_or_empty(path) if os.path.getsize(path) <= limit else ""
    except OSError:
        return ""
