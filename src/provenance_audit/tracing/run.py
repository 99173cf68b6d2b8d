"""The ways into tracing."""

import gc
import os
from collections.abc import Iterable, Iterator
from contextlib import ExitStack, contextmanager, suppress
from dataclasses import replace
from functools import cache
from typing import TYPE_CHECKING

from provenance_audit.facts import Absence, ApiProblem, ApiUse, FileFacts, Request, Shelved
from provenance_audit.project import Project
from provenance_audit.tracing.ledger import entry_names, read_ledger, write_ledger
from provenance_audit.tracing.options import Survey, TraceOptions
from provenance_audit.tracing.packing import Record
from provenance_audit.tracing.remembered import remembered
from provenance_audit.tracing.shelf import Shelf, lost
from provenance_audit.tracing.store import Store, default_folder
from provenance_audit.tracing.update import FILES_FOR_WORKERS, Update

if TYPE_CHECKING:
    from provenance_audit.resolve import Resolver
    from provenance_audit.tracing.session import Session

# The cache's size is checked after a run that indexed this many files, and now and then after others.
_FILES_BEFORE_TRIM = 50


def trace_project(project: Project, request: Request, options: TraceOptions) -> dict[str, FileFacts]:
    with _updating(project, request, options) as update:
        facts = update.answers(request, FileFacts)
        if request.listings and (missing := lost(update.store, facts.values())):
            update.ledger.drop(missing)
            facts = update.answers(request, FileFacts)
        return facts


def survey_project(
    project: Project, survey: Survey, kind: type[Record], options: TraceOptions
) -> dict[str, Record]:
    with _updating(project, survey, options) as update:
        return update.answers(survey, kind)


def open_shelf(project: Project, request: Request, options: TraceOptions) -> Shelf:
    """For reading the listings that `trace_project` wrote."""
    session = cache(lambda: open_session(project, options))

    def trace_again(path: str) -> Shelved:
        from provenance_audit.deep import with_deep_stack

        return with_deep_stack(session().listings_of, path, request)

    return Shelf(_store(options), request.listings, trace_again)


def open_session(project: Project, options: TraceOptions) -> "Session":
    """The audit's own resolver, for queries. Use it inside `with_deep_stack`."""
    from provenance_audit.tracing.session import Session

    with _updating(project, Request(), options) as update:
        session = Session(project, _store(options))
        session.learn({path: entry.summary for path, entry in update.ledger.files.items()})
    return session


def check_names(project: Project, names: Iterable[str], options: TraceOptions) -> dict[str, Absence]:
    """Of a policy's names, those that are nowhere to be found."""
    asked = list(names)

    def look_up(world: "Resolver") -> dict[str, Absence]:
        from provenance_audit.classify import absent_names

        return absent_names(world, asked)

    return remembered(project, _store(options), ("names", asked), dict[str, Absence], look_up)


def check_types(project: Project, options: TraceOptions) -> dict[str, str]:
    """By key, what is wrong with the lines of the policy's `[types]`."""

    def look_up(world: "Resolver") -> dict[str, str]:
        from provenance_audit.classify import faulty_types

        return faulty_types(world)

    # A fault can rest on a word that no file has, and so on every file.
    return remembered(project, _store(options), "types", dict[str, str], look_up, lambda faults: not faults)


def advice_from(project: Project, problems: list[ApiProblem], options: TraceOptions) -> list[str]:
    """What the project's environment says as it warns of each problem that a later version has."""
    from provenance_audit.classify import farewells
    from provenance_audit.deep import with_deep_stack
    from provenance_audit.tracing.session import Session

    return with_deep_stack(farewells, Session(project, _store(options)).world, problems) if problems else []


def ask_again(project: Project, uses: list[ApiUse], options: TraceOptions) -> list[ApiUse]:
    """What the project's environment says to uses that were traced in another."""
    from provenance_audit.classify import second_opinions
    from provenance_audit.deep import with_deep_stack
    from provenance_audit.tracing.session import Session

    return with_deep_stack(second_opinions, Session(project, _store(options)).world, uses) if uses else []


def _store(options: TraceOptions) -> Store:
    return Store(str((options.cache_dir or default_folder()).absolute()) if options.use_cache else None)


@contextmanager
def _updating(project: Project, request: Request | Survey, options: TraceOptions) -> Iterator[Update]:
    store, names = _store(options), entry_names(replace(project, root=options.like or project.root), request)
    with ExitStack() as stack:
        if gc.isenabled():
            # Tracing makes millions of records that stay alive, which the collector would keep rereading.
            gc.disable()
            stack.callback(gc.enable)
        scratch = store
        if store.folder is None and options.jobs != 1 and len(project.files) >= FILES_FOR_WORKERS:
            import tempfile

            # Workers hand each other indexes through a folder.
            with suppress(OSError):
                scratch = Store(
                    stack.enter_context(tempfile.TemporaryDirectory(ignore_cleanup_errors=True)),
                    is_scratch=True,
                )
        update = Update(project, read_ledger(store, names), scratch, options)
        stack.callback(update.close)
        update.summarise(has_quotes=isinstance(request, Request))
        yield update
        if update.modified and not options.like:
            write_ledger(store, names, update.ledger)
            if update.indexed >= _FILES_BEFORE_TRIM or os.urandom(1)[0] < 8:
                store.trim()
