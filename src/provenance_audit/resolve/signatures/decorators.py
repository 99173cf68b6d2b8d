"""What decorators make of a function."""

from provenance_audit.index import nodes as n
from provenance_audit.resolve.core import values as v
from provenance_audit.resolve.core.files import File
from provenance_audit.resolve.core.frame import Frame
from provenance_audit.resolve.core.origins import Origins, any_known, plain, values_of
from provenance_audit.resolve.core.world import World
from provenance_audit.resolve.types import classes

STATIC, CLASS, PROPERTY, CONTEXT, ASYNC_CONTEXT, OVERLOAD, ABSTRACT = (1 << bit for bit in range(7))

_TRAITS = {
    "builtins.staticmethod": STATIC,
    "builtins.classmethod": CLASS,
    "contextlib.contextmanager": CONTEXT,
    "contextlib.asynccontextmanager": ASYNC_CONTEXT,
    "typing.overload": OVERLOAD,
    "abc.abstractmethod": ABSTRACT,
    "abc.abstractclassmethod": CLASS | ABSTRACT,
    "abc.abstractstaticmethod": STATIC | ABSTRACT,
}
_IMPLICIT = {"__new__": STATIC, "__init_subclass__": CLASS, "__class_getitem__": CLASS}


def traits(world: World, function: v.Function) -> int:
    implicit = _IMPLICIT.get(function.scope.name, 0)
    if not function.scope.decorators:
        return implicit
    return implicit | (world.ask(_traits, function.file, function.number) or 0)


def _traits(world: World, file: File, number: int) -> int:
    frame, found = Frame(world, file), 0
    in_class = bool(file.scopes[file.scopes[number].parent].name)
    for ref in file.scopes[number].decorators:
        node = frame.nodes[ref]
        if type(node) is n.Attribute and node.name in ("getter", "setter"):
            found |= PROPERTY
            continue
        for value in values_of(frame.evaluate(node.callee if type(node) is n.Call else ref)):
            name = value.name if isinstance(value, (v.Class, v.Function, v.Opaque)) else ""
            if name in _TRAITS:
                found |= _TRAITS[name]
            elif in_class and _makes_property(world, value, name):
                found |= PROPERTY
    return found


def _makes_property(world: World, decorator: v.Value, name: str) -> bool:
    if name.lower().endswith("property"):
        return True
    if not isinstance(decorator, v.Class) or name.startswith("functools."):
        return False
    instance = world.instance(decorator)
    return classes.has(world, instance, "__get__") and not classes.has(world, instance, "__call__")


def applied(world: World, file: File, number: int, definition: v.Value) -> Origins:
    """What the name of a decorated function really holds."""
    frame = Frame(world, file)
    found = plain([definition])
    for ref in reversed(file.scopes[number].decorators):
        result = world.call_with(frame.evaluate(ref), values_of(found))
        found = result if any_known(result) else found
    return found


def deprecation(world: World, file: File, number: int) -> str | None:
    """The message of a PEP 702 `@deprecated`."""
    frame = Frame(world, file)
    for ref in file.scopes[number].decorators:
        node = frame.nodes[ref]
        if type(node) is not n.Call:
            continue
        for value in values_of(frame.evaluate(node.callee)):
            if isinstance(value, v.Class) and value.name.lstrip("_") in _DEPRECATED:
                message = frame.nodes[node.arguments[0]] if node.arguments else n.Untold()
                return str(message.value) if type(message) is n.Literal else ""
    return None


_DEPRECATED = frozenset({"warnings.deprecated", "typing_extensions.deprecated", "py_warnings.deprecated"})
