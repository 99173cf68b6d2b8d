"""What a method returns on an object that no trace reaches, where only one class of the project has its name.

The call itself keeps its unknown owner. Only its result is followed, which is where a library's object leaks.
"""

from provenance_audit.index import CLASS_SCOPE
from provenance_audit.index import nodes as n
from provenance_audit.resolve.attributes import members, stores
from provenance_audit.resolve.core import values as v
from provenance_audit.resolve.core.arguments import Arguments
from provenance_audit.resolve.core.frame import Frame
from provenance_audit.resolve.core.origins import RECOGNISED, Origin, Origins, plain, values_of
from provenance_audit.resolve.core.trails import HandedOver
from provenance_audit.resolve.core.world import World
from provenance_audit.resolve.signatures import placement
from provenance_audit.resolve.types import classes


def only_method(frame: Frame, call: n.Ref, callees: Origins) -> Origins:
    """The method that an untraced call must mean, or nothing."""
    node = frame.nodes[frame.file.call(call).callee]
    # A name of one word is too likely to be some library's as well.
    if type(node) is not n.Attribute or "_" not in node.name.strip("_"):
        return ()
    if not all([type(each.value) is v.Unknown and each.value is not v.TOO_FAR for each in callees]):
        return ()
    method = frame.world.ask(_only_method, node.name)
    if not method or not isinstance(found := method[0].value, v.Method):
        return ()
    # A wrapper has the name of the method that it wraps.
    caller = frame.file.scopes[frame.file.call(call).scope]
    arguments = Arguments.of(frame, call).after(*[v.UNTRACED] * (found.first is not None))
    is_meant = caller.name != node.name and placement.Match(found.function.scope.parameters, arguments).fits()
    return method if is_meant else ()


def _only_method(world: World, name: str) -> Origins:
    files = [file for file in world.files_with("methods", name) if not file.is_test]
    if len(files) != 1:
        return ()
    file = files[0]
    world.note_word(file, name)
    holders = [at for at, each in enumerate(file.scopes) if each.kind == CLASS_SCOPE and name in each.names]
    if len(holders) != 1:
        return ()
    cls: v.Class = world.make(v.Class, file, holders[0])
    above = [
        each for each in classes.order(world, cls) if not (isinstance(each, v.Class) and each.file.in_project)
    ]
    if any([isinstance(each, v.Class) and name in each.scope.names for each in above]):
        return ()  # It overrides a library's.
    return plain(values_of(members.attribute(world, plain([cls.plain]), name))[:1])


def recognised(frame: Frame, call: n.Call, method: Origins, results: Origins) -> list[Origin]:
    """Those that are, or may hold, a library's object."""
    found = method[0].value
    assert isinstance(found, v.Method)
    note = f"it is taken for `{found.function.name}`, the project's only method of that name"
    return [
        Origin(
            each.value,
            each.route | RECOGNISED,
            each.dotted,
            HandedOver(frame.file, call.start, found.function.scope.name, note, each.trail),
        )
        for each in results
        if isinstance(each.value, (v.Instance, v.Opaque)) and not stores.is_plain_data(each.value)
    ]
