"""What a docstring says of a parameter that has no annotation, and no caller in the project."""

import re

from provenance_audit.index import CLASS_SCOPE, KEYWORDS, VARIADIC
from provenance_audit.resolve import modules
from provenance_audit.resolve.core import values as v
from provenance_audit.resolve.core.files import File
from provenance_audit.resolve.core.origins import RECOGNISED, Origins, any_known, plain, values_of
from provenance_audit.resolve.core.trails import HandedOver
from provenance_audit.resolve.core.world import World

# As numpydoc, Sphinx's field lists (in two forms) and Google's style write a parameter's type.
_STYLES = (
    r"^ *(?:\w+, *)*{name}(?:, *\w+)* : +(.+)$",
    r"^ *:type {name}: +(.+)$",
    r"^ *:param ([\w.]+) {name}:",
    r"^ *{name} \((.+?)\):",
)
_REMARK = re.compile(r",? *\(?\b(?:optional|default)\b.*", re.IGNORECASE)
_MARKUP = re.compile(r":[\w:]+:|[`~]")
_ALTERNATIVES = re.compile(r" *(?:,? or |\||,) *")


def documented(world: World, function: v.Function, position: int) -> Origins:
    """Nothing unless each alternative names a class: `array_like or DataFrame` does not say which library."""
    file, scope = function.file, function.scope
    parameter, outer = scope.parameters[position], file.scopes[scope.parent]
    if parameter.annotation or parameter.kind in (VARIADIC, KEYWORDS) or not scope.name:
        return ()
    world.note_body(file, function.number)
    text = file.index.docstring(scope)
    if scope.name == "__init__" and outer.kind == CLASS_SCOPE:
        world.note(file, outer.qualified.partition(".")[0])
        text += "\n" + file.index.docstring(outer)
    matches = (re.search(style.format(name=parameter.name), text, re.MULTILINE) for style in _STYLES if text)
    match = next(filter(None, matches), None)
    written = _MARKUP.sub("", _REMARK.sub("", match[1])).strip(" .") if match else ""
    found = [_instance(world, file, name) for name in _ALTERNATIVES.split(written) if name and name != "None"]
    if not found or None in found:
        return ()
    trail = HandedOver(file, parameter.offset, parameter.name, f"the docstring says that it is {written}")
    return plain(filter(None, found), RECOGNISED, trail)


def _instance(world: World, file: File, dotted: str) -> v.Value | None:
    first, *rest = dotted.split(".")
    if not all([part.isidentifier() for part in (first, *rest)]):
        return None
    origins = world.ask(modules.global_name, file, first)
    if rest and not any_known(origins):
        origins = plain(filter(None, [modules.top_module(world, file, first)]))
    for part in rest:
        origins = world.attribute(origins, part)
    values = values_of(origins)
    is_class = len(values) == 1 and isinstance(values[0], v.Class) and values[0].name != "builtins.object"
    return values[0].plain if is_class and isinstance(values[0], v.Class) else None
