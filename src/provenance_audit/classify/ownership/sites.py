"""One project file, or a section of it, while its places are traced."""

from collections.abc import Callable
from functools import cached_property
from typing import TypeVar

from provenance_audit.classify.ownership.attribution import ONE_LIBRARY, Attribution, attribution
from provenance_audit.classify.ownership.firmness import firmed
from provenance_audit.classify.ownership.guesses import guess
from provenance_audit.classify.ownership.wrappers import as_wrapper
from provenance_audit.classify.sections import Section, whole
from provenance_audit.facts import LOCAL
from provenance_audit.index import nodes as n
from provenance_audit.locations import Span
from provenance_audit.resolve import File, Frame, Origins, OutOfSteps, Resolver, plain
from provenance_audit.resolve import values as v

Result = TypeVar("Result")

_CUT_SHORT = plain([v.TOO_COSTLY])
# Past this many traces that run out, the rest of the file would take too long.
_MAX_CUTS = 3
_MAX_TEXT_BYTES = 4000


class Sites:
    def __init__(
        self, world: Resolver, file: File, section: Section | None = None, cuts: list[int] | None = None
    ) -> None:
        self._section = section
        self.world = world
        self.file = file
        self.frame = Frame(world, file)
        self.cuts = [] if cuts is None else cuts  # the file's offsets at which a trace ran out of steps
        self._attributions: dict[int, Attribution] = {}
        self._shared: dict[Origins, Attribution] = {}

    @property
    def section(self) -> Section:
        self._section = self._section or whole(self.file)
        return self._section

    def bounded(
        self, offset: int, otherwise: Result, work: Callable[..., Result], *arguments: object
    ) -> Result:
        if len(self.cuts) >= _MAX_CUTS:
            return otherwise
        memo = self.world.memo
        top, memo.steps = memo.current, 0
        try:
            return work(*arguments)
        except (OutOfSteps, RecursionError):
            memo.recover(top)
            self.frame = Frame(self.world, self.file)
            self.cuts.append(offset)
            return otherwise

    def origins(self, ref: int, offset: int) -> Origins:
        known = self.frame.known.get(ref)
        return known if known is not None else self.bounded(offset, _CUT_SHORT, self.frame.evaluate, ref)

    def callee(self, call: int) -> Attribution:
        """Who owns a call. Ask for all of a file's calls in order, as the audit does, to get its answers."""
        node = self.file.call(call)
        found = self._attributions.get(node.callee)
        if found is None:
            found = self.bounded(node.start, None, self._callee, node.callee) or attribution(
                self.world, _CUT_SHORT
            )
            self._attributions[node.callee] = found
        return found

    @cached_property
    def calls(self) -> list[tuple[int, Attribution]]:
        return [(call, self.callee(call)) for call in self.section.calls]

    def called(self, *names: str) -> list[n.Ref]:
        """The section's calls whose callee has one of these names."""
        found = [ref for name in names for ref in self.file.index.called.get(name, ())]
        return sorted(set(found).intersection(self.section.calls)) if found else []

    def _callee(self, ref: int) -> Attribution:
        origins = self.frame.evaluate(ref)
        # With no trail, as for a method of `self`, one verdict serves every function of the file.
        is_shared = len(origins) == 1 and origins[0].trail is None
        found = self._shared.get(origins) if is_shared else None
        if found is None:
            found = attribution(self.world, origins)
            found = as_wrapper(self.world, found) if found.owner.library == LOCAL else found
            if is_shared:
                self._shared[origins] = found
        if found.confidence >= ONE_LIBRARY:
            return found
        return firmed(self.world, self.file, ref, guess(self.world, self.frame, ref, found))

    def span(self, start: int, end: int) -> Span:
        return self.file.positions.span(start, end)

    def text(self, start: int, end: int) -> str:
        # Each call of a chain repeats all before it, which is quadratic in generated code.
        kept = max(start, end - _MAX_TEXT_BYTES)
        return "..." * (kept > start) + self.file.index.text[kept:end].decode("utf-8", "replace")

    def guard_at(self, offset: int) -> str:
        guards = [each.text for each in self.file.index.import_guards if each.start <= offset < each.end]
        return "type-checking" if "type-checking" in guards else next(reversed(guards), "")

    def first_of_chain(self, ref: int) -> int:
        """The innermost call of `a.b().c().d`, which all its parts share; 0 if there is none."""
        first, node = 0, self.file.nodes[ref]
        while isinstance(node, (n.Call, n.Attribute, n.Await, n.Subscript)):
            first = ref if type(node) is n.Call else first
            ref = node.callee if type(node) is n.Call else node.value
            node = self.file.nodes[ref]
        return first
