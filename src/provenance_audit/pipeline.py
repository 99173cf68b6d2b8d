"""Runs the stages in order, from the paths that the user named to the result of the audit."""

from collections.abc import Callable, Sequence
from contextlib import ExitStack
from dataclasses import replace
from functools import cache
from pathlib import Path
from typing import Literal, NamedTuple

from provenance_audit.dependencies import FetchOptions, fetch_pins, join
from provenance_audit.errors import AuditError
from provenance_audit.facts import Request
from provenance_audit.policy import (
    Audit,
    Baseline,
    Judgement,
    MoveComparison,
    Needs,
    Plan,
    Selection,
    assemble,
    base_commit,
    compare_with_base,
    judge,
    load_baseline,
    make_plan,
    project_at,
    warnings_about,
)
from provenance_audit.project import Project, Settings, discover, find_environment, find_root, load_settings
from provenance_audit.result import AuditResult, Finding, NextStep
from provenance_audit.tracing import TraceOptions, check_types, default_folder, open_shelf, trace_project

Tell = Callable[[str], None]  # gives the user a message


class OpenProject(NamedTuple):
    project: Project
    settings: Settings


def open_project(
    *,
    project: Path | None = None,
    paths: Sequence[Path] = (),
    config: Path | None = None,
    env: Path | None = None,
    no_env: bool = False,
    fetch: bool | Literal["auto"] | None = None,
    tracing: TraceOptions | None = None,
    inform: Tell | None = None,
) -> OpenProject:
    """`fetch` of None leaves it to the policy. "auto" also tries where there is no environment."""
    if fetch is True and (env or no_env):
        raise AuditError(f"--fetch reads no environment, so it cannot go with --{'env' if env else 'no-env'}")
    if env and no_env:
        raise AuditError("give an environment or ask for none, not both")
    root = find_root(project or next(iter(paths), Path.cwd()))
    settings = load_settings(root, config)
    is_free = not (env or no_env)
    must_fetch = is_free and fetch is not False and (fetch is True or settings.fetch)
    opened = discover(root, settings, find_environment(root, env, no_env or must_fetch), paths)
    if must_fetch or (is_free and fetch == "auto" and not opened.environment.search_path):
        opened = with_fetched(opened, settings, tracing or TraceOptions(), tolerant=not must_fetch)
    if inform and is_free:
        inform(f"Environment: {opened.environment.description}")
    return OpenProject(opened, settings)


def with_fetched(
    project: Project, settings: Settings, tracing: TraceOptions, *, tolerant: bool = False
) -> Project:
    """The project, with the libraries that its pins describe. If `tolerant`, a failure is a warning."""
    warnings = list(project.warnings)
    options = fetch_options(tracing)._replace(tolerate=warnings.append if tolerant else None)
    try:
        environment = fetch_pins(project, settings.dev_groups, options)
    except AuditError as error:
        if not tolerant:
            raise
        warnings.append(str(error))
        environment = replace(project.environment, description="no environment (nothing could be fetched)")
    return replace(project, environment=environment, warnings=tuple(warnings))


def fetch_options(tracing: TraceOptions) -> FetchOptions:
    folder = (tracing.cache_dir or default_folder()) if tracing.use_cache else _folder_until_exit()
    return FetchOptions(folder, tracing.progress)


def _folder_until_exit() -> Path:
    import atexit
    import shutil
    import tempfile

    folder = tempfile.mkdtemp(prefix="provenance-cache-")
    atexit.register(shutil.rmtree, folder, ignore_errors=True)
    return Path(folder)


def examine(
    project: Project,
    settings: Settings,
    request: Request,
    tracing: TraceOptions,
    advisories: Path | None = None,
) -> Audit:
    if advisories:
        request = request._replace(third_party=True)  # a flaw's finding lists the uses of its library
    facts = trace_project(project, request, tracing)
    files = {file.path: file for file in project.files}
    dependencies = join(project, settings.dev_groups, facts, advisories)
    shelf = open_shelf(project, request, tracing) if request.listings else None
    return Audit(project, settings, files, facts, dependencies, shelf)


