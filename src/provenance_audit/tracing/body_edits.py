"""What an edit inside one function changes for the rest of the project.

Others see a function's body only through its results, its calls and its stores. Each of those is a small
graph of nodes, and one that has the same shape as before has the same value.
"""

from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass, field

from provenance_audit.index import BODY, USES, FileIndex, Scope
from provenance_audit.index import nodes as n
from provenance_audit.tracing.line_moves import LineMoves

_MAX_NODES = 2000
# The fields of each kind that are neither nodes nor places.
_OWN_FIELDS: dict[type, tuple[str, ...]] = {
    **dict.fromkeys((n.Global, n.EarlyGlobal, n.TypeVariable, n.Attribute), ("name",)),
    **dict.fromkeys((n.Binary, n.Unary), ("method",)),
    **dict.fromkeys((n.Iterate, n.Enter), ("is_async",)),
    **dict.fromkeys((n.Unpack, n.ParameterValue), ("position",)),
    n.BuiltinInstance: ("cls",),
    n.Literal: ("value",),
    n.Binding: ("name", "is_annotated"),
    n.Import: ("name", "level", "module", "member"),
    n.Display: ("cls", "is_ordered"),
    n.Narrowed: ("holds",),
    n.Wrapped: ("layers",),
}


@dataclass(frozen=True, slots=True)
class _Shape:
    graph: object
    offsets: list[int] = field(compare=False)  # of the nodes that have one, in the graph's order


def changed_inside(
    old: FileIndex, was: Scope, new: FileIndex, now: Scope, moves: LineMoves
) -> set[str] | None:
    """The names of the file to mark as changed, or None if the body is not simple enough to tell."""
    before, after = _visible(old, was), _visible(new, now)
    if before is None or after is None:
        return None
    changed = {name for name in before.keys() | after.keys() if before.get(name) != after.get(name)}
    for name in before.keys() - changed:
        for first, second in zip(before[name], after[name], strict=True):
            for offsets in zip(first.offsets, second.offsets, strict=True):
                moves.same_place(*offsets)
    return changed


def _visible(index: FileIndex, function: Scope) -> dict[str, list[_Shape]] | None:
    nodes, text = index.nodes, index.text[function.body : function.end]
    if b"global" in text or any(function.body <= scope.start < function.end for scope in index.scopes):
        return None
    number, body = index.scopes.index(function), BODY + function.qualified
    seen: dict[str, list[_Shape]] = defaultdict(list)
    seen[body].append(_shape(index, (function.yields, *function.returns)))
    seen[body].append(_Shape(index.docstring(function), []))
    # What a constructor hands on, and what a function passes to its parameters, is read with its body.
    own = {"__init__", *(parameter.name for parameter in function.parameters)}
    for name, ref in ((name, ref) for name, calls in index.called.items() for ref in calls):
        call = n.expect(n.Call, nodes[ref])
        if call.scope == number:
            passed = map(nodes.__getitem__, n.passed(call))
            handed = [each.name for each in passed if isinstance(each, (n.Global, n.Attribute))]
            for key in (*(USES + each for each in (name, *handed)), *[body] * (name in own)):
                seen[key].append(_shape(index, (ref,)))
    stores: list[tuple[str, tuple[n.Ref, ...]]] = [
        *((name, (ref,)) for name, refs in index.scopes[function.parent].fields.items() for ref in refs),
        *((name, (each.target, each.binding)) for name, found in index.stores.items() for each in found),
    ]
    for name, refs in stores:
        if n.expect(n.Binding, nodes[refs[-1]]).scope == number:
            for key in (USES + name, *[body] * (function.name == "__init__")):
                seen[key].append(_shape(index, refs))
    # A fill does not say where it is, so all of the file's are compared.
    for ref, fills in index.fills.items():
        holder = nodes[ref]
        if type(holder) is n.ParameterValue:
            keys = [body] * (holder.scope == number)
        else:
            binding = n.expect(n.Binding, holder)
            name = binding.name.rpartition(".")[2]
            keys = [USES + name, name] * (binding.scope != number or "." in binding.name)
        for key in keys:
            seen[key] += [_shape(index, (ref, fill.key, fill.value), fill.method) for fill in fills]
    for name, outside in index.outside_fills.items():
        seen[USES + name] += [
            _shape(index, (target, fill.key, fill.value), fill.method) for target, fill in outside
        ]
    return seen


def _shape(index: FileIndex, roots: Iterable[int], method: str = "") -> _Shape:
    """The nodes that these are made from, numbered as they are met. Too many are equal to nothing."""
    order = list(roots)
    numbers = {ref: number for number, ref in enumerate(order)}
    shape: list[object] = [method, [numbers[ref] for ref in order]]
    offsets = []
    for ref in order:
        node = index.nodes[ref]
        own, sources = _parts(index, ref, node)
        for source in sources:
            if source not in numbers:
                numbers[source] = len(order)
                order.append(source)
        shape.append((type(node), own, [numbers[source] for source in sources]))
        if isinstance(node, (n.Binding, n.Import, n.Call)):
            offsets.append(node.start if isinstance(node, n.Call) else node.offset)
        if len(order) > _MAX_NODES:
            return _Shape(object(), [])
    return _Shape(shape, offsets)


def _parts(index: FileIndex, ref: int, node: n.Node) -> tuple[list[object], list[int]]:
    own: list[object] = [repr(getattr(node, name)) for name in _OWN_FIELDS.get(type(node), ())]
    sources = list(n.operands(node))
    if type(node) is n.Call:
        own += [name for name, _ in node.keywords]
    elif type(node) is n.Binding:
        sources.append(node.declared)
    elif isinstance(node, (n.ParameterValue, n.FunctionDef, n.ClassDef)):
        own.append(index.scopes[node.scope].qualified)
    elif type(node) is n.Narrowed:
        sources.append(node.classes)
    elif type(node) is n.TypeVariable:
        sources.append(node.bound)
    elif isinstance(node, (n.Caught, n.TypeAlias)):
        sources.append(node.value)
    for fill in index.fills.get(ref, ()):
        own.append(fill.method)
        sources += [fill.key, fill.value]
    return own, sources
