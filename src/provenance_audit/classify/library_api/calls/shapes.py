"""Binds the shape of a call to a list of parameters, as Python does."""

from collections.abc import Sequence
from typing import NamedTuple

from provenance_audit.classify.library_api.verdicts import ABSENT, PRESENT, Verdict
from provenance_audit.index import model as m
from provenance_audit.phrases import counted
from provenance_audit.resolve import Resolver
from provenance_audit.resolve import values as v
from provenance_audit.similar_names import nearest


class Shape(NamedTuple):
    positional: int
    keywords: tuple[str, ...] = ()
    more_positional: bool = False  # it has a `*x`
    more_keywords: bool = False


class Slot(NamedTuple):
    name: str
    kind: int
    is_required: bool


class Binding(NamedTuple):
    verdict: Verdict
    # What goes into `*args` and `**kwargs`.
    extra: int = 0
    extra_keywords: tuple[str, ...] = ()


def slots(world: Resolver, function: v.Function) -> tuple[Slot, ...]:
    return world.fact(_slots, function)


def _slots(function: v.Function) -> tuple[Slot, ...]:
    parameters = function.scope.parameters
    variadic = (m.VARIADIC, m.KEYWORDS)
    return tuple(
        [Slot(each.name, each.kind, not each.default and each.kind not in variadic) for each in parameters]
    )


def without_marks(slots: Sequence[Slot]) -> tuple[Slot, ...]:
    """As if there were no `/` and no `*`."""
    loose = (m.POSITIONAL_ONLY, m.KEYWORD_ONLY)
    return tuple([each._replace(kind=m.POSITIONAL) if each.kind in loose else each for each in slots])


def unknown_keyword(keyword: str, known: Sequence[str]) -> Verdict:
    near = nearest(keyword, known, cutoff=0.75) or ""
    return ABSENT._replace(fault=f"takes no argument `{keyword}`", keyword=keyword, nearest=near)


def too_many(given: int, surplus: int) -> Verdict:
    limit = counted(given - surplus, "positional argument")
    fault = f"takes at most {limit}, not {given}" if given > surplus else "takes arguments by name only"
    return ABSENT._replace(fault=fault, surplus=surplus)


def bind(slots: Sequence[Slot], shape: Shape, is_bound: bool) -> Binding:
    """`is_bound`: the first parameter takes the object or the class."""
    kinds = {each.kind for each in slots}
    by_position = [each.name for each in slots if each.kind <= m.POSITIONAL]
    by_name = [each.name for each in slots if each.kind in (m.POSITIONAL, m.KEYWORD_ONLY)]
    filled = by_position[: shape.positional + is_bound]
    extra = shape.positional - max(len(filled) - is_bound, 0)
    extra_keywords = tuple([name for name in shape.keywords if name not in by_name])
    if extra_keywords and m.KEYWORDS not in kinds:
        keyword = extra_keywords[0]
        if keyword in by_position:
            return Binding(ABSENT._replace(fault=f"takes `{keyword}` by position only", keyword=keyword))
        return Binding(unknown_keyword(keyword, by_name[is_bound:]))
    if extra and m.VARIADIC not in kinds:
        return Binding(too_many(shape.positional, extra))
    for name in shape.keywords:
        if name in filled and name in by_name:
            fault = f"is given `{name}` twice, by position and by name"
            return Binding(ABSENT._replace(fault=fault, keyword=name))
    for slot in slots:
        is_given = slot.name in filled or (slot.name in shape.keywords and slot.name in by_name)
        may_be_given = (shape.more_positional and slot.kind <= m.POSITIONAL) or shape.more_keywords
        if slot.is_required and not is_given and not may_be_given:
            return Binding(ABSENT._replace(fault=f"needs the argument `{slot.name}`"))
    return Binding(PRESENT, extra, extra_keywords)
