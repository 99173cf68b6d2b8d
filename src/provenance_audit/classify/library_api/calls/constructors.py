"""What runs when a class is called."""

import ast
import re
from collections.abc import Iterator
from typing import NamedTuple

from provenance_audit.classify.library_api.calls.shapes import Slot
from provenance_audit.classify.library_api.names import of_objects
from provenance_audit.classify.library_api.reading import source, stubs
from provenance_audit.index import model as m
from provenance_audit.index import nodes as n
from provenance_audit.resolve import INSTALLED, STDLIB, Resolver
from provenance_audit.resolve import values as v

_SETS_INIT = re.compile(rb"""\.__init__ = |setattr\([^,]+, ["']__init__""")


class Constructor(NamedTuple):
    methods: tuple[v.Function, ...]  # `__new__` and `__init__`: each must take the arguments
    fields: tuple[Slot, ...] | None  # of an `__init__` that Python makes
    passed_over: tuple[v.Class, ...]  # the classes up to the one that decides


def constructor_of(world: Resolver, cls: v.Class) -> Constructor | None:
    """None where the library does not decide, or cannot be read."""
    order = stubs.running_order(world, cls)[:-1]
    methods: dict[str, v.Function] = {}
    fields: tuple[Slot, ...] | None = ()
    passed_over: list[v.Class] = []
    is_open = True
    for each in order:
        if each.file.module in ("typing", "abc") and each.scope.name != "NamedTuple":
            continue
        if each.name == "builtins.BaseException":
            fields, is_open = ((Slot("args", m.VARIADIC, False),) if is_open else fields), False
            break
        for name in ("__new__", "__init__"):
            if (
                of_objects.definer(world, [each], name)
                and name not in methods
                and (is_open or name == "__new__")
            ):
                node = each.file.nodes[each.scope.names.get(name, n.ABSENT)]
                if each.file.place == STDLIB and methods and name == "__new__":
                    continue
                if type(node) is not n.FunctionDef or each.file.in_project or each.file.place == STDLIB:
                    return None
                methods[name] = world.make(v.Function, each.file, node.scope, None)
        if not is_open:
            continue
        passed_over.append(each)
        if "__init__" in methods:
            is_open, fields = False, None
        elif each.scope.decorators and each.file.in_project:
            return None
        elif _is_record(world, each):
            if (fields := _fields(world, each)) is None:
                return None
            if any([base.scope.name == "NamedTuple" for base in order]):
                return Constructor(tuple(methods.values()), fields, tuple(passed_over))
            is_open = False
        elif stubs.has_unread_base(world, each) or (
            each.file.is_stub and each.file.module != "builtins" and not methods
        ):
            return None
    if is_open and (methods or any([_is_typed_dict(world, each) for each in order])):
        fields = None
    return (
        Constructor(tuple(methods.values()), fields, tuple(passed_over))
        if methods or fields is not None
        else None
    )


def doubts_about(world: Resolver, constructor: Constructor) -> Iterator[str]:
    """What is likely to give the class another constructor."""
    for each in stubs.running_order(world, constructor.passed_over[0]):
        makers = [maker for maker in of_objects.metaclasses(world, each) if maker.file.module != "abc"]
        if any(["__call__" in maker.scope.names for maker in makers]):
            yield "metaclass with `__call__`"
        if each.scope.metaclass and not of_objects.metaclasses(world, each):
            yield "unread metaclass"
    for each in constructor.passed_over:
        if "__init__" in each.file.index.stores and _SETS_INIT.search(source.text(world, each.file)):
            yield "rebound"
        if each.file.place == INSTALLED and not each.file.is_stub and _syntax(world, each) is None:
            yield "rebound"


def may_be_remade(world: Resolver, constructor: Constructor) -> bool:
    """Code runs on the class as it is made, and that could replace its constructor."""
    for each in stubs.running_order(world, constructor.passed_over[0]):
        if any([maker.file.module != "abc" for maker in of_objects.metaclasses(world, each)]):
            return True
        hook = each.file.nodes[each.scope.names.get("__init_subclass__", n.ABSENT)]
        if each.file.place != STDLIB and type(hook) is n.FunctionDef:
            code = source.text_of(world, world.make(v.Function, each.file, hook.scope, None))
            if re.search(rb"__init__|dataclass|\(cls\b(?!, \*)", code.partition(b"\n")[2]):
                return True
    return any([of_objects.unknown_decorators(world, each) for each in constructor.passed_over])


