"""Calls of a method's name whose receiver comes in through a parameter, and so takes a search of its own."""

from typing import NamedTuple

from provenance_audit.index import model as m
from provenance_audit.index import nodes as n
from provenance_audit.resolve.callers import search
from provenance_audit.resolve.callers.search import Site
from provenance_audit.resolve.core import values as v
from provenance_audit.resolve.core.checkpoints import checkpoint
from provenance_audit.resolve.core.files import File
from provenance_audit.resolve.core.frame import Frame
from provenance_audit.resolve.core.origins import values_of
from provenance_audit.resolve.core.world import World
from provenance_audit.resolve.types import classes

_MAX_DOUBTFUL = 12


class Doubts(NamedTuple):
    """What a search by name leaves open about a method's callers."""

    sites: tuple[Site, ...] = ()  # calls of its name on objects that only a search for callers can tell
    is_cut: bool = False


def doubts(world: World, function: v.Function, with_tests: bool) -> Doubts:
    scope = function.scope
    if function.file.scopes[scope.parent].kind != m.CLASS_SCOPE or not scope.name:
        return Doubts()
    return world.ask(_doubts, function, with_tests) or Doubts()


@checkpoint
def _doubts(world: World, method: v.Function, with_tests: bool) -> Doubts:
    def read() -> Doubts:
        name = method.scope.name
        _, below, homes = search.family(world, method, with_tests)
        if name in ("__init__", "__new__", "__call__"):
            return Doubts((), len(below) > classes.MAX_SUBCLASSES)
        files, is_cut = search.files_calling(world, method, with_tests)
        found = search.unresolved_calls(world, method, files, v.TOO_FAR)
        if search.is_distinctive(world, name, homes):
            taken = search.unresolved_calls(world, method, files, None)
            found = [site for site in found if site not in taken]
        return Doubts(tuple(found[:_MAX_DOUBTFUL]), is_cut or len(found) > _MAX_DOUBTFUL)

    return world.memo.without_callers(read)


def confirmed(world: World, method: v.Function, doubtful: tuple[Site, ...]) -> Doubts:
    """Those that do run the method."""
    wanted = search.overridden(search.family(world, method, False)[0], method.scope.name)
    found, is_cut = [], False
    for site in doubtful:
        callees = world.ask(_callees, site.file, site.call)
        runs = [run.function for each in callees if (run := search.function_run_by(world, each))]
        if any([(each.file, each.number) in wanted for each in runs]):
            found.append(site)
        else:
            is_cut |= v.TOO_FAR in callees
    return Doubts(tuple(found), is_cut)


def _callees(world: World, file: File, call: n.Ref) -> v.Values:
    return world.memo.briefly(lambda: values_of(Frame(world, file).evaluate(file.call(call).callee)))
