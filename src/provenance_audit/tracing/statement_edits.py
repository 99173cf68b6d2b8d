"""Compares two versions of a file by their top-level statements, and their definitions by their functions."""

import re
import unicodedata
from collections import Counter
from collections.abc import Iterator

from provenance_audit.index import BODY, CLASS_SCOPE, OPERATORS, TEXT, USES, WORDS, FileIndex, Scope
from provenance_audit.index import nodes as n
from provenance_audit.tracing.body_edits import changed_inside
from provenance_audit.tracing.line_moves import LineMoves

Range = tuple[int, int]

_WORD = re.compile(r"[^\W\d]\w*")
_DEFINITION = re.compile(rb"@|(?:async\s+)?def\b|class\b")
_IMPORT = re.compile(rb"(?:import|from)\b")
_CALL = re.compile(rb"(?!(?:for|with|match|del)\b)[\w.]+\(")
# Any other statement affects the rest of its module only through the names that it spells out.
_FAR_REACHING = re.compile(
    rb"\b(?:raise|while|assert|break|continue|return)\b|(?:exit|abort)\(|import[\s\\]*\*"
)
_DOCSTRING = re.compile(rb"""[ru]?(\"\"\"|''')(?:(?!\1)[^\\]|\\.)*\1(?=[ \t]*(?:\n|\Z))""", re.DOTALL)
# One with a brace or a quote may be a line of a string.
_COMMENT_LINE = re.compile(rb"""^[ \t]*#[^{}'"\n]*$""", re.MULTILINE)


def compare(old: FileIndex, new: FileIndex) -> tuple[set[str], dict[int, int]] | None:
    """What is changed of the file, and where its other lines went. None if the edit may reach all of it."""
    if old.problems or new.problems or old.exports != new.exports or _order(old, new) != _order(new, old):
        return None
    counts, other = (Counter(_texts(index)) for index in (old, new))
    changed = {text for text in counts | other if counts[text] != other[text]}
    before, after = _Version(old, changed), _Version(new, changed)
    if [text for _, text in before.kept] != [text for _, text in after.kept]:
        return None
    if not all(map(_is_self_contained, changed)):
        return None
    moves = LineMoves(old, new)
    for (was, text), (now, _) in zip(before.kept, after.kept, strict=True):
        moves.same_text(was, now, len(text))
    names = _of_bodies(before, after, moves)
    if (old.depends_on_order or new.depends_on_order) and (before.has_more or after.has_more):
        return None
    names |= _of_imports(before, after, moves) | before.touched() | after.touched()
    counted = [{(name, len(offsets)) for name, offsets in each.listed.items()} for each in (before, after)]
    used = {name for name, _ in counted[0] ^ counted[1]}
    used |= {name for name in old.renames | new.renames if old.renames.get(name) != new.renames.get(name)}
    return names | {USES + name for name in used}, {} if old.cells or new.cells else moves.table()


def _texts(index: FileIndex) -> list[bytes]:
    return [index.text[each.start : each.end] for each in index.statements]


def _order(index: FileIndex, other: FileIndex) -> list[str]:
    """The top-level names that both have. A definition that moves can come to refer to something else."""
    return [name for name in index.scopes[0].names if name in other.scopes[0].names]


def _is_self_contained(text: bytes) -> bool:
    return bool(_DEFINITION.match(text) or _DOCSTRING.fullmatch(text) or not _FAR_REACHING.search(text))


class _Version:
    """One side of the comparison, with its changed parts sorted by kind."""

    def __init__(self, index: FileIndex, changed: set[bytes]) -> None:
        self.index = index
        self.kept: list[tuple[int, bytes]] = []
        self.definitions: dict[str, list[Range]] = {}
        self.imports: list[tuple[int, Range]] = []  # each after so many of those that are kept
        self.statements: list[Range] = []
        self.bodies: list[Range] = []  # of the changed functions of definitions that are otherwise the same
        self.unclear_bodies: list[Range] = []  # those whose effect could not be narrowed down
        self.listed = _listed(index)
        defined = {scope.end: scope.name for scope in index.scopes[1:] if scope.parent == 0}
        for statement, text in zip(index.statements, _texts(index), strict=True):
            place = statement.start, statement.end
            if text not in changed:
                self.kept.append((statement.start, text))
            elif _DEFINITION.match(text) and defined.get(statement.end):
                self.definitions.setdefault(defined[statement.end], []).append(place)
            elif _IMPORT.match(text):
                self.imports.append((len(self.kept), place))
            else:
                self.statements.append(place)

    @property
    def has_more(self) -> bool:
        """Than function bodies that changed."""
        return bool(self.definitions or self.imports or self.statements)

    def position(self, name: str) -> list[int]:
        """Of a name's changed definitions, among the statements that are kept."""
        return [sum(at < start for at, _ in self.kept) for start, _ in self.definitions[name]]

    def touched(self) -> set[str]:
        index, definitions = self.index, [each for ranges in self.definitions.values() for each in ranges]
        whole = [*definitions, *self.statements, *self.unclear_bodies]
        edited = [*whole, *self.bodies]
        names = {*self.definitions, *(WORDS + word for word in self._words(edited))}
        names.update(USES + word for word in self._words(whole))
        for place in whole:
            words = self._words([place])
            # Code that binds nothing at the top level changes a name there only by filling a variable.
            binds = "global" in words or (place in self.statements and self._binds(place, words))
            names |= words if binds else words & self._variables()
        # A call or a base is also listed under the names that its own is an alias of.
        for name, offsets in self.listed.items():
            if any(_holds(whole, offset) for offset in offsets):
                names.add(USES + name)
        names.update(OPERATORS + each.method for each in index.operations if _holds(edited, each.start))
        names.update(TEXT + scope.qualified for scope in index.scopes[1:] if _holds(edited, scope.end - 1))
        return names

    def _words(self, ranges: list[Range]) -> set[str]:
        parts = [self.index.text[start:end] for start, end in ranges]
        code = [part[match.end() :] if (match := _DOCSTRING.match(part)) else part for part in parts]
        text = _COMMENT_LINE.sub(b"", b"\n".join(code)).decode("utf-8", "replace")
        return set(_WORD.findall(unicodedata.normalize("NFKC", text)))

    def _variables(self) -> set[str]:
        nodes, is_fixed = self.index.nodes, (n.FunctionDef, n.ClassDef, n.Import)
        return {name for name, ref in self.index.scopes[0].names.items() if type(nodes[ref]) not in is_fixed}

    def _binds(self, place: Range, words: set[str]) -> bool:
        """Or narrows, or unbinds. Only a plain call is known not to."""
        start, end = place
        if not _CALL.match(self.index.text, start) or not words.isdisjoint(("if", "and", "or")):
            return True
        return any(type(node) is n.Binding and start <= node.offset < end for node in self.index.nodes)


