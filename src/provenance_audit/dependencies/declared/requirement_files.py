"""Finds the requirements files and conda environments of a project, and what each is for."""

import re
from collections.abc import Iterable
from typing import NamedTuple

from provenance_audit.dependencies.declared.manifest import MAIN, Group, Kind
from provenance_audit.dependencies.declared.readers.pip_requirements import (
    includes,
    is_generated,
    logical_lines,
    read_requirements,
)
from provenance_audit.dependencies.declared.readers.reading import Reading
from provenance_audit.dependencies.requirement import salvage_requirement
from provenance_audit.similar_names import normalise
from provenance_audit.textfiles import read_text_or_empty

_WORD = r"(?:requirements?|requires|reqs)"
_PIP_FILE = re.compile(
    rf"(?P<folder>(?:.*?/)??)(?P<name>(?:[^/]*[-_.])?{_WORD}(?:[-_.\d][^/]*)?(?:/.+)?)\.(?:txt|in|pip)",
    re.IGNORECASE,
)
_CONDA_FILE = re.compile(
    rf"(?P<folder>(?:.*?/)??)(?P<name>{_WORD}/.+|(?:[^/_]*[-_.])?(?:environment|conda|env)(?:[-_.][^/]*)?)\.ya?ml"
)
_PINS_ONLY = re.compile(r"(.*-)?(constraints?|lock|locked|frozen|freeze)(-.*)?")
_MAIN_NAMES = (
    "",
    "base",
    "main",
    "common",
    "core",
    "default",
    "prod",
    "production",
    "runtime",
    "install",
    "app",
)
# Other installers, and documents, use the word too.
_NOT_FOR_PIP = re.compile(r"(apt|apk|deb|rpm|yum|brew)(-.*)?|system|os|npm|r|galaxy|readme")


class RequirementFile(NamedTuple):
    path: str
    folder: str  # whose dependencies it lists: the one above `requirements/`
    name: str  # what is left of its name: "dev" for requirements-dev.txt, "" for requirements.txt
    in_dev_folder: bool = False  # it lies in a folder that is not shipped

    @property
    def is_conda(self) -> bool:
        return self.path.endswith((".yml", ".yaml"))


def find_requirement_files(paths: Iterable[str]) -> list[RequirementFile]:
    found = []
    for path in paths:
        is_yaml = path.endswith((".yml", ".yaml"))
        if not any(word in path.lower() for word in (("req", "env", "conda") if is_yaml else ("req",))):
            continue
        if match := (_CONDA_FILE if is_yaml else _PIP_FILE).fullmatch(path):
            words = normalise(match["name"].replace("/", "-")).split("-")
            name = "-".join(
                word for word in words if word and not re.fullmatch(rf"{_WORD}|environment|conda|env", word)
            )
            if not _NOT_FOR_PIP.fullmatch(name):
                found.append(RequirementFile(path, match["folder"].rstrip("/"), name))
    return found


def read_requirement_files(reading: Reading, files: list[RequirementFile]) -> None:
    manifest = reading.manifest
    packaged = manifest.runtime_names()
    texts = {file.path: read_text_or_empty(reading.root / file.path) for file in files}
    files = [file for file in files if not file.is_conda or "dependencies" in texts[file.path]]
    named = [include for file in files for include in includes(file.path, texts[file.path])]
    constraints = {path for path, is_pins in named if is_pins}
    included = {path for path, is_pins in named if not is_pins}
    # A file may both pin another and be installed itself: `-c requirements.txt` in dev.in.
    constraints -= included
    groups = {file.path: _group(reading, file, bool(packaged)) for file in files}
    for file in sorted(files, key=lambda file: (groups[file.path].kind.value, file.is_conda, file.name)):
        group, text = groups[file.path], texts[file.path]
        is_pins = _PINS_ONLY.fullmatch(file.name) or (
            file.path in constraints and file.name not in _MAIN_NAMES
        )
        if is_pins or (packaged and group.kind is not Kind.DEV and _is_export(file.path, text, packaged)):
            manifest.files.add(file.path)
        elif file.path not in manifest.files and not _is_prose(file, text):
            _read(reading, file, group)


def _read(reading: Reading, file: RequirementFile, group: Group) -> None:
    manifest = reading.manifest
    had_runtime = bool(manifest.runtime_names())
    if file.is_conda:
        from provenance_audit.dependencies.declared.readers.conda import read_conda_file

        if not read_conda_file(reading, file.path, group):
            return
    else:
        read_requirements(reading, file.path, group)
    if (group is MAIN and not had_runtime) or (group.kind is Kind.LISTED and not manifest.runtime_list):
        manifest.runtime_list = file.path


def _group(reading: Reading, file: RequirementFile, is_packaged: bool) -> Group:
    if reading.groups.file_is_dev(file.name, file.path, file.in_dev_folder):
        return Group(file.name or file.folder.rpartition("/")[2] or "dev", Kind.DEV)
    # Beside a package's own list, requirements.txt sets up a place to work or deploy, tools and all.
    if file.name in _MAIN_NAMES and not is_packaged:
        return MAIN
    return Group(file.name or "requirements", Kind.LISTED)


def _is_prose(file: RequirementFile, text: str) -> bool:
    """As `product_requirements.txt` may be: most of its lines start with three words."""
    if file.is_conda or file.name in _MAIN_NAMES:
        return False
    lines = [line.text for line in logical_lines(file.path, text)]
    return 2 * sum(re.match(r"(?:[-*\d.]+ )?\w+,? \w+,? \w", line) is not None for line in lines) > len(lines)


def _is_export(path: str, text: str, packaged: set[str]) -> bool:
    """A lock in pip's format: a tool wrote it, or it pins all of the package's own list and more."""
    if is_generated(text):
        return True
    lines = [line.text for line in logical_lines(path, text) if not line.text.startswith("-")]
    names = {requirement.name for requirement in map(salvage_requirement, lines) if requirement}
    return names > packaged and all("==" in line.partition(";")[0] or "@" in line for line in lines)
