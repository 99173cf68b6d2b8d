"""The resolver of one project in one process, with its indexes from the cache."""

import os
from functools import partial
from itertools import islice
from typing import Any, NamedTuple

from msgspec.structs import replace

from provenance_audit.classify import trace_file
from provenance_audit.facts import FileFacts, Problem, Request, Shelved
from provenance_audit.frameworks import models_for
from provenance_audit.index import FileIndex, Mention, mode_of
from provenance_audit.locations import Span
from provenance_audit.project import Project
from provenance_audit.resolve import File, Resolver, ask_checkpoint
from provenance_audit.tracing.directory import Directory, packed_summary
from provenance_audit.tracing.indexes import load_index
from provenance_audit.tracing.kept_functions import KeptFunctions
from provenance_audit.tracing.logs import Part, part_of
from provenance_audit.tracing.options import Survey
from provenance_audit.tracing.packing import pack
from provenance_audit.tracing.recall import Batch, Recall
from provenance_audit.tracing.shelf import shelve, written
from provenance_audit.tracing.stamps import listed
from provenance_audit.tracing.store import Store, digest
from provenance_audit.tracing.vocabulary import vocabulary

_MAX_OPEN_TESTS = 400


class Answer(NamedTuple):
    path: str
    facts: bytes
    place: int  # in the session's log
    functions: KeptFunctions | None


class Traced(NamedTuple):
    """Some files' answers, and what the session has read since it last said."""

    answers: list[Answer]
    log: Part
    checkpoints: list[tuple[str, str, int]]  # the name, the answer's digest and the place of each
    contents: dict[str, str]  # digests by absolute path
    folders: dict[str, tuple[str, ...]]