def _holds(ranges: list[Range], offset: int) -> bool:
    return any(start <= offset < end for start, end in ranges)


def _listed(index: FileIndex) -> dict[str, list[int]]:
    found = {
        name: [n.expect(n.Call, index.nodes[call]).start for call in calls]
        for name, calls in index.called.items()
    }
    for name, scopes in (*index.derived.items(), *index.decorated.items()):
        found.setdefault(name, []).extend(index.scopes[scope].start for scope in scopes)
    return found


def _of_bodies(before: _Version, after: _Version, moves: LineMoves) -> set[str]:
    """Settles the definitions that differ in nothing but the bodies of their functions."""
    old, new = before.index, after.index
    names: set[str] = set()
    for name in before.definitions.keys() & after.definitions.keys():
        first, second = _Outline(old, before.definitions[name]), _Outline(new, after.definitions[name])
        if first.shape != second.shape or before.position(name) != after.position(name):
            continue
        del before.definitions[name], after.definitions[name]
        for (start, end), (moved, _) in zip(first.around, second.around, strict=True):
            moves.same_text(start, moved, end - start)
        for was, now in zip(first.functions, second.functions, strict=True):
            if old.text[was.body : was.end] == new.text[now.body : now.end]:
                moves.same_text(was.body, now.body, was.end - was.body)
                continue
            inside = changed_inside(old, was, new, now, moves)
            names |= {BODY + was.qualified} if inside is None else inside
            if old.docstring(was) != new.docstring(now):
                names.add(BODY + was.qualified)  # it may give the class of a parameter
            for version, scope in ((before, was), (after, now)):
                (version.unclear_bodies if inside is None else version.bodies).append((scope.body, scope.end))
    return names


class _Outline:
    """The outermost functions of some definitions, and all that stands around their bodies."""

    def __init__(self, index: FileIndex, ranges: list[Range]) -> None:
        self.functions: list[Scope] = []
        self.around: list[Range] = []
        fields = []
        for start, end in ranges:
            for scope in index.scopes[1:]:
                if start <= scope.start < end and scope.kind == CLASS_SCOPE:
                    fields.append(set(scope.fields))
                elif start <= scope.start < end and scope.name:
                    self.around.append((start, scope.body))
                    self.functions.append(scope)
                    start = scope.end
            self.around.append((start, end))
        self.shape = [index.text[start:end] for start, end in self.around], fields


def _of_imports(before: _Version, after: _Version, moves: LineMoves) -> set[str]:
    """A name that an edited statement imports as before is not changed."""
    old, new = (list(_imported(version)) for version in (before, after))
    same = {key for key, _ in old if key} & {key for key, _ in new}
    offsets = {key: node.offset for key, node in new}
    names: set[str] = set()
    for key, node in old:
        if key in same:
            moves.same_place(node.offset, offsets[key])
    for key, node in (*old, *new):
        if key not in same:
            words = {node.name, node.member, *node.module.split(".")} - {""}
            names |= {node.name, *(kind + word for word in words for kind in (USES, WORDS))}
    return names


def _imported(version: _Version) -> Iterator[tuple[tuple[object, ...], n.Import]]:
    """With a key for each that is all that its name ever holds."""
    nodes = version.index.nodes
    bound = Counter(
        [node.name for node in nodes if isinstance(node, (n.Import, n.Binding)) and not node.scope]
    )
    bound.update([scope.name for scope in version.index.scopes[1:] if scope.parent == 0])
    for node in nodes if version.imports else ():
        for position, (start, end) in version.imports:
            if type(node) is n.Import and start <= node.offset < end:
                key = position, node.name, node.level, node.module, node.member
                yield (key if bound[node.name] == 1 else ()), node
