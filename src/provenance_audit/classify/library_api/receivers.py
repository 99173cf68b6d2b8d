"""How far the class that a trace found for an object can be relied on."""

from provenance_audit.classify.ownership.owners import Owner, owner_of
from provenance_audit.classify.ownership.sites import Sites
from provenance_audit.index import CLASS_SCOPE
from provenance_audit.index import nodes as n
from provenance_audit.resolve import Frame, Origin, Resolver, Through, hops, values_of
from provenance_audit.resolve import values as v

_MAX_HOPS = 40
_PLAIN_DATA = frozenset({"str", "bytes", "int", "float", "list", "dict", "set", "tuple"})
# Where a trace errs, the object is most often one of these.
_EVERYDAY = (
    *(
        "str",
        "bytes",
        "int",
        "float",
        "list",
        "dict",
        "set",
        "datetime.datetime",
        "decimal.Decimal",
        "uuid.UUID",
    ),
    *("unittest.mock.NonCallableMock", "unittest.mock.AsyncMockMixin"),
)


def is_exact(sites: Sites, ref: int, offset: int) -> bool:
    """The code names the class, or makes the object, in plain sight."""
    nodes = sites.file.nodes
    for _ in range(_MAX_HOPS):
        node = nodes[n.unwrapped(nodes, ref)]
        if type(node) is n.Global:
            ref = sites.world.top_level(sites.file, node.name)
        elif isinstance(node, n.Binding | n.Enter):
            ref = node.value
        elif type(node) is n.Call:
            made = values_of(sites.origins(node.callee, offset))
            return len(made) == 1 and isinstance(made[0], v.Class) and is_exact(sites, node.callee, offset)
        elif type(node) is n.Attribute:
            holders = values_of(sites.origins(node.value, offset))
            return all([isinstance(each, v.Module) for each in holders]) and _is_class(sites, ref, offset)
        else:
            return isinstance(node, n.Import | n.ClassDef) and _is_class(sites, ref, offset)
    return False


def _is_class(sites: Sites, ref: int, offset: int) -> bool:
    return all([isinstance(each.value, v.Class) for each in sites.origins(ref, offset)])


def is_declarative(origin: Origin) -> bool:
    """It comes from a class variable, as a model's fields do, which a metaclass may have replaced."""
    for hop in hops(origin.trail, _MAX_HOPS):
        if type(hop) is Through and type(node := hop.file.nodes[hop.node]) is n.Binding:
            if hop.file.scopes[node.scope].kind == CLASS_SCOPE and node.value != n.UNBOUND:
                return True
    return False


def is_item(sites: Sites, ref: int, origin: Origin) -> bool:
    """It was taken out of a container, whose annotations often give only a bound for its items."""
    nodes = [sites.file.nodes[ref]]
    for hop in hops(origin.trail, _MAX_HOPS):
        if type(hop) is Through and type(node := hop.file.nodes[hop.node]) is n.Binding:
            nodes.append(hop.file.nodes[node.value])
    return any([isinstance(node, n.Subscript | n.Iterate | n.Unpack) for node in nodes])


def is_plain_data(value: v.Value) -> bool:
    return isinstance(value, v.Instance) and value.cls.name.removeprefix("builtins.") in _PLAIN_DATA


def library_call_behind(world: Resolver, origin: Origin) -> Owner | None:
    """The installed function that returned the value."""
    calls = [
        (hop.file, node)
        for hop in hops(origin.trail, _MAX_HOPS)
        if type(hop) is Through and type(node := hop.file.nodes[hop.node]) is n.Call
    ]
    callees = Frame(world, calls[-1][0]).evaluate(calls[-1][1].callee) if calls else ()
    owner = owner_of(world, callees[0]) if len(callees) == 1 else None
    return owner if owner and owner.library_file and owner.definition else None


def is_everyday(world: Resolver, name: str) -> bool:
    return name in world.fact(_everyday_names, world)


def _everyday_names(world: Resolver) -> frozenset[str]:
    return frozenset([name for each in _EVERYDAY for name in world.stdlib_class(each).scope.names])
