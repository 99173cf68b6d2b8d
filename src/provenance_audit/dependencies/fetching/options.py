"""How fetching runs."""

from collections.abc import Callable
from pathlib import Path
from typing import NamedTuple


class FetchOptions(NamedTuple):
    cache: Path
    progress: Callable[[str, int, int], None] | None = None
    # With this, what cannot be fetched is told here and left unread, and the run goes on.
    tolerate: Callable[[str], None] | None = None
