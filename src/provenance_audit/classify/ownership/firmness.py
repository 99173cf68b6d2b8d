"""The kinds of assumption that are nearly always right, and so get a rule's own level.

docs/accuracy.md has the measure of each kind. All need a library that was read.
"""

from provenance_audit.classify.ownership.attribution import Attribution, attribution
from provenance_audit.classify.ownership.guesses import has_rival
from provenance_audit.index import nodes as n
from provenance_audit.resolve import File, Origin, Resolver
from provenance_audit.resolve import values as v


def firmed(world: Resolver, file: File, ref: n.Ref, found: Attribution) -> Attribution:
    node = file.nodes[ref]
    if not found.owner.assumed or found.alternatives or type(node) is not n.Attribute:
        return found
    origins = []
    for _, origin in found.candidates:
        value = origin.value
        if isinstance(value, v.Opaque) and _is_firm(world, file, value, node.name):
            firm = world.make(v.Opaque, value.library, value.name, v.Opaque.FIRM)
            origins.append(Origin(firm, origin.route, origin.dotted, origin.trail))
    return attribution(world, (*origins, *found.stops)) if origins else found


def _is_firm(world: Resolver, file: File, value: v.Opaque, name: str) -> bool:
    if value.kind < v.Opaque.UNSTATED or any(
        [file.is_test or not each.is_test for each in world.files_with("methods", name)]
    ):
        return False
    if value.kind == v.Opaque.INHERITED:
        return True
    module = world.finder.find(value.library)
    is_known = module is not None and bool(module.source) and name in world.vocabulary(module).methods
    return is_known and not has_rival(world, file, value.library, name)
