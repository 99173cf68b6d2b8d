"""What calling a class gives."""

from __future__ import annotations

from provenance_audit.index import KEYWORDS, VARIADIC
from provenance_audit.index import nodes as n
from provenance_audit.resolve.attributes import fields
from provenance_audit.resolve.calls import bodies, returns
from provenance_audit.resolve.core import values as v
from provenance_audit.resolve.core.arguments import Arguments
from provenance_audit.resolve.core.files import INSTALLED, File
from provenance_audit.resolve.core.frame import Frame
from provenance_audit.resolve.core.origins import any_known, is_known, values_of
from provenance_audit.resolve.core.world import World
from provenance_audit.resolve.expressions import filling, parameters
from provenance_audit.resolve.signatures import overloads, placement
from provenance_audit.resolve.types import classes, hints, settling, templates

_MAX_GIVEN_DEPTH = 2
_MAX_FORWARDS = 5


def construct(world: World, cls: v.Class, arguments: Arguments) -> v.Values:
    frame = arguments.frame
    if (
        frame
        and filling.is_collection(cls)
        and arguments.positional == frame.file.call(arguments.ref).arguments
    ):
        # Like a display, `list(x)` is looked into only if its items are asked for.
        place = (
            (frame.file, arguments.ref, frame.context_for((arguments.ref,)))
            if arguments.positional
            else (None, 0, None)
        )
        return (world.make(v.Container, cls, (), *place),)
    return solved_instances(world, cls, arguments)


def solved_instances(world: World, cls: v.Class, arguments: Arguments) -> v.Values:
    variables = classes.type_variables(world, cls)
    solved: tuple[v.Values, ...] = ()
    method, written = world.ask(constructor, cls) or None, arguments
    arguments = _with_receiver(world, cls, method, arguments) if method else arguments
    if method and (variables or (method.function.scope.name == "__new__" and method.function.file.is_stub)):
        function = overloads.reachable(world, method.function, arguments)[0]
        match = placement.Match(function.scope.parameters, arguments)
        if made := _declared_result(world, cls, function, match):
            return made
        solved = tuple([returns.from_arguments(world, function, match, each) for each in variables])
        solved = solved if any(solved) and v.deepest(solved) < v.MAX_DEPTH else ()
    if not cls.file.in_project:
        return (world.instance(cls, *solved),)
    is_own_new = method and method.function.scope.name == "__new__" and method.function.file.in_project
    if method and is_own_new and bodies.only_hands_on(world, method.function):
        # A factory in the guise of a class.
        others = tuple(
            [each for each in values_of(returns.returned(world, method, arguments)) if _is_third_party(each)]
        )
        if others:
            return others
    if method is None or not method.owner.file.in_project:
        return (world.make(v.Built, cls, solved, _given_fields(world, cls, written), None),)
    given = _given(world, method, arguments)
    return (world.make(v.Built, cls, solved, given, method.function if given else None),)


def named_tuple(world: World, made: v.MadeClass, arguments: Arguments) -> v.Value:
    is_spread = any([arguments.starred(each) for each in arguments.positional])
    given = [() if is_spread else values_of(arguments.at(at, name)) for at, name in enumerate(made.fields)]
    items = tuple([values or (v.UNTRACED,) for values in given])
    if v.deepest(items) >= v.MAX_DEPTH - 1:
        items = tuple([tuple([_simplified(world, each) for each in values]) for values in items])
    cls = world.stdlib_class("typing.NamedTuple")
    record: v.Value = world.make(v.Record, cls, world.record(items).arguments, items, made.fields)
    return record


def _with_receiver(world: World, cls: v.Class, method: v.Method, arguments: Arguments) -> Arguments:
    return arguments.after(cls if method.function.scope.name == "__new__" else world.instance(cls))


def constructor(world: World, cls: v.Class) -> v.Method | None:
    """The `__init__` that a call of the class runs, or else its `__new__`."""
    for owner in classes.order(world, cls)[:-1]:
        for name in ("__init__", "__new__"):
            if isinstance(owner, v.Class) and name in owner.scope.names:
                found = values_of(fields.lookup(world, world.instance(cls), (owner,), name))
                return next((each for each in found if isinstance(each, v.Method)), None)
    return None


def _declared_result(world: World, cls: v.Class, function: v.Function, match: placement.Match) -> v.Values:
    """A stub can state the instance, as the result of `__new__` or as the `self` of `__init__`."""
    scope = function.scope
    ref = (
        scope.annotation
        if scope.name == "__new__"
        else scope.parameters[0].annotation
        if scope.parameters
        else n.ABSENT
    )
    template = hints.declared(world, function.file, ref) if ref and function.file.is_stub else ()
    if not template or v.SELF in template or not all(map(is_known, template)):
        return ()
    if (function.file, scope.parent) != (cls.file, cls.number):
        return ()
    return templates.substitute(world, template, returns.solver(world, function, match, None))


