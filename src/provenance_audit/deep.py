"""Runs recursive work on a stack deep enough for generated code."""

import sys
import threading
from collections.abc import Callable
from typing import Any, TypeVar

Result = TypeVar("Result")

MAX_FRAMES = 200_000
# Reserved, not used: only the pages that a run touches take memory. Windows allows no more than this.
_STACK_BYTES = 255 * 1024 * 1024
_ROOMY_FRAME_SLOTS = 2**18 + 1
_THREAD_NAME = "provenance-audit"


def with_deep_stack(work: Callable[..., Result], *arguments: Any) -> Result:
    if threading.current_thread().name == _THREAD_NAME:
        return work(*arguments)
    results: list[Result] = []
    errors: list[BaseException] = []

    def run() -> None:
        try:
            results.append(work(*arguments))
        except BaseException as error:
            errors.append(error)

    # CPython keeps frames in 16 KB chunks, and asks the system for one each time a call crosses an edge.
    # One frame that claims just over half of a large chunk leaves the rest to all the frames above it.
    run.__code__ = run.__code__.replace(co_stacksize=_ROOMY_FRAME_SLOTS)
    limit, size = sys.getrecursionlimit(), threading.stack_size(_STACK_BYTES)
    sys.setrecursionlimit(max(limit, MAX_FRAMES))
    # A daemon, so that Ctrl-C in the waiting thread ends the process.
    thread = threading.Thread(target=run, name=_THREAD_NAME, daemon=True)
    try:
        thread.start()
    finally:
        threading.stack_size(size)
    while thread.is_alive():
        thread.join(0.2)
    sys.setrecursionlimit(limit)
    if errors:
        raise errors[0]
    return results[0]
