"""Answers about the whole project, kept while all that they read is as it was.

To start the resolver takes longer than the rest of a run in which nothing has changed.
"""

import os
from collections.abc import Callable
from typing import TYPE_CHECKING

from msgspec import Struct

from provenance_audit.project import Project
from provenance_audit.tracing.ledger import setting_of
from provenance_audit.tracing.packing import Record, pack, unpack
from provenance_audit.tracing.stamps import read_content, read_folder
from provenance_audit.tracing.store import Store, digest, tool_digest

if TYPE_CHECKING:
    from provenance_audit.resolve import Resolver


class _Kept(Struct, array_like=True):
    answer: bytes
    contents: dict[str, str]
    folders: dict[str, tuple[str, ...]]


def remembered(
    project: Project,
    store: Store,
    question: object,
    kind: type[Record],
    work: Callable[["Resolver"], Record],
    is_lasting: Callable[[Record], bool] = lambda answer: True,
) -> Record:
    """The work must read only through the resolver, which here has no reverse index."""
    files = [(file.path, file.module, file.import_root, file.member, file.is_test) for file in project.files]
    name = digest(tool_digest(), pack((question, setting_of(project), files)), os.fsencode(project.root))
    kept = store.read(name, _Kept)
    if (
        kept
        and all(read_content(path)[0] == content for path, content in kept.contents.items())
        and all(read_folder(path) == listing for path, listing in kept.folders.items())
    ):
        return unpack(kept.answer, kind)
    from provenance_audit.deep import with_deep_stack
    from provenance_audit.tracing.session import Session

    session = Session(project, store)
    answer = with_deep_stack(work, session.world)
    if is_lasting(answer):
        store.write(name, _Kept(pack(answer), *session.newly_read()))
    return answer
