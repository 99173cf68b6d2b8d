"""Puts each use of a library in a file to the installed version."""

from collections.abc import Iterator
from typing import NamedTuple

from provenance_audit.classify.imports import Imported
from provenance_audit.classify.library_api import deprecations
from provenance_audit.classify.library_api.answers import Answer
from provenance_audit.classify.library_api.call_questions import about_call
from provenance_audit.classify.library_api.guards import CALL_ERRORS, NAME_ERRORS, Guards
from provenance_audit.classify.library_api.name_questions import NameQuestions
from provenance_audit.classify.ownership.evidence import chain
from provenance_audit.classify.ownership.sites import Sites
from provenance_audit.facts import DOUBTED, MEANT, REFUSED, ApiProblem, ApiUse
from provenance_audit.index import ANNOTATION
from provenance_audit.resolve import Arguments


class ApiFacts(NamedTuple):
    problems: tuple[ApiProblem, ...] = ()
    uses: tuple[ApiUse, ...] = ()


class _Place(NamedTuple):
    start: int
    end: int
    scope: int
    is_annotation: bool = False


def api_facts(sites: Sites, imports: list[Imported], thorough: bool) -> ApiFacts:
    if not sites.world.project.environment.search_path:
        return ApiFacts()
    survey = _Survey(sites, thorough)
    survey.imports(imports)
    survey.names()
    survey.calls()
    return ApiFacts((*survey.problems, *_deprecated(sites)), tuple(survey.uses))


class _Survey:
    def __init__(self, sites: Sites, thorough: bool) -> None:
        self._sites = sites
        self._thorough = thorough
        self._ask = NameQuestions(sites, thorough)
        self._guards = Guards(sites)
        self.problems: list[ApiProblem] = []
        self.uses: list[ApiUse] = []

    def imports(self, imports: list[Imported]) -> None:
        for each, site in zip(imports, self._sites.section.imports, strict=False):
            for answer in self._ask.about_import(each, site.module):
                self._record("missing", answer, _Place(each.start, each.end, each.scope), each)

    def names(self) -> None:
        file = self._sites.file
        for call, found in self._sites.calls:
            node = file.call(call)
            for answer in self._ask.about_callee(node, found):
                self._record("missing", answer, _Place(node.start, node.end, node.scope))
        for each in self._sites.section.references:
            for answer in self._ask.about_path(each.node, each.start):
                self._record(
                    "missing", answer, _Place(each.start, each.end, each.scope, each.role == ANNOTATION)
                )

    def calls(self) -> None:
        for call, found in self._sites.calls:
            node = self._sites.file.call(call)
            if answer := about_call(self._sites, node, found, self._thorough):
                self._record("arguments", answer, _Place(node.start, node.end, node.scope))

    def _record(self, kind: str, answer: Answer, place: _Place, imported: Imported | None = None) -> None:
        sites, verdict, owner = self._sites, answer.verdict, answer.owner
        span, problem, guard = sites.span(place.start, place.end), None, ""
        if verdict.standing in (REFUSED, DOUBTED) or answer.question:
            if place.is_annotation and self._guards.never_runs(place.start):
                return
            errors = NAME_ERRORS if kind == "missing" else CALL_ERRORS
            guard = (
                MEANT
                if imported and imported.record.guard
                else self._guards.around(place.start, answer.name, errors)
            )
            problem = ApiProblem(
                kind,
                span,
                imported.record.statement if imported else span,
                sites.file.handle(place.scope),
                owner.library,
                owner.symbol or owner.library,
                owner.library_file,
                verdict.nearest,
                chain(sites.world, answer.origin, owner),
                verdict.fault,
                verdict.advice,
                verdict.keyword,
            )
        if problem and verdict.standing == REFUSED and not guard:
            self.problems.append(problem)
        if self._thorough:
            said = verdict.standing, verdict.doubts
            self.uses.append(
                ApiUse(
                    kind,
                    span,
                    answer.name,
                    owner.symbol or "",
                    owner.library_file,
                    *said,
                    problem,
                    guard,
                    answer.question,
                )
            )


def _deprecated(sites: Sites) -> Iterator[ApiProblem]:
    world, file = sites.world, sites.file
    for call, found in sites.calls:
        if (
            found.owner.third_party
            and found.origin
            and found.confidence >= 0.9
            and deprecations.may_be_deprecated(found.owner)
        ):
            node = file.call(call)
            start, end, scope = node.start, node.end, node.scope
            message = sites.bounded(
                start,
                None,
                deprecations.deprecation,
                world,
                found.origin.value,
                Arguments.of(sites.frame, call),
            )
            if message is not None:
                span, owner = sites.span(start, end), found.owner
                steps = chain(world, found.origin, owner)
                symbol = owner.symbol or owner.library
                yield ApiProblem(
                    "deprecated",
                    span,
                    span,
                    file.handle(scope),
                    owner.library,
                    symbol,
                    owner.library_file,
                    message,
                    steps,
                )
