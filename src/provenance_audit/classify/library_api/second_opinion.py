"""Puts to one version what was found out with another, where the trace to an object works with only one."""

from collections.abc import Sequence

from provenance_audit.classify.library_api import receivers
from provenance_audit.classify.library_api.calls import accepting
from provenance_audit.classify.library_api.calls.shapes import Shape
from provenance_audit.classify.library_api.names import of_objects
from provenance_audit.classify.library_api.verdicts import NO_VERDICT, Verdict, mildest
from provenance_audit.facts import FOUND, ApiQuestion, ApiUse
from provenance_audit.resolve import INSTALLED, OutOfSteps, Resolver, plain, values_of
from provenance_audit.resolve import values as v


def second_opinions(world: Resolver, uses: Sequence[ApiUse]) -> list[ApiUse]:
    """Each use, as it stands in this world's version."""
    return [_answered(world, use) for use in uses]


def _answered(world: Resolver, use: ApiUse) -> ApiUse:
    top, world.memo.steps = world.memo.current, 0
    try:
        names = use.question.class_names if use.question else ()
        values = (value_named(world, name) for name in names)
        cls = next((each for each in values if isinstance(each, v.Class)), None)
        verdict = _verdict(world, cls, use.question) if cls and use.question else NO_VERDICT
    except (OutOfSteps, RecursionError):
        world.memo.recover(top)
        cls, verdict = None, NO_VERDICT
    file = cls.file.installed_path if cls else None
    problem = use.problem and use.problem._replace(
        library_file=file, fault=verdict.fault, keyword=verdict.keyword, advice=verdict.advice
    )
    return use._replace(standing=verdict.standing, doubts=verdict.doubts, library_file=file, problem=problem)


def value_named(world: Resolver, dotted: str) -> v.Value | None:
    module = world.finder.library_named(dotted)[1]
    if module is None or module.place != INSTALLED:
        return None
    origins = plain([module])
    for name in dotted.removeprefix(f"{module.name}.").split("."):
        origins = world.attribute(origins, name)
    values = values_of(origins)
    return values[0] if len(values) == 1 else None


def _verdict(world: Resolver, cls: v.Class, question: ApiQuestion) -> Verdict:
    if question.shape is None:
        verdict = of_objects.in_object(world, cls.plain, question.name, False, True)
        if verdict.standing != FOUND and receivers.is_everyday(world, question.name):
            return NO_VERDICT
    else:
        methods = values_of(world.attribute(plain([cls.plain]), question.name))
        verdict = mildest([accepting.accepts(world, each, Shape(*question.shape), True) for each in methods])
    return verdict.unproven()