class Session:
    def __init__(self, project: Project, store: Store) -> None:
        self._store = store
        self._project = project
        self._contents: dict[str, str] = {}
        self._told = (0, 0)
        self._folders_told = 0
        self._open_tests: list[File] = []
        self._log = ""  # the name under which the ledger will know its log
        # A small project's indexes, so that a run with no cache builds each only once.
        self._kept: dict[str, tuple[FileIndex, str]] = {}
        self.summaries: dict[str, bytes] = {}
        directory = Directory(self.summaries)
        self.world = Resolver(project, self._load, directory, partial(vocabulary, store), models_for)

    def _load(self, file: File) -> FileIndex:
        mode = file.mode(self._project.environment.python_version)
        if file.is_test:
            self._open_tests.append(file)
        kept = self._kept.pop(file.path, None)
        index, self._contents[file.path] = kept or load_index(self._store, file.path, mode)
        return index

    def summarise(self, paths: list[str], keep: bool) -> list[tuple[str, str, bytes]]:
        """Each path with its content's digest and its packed `Summary`."""
        found = []
        for path in paths:
            absolute = os.path.normpath(os.path.join(os.path.abspath(self._project.root), path))
            index, content = load_index(self._store, absolute, mode_of(path))
            if keep:
                self._kept[absolute] = index, content
            found.append((path, content, packed_summary(index.summary())))
        return found

    def learn(self, summaries: dict[str, bytes], log: str = "") -> None:
        self.summaries.update(summaries)
        self._log = log

    def trace(self, before: dict[str, KeptFunctions | None], request: Request | Survey) -> Traced:
        """`before` has the paths, each with the functions whose answers still hold."""
        world, memo = self.world, self.world.memo
        batch = Batch(world, self._store, self._log)
        found: list[Any] = []
        listed_files, places, kept = [], [], []
        for path, functions in before.items():
            memo.start()
            file, recall = world.finder.project_file(path), Recall(batch, functions)
            if isinstance(request, Survey):
                found.append(request.of_file(self, file))
            elif request.listings:
                facts = self._facts(file, request, recall)
                listed_files.append(written(request.listings, facts, file.module, file.path))
                found.append(_as_asked(facts, request))
            else:
                found.append(self._facts(file, request, recall))
            kept.append(recall.kept())
            if file.is_test and self._store.folder:
                self._release_tests(file)
            places.append(memo.finish())
        for at, shelved in enumerate(shelve(self._store, listed_files)):
            found[at] = found[at]._replace(shelved=shelved)
        entry = batch.write()
        held = [replace(each, entry=entry) if entry and each.functions else None for each in kept]
        return self._traced(list(map(Answer, before, map(pack, found), places, held)))

    def _release_tests(self, traced: File) -> None:
        """Tests are the bulk of a large project, and other files seldom look into one of them twice."""
        traced.release()
        if len(self._open_tests) > _MAX_OPEN_TESTS:
            while self._open_tests:
                self._open_tests.pop().release()

    def ask_again(self, checkpoints: list[str]) -> Traced:
        """One that is left out of the reply counts as changed."""
        memo = self.world.memo
        for name in checkpoints:
            memo.start()
            top, memo.steps = memo.current, 0
            try:
                ask_checkpoint(self.world, name)
            except Exception:
                # Whatever went wrong will do so again, and be reported, in the files that read it.
                memo.recover(top)
        return self._traced([])

    def _traced(self, answers: list[Answer]) -> Traced:
        memo = self.world.memo
        logged, inputs = self._told
        self._told = len(memo.log), len(memo.inputs)
        new_inputs = [*islice(reversed(memo.inputs), len(memo.inputs) - inputs)][::-1]
        part = part_of(logged, memo.log[logged:], new_inputs)
        memo.log[logged:] = [()] * (len(memo.log) - logged)  # only its length still matters
        sealed = [(name, digest(text.encode(errors="replace"))[:16], at) for name, text, at in memo.sealed]
        memo.sealed.clear()
        return Traced(answers, part, sealed, *self.newly_read())

    def newly_read(self) -> tuple[dict[str, str], dict[str, tuple[str, ...]]]:
        """The files' digests and the folders' listings, since it was last asked."""
        contents, self._contents = self._contents, {}
        folders = [*self.world.finder.listings.items()][self._folders_told :]
        self._folders_told += len(folders)
        return contents, {path: listed(each) for path, each in folders}

    def listings_of(self, path: str, request: Request) -> Shelved:
        file = self.world.finder.project_file(path)
        listings = written(request.listings, self._facts(file, request), file.module, file.path)
        return shelve(Store(None), [listings])[0]

    def _facts(self, file: File, request: Request, recall: Recall | None = None) -> FileFacts:
        if request.listings:
            symbols = request.symbols or any(listing.reads_symbols for listing in request.listings)
            request = request._replace(all_calls=True, symbols=symbols)
        top = self.world.memo.current
        # An upgrade's uses are asked for once, and are not moved with their lines.
        is_kept = self._store.folder and not self._store.is_scratch and not request.api_uses
        try:
            return trace_file(self.world, file, request, recall.facts if recall and is_kept else None)
        except Exception as error:
            if os.environ.get("PROVENANCE_AUDIT_DEBUG"):
                raise
            # One file's fault must neither hide the others' findings nor pass as clean.
            self.world.memo.recover(top)
            cause = (
                f"tracing it failed, which is a fault in provenance-audit ({type(error).__name__}: {error})"
            )
            return FileFacts(file.shown, (Problem(Span(file.shown, 1, 1, 1, 1), cause),))

    def names(self, file: File) -> tuple[Mention, ...]:
        """Every identifier of a project file, with its node."""
        mode = replace(file.mode(self._project.environment.python_version), every_name=True)
        return load_index(self._store, file.path, mode)[0].names


def _as_asked(facts: FileFacts, request: Request) -> FileFacts:
    """Without the records that only the listings needed."""
    calls = [call for call in facts.calls if request.wants_call(call.top_library, call.reason)]
    return facts._replace(calls=tuple(calls), symbols=facts.symbols if request.symbols else ())
