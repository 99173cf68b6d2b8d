"""One file's nodes, as one query sees them."""

from collections.abc import Callable

from provenance_audit.index import nodes as n
from provenance_audit.resolve.core import values as v
from provenance_audit.resolve.core.files import File
from provenance_audit.resolve.core.memo import NO_CALLERS
from provenance_audit.resolve.core.origins import PARAMETER, Origin, Origins
from provenance_audit.resolve.core.trails import Through, Trail
from provenance_audit.resolve.core.world import World

_MAX_NODES_SEARCHED = 300


class Frame:
    __slots__ = (
        "_cheap",
        "_next_round",
        "context",
        "file",
        "in_loop",
        "known",
        "needs",
        "nodes",
        "probing",
        "world",
    )

    def __init__(self, world: World, file: File, context: v.Context | None = None, probing: int = -1) -> None:
        self.world = world
        self.file = file
        self.nodes = file.nodes
        self.context = context  # a parameter that it does not bind takes all its callers' arguments
        # The scope whose unbound parameters are only noted in `needs`, for its caller to fill in.
        self.probing = probing
        self.needs: set[int] = set()
        self.known: dict[int, Origins] = {}
        self.in_loop = False
        self._next_round: Frame | None = None
        self._cheap: Frame | None = None
        world.note(file)

    def evaluate(self, ref: int) -> Origins:
        origins = self.known.get(ref)
        if origins is None:
            node = self.nodes[ref]
            # A closure can refer to what is being worked out from it.
            self.known[ref] = ()
            origins = self.known[ref] = self.world.rules[type(node)](self, ref, node)
        return origins

    def next_round(self) -> "Frame":
        if self._next_round is None:
            self._next_round = Frame(self.world, self.file, self.context, self.probing)
            self._next_round.needs, self._next_round.in_loop = self.needs, True
        return self._next_round

    def cheap(self) -> "Frame":
        """For `Memo.cheaply`, whose answers must not mix with this frame's."""
        if self.world.memo.level <= NO_CALLERS:
            return self
        self._cheap = self._cheap or Frame(self.world, self.file)
        return self._cheap

    def step(self, ref: int, trail: Trail) -> Trail:
        """Evidence is kept for the project's own code."""
        return Through(self.file, ref, trail) if self.file.in_project else None

    def enter(self, scope: int, refs: tuple[int, ...], given: Callable[[int], Origins | None]) -> None:
        """Read these nodes of a function with one call's arguments, and with their evidence."""
        for ref, node in self.world.fact(_parameters_behind, self.file, refs):
            if (
                node.scope == scope
                and not self.file.parameter(ref).annotation
                and (found := given(node.position))
            ):
                self.known[ref] = tuple(
                    [Origin(o.value, o.route | PARAMETER, o.dotted, self.step(ref, o.trail)) for o in found]
                )

    def context_for(self, refs: tuple[int, ...]) -> v.Context | None:
        """What a closure or a container must remember, to evaluate these nodes later."""
        if self.context is None:
            return None
        used = self.world.fact(_parameters_behind, self.file, refs)
        for ref, node in used:
            if node.scope == self.probing:
                self.evaluate(ref)
        context = self.context
        if not used or context.depth >= v.MAX_DEPTH:
            return None
        # With no more than it needs, so that calls that differ in other arguments share it.
        wanted = {node.position for _, node in used if node.scope == context.scope}
        return self.world.context(
            context.scope, {at: values for at, values in context.arguments if at in wanted}, context.outer
        )


def _parameters_behind(file: File, refs: tuple[int, ...]) -> tuple[tuple[n.Ref, n.ParameterValue], ...]:
    found, pending, seen = [], list(refs), set(refs)
    while pending and len(seen) < _MAX_NODES_SEARCHED:
        ref = pending.pop()
        node = file.nodes[ref]
        if type(node) is n.ParameterValue:
            found.append((ref, node))
        sources = file.scopes[node.scope].captured if type(node) is n.FunctionDef else n.operands(node)
        pending += [source for source in sources if source not in seen]
        seen.update(sources)
    return tuple(found)
