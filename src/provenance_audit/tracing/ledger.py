"""What the last run learnt of a project: each file's answers, and all that they were worked out from."""

import os
from dataclasses import dataclass, field
from itertools import chain
from typing import Any, NamedTuple

from provenance_audit.classify.facts import Request, can_guess
from provenance_audit.project import Project
from provenance_audit.resolve.memo import ANYTHING, Input
from provenance_audit.tracing.stamps import Stamp
from provenance_audit.tracing.store import Store, digest, pack, tool_digest, unpack

# Each run that traces adds logs. With more than this, starting afresh is quicker than reading them.
MAX_LOGS = 200


class Entry(NamedTuple):
    stamp: Stamp
    content: str
    role: tuple[Any, ...]  # the rest of its `SourceFile`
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
        """Entries of the store: one session's inputs, and the packed parts of its `Memo.log`."""
        return {entry.log for entry in self.files.values()} - {""}

    def forget_answers(self) -> None:
        self.files = {path: entry._replace(facts=None, log="") for path, entry in self.files.items()}
        self.others, self.folders = {}, {}

    def invalidate(self, changed: set[Input], store: Store) -> None:
        """Drop the answers that read any of these."""
        stale = {name: _downstream(store.read(name), changed | {ANYTHING}) for name in self.logs}
        for path, entry in self.files.items():
            if entry.facts is not None and ((places := stale[entry.log]) is None or entry.place in places):
                self.files[path] = entry._replace(facts=None, log="")


def _downstream(log: Any, changed: set[Input]) -> set[int] | None:
    """None if the log is gone."""
    if not isinstance(log, tuple):
        return None
    inputs, parts = log
    reached = {-number for number, read in enumerate(inputs, 1) if read in changed}
    # A query is logged after all that it read, so one pass finds everything.
    for place, reads in enumerate(chain.from_iterable(map(unpack, parts if reached else ()))):
        if not reached.isdisjoint(reads):
            reached.add(place)
    return reached


def entry_names(project: Project, request: Request) -> tuple[str, str]:
    """This checkout's ledger, and the one that the last checkout of the same project left."""
    tops = sorted({file.path.partition("/")[0] for file in project.files if "/" in file.path})
    asked = pack(tuple(request))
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
    stored = store.read(names[0])
    if stored is None and isinstance(sibling := store.read(names[1]), str) and sibling.isalnum():
        stored = store.read(sibling)
    try:
        setting, files, others, folders = stored
        return Ledger(setting, {path: Entry._make(entry) for path, entry in files.items()}, others, folders)
    except (TypeError, ValueError, AttributeError):
        return Ledger()


def write_ledger(store: Store, names: tuple[str, str], ledger: Ledger) -> None:
    store.write(names[0], (ledger.setting, ledger.files, ledger.others, ledger.folders))
    store.write(names[1], names[0])
