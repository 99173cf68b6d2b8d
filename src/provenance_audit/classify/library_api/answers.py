"""A verdict, with what a finding needs to name and explain it."""

from typing import NamedTuple

from provenance_audit.classify.library_api.calls.shapes import Shape
from provenance_audit.classify.library_api.verdicts import Verdict
from provenance_audit.classify.ownership.naming import public_name
from provenance_audit.classify.ownership.owners import Owner
from provenance_audit.facts import ApiQuestion
from provenance_audit.resolve import INSTALLED, Origin, Resolver
from provenance_audit.resolve import values as v


class Answer(NamedTuple):
    name: str
    verdict: Verdict
    owner: Owner
    origin: Origin | None
    question: ApiQuestion | None = None


def question_about(
    world: Resolver, holder: v.Value, name: str, shape: Shape | None = None
) -> ApiQuestion | None:
    if isinstance(holder, v.Instance) and holder.cls.file.place == INSTALLED:
        return ApiQuestion((public_name(world, holder.cls), holder.cls.name), name, shape)
    return None
