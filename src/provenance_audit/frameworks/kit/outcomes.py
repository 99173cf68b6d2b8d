"""What a function of the project gives when a framework calls it."""

from __future__ import annotations

from provenance_audit.index import KEYWORDS, VARIADIC
from provenance_audit.index import model as m
from provenance_audit.resolve import (
    Arguments,
    Frame,
    Origin,
    Origins,
    Resolver,
    distinct,
    plain,
)
from provenance_audit.resolve import values as v

_PACKED = (VARIADIC, KEYWORDS)


def outcome(world: Resolver, callees: Origins) -> Origins:
    """What functions return, awaited, when the framework calls them."""
    found: list[Origin] = []
    for callee in callees:
        run = world.function_run_by(callee.value)
        is_own = run is not None and run.function.file.in_project
        arguments = Arguments(world, ())
        if run and is_own:
            # Each parameter is passed to itself, so that it holds what it would from any caller.
            own = [each for each in run.function.scope.parameters[run.leading :] if each.kind not in _PACKED]
            positional = tuple([each.node for each in own if each.kind <= m.POSITIONAL])
            keywords = tuple([(each.name, each.node) for each in own if each.kind > m.POSITIONAL])
            arguments = Arguments(world, positional, keywords, Frame(world, run.function.file))
        for origin in world.invoke((callee,), arguments):
            is_pending = isinstance(origin.value, v.Instance) and origin.value.cls.name == "typing.Coroutine"
            found += world.awaited((origin,)) if is_pending else (origin,)
    return distinct(found)


def provided(world: Resolver, callees: Origins) -> Origins:
    """The outcome of functions that may also yield their value once."""
    found: list[Origin] = []
    for callee in callees:
        run = world.function_run_by(callee.value)
        result = outcome(world, (callee,))
        if run:
            world.note_body(run.function.file, run.function.number)
        if run and run.function.scope.yields:
            inside = [one for each in result for one in _entered(each)]
            result = tuple(inside) or world.iterate(result, run.function.scope.is_async)
        found += result
    return distinct(found)


def _entered(origin: Origin) -> Origins:
    """What a function under `contextmanager` yields."""
    value = origin.value
    if isinstance(value, v.Instance) and value.cls.file.module == "contextlib" and value.arguments:
        return plain(value.arguments[0], 0, origin.trail)
    return ()
