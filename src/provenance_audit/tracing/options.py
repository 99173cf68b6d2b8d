"""How tracing runs. None of it changes a result."""

from collections.abc import Callable
from pathlib import Path
from typing import NamedTuple

Progress = Callable[[str, int, int], None]  # the stage, files done, files in all


class TraceOptions(NamedTuple):
    jobs: int | None = None
    cache_dir: Path | None = None
    use_cache: bool = True
    progress: Progress | None = None
    # The root of a checkout that differs little. The run starts from its answers, and keeps none of its own.
    like: Path | None = None
