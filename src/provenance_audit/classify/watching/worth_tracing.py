"""Most names that are read hold data, and tracing them all would double the time of a run."""

from provenance_audit.classify.watching.entries import entry
from provenance_audit.facts import Request
from provenance_audit.index import nodes as n
from provenance_audit.resolve import INSTALLED, File, Resolver
from provenance_audit.resolve import values as v

_ALIASES = frozenset({n.Binding, n.Merge, n.Loop, n.Either, n.Narrowed, n.Refined})
_MAX_ALIASES = 30


def may_be_a_definition(world: Resolver, request: Request, file: File, ref: int) -> bool:
    pending, seen = [(ref, "")], {ref}
    while pending:
        ref, last = pending.pop()
        node = file.nodes[ref]
        if isinstance(node, (n.Import, n.Global, n.EarlyGlobal)) or len(seen) > _MAX_ALIASES:
            return True
        if type(node) is n.Attribute:
            if not last and world.ask(_may_be_a_method, request, node.name):
                return True
            pending.append((node.value, last or node.name))
        elif type(node) is n.Subscript and len(seen) == 1:
            pending.append((node.value, "[]"))
        elif type(node) in _ALIASES:
            pending += [(each, last) for each in n.operands(node) if each not in seen]
            seen.update(n.operands(node))
    return False


def _may_be_a_method(world: Resolver, request: Request, name: str) -> bool:
    """Whether `value.name` is worth tracing, as a reference to a method that a rule covers."""
    entries = [entry(world, each) for each in request.names]
    if any([each.is_own for each in entries]) and world.any_with("methods", name):
        return True
    libraries = world.ask(_watched_libraries, request.names)
    if any([name in world.vocabulary(module).methods for module in libraries if module]):
        return True
    is_own = world.any_with("methods", name) or world.any_with("stored", name)
    is_called = world.any_with("called", name)
    if not request.third_party and all([module and module.place == INSTALLED for module in libraries]):
        # They can all be read and lack it, but may inherit it from another library.
        return is_called and not is_own
    return is_called or not is_own


def _watched_libraries(world: Resolver, names: tuple[str, ...]) -> tuple[v.Module | None, ...]:
    entries = [entry(world, name) for name in names]
    found = [(each, world.finder.find(world.finder.library_named(each.dotted)[0])) for each in entries]
    libraries = [
        module if module and module.file else None for each, module in found if module or not each.is_own
    ]
    return tuple(dict.fromkeys(libraries))
