"""Whether an installed module has a name."""

import ast
import re
from collections.abc import Iterator
from difflib import get_close_matches
from functools import partial

from provenance_audit.classify.library_api.names import hooks
from provenance_audit.classify.library_api.names.namespace_writes import writes_of
from provenance_audit.classify.library_api.reading import census, source, stubs
from provenance_audit.classify.library_api.verdicts import ABSENT, NO_VERDICT, PRESENT, Verdict, needed
from provenance_audit.facts import DOUBTED, FOUND, REFUSED
from provenance_audit.index import nodes as n
from provenance_audit.resolve import INSTALLED, File, Resolver, values_of
from provenance_audit.resolve import values as v

_RAISES = re.compile(rb"(?m)^(?:except .*\n +)?raise ")
# Python gives these to every module.
_IMPLICIT = frozenset(dir(type(ast))) | {
    f"__{each}__"
    for each in ("name", "file", "path", "package", "spec", "loader", "cached", "builtins", "warningregistry")
}


def lacks(world: Resolver, module: v.Value, name: str) -> bool:
    """The module provably has no such name."""
    return isinstance(module, v.Module) and in_module(world, module, name, False).standing == REFUSED


def has(world: Resolver, module: v.Module, name: str) -> bool | None:
    return {FOUND: True, REFUSED: False}.get(in_module(world, module, name, False).standing)


def in_module(world: Resolver, module: v.Module, name: str, thorough: bool) -> Verdict:
    return (module.place == INSTALLED and world.ask(_in_module, module, name, thorough)) or NO_VERDICT


def _in_module(world: Resolver, module: v.Module, name: str, thorough: bool) -> Verdict:
    if name in _IMPLICIT:
        return PRESENT
    if not thorough and (
        world.exports(module, name) or world.finder.child(module, name) or _declares(world, module.file, name)
    ):
        return PRESENT
    file = stubs.running_file(world, module)
    if module.file is None:
        return PRESENT if world.finder.child(module, name) else NO_VERDICT
    found = Verdict(FOUND, tuple(_habits(world, module, file, name))) if thorough else PRESENT
    is_bound = _declares(world, file, name)
    if world.finder.child(module, name) or (
        file and is_bound and (not thorough or _stays(world, file, name))
    ):
        return found
    answer = None
    if file and "__getattr__" in file.scopes[0].names:
        answer = hooks.module_hook(world, file, name, partial(has, world))
        if answer.kind == hooks.SERVES:
            return found
        if answer.is_named:
            return ABSENT._replace(advice=answer.advice)
    if (
        module.file.is_stub
        and _declares(world, module.file, name)
        and not (file and stubs.is_from_stub_package(module.file))
    ):
        # A stub lists what its module adds as it runs.
        return found
    if world.any_with("stored", name) and not thorough:
        return NO_VERDICT
    verdict = ABSENT.doubted(needed(_doubts(world, module, file, name, answer), thorough))
    if verdict.standing != DOUBTED or not thorough:
        return verdict
    if is_bound:
        return found

    if file and not source.quotes(source.text(world, file), name):
        verdict = verdict._replace(doubts=tuple([each for each in verdict.doubts if each != "import hook"]))
    own = census.package(world, module.library or module.name)
    if not own.spells(name) and not own.compiled_code_spells(name):
        # Nothing that the library holds could make the name, but another library could lend it.
        return verdict._replace(
            doubts=tuple([each for each in verdict.doubts if each in ("star import", "stored")])
        )
    return verdict


def _declares(world: Resolver, file: File | None, name: str) -> bool:
    if file is None:
        return False
    if ref := file.scopes[0].names.get(name):
        node = file.nodes[ref]
        # A stub's plain imports are for its own annotations.
        return not (file.is_stub and type(node) is n.Import and not node.member and node.module == name)
    return any([isinstance(each, v.Module) and _exports(world, each, name) for each in _starred(world, file)])


def _starred(world: Resolver, file: File) -> list[v.Value]:
    return [each for star in file.index.stars for each in values_of(world.imported(file, star)) or [v.ANY]]


def _exports(world: Resolver, module: v.Module, name: str) -> bool:
    file = stubs.running_file(world, module)
    if file and file.index.exports is not None:
        return name in file.index.exports
    return has(world, module, name) is True if module.place == INSTALLED else world.exports(module, name)


def _stays(world: Resolver, file: File, name: str) -> bool:
    """It is not there for type checkers alone, nor deleted after use."""
    node = file.nodes[file.scopes[0].names.get(name, n.ABSENT)]
    body = source.statements(world, file)
    found = source.global_bindings(world, file).get(name)
    if found:
        return not (isinstance(found[-1], ast.Delete) and found[-1] in body)
    return not body or type(node) is not n.Import or node.scope != 0 or bool(file.index.stars)


