"""The build settings of hatch.toml, setup.cfg and setup.py, in the form that pyproject.toml gives them."""

import re
from contextlib import suppress
from pathlib import Path
from typing import Any

from provenance_audit.project.tomlfile import TomlFile
from provenance_audit.textfiles import UnreadableText, read_text_or_empty

# Only a list that is written out whole says what is left out.
_LITERAL = r"""\s*=\s*[\[(]((?:\s*(?:"[\w.*]+"|'[\w.*]+')\s*,?)*+)\s*[\])]\s*[,)]"""


def add_build_files(pyproject: TomlFile, folder: Path) -> None:
    """Adds them to its data, where it says nothing itself. Hatch's own file comes first."""
    tools = pyproject.data["tool"] = pyproject.table("tool")
    with suppress(UnreadableText):  # the reader of declarations reports it
        if build := TomlFile("", read_text_or_empty(folder / "hatch.toml")).table("build"):
            tools["hatch"] = {**pyproject.table("tool", "hatch"), "build": build}
    script, settings = read_text_or_empty(folder / "setup.py"), read_text_or_empty(folder / "setup.cfg")
    if "setuptools" not in tools and "package_dir" not in script + settings:
        tools["setuptools"] = _from_setup_py(script) or _from_setup_cfg(settings)


def _from_setup_py(text: str) -> dict[str, Any]:
    def names(key: str, within: str) -> list[str]:
        literal = re.search(rf"\b{key}{_LITERAL}", within)
        return re.findall(r"[\w.*]+", literal[1]) if literal else []

    modules = names("py_modules", text)
    if "py_modules" in text and not modules:
        return {}
    if find := re.search(
        r"\bpackages\s*=\s*[\w.]*find_\w*packages(\(\s*(?:in|ex)clude(?:[^()]|\([^()]*\))*\))\s*[,)]", text
    ):
        return _table([], names("include", find[1]), names("exclude", find[1]), modules)
    packages = names("packages", text)
    return _table(packages, [], [], modules) if packages else {}


def _from_setup_cfg(text: str) -> dict[str, Any]:
    def names(section: str, key: str) -> list[str]:
        body = re.search(rf"(?ms)^\[{section}\](.*?)(?:^\[|\Z)", text)
        option = re.search(rf"(?m)^{key}\s*=(.*(?:\n[ \t]+.*)*)", body[1]) if body else None
        return re.findall(r"[\w.*:]+", re.sub("#.*", "", option[1])) if option else []

    packages, find = names("options", "packages"), "options.packages.find"
    if names(find, "where") not in ([], ["."]):
        return {}
    packages = [name for name in packages if not name.endswith(":")]
    return _table(packages, names(find, "include"), names(find, "exclude"), names("options", "py_modules"))


def _table(packages: list[str], include: list[str], exclude: list[str], modules: list[str]) -> dict[str, Any]:
    return {"packages": packages or {"find": {"include": include, "exclude": exclude}}, "py-modules": modules}