def refuse_faulty_types(project: Project, settings: Settings, tracing: TraceOptions) -> None:
    faults = check_types(project, tracing) if settings.types and project.files else {}
    if faults:
        lines = [f"{settings.shown_path}:{settings.type_lines[key]}: {text}" for key, text in faults.items()]
        raise AuditError("\n".join(lines))


def warn_about(plan: Plan, audit: Audit, judgement: Judgement, tracing: TraceOptions, warn: Tell) -> None:
    for warning in (*audit.project.warnings, *warnings_about(plan, audit, judgement, tracing)):
        warn(warning)


def run_audit(
    project: Project,
    settings: Settings,
    needs: Needs,
    tracing: TraceOptions,
    warn: Tell,
    *,
    paths: Sequence[Path] = (),
    fail_on: Sequence[str] = (),
    baseline: Path | None = None,
    base: str | None = None,
    advisories: Path | None = None,
    advise: Callable[[Audit, AuditResult], NextStep | None] | None = None,
) -> AuditResult:
    # Whatever can be wrong with the input is found before the slow part.
    selection = Selection(project.root, paths)
    plan = make_plan(project, settings, fail_on)
    refuse_faulty_types(project, settings, tracing)
    accepted = load_baseline(project.root, baseline)
    commit = None if base is None else base_commit(project.root, base, warn)
    if commit and not tracing.use_cache:
        tracing = tracing._replace(
            cache_dir=_folder_until_exit(), use_cache=True
        )  # for the two trees to share

    request = needs.added_to(plan.request)
    audit = examine(project, settings, request, tracing, advisories)
    preexisting: set[str] = set()
    with ExitStack() as stack:

        @cache
        def old_project() -> Project | None:
            old = stack.enter_context(project_at(commit, project, settings)) if commit else None
            return old and _with_its_libraries(old, project, settings, tracing, warn)

        if project.environment.is_fetched and (before := old_project()):
            audit = _with_lost_uses(audit, before, tracing)
        judgement = judge(plan, audit, accepted)
        warn_about(plan, audit, judgement, tracing, warn)
        is_any_new = any(each.fingerprint not in judgement.baselined for each in judgement.findings)
        if is_any_new and (before := old_project()):
            # The same request, so that today's answers serve for all that the change did not reach.
            old = examine(before, settings, request, tracing._replace(like=project.root), advisories)
            findings, preexisting = compare_with_base(
                old, audit, judgement.findings, lambda tree: _findings_in(tree, plan, settings, accepted)
            )
            judgement = judgement._replace(findings=findings)
    result = assemble(audit, judgement, plan.gate, selection, needs, judgement.baselined, preexisting)
    return replace(result, next_step=advise(audit, result)) if advise else result


def _with_lost_uses(audit: Audit, old: Project, tracing: TraceOptions) -> Audit:
    """Where a change moves a pin, the old version settles uses that the new one alone leaves in doubt."""
    if old.environment.site_packages in ((), audit.project.environment.site_packages):
        return audit
    before, after = (
        examine(
            replace(audit.project, environment=each.environment),
            audit.settings,
            Request(api_uses=True),
            tracing,
        )
        for each in (old, audit.project)
    )
    return MoveComparison(before, after, tracing).with_lost_uses(audit)


def _findings_in(old: Audit, plan: Plan, settings: Settings, accepted: Baseline) -> list[Finding]:
    """`plan` is that of `settings`. Today's rules may name places that the old tree lacks."""
    return judge(
        plan if old.settings is settings else make_plan(old.project, old.settings), old, accepted
    ).findings


def _with_its_libraries(
    old: Project, today: Project, settings: Settings, tracing: TraceOptions, warn: Tell
) -> Project:
    """Pins that cannot be fetched do not stop the run, or no change could mend them."""
    if not today.environment.is_fetched:
        return old
    fetched = with_fetched(replace(old, warnings=()), settings, tracing, tolerant=True)
    for warning in fetched.warnings:
        warn(f"--base: in the old tree, {warning}")
    if fetched.environment.is_fetched or fetched.warnings:
        return fetched
    return replace(old, environment=today.environment)  # it named no library
