"""The calls that no trace settles, and whose method a forbidden library has."""

from collections.abc import Iterator
from typing import NamedTuple

from provenance_audit import name_patterns
from provenance_audit.classify.ownership.attribution import Attribution
from provenance_audit.classify.ownership.evidence import chain, why_stopped
from provenance_audit.classify.ownership.owners import NOBODY
from provenance_audit.classify.ownership.sites import Sites
from provenance_audit.classify.watching.entries import Entry, Named, entry
from provenance_audit.classify.watching.names import module_names
from provenance_audit.classify.watching.remedies import remedy
from provenance_audit.facts import GUESS, LOCAL, Request, Undecided
from provenance_audit.index import nodes as n
from provenance_audit.resolve import PORT, PROJECT, Origin, Resolver, is_stdlib
from provenance_audit.resolve import values as v

_MAX_ALIASES = 30


class _Suspects(NamedTuple):
    names: tuple[str, ...]  # of the policy
    libraries: tuple[str, ...]  # for a rule on all third parties


def undecided_calls(sites: Sites, request: Request) -> Iterator[Undecided]:
    world, file = sites.world, sites.file
    for call, found in sites.calls:
        stop = _open_branch(found)
        node = file.call(call)
        for method in _methods_called(sites, node.callee) if stop else ():
            is_own = found.reason == GUESS and found.owner.library == LOCAL
            suspects = world.ask(_suspects, request.names, request.third_party, method, is_own)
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


def _suspects(
    world: Resolver, names: tuple[str, ...], third_party: bool, method: str, is_own: bool
) -> _Suspects:
    """`is_own`: the names used on the receiver point to a class of the project."""
    # Of a library that cannot be read, any name may be a method, short of those with a likelier owner.
    is_common = any([world.has(world.instance(each), method) for each in ("str", "list")])
    if_unread = not (is_own or is_common)

    def have_it(candidates: tuple[str, ...]) -> tuple[str, ...]:
        answers = [(name, _has_method(world, entry(world, name), method)) for name in candidates]
        return tuple([name for name, has in answers if has or (has is None and if_unread)])

    return _Suspects(have_it(names), have_it(world.ask(_imported_third_parties)) if third_party else ())


def _has_method(world: Resolver, named: Entry, method: str) -> bool | None:
    """None where that cannot be read."""
    if named.is_own:
        homes = [
            name
            for file in world.files_with("methods", method)
            for name in module_names(file.module, file.shown)
        ]
        if any([name_patterns.covers(named.dotted, home) for home in homes]):
            return True
    is_compiled = any([isinstance(each, v.Module) and each.source and not each.file for each in named.values])
    if is_compiled or not named.values:
        return False if named.is_own else _may_have(world, named.dotted, method)
    return any([_gives(world, each, method) for each in named.named])


def _gives(world: Resolver, named: Named, method: str) -> bool:
    value = named.value
    if isinstance(value, v.Module):
        return value.place != PROJECT and method in world.vocabulary(value).methods
    if isinstance(value, v.Class):
        return method in world.member_names(value)
    return isinstance(named.holder, v.Class) and named.member == method


def _may_have(world: Resolver, dotted: str, method: str) -> bool | None:
    """By the spelling of a name that cannot be looked up."""
    top, *rest = dotted.split(".")
    if not world.files_with("imported", top):
        return False
    if not rest or rest[-1][:1].isupper():
        return None
    if len(rest) > 1 and rest[-2][:1].isupper():
        return rest[-1] == method
    is_module = world.files_with("imported", dotted) and not world.files_with("called", rest[-1])
    return None if is_module else False


def _imported_third_parties(world: Resolver) -> tuple[str, ...]:
    found = set()
    for name in world.names_under("imported"):
        top = name.partition(".")[0]
        files = world.files_with("imported", name)
        if files and not is_stdlib(top, world.project.environment.python_version):
            module = world.finder.top(top, files[0].roots)
            if module is None or module is world.finder.top(top, ()):
                found.add(world.finder.library_named(name)[0])
    # A namespace such as `google` stands for the libraries in it.
    return tuple(sorted([name for name in found if not any([each.startswith(f"{name}.") for each in found])]))
