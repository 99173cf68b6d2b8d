"""Why an import that matches no declaration may be declared after all, by what is not installed."""

from collections.abc import Iterator
from typing import NamedTuple

from provenance_audit.dependencies.declared.manifest import Declaration, Kind, Manifest
from provenance_audit.dependencies.installed.requirement_graph import RequirementGraph
from provenance_audit.dependencies.known_needs import (
    DEVELOPMENT_TOOLS,
    EXTRAS,
    REQUIRE_NOTHING,
    USUALLY_REQUIRES,
    usually_required,
)
from provenance_audit.dependencies.name_guessing import (
    is_known,
    is_stub_package,
    may_provide,
    surely_provides,
    usual_distribution,
    usual_for_extra,
)
from provenance_audit.dependencies.usage.signs import SignsOfUse


class Question(NamedTuple):
    manifest: Manifest
    module: str
    is_shipped: bool
    provider: str | None  # the distribution that is installed or declared for it, though not where it must be
    is_installed: bool


class Doubts:
    def __init__(self, graph: RequirementGraph, signs: SignsOfUse, has_environment: bool) -> None:
        self._installed = signs.installed
        self._graph = graph
        self._signs = signs
        self._has_environment = has_environment
        self._answers: dict[Question, str] = {}

    def about(self, question: Question) -> str:
        if question not in self._answers:
            self._answers[question] = next(self._doubts(question), "")
        return self._answers[question]

    def about_installed_app(self, manifests: tuple[Manifest, ...], name: str | None) -> str:
        """A CMS tells its users to list the apps that it requires."""
        declared = [
            d for manifest in manifests for d in manifest.declarations if d.group.kind is Kind.RUNTIME
        ]
        if path := self._graph.paths_from(d.requirement for d in declared).get(name or ""):
            return f"{path[0]} requires it, and may ask for this setting"
        on_record = USUALLY_REQUIRES.keys() | REQUIRE_NOTHING | self._installed.distributions.keys()
        unread = (d.name for d in declared if d.name not in on_record and self._is_expected(d))
        return next((f"{other} is not installed here, and may require it" for other in unread), "")

    def _doubts(self, question: Question) -> Iterator[str]:
        """The likeliest first."""
        manifest, module = question.manifest, question.module
        serving = [
            declaration
            for declaration in manifest.declarations
            if declaration.name != manifest.name
            and not (question.is_shipped and declaration.group.kind in (Kind.DEV, Kind.BUILD))
        ]
        absent = [declaration for declaration in serving if not self._installed.get(declaration.name)]
        unclaimed = [d for d in absent if not self._signs.is_imported(manifest, d.name)]
        provider = question.provider or usual_distribution(module)
        if provider in DEVELOPMENT_TOOLS:
            return
        for declaration in unclaimed:
            if declaration.guessed_names and not (provider and self._is_pulled_in(provider, serving)):
                span = declaration.span
                yield f"it may come from the location at {span.path}:{span.line}, which names no distribution"
        if question.is_installed:
            return
        for declaration in unclaimed if provider else absent:
            if may_provide(declaration.name, module):
                yield f"it may come from {declaration.name}, which is not installed here"
        is_explained = provider is not None and self._is_pulled_in(provider, serving)
        for declaration in absent:
            for extra in sorted(declaration.requirement.extras):
                if self._may_bring(declaration, extra, module, is_explained):
                    yield f"it may come with {declaration.name}[{extra}], which is not installed here"
        for declaration in () if provider else unclaimed:
            name = declaration.name
            is_obscure = not (is_known(name) or is_stub_package(name) or declaration.maybe_not_python)
            if is_obscure and self._is_expected(declaration):
                yield f"it may come from {name}, whose import names are not known"

    def _may_bring(self, declaration: Declaration, extra: str, module: str, is_explained: bool) -> bool:
        locks = (lock for _, lock in self._signs.matcher.locked.names.get(declaration.name, ()))
        if any(lock.names_extras and any(pin.requires for pin in lock.pins) for lock in locks):
            brought = self._graph.stands_for(declaration.requirement) - {declaration.name}
            is_familiar = usual_distribution(module) is not None
            return any(may_provide(name, module) or not (is_familiar or is_known(name)) for name in brought)
        if on_record := EXTRAS.get(f"{declaration.name}[{extra}]"):
            return any(surely_provides(name, module) for name in on_record)
        is_open = self._is_expected(declaration) and not usual_for_extra(extra)
        return (is_open and not is_explained) or may_provide(extra, module)

    def _is_pulled_in(self, name: str, declarations: list[Declaration]) -> bool:
        return name in usually_required({d.name for d in declarations}) or name in self._graph.paths_from(
            declaration.requirement for declaration in declarations
        )

    def _is_expected(self, declaration: Declaration) -> bool:
        """An environment often lacks the tools, the extras and what other platforms need."""
        if self._has_environment:
            return declaration.group.kind is Kind.RUNTIME and not declaration.requirement.marker
        return declaration.group.kind is not Kind.BUILD
