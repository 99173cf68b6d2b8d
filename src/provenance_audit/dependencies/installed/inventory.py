"""The distributions of the audited environment, and which of them owns a file. Nothing is imported."""

import os
from collections.abc import Callable, Iterable, Iterator
from functools import cache, cached_property
from pathlib import Path

from provenance_audit.dependencies.installed.distribution import Distribution
from provenance_audit.dependencies.name_guessing import guess_modules
from provenance_audit.project import Environment


class Installed:
    def __init__(self, environment: Environment) -> None:
        self._environment = environment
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
        for holders in self._holders(module.partition(".")[0]):
            if found := _by_module(holders, module):
                return found
        return []

    @cached_property
    def _sites(self) -> list[str]:
        return sorted(
            {found.site for found in self.distributions.values()}, key=lambda site: (-len(site), site)
        )

    def _find_owners(self, file: str) -> list[Distribution]:
        for site in self._sites:
            if (relative := _relative(file, site)) is not None:
                module = relative.partition(".")[0].replace("/", ".").removesuffix(".__init__")
                # By file, not by top-level package: protobuf and google-auth both install under google/.
                for holders in self._holders(module.partition(".")[0]):
                    if owners := [found for found in holders if found.site == site and found.lists(relative)]:
                        return owners
                if owners := [found for found in self.providers(module) if found.site == site]:
                    return owners
        editable = [
            (len(folder), found)
            for found in self.distributions.values()
            for folder in found.editable_sources
            if _relative(file, folder) is not None or os.path.splitext(file)[0] == folder
        ]
        deepest = max((depth for depth, _ in editable), default=0)
        return list(dict.fromkeys(found for depth, found in editable if depth == deepest))

    def _holders(self, top_name: str) -> Iterator[list[Distribution]]:
        """First those whose names suggest it, which nearly always saves reading every RECORD."""
        yield [found for found in self._by_guess.get(top_name.lower(), ()) if top_name in found.top_names]
        if top_name in self._top_entries:
            yield self._by_top_name.get(top_name, [])

    @cached_property
    def _top_entries(self) -> set[str]:
        return {name.partition(".")[0] for site in self._sites for name in _entries(site)}

    @cached_property
    def _by_guess(self) -> dict[str, list[Distribution]]:
        return self._index(
            lambda found: {name.partition(".")[0].lower() for name in guess_modules(found.name)}
        )

    @cached_property
    def _by_top_name(self) -> dict[str, list[Distribution]]:
        return self._index(lambda found: found.top_names)

    def _index(self, keys_of: Callable[[Distribution], set[str]]) -> dict[str, list[Distribution]]:
        index: dict[str, list[Distribution]] = {}
        for found in self.distributions.values():
            for key in keys_of(found):
                index.setdefault(key, []).append(found)
        return index


def overlaps(module: str, other: str) -> bool:
    """One dotted name is the other, or lies below it."""
    return f"{module}.".startswith(f"{other}.") or other.startswith(f"{module}.")


def _by_module(holders: Iterable[Distribution], module: str) -> list[Distribution]:
    return [found for found in holders if any(overlaps(module, name) for name in found.modules)]


def _relative(file: str, folder: str) -> str | None:
    for prefix in (folder, _real(folder)):
        if file.startswith(prefix + os.sep):
            return file[len(prefix) + 1 :].replace(os.sep, "/")
    return None


_real = cache(os.path.realpath)


def _entries(folder: Path | str) -> list[str]:
    try:
        return os.listdir(folder)
    except OSError:
        return []


def _distributions_in(folder: Path) -> Iterator[Distribution]:
    for name in sorted(_entries(folder), key=lambda name: (not name.endswith(".dist-info"), name)):
        # pip leaves `~ttpx-0.28.dist-info` behind when an uninstall is cut short.
        if name.endswith((".dist-info", ".egg-info")) and name[0] not in "~.-":
            yield Distribution(str(folder), name)
