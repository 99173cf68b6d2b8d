"""Which inputs of the resolver an edit changes, so that it costs only what it touches."""

import re
import unicodedata
from collections import Counter

from provenance_audit.index.model import FileIndex, Summary
from provenance_audit.resolve.files import EVERY_EDIT
from provenance_audit.resolve.memo import Input
from provenance_audit.tracing.store import unpack

_WORD = re.compile(r"[^\W\d]\w*")
# A statement that affects the rest of its module only through the names that it spells out.
_SELF_CONTAINED = re.compile(
    rb"""(?:@|def\b|async\s+def\b|class\b).*
    | (?:import|from)\b[^*]*
    | [\w.\[\]'"]+\s*(?::[^=]*)?=.*
    | [ru]?(?:'''.*'''|\"\"\".*\"\"\")""",
    re.DOTALL | re.VERBOSE,
)


def of_summaries(before: bytes | None, after: bytes | None) -> set[Input]:
    """The searches that now find the file, or no longer do."""
    old, new = (Summary(*unpack(data)) if data else Summary() for data in (before, after))
    fields = zip(Summary._fields, old, new, strict=True)
    return {(field, name) for field, was, now in fields for name in set(was) ^ set(now)}


def of_file(path: str, old: FileIndex | None, new: FileIndex | None) -> set[Input]:
    names = _changed_names(old, new) if old and new else None
    return {(path, name) for name in (EVERY_EDIT, *([""] if names is None else names))}


def _changed_names(old: FileIndex, new: FileIndex) -> set[str] | None:
    """None if the change may reach all of the file."""
    if (
        old.problems
        or new.problems
        or old.depends_on_order
        or new.depends_on_order
        or old.exports != new.exports
    ):
        return None
    before, after = ([index.text[start:end] for start, end in index.statements] for index in (old, new))
    counts, other = Counter(before), Counter(after)
    changed = {text for text in counts | other if counts[text] != other[text]}
    if [text for text in before if text not in changed] != [text for text in after if text not in changed]:
        return None
    if not all(map(_SELF_CONTAINED.fullmatch, changed)):
        return None
    names = set(_WORD.findall(unicodedata.normalize("NFKC", b"\n".join(changed).decode("utf-8", "replace"))))
    # A call or a base is also listed under the names that its own is an alias of.
    for index in (old, new):
        ranges = [(start, end) for start, end in index.statements if index.text[start:end] in changed]
        for name, offsets in _listed(index).items():
            if any(start <= offset < end for offset in offsets for start, end in ranges):
                names.add(name)
    was, now = _listed(old), _listed(new)
    names |= {name for name in was | now if len(was.get(name, ())) != len(now.get(name, ()))}
    return names | {
        name for name in old.renames | new.renames if old.renames.get(name) != new.renames.get(name)
    }


def _listed(index: FileIndex) -> dict[str, list[int]]:
    found = {name: [index.nodes[call][4] for call in calls] for name, calls in index.called.items()}
    for name, scopes in index.derived.items():
        found.setdefault(name, []).extend(index.scopes[scope].start for scope in scopes)
    return found


def of_folder(path: str, before: tuple[str, ...], after: tuple[str, ...]) -> set[Input] | None:
    """For a folder of the project, by its path from the root. None if it became a package or ceased to be."""
    stems = {entry.rpartition(" ")[0] for entry in set(before) ^ set(after)}
    if "__init__" in stems:
        return None
    if stems and not any(entry.startswith("__init__ ") for entry in after):
        # A folder is a namespace package only while it holds a module.
        stems.update(path.replace("\\", "/").split("/"))
    return {("module", stem) for stem in stems}
