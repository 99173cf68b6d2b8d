"""Calls of the standard library that act as language constructs, which no annotation can describe."""

from collections.abc import Callable
from importlib.util import resolve_name

from provenance_audit.index import CLASS_SCOPE
from provenance_audit.resolve import modules
from provenance_audit.resolve.attributes import members
from provenance_audit.resolve.core import values as v
from provenance_audit.resolve.core.arguments import Arguments
from provenance_audit.resolve.core.files import INSTALLED
from provenance_audit.resolve.core.origins import (
    PASSED,
    RETURNED,
    Origin,
    Origins,
    any_known,
    distinct,
    is_known,
    library_of,
    plain,
    values_of,
)
from provenance_audit.resolve.core.world import World
from provenance_audit.resolve.expressions import taking
from provenance_audit.resolve.types import hints, settling, templates

IMPORTERS = frozenset({"importlib.import_module", "builtins.__import__", "_frozen_importlib.__import__"})

_MAX_FIELDS = 64

Construct = Callable[[World, Origin, Arguments], Origins | None]


def result(world: World, callee: Origin, name: str, arguments: Arguments) -> Origins | None:
    """None if the call is an ordinary one."""
    construct = _CONSTRUCTS.get(name.replace("typing_extensions.", "typing."))
    return construct(world, callee, arguments) if construct else None


def _super(world: World, callee: Origin, arguments: Arguments) -> Origins | None:
    frame = arguments.frame
    if frame is None:
        return None
    if len(arguments.positional) == 2:
        owners, receivers = values_of(arguments.at(0)), arguments.at(1)
    else:
        scopes = frame.file.scopes
        method = scopes[frame.file.call(arguments.ref).scope]
        while method.parent and scopes[method.parent].kind != CLASS_SCOPE:
            method = scopes[method.parent]
        if not method.parent or not method.parameters:
            return None
        owners = (world.make(v.Class, frame.file, method.parent),)
        receivers = frame.evaluate(method.parameters[0].node)
    found: list[v.Value] = []
    for owner in owners:
        if isinstance(owner, v.Class):
            usable = [each for each in values_of(receivers) if isinstance(each, (v.Instance, v.Class))]
            # While the receiver is still being asked for, there is nothing to look up.
            usable = usable or ([world.instance(owner)] if receivers else [])
            found += [world.make(v.Super, owner, each) for each in usable]
    return plain(found) if found or not receivers else plain([v.UNTRACED])


def _type(world: World, callee: Origin, arguments: Arguments) -> Origins | None:
    if len(arguments.positional) == 1:
        return distinct(
            [
                Origin(templates.class_of(world, o.value), o.route, "", o.trail)
                for o in arguments.at(0)
                if o.value is not v.NONE
            ]
        )
    bases = values_of(taking.unpack(world, arguments.at(1), 0))
    base = next((each for each in bases if isinstance(each, (v.Class, v.Opaque))), None)
    return _made_class(world, arguments, base) if base else None


def _made_class(world: World, arguments: Arguments, base: v.Value) -> Origins | None:
    if arguments.frame is None:
        return None
    name = next(iter(arguments.text(0)), "")
    return plain([world.make(v.MadeClass, arguments.frame.file, name, base, _field_names(world, arguments))])


def _field_names(world: World, arguments: Arguments) -> tuple[str, ...]:
    """From `"x y"`, `["x", "y"]` or `[("x", int), ("y", int)]`."""
    listed = arguments.at(1, "field_names")[:1]
    if text := arguments.text(1, "field_names"):
        return tuple(text[0].replace(",", " ").split())
    names: list[str] = []
    while listed and isinstance(listed[0].value, v.Container) and len(names) < _MAX_FIELDS:
        item = taking.unpack(world, listed, len(names))
        item = taking.unpack(world, item, 0) if item and isinstance(item[0].value, v.Container) else item
        if len(item) != 1 or not isinstance(item[0].value, v.Constant):
            break
        names.append(item[0].value.value)
    return tuple(names)


def _maker(base: str) -> Construct:
    def make(world: World, callee: Origin, arguments: Arguments) -> Origins | None:
        is_definition = len(arguments.positional) + len(arguments.keywords) > 1
        return _made_class(world, arguments, world.stdlib_class(base)) if is_definition else None

    return make


