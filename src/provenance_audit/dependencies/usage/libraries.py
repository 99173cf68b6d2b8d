"""The list of libraries: each one that is used or declared, with its distribution and its calls."""

import sys
from collections import Counter, defaultdict
from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import dataclass, field

from provenance_audit.dependencies.declared.manifest import Declaration, Kind, Manifest
from provenance_audit.dependencies.installed.inventory import Installed
from provenance_audit.dependencies.name_guessing import guess_modules
from provenance_audit.dependencies.usage.assessment import Assessment, Standing
from provenance_audit.dependencies.usage.import_matching import Imported, Matcher
from provenance_audit.facts import LOCAL, PYTHON, UNKNOWN, FileFacts
from provenance_audit.result import Library


@dataclass(slots=True)
class _Tally:
    is_stdlib: bool = False
    imported: dict[Imported, None] = field(default_factory=dict)
    declarations: dict[Declaration, None] = field(default_factory=dict)
    standings: set[Standing] = field(default_factory=set)
    files: set[str] = field(default_factory=set)
    calls: int = 0
    symbols: Counter[str] = field(default_factory=Counter)


class LibraryLister:
    """Leaves out licences and requirers, which take the whole environment's metadata to find."""

    def __init__(
        self,
        installed: Installed,
        matcher: Matcher,
        manifests: list[Manifest],
        is_pulled_in: Callable[[str], bool],
    ) -> None:
        self._installed = installed
        self._matcher = matcher
        self._manifests = manifests
        self._is_pulled_in = is_pulled_in

    def libraries(
        self, facts: Mapping[str, FileFacts], assessments: Iterable[Assessment]
    ) -> tuple[Library, ...]:
        used = [self._used(name, tally) for name, tally in _tallies(facts, assessments).items()]
        listed = [*used, *self._only_declared(used)]
        return tuple(sorted(listed, key=lambda library: (library.name.lower(), library.distribution or "")))

    def _used(self, name: str, tally: _Tally) -> Library:
        imports = [] if tally.is_stdlib else list(tally.imported) or [Imported(name, None)]
        owners = [owner for imported in imports for owner in self._matcher.owners(imported)]
        declarations = list(tally.declarations)
        # A value can come from a library that the project never imports.
        for manifest in () if tally.standings else self._manifests:
            declarations += (
                d for imported in imports for d in self._matcher.declarations(manifest, imported)
            )
        declared_names = [declaration.name for declaration in declarations]
        preferred = [owner for owner in owners if owner in declared_names]
        distribution_name = next(iter(preferred or owners or declared_names), None)
        distribution = self._installed.get(distribution_name or "")
        if tally.is_stdlib:
            status = "stdlib"
        elif declarations or Standing.DECLARED in tally.standings:
            status = "declared"
        elif Standing.MISSING in tally.standings:
            status = "missing"
        else:
            status = "transitive" if any(map(self._is_pulled_in, owners)) else "undeclared"
        return Library(
            name=name,
            distribution=distribution_name,
            version=distribution.version
            if distribution
            else self._matcher.locked.version(distribution_name or ""),
            license=None,
            status=status,
            groups=_groups(declarations),
            required_by=(),
            calls=tally.calls,
            files=tuple(sorted(tally.files)),
            symbols=_most_used_first(tally.symbols),
        )

    def _only_declared(self, used: list[Library]) -> Iterator[Library]:
        covered = {library.distribution for library in used} | {manifest.name for manifest in self._manifests}
        taken = {library.name for library in used}
        by_name: dict[str, list[Declaration]] = defaultdict(list)
        for manifest in self._manifests:
            for declaration in manifest.declarations:
                if declaration.name not in covered and declaration.group.kind is not Kind.BUILD:
                    by_name[declaration.name].append(declaration)
        for name, declarations in sorted(by_name.items()):
            distribution = self._installed.get(name)
            modules = distribution.modules if distribution else guess_modules(name)
            shown = modules[0] if modules and modules[0] not in taken else name
            taken.add(shown)
            version = distribution.version if distribution else self._matcher.locked.version(name)
            yield Library(shown, name, version, None, "declared", _groups(declarations), (), 0, (), {})


def _groups(declarations: list[Declaration]) -> tuple[str, ...]:
    return tuple(sorted({declaration.group.name for declaration in declarations}))


def _tallies(facts: Mapping[str, FileFacts], assessments: Iterable[Assessment]) -> dict[str, _Tally]:
    tallies: dict[str, _Tally] = defaultdict(_Tally)
    for assessment in assessments:
        if assessment.record.found != "project":
            tally = tallies[assessment.record.library]
            tally.imported[Imported.of(assessment.record)] = None
            tally.declarations.update(dict.fromkeys(assessment.declarations))
            tally.standings.add(assessment.standing)
            tally.files.add(assessment.file.path)
    for path, file in facts.items():
        for record in file.imports:
            if record.found == "stdlib":
                tallies[record.library].is_stdlib = True
                tallies[record.library].files.add(path)
        for usage in file.usage:
            if usage.library in (LOCAL, PYTHON, UNKNOWN):
                continue
            tally = tallies[usage.library]
            tally.calls += usage.calls
            tally.files.add(path)
            if usage.symbol:
                tally.symbols[usage.symbol] += usage.calls
            if usage.library_file and not tally.imported:
                tally.imported[Imported(usage.library, usage.library_file)] = None
    for name, tally in tallies.items():
        # A value can come from a module that the project never imports: `open()` gives one of `io`.
        tally.is_stdlib |= not tally.imported and (name in sys.stdlib_module_names or name == "_typeshed")
    return tallies


def _most_used_first(calls: Counter[str]) -> dict[str, int]:
    return {symbol: calls[symbol] for symbol in sorted(calls, key=lambda symbol: (-calls[symbol], symbol))}
