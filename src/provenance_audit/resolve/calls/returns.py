"""What a function returns to one caller: by its annotation, else by its body."""

from __future__ import annotations

from provenance_audit.index import model as m
from provenance_audit.resolve.attributes import fields
from provenance_audit.resolve.calls import bodies, wrapping
from provenance_audit.resolve.core import values as v
from provenance_audit.resolve.core.arguments import Arguments
from provenance_audit.resolve.core.files import INSTALLED, File
from provenance_audit.resolve.core.origins import (
    Origin,
    Origins,
    cut_if,
    distinct,
    is_assumed,
    is_known,
    known_or_none,
    library_of,
    plain,
    values_of,
)
from provenance_audit.resolve.core.trails import ReturnedBy, then
from provenance_audit.resolve.core.world import World
from provenance_audit.resolve.expressions import filling, taking
from provenance_audit.resolve.signatures import decorators, overloads, placement
from provenance_audit.resolve.types import classes, generics, hints, settling, templates

_MAX_OVERRIDES = 12
_MAX_SOLVED = 4


def returned(world: World, callee: v.Function | v.Method, arguments: Arguments) -> Origins:
    found = _returned(world, callee, arguments)
    function = callee.function if isinstance(callee, v.Method) else callee
    if function.scope.decorators and function.file.in_project:
        found = wrapping.wrapped_result(world, function, found)
    if not isinstance(callee, v.Method) or not function.file.in_project:
        return found
    if values_of(found) in ((), (v.NONE,)):
        # A method that returns nothing of its own is there to be overridden.
        return known_or_none(_from_overrides(world, callee, arguments)) or found
    if function.scope.annotation or type(callee.holder) is not v.Instance:
        return found
    if all([library_of(each) == "builtins" or each is v.NONE for each in values_of(found)]):
        # Where a method gives text or a list, so do its overrides.
        return found
    others = _from_overrides(world, callee, arguments)
    return distinct([*found, *others]) if others else found


def _returned(world: World, callee: v.Function | v.Method, arguments: Arguments) -> Origins:
    function, method = (callee.function, callee) if isinstance(callee, v.Method) else (callee, None)
    if method and method.first is not None:
        arguments = arguments.after(method.first)
    options = overloads.reachable(world, function, arguments) if function.scope.previous else (function,)
    if len(options) == 1:
        found = _result(world, options[0], arguments, method)
    elif len(options) > _MAX_SOLVED:
        # The arguments are too vague to choose by, so they would fill no type variable either.
        found = world.ask(_any_of, options, method.holder if method else v.ANY)
    else:
        found = distinct([origin for each in options for origin in _result(world, each, arguments, method)])
    return _as_called(world, function, found)


def _any_of(world: World, options: tuple[v.Function, ...], holder: v.Value) -> Origins:
    stated = [value for each in options for value in hints.declared(world, each.file, each.scope.annotation)]
    own = world.instance(holder) if isinstance(holder, v.Class) else holder
    bare = [
        own if each is v.SELF else each.cls.plain if type(each) is v.Instance and each.generic else each
        for each in stated
    ]
    return distinct(list(plain(hints.erased(world, tuple(dict.fromkeys(bare))))))


def _from_overrides(world: World, method: v.Method, arguments: Arguments) -> Origins:
    others = overrides(world, method)
    found = [origin for each in others[:_MAX_OVERRIDES] for origin in _returned(world, each, arguments)]
    return distinct([*[o for o in found if o.value is not v.NONE], *cut_if(len(others) > _MAX_OVERRIDES)])


def overrides(world: World, method: v.Method) -> tuple[v.Method, ...]:
    """What runs instead, where the object is of one of the project's subclasses."""
    is_open = type(method.holder) is v.Instance or isinstance(method.holder, v.Class)
    # What is built from a `type[Base]` that is abstract can only be of a subclass.
    return world.ask(_overrides, method) if is_open or _is_abstract(world, method) else ()


def _is_abstract(world: World, method: v.Method) -> bool:
    return bool(decorators.traits(world, method.function) & decorators.ABSTRACT) or (
        isinstance(method.holder, v.Instance) and classes.is_protocol(world, method.holder.cls)
    )


def _overrides(world: World, method: v.Method) -> tuple[v.Method, ...]:
    name, holder = method.function.scope.name, method.holder
    own = v.holder_class(holder)
    if not isinstance(own, v.Class):
        return ()
    definers = [
        each for each in classes.order(world, own) if isinstance(each, v.Class) and name in each.scope.names
    ]
    if definers[:1] != [method.owner]:
        return ()  # It was reached through `super()`.
    found: list[v.Value] = []
    for cls in [each for each in classes.subclasses(world, own) if name in each.scope.names]:
        found += values_of(fields.lookup(world, cls if holder is own else cls.plain, (cls,), name))
    return tuple([each for each in found if isinstance(each, v.Method)])


