"""Which of the project's functions each function of a file runs, for rules that are `indirect`."""

from collections import Counter
from collections.abc import Iterator

from provenance_audit.classify.ownership.sites import Sites
from provenance_audit.classify.running.runs import How, Runs, functions_run_by
from provenance_audit.facts import LOCAL, Edge
from provenance_audit.index import EVERY_EDIT
from provenance_audit.locations import Span
from provenance_audit.resolve import PORT, File, Resolver
from provenance_audit.resolve import values as v


def edges_of(sites: Sites) -> Iterator[Edge]:
    world, file = sites.world, sites.file
    found = [
        (run.place, function, run.through)
        for run in Runs(sites).everywhere()
        # A callback's caller is not to blame for what others pass. They have edges of their own.
        if run.owner.defined_in == LOCAL and run.how is not How.PARAMETER and not run.origin.route & PORT
        for function in functions_run_by(world, run.origin.value)
    ]
    edges = (
        Edge(
            file.handle(place.scope),
            sites.span(place.start, place.end),
            sites.text(place.start, place.name_end),
            function.name,
            function.file.shown,
            _body(world, function),
            through.shown if through else "",
        )
        for place, function, through in found
    )
    return iter(dict.fromkeys(edges))


def _body(world: Resolver, function: v.Function) -> Span | None:
    """Where it stands, if its name does not tell it from other functions."""
    scope = function.scope
    if scope.name and scope.qualified not in world.fact(_repeated_names, function.file):
        return None
    world.note(function.file, EVERY_EDIT)
    return function.file.positions.span(scope.offset, scope.end)


def _repeated_names(file: File) -> frozenset[str]:
    """As a property's getter and setter have."""
    counts = Counter([scope.qualified for scope in file.scopes if scope.name])
    return frozenset([name for name, count in counts.items() if count > 1])
