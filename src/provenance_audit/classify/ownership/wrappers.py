"""The injected wrapper: a project method that only passes a call on to an object it was given."""

from provenance_audit.classify.ownership.attribution import Attribution, propagated, shared_among
from provenance_audit.classify.ownership.owners import owner_of
from provenance_audit.facts import LOCAL
from provenance_audit.index import nodes as n
from provenance_audit.resolve import PARAMETER, File, Origin, Resolver, is_known, library_of
from provenance_audit.resolve import values as v


def as_wrapper(world: Resolver, found: Attribution) -> Attribution:
    """The verdict of a local call, with the wrapped object's library if it has one."""
    wrapped = []
    for owner, origin in found.candidates:
        method = origin.value
        if not isinstance(method, v.Method) or not isinstance(method.holder, v.Built):
            return found
        passed = [
            value
            for _, values in (method.holder.given.arguments if method.holder.given else ())
            for value in values
        ]
        if passed and all([is_known(each) and not library_of(each) for each in passed]):
            continue
        world.note_body(method.function.file, method.function.number)
        receiver = (Origin(method.holder, 0, "", origin.trail),)
        for field in world.fact(_fields_called, method.function.file, method.function.number):
            for given in world.attribute(receiver, field):
                inner = owner_of(world, given, called=False)
                if given.route & PARAMETER and inner.third_party:
                    outer = inner._replace(defined_in=LOCAL, symbol=owner.symbol, definition=owner.definition)
                    wrapped.append((outer, Origin(method, origin.route | PARAMETER, "", given.trail)))
    if not wrapped:
        return found
    owner, origin = wrapped[0]
    libraries = len({each.library for each, _ in wrapped})
    if libraries > 1:
        return Attribution(owner, "FLOW_MERGE", shared_among(libraries), origin, tuple(wrapped), found.stops)
    return Attribution(owner, "PARAMETER_PROPAGATION", propagated(owner), origin, tuple(wrapped), found.stops)


def _fields_called(file: File, number: int) -> tuple[str, ...]:
    """The `name` of each `return self.name.method(...)`."""
    found = []
    pending = [(ref, False) for ref in file.scopes[number].returns]
    seen = set(pending)
    while pending:
        ref, is_called = pending.pop()
        node = file.nodes[ref]
        inner: list[tuple[int, bool]] = []
        if type(node) is n.Call and type(callee := file.nodes[node.callee]) is n.Attribute:
            inner = [(callee.value, True)]
        elif type(node) is n.Attribute and is_called:
            if file.nodes[node.value] == n.ParameterValue(number, 0):
                found.append(node.name)
            inner = [(node.value, True)]
        elif isinstance(node, (n.Await, n.Binding, n.Merge)):
            inner = [(each, is_called) for each in n.operands(node)]
        pending += [each for each in inner if each not in seen]
        seen.update(inner)
    return tuple(dict.fromkeys(found))
