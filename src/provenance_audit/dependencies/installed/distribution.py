"""One installed distribution. Each fact is read when it is first asked for."""

import os
import re
from collections.abc import Iterable, Iterator
from contextlib import suppress
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING, Any

from provenance_audit.dependencies.name_guessing import guess_modules, is_stub_package
from provenance_audit.dependencies.requirement import Requirement, salvage_requirement
from provenance_audit.project import read_pth_file, required_lines
from provenance_audit.similar_names import normalise
from provenance_audit.textfiles import read_text_or_empty

if TYPE_CHECKING:
    import importlib_metadata

_MODULE_FILE = re.compile(
    r"""^"?((?:\w+/)*\w+)(?:\.py|\.pyc|(?:\.[\w-]+)?\.(?:so|pyd))"?(?:,|$)""", re.MULTILINE
)
_PTH_FILE = r"\n([^/,\n]+\.pth),"
_SCRIPT_FILE = r"\n(?:\.\./)+(?:bin|Scripts)/([\w.-]+?)(?:\.exe)?,"
# The first part of a path, and the lines after it that share it.
_TOP_ENTRY = re.compile(r'\n"?(\w+)[/.].*(?:\n\1/.*)*+')
_EDITABLE_RECORD_SIZE = 4000  # it lists no sources
_SCRIPT_GROUPS = ("console_scripts", "gui_scripts")
# Packages that some wheels install by mistake.
_STRAY_NAMES = ("tests", "test", "docs", "examples", "benchmarks", "scripts")


