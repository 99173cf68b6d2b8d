"""Asks the installed version about the arguments of one call of a file."""

from provenance_audit.classify.library_api import receivers
from provenance_audit.classify.library_api.answers import Answer, question_about
from provenance_audit.classify.library_api.calls import accepting, overriding
from provenance_audit.classify.library_api.calls.shapes import Shape
from provenance_audit.classify.library_api.names import of_objects
from provenance_audit.classify.library_api.verdicts import NO_VERDICT, Verdict, mildest
from provenance_audit.classify.library_api.written_calls import shape_of
from provenance_audit.classify.ownership.attribution import Attribution
from provenance_audit.classify.ownership.owners import owner_of
from provenance_audit.classify.ownership.sites import Sites
from provenance_audit.facts import GUESS, REFUSED, UNCHECKED
from provenance_audit.index import nodes as n
from provenance_audit.resolve import STDLIB, Origin
from provenance_audit.resolve import values as v


def about_call(sites: Sites, call: n.Call, found: Attribution, thorough: bool) -> Answer | None:
    """As with names, an audit gets only the refusals."""
    world, owner = sites.world, found.owner
    callee = found.origin.value if found.origin else None
    if not owner.third_party and isinstance(callee, v.Class):
        # The project's class may have its constructor from a library.
        base = of_objects.library_class(world, callee)
        owner = owner_of(world, Origin(base)) if base else owner
    definition = owner.definition
    if not owner.third_party or found.reason == GUESS or (definition and definition.file.place == STDLIB):
        return None
    shape = shape_of(world, sites.file, call)
    verdict = sites.bounded(call.start, NO_VERDICT, _verdict, sites, call, found, shape, thorough)
    if not (thorough or verdict.standing == REFUSED) or (
        verdict.standing == UNCHECKED and owner is not found.owner
    ):
        return None
    if definition and definition.file.installed_path:
        owner = owner._replace(library_file=definition.file.installed_path)
    if thorough and isinstance(callee, v.Method):
        question = question_about(world, callee.holder, callee.function.scope.name, shape)
        return Answer("", verdict, owner, found.origin, question)
    return Answer("", verdict, owner, found.origin)


def _verdict(sites: Sites, call: n.Call, found: Attribution, shape: Shape, thorough: bool) -> Verdict:
    callees = [origin for _, origin in found.candidates]
    verdict = mildest([accepting.accepts(sites.world, each.value, shape, thorough) for each in callees])
    if verdict.standing != REFUSED:
        return verdict
    names = [owner.definition.scope.name for owner, _ in found.candidates if owner.definition]
    # The project may have put a function of its own in the library's place.
    is_unsure = bool(found.stops) or any([sites.world.any_with("stored", name) for name in names])
    return verdict.unproven(is_unsure or any(_may_be_another(sites, call, each) for each in callees))


def _may_be_another(sites: Sites, call: n.Call, callee: Origin) -> bool:
    """It need not be this very definition that the call reaches."""
    value, nodes = callee.value, sites.file.nodes
    written = nodes[n.unwrapped(nodes, call.callee)]
    if receivers.is_declarative(callee):
        return True
    if isinstance(value, v.Class):
        return not receivers.is_exact(sites, call.callee, call.start)
    # What gave a function another name may have wrapped it.
    if isinstance(value, v.Function):
        return callee.dotted.rpartition(".")[2] != value.scope.name
    if not isinstance(value, v.Method) or type(written) is not n.Attribute:
        return True
    if written.name != value.function.scope.name or receivers.is_item(sites, written.value, callee):
        return True
    if any([isinstance(each.value, v.Super) for each in sites.origins(written.value, call.start)]):
        return overriding.may_lead_elsewhere(sites.world, value)
    is_exact = receivers.is_exact(sites, written.value, call.start)
    return not is_exact and overriding.may_be_overridden(sites.world, value)