def _given(world: World, method: v.Method, arguments: Arguments) -> v.Context | None:
    """The arguments that the constructor keeps as fields, which tell one instance from another.

    One that is left out, because it is costly to find, stands for what all the callers pass.
    """
    function = method.function
    if not function.file.in_project or function.scope.name != "__init__":
        return None
    positions = world.ask(_open_parameters, function)
    if not positions:
        return None
    frame = arguments.frame

    def read() -> dict[int, v.Values]:
        match = placement.Match(function.scope.parameters, arguments)
        passed = {
            at: values_of(parameters.argument_or_default(world, function, match, at)) for at in positions
        }
        return {
            at: tuple(dict.fromkeys([_simplified(world, value) for value in values]))
            for at, values in passed.items()
            if v.TOO_FAR not in values
        }

    if frame and frame.context is None:
        arguments = Arguments(world, arguments.positional, arguments.keywords, frame.cheap(), arguments.ref)
        given = world.memo.cheaply(read)
    else:
        given = read()
    return world.context(function.number, given, None) if given else None


def _given_fields(world: World, cls: v.Class, arguments: Arguments) -> v.Context | None:
    """A dataclass and its kin take their annotated names as arguments. These go by the name's node."""
    annotated = [
        (ref, node)
        for ref in cls.scope.names.values()
        if type(node := cls.file.nodes[ref]) is n.Binding and node.is_annotated
    ]
    # Inherited fields come first.
    has_positions = not any(
        [isinstance(each, v.Class) and each.file.in_project for each in classes.bases(world, cls)]
    )
    given = {}
    for at, (ref, field) in enumerate(annotated if arguments.positional or arguments.keywords else ()):
        if not settling.is_concrete(world, hints.declared(world, cls.file, field.declared)):
            passed = arguments.at(at, field.name) if has_positions else arguments.named(field.name)
            if any_known(passed):
                given[ref] = tuple(dict.fromkeys([_simplified(world, value) for value in values_of(passed)]))
    return world.context(cls.number, given, None) if given else None


def _open_parameters(world: World, function: v.Function) -> tuple[int, ...]:
    found = []
    world.note_body(function.file, function.number)
    for position in kept_parameters(function.file, function.number):
        annotation = function.scope.parameters[position].annotation
        declared = hints.declared(world, function.file, annotation) if annotation else ()
        # A library's class may be one of several, or have a stand-in, which makes the instance no wrapper.
        if not settling.is_concrete(world, declared) or any(map(_is_third_party, declared)):
            found.append(position)
    return tuple(found)


def _is_third_party(value: v.Value) -> bool:
    return isinstance(value, v.Opaque) or (
        isinstance(value, v.Instance) and value.cls.file.place == INSTALLED
    )


def given_to(world: World, built: v.Built, file: File, number: int) -> dict[int, v.Values]:
    """What one `__init__` of an instance was given, by its caller or through `super().__init__(...)`."""
    function, given = built.constructor, built.given
    for _ in range(_MAX_FORWARDS):
        if function is None or given is None:
            break
        if (function.file, function.number) == (file, number):
            return dict(given.arguments)
        frame = Frame(
            world, function.file, world.context(function.number, {**dict(given.arguments), 0: (built,)}, None)
        )
        world.note_body(function.file, function.number)
        forwards = _forwarding_calls(function.file, function.number)
        callees = values_of(frame.evaluate(frame.file.call(forwards[0]).callee)) if forwards else ()
        method = callees[0] if len(callees) == 1 else None
        if not isinstance(method, v.Method):
            break
        arguments = Arguments.of(frame, forwards[0]).after(*filter(None, [method.first]))
        function, given = method.function, _given(world, method, arguments)
    return {}


def _forwarding_calls(file: File, number: int) -> list[int]:
    return [call for call in file.index.called.get("__init__", ()) if file.call(call).scope == number]


def _simplified(world: World, value: v.Value) -> v.Value:
    if isinstance(value, v.Instance) and (value.depth >= _MAX_GIVEN_DEPTH or isinstance(value, v.Constant)):
        return world.instance(value.cls)
    return value if value.depth < _MAX_GIVEN_DEPTH else v.TOO_FAR


def kept_parameters(file: File, number: int) -> tuple[int, ...]:
    found: set[int] = set()
    stores = [ref for refs in file.scopes[file.scopes[number].parent].fields.values() for ref in refs]
    pending = [ref for ref in stores if file.binding(ref).scope == number]
    pending += [ref for call in _forwarding_calls(file, number) for ref in n.passed(file.call(call))]
    seen = set(pending)
    while pending:
        node = file.nodes[pending.pop()]
        if type(node) is n.ParameterValue and node.scope == number and node.position:
            if file.scopes[number].parameters[node.position].kind not in (VARIADIC, KEYWORDS):
                found.add(node.position)
        elif isinstance(node, (n.Binding, n.Merge, n.Either, n.Narrowed)):
            pending += [ref for ref in n.operands(node) if ref not in seen]
            seen.update(n.operands(node))
    return tuple(sorted(found))