def _new_type(world: World, callee: Origin, arguments: Arguments) -> Origins | None:
    return _made_class(world, arguments, next(iter(values_of(arguments.at(1))), v.ANY))


def _type_variable(world: World, callee: Origin, arguments: Arguments) -> Origins | None:
    if arguments.frame is None:
        return None
    keywords = dict(arguments.keywords)
    bounds = tuple(
        [ref for ref in (*arguments.positional[1:], keywords.get("bound")) if isinstance(ref, int)]
    )
    name = next(iter(arguments.text(0)), "")
    return plain(
        [
            world.make(
                v.Variable, name, arguments.frame.file, bounds, keywords.get("default", 0), arguments.ref
            )
        ]
    )


def _alias_type(world: World, callee: Origin, arguments: Arguments) -> Origins | None:
    value = arguments.positional[1] if len(arguments.positional) > 1 else None
    return (
        plain([world.make(v.Form, arguments.frame.file, value)])
        if arguments.frame and isinstance(value, int)
        else None
    )


def _cast(world: World, callee: Origin, arguments: Arguments) -> Origins | None:
    written = arguments.positional[0] if arguments.positional else None
    if arguments.frame is None or not isinstance(written, int):
        return None
    stated = hints.erased(world, hints.declared(world, arguments.frame.file, written))
    if not settling.is_concrete(world, stated) and any_known(found := arguments.at(1)):
        return found
    return plain(stated, RETURNED)


def _getattr(world: World, callee: Origin, arguments: Arguments) -> Origins | None:
    names = arguments.text(1)
    found = [origin for name in names for origin in members.attribute(world, arguments.at(0), name)]
    found = found if names else [_any_member(world, origin) for origin in arguments.at(0)]
    default = arguments.at(2)
    if any_known(default) and names:
        found = [origin for origin in found if origin.value is not v.NO_MEMBER]
    return distinct([*found, *default])


def _get_attribute(world: World, callee: Origin, arguments: Arguments) -> Origins | None:
    """How a proxy reads its own fields."""
    method = callee.value
    bound = [method.first] if isinstance(method, v.Method) and method.first else []
    return _getattr(world, callee, arguments.after(*bound))


def _any_member(world: World, holder: Origin) -> Origin:
    """`getattr(client, verb)` is some member of the client's library."""
    value, route, trail = holder.value, holder.route, holder.trail
    library = library_of(value)
    module = world.finder.find(library) if library else None
    if isinstance(value, v.Opaque):
        return Origin(world.assumed_from(value), route & ~PASSED, "", trail)
    is_third_party = module is not None and module.place == INSTALLED
    return Origin(world.assumed(library) if is_third_party else v.DYNAMIC, route & ~PASSED, "", trail)


def imported_names(arguments: Arguments) -> list[str]:
    """The absolute names that `import_module` or `__import__` is given as constants."""
    names = arguments.text(0, "name")
    packages = arguments.text(1, "package") if any([name.startswith(".") for name in names]) else []
    found = []
    for name in names:
        try:
            found.append(resolve_name(name, next(iter(packages), None)) if name.startswith(".") else name)
        except ImportError:
            continue
    return [name for name in found if all([part.isidentifier() for part in name.split(".")])]


def _import_module(world: World, callee: Origin, arguments: Arguments) -> Origins | None:
    if arguments.frame is None:
        return None
    file = arguments.frame.file
    found = [o for name in imported_names(arguments) for o in modules.module_origins(world, file, 0, name)]
    for name in arguments.text(0, "name") if not found else ():
        # Relative to `__name__` or `__package__`.
        if name.startswith(".") and name.strip("."):
            found += modules.module_origins(world, file, len(name) - len(name.lstrip(".")), name.lstrip("."))
    return distinct(found) or plain([v.DYNAMIC])


def _dunder_import(world: World, callee: Origin, arguments: Arguments) -> Origins | None:
    if arguments.frame is None:
        return None
    whole = len(arguments.positional) > 3 or "fromlist" in dict(arguments.keywords)
    names = [name if whole else name.partition(".")[0] for name in imported_names(arguments)]
    found = [
        origin for name in names for origin in modules.module_origins(world, arguments.frame.file, 0, name)
    ]
    return distinct(found) or plain([v.DYNAMIC])


