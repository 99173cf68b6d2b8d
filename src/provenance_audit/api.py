"""The Python API. It prints nothing and never exits: bad input raises `AuditError`, a `ValueError`."""

import os
from collections.abc import Iterable, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Literal, TypedDict, Unpack

from provenance_audit.models import AuditReport, Definitions, Flow, References, Subgraph
from provenance_audit.pipeline import OpenProject, open_project, run_audit
from provenance_audit.policy import Needs
from provenance_audit.queries import (
    FlowBounds,
    Inquiry,
    TraceBounds,
    ask,
    definitions_at,
    references_to,
    walk_flow,
    walk_subgraph,
)
from provenance_audit.reports import listings_for, render
from provenance_audit.result import AuditResult, Diagnostic
from provenance_audit.tracing import TraceOptions
from provenance_audit.upgrading import read_targets, run_upgrade

StrPath = str | os.PathLike[str]


class ProjectOptions(TypedDict, total=False):
    """What every function takes. Each is the command's option of the same name."""

    project: StrPath | None
    config: StrPath | None
    env: StrPath | None
    no_env: bool
    fetch: bool | None  # None leaves it to the policy
    jobs: int | None
    cache_dir: StrPath | None
    no_cache: bool


def audit(
    paths: StrPath | Iterable[StrPath] = (),
    *,
    fail_on: str | Iterable[str] = (),
    baseline: StrPath | None = None,
    base: str | None = None,
    advisories: StrPath | None = None,
    **project: Unpack[ProjectOptions],
) -> AuditReport:
    """Audit the project that holds `paths`, by default the current folder, and report on those paths."""
    warnings: list[str] = []
    named = [Path(paths)] if isinstance(paths, str | os.PathLike) else [Path(path) for path in paths]
    opened = _open(project, named)
    result = run_audit(
        opened.project,
        opened.settings,
        Needs(listings=listings_for(["json"])),
        _tracing(project),
        warnings.append,
        paths=named,
        fail_on=_strings(fail_on),
        baseline=_path(baseline),
        base=base,
        advisories=_path(advisories),
    )
    return _as_report(result, warnings)


def upgrade(
    targets: str | Iterable[str], *, fail_on: str | Iterable[str] = (), **project: Unpack[ProjectOptions]
) -> AuditReport:
    """What a move to each `NAME` or `NAME==VERSION` would break. It fetches those versions' wheels."""
    warnings: list[str] = []
    wanted = read_targets(_strings(targets))
    opened = _open(project)
    result = run_upgrade(
        opened.project,
        opened.settings,
        wanted,
        Needs(listings=listings_for(["json"])),
        _tracing(project),
        warnings.append,
        fail_on=_strings(fail_on),
        may_fetch_today=project.get("fetch") is not False,
    )
    return _as_report(result, warnings)


def _as_report(result: AuditResult, warnings: list[str]) -> AuditReport:
    diagnostics = (*result.diagnostics, *(Diagnostic("warning", warning) for warning in warnings))
    # Through the JSON report, so that the two cannot drift apart.
    return AuditReport.model_validate_json(render("json", replace(result, diagnostics=diagnostics)))


def trace_flow(
    entry: str,
    *,
    max_depth: int = FlowBounds().max_depth,
    cross_module: bool = False,
    include_stdlib: bool = False,
    detail: Literal["trace", "source", "compact"] = "trace",
    **project: Unpack[ProjectOptions],
) -> Flow:
    """What an entry point calls, breadth first, each step once."""
    return ask(
        _inquiry(project), walk_flow, entry, FlowBounds(max_depth, cross_module, include_stdlib, detail)
    )


def trace(
    start: str | Iterable[str],
    follow: str | Iterable[str],
    *,
    max_depth: int = TraceBounds().max_depth,
    max_nodes: int = TraceBounds().max_nodes,
    exclude_external: bool = False,
    exclude_tests: bool = False,
    stop_at: str | Iterable[str] = (),
    **project: Unpack[ProjectOptions],
) -> Subgraph:
    """A bounded walk of the code graph. An unknown start or edge is named in the result, not raised."""
    bounds = TraceBounds(max_depth, max_nodes, exclude_external, exclude_tests, _strings(stop_at))
    return ask(_inquiry(project), walk_subgraph, _strings(start), _strings(follow), bounds)


def find_definition(position: str, **project: Unpack[ProjectOptions]) -> Definitions:
    """Where the name at `FILE:LINE:COLUMN` is defined."""
    return ask(_inquiry(project), definitions_at, position)


def find_references(symbol: str, **project: Unpack[ProjectOptions]) -> References:
    """Every use in the project of one of its own symbols, or of a library's."""
    return ask(_inquiry(project), references_to, symbol)


def _open(given: ProjectOptions, paths: Sequence[Path] = ()) -> OpenProject:
    if unknown := sorted(given.keys() - ProjectOptions.__optional_keys__):
        raise TypeError(f"unexpected keyword argument {unknown[0]!r}")
    return open_project(
        project=_path(given.get("project")),
        paths=paths,
        config=_path(given.get("config")),
        env=_path(given.get("env")),
        no_env=given.get("no_env", False),
        fetch=given.get("fetch"),
        tracing=_tracing(given),
    )


def _tracing(given: ProjectOptions) -> TraceOptions:
    return TraceOptions(given.get("jobs"), _path(given.get("cache_dir")), not given.get("no_cache"))


def _inquiry(given: ProjectOptions) -> Inquiry:
    project, settings = _open(given)
    return Inquiry(project, settings, _tracing(given), warn=lambda message: None)


def _path(path: StrPath | None) -> Path | None:
    return None if path is None else Path(path)


def _strings(values: str | Iterable[str]) -> list[str]:
    return [values] if isinstance(values, str) else list(values)
