"""The files in site-packages that extend the search path or list requirements. None of them is run."""

import os
import re
from collections.abc import Iterable
from pathlib import Path
from typing import NamedTuple

from provenance_audit.textfiles import read_text_or_empty

_STRING = r"""('(?:\\.|[^'\\])*'|"(?:\\.|[^"\\])*")"""
_IMPORTED = re.compile(r"import[ \t]+(\w*editable\w*)")
_ADDED_SITE = rf"addsitedir\({_STRING}"
# setuptools: `MAPPING: dict[str, str] = {'shop': '/code/shop'}`. editables: `F.map_module('shop', '...')`.
_MAPPING_LINE = r"(?m)^MAPPING\b.*"
_MAPPING_PAIR = rf"{_STRING}: {_STRING}"
_MAP_MODULE = rf"map_module\({_STRING}, {_STRING}\)"


class SiteAdditions(NamedTuple):
    site_packages: tuple[Path, ...]  # those given, then those that they add
    folders: tuple[Path, ...]
    mapped_modules: dict[str, Path]


def read_site_files(sites: Iterable[Path]) -> SiteAdditions:
    all_sites = list(sites)
    folders: list[Path] = []
    mapped: dict[str, Path] = {}
    for site in all_sites:  # grows while it is read
        for name in sorted(name for name in os.listdir(site) if name.endswith(".pth") and name[0] != "."):
            added = read_pth_file(site / name)
            all_sites += [new for new in added.site_packages if new not in all_sites]
            folders += added.folders
            mapped = added.mapped_modules | mapped
    unique = (folder for folder in dict.fromkeys(folders) if folder not in all_sites)
    return SiteAdditions(tuple(all_sites), tuple(unique), mapped)


def read_pth_file(file: Path) -> SiteAdditions:
    sites: list[str] = []
    folders: list[str] = []
    mapped: dict[str, Path] = {}
    for line in read_text_or_empty(file).split("\n"):
        if finder := _IMPORTED.match(line):
            mapped |= _finder_mapping(read_text_or_empty(file.parent / f"{finder[1]}.py"))
        elif line.startswith(("import ", "import\t")):
            if "addsitedir" in line:
                sites += map(_unquote, re.findall(_ADDED_SITE, line))
        elif line.strip() and not line.startswith("#"):
            folders.append(line.rstrip())
    return SiteAdditions(_existing(file.parent, sites), _existing(file.parent, folders), mapped)


def required_lines(dist_info: str) -> list[str]:
    """Most runs need these, and importlib-metadata takes a tenth of a warm run to import."""
    headers = read_text_or_empty(os.path.join(dist_info, "METADATA")).partition("\n\n")[0]
    return re.findall(r"\nRequires-Dist: *(.*)", headers)


def _existing(site: Path, entries: list[str]) -> tuple[Path, ...]:
    paths = (os.path.normpath(os.path.join(site, entry)) for entry in entries)
    return tuple(Path(path) for path in paths if os.path.isdir(path) and os.access(path, os.R_OK))


def _finder_mapping(text: str) -> dict[str, Path]:
    pairs = re.findall(_MAP_MODULE, text)
    for line in re.findall(_MAPPING_LINE, text):
        pairs += re.findall(_MAPPING_PAIR, line)
    return {
        _unquote(name): Path(re.sub(r"([/\\]__init__)?\.py$", "", _unquote(path))) for name, path in pairs
    }


def _unquote(literal: str) -> str:
    return re.sub(r"""\\([\\'"])""", r"\1", literal[1:-1])
