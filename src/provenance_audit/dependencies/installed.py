"""The distributions of the audited environment, and which of them owns a file. Nothing is imported."""

import os
import re
from collections.abc import Iterable, Iterator
from functools import cache, cached_property
from pathlib import Path

from provenance_audit.dependencies.distribution import Distribution
from provenance_audit.project.model import Environment


class Installed:
    def __init__(self, environment: Environment) -> None:
        self._environment = environment
        self._by_top_entry: dict[tuple[str, str], list[Distribution]] = {}
        self._by_file: dict[str, list[Distribution]] = {}

    @cached_property
    def distributions(self) -> dict[str, Distribution]:
        """By normalised name. Of two with one name, the first on the search path is the one imported."""
        found: dict[str, Distribution] = {}
        for folder in self._environment.search_path:
            for distribution in _distributions_in(folder):
                found.setdefault(distribution.name, distribution)
        return dict(sorted(found.items()))

    def get(self, name: str) -> Distribution | None:
        return self.distributions.get(name)

    def owners(self, file: str) -> list[Distribution]:
        """Several when they overwrite each other's files, as the builds of OpenCV do."""
        if file not in self._by_file:
            self._by_file[file] = self._find_owners(file)
        return self._by_file[file]

    def providers(self, module: str) -> list[Distribution]:
        """Those that hold a dotted module, or a part of it if it is a namespace."""
        top_name = module.partition(".")[0]
        holders = (found for site in self._sites for found in self._holders(site, top_name))
        return [found for found in holders if any(overlaps(module, name) for name in found.modules)]

    @cached_property
    def _sites(self) -> list[str]:
        return sorted(
            {found.site for found in self.distributions.values()}, key=lambda site: (-len(site), site)
        )

    def _find_owners(self, file: str) -> list[Distribution]:
        for site in self._sites:
            if (relative := _relative(file, site)) is not None:
                holders = self._holders(site, re.split(r"[/.]", relative)[0])
                # By file, not by top-level package: protobuf and google-auth both install under google/.
                owners = [found for found in holders if found.lists(relative)]
                if owners := owners or _by_module(holders, relative):
                    return owners
        editable = [
            (len(folder), found)
            for found in self.distributions.values()
            for folder in found.editable_sources
            if _relative(file, folder) is not None or os.path.splitext(file)[0] == folder
        ]
        deepest = max((depth for depth, _ in editable), default=0)
        return list(dict.fromkeys(found for depth, found in editable if depth == deepest))

    def _holders(self, site: str, top_name: str) -> list[Distribution]:
        key = site, top_name
        if key not in self._by_top_entry:
            self._by_top_entry[key] = [
                found
                for found in self.distributions.values()
                if found.site == site and found.may_hold(top_name)
            ]
        return self._by_top_entry[key]


def overlaps(module: str, other: str) -> bool:
    """One dotted name is the other, or lies below it."""
    return f"{module}.".startswith(f"{other}.") or other.startswith(f"{module}.")


def _by_module(holders: Iterable[Distribution], relative: str) -> list[Distribution]:
    dotted = relative.partition(".")[0].replace("/", ".").removesuffix(".__init__")
    return [found for found in holders if any(overlaps(dotted, name) for name in found.modules)]


def _relative(file: str, folder: str) -> str | None:
    for prefix in (folder, _real(folder)):
        if file.startswith(prefix + os.sep):
            return file[len(prefix) + 1 :].replace(os.sep, "/")
    return None


_real = cache(os.path.realpath)


def _distributions_in(folder: Path) -> Iterator[Distribution]:
    try:
        names = sorted(os.listdir(folder), key=lambda name: (not name.endswith(".dist-info"), name))
    except OSError:
        return
    for name in names:
        # pip leaves `~ttpx-0.28.dist-info` behind when an uninstall is cut short.
        if name.endswith((".dist-info", ".egg-info")) and name[0] not in "~.-":
            yield Distribution(str(folder), name)
