"""Why an import that matches no declaration may be declared after all, by what is not installed."""

from collections.abc import Iterator

from provenance_audit.dependencies.declared.manifest import Declaration, Kind, Manifest
from provenance_audit.dependencies.installed.inventory import Installed
from provenance_audit.dependencies.name_guessing import (
    brought_by_extra,
    is_known,
    is_known_module,
    is_stub_package,
    may_provide,
)
from provenance_audit.dependencies.usage.signs import SignsOfUse


class Doubts:
    def __init__(self, installed: Installed, signs: SignsOfUse, has_environment: bool) -> None:
        self._installed = installed
        self._signs = signs
        self._has_environment = has_environment
        self._answers: dict[tuple[Manifest, str, bool], str] = {}

    def about(self, manifest: Manifest, module: str, is_shipped: bool) -> str:
        key = manifest, module, is_shipped
        if key not in self._answers:
            self._answers[key] = next(self._doubts(*key), "")
        return self._answers[key]

    def _doubts(self, manifest: Manifest, module: str, is_shipped: bool) -> Iterator[str]:
        """The likeliest first."""
        absent = [
            declaration
            for declaration in manifest.declarations
            if declaration.name != manifest.name
            and not self._installed.get(declaration.name)
            and not (is_shipped and declaration.group.kind in (Kind.DEV, Kind.BUILD))
        ]
        unclaimed = [d for d in absent if not self._signs.is_imported(manifest, d.name)]
        is_familiar = is_known_module(module)
        for declaration in unclaimed if is_familiar else absent:
            if may_provide(declaration.name, module):
                yield f"it may come from {declaration.name}, which is not installed here"
        for declaration in absent:
            for extra in sorted(declaration.requirement.extras):
                is_open = self._is_expected(declaration) and not brought_by_extra(extra)
                if is_open or may_provide(extra, module):
                    yield f"it may come with {declaration.name}[{extra}], which is not installed here"
        for declaration in () if is_familiar else unclaimed:
            name = declaration.name
            is_obscure = not (is_known(name) or is_stub_package(name) or declaration.maybe_not_python)
            if is_obscure and self._is_expected(declaration):
                yield f"it may come from {name}, whose import names are not known"

    def _is_expected(self, declaration: Declaration) -> bool:
        """An environment often lacks the tools, the extras and what other platforms need."""
        if self._has_environment:
            return declaration.group.kind is Kind.RUNTIME and not declaration.requirement.marker
        return declaration.group.kind is not Kind.BUILD
