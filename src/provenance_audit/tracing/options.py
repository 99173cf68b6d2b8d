"""How tracing runs. None of it changes a result."""

from collections.abc import Callable
from pathlib import Path
from typing import TYPE_CHECKING, NamedTuple

if TYPE_CHECKING:
    from provenance_audit.resolve import File
    from provenance_audit.tracing.session import Session

Progress = Callable[[str, int, int], None]  # the stage, files done, files in all


class Survey(NamedTuple):
    """A question that is put to each file, in place of the audit's `Request`."""

    name: str  # with all that it depends on and that the resolver does not note
    of_file: Callable[
        ["Session", "File"], object
    ]  # is sent to workers, and gives a record that can be packed


class TraceOptions(NamedTuple):
    jobs: int | None = None
    cache_dir: Path | None = None
    use_cache: bool = True
    progress: Progress | None = None
    # The root of a checkout that differs little. The run starts from its answers, and keeps none of its own.
    like: Path | None = None
