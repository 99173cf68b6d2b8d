"""The special methods of the project that Python runs for an operator, a statement or a builtin."""

from collections.abc import Iterator

from provenance_audit.index import FUNCTION_SCOPE
from provenance_audit.index import nodes as n
from provenance_audit.resolve import PROPERTY, REFLECTED, Frame, Resolver, plain, values_of
from provenance_audit.resolve import values as v

# What Python tries next where a class lacks a method ("Special method names" in the language reference).
_FALLBACKS = {
    "bool": "len",
    "contains": "iter",
    "iter": "getitem",
    "reversed": "getitem",
    "ne": "eq",
    "format": "str",
    "str": "repr",
    "int": "index",
    "float": "index",
    **{name: name[1:] for name in REFLECTED if name.startswith("i")},
}
_PARTNERS = {"enter": "exit", "aenter": "aexit", "keys": "getitem", "getitem": "missing"}
_STEPS = {"iter": "next", "aiter": "anext", "reversed": "next"}
_ACCESSORS = {"getattr": ("get", "getter"), "setattr": ("set", "setter"), "delattr": ("delete", "deleter")}

# The builtins that run a special method of their first argument, and of all their arguments.
_OF_FIRST = {
    **{
        name: name
        for name in ("len", "str", "repr", "bool", "int", "float", "complex", "bytes", "hash", "abs")
    },
    **{name: name for name in ("round", "format", "next", "anext", "reversed", "divmod", "pow", "dir")},
    **dict.fromkeys(
        ("list", "tuple", "set", "frozenset", "sorted", "sum", "min", "max", "any", "all"), "iter"
    ),
    **dict.fromkeys(("iter", "enumerate", "str.join", "list.extend", "set.update"), "iter"),
    "aiter": "aiter",
    "dict": "keys",
}
_OF_ALL = {"print": "str", "str.format": "format", "zip": "iter", "map": "iter", "filter": "iter"}
_ELSEWHERE = {"copy.copy": "copy", "copy.deepcopy": "deepcopy", "os.fspath": "fspath"}


def of_builtin(symbol: str, arguments: tuple[n.Ref, ...]) -> list[tuple[str, n.Ref]]:
    """Each special method that a call runs, with the argument that it belongs to."""
    name = symbol.removeprefix("builtins.")
    if name in _OF_ALL:
        return [(_OF_ALL[name], each) for each in arguments]
    method = _OF_FIRST.get(name) or _ELSEWHERE.get(name)
    return [(method, each) for each in arguments[:1]] if method else []


def names_for(method: str) -> list[str]:
    """All the methods that an operation can run."""
    found = [method]
    for each in found:
        others = (table.get(each) for table in (_FALLBACKS, _PARTNERS, _STEPS, REFLECTED))
        found += [other for other in dict.fromkeys(others) if other and other not in found]
    return [*map(_spelled, found), *["__class_getitem__"] * (method == "getitem")]


def _spelled(method: str) -> str:
    return method if method == "keys" else f"__{method}__"


def run_by(world: Resolver, method: str, subjects: v.Values, others: v.Values = ()) -> Iterator[v.Value]:
    for subject in subjects:
        yield from _on(world, subject, method)
    # The right side has its turn where the left is not the project's, or has no such method.
    if others and not (subjects and all([any(_on(world, each, method)) for each in subjects])):
        for other in others:
            yield from _on(world, other, REFLECTED[method])


def _on(world: Resolver, subject: v.Value, method: str) -> Iterator[v.Value]:
    cls = v.holder_class(subject)
    if not isinstance(cls, v.Class) or not cls.file.in_project:
        return
    if subject is cls:
        yield from methods(world, cls, "__class_getitem__") if method == "getitem" else ()
        subject = world.metaclass(cls).plain
    while not (found := methods(world, subject, _spelled(method))):
        if method not in _FALLBACKS or _library_has(world, subject, _spelled(method)):
            break
        method = _FALLBACKS[method]
    yield from found
    if method in _PARTNERS:
        yield from methods(world, subject, _spelled(_PARTNERS[method]))
    for iterator in values_of(world.call_with(plain(found))) if method in _STEPS else ():
        yield from methods(world, iterator, _spelled(_STEPS[method]))


def _library_has(world: Resolver, subject: v.Value, name: str) -> bool:
    """`object`'s own methods only hand over to the fallbacks."""
    cls = v.holder_class(subject)
    order = world.order(cls)[:-1] if isinstance(cls, v.Class) else ()
    return any([isinstance(each, v.Class) and name in each.scope.names for each in order])


def methods(world: Resolver, holder: v.Value, name: str) -> list[v.Value]:
    """The project's own method of that name, if the holder has one."""
    cls = v.holder_class(holder)
    if not isinstance(cls, v.Class) or not cls.file.in_project or name not in world.member_names(cls):
        return []
    found = values_of(world.attribute(plain([holder]), name))
    return [each for each in found if isinstance(each, v.Method) and each.function.file.in_project]


def accessors(world: Resolver, holder: v.Value, name: str, access: str) -> list[v.Value]:
    """What runs when an attribute is read, set or deleted: a property, a descriptor or a hook."""
    cls = v.holder_class(holder)
    if not isinstance(cls, v.Class) or not cls.file.in_project:
        return []
    hook = "__getattribute__" if access == "getattr" else f"__{access}__"
    found = methods(world, holder, hook) if holder is not cls else []
    classes = [each for each in world.order(cls) if isinstance(each, v.Class)]
    owner = next((each for each in classes if name in each.scope.names), None)
    if owner is None:
        is_missing = access == "getattr" and not any([name in each.scope.fields for each in classes])
        return found + (methods(world, holder, "__getattr__") if is_missing and holder is not cls else [])
    if not owner.file.in_project:
        return found
    found += _declared_accessors(world, holder, owner, name, access)
    if type(holder) is v.Instance:
        for heir in [each for each in world.subclasses(cls) if name in each.scope.names]:
            found += _declared_accessors(world, heir.plain, heir, name, access)
    return found


def _declared_accessors(
    world: Resolver, holder: v.Value, owner: v.Class, name: str, access: str
) -> list[v.Value]:
    file, ref = owner.file, owner.scope.names[name]
    node, frame = file.nodes[ref], Frame(world, file)
    hook, marker = _ACCESSORS[access]
    if type(node) is n.FunctionDef:
        getter = world.make(v.Function, file, node.scope, None)
        if not world.traits(getter) & PROPERTY or isinstance(holder, v.Class):
            return []
        if access == "getattr":
            return [getter]
        return [
            world.make(v.Function, file, number, None)
            for number, scope in enumerate(file.scopes)
            if scope.kind == FUNCTION_SCOPE and scope.qualified == getter.scope.qualified
            for each in scope.decorators
            if type(decorator := file.nodes[each]) is n.Attribute and decorator.name == marker
        ]
    made = file.nodes[node.value] if type(node) is n.Binding else None
    if type(made) is not n.Call:
        return []
    found: list[v.Value] = []
    for value in values_of(frame.evaluate(ref)):
        if not isinstance(value, v.Property):
            found += methods(world, value, f"__{hook}__") if isinstance(value, v.Instance) else []
        elif not isinstance(holder, v.Class):
            at = list(_ACCESSORS).index(access)
            given = made.arguments[at : at + 1] or [
                each for key, each in made.keywords if key == f"f{hook[:3]}"
            ]
            found += [origin.value for each in given for origin in frame.evaluate(each)]
    return found
