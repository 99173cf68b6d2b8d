"""A class's bases, its order of lookup, and the project's classes that derive from it."""

from collections import Counter

from provenance_audit.index import nodes as n
from provenance_audit.resolve.core import values as v
from provenance_audit.resolve.core.frame import Frame
from provenance_audit.resolve.core.origins import (
    values_of,
)
from provenance_audit.resolve.core.world import World
from provenance_audit.resolve.types import hints, templates

# A base is a `Class`, an `Opaque` of a library, or `Unknown`.
Order = tuple[v.Value, ...]

MAX_SUBCLASSES = 60
_MAX_ORDER = 200


def bases(world: World, cls: v.Class) -> Order:
    return world.ask(_bases, cls)


def _bases(world: World, cls: v.Class) -> Order:
    frame = Frame(world, cls.file)
    found: list[v.Value] = []
    for ref in cls.scope.bases:
        node = frame.nodes[ref]
        options = values_of(frame.evaluate(node.value if type(node) is n.Subscript else ref))
        described = [each for option in options for each in hints.described_by(world, option)]
        known = [
            v.holder_class(each)
            for each in described
            if isinstance(each, (v.Instance, v.Opaque)) and not templates.says_nothing(each)
        ]
        # `Base = X if TYPE_CHECKING else object` has the members of either.
        found += known or [each for each in described if isinstance(each, v.Unknown)][:1]
    return tuple(dict.fromkeys([base for base in found if not _is_defined_later(base, cls)]))


def _is_defined_later(base: v.Value, cls: v.Class) -> bool:
    """Only a stub can derive a class from one further down."""
    if not isinstance(base, v.Class) or base.file is not cls.file:
        return False
    return base is cls or (base.number > cls.number and not cls.scope.parent and not cls.file.is_stub)


def order(world: World, cls: v.Class) -> Order:
    """The class and its ancestors, in C3 order."""
    return world.ask(_order, cls) or (cls,)


