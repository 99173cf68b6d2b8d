"""What the last run learnt of a project: each file's answers, and all that they were worked out from."""

import os
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, field
from typing import NamedTuple

from msgspec import Struct
from msgspec.structs import replace

from provenance_audit.facts import FileFacts, Request, can_guess
from provenance_audit.project import Project
from provenance_audit.tracing.kept_functions import KeptFunctions
from provenance_audit.tracing.options import Survey
from provenance_audit.tracing.packing import may_hold, pack, unpack
from provenance_audit.tracing.quotes import Moves, with_lines_moved
from provenance_audit.tracing.stamps import Stamp
from provenance_audit.tracing.store import Store, digest, tool_digest

# Each run that traces adds logs. With more than this, starting afresh is quicker than reading them.
MAX_LOGS = 200
_FEW_PATHS = 20


class Entry(Struct, frozen=True, gc=False, array_like=True):
    stamp: Stamp
    content: str
    role: tuple[str | bool, ...]  # the rest of its `SourceFile`
    summary: bytes
    facts: bytes | None = None
    log: str = ""  # the log that has what the facts read
    place: int = 0
    functions: bytes = b""  # packed `KeptFunctions`, which outlast `facts`
    function_logs: tuple[str, ...] = ()

    def kept(self) -> KeptFunctions | None:
        return unpack(self.functions, KeptFunctions) if self.functions else None

    def keeping(self, kept: KeptFunctions | None) -> "Entry":
        logs = tuple(sorted({each.log for each in kept.functions})) if kept else ()
        return replace(self, functions=pack(kept) if logs else b"", function_logs=logs)


class Checkpoint(Struct, frozen=True, gc=False, array_like=True):
    answer: str  # a digest
    log: str  # the log that has what it read when it was last asked
    place: int


class Checkpoints(Struct, array_like=True):
    """Those that the queries of one log read. Only an edit needs them unpacked."""

    logs: list[str]
    table: bytes

    def unpacked(self) -> dict[str, Checkpoint]:
        return unpack(self.table, dict[str, Checkpoint])


@dataclass
class Ledger:
    setting: str = ""  # a digest of all else that answers depend on
    files: dict[str, Entry] = field(default_factory=dict)
    # Other files and folders that were read. Those in the project go by their path from the root.
    others: dict[str, tuple[Stamp, str]] = field(default_factory=dict)
    folders: dict[str, tuple[Stamp, tuple[str, ...]]] = field(default_factory=dict)
    checkpoints: dict[str, Checkpoints] = field(default_factory=dict)  # by the log that read them

    @property
    def logs(self) -> set[str]:
        """The names of their entries in the store."""
        found = [*{log for entry in self.files.values() for log in (entry.log, *entry.function_logs)} - {""}]
        for name in found:  # grows as it is read
            found += [log for log in self.checkpoints[name].logs if log not in found]
        return set(found)

    def forget_answers(self) -> None:
        self.files = {
            path: Entry(entry.stamp, entry.content, entry.role, entry.summary)
            for path, entry in self.files.items()
        }
        self.others, self.folders, self.checkpoints = {}, {}, {}

    def drop(self, paths: Iterable[str]) -> None:
        for path in paths:
            self.files[path] = replace(self.files[path], facts=None, log="")

    def drop_stale(self, is_stale: Callable[[str, int], bool]) -> None:
        for path, entry in self.files.items():
            is_dropped = is_stale(entry.log, entry.place)
            # A file's own place in a log reads those of its functions there, but not in earlier logs.
            if (is_dropped or entry.function_logs != (entry.log,)) and (kept := entry.kept()):
                left = kept.without(is_stale)
                is_dropped |= len(left.functions) < len(kept.functions)
                self.files[path] = entry.keeping(left)
            if is_dropped:
                self.drop([path])

    def keep_checkpoints(self, reader: str, table: dict[str, Checkpoint]) -> None:
        self.checkpoints[reader] = Checkpoints(sorted({each.log for each in table.values()}), pack(table))

    def move_lines(self, edited: Mapping[str, Moves]) -> None:
        """In the answers that quote these files. Those that quote a changed line are dropped."""

        def may_quote(data: bytes) -> bool:
            return len(edited) > _FEW_PATHS or any(may_hold(data, each) for each in edited)

        for path, entry in self.files.items() if edited else ():
            if may_quote(entry.functions) and (kept := entry.kept()):
                self.files[path] = entry = entry.keeping(kept.moved(edited))
            if entry.facts and may_quote(entry.facts):
                facts = with_lines_moved(unpack(entry.facts, FileFacts), edited)
                self.files[path] = replace(entry, facts=facts and pack(facts), log=entry.log if facts else "")


class Names(NamedTuple):
    """Of entries in the store. The last two hold the name of a ledger."""

    own: str  # this checkout's ledger
    sibling: str  # the one that the last checkout of the same project left
    any_request: str  # the project's latest, whose summaries serve any request


def entry_names(project: Project, request: Request | Survey) -> Names:
    tops = sorted({file.path.partition("/")[0] for file in project.files if "/" in file.path})
    if isinstance(request, Survey):
        asked = pack(request.name)
    else:
        asked = pack((request._replace(listings=()), [listing.name for listing in request.listings]))
    tool, root = tool_digest(), os.fsencode(project.root)
    return Names(digest(tool, asked, root), digest(tool, asked, pack(tops)), digest(tool, pack(tops)))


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


def read_ledger(store: Store, names: Names) -> Ledger:
    def named_in(entry: str) -> Ledger | None:
        name = store.read(entry, str)
        return store.read(name, Ledger) if name and name.isalnum() else None

    if stored := store.read(names.own, Ledger) or named_in(names.sibling):
        return stored
    started = Ledger(files=(named_in(names.any_request) or Ledger()).files)
    started.forget_answers()
    return started


def write_ledger(store: Store, names: Names, ledger: Ledger) -> None:
    ledger.checkpoints = {name: ledger.checkpoints[name] for name in ledger.logs}
    store.write(names.own, ledger)
    store.write(names.sibling, names.own)
    store.write(names.any_request, names.own)
