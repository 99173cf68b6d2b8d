"""Which libraries decorate a project's function or class."""

from provenance_audit.classify.ownership.owners import owner_of
from provenance_audit.facts import LOCAL, PYTHON, UNKNOWN
from provenance_audit.index import nodes as n
from provenance_audit.resolve import File, Frame, Origin, Origins, Resolver
from provenance_audit.resolve import values as v


def decorated_by(world: Resolver, definition: v.Class | v.Function) -> list[str]:
    found = [
        origins for ref in definition.scope.decorators for origins in evidence(world, definition.file, ref)
    ]
    return sorted({owner_of(world, origin).library for origin in found} - {LOCAL, PYTHON, UNKNOWN})


def evidence(world: Resolver, file: File, ref: int) -> Origins:
    """The decorator, or for one of the project's own, the library decorators whose result it returns."""
    return world.ask(_evidence, file, ref)


def _evidence(world: Resolver, file: File, ref: int) -> Origins:
    while type(file.nodes[ref]) is n.Call:
        ref = file.call(ref).callee
    found: list[Origin] = []
    for origin in Frame(world, file).evaluate(ref):
        if isinstance(origin.value, v.Decorated):
            # `@group.command()`, where a library made `group`.
            maker = origin.value.function
            found += [each for at in maker.scope.decorators for each in evidence(world, maker.file, at)]
            continue
        function = origin.value.function if isinstance(origin.value, v.Method) else origin.value
        is_own = isinstance(function, v.Function) and function.file.in_project
        inner = (
            world.ask(_returned, function.file, function.number)
            if is_own and isinstance(function, v.Function)
            else ()
        )
        found += inner or [origin]
    return tuple(found)


def _returned(world: Resolver, file: File, number: int) -> Origins:
    found: list[Origin] = []
    world.note_body(file, number)
    pending, seen = list(file.scopes[number].returns), set()
    while pending:
        ref = pending.pop()
        node = file.nodes[ref]
        if ref in seen:
            continue
        seen.add(ref)
        if type(node) is n.Call:
            found += [origin for origin in evidence(world, file, ref) if _is_library_decorator(world, origin)]
            pending += [each for each in node.arguments if isinstance(file.nodes[each], (n.Call, n.Binding))]
        elif type(node) is n.FunctionDef and _returns_a_decorated_argument(file, node.scope):
            found += world.ask(_returned, file, node.scope)
        elif isinstance(node, (n.Binding, n.Merge, n.Loop)):
            pending += n.operands(node)
    return tuple(found)


def _returns_a_decorated_argument(file: File, number: int) -> bool:
    """Inside a decorator with options, the inner function takes just the function."""
    scope = file.scopes[number]
    return len(scope.parameters) == 1 and not scope.decorators and not file.scopes[scope.parent].decorators


def _is_library_decorator(world: Resolver, origin: Origin) -> bool:
    owner = owner_of(world, origin)
    return owner.library not in (LOCAL, PYTHON, UNKNOWN, "typing")
