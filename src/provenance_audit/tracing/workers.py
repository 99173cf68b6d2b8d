"""Runs sessions: one in this process for a small job, else one in each of several others.

Workers are new interpreters, not forks, so they start alike on every platform. They never import the
caller's main module, nor anything from the audited folder.
"""

import gc
import os
import pickle
import subprocess
import sys
import threading
import traceback
from collections import deque
from collections.abc import Callable, Sequence
from contextlib import suppress
from typing import Any

from provenance_audit.deep import with_deep_stack
from provenance_audit.errors import AuditError
from provenance_audit.project import Project
from provenance_audit.tracing.store import Store

_START = "import pickle, sys; sys.path[:] = pickle.load(sys.stdin.buffer); import {0}; {0}.serve()"


class Worker:
    """In this process."""

    def __init__(self, project: Project, store: Store) -> None:
        from provenance_audit.tracing.session import Session

        self.session = Session(project, store)

    def call(self, method: str, *arguments: object) -> Any:
        return with_deep_stack(getattr(self.session, method), *arguments)

    def close(self) -> None:
        pass


class OtherProcess(Worker):
    def __init__(self, project: Project, store: Store) -> None:
        command = [
            sys.executable,
            "-I",
            *(["-B"] if sys.dont_write_bytecode else []),
            "-c",
            _START.format(__name__),
        ]
        self._process = subprocess.Popen(
            command, stdin=subprocess.PIPE, stdout=subprocess.PIPE, stderr=subprocess.DEVNULL
        )
        own = os.path.dirname(os.path.dirname(os.path.dirname(os.path.abspath(__file__))))
        self._unsent: list[object] = [
            [*(path for path in sys.path if path not in ("", os.getcwd())), own],
            (project, store),
        ]

    def call(self, method: str, *arguments: object) -> Any:
        requests, replies = self._process.stdin, self._process.stdout
        assert requests and replies
        try:
            for message in (*self._unsent, (method, arguments)):
                requests.write(pickle.dumps(message))
            self._unsent = []
            requests.flush()
            succeeded, reply = pickle.load(replies)
        except (OSError, EOFError, ValueError, pickle.UnpicklingError):
            raise AuditError(
                "a worker process ended early, perhaps for lack of memory; try --jobs 1"
            ) from None
        if not succeeded:
            raise RuntimeError(reply)
        return reply

    def close(self) -> None:
        # It holds nothing but memory, which takes long to free in order.
        self._process.kill()
        self._process.wait()
        for pipe in filter(None, (self._process.stdin, self._process.stdout)):
            with suppress(OSError):
                pipe.close()


def serve() -> None:
    # Nearly all that a session makes lives as long as it does.
    gc.disable()
    requests, replies = sys.stdin.buffer, sys.stdout.buffer
    worker = Worker(*pickle.load(requests))

    def loop() -> None:
        while True:
            method, arguments = pickle.load(requests)
            try:
                reply = True, worker.call(method, *arguments)
            except Exception:
                reply = False, traceback.format_exc()
            replies.write(pickle.dumps(reply))
            replies.flush()

    with suppress(EOFError, OSError, KeyboardInterrupt):
        with_deep_stack(loop)
    os._exit(0)


def available_cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def share_out(
    workers: Sequence[Worker], batches: list[list[str]], work: Callable[[Worker, list[str]], None]
) -> None:
    """Each worker has a run of neighbouring files, which need the same definitions, and then helps others."""
    size = -(-len(batches) // len(workers))
    queues = {worker: deque(batches[at * size : (at + 1) * size]) for at, worker in enumerate(workers)}
    errors: list[BaseException] = []
    lock = threading.Lock()

    def take(worker: Worker) -> list[str] | None:
        with lock:
            longest = max(queues.values(), key=len)
            return queues[worker].popleft() if queues[worker] else longest.pop() if longest else None

    def drain(worker: Worker) -> None:
        try:
            while not errors and (batch := take(worker)) is not None:
                work(worker, batch)
        except BaseException as error:
            errors.append(error)

    threads = [threading.Thread(target=drain, args=(worker,), daemon=True) for worker in workers[1:]]
    for thread in threads:
        thread.start()
    drain(workers[0])
    for thread in threads if not errors else ():
        thread.join()
    if errors:
        raise errors[0]