def _as_called(world: World, function: v.Function, found: Origins) -> Origins:
    """A call of a coroutine function or of a context manager gives a wrapper around the result."""
    scope = function.scope
    if not scope.decorators and not scope.is_async:
        return found
    traits = decorators.traits(world, function)
    trail = found[0].trail if found else None
    if traits & (decorators.CONTEXT | decorators.ASYNC_CONTEXT):
        is_async = bool(traits & decorators.ASYNC_CONTEXT)
        items = taking.iterate(world, found, is_async)
        wrapper = f"contextlib._{'Async' * is_async}GeneratorContextManager"
        return plain([world.instance(wrapper, values_of(items))], 0, items[0].trail if items else None)
    if scope.is_async:
        world.note_body(function.file, function.number)
    if scope.is_async and not scope.yields:
        return plain([world.instance("typing.Coroutine", (v.ANY,), (v.ANY,), values_of(found))], 0, trail)
    return found


def _result(world: World, function: v.Function, arguments: Arguments, method: v.Method | None) -> Origins:
    file, annotation = function.file, function.scope.annotation
    template = hints.declared(world, file, annotation) if annotation else ()
    stated = template
    if any([each.generic for each in template]):
        match = placement.Match(function.scope.parameters, arguments)
        stated = templates.substitute(world, template, solver(world, function, match, method))
    if not file.in_project:
        if annotation:
            is_called_by_name = not function.scope.name.startswith("__") and not function.scope.decorators
            if any([type(each) is v.Signature for each in template]):
                stated = tuple([_made_by(world, file, each) for each in stated])
            return plain([v.RETURNS_ANY] if template == (v.ANY,) and is_called_by_name else stated)
        found = () if file.is_stub else bodies.result(world, function, arguments)
        return _or_assumed(world, function, found)
    trail = ReturnedBy(file, function.number)
    if annotation and (settling.is_concrete(world, stated) or stated in ((), (v.NONE,))):
        if any(map(filling.has_open_items, stated)):
            found = bodies.result(world, function, arguments)
            if found and all(
                [o.value in stated or settling.is_refinement(world, o.value, stated) for o in found]
            ):
                return tuple(
                    [
                        Origin(origin.value, origin.route, origin.dotted, then(trail, origin.trail))
                        for origin in found
                    ]
                )
        return plain(stated, 0, trail)
    found = tuple(
        [
            Origin(origin.value, origin.route, origin.dotted, then(trail, origin.trail))
            for origin in bodies.result(world, function, arguments)
        ]
    )
    return settling.beside_annotation(world, found, stated, 0, trail) if annotation else found


def _made_by(world: World, file: File, value: v.Value) -> v.Value:
    """A `Callable` that a library returns, such as a decorator, is assumed to be the library's."""
    is_callable = isinstance(value, v.Signature) and file.module != "builtins"
    return (
        world.make(v.Signature, value.parameters, value.returns, file.library)
        if is_callable and isinstance(value, v.Signature)
        else value
    )


def _or_assumed(world: World, function: v.Function, found: Origins) -> Origins:
    if function.file.place != INSTALLED:
        return found or plain([v.ANY])
    values = values_of(found)
    if any([is_known(value) and not is_assumed(value) for value in values]):
        return plain([value for value in values if not is_assumed(value)])
    if values == (v.NONE,) or v.DYNAMIC in values:
        return plain([value for value in values if not is_assumed(value)])
    return plain([world.assumed(function.file.library)])


def solver(
    world: World, function: v.Function, match: placement.Match, method: v.Method | None
) -> templates.Lookup:
    """What each type variable of a function's annotations stands for in one call."""
    solved: dict[v.Variable, v.Values] = {}

    def lookup(variable: v.Variable) -> v.Values:
        if variable not in solved:
            own = generics.for_receiver(world, method.holder, method.owner)(variable) if method else ()
            if variable is v.SELF and function.scope.name == "__new__":
                # `object.__new__(cls)` makes an instance of the class that it is given.
                own = tuple(filter(is_known, from_arguments(world, function, match, variable))) or own
            found = own or from_arguments(world, function, match, variable)
            solved[variable] = (
                found if any(map(is_known, found)) or v.NONE in found else hints.unsolved(world, variable)
            )
        return solved[variable]

    return lookup


def from_arguments(
    world: World, function: v.Function, match: placement.Match, variable: v.Variable
) -> v.Values:
    if variable is v.SELF:
        first = values_of(match.origins(0) or ()) if match.parameters else ()
        return tuple([world.instance(each) if isinstance(each, v.Class) else each for each in first])
    found: list[v.Value] = []
    for position, parameter in enumerate(function.scope.parameters):
        template = hints.declared(world, function.file, parameter.annotation) if parameter.annotation else ()
        if variable in templates.variables_in(template):
            actual = values_of(match.origins(position) or ())
            if parameter.kind in (m.VARIADIC, m.KEYWORDS):
                packed = [
                    each.arguments[-1] for each in actual if isinstance(each, v.Instance) and each.arguments
                ]
                actual = tuple([each for group in packed for each in group])
            found += generics.solve(world, variable, template, actual)
    return tuple(dict.fromkeys(found))
