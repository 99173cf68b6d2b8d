"""The shape of a call in the project."""

import re

from provenance_audit.classify.library_api.calls.shapes import Shape
from provenance_audit.index import EVERY_EDIT
from provenance_audit.index import nodes as n
from provenance_audit.resolve import File, Resolver


def shape_of(world: Resolver, file: File, call: n.Call) -> Shape:
    starred = sum([type(file.nodes[ref]) is n.Star for ref in call.arguments])
    keywords: list[str] = []
    is_open = False
    for name, ref in call.keywords:
        spread = [name] if name else _keys(world, file, ref)
        keywords += spread or ()
        is_open |= spread is None
    return Shape(len(call.arguments) - starred, tuple(keywords), bool(starred), is_open)


def _keys(world: Resolver, file: File, ref: int) -> list[str] | None:
    """Of `**options`, where the dict is written out and nothing else is done with it."""
    node = file.nodes[n.unwrapped(file.nodes, ref)]
    if type(node) is n.Global:
        world.note(file, EVERY_EDIT)
        node = file.nodes[file.scopes[0].names.get(node.name, n.ABSENT)]
    if type(node) is n.Binding:
        scope = file.scopes[node.scope]
        others = re.findall(
            rb"(?<!\*\*)\b%s\b" % re.escape(node.name.encode()), file.index.text[scope.start : scope.end]
        )
        if len(others) != 1:
            return None
        node = file.nodes[node.value]
    if type(node) is n.Call and n.name_of(file.nodes[node.callee]) == "dict" and not node.arguments:
        names = [name for name, _ in node.keywords]
        return names if all(names) else None
    if type(node) is not n.Display or node.cls != "dict" or len(node.keys) != len(node.items):
        return None
    keys = [file.nodes[key] for key in node.keys]
    names = [key.value for key in keys if type(key) is n.Literal and isinstance(key.value, str)]
    return names if len(names) == len(keys) and all(map(str.isidentifier, names)) else None
