"""What the last run learnt of a project: each file's answers, and all that they were worked out from."""

import os
from collections.abc import Iterable
from dataclasses import dataclass, field
from itertools import chain

from msgspec import Struct
from msgspec.structs import replace

from provenance_audit.facts import Request, can_guess
from provenance_audit.index import ANYTHING, Input
from provenance_audit.project import Project
from provenance_audit.tracing.packing import pack, unpack
from provenance_audit.tracing.stamps import Stamp
from provenance_audit.tracing.store import Store, digest, tool_digest

# Each run that traces adds logs. With more than this, starting afresh is quicker than reading them.
MAX_LOGS = 200


class Log(Struct, array_like=True):
    """What one session's queries read."""

    inputs: list[Input]
    parts: list[bytes]  # of `Memo.log`, packed


class Entry(Struct, frozen=True, gc=False, array_like=True):
    stamp: Stamp
    content: str
    role: tuple[str | bool, ...]  # the rest of its `SourceFile`
    summary: bytes
    facts: bytes | None = None
    log: str = ""  # the log that has what the facts read
    place: int = 0


@dataclass
class Ledger:
    setting: str = ""  # a digest of all else that answers depend on
    files: dict[str, Entry] = field(default_factory=dict)
    # Other files and folders that were read. Those in the project go by their path from the root.
    others: dict[str, tuple[Stamp, str]] = field(default_factory=dict)
    folders: dict[str, tuple[Stamp, tuple[str, ...]]] = field(default_factory=dict)

    @property
    def logs(self) -> set[str]:
        """The names of their entries in the store."""
        return {entry.log for entry in self.files.values()} - {""}

    def forget_answers(self) -> None:
        self.files = {path: replace(entry, facts=None, log="") for path, entry in self.files.items()}
        self.others, self.folders = {}, {}

    def drop(self, paths: Iterable[str]) -> None:
        for path in paths:
            self.files[path] = replace(self.files[path], facts=None, log="")

    def invalidate(self, changed: set[Input], store: Store) -> None:
        """Drop the answers that read any of these."""
        stale = {name: _downstream(store.read(name, Log), changed | {ANYTHING}) for name in self.logs}
        for path, entry in self.files.items():
            if entry.facts is not None and ((places := stale[entry.log]) is None or entry.place in places):
                self.files[path] = replace(entry, facts=None, log="")


def _downstream(log: Log | None, changed: set[Input]) -> set[int] | None:
    """None if the log is gone."""
    if log is None:
        return None
    reached = {-number for number, read in enumerate(log.inputs, 1) if read in changed}
    # A query is logged after all that it read, so one pass finds everything.
    parts = (unpack(part, list[tuple[int, ...]]) for part in (log.parts if reached else ()))
    for place, reads in enumerate(chain.from_iterable(parts)):
        if not reached.isdisjoint(reads):
            reached.add(place)
    return reached


def entry_names(project: Project, request: Request) -> tuple[str, str]:
    """This checkout's ledger, and the one that the last checkout of the same project left."""
    tops = sorted({file.path.partition("/")[0] for file in project.files if "/" in file.path})
    asked = pack((request._replace(listings=()), [listing.name for listing in request.listings]))
    return digest(tool_digest(), asked, os.fsencode(project.root)), digest(tool_digest(), asked, pack(tops))


def setting_of(project: Project) -> str:
    environment = project.environment
    root = os.path.abspath(project.root)
    paths = [str(path) for path in (*environment.search_path, *environment.mapped_modules.values())]
    # An editable install of the project moves with its checkout. An environment inside the checkout does not.
    paths = [path if "site-packages" in path else path.removeprefix(root) for path in paths]
    parts = (
        project.import_roots,
        project.member_roots,
        project.types,
        environment.python_version,
        list(environment.mapped_modules),
    )
    # The names of the `dist-info` folders change with every version.
    installed = [
        sorted(set(os.listdir(each)) - {"__pycache__"})
        for each in environment.site_packages
        if os.access(each, os.R_OK)
    ]
    return digest(pack((paths, parts, installed, can_guess(project))))


def read_ledger(store: Store, names: tuple[str, str]) -> Ledger:
    own, shared = names
    stored = store.read(own, Ledger)
    if stored is None and (sibling := store.read(shared, str)) and sibling.isalnum():
        stored = store.read(sibling, Ledger)
    return stored or Ledger()


def write_ledger(store: Store, names: tuple[str, str], ledger: Ledger) -> None:
    own, shared = names
    store.write(own, ledger)
    store.write(shared, own)
