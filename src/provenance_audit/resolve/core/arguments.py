"""The arguments of a call. None is evaluated until it is needed."""

from collections.abc import Callable

from provenance_audit.index import nodes as n
from provenance_audit.resolve.core import values as v
from provenance_audit.resolve.core.frame import Frame
from provenance_audit.resolve.core.origins import Origins, plain, values_of
from provenance_audit.resolve.core.world import World

# A node of the caller's frame, origins that are already known, or the way to get them.
Argument = int | Origins | Callable[[], Origins]


class Arguments:
    __slots__ = ("frame", "keywords", "positional", "ref", "world")

    def __init__(
        self,
        world: World,
        positional: tuple[Argument, ...],
        keywords: tuple[tuple[str, int], ...] = (),
        frame: Frame | None = None,
        ref: int = n.ABSENT,
    ) -> None:
        self.world = world
        self.positional = positional
        self.keywords = keywords
        self.frame = frame
        self.ref = ref  # the call, if the source has one

    @classmethod
    def of(cls, frame: Frame, ref: int) -> "Arguments":
        node = frame.file.call(ref)
        return cls(frame.world, node.arguments, node.keywords, frame, ref)

    def after(self, *leading: v.Value) -> "Arguments":
        return self.replacing((*[plain([value]) for value in leading], *self.positional))

    def replacing(self, positional: tuple[Argument, ...]) -> "Arguments":
        return Arguments(self.world, positional, self.keywords, self.frame, self.ref)

    def origins(self, argument: Argument) -> Origins:
        if isinstance(argument, int):
            return self.frame.evaluate(argument) if self.frame else ()
        return argument if isinstance(argument, tuple) else argument()

    def at(self, position: int, keyword: str = "") -> Origins:
        if position < len(self.positional):
            return self.origins(self.positional[position])
        return self.named(keyword) if keyword else ()

    def named(self, keyword: str) -> Origins:
        for name, ref in self.keywords:
            if name == keyword:
                return self.origins(ref)
        return ()

    def text(self, position: int, keyword: str = "") -> list[str]:
        """The constant strings that an argument can be; none unless all its values are such."""
        values = values_of(self.at(position, keyword))
        found = [
            each.value for each in values if isinstance(each, v.Constant) and isinstance(each.value, str)
        ]
        return found if len(found) == len(values) else []

    def starred(self, argument: Argument) -> int:
        """The iterable of `*argument`, or nothing."""
        if isinstance(argument, int) and self.frame and type(node := self.frame.nodes[argument]) is n.Star:
            return node.value
        return n.ABSENT
