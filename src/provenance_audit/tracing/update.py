"""Brings a ledger up to date with the disk, doing only the work that has changed."""

import os
from collections.abc import Callable
from typing import TYPE_CHECKING

from msgspec.structs import replace

from provenance_audit.facts import Request
from provenance_audit.index import Input, mode_of
from provenance_audit.project import Project
from provenance_audit.tracing import edits
from provenance_audit.tracing.indexes import cached_index
from provenance_audit.tracing.invalidation import invalidate
from provenance_audit.tracing.ledger import MAX_LOGS, Checkpoint, Entry, Ledger, setting_of
from provenance_audit.tracing.options import Survey, TraceOptions
from provenance_audit.tracing.packing import Record, unpack
from provenance_audit.tracing.stamps import read_content, read_folder, stamp
from provenance_audit.tracing.store import Store

if TYPE_CHECKING:
    from provenance_audit.tracing.session import Traced
    from provenance_audit.tracing.workers import Worker

# A worker costs a start and its own reading of the libraries, which fewer files do not repay.
FILES_PER_WORKER = 60
# A project's first run is mostly that reading, and the workers share what they have read through the cache.
FILES_PER_FIRST_WORKER = 12
_FIRST_WORKERS = 4
FILES_FOR_WORKERS = 2 * FILES_PER_FIRST_WORKER
_MAX_WORKERS = 8
_BATCH = 20
# Past this many edited files, comparing each with its old self saves little.
_MAX_COMPARED = 200


class _OpenLog:
    """What one session has sent so far."""

    def __init__(self) -> None:
        self.name = os.urandom(8).hex()
        self.parts: list[Traced] = []
        self.recorded = 0

    def checkpoints(self) -> dict[str, Checkpoint]:
        return {
            name: Checkpoint(answer, self.name, place)
            for part in self.parts
            for name, answer, place in part.checkpoints
        }