class Distribution:
    def __init__(self, site: str, metadata_folder: str) -> None:
        self.site = site
        self.folder = os.path.join(site, metadata_folder)
        name, self._version_in_name = re.findall(
            r"(.*?)(?:-(\d[^-]*)(?:-py\d.*)?)?\.\w+-info$", metadata_folder, re.DOTALL
        )[0]
        self.name = normalise(name)

    @cached_property
    def version(self) -> str | None:
        return self._version_in_name or next(iter(self._fields("Version")), None)

    @cached_property
    def license(self) -> str | None:
        if expressions := self._fields("License-Expression"):
            return expressions[0]
        # Many put the whole text of the licence in this field.
        stated = [text.strip() for text in self._fields("License") if text.strip() not in ("", "UNKNOWN")]
        if stated and "\n" not in stated[0] and len(stated[0]) <= 60:
            return stated[0]
        classifiers = [
            text.rpartition(" :: ")[2] for text in self._fields("Classifier") if text.startswith("License ::")
        ]
        names = [name for name in classifiers if name != "OSI Approved"]
        return " OR ".join(names) or (stated[0].partition("\n")[0][:60] if stated else None)

    @cached_property
    def requirements(self) -> list[Requirement]:
        lines = required_lines(self.folder)
        if self.folder.endswith(".egg-info"):
            with suppress(OSError, ValueError, TypeError):
                lines = self._library_view.requires or []
        return [requirement for requirement in map(salvage_requirement, lines) if requirement]

    @cached_property
    def plugin_groups(self) -> set[str]:
        return {group for group, _ in self._entry_points if group not in _SCRIPT_GROUPS}

    @cached_property
    def commands(self) -> set[str]:
        installed = set(re.findall(_SCRIPT_FILE, self._record))
        return installed or {name for group, name in self._entry_points if group in _SCRIPT_GROUPS}

    @cached_property
    def modules(self) -> tuple[str, ...]:
        """Its import names, the main one first. Under a namespace they run to the first regular package."""
        names = set(_outermost(_MODULE_FILE.findall(self._record)))
        names = {name for name in names if "editable" not in name and not name.startswith("__pycache__")}
        for source, name in self._editable.items():
            names |= {name} if name else set(_outermost(_module_files(source)))
        if not self._record and not is_stub_package(self.name):
            listed = self._read("top_level.txt").replace("/", ".").split()
            guessed = guess_modules(self.name)
            names = {name for name in guessed if name.partition(".")[0] in listed and "." in name} or set(
                listed
            )
            names = names or {name for name in guessed if self._exists(name)}
        names = names - set(_STRAY_NAMES) or names
        likely = guess_modules(self.name)
        return tuple(sorted(names, key=lambda name: (name.lower() not in likely, name[0] == "_", name)))

    @cached_property
    def is_metapackage(self) -> bool:
        """It has no code of its own, and stands for what it requires."""
        has_code = self._editable or _MODULE_FILE.search(self._record)
        return bool(self._record) and not has_code and not is_stub_package(self.name)

    @property
    def has_start_up_hook(self) -> bool:
        """A `.pth` file that Python runs at start, which makes an import needless."""
        is_hook = any(not re.search(r"editable|nspkg|distutils", name) for name in self._pth_files)
        return is_hook and not self._editable

    @property
    def is_direct(self) -> bool:
        """Installed from a path or a URL. conda records the folder in which it built the package."""
        return bool(self._read("direct_url.json")) and self._read("INSTALLER").strip() != "conda"

    @property
    def editable_sources(self) -> Iterable[str]:
        return self._editable

    @cached_property
    def top_names(self) -> set[str]:
        """Quicker to find than `modules`, and may hold names that are none."""
        if self._record and not self._editable:
            return set(_TOP_ENTRY.findall(self._record))
        return {name.partition(".")[0] for name in self.modules}

    @property
    def paths(self) -> list[str]:
        """What uninstalling it would remove, from `site`."""
        listed = re.findall(r'\n"?([^\n]+?)"?,[^,\n]*,[^,\n]*(?=\n|$)', self._record)
        modules = () if listed else (module.replace(".", "/") for module in self.modules)
        return [os.path.basename(self.folder), *listed, *(m + end for m in modules for end in ("", ".py"))]

    def lists(self, relative: str) -> bool:
        return f"\n{relative}," in self._record

    @cached_property
    def _record(self) -> str:
        # As text: importlib-metadata makes an object of each line and looks for each file on disk.
        text = self._read("RECORD")
        return "\n" + text.replace("\\", "/") if text else ""

    @cached_property
    def _pth_files(self) -> list[str]:
        return re.findall(_PTH_FILE, self._record) if ".pth," in self._record else []

    @cached_property
    def _editable(self) -> dict[str, str]:
        """Where an editable install's sources are: a package and its name, or a folder of modules and ""."""
        sources: dict[str, str] = {}
        for name in self._pth_files:
            added = read_pth_file(Path(self.site, name))
            sources |= {str(folder): "" for folder in added.folders}
            sources |= {str(path): module for module, path in added.mapped_modules.items()}
        if (
            not sources
            and len(self._record) < _EDITABLE_RECORD_SIZE
            and re.search(r'"editable":\s*true', text := self._read("direct_url.json"))
        ):
            from urllib.request import url2pathname

            for path in map(url2pathname, re.findall(r'"url":\s*"file://([^"]+)"', text)):
                sources[os.path.join(path, "src") if os.path.isdir(os.path.join(path, "src")) else path] = ""
        return sources

    @cached_property
    def _library_view(self) -> "importlib_metadata.Distribution":
        import importlib_metadata

        return importlib_metadata.Distribution.at(self.folder)

    @cached_property
    def _metadata(self) -> Any:
        with suppress(OSError, ValueError, TypeError):
            return self._library_view.metadata
        return None

    @cached_property
    def _entry_points(self) -> list[tuple[str, str]]:
        if os.path.isfile(os.path.join(self.folder, "entry_points.txt")):
            with suppress(OSError, ValueError, TypeError):
                return [(point.group, point.name) for point in self._library_view.entry_points]
        return []

    def _fields(self, name: str) -> list[str]:
        return [str(value) for value in (self._metadata and self._metadata.get_all(name)) or ()]

    def _read(self, name: str) -> str:
        return read_text_or_empty(os.path.join(self.folder, name))

    def _exists(self, module: str) -> bool:
        path = os.path.join(self.site, *module.split("."))
        return os.path.isdir(path) or os.path.isfile(f"{path}.py")


def _outermost(files: list[str]) -> Iterator[str]:
    """From paths without suffixes, the dotted names of the outermost regular packages and modules."""
    packages = {file.removesuffix("/__init__") for file in files if file.endswith("/__init__")}
    for file in files:
        parts = file.split("/")
        depth = next(
            (depth for depth in range(1, len(parts)) if "/".join(parts[:depth]) in packages), len(parts)
        )
        yield ".".join(parts[:depth])


def _module_files(folder: str, prefix: str = "") -> list[str]:
    """Enough of a source folder's files to name its modules."""
    try:
        names = os.listdir(os.path.join(folder, prefix))
    except OSError:
        return []
    if prefix and "__init__.py" in names:
        return [f"{prefix}__init__"]
    files = [prefix + name[:-3] for name in names if name.endswith(".py") and name != "setup.py"]
    for name in names if prefix.count("/") < 3 else ():
        if name.isidentifier() and name not in _STRAY_NAMES:
            files += _module_files(folder, f"{prefix}{name}/")
    return files
