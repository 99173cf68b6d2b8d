"""The calls that no trace settles, and whose method a forbidden library has."""

from collections.abc import Iterator

from provenance_audit.classify.ownership.attribution import Attribution
from provenance_audit.classify.ownership.evidence import chain, spelled, why_stopped
from provenance_audit.classify.ownership.owners import NOBODY
from provenance_audit.classify.ownership.sites import Sites
from provenance_audit.classify.watching.names import scope_names
from provenance_audit.classify.watching.remedies import remedy
from provenance_audit.classify.watching.suspects import is_only_inside, suspects_of
from provenance_audit.facts import GUESS, Request, Undecided
from provenance_audit.index import nodes as n
from provenance_audit.resolve import PORT, File, Origin, Resolver, Through, hops
from provenance_audit.resolve import values as v

_MAX_ALIASES = 30
_MAX_HOPS = 40
_PLAIN_DATA = ("str", "bytes", "list", "dict", "set")
_PARSERS = ("json.loads", "json.load", ".json", ".get_json")


def undecided_calls(sites: Sites, request: Request) -> Iterator[Undecided]:
    world, file = sites.world, sites.file
    for call, found in sites.calls:
        stop = _open_branch(found)
        node = file.call(call)
        for method in _methods_called(sites, node.callee) if stop else ():
            is_plain = _is_of_plain_data(world, method)
            if is_plain and stop and _is_parsed(world, stop):
                continue
            # A library that cannot be read may have any method, short of those with a likelier owner.
            has_likelier = is_plain or (found.reason == GUESS and not found.owner.third_party)
            if_unread = not _takes_a_key(file, node) if method == "get" else not has_likelier
            suspects = world.ask(suspects_of, request.names, request.third_party, method, if_unread)
            here = scope_names(file, node.scope)
            names = [name for name in suspects.names if not is_only_inside(world, name, method, here)]
            suspects = suspects._replace(names=tuple(names))
            if stop and (suspects.names or suspects.libraries):
                yield Undecided(
                    sites.span(node.start, node.end),
                    sites.text(node.start, node.callee_end),
                    file.handle(node.scope),
                    method,
                    *suspects,
                    sites.first_of_chain(call),
                    why_stopped(stop),
                    remedy(world, stop),
                    chain(world, stop, NOBODY),
                )
                break


def _open_branch(found: Attribution) -> Origin | None:
    """Where the trace stopped, if the callee may be anything."""
    if found.reason in ("UNRESOLVED", GUESS):
        stop = found.origin or Origin(v.UNTRACED)
        return None if stop.route & PORT else stop
    return next(
        (each for each in found.stops if type(each.value) is v.Unknown and not each.route & PORT), None
    )


def _is_of_plain_data(world: Resolver, method: str) -> bool:
    return any([world.has(world.instance(each), method) for each in _PLAIN_DATA])


def _is_parsed(world: Resolver, stop: Origin) -> bool:
    """The value is JSON, or a part of it, and so no library's object."""
    way = [hop for hop in hops(stop.trail, _MAX_HOPS) if type(hop) is Through]
    calls = [(hop.file, node) for hop in way if type(node := hop.file.nodes[hop.node]) is n.Call]
    callees = [spelled(file, node.callee) for file, node in calls]
    return any([f".{callee}".endswith(_PARSERS) for callee in callees])


def _takes_a_key(file: File, call: n.Call) -> bool:
    """As a mapping's `get` does, where a client's takes an address."""
    first = file.nodes[call.arguments[0]] if call.arguments else None
    is_word = type(first) is n.Literal and not any([sign in str(first.value) for sign in "/:"])
    return not call.keywords and (is_word or len(call.arguments) == 2)


def _methods_called(sites: Sites, callee: int) -> Iterator[str]:
    """`send` for `client.send()`, also where a variable holds `client.send`."""
    pending = [callee]
    for ref in pending:
        node = sites.file.nodes[ref]
        if type(node) is n.Attribute:
            if not node.name.startswith("__"):
                yield node.name
        elif (
            isinstance(node, (n.Binding, n.Merge, n.Loop, n.Either, n.Refined))
            and len(pending) < _MAX_ALIASES
        ):
            pending += [each for each in n.operands(node) if each not in pending]
