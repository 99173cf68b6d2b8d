"""What a decorated function returns, once the wrappers of the project's decorators have had their say."""

from typing import NamedTuple

from provenance_audit.index import CLASS_SCOPE, VARIADIC
from provenance_audit.index import nodes as n
from provenance_audit.resolve.core import values as v
from provenance_audit.resolve.core.files import File
from provenance_audit.resolve.core.frame import Frame
from provenance_audit.resolve.core.origins import Origin, Origins, distinct, is_known, plain, values_of
from provenance_audit.resolve.core.trails import ReturnedBy, then
from provenance_audit.resolve.core.world import World
from provenance_audit.resolve.signatures import decorators

_ALIASES = (n.Binding, n.Merge, n.Loop, n.Either, n.Narrowed, n.Refined)


class _Results(NamedTuple):
    calls: tuple[n.Ref, ...]  # of the function that it wraps
    own: tuple[n.Ref, ...]  # the results that it makes itself
    hands_on: bool  # it may also return what the function did


def wrapped_result(world: World, function: v.Function, found: Origins) -> Origins:
    for layer in decorators.wrappers(world, function):
        changed = [
            origin
            for each in layer
            for wrapper in _functions(world, each)
            for origin in _after(world, wrapper, found)
        ]
        found = distinct(changed) or found
    return found


def _functions(world: World, wrapper: v.Value) -> list[v.Function]:
    held = (
        values_of(world.attribute(plain([wrapper]), "__call__"))
        if isinstance(wrapper, v.Instance)
        else (wrapper,)
    )
    functions = [each.function if isinstance(each, v.Method) else each for each in held]
    return [each for each in functions if isinstance(each, v.Function) and each.file.in_project]


def _after(world: World, wrapper: v.Function, inner: Origins) -> Origins:
    file, scope = wrapper.file, wrapper.scope
    world.note_body(file, wrapper.number)
    results = world.fact(_results, file, wrapper.number)
    if not results.own or scope.yields:
        return inner

    def read() -> Origins:
        frame = Frame(world, file, wrapper.context)
        frame.known |= dict.fromkeys(results.calls, inner)
        return tuple([origin for ref in results.own for origin in _evaluated(frame, ref)])

    made = world.memo.deeper(read, plain([v.TOO_FAR]))
    trail = ReturnedBy(file, wrapper.number)
    known = [Origin(o.value, o.route, o.dotted, then(trail, o.trail)) for o in made if is_known(o.value)]
    if known and scope.is_async:
        known = list(
            plain([world.instance("typing.Coroutine", (v.ANY,), (v.ANY,), values_of(known))], 0, trail)
        )
    # What cannot be followed is most often the function's own result, by a way that is not seen.
    stops = [origin for origin in made if type(origin.value) is v.Unknown]
    return (*inner, *known, *stops) if results.hands_on or stops or not known else tuple(known)


def _evaluated(frame: Frame, ref: n.Ref) -> Origins:
    """A display is read at once, as only this frame knows what the wrapped function gave."""
    node = frame.nodes[ref]
    if type(node) is not n.Display or node.cls not in ("tuple", "list", "dict"):
        return frame.evaluate(ref)
    items = tuple([values_of(_evaluated(frame, each)) for each in node.items])
    record = frame.world.record(items)
    if node.cls == "tuple" and node.is_ordered:
        return plain([record])
    keys = tuple(
        [
            key.value
            for each in node.keys
            if type(key := frame.nodes[each]) is n.Literal and isinstance(key.value, str)
        ]
    )
    if keys and len(keys) == len(items):
        return plain([frame.world.record(items, keys)])
    return plain([frame.world.instance(node.cls, *[(v.UNTRACED,)] * bool(node.keys), *record.arguments)])


def _results(file: File, number: int) -> _Results:
    calls = tuple(
        [ref for ref in file.index.calls if file.call(ref).scope == number and _calls_wrapped(file, ref)]
    )
    own, hands_on = [], False
    pending = list(file.scopes[number].returns)
    for ref in pending:
        node = file.nodes[ref]
        if isinstance(node, _ALIASES):
            pending += [each for each in n.operands(node) if each not in pending]
        elif (
            ref in calls
            or (type(node) is n.Await and node.value in calls)
            or (calls and _is_lookup(file, ref, calls))
        ):
            hands_on = True
        elif ref != n.NONE:
            own.append(ref)
    return _Results(calls, tuple(own), hands_on)


def _calls_wrapped(file: File, ref: n.Ref) -> bool:
    """A call of the decorator's parameter, or of a field to which the wrapper hands its arguments."""
    call = file.call(ref)
    callee = file.nodes[n.unwrapped(file.nodes, call.callee)]
    if type(callee) is n.ParameterValue:
        around = file.scopes[callee.scope]
        is_method = file.scopes[around.parent].kind == CLASS_SCOPE
        return callee.scope == file.scopes[call.scope].parent and callee.position <= is_method
    listed = file.scopes[call.scope].parameters
    rest = [each.node for each in listed if each.kind == VARIADIC]
    if any(
        [
            type(node := file.nodes[each]) is n.Star and n.unwrapped(file.nodes, node.value) in rest
            for each in call.arguments
        ]
    ):
        return True
    is_method = file.scopes[file.scopes[call.scope].parent].kind == CLASS_SCOPE
    fields = file.scopes[file.scopes[call.scope].parent].fields
    return (
        is_method and type(callee) is n.Attribute and callee.name in fields and callee.value == listed[0].node
    )


def _is_lookup(file: File, ref: n.Ref, calls: tuple[n.Ref, ...]) -> bool:
    """As in a cache, which many functions may share, and which gives each its own earlier result."""
    node = file.nodes[ref]
    if type(node) is n.Call:
        callee = file.nodes[node.callee]
        if n.name_of(callee) == "getattr":
            return True
        if type(callee) is not n.Attribute or callee.name not in ("get", "setdefault"):
            return False
        node = callee
    if not isinstance(node, (n.Subscript, n.Attribute)):
        return False
    while isinstance(node, (n.Subscript, n.Attribute, n.Binding, n.Await)):
        ref = node.value
        node = file.nodes[ref]
    return ref not in calls
