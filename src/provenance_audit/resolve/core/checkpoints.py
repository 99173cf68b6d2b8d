"""Queries at which an edit stops, if their answer comes out as it was.

A search reads many files and finds something in few. Its readers depend on the checkpoint alone, and the
cache puts the question again when what it read has changed. So its answer must not depend on who asks.
"""

import json
import os
from collections.abc import Callable
from functools import wraps
from hashlib import blake2b
from typing import Any, TypeVar, cast

from msgspec import Struct
from msgspec.structs import astuple

from provenance_audit.index import FUNCTION_SCOPE
from provenance_audit.resolve.core import values as v
from provenance_audit.resolve.core.files import File
from provenance_audit.resolve.core.world import World

Query = TypeVar("Query", bound=Callable[..., Any])

_QUERIES: dict[str, Callable[..., object]] = {}


def checkpoint(query: Query) -> Query:
    """For a query of `World.ask` whose key holds only functions, files, modules, names and flags."""
    label = f"{query.__module__.rpartition('.')[2]}.{query.__name__}"

    @wraps(query)
    def sealed(world: World, *key: object) -> object:
        answer = query(world, *key)
        named = [_name(world, each) for each in key]
        if None not in named:
            world.memo.seal(json.dumps([label, *named]), repr(_described(world, answer)))
        return answer

    _QUERIES[label] = sealed
    return cast(Query, sealed)


def ask_checkpoint(world: World, name: str) -> None:
    """Unless what it was about is gone."""
    label, *named = json.loads(name)
    key = [_named(world, each) for each in named]
    if None not in key:
        world.ask(_QUERIES[label], *key)


def _name(world: World, part: object) -> object:
    """One that outlasts an edit, or None."""
    if isinstance(part, v.Function):
        file, scope = part.file, part.scope
        if part.context or not scope.name or not world.finder.is_audited(file.shown):
            return None
        return [file.shown, scope.qualified, world.fact(_numbers, file)[scope.qualified].index(part.number)]
    if isinstance(part, File):
        return [part.shown] if world.finder.is_audited(part.shown) else None
    if isinstance(part, v.Module):
        return {"module": part.name} if world.finder.find(part.name) is part else None
    assert isinstance(part, (bool, str))
    return part


def _named(world: World, name: Any) -> object:
    if isinstance(name, list):
        path, *function = name
        if not world.finder.is_audited(path):
            return None
        file = world.finder.project_file(path)
        if not function:
            return file
        qualified, position = function
        numbers = world.fact(_numbers, file).get(qualified, [])
        return world.make(v.Function, file, numbers[position], None) if position < len(numbers) else None
    return world.finder.find(name["module"]) if isinstance(name, dict) else name


def _numbers(file: File) -> dict[str, list[int]]:
    """Of the named functions, by their name in the module."""
    found: dict[str, list[int]] = {}
    for number, scope in enumerate(file.scopes):
        if scope.kind == FUNCTION_SCOPE and scope.name:
            found.setdefault(scope.qualified, []).append(number)
    return found


def _described(world: World, answer: object) -> object:
    """A place in a file is the same only while all of the file is, since readers go on from there."""
    if isinstance(answer, tuple):
        return [_described(world, each) for each in answer]
    if isinstance(answer, File):
        return world.fact(_version, answer)
    if isinstance(answer, v.Function):
        return _described(world, (answer.file, answer.number)), os.urandom(8) if answer.context else 0
    if isinstance(answer, Struct):
        return _described(world, astuple(answer))
    if isinstance(answer, frozenset):
        return sorted(answer)
    assert answer is None or isinstance(answer, (int, str))
    return answer


def _version(file: File) -> str:
    return f"{file.shown} {file.is_test} {blake2b(file.index.text, digest_size=8).hexdigest()}"
