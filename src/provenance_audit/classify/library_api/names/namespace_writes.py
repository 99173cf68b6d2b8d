"""Which names a module may gain that none of its statements binds."""

import ast
import re
from collections import ChainMap
from typing import NamedTuple

from provenance_audit.classify.library_api.reading import source
from provenance_audit.classify.library_api.reading.constants import (
    Constants,
    GivenUp,
    Place,
    Raised,
    is_plain,
)
from provenance_audit.resolve import File, Resolver

_READERS = frozenset(
    {
        "list",
        "set",
        "sorted",
        "dir",
        "dict",
        "len",
        "tuple",
        "__import__",
        "keys",
        "values",
        "items",
        "get",
        "copy",
    }
)
_MAY_WRITE = re.compile(
    rb"(?:globals|locals|vars)\(\)|sys\.modules|__path__|meta_path|exec\(|_convert_|global_enum"
)
_MAKERS = frozenset({"exec", "_convert_", "global_enum"})


class Writes(NamedTuple):
    names: frozenset[str] = frozenset()
    any_name: bool = False
    any_submodule: bool = False


def writes_of(world: Resolver, file: File) -> Writes:
    return world.fact(_writes, world, file) if _MAY_WRITE.search(source.text(world, file)) else Writes()


def _writes(world: Resolver, file: File) -> Writes:
    body = source.statements(world, file)
    # What a `__getattr__` stores, it has first agreed to serve.
    hooks = source.global_bindings(world, file).get("__getattr__", [])
    inside = {node for hook in hooks if isinstance(hook, ast.FunctionDef) for node in ast.walk(hook)}
    parents = source.parents_in(body)
    names: set[str] = set()
    any_name = any_submodule = not body
    for node in [each for each in parents if each not in inside]:
        word, parent = source.last_name(node), parents[node]
        if (
            isinstance(node, ast.Call)
            and not node.args
            and ast.unparse(node.func) in ("globals", "locals", "vars")
        ):
            keys = _keys_written(world, file, node, parents)
            names.update(keys or ())
            any_name |= keys is None
        elif (
            word == "modules"
            and isinstance(node, ast.Attribute)
            and source.last_name(node.value).endswith("sys")
        ):
            use = parents.get(parent, parent) if isinstance(parent, ast.Attribute) else parent
            is_read = isinstance(parent, ast.Compare) or source.last_name(parent) in _READERS
            is_read |= isinstance(parent, ast.Subscript) and isinstance(parent.ctx, ast.Load)
            any_submodule |= not is_read
            any_name |= any(
                [
                    source.last_name(each) in ("__name__", "__package__") or _is_text(each, file.module)
                    for each in ast.walk(use)
                ]
            )
        any_name |= word in _MAKERS
        any_submodule |= word in ("__path__", "meta_path")
    return Writes(frozenset(names), any_name, any_submodule)


def _is_text(node: ast.AST, text: str) -> bool:
    return isinstance(node, ast.Constant) and node.value == text


def _keys_written(
    world: Resolver, file: File, namespace: ast.expr, parents: dict[ast.AST, ast.AST]
) -> list[str] | None:
    """None if they can be any."""
    use, around = parents[namespace], [parents[namespace]]
    while around[-1] in parents:
        around.append(parents[around[-1]])
    is_local = isinstance(namespace, ast.Call) and source.last_name(namespace.func) != "globals"
    if is_local and any([isinstance(each, source.DEFINITIONS) for each in around]):
        return []
    if (
        isinstance(namespace, ast.Call)
        and isinstance(use, ast.Assign)
        and isinstance(alias := use.targets[0], ast.Name)
    ):
        reads = [
            each
            for each in parents
            if isinstance(each, ast.Name) and each.id == alias.id and isinstance(each.ctx, ast.Load)
        ]
        written = [_keys_written(world, file, each, parents) for each in reads]
        return None if None in written else [key for keys in written for key in keys or ()]
    if not (isinstance(use, ast.Subscript) and isinstance(use.ctx, ast.Store)):
        reader = source.last_name(use.func if isinstance(use, ast.Call) else use)
        return (
            []
            if reader in _READERS or isinstance(use, ast.Subscript | ast.Compare | ast.comprehension)
            else None
        )
    loops = [
        each.iter
        for each in around
        if isinstance(each, ast.For) and ast.unparse(each.target) == ast.unparse(use.slice)
    ]
    if not loops and not isinstance(use.slice, ast.Constant):
        return None
    try:
        keys = Constants(world).value(loops[0] if loops else ast.Tuple([use.slice]), Place(file, ChainMap()))
    except (GivenUp, Raised):
        return None
    return list(map(str, keys)) if isinstance(keys, tuple | frozenset | dict) and is_plain(keys) else None