def _habits(world: Resolver, module: v.Module, file: File | None, name: str) -> Iterator[str]:
    """The ways in which the module can have names that it does not spell out."""
    if module.file and module.file.is_stub and (file is None or stubs.is_from_stub_package(module.file)):
        yield "stub"
    if file is None:
        return
    if file.index.problems:
        yield "syntax error"
    writes = writes_of(world, file)
    if writes.any_name:
        yield "generated"
    if writes.any_submodule and module.folders:
        yield "import hook"
    for each in _starred(world, file):
        inner = stubs.running_file(world, each) if isinstance(each, v.Module) else None
        is_listed = inner is not None and inner.index.exports is not None
        if not is_listed and not (isinstance(each, v.Module) and _is_closed(world, each, name)):
            yield "star import"
    if "__getattr__" in file.scopes[0].names and module.file is not file:
        yield "lazy, with a stub"


def _is_closed(world: Resolver, module: v.Module, name: str) -> bool:
    return has(world, module, name) is False


def _doubts(
    world: Resolver, module: v.Module, file: File | None, name: str, answer: hooks.Answer | None
) -> Iterator[str]:
    habits = list(_habits(world, module, file, name))
    if file is None:
        yield from habits
        return
    is_refused = answer is None or answer.kind == hooks.REFUSES
    for habit in habits:
        if {"stub": _declares(world, module.file, name), "lazy, with a stub": not is_refused}.get(
            habit, True
        ):
            yield habit
    if not is_refused and module.file is file:
        yield "lazy"
    index = file.index
    if (
        name in (index.exports or ())
        or name in index.stores
        or name in writes_of(world, file).names
        or ("generated" in habits and any([name in scope.names for scope in file.scopes[1:]]))
        or ("generated" in habits and source.quotes(source.text(world, file), name))
    ):
        yield "listed"
    last, library = module.name.rpartition(".")[2], module.library or module.name
    if any(each.stores_on(last, name) for each in census.family(world, [library])):
        yield "stored"


def as_submodule(world: Resolver, package: v.Module, name: str, thorough: bool) -> Verdict:
    """For `import package.name`, which no `__getattr__` can serve."""
    inner = world.finder.child(package, name)
    tombstone = _raises_on_import(world, inner) if inner and thorough else None
    if tombstone is not None:
        return ABSENT._replace(advice=tombstone)
    if inner and not thorough:
        return PRESENT
    parts = package.name.split(".")
    around = [world.finder.find(".".join(parts[: end + 1])) for end in range(len(parts))]
    files = [stubs.running_file(world, each) for each in around if each and each.source]
    hooked = ["import hook" for file in files if file is None or writes_of(world, file).any_submodule]
    if inner:
        return Verdict(FOUND, tuple(hooked[:1]))
    attribute = in_module(world, package, name, thorough)
    if attribute.advice:
        return attribute
    if attribute.standing == FOUND and any(
        [
            isinstance(each, v.Module | v.Opaque | v.Instance)
            for each in values_of(world.declared_member(package, name) or ())
        ]
    ):
        # As with `os.path`, the module may be registered under this name.
        return NO_VERDICT
    if thorough and hooked and all(files):
        # A hook that keeps a module alive under its old name has to hold that name.
        word = re.compile(rf"""["'.]{name}["'.]""".encode())
        if not any([word.search(source.text(world, file)) for file in files if file]):
            return ABSENT.unproven()
    return ABSENT.doubted(hooked)


def _raises_on_import(world: Resolver, module: v.Module) -> str | None:
    file = stubs.running_file(world, module)
    if file is None or not _RAISES.search(source.text(world, file)):
        return None
    for statement in source.statements(world, file):
        match statement:
            case ast.Raise():
                return hooks.raised_by(world, file, statement).message
            case ast.Try(
                body=[ast.ImportFrom(module=str(name), level=0), *_],
                handlers=[ast.ExceptHandler(body=[ast.Raise() as raising])],
            ):
                # It has moved to a distribution of its own, which is not there.
                if (
                    not world.project.environment.unread
                    and world.finder.top(name.partition(".")[0], ()) is None
                ):
                    return hooks.raised_by(world, file, raising).message
    return None


def nearest(world: Resolver, module: v.Module, name: str) -> str:
    known = [*(module.file.scopes[0].names if module.file else ()), *world.finder.names_in(module.folders)]
    known += (module.file.index.exports or ()) if module.file else ()
    return closest(name, known)


def closest(name: str, known: list[str]) -> str:
    public = sorted({each for each in known if not each.startswith("_")} - {name})
    return next(iter(get_close_matches(name, public, 1, 0.75)), "")
