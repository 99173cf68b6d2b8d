"""What an edit inside one function changes for the rest of the project.

Others see a function's body only through its results, its calls and its stores. Each of those is a small
graph of nodes, and one that has the same shape as before has the same value.
"""

from collections import defaultdict
from collections.abc import Iterable

from provenance_audit.index import nodes as n
from provenance_audit.index.model import FileIndex, Scope
from provenance_audit.resolve.files import BODY, USES

_MAX_NODES = 2000
# The fields of each kind that are not nodes, or places.
_OWN_FIELDS = {
    **dict.fromkeys((n.BUILTIN, n.LITERAL, n.GLOBAL, n.BINDING, n.BINARY, n.UNARY, n.TYPE_VARIABLE), (1,)),
    **dict.fromkeys((n.ATTRIBUTE, n.ITERATE, n.UNPACK, n.ENTER, n.PARAMETER), (2,)),
    n.IMPORT: (1, 2, 3, 4),
    n.DISPLAY: (1, 4),
    n.NARROWED: (3,),
}


def changed_inside(old: FileIndex, was: Scope, new: FileIndex, now: Scope) -> set[str] | None:
    """The names of the file to mark as changed, or None if the body is not simple enough to tell."""
    before, after = _visible(old, was), _visible(new, now)
    if before is None or after is None:
        return None
    return {name for name in before.keys() | after.keys() if before.get(name) != after.get(name)}


def _visible(index: FileIndex, function: Scope) -> dict[str, list[object]] | None:
    nodes, text = index.nodes, index.text[function.body : function.end]
    if b"global" in text or any(function.body <= scope.start < function.end for scope in index.scopes):
        return None
    number = index.scopes.index(function)
    seen: dict[str, list[object]] = defaultdict(list)
    seen[BODY + function.qualified].append(_shape(index, (function.yields, *function.returns)))
    # What a constructor hands on, and what a function passes to its parameters, is read with its body.
    own = {"__init__", *(parameter[0] for parameter in function.parameters)}
    for name, calls in index.called.items():
        for call in (call for call in calls if nodes[call][7] == number):
            handed = [
                nodes[ref][-1]
                for ref in n.operands(nodes[call])[1:]
                if nodes[ref][0] in (n.GLOBAL, n.ATTRIBUTE)
            ]
            for key in (
                *(USES + each for each in (name, *handed)),
                *[BODY + function.qualified] * (name in own),
            ):
                seen[key].append(_shape(index, (call,)))
    fields = [(name, (ref,)) for name, refs in index.scopes[function.parent].fields.items() for ref in refs]
    for name, refs in (
        *fields,
        *((name, store) for name, stores in index.stores.items() for store in stores),
    ):
        if nodes[refs[-1]][4] == number:
            for key in (USES + name, *[BODY + function.qualified] * (function.name == "__init__")):
                seen[key].append(_shape(index, refs))
    # A fill does not say where it is, so all of the file's are compared.
    for binding, fills in index.fills.items():
        name = nodes[binding][1].rpartition(".")[2]
        if nodes[binding][4] != number or "." in nodes[binding][1]:
            shapes = [(method, _shape(index, refs)) for method, *refs in fills]
            seen[USES + name] += shapes
            seen[name] += shapes
    for name, outside in index.outside_fills.items():
        seen[USES + name] += [(method, _shape(index, (target, *refs))) for target, (method, *refs) in outside]
    return seen


def _shape(index: FileIndex, roots: Iterable[int]) -> object:
    """The nodes that these are made from, numbered as they are met. Too many are equal to nothing."""
    order = list(roots)
    numbers = {ref: number for number, ref in enumerate(order)}
    shape: list[object] = [[numbers[ref] for ref in order]]
    for ref in order:
        node = index.nodes[ref]
        own, sources = _parts(index, ref, node)
        for source in sources:
            if source not in numbers:
                numbers[source] = len(order)
                order.append(source)
        shape.append((node[0], own, [numbers[source] for source in sources]))
        if len(order) > _MAX_NODES:
            return object()
    return shape


def _parts(index: FileIndex, ref: int, node: n.Node) -> tuple[list[object], list[int]]:
    kind = node[0]
    own: list[object] = [repr(node[field]) for field in _OWN_FIELDS.get(kind, ())]
    sources = list(n.operands(node))
    if kind == n.CALL:
        own += [name for name, _ in node[3]]
    elif kind == n.BINDING:
        fills = index.fills.get(ref, ())
        own += [node[5] > 0, *(method for method, _, _ in fills)]
        sources += [abs(node[5]), *(each for fill in fills for each in fill[1:])]
    elif kind in (n.PARAMETER, n.FUNCTION, n.CLASS):
        own.append(index.scopes[node[1]].qualified)
    elif kind == n.STARRED:
        own.append(node[1])
    elif kind in (n.NARROWED, n.TYPE_VARIABLE):
        sources.append(node[2])
    elif kind in (n.CAUGHT, n.TYPE_ALIAS):
        sources.append(node[1])
    return own, sources
