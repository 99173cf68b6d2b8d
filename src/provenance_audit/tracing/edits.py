"""Which inputs of the resolver an edit changes, so that it costs only what it touches."""

import re
import unicodedata
from collections import Counter

from provenance_audit.index import (
    ALL_NAMES,
    BODY,
    CLASS_SCOPE,
    EVERY_EDIT,
    USES,
    FileIndex,
    Input,
    Scope,
    Summary,
)
from provenance_audit.index import nodes as n
from provenance_audit.tracing.body_edits import changed_inside
from provenance_audit.tracing.packing import unpack

Range = tuple[int, int]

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
    old, new = (unpack(data, Summary) if data else Summary() for data in (before, after))
    fields = Summary.__struct_fields__
    changed = [
        (field, name) for field in fields for name in set(getattr(old, field)) ^ set(getattr(new, field))
    ]
    return {*changed, *[(field, ALL_NAMES) for field, _ in changed]}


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
    first, second = ([index.text[each.start : each.end] for each in index.statements] for index in (old, new))
    counts, other = Counter(first), Counter(second)
    changed = {text for text in counts | other if counts[text] != other[text]}
    if [text for text in first if text not in changed] != [text for text in second if text not in changed]:
        return None
    if not all(map(_SELF_CONTAINED.fullmatch, changed)) or _order(old, new) != _order(new, old):
        return None
    before, after = (_changed_ranges(index, changed) for index in (old, new))
    names: set[str] = set()
    for name in (before.keys() & after.keys()) - {""}:
        if (bodies := _changed_bodies(old, before[name], new, after[name])) is not None:
            del before[name], after[name]
            for was, now in bodies:
                inside = changed_inside(old, was, new, now)
                names |= {BODY + was.qualified} if inside is None else inside
                if inside is None:
                    before.setdefault(BODY, []).append((was.body, was.end))
                    after.setdefault(BODY, []).append((now.body, now.end))
    names |= _touched(old, before) | _touched(new, after)
    counted = [{(name, len(offsets)) for name, offsets in _listed(index).items()} for index in (old, new)]
    used = {name for name, _ in counted[0] ^ counted[1]}
    used |= {name for name in old.renames | new.renames if old.renames.get(name) != new.renames.get(name)}
    return names | {USES + name for name in used}


def _order(index: FileIndex, other: FileIndex) -> list[str]:
    """The top-level names that both have. A definition that moves can come to refer to something else."""
    return [name for name in index.scopes[0].names if name in other.scopes[0].names]


def _changed_ranges(index: FileIndex, changed: set[bytes]) -> dict[str, list[Range]]:
    """By the name that a `def` or a `class` defines; other statements are under ""."""
    defined = {scope.end: scope.name for scope in index.scopes[1:] if scope.parent == 0}
    found: dict[str, list[Range]] = {}
    for statement in index.statements:
        start, end = statement.start, statement.end
        if index.text[start:end] in changed:
            found.setdefault(defined.get(end, ""), []).append((start, end))
    return found


def _changed_bodies(
    old: FileIndex, was: list[Range], new: FileIndex, now: list[Range]
) -> list[tuple[Scope, Scope]] | None:
    """None unless the definitions differ in nothing but the bodies of their functions."""
    (outline, bodies), (other, others) = _outline(old, was), _outline(new, now)
    if outline != other:
        return None
    pairs = zip(bodies, others, strict=True)
    return [
        (first, second)
        for first, second in pairs
        if old.text[first.body : first.end] != new.text[second.body : second.end]
    ]


def _outline(index: FileIndex, ranges: list[Range]) -> tuple[list[object], list[Scope]]:
    """The text around the outermost functions' bodies with the classes' fields, and those functions."""
    outline: list[object] = []
    functions = []
    for start, end in ranges:
        for scope in index.scopes[1:]:
            if start <= scope.start < end and scope.kind == CLASS_SCOPE:
                outline.append(set(scope.fields))
            elif start <= scope.start < end and scope.name:
                outline.append(index.text[start : scope.body])
                functions.append(scope)
                start = scope.end
        outline.append(index.text[start:end])
    return outline, functions


def _touched(index: FileIndex, changed: dict[str, list[Range]]) -> set[str]:
    names = changed.keys() - {"", BODY}
    for kind, ranges in changed.items():
        text = b"\n".join(index.text[start:end] for start, end in ranges).decode("utf-8", "replace")
        words = set(_WORD.findall(unicodedata.normalize("NFKC", text)))
        names.update(USES + word for word in words)
        # A definition can change other top-level names only with `global`, or by filling a variable.
        variables = index.scopes[0].names
        is_fixed = (n.FunctionDef, n.ClassDef, n.Import)
        names |= (
            words
            if not kind or "global" in words
            else {
                word
                for word in words & variables.keys()
                if type(index.nodes[variables[word]]) not in is_fixed
            }
        )
    # A call or a base is also listed under the names that its own is an alias of.
    spans = [each for ranges in changed.values() for each in ranges]
    for name, offsets in _listed(index).items():
        if any(start <= offset < end for offset in offsets for start, end in spans):
            names.add(USES + name)
    return names


def _listed(index: FileIndex) -> dict[str, list[int]]:
    found = {
        name: [n.expect(n.Call, index.nodes[call]).start for call in calls]
        for name, calls in index.called.items()
    }
    for name, scopes in (*index.derived.items(), *index.decorated.items()):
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