class Update:
    def __init__(self, project: Project, ledger: Ledger, store: Store, options: TraceOptions) -> None:
        self.project = project
        self.ledger = ledger
        self.store = store
        self.modified = False
        self.indexed = 0
        self._options = options
        self._root = os.path.abspath(project.root)
        self._workers: list[Worker] = []
        self._logs: dict[Worker, _OpenLog] = {}

    def close(self) -> None:
        for worker in self._workers:
            worker.close()

    def summarise(self, *, has_quotes: bool) -> None:
        """Index the files that changed, and drop the answers that read what changed."""
        ledger = self.ledger
        setting = setting_of(self.project)
        changed = (
            self._changed_folders() if setting == ledger.setting and len(ledger.logs) < MAX_LOGS else None
        )
        if changed is None or not self._others_hold():
            ledger.forget_answers()
            changed, ledger.setting, self.modified = set(), setting, True
        before, ledger.files = ledger.files, {}
        fresh = self._carry_over(before)
        self.indexed = len(fresh)

        def index(worker: "Worker", batch: list[str]) -> None:
            keep = self.store.folder is None or len(self._workers) == 1
            for path, content, summary in worker.call("summarise", batch, keep):
                ledger.files[path] = replace(fresh[path], content=content, summary=summary)

        self._share_out("Indexing", list(fresh), index)
        edited = [*fresh, *(before.keys() - ledger.files.keys())]
        moves = {}
        for path in edited if ledger.logs else ():
            edit = self._edit(path, before.get(path), ledger.files.get(path), len(edited) <= _MAX_COMPARED)
            changed |= edit.inputs
            moves[path] = edit.moves
        if changed:
            unedited = {path: entry.summary for path, entry in ledger.files.items() if path not in fresh}
            changed |= edits.of_presence(changed, unedited)
            invalidate(ledger, changed, self.store, self._ask_again)
            ledger.move_lines(moves if has_quotes else {})
        self.modified |= bool(edited)

    def _carry_over(self, before: dict[str, Entry]) -> dict[str, Entry]:
        """Keep the entries of the files that are as they were, and return blank ones for the rest."""
        fresh = {}
        for file in self.project.files:
            path, role = (
                f"{self._root}{os.sep}{file.path}",
                (file.module, file.import_root, file.member, file.is_test, file.is_shipped),
            )
            old, now = before.get(file.path), stamp(path)
            if old is None or old.role != role:
                fresh[file.path] = Entry(now, "", role, b"")
            elif now and now == old.stamp:
                self.ledger.files[file.path] = old
            elif read_content(path)[0] == old.content:
                self.ledger.files[file.path] = replace(old, stamp=now)
                self.modified |= now != old.stamp
            else:
                fresh[file.path] = replace(old, stamp=now, facts=None, log="")
        return fresh

    def _edit(self, path: str, old: Entry | None, new: Entry | None, compare: bool) -> edits.Edit:
        if old and new and old.role != new.role:
            gone, added = self._edit(path, old, None, False), self._edit(path, None, new, False)
            return edits.Edit(gone.inputs | added.inputs, {})
        mode = mode_of(path)
        indexes = [cached_index(self.store, e.content, mode) if compare and e else None for e in (old, new)]
        summaries = [entry.summary if entry else None for entry in (old, new)]
        edit = edits.of_file(path, *indexes)
        return edit._replace(inputs=edit.inputs | edits.of_summaries(*summaries))

    def _others_hold(self) -> bool:
        for path, (was, content) in self.ledger.others.items():
            now = stamp(os.path.join(self._root, path))
            if not now or now != was:
                if read_content(os.path.join(self._root, path))[0] != content:
                    return False
                self.ledger.others[path] = now, content
                self.modified |= now != was
        return True

    def _changed_folders(self) -> set[Input] | None:
        """None if no answer can be trusted."""
        changed: set[Input] = set()
        for path, (was, listing) in self.ledger.folders.items():
            now = stamp(os.path.join(self._root, path))
            if not now or now != was:
                found = read_folder(os.path.join(self._root, path))
                if found != listing:
                    inputs = None if os.path.isabs(path) else edits.of_folder(path, listing, found)
                    if inputs is None:
                        return None
                    changed |= inputs
                self.ledger.folders[path] = now, found
                self.modified |= now != was or found != listing
        return changed

    def answers(self, request: Request | Survey, kind: type[Record]) -> dict[str, Record]:
        """Of every file. Those that the ledger lacks are worked out first."""
        self._trace(request)
        files = self.ledger.files
        return {file.path: unpack(files[file.path].facts or b"", kind) for file in self.project.files}

    def _trace(self, request: Request | Survey) -> None:
        ledger = self.ledger
        pending = [file.path for file in self.project.files if ledger.files[file.path].facts is None]

        def trace(worker: "Worker", batch: list[str]) -> None:
            before = {path: ledger.files[path].kept() for path in batch}
            self._log_of(worker).parts.append(worker.call("trace", before, request))

        self._share_out("Tracing", pending, trace)
        for log in self._logs.values():
            if log.recorded < len(log.parts):
                self._record(log)

    def _ask_again(self, names: list[str]) -> dict[str, Checkpoint]:
        self._start_workers(0)
        log = self._log_of(self._workers[0])
        log.parts.append(self._workers[0].call("ask_again", names))
        return log.checkpoints()

    def _log_of(self, worker: "Worker") -> "_OpenLog":
        if worker not in self._logs:
            log = self._logs[worker] = _OpenLog()
            worker.call("learn", {path: entry.summary for path, entry in self.ledger.files.items()}, log.name)
        return self._logs[worker]

    def _record(self, log: "_OpenLog") -> None:
        ledger, parts = self.ledger, log.parts[log.recorded :]
        self.modified, log.recorded = True, len(log.parts)
        self.store.write(log.name, [part.log for part in log.parts])
        ledger.keep_checkpoints(log.name, log.checkpoints())
        for part in parts:
            for path, facts, place, functions in part.answers:
                entry = replace(ledger.files[path], facts=facts, log=log.name, place=place)
                ledger.files[path] = entry.keeping(functions)
            for path, content in part.contents.items():
                own = ledger.files.get(self._portable(path).replace(os.sep, "/"))
                if own is None or own.content != content:
                    # Also a project file that was saved during the run, which the next run must not miss.
                    ledger.others[self._portable(path)] = stamp(path), content if own is None else ""
            for path, listing in part.folders.items():
                ledger.folders[self._portable(path)] = stamp(path), listing

    def _portable(self, path: str) -> str:
        is_own = f"{path}{os.sep}".startswith(self._root + os.sep)
        installed = tuple(map(str, self.project.environment.site_packages))
        return path[len(self._root) + 1 :] if is_own and not path.startswith(installed) else path

    def _start_workers(self, files: int) -> None:
        from provenance_audit.tracing import workers

        jobs = self._options.jobs or min(workers.available_cores(), _MAX_WORKERS)
        is_first = not self.ledger.others and bool(self.project.environment.search_path)
        for_reading = min(files // FILES_PER_FIRST_WORKER, _FIRST_WORKERS) if is_first else 0
        wanted = min(jobs, max(files // FILES_PER_WORKER, for_reading))
        if wanted > 1 and len(self._workers) < wanted:
            try:
                self._workers = [each for each in self._workers if isinstance(each, workers.OtherProcess)]
                while len(self._workers) < wanted:
                    self._workers.append(workers.OtherProcess(self.project, self.store))
            except OSError:
                pass  # No more processes are to be had, so fewer do the work.
        self._workers = self._workers or [workers.Worker(self.project, self.store)]

    def _share_out(self, stage: str, paths: list[str], work: Callable[["Worker", list[str]], None]) -> None:
        if not paths:
            return
        from provenance_audit.tracing import workers

        self._start_workers(len(paths))
        done: list[str] = []

        def counted(worker: "Worker", batch: list[str]) -> None:
            work(worker, batch)
            done.extend(batch)
            if self._options.progress:
                self._options.progress(stage, len(done), len(paths))

        # Small enough that no worker is left with much while the others wait.
        size = _BATCH if len(self._workers) == 1 else min(_BATCH, len(paths) // (8 * len(self._workers)) + 1)
        workers.share_out(
            self._workers, [paths[at : at + size] for at in range(0, len(paths), size)], counted
        )