def is_made_by_others(world: Resolver, constructor: Constructor) -> bool:
    """It shows no constructor, and something may well give it one."""
    if constructor.methods or constructor.fields:
        # A class with fields of its own, above a constructor that it may only seem to inherit.
        fielded = [each for each in constructor.passed_over[:-1] if _has_annotated_fields(each)]
        return bool(fielded) and any([of_objects.unknown_decorators(world, each) for each in fielded])
    return may_be_remade(world, constructor) or any(doubts_about(world, constructor))


def _has_annotated_fields(cls: v.Class) -> bool:
    nodes = [cls.file.nodes[ref] for ref in cls.scope.names.values()]
    return any(
        [
            type(node) is n.Binding and (node.is_annotated or type(cls.file.nodes[node.value]) is n.Call)
            for node in nodes
        ]
    )


def _syntax(world: Resolver, cls: v.Class) -> ast.ClassDef | None:
    found = source.bindings_of(world, cls.file, cls.scope.qualified)
    return found[0] if len(found) == 1 and isinstance(found[0], ast.ClassDef) else None


def _base_names(cls: v.Class) -> set[str]:
    nodes = [cls.file.nodes[ref] for ref in cls.scope.bases]
    return {node.name if type(node) is n.Attribute else n.name_of(node) for node in nodes}


def _is_typed_dict(world: Resolver, cls: v.Class) -> bool:
    return "TypedDict" in _base_names(cls)


def _is_record(world: Resolver, cls: v.Class) -> bool:
    return "NamedTuple" in _base_names(cls) or (
        bool(cls.scope.decorators) and _dataclass_options(world, cls) is not None
    )


def _dataclass_options(world: Resolver, cls: v.Class) -> dict[str, str] | None:
    syntax = _syntax(world, cls) if "dataclass" not in of_objects.unknown_decorators(world, cls) else None
    for each in syntax.decorator_list if syntax else ():
        if source.last_name(each.func if isinstance(each, ast.Call) else each) == "dataclass":
            return _options(each)
    return None


def _options(node: ast.expr | None) -> dict[str, str]:
    return (
        {each.arg or "**": ast.unparse(each.value) for each in node.keywords}
        if isinstance(node, ast.Call)
        else {}
    )


def _fields(world: Resolver, cls: v.Class) -> tuple[Slot, ...] | None:
    """Of a dataclass or a named tuple."""
    slots: dict[str, Slot] = {}
    for each in reversed(stubs.running_order(world, cls)):
        if each.file.place == STDLIB:
            continue
        if each.file.in_project or (
            stubs.has_unread_base(world, each) and "NamedTuple" not in _base_names(each)
        ):
            return None
        if not _is_record(world, each):
            continue
        syntax, options = _syntax(world, each), _dataclass_options(world, each) or {}
        if syntax is None or options.get("init", "True") != "True":
            return None
        is_keyword_only = options.get("kw_only") == "True"
        for statement in source.running(syntax.body):
            if not isinstance(statement, ast.AnnAssign) or not isinstance(statement.target, ast.Name):
                continue
            name, annotation, value = statement.target.id, ast.unparse(statement.annotation), statement.value
            own = (
                _options(value)
                if isinstance(value, ast.Call) and source.last_name(value.func) == "field"
                else {}
            )
            is_keyword_only |= annotation.endswith("KW_ONLY")
            if "ClassVar" in annotation or annotation.endswith("KW_ONLY") or own.get("init") == "False":
                continue
            by_name = own.get("kw_only", str(is_keyword_only)) == "True"
            # A field that is declared again keeps the default of its base.
            is_required = value is None and (name not in slots or slots[name].is_required)
            slots[name] = Slot(name, m.KEYWORD_ONLY if by_name else m.POSITIONAL, is_required)
    return tuple(slots.values())
