"""Gathers what the reports may read: the findings that are new and selected, and the figures behind them."""

from collections import Counter, defaultdict
from collections.abc import Collection, Iterator, Mapping, Sequence
from functools import partial
from typing import NamedTuple

from provenance_audit.dependencies import join
from provenance_audit.facts import UNKNOWN, FileFacts, Request
from provenance_audit.listings import Listing
from provenance_audit.phrases import listed
from provenance_audit.policy.checks import vulnerable_dependency
from provenance_audit.policy.gate import Gate
from provenance_audit.policy.joined_audit import Audit
from provenance_audit.policy.judging import Judgement
from provenance_audit.policy.quoted_lines import Place, place_of, source_lines
from provenance_audit.policy.selection import Selection
from provenance_audit.project import Project, find_repository
from provenance_audit.result import (
    AuditResult,
    Diagnostic,
    EnvironmentInfo,
    Finding,
    Library,
    Provider,
    Summary,
)


class Needs(NamedTuple):
    """The costly parts of a result, which only some reports read."""

    calls: bool = False  # with their providers, and the licences and requirers of the libraries
    symbols: bool = False
    listings: tuple[Listing, ...] = ()  # as `calls`, but written already and left in the cache
    library_calls: bool = False  # as `calls`, but only those of libraries

    def added_to(self, request: Request) -> Request:
        return request._replace(
            all_calls=self.calls,
            symbols=self.symbols,
            listings=self.listings,
            library_calls=self.library_calls,
        )

    @property
    def has_records(self) -> bool:
        return self.calls or self.library_calls


def assemble(
    audit: Audit,
    judgement: Judgement,
    gate: Gate,
    selection: Selection,
    needs: Needs,
    baselined: Collection[str],
    preexisting: Collection[str],
) -> AuditResult:
    selected = [finding for finding in judgement.findings if finding.span.path in selection]
    unaccepted = [finding for finding in selected if finding.fingerprint not in baselined]
    findings = [finding for finding in unaccepted if finding.fingerprint not in preexisting]
    undecided = [call for call in judgement.undecided if call.span.path in selection]
    facts = {path: file for path, file in audit.facts.items() if path in selection}
    calls = tuple(call for file in facts.values() for call in file.calls) if needs.has_records else ()
    libraries = _libraries(audit, facts, needs)
    by_owner = _calls_by_owner(facts)
    return AuditResult(
        project_name=audit.dependencies.project_name,
        repository_prefix=_repository_prefix(audit.project),
        environment=_environment(audit.project),
        summary=Summary(
            files=len(facts),
            calls=by_owner.total(),
            library_calls=sum(library.calls for library in libraries if library.status != "stdlib"),
            unknown_calls=by_owner[UNKNOWN],
            ignored=sum(finding.span.path in selection for finding in judgement.ignored),
            baselined=len(selected) - len(unaccepted),
            preexisting=len(unaccepted) - len(findings),
        ),
        rules=tuple(judgement.ran.values()),
        findings=tuple(findings),
        libraries=libraries,
        diagnostics=(*_skipped(judgement.skipped), *audit.dependencies.diagnostics),
        failed=gate.fails(findings),
        fail_on=gate.levels | gate.rules,
        modules={path: audit.files[path].module for path in facts},
        calls=calls,
        symbols=tuple(symbol for file in facts.values() for symbol in file.symbols),
        read_listing=partial(audit.shelf.read, facts.values()) if audit.shelf else None,
        calls_by_owner=by_owner,
        providers=dict(_providers(audit, facts)) if needs.has_records or needs.listings else {},
        source_lines=source_lines(audit, _places([*findings, *undecided])),
        undecided=tuple(undecided),
    )


def _libraries(audit: Audit, facts: Mapping[str, FileFacts], needs: Needs) -> tuple[Library, ...]:
    whole = len(facts) == len(audit.facts)
    dependencies = audit.dependencies if whole else join(audit.project, audit.settings.dev_groups, facts)
    return dependencies.libraries if needs.has_records or needs.listings else dependencies.libraries_in_brief


def _calls_by_owner(facts: Mapping[str, FileFacts]) -> Counter[str]:
    counts: Counter[str] = Counter()
    for file in facts.values():
        for usage in file.usage:
            counts[usage.library] += usage.calls
    return counts


def _repository_prefix(project: Project) -> str:
    repository = find_repository(project.root) or project.root
    return "".join(f"{part}/" for part in project.root.relative_to(repository).parts)


def _environment(project: Project) -> EnvironmentInfo:
    environment = project.environment
    version = ".".join(map(str, environment.python_version))
    return EnvironmentInfo(environment.description, version, found=environment.location is not None)


def _skipped(causes: Mapping[str, str]) -> Iterator[Diagnostic]:
    by_cause = defaultdict(list)
    for check, cause in causes.items():
        # That one runs on request, so its absence is no news.
        if check != vulnerable_dependency.INFO.id:
            by_cause[cause].append(check)
    for cause, checks in by_cause.items():
        yield Diagnostic("skipped-check", f"skipped {listed(checks, 'and', limit=len(checks))}: {cause}")


def _providers(audit: Audit, facts: Mapping[str, FileFacts]) -> Iterator[tuple[str, Provider]]:
    for file in dict.fromkeys(usage.library_file for each in facts.values() for usage in each.usage):
        if file and (provider := audit.dependencies.provider(file)):
            yield file, provider


def _places(findings: Sequence[Finding]) -> Iterator[Place]:
    for finding in findings:
        yield place_of(finding.span)
        yield from (place_of(step) for step in finding.chain if step.in_project)
