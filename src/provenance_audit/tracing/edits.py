"""Which inputs of the resolver an edit changes, so that it costs only what it touches."""

from typing import NamedTuple

from provenance_audit.index import ALL_NAMES, ANY_FILE, EVERY_EDIT, FileIndex, Input, Summary
from provenance_audit.tracing.directory import Directory, summary_names
from provenance_audit.tracing.quotes import Moves


class Edit(NamedTuple):
    inputs: set[Input]
    moves: Moves


def of_summaries(before: bytes | None, after: bytes | None) -> set[Input]:
    """The searches that now find the file, or no longer do."""
    old, new = (summary_names(data) if data else set() for data in (before, after))
    changed = old ^ new
    return {*changed, *[(field, ALL_NAMES) for field, _ in changed]}


def of_presence(changed: set[Input], unedited: dict[str, bytes]) -> set[Input]:
    """The searches among these that no other file answers, so that they may go from something to nothing."""
    others = Directory(unedited)
    searches = [(field, name) for field, name in changed if field in Summary.__struct_fields__]
    return {
        (ANY_FILE + field, name)
        for field, name in searches
        if name != ALL_NAMES and not others.paths(field, name)
    }


def of_file(path: str, old: FileIndex | None, new: FileIndex | None) -> Edit:
    from provenance_audit.tracing.statement_edits import compare

    names, moves = (compare(old, new) if old and new else None) or ({""}, {})
    return Edit({(path, name) for name in (EVERY_EDIT, *names)}, moves)


def of_folder(path: str, before: tuple[str, ...], after: tuple[str, ...]) -> set[Input] | None:
    """For a folder of the project, by its path from the root. None if it became a package or ceased to be."""
    stems = {entry.rpartition(" ")[0] for entry in set(before) ^ set(after)}
    if "__init__" in stems:
        return None
    if stems and not any(entry.startswith("__init__ ") for entry in after):
        # A folder is a namespace package only while it holds a module.
        stems.update(path.replace("\\", "/").split("/"))
    return {("module", stem) for stem in stems}
