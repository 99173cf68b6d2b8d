"""Where a value goes within its file: the nodes, read forwards.

A container that holds the value counts as the value, so this says where it *may* go.
"""

from collections import defaultdict
from typing import NamedTuple

from provenance_audit.index import CLASS_SCOPE, EVERY_EDIT, FUNCTION_SCOPE, TEXT, WORDS
from provenance_audit.index import model as m
from provenance_audit.index import nodes as n
from provenance_audit.resolve.core.files import File
from provenance_audit.resolve.core.world import World

_CARRIERS = frozenset(
    {
        *(n.Binding, n.Merge, n.Loop, n.Either, n.Narrowed, n.Refined, n.EarlyGlobal, n.Wrapped),
        *(n.Display, n.Star, n.Iterate, n.Unpack, n.Await, n.Binary),
    }
)
# What gives back the items of a container that it is given.
_COPYING_FUNCTIONS = frozenset(
    {
        *(
            "list",
            "tuple",
            "set",
            "frozenset",
            "dict",
            "deque",
            "OrderedDict",
            "MappingProxyType",
            "ChainMap",
        ),
        *("sorted", "reversed", "enumerate", "zip", "iter", "next", "chain", "copy", "cast", "staticmethod"),
    }
)
_MAX_NODES = 2000


class Onward(NamedTuple):
    called: tuple[n.Ref, ...]  # the calls of it
    passed: tuple[tuple[n.Ref, n.Ref], ...]  # each call that it is given to, with that argument
    kept: tuple[n.Ref, ...]  # the bindings by which other code can find it: of modules, classes and fields
    returned: tuple[n.ScopeNumber, ...]
    put_into: tuple[n.Ref, ...]  # containers that other code has made
    reads: frozenset[str]  # the parts of the file in which an edit could lead it elsewhere


class _Readers(NamedTuple):
    nodes: dict[n.Ref, list[n.Ref]]
    results: dict[n.Ref, list[n.ScopeNumber]]
    outside_fills: dict[n.Ref, list[n.Ref]]


def onward(world: World, file: File, ref: n.Ref) -> Onward:
    found = world.fact(_onward, world, file, ref)
    for name in (*found.reads, ""):
        world.note(file, name)
    return found


def _onward(world: World, file: File, start: n.Ref) -> Onward:
    readers, nodes = world.fact(_readers, file), file.nodes
    called, passed, kept = [], [], []
    returned: list[n.ScopeNumber] = []
    put_into: list[n.Ref] = []
    pending, seen = [start], {start}
    for ref in pending:
        node = nodes[ref]
        if type(node) is n.Binding and ("." in node.name or file.scopes[node.scope].kind != FUNCTION_SCOPE):
            kept.append(ref)
        returned += readers.results.get(ref, ())
        put_into += readers.outside_fills.get(ref, ())
        further = []
        for each in readers.nodes.get(ref, ()):
            reader = nodes[each]
            if type(reader) is n.Call and reader.callee == ref:
                called.append(each)
            elif type(reader) is n.Call and not _copies(file, reader, ref):
                passed.append((each, ref))
            elif type(reader) is n.Attribute:
                calls = readers.nodes.get(each, ()) if reader.name in m.READING_METHODS else ()
                further += [at for at in calls if type(call := nodes[at]) is n.Call and call.callee == each]
            else:
                further.append(each)
        pending += [each for each in dict.fromkeys(further) if each not in seen and len(seen) < _MAX_NODES]
        seen.update(further)
    met = (*pending, *called, *[call for call, _ in passed], *put_into) if file.in_project else ()
    reads = frozenset([name for ref in met for name in _parts_with(file, nodes[ref])])
    return Onward(tuple(called), tuple(passed), tuple(kept), tuple(returned), tuple(put_into), reads)


def _parts_with(file: File, node: n.Node) -> tuple[str, ...]:
    """Whatever reads a node stands in the same function, or else spells its name."""
    if isinstance(node, (n.Attribute, n.Global, n.EarlyGlobal)):
        return (WORDS + node.name,)
    if isinstance(node, (n.FunctionDef, n.ClassDef)):
        name, number = file.scopes[node.scope].name, file.scopes[node.scope].parent
    elif isinstance(node, (n.Binding, n.Import)):
        name, number = node.name.rpartition(".")[2], node.scope
    elif isinstance(node, (n.Call, n.ParameterValue)):
        name, number = "", node.scope
    else:
        return ()
    outermost = file.outermost(number)
    if outermost.kind != FUNCTION_SCOPE or not outermost.name:
        if type(node) is n.Call:
            return _parts_with(file, file.nodes[n.unwrapped(file.nodes, node.callee)]) or (EVERY_EDIT,)
        # With no name, it is a lambda or its parameter.
        return (WORDS + name if name else TEXT + outermost.qualified,)
    # A function can bind a field, or a name that it declares `global`.
    is_shared = name in file.scopes[0].names or (type(node) is n.Binding and "." in node.name)
    return (TEXT + outermost.qualified, WORDS + name) if is_shared else (TEXT + outermost.qualified,)


def _copies(file: File, call: n.Call, argument: n.Ref) -> bool:
    """As `sorted(handlers)`, and the default of `table.get(key, default)`. A sort key is not copied."""
    callee = file.nodes[n.unwrapped(file.nodes, call.callee)]
    name = callee.name if type(callee) is n.Attribute else n.name_of(callee)
    if name not in _COPYING_FUNCTIONS and not (name in m.READING_METHODS and type(callee) is n.Attribute):
        return False
    is_called_until = name == "iter" and len(call.arguments) == 2
    return name in ("dict", "OrderedDict") or (argument in call.arguments and not is_called_until)


def _readers(file: File) -> _Readers:
    found = _Readers(defaultdict(list), defaultdict(list), defaultdict(list))
    index, names = file.index, file.scopes[0].names
    for ref, node in enumerate(file.nodes):
        sources: tuple[n.Ref, ...] = ()
        if type(node) is n.Global:
            sources = (names.get(node.name, n.ABSENT),)
        elif type(node) is n.Subscript:
            sources = (node.value,)
        elif type(node) in _CARRIERS or isinstance(node, (n.Call, n.Attribute)):
            sources = n.operands(node)
        for source in dict.fromkeys(sources):
            found.nodes[source].append(ref)
    for holder, fills in index.fills.items():
        for fill in fills:
            found.nodes[fill.value].append(holder)
    for target, fill in dict.fromkeys([each for group in index.outside_fills.values() for each in group]):
        found.outside_fills[fill.value].append(target)
    for number, scope in enumerate(file.scopes):
        for ref in scope.results if scope.kind != CLASS_SCOPE else ():
            found.results[ref].append(number)
        for parameter in scope.parameters:
            found.nodes[parameter.default].append(parameter.node)
    return found