def _order(world: World, cls: v.Class) -> Order:
    root = world.stdlib_class("object")
    direct = bases(world, cls)
    lines = [list(order(world, base)) if isinstance(base, v.Class) else [base, root] for base in direct]
    merged = lines[0] if len(lines) == 1 else _merged([*lines, list(direct)])
    # Of a very long line, the far end is where the libraries are.
    kept = merged if len(merged) < _MAX_ORDER else merged[: _MAX_ORDER // 2] + merged[-_MAX_ORDER // 2 :]
    return tuple(dict.fromkeys([cls, *[each for each in kept if each is not root], root]))


def _merged(lines: list[list[v.Value]]) -> list[v.Value]:
    merged: list[v.Value] = []
    behind = Counter([each for line in lines for each in line[1:]])
    while lines := [line for line in lines if line]:
        # With no consistent order, which stubs can have, go from left to right.
        head = next((line[0] for line in lines if not behind[line[0]]), lines[0][0])
        merged.append(head)
        for line in lines:
            if line[0] is head:
                del line[0]
                behind.subtract(line[:1])
    return merged


def member_names(world: World, cls: v.Class) -> frozenset[str]:
    """What the bodies of the class and its ancestors define."""
    return world.ask(_member_names, cls) or frozenset()


def _member_names(world: World, cls: v.Class) -> frozenset[str]:
    return frozenset(
        [name for each in order(world, cls) if isinstance(each, v.Class) for name in each.scope.names]
    )


def metaclass(world: World, cls: v.Class) -> v.Class:
    for each in order(world, cls):
        if isinstance(each, v.Class) and each.scope.metaclass:
            found = values_of(Frame(world, each.file).evaluate(each.scope.metaclass))
            if found and isinstance(found[0], v.Class):
                return found[0]
    return world.stdlib_class("type")


def derives_from(world: World, cls: v.Class, name: str) -> bool:
    return any([isinstance(each, v.Class) and each.name == name for each in order(world, cls)])


def special_bases(world: World, cls: v.Class) -> tuple[tuple[str, int], ...]:
    """The bases that are forms of `typing`, such as `Protocol`, each with its node."""
    frame = Frame(world, cls.file)
    heads = [
        (node.value if type(node := frame.nodes[ref]) is n.Subscript else ref, ref) for ref in cls.scope.bases
    ]
    return tuple(
        [
            (o.value.name, ref)
            for head, ref in heads
            for o in frame.evaluate(head)
            if isinstance(o.value, v.Special)
        ]
    )


def is_protocol(world: World, cls: v.Class) -> bool:
    return any([name == "Protocol" for name, _ in world.ask(special_bases, cls)])


def is_typed_dict(world: World, cls: v.Class) -> bool:
    return bool(world.ask(_is_typed_dict, cls))


def _is_typed_dict(world: World, cls: v.Class) -> bool:
    ancestors = [each for each in order(world, cls) if isinstance(each, v.Class)]
    return any([name == "TypedDict" for each in ancestors for name, _ in world.ask(special_bases, each)])


def is_port(world: World, value: v.Value) -> bool:
    """An instance of the project's own protocol or abstract class."""
    return (
        isinstance(value, v.Instance)
        and value.cls.file.in_project
        and bool(world.ask(_is_abstract, value.cls))
    )


def _is_abstract(world: World, cls: v.Class) -> bool:
    if is_protocol(world, cls):
        return True
    frame = Frame(world, cls.file)
    marks = [*bases(world, cls), *values_of(frame.evaluate(cls.scope.metaclass))]
    for ref in cls.scope.names.values():
        node = frame.nodes[ref]
        if type(node) is n.FunctionDef:
            marks += [
                o.value for each in cls.file.scopes[node.scope].decorators for o in frame.evaluate(each)
            ]
    return any([isinstance(mark, (v.Class, v.Function)) and mark.file.module == "abc" for mark in marks])


def type_variables(world: World, cls: v.Class) -> tuple[v.Variable, ...]:
    return world.ask(_type_variables, cls)


def _type_variables(world: World, cls: v.Class) -> tuple[v.Variable, ...]:
    frame = Frame(world, cls.file)
    refs = cls.scope.type_variables
    for name, ref in world.ask(special_bases, cls):
        node = frame.nodes[ref]
        if name in ("Generic", "Protocol") and type(node) is n.Subscript:
            listed = frame.nodes[node.index]
            refs = listed.items if type(listed) is n.Display else (node.index,)
    refs = refs or tuple([ref for ref in cls.scope.bases if type(frame.nodes[ref]) is n.Subscript])
    return templates.variables_in([value for ref in refs for value in hints.declared(world, cls.file, ref)])


def base_arguments(world: World, cls: v.Class) -> dict[v.Class, tuple[v.Values, ...]]:
    """The type arguments of each ancestor, in terms of the class's own variables."""
    return world.ask(_base_arguments, cls) or {}


def _base_arguments(world: World, cls: v.Class) -> dict[v.Class, tuple[v.Values, ...]]:
    found: dict[v.Class, tuple[v.Values, ...]] = {}
    for ref in cls.scope.bases:
        for base in hints.declared(world, cls.file, ref):
            if isinstance(base, v.Instance):
                given = dict(zip(type_variables(world, base.cls), base.arguments, strict=False))
                found.setdefault(base.cls, base.arguments)
                for ancestor, written in base_arguments(world, base.cls).items():
                    if not found.get(ancestor):
                        found[ancestor] = tuple([_in_terms_of(world, each, given) for each in written])
    return found


def _in_terms_of(world: World, template: v.Values, given: dict[v.Variable, v.Values]) -> v.Values:
    return templates.substitute(world, template, lambda each: given.get(each) or hints.unsolved(world, each))


def protocol_returns(world: World, cls: v.Class) -> list[tuple[str, v.Values]]:
    """What a call of each of a protocol's own methods gives."""
    nodes = [cls.file.nodes[ref] for ref in cls.scope.names.values()]
    found = []
    for scope in [cls.file.scopes[node.scope] for node in nodes if type(node) is n.FunctionDef]:
        stated = hints.declared(world, cls.file, scope.annotation) if scope.annotation else ()
        found.append(
            (scope.name, (world.instance("typing.Awaitable", stated),) if scope.is_async else stated)
        )
    return found


def subclasses(world: World, cls: v.Class, with_tests: bool = False) -> tuple[v.Class, ...]:
    """The nearest of the project's classes below it, with one too many if there are more than the bound.

    Those in tests count only for tests.
    """
    return world.ask(_subclasses, cls, with_tests or cls.file.is_test)


def _subclasses(world: World, cls: v.Class, with_tests: bool) -> tuple[v.Class, ...]:
    found = [cls]
    for parent in found:
        found += [each for each in world.ask(direct_subclasses, parent, with_tests) if each not in found]
        if len(found) > MAX_SUBCLASSES + 1:
            break
    return tuple(found[1 : MAX_SUBCLASSES + 2])


def direct_subclasses(world: World, cls: v.Class, with_tests: bool) -> tuple[v.Class, ...]:
    tables = [world.ask(_derived, name, with_tests) or {} for name in spellings(world, cls.scope.name)]
    return tuple(dict.fromkeys([each for table in tables for each in table.get(cls, ())]))


def _derived(world: World, name: str, with_tests: bool) -> dict[v.Value, list[v.Class]]:
    """The classes that have a base of this name, by their bases. Many classes can share a name."""
    found: dict[v.Value, list[v.Class]] = {}
    for file in world.files_with("bases", name):
        if with_tests or not file.is_test:
            world.note(file)
            world.note_uses(file, name)
            for cls in [world.make(v.Class, file, number) for number in file.index.derived.get(name, ())]:
                for base in bases(world, cls):
                    found.setdefault(base, []).append(cls)
    return found


def spellings(world: World, name: str) -> list[str]:
    """A name, and those that the project's modules export it under."""
    names = [name]
    for each in names:
        for file in world.files_with("renamed", each) if len(names) < 12 else ():
            world.note(file)
            world.note_uses(file, each)
            names += [other for other in file.index.renames.get(each, ()) if other not in names]
    return names


def has(world: World, value: v.Value, name: str) -> bool:
    """A class of the value defines the name."""
    if isinstance(value, v.Class):
        value = metaclass(world, value).plain
    return isinstance(value, v.Instance) and name in member_names(world, value.cls)
