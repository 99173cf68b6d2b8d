"""Reads an annotation as the values that it describes, with its type variables still in them."""

from provenance_audit.index import nodes as n
from provenance_audit.resolve import modules
from provenance_audit.resolve.core import values as v
from provenance_audit.resolve.core.files import File
from provenance_audit.resolve.core.frame import Frame
from provenance_audit.resolve.core.origins import Origins, plain, values_of
from provenance_audit.resolve.core.world import World
from provenance_audit.resolve.types import templates

TYPING_MODULES = frozenset({"typing", "typing_extensions"})

_ALIASES = {
    "List": "list",
    "Dict": "dict",
    "Set": "set",
    "FrozenSet": "frozenset",
    "Tuple": "tuple",
    "Type": "type",
    **{name: f"collections.{name}" for name in ("Counter", "ChainMap", "OrderedDict")},
    "DefaultDict": "collections.defaultdict",
    "Deque": "collections.deque",
    "TypedDict": "dict",
    "LiteralString": "str",
    "TypeGuard": "bool",
    "TypeIs": "bool",
}
_WRAPPERS = frozenset({"ClassVar", "Final", "Annotated", "Required", "NotRequired", "ReadOnly", "Unpack"})
_NO_VALUE = frozenset({"NoReturn", "Never", "TypeAlias", "Generic", "Protocol"})
SPECIAL_FORMS = frozenset(
    {*_ALIASES, *_WRAPPERS, *_NO_VALUE, "Union", "Optional", "Literal", "Callable", "Self", "Concatenate"}
)
_ANY = (v.ANY,)
_MAX_UNION = 48


def form(frame: Frame, ref: int, node: n.Node) -> Origins:
    return plain([frame.world.make(v.Form, frame.file, ref)])


def declared(world: World, file: File, ref: int) -> v.Values:
    """Empty for an annotation that only qualifies, such as a bare `Final`."""
    return world.ask(_declared, file, ref)


def _declared(world: World, file: File, ref: int) -> v.Values:
    return _read(Frame(world, file), ref)


def _union(groups: list[v.Values]) -> v.Values:
    return tuple(dict.fromkeys([value for group in groups for value in group]))[:_MAX_UNION]


def _read(frame: Frame, ref: int) -> v.Values:
    node = frame.nodes[ref]
    if type(node) is n.Binary and node.method == "or":
        return _union([_read(frame, node.left), _read(frame, node.right)])
    if type(node) is n.TypeAlias:
        return _read(frame, node.value)
    if type(node) is n.Subscript:
        index = frame.nodes[node.index]
        arguments = index.items if type(index) is n.Display and index.cls == "tuple" else (node.index,)
        return _union([_applied(frame, head, arguments) for head in values_of(frame.evaluate(node.value))])
    if type(node) is n.Literal and isinstance(node.value, str):
        # A forward reference outside an annotation, as in `Union["A", "B"]`.
        first, *rest = node.value.split(".")
        origins = frame.world.ask(modules.global_name, frame.file, first)
        for name in rest:
            origins = frame.world.attribute(origins, name)
    else:
        origins = frame.evaluate(ref)
    return _union([described_by(frame.world, value) for value in values_of(origins)])


def described_by(world: World, value: v.Value) -> v.Values:
    """The values of a type."""
    if isinstance(value, v.Class):
        return _ANY if value.name == "typing.Any" else (world.instance(value),)
    if value is v.NONE or isinstance(value, v.Variable):
        return (value,)
    if isinstance(value, v.Form):
        return declared(world, value.file, value.node)
    if isinstance(value, v.MadeClass):
        return described_by(world, value.base)
    if isinstance(value, v.Opaque):
        is_named = value.kind == v.Opaque.NAMED
        return (world.make(v.Opaque, value.library, value.name, v.Opaque.INSTANCE) if is_named else value,)
    if isinstance(value, v.Special):
        if value.name in _ALIASES:
            return (world.instance(_ALIASES[value.name]),)
        if value.name == "Callable":
            return (world.make(v.Signature, (), _ANY),)
        return (v.SELF,) if value.name == "Self" else ()
    return _ANY


def _applied(frame: Frame, head: v.Value, arguments: tuple[int, ...]) -> v.Values:
    world = frame.world
    if isinstance(head, v.Special):
        if head.name not in _ALIASES or head.name.startswith("TypeGuard") or head.name == "TypeIs":
            return _special(frame, head, arguments)
        head = world.stdlib_class(_ALIASES[head.name])
    if isinstance(head, v.Class):
        if head.name == "builtins.tuple" and n.ELLIPSIS not in arguments:
            return (world.record(tuple([_read(frame, argument) for argument in arguments])),)
        read = [_read(frame, argument) for argument in arguments if argument != n.ELLIPSIS]
        if head.name == "builtins.type" and read:
            return tuple([templates.class_of(world, value) for value in read[0]])
        return read[0] if head.name == "dataclasses.InitVar" and read else (world.instance(head, *read),)
    if isinstance(head, v.Opaque) and head.kind == v.Opaque.NAMED:
        held = tuple([_read(frame, argument) for argument in arguments])
        if v.deepest(held) < v.MAX_DEPTH:
            return (world.make(v.Opaque, head.library, head.name, v.Opaque.INSTANCE, held),)
    if isinstance(head, v.Form):
        template, node = declared(world, head.file, head.node), head.file.nodes[head.node]
        listed = node.type_variables if type(node) is n.TypeAlias else ()
        names = values_of([o for ref in listed for o in Frame(world, head.file).evaluate(ref)])
        given = dict(zip(names or templates.variables_in(template), arguments, strict=False))
        return templates.substitute(
            world, template, lambda each: _read(frame, given[each]) if each in given else _ANY
        )
    return described_by(world, head)


def _special(frame: Frame, head: v.Special, arguments: tuple[int, ...]) -> v.Values:
    world, name = frame.world, head.name
    if name in ("Union", "Optional"):
        return _union([*[_read(frame, argument) for argument in arguments], (v.NONE,) * (name == "Optional")])
    if name == "Literal":
        return _union([_literal(frame, argument) for argument in arguments])
    if name == "Callable" and len(arguments) == 2:
        listed = frame.nodes[arguments[0]]
        parameters = tuple([_read(frame, each) for each in listed.items]) if type(listed) is n.Display else ()
        return (templates.signature(world, parameters, _read(frame, arguments[1])),)
    if name in _WRAPPERS and arguments:
        return _read(frame, arguments[0])
    return described_by(world, head)


def _literal(frame: Frame, ref: int) -> v.Values:
    values = values_of(frame.evaluate(ref))
    return _union(
        [described_by(frame.world, each) if isinstance(each, v.Form) else (each,) for each in values]
    )


def unsolved(world: World, variable: v.Variable) -> v.Values:
    """All that is known of a variable that nothing fills: its default, else its bound."""
    if variable.file is None:
        return (v.ANY,)
    refs = (variable.default,) if variable.default else variable.bounds
    stated = [value for ref in refs for value in declared(world, variable.file, ref)]
    useful = tuple([value for value in stated if not templates.says_nothing(value)])
    return templates.substitute(world, useful, lambda _: (v.ANY,)) or (v.ANY,)


def erased(world: World, values: v.Values) -> v.Values:
    return templates.substitute(world, values, lambda variable: unsolved(world, variable))
