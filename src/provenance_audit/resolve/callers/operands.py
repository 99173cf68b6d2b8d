"""The arguments that the language passes: to a special method for an operator, and to a property's setter."""

from provenance_audit.index import CLASS_SCOPE, OPERATORS, Operation
from provenance_audit.index import nodes as n
from provenance_audit.resolve.core import values as v
from provenance_audit.resolve.core.checkpoints import checkpoint
from provenance_audit.resolve.core.files import File
from provenance_audit.resolve.core.frame import Frame
from provenance_audit.resolve.core.origins import Origin, Origins, cut_if, distinct, values_of
from provenance_audit.resolve.core.world import World
from provenance_audit.resolve.types import classes

_ARITHMETIC = (
    *("add", "sub", "mul", "truediv", "floordiv", "mod", "pow", "matmul"),
    *("or", "and", "xor", "lshift", "rshift"),
)
# For each operator, the method that its right side is asked for.
REFLECTED = {"lt": "gt", "gt": "lt", "le": "ge", "ge": "le", "eq": "eq", "ne": "ne"}
REFLECTED |= {prefix + name: f"r{name}" for name in _ARITHMETIC for prefix in ("", "i")}
_WITH_ARGUMENTS = frozenset({*REFLECTED, *REFLECTED.values(), "getitem", "setitem", "delitem", "contains"})
_MAX_FILES = 12
_MAX_PLACES = 40


def passed(world: World, method: v.Function, position: int, with_tests: bool) -> Origins:
    file, scope = method.file, method.scope
    if file.scopes[scope.parent].kind != CLASS_SCOPE or position not in (1, 2):
        return ()
    is_special = scope.name.startswith("__") and scope.name.strip("_") in _WITH_ARGUMENTS
    if not is_special and not _is_setter(method):
        return ()
    places, is_cut = world.ask(_places, method, with_tests) or ((), False)
    found: list[Origin] = []
    for source, arguments in places:
        found += Frame(world, source).evaluate(arguments[position - 1])
    return distinct([*found, *cut_if(is_cut)])


def _is_setter(method: v.Function) -> bool:
    nodes = [method.file.nodes[ref] for ref in method.scope.decorators]
    return any([type(node) is n.Attribute and node.name == "setter" for node in nodes])


_Place = tuple[File, tuple[n.Ref, n.Ref]]


@checkpoint
def _places(world: World, method: v.Function, with_tests: bool) -> tuple[tuple[_Place, ...], bool]:
    """Any file may hold an operator, so only those are searched that know of the class or store the name."""
    cls: v.Class = world.make(v.Class, method.file, method.scope.parent)

    def search() -> tuple[tuple[_Place, ...], bool]:
        family = (cls, *classes.subclasses(world, cls, with_tests))
        users = (
            world.files_with("stored", method.scope.name)
            if _is_setter(method)
            else [
                *[file for each in family for file in world.files_with("mentioned", each.scope.name)],
                *world.files_with("imported", method.file.module),
            ]
        )
        listed = dict.fromkeys([*[each.file for each in family], *users])
        files = [file for file in listed if with_tests or not file.is_test]
        name = method.scope.name.strip("_")
        operators = ["setattr"] if _is_setter(method) else [name, f"i{name}"]
        operators += [each for each, reflected in REFLECTED.items() if reflected == name]
        found = []
        for file in files[:_MAX_FILES]:
            for operator in operators:
                world.note(file, OPERATORS + operator)
            frame = Frame(world, file)
            for operation in file.index.operations:
                for receiver, arguments in _as_calls(file, operation, method):
                    held = [v.holder_class(each) for each in values_of(frame.evaluate(receiver))]
                    if any(
                        [isinstance(each, v.Class) and cls in classes.order(world, each) for each in held]
                    ):
                        found.append((file, arguments))
        found = list(dict.fromkeys(found))
        return tuple(found[:_MAX_PLACES]), len(files) > _MAX_FILES or len(found) > _MAX_PLACES

    return world.memo.without_callers(search)


def _as_calls(
    file: File, operation: Operation, method: v.Function
) -> list[tuple[n.Ref, tuple[n.Ref, n.Ref]]]:
    """The receiver and the arguments, if the operation can run a method of this name."""
    if operation.method == "setattr":
        target = n.expect(n.Attribute, file.nodes[operation.subject])
        return [(target.value, (operation.stored, n.ABSENT))] if target.name == method.scope.name else []
    name = method.scope.name.strip("_") if method.scope.name.startswith("__") else ""
    found = []
    if name and operation.method in (name, f"i{name}"):
        found.append((operation.subject, (operation.other, operation.stored)))
    if REFLECTED.get(operation.method) == name:
        found.append((operation.other, (operation.subject, n.ABSENT)))
    return found