def _partial(world: World, callee: Origin, arguments: Arguments) -> Origins | None:
    leading = len(arguments.positional) - 1
    found = [
        Origin(
            world.make(v.Partial, o.value, leading)
            if is_known(o.value) and o.value.depth < v.MAX_DEPTH
            else o.value,
            o.route,
            o.dotted,
            o.trail,
        )
        for o in arguments.at(0)
    ]
    return distinct(found)


def _first_argument(world: World, callee: Origin, arguments: Arguments) -> Origins | None:
    return arguments.at(0) if arguments.positional else None


def _static(world: World, callee: Origin, arguments: Arguments) -> Origins | None:
    """A partial does not bind to an instance, which is all that `staticmethod` is for."""
    return (
        _partial(world, callee, arguments.replacing(arguments.positional[:1]))
        if arguments.positional
        else None
    )


def _property(world: World, callee: Origin, arguments: Arguments) -> Origins | None:
    getters = [each for each in values_of(arguments.at(0, "fget")) if isinstance(each, v.Function)]
    return plain([world.make(v.Property, getter) for getter in getters]) or None


def _field(world: World, callee: Origin, arguments: Arguments) -> Origins | None:
    return arguments.named("default") or world.call_with(arguments.named("default_factory")) or None


def _mapping_read(world: World, callee: Origin, arguments: Arguments) -> Origins | None:
    """`table.get("key")` is as exact as `table["key"]`."""
    method = callee.value
    if not isinstance(method, v.Method) or not isinstance(method.holder, v.Instance):
        return None
    holder = method.holder
    if type(holder) is v.Instance and holder.cls.name == "builtins.dict":
        return None
    found = taking.item(
        world, (Origin(holder, callee.route & ~PASSED, "", callee.trail),), lambda: arguments.at(0)
    )
    return distinct([*found, *(arguments.at(1) or plain([v.NONE]))])


def _namespace(world: World, callee: Origin, arguments: Arguments) -> Origins | None:
    keyed = values_of(_dict(world, callee, arguments) or ())
    if not keyed or not isinstance(keyed[0], v.Record) or not isinstance(callee.value, v.Class):
        return None
    return plain(
        [
            world.make(
                v.Record,
                callee.value,
                (tuple(dict.fromkeys(sum(keyed[0].items, ()))),),
                keyed[0].items,
                keyed[0].keys,
            )
        ],
        RETURNED,
        callee.trail,
    )


def _dict(world: World, callee: Origin, arguments: Arguments) -> Origins | None:
    if arguments.positional or not arguments.keywords or not all([name for name, _ in arguments.keywords]):
        return None
    items = tuple([values_of(arguments.origins(ref)) for _, ref in arguments.keywords])
    return plain([world.record(items, tuple([name for name, _ in arguments.keywords]))])


_CONSTRUCTS: dict[str, Construct] = {
    "builtins.super": _super,
    "builtins.type": _type,
    "builtins.getattr": _getattr,
    "builtins.object.__getattribute__": _get_attribute,
    "builtins.dict": _dict,
    **dict.fromkeys(("types.SimpleNamespace", "argparse.Namespace"), _namespace),
    "builtins.staticmethod": _static,
    "importlib.import_module": _import_module,
    "typing.cast": _cast,
    "typing.NewType": _new_type,
    "typing.TypeAliasType": _alias_type,
    "dataclasses.field": _field,
    "functools.partial": _partial,
    **dict.fromkeys(IMPORTERS - {"importlib.import_module"}, _dunder_import),
    **dict.fromkeys(("typing.TypeVar", "typing.ParamSpec", "typing.TypeVarTuple"), _type_variable),
    **dict.fromkeys(("collections.namedtuple", "typing.NamedTuple"), _maker("typing.NamedTuple")),
    **dict.fromkeys(("enum.Enum", "enum.IntEnum", "enum.StrEnum", "enum.Flag"), _maker("enum.Enum")),
    **dict.fromkeys(("builtins.property", "functools.cached_property"), _property),
    **dict.fromkeys(("builtins.dict.get", "builtins.dict.pop", "builtins.dict.setdefault"), _mapping_read),
    **dict.fromkeys(
        (
            "functools.update_wrapper",
            "functools._Wrapper.__call__",
            "builtins.classmethod",
            "weakref.proxy",
            "_weakref.proxy",
        ),
        _first_argument,
    ),
}
