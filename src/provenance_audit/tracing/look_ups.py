"""Which of a policy's names name nothing. Kept, so that a run with nothing changed starts no resolver."""

import os
from collections.abc import Iterable
from typing import NamedTuple

from provenance_audit.facts import Absence
from provenance_audit.project import Project
from provenance_audit.tracing.ledger import setting_of
from provenance_audit.tracing.packing import pack
from provenance_audit.tracing.stamps import Stamp, stamp
from provenance_audit.tracing.store import Store, digest, tool_digest


class _Kept(NamedTuple):
    absent: dict[str, Absence]
    read: dict[str, Stamp]  # the files and folders that the answer rests on


def absent_among(project: Project, names: Iterable[str], store: Store) -> dict[str, Absence]:
    asked = sorted(names)
    modules = [(file.path, file.module, file.import_root) for file in project.files]
    key = digest(
        tool_digest(), b"names", os.fsencode(project.root), pack((asked, modules, setting_of(project)))
    )
    kept = store.read(key, _Kept)
    if kept and all(_is_as_it_was(path, was) for path, was in kept.read.items()):
        return kept.absent

    from provenance_audit.classify import absent_names
    from provenance_audit.deep import with_deep_stack
    from provenance_audit.tracing.session import Session

    world = Session(project, store).world
    absent = with_deep_stack(absent_names, world, asked)
    # Stamped afterwards, which is safe: what changed this lately has no stamp.
    read = {path: stamp(path) for path in (*world.finder.files, *world.finder.listings)}
    if all(_is_as_it_was(path, was) for path, was in read.items()):
        store.write(key, _Kept(absent, read))
    return absent


def _is_as_it_was(path: str, was: Stamp) -> bool:
    return stamp(path) == was if was else not os.path.lexists(path)
