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
            elif isinstance(value, v.Class) and classes.derives_from(world, value, "builtins.classmethod"):
                found |= CLASS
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


def wrappers(world: World, function: v.Function) -> tuple[v.Values, ...]:
    """What each decorator, from the innermost on, puts in the function's place of the project's own code."""
    return world.ask(_wrappers, function.file, function.number) if function.scope.decorators else ()


def _wrappers(world: World, file: File, number: int) -> tuple[v.Values, ...]:
    def apply() -> tuple[v.Values, ...]:
        frame, layers = Frame(world, file), []
        held: v.Values = (world.make(v.Function, file, number, None),)
        for ref in reversed(file.scopes[number].decorators):
            written = frame.nodes[ref]
            makers = values_of(frame.evaluate(written.callee if type(written) is n.Call else ref))
            own = [*frame.evaluate(ref)] if any(map(is_own_code, makers)) else []
            for maker in makers if own and type(written) is n.Call else ():
                if isinstance(maker, v.Function) and maker.scope.annotation:
                    own += plain(returned_functions(world, maker))
            made = _made_by(world, tuple(own), held)
            layers.append(tuple([each for each in made if each not in held and _runs(world, each)]))
            held = layers[-1] or held
        return tuple(layers)

    return world.memo.cheaply(apply)


def _made_by(world: World, decorators: Origins, held: v.Values) -> v.Values:
    """A decorator that is declared to keep the signature still returns a wrapper, which its body shows."""
    found = list(values_of(world.call_with(decorators, held)))
    for each in values_of(decorators):
        function = each.function if isinstance(each, v.Method) else each
        if isinstance(function, v.Function) and function.file.in_project and function.scope.annotation:
            found += returned_functions(world, function)
    return tuple(dict.fromkeys(found))


def returned_functions(world: World, function: v.Function) -> list[v.Function]:
    """The inner functions that it returns, also as `cast(F, wrapper)` or `wraps(f)(wrapper)`."""
    world.note_body(function.file, function.number)
    file, found = function.file, []
    pending = list(function.scope.returns)
    for ref in pending:
        node = file.nodes[ref]
        if type(node) is n.FunctionDef and file.scopes[node.scope].parent == function.number:
            found.append(world.make(v.Function, file, node.scope, None))
        elif isinstance(node, (n.Call, n.Binding, n.Merge)):
            sources = node.arguments if type(node) is n.Call else n.operands(node)
            pending += [each for each in sources if each not in pending]
    return found


def is_own(frame: Frame, decorator: n.Ref) -> bool:
    """The project defines the decorator, or the function that makes it."""
    written = frame.nodes[decorator]
    return any(
        [
            is_own_code(o.value)
            for o in frame.evaluate(written.callee if type(written) is n.Call else decorator)
        ]
    )


def is_own_code(value: v.Value) -> bool:
    """A function, a method, a class or an instance that the project defines."""
    inner = value.function if isinstance(value, v.Method) else v.holder_class(value)
    if isinstance(inner, v.Partial):
        return is_own_code(inner.target)
    return isinstance(inner, (v.Function, v.Class)) and inner.file.in_project


def _runs(world: World, value: v.Value) -> bool:
    return is_own_code(value) and (not isinstance(value, v.Instance) or classes.has(world, value, "__call__"))


def wrapped(frame: Frame, ref: int, node: n.Wrapped) -> Origins:
    """A library's decorator is taken to leave the definition as it is."""
    found = frame.evaluate(node.definition)
    function = found[0].value
    layers = wrappers(frame.world, function)[: node.layers] if isinstance(function, v.Function) else ()
    return plain(next(filter(None, reversed(layers)), ())) or found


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
