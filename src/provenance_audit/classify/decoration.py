"""Which libraries decorate a project's function or class."""

from provenance_audit.classify.facts import LOCAL, PYTHON, UNKNOWN
from provenance_audit.classify.owners import owner_of
from provenance_audit.index import nodes as n
from provenance_audit.resolve import values as v
from provenance_audit.resolve.files import File
from provenance_audit.resolve.frame import Frame
from provenance_audit.resolve.origins import Origin, Origins
from provenance_audit.resolve.world import World


def decorated_by(world: World, definition: v.Class | v.Function) -> list[str]:
    found = [
        origins for ref in definition.scope.decorators for origins in evidence(world, definition.file, ref)
    ]
    return sorted({owner_of(world, origin).library for origin in found} - {LOCAL, PYTHON, UNKNOWN})


def evidence(world: World, file: File, ref: int) -> Origins:
    """The decorator, or for one of the project's own, the library decorators whose result it returns."""
    return world.ask(_evidence, file, ref)


def _evidence(world: World, file: File, ref: int) -> Origins:
    while file.nodes[ref][0] == n.CALL:
        ref = file.nodes[ref][1]
    found: list[Origin] = []
    for origin in Frame(world, file).evaluate(ref):
        if isinstance(origin[0], v.Decorated):
            # `@group.command()`, where a library made `group`.
            maker = origin[0].function
            found += [each for at in maker.scope.decorators for each in evidence(world, maker.file, at)]
            continue
        function = origin[0].function if isinstance(origin[0], v.Method) else origin[0]
        is_own = isinstance(function, v.Function) and function.file.in_project
        inner = (
            world.ask(_returned, function.file, function.number)
            if is_own and isinstance(function, v.Function)
            else ()
        )
        found += inner or [origin]
    return tuple(found)


def _returned(world: World, file: File, number: int) -> Origins:
    found: list[Origin] = []
    world.note_body(file, number)
    pending, seen = list(file.scopes[number].returns), set()
    while pending:
        ref = pending.pop()
        node = file.nodes[ref]
        if ref in seen:
            continue
        seen.add(ref)
        if node[0] == n.CALL:
            found += [origin for origin in evidence(world, file, ref) if _is_library_decorator(world, origin)]
            pending += [each for each in node[2] if file.nodes[each][0] in (n.CALL, n.BINDING)]
        elif node[0] == n.FUNCTION and _returns_a_decorated_argument(file, node[1]):
            found += world.ask(_returned, file, node[1])
        elif node[0] in (n.BINDING, n.MERGE, n.LOOP):
            pending += n.operands(node)
    return tuple(found)


def _returns_a_decorated_argument(file: File, number: int) -> bool:
    """Inside a decorator with options, the inner function takes just the function."""
    scope = file.scopes[number]
    return len(scope.parameters) == 1 and not scope.decorators and not file.scopes[scope.parent].decorators


def _is_library_decorator(world: World, origin: Origin) -> bool:
    owner = owner_of(world, origin)
    return owner.library not in (LOCAL, PYTHON, UNKNOWN, "typing")
