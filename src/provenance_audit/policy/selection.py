"""The paths on the command line select what is reported. They never change what is traced."""

import os
from collections.abc import Iterable
from pathlib import Path

from provenance_audit.errors import AuditError
from provenance_audit.textfiles import real_location


class Selection:
    def __init__(self, root: Path, paths: Iterable[Path]) -> None:
        relative = [_within(root, path) for path in paths]
        self.is_everything = not relative or "." in relative
        self._prefixes = tuple(f"{path}/" for path in relative)

    def __contains__(self, path: str) -> bool:
        return self.is_everything or f"{path}/".startswith(self._prefixes)


def _within(root: Path, path: Path) -> str:
    if not os.path.lexists(path):
        raise AuditError(f"{path}: no such file or folder")
    # A linked file is audited under its own name, wherever it points.
    real = path.resolve() if os.path.isdir(path) else real_location(path)
    if not real.is_relative_to(root):
        raise AuditError(f"{path} is outside the project at {root}; audit it in a run of its own")
    return real.relative_to(root).as_posix()
