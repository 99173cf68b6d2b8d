"""How the source names a value: the modules that it is imported from, and the classes it is said to be."""

from collections.abc import Iterator

from provenance_audit.classify.watching.names import (
    NAMELESS,
    Names,
    as_found,
    as_written,
    joined,
    module_names,
)
from provenance_audit.index import nodes as n
from provenance_audit.resolve import PROJECT, File, Frame, Hop, Origin, Resolver, ReturnedBy, Through, hops
from provenance_audit.resolve import values as v

_MAX_HOPS = 40
_MAX_NODES = 40


def own_spelling(world: Resolver, file: File, ref: int) -> Names:
    """The names of a plain dotted name that starts at an import from the project, through any re-exports."""
    return world.ask(_spelling, file, ref, True) or NAMELESS


def _spelling(world: Resolver, file: File, ref: int, is_written: bool) -> Names:
    def of(inner: int) -> Names:
        return world.ask(_spelling, file, inner, is_written) or NAMELESS

    world.note(file)
    node = file.nodes[ref]
    if type(node) is n.Import:
        world.note(file, node.name)
        module = world.module_named(file, node.level, node.module)
        if not isinstance(module, v.Module) or module.place != PROJECT:
            return NAMELESS
        found = of_module(module, is_written)
        return _in_module(world, module, found, node.member) if node.member else found
    if isinstance(node, (n.Global, n.EarlyGlobal)):
        world.note(file, node.name)
        bound = node.bound if type(node) is n.EarlyGlobal else file.scopes[0].names.get(node.name)
        return of(bound) if bound else _starred(world, file, node.name, is_written)
    if type(node) is n.Attribute:
        holder = of(node.value)
        if not holder.exact:
            return NAMELESS
        held = [each.value for each in Frame(world, file).evaluate(node.value)]
        modules = [each for each in held if isinstance(each, v.Module) and each.place == PROJECT]
        inner = [_in_module(world, each, holder, node.name) for each in modules]
        return joined(inner) if inner else holder.member(node.name)
    if type(node) is n.Binding:
        return of(node.value)
    if type(node) is n.Refined:
        return of(node.attribute)
    return (
        joined(map(of, node.options))
        if type(node) is n.Merge and len(node.options) < _MAX_NODES
        else NAMELESS
    )


def of_module(module: v.Module, is_written: bool = True) -> Names:
    names = module_names(module.name, module.file.shown) if module.file else [module.name]
    if is_written:
        return joined(map(as_written, names))
    exact, covering = joined(map(as_found, names))
    return Names(exact, frozenset([name for name in covering if "._" not in name]))


def _in_module(world: Resolver, module: v.Module, holder: Names, name: str) -> Names:
    found = holder.member(name)
    if module.file is None or name == "*":
        return holder if name == "*" else found
    world.note(module.file, name)
    bound = module.file.scopes[0].names.get(name)
    source = (
        world.ask(_spelling, module.file, bound, False)
        if bound
        else _starred(world, module.file, name, False)
    )
    return joined([found, source or NAMELESS])


def _starred(world: Resolver, file: File, name: str, is_written: bool) -> Names:
    return world.ask(_from_stars, file, name, is_written) or NAMELESS if file.index.stars else NAMELESS


def _from_stars(world: Resolver, file: File, name: str, is_written: bool) -> Names:
    world.note(file)
    for star in reversed(file.index.stars):
        for module in [each.value for each in world.imported(file, star)]:
            if isinstance(module, v.Module) and module.place == PROJECT and world.exports(module, name):
                return _in_module(world, module, of_module(module, is_written), name)
    return NAMELESS


def classes_named(world: Resolver, origin: Origin, cls: v.Class) -> Iterator[tuple[File, int, Origin]]:
    """Where an annotation, a constructor call or a base on a value's way names its class or an ancestor."""
    order = world.order(cls)
    places = [
        (hop.file, ref)
        for hop in hops(origin.trail, _MAX_HOPS)
        for ref in (_declared(hop), _made(hop))
        if ref
    ]
    places += [(each.file, ref) for each in order if isinstance(each, v.Class) for ref in each.scope.bases]
    for file, ref in places:
        for part, named in world.ask(_classes_in, file, ref) if file.in_project else ():
            if named.value in order:
                yield file, part, named


def declared_port(world: Resolver, origin: Origin, cls: v.Class, member: str) -> v.Class | None:
    """The project's protocol or abstract class that an annotation on its way declares the value to be."""
    for hop in hops(origin.trail, _MAX_HOPS):
        ref = _declared(hop) if hop.file.in_project else n.ABSENT
        for port in world.ask(_ports_in, hop.file, ref) if ref else ():
            if port in world.order(cls) or member in world.member_names(port):
                return port
    return None


def _declared(hop: Hop) -> int:
    if type(hop) is ReturnedBy:
        return hop.file.scopes[hop.scope].annotation
    node = hop.file.nodes[hop.node] if type(hop) is Through else None
    if type(node) is n.ParameterValue:
        return hop.file.scopes[node.scope].parameters[node.position].annotation
    return node.declared if type(node) is n.Binding else n.ABSENT


def _made(hop: Hop) -> int:
    """The callee of a call, or the classes of an `except` clause or an `isinstance` test."""
    node = hop.file.nodes[hop.node] if type(hop) is Through else None
    if type(node) is n.Binding and type(caught := hop.file.nodes[node.value]) is n.Caught:
        return caught.value
    return node.callee if type(node) is n.Call else n.ABSENT


def _classes_in(world: Resolver, file: File, ref: int) -> tuple[tuple[int, Origin], ...]:
    """With those inside `Optional[...]`, a union, a container or an alias of one."""
    found = []
    pending = [(file, ref)]
    for home, part in pending:
        node = home.nodes[part]
        if isinstance(node, (n.Subscript, n.Binary, n.Display, n.TypeAlias)):
            inner = [
                (home, each) for each in ((node.value,) if type(node) is n.TypeAlias else n.operands(node))
            ]
        elif type(node) is n.Call:
            inner = []
        else:
            origins = Frame(world, home).evaluate(part)
            found += [
                (part if home is file else n.ABSENT, each) for each in origins if type(each.value) is v.Class
            ]
            forms = [each.value for each in origins if type(each.value) is v.Form]
            inner = [(form.file, form.node) for form in forms if form.file.in_project]
        pending += [each for each in inner if each not in pending and len(pending) < _MAX_NODES]
    return tuple(found)


def _ports_in(world: Resolver, file: File, ref: int) -> tuple[v.Class, ...]:
    classes = [named.value for _, named in world.ask(_classes_in, file, ref)]
    return tuple([each for each in classes if isinstance(each, v.Class) and world.is_port(each.plain)])
