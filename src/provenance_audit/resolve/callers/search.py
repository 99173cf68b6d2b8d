"""The calls of a project function, found through the reverse index of called names."""

from __future__ import annotations

from collections.abc import Iterable, Iterator

from msgspec import Struct

from provenance_audit.index import EVERY_EDIT
from provenance_audit.index import model as m
from provenance_audit.index import nodes as n
from provenance_audit.resolve.attributes import members
from provenance_audit.resolve.calls import instances
from provenance_audit.resolve.core import values as v
from provenance_audit.resolve.core.arguments import Argument, Arguments
from provenance_audit.resolve.core.checkpoints import checkpoint
from provenance_audit.resolve.core.files import INSTALLED, File
from provenance_audit.resolve.core.frame import Frame
from provenance_audit.resolve.core.origins import Origin, Origins, is_known, plain, values_of
from provenance_audit.resolve.core.trails import passed_at
from provenance_audit.resolve.core.world import World
from provenance_audit.resolve.signatures import decorators, placement
from provenance_audit.resolve.types import classes


class Entry(Struct, frozen=True, gc=False):
    """One call of a function, as the way by which a value came into it."""

    file: File
    call: n.Ref
    leading: int
    function: v.Function

    def holds(self, file: File, offset: int) -> bool:
        return file is self.function.file and self.function.scope.start <= offset < self.function.scope.end


class Site(Struct, frozen=True, gc=False):
    file: File
    call: n.Ref
    leading: int  # how many arguments come before the written ones
    entry: Entry | None = None  # of the function around it, whose other calls pass other callees


class Run(Struct, frozen=True, gc=False):
    """The function that a call runs, and how many arguments it gets before the written ones."""

    function: v.Function
    leading: int


_Definition = tuple[File, int]
# None stands for a callee that cannot be told, and `TOO_FAR` for one that a search for callers might tell.
_Target = _Definition | v.Unknown | None

MAX_SITES = 2000
_RECEIVER = plain([v.UNTRACED])
# A method name that more files call is looked for only where its class is named.
_COMMON = 25
_BUILTIN_TYPES = ("str", "list", "dict", "set", "_io.TextIOWrapper")


def sites(world: World, function: v.Function, with_tests: bool) -> tuple[Site, ...]:
    return world.ask(_sites, function, with_tests)


def matches(
    world: World, function: v.Function, found: Iterable[Site]
) -> Iterator[tuple[Site, placement.Match]]:
    frames: dict[File, Frame] = {}
    for site in found:
        file, ref, leading = site.file, site.call, site.leading
        frame = frames.get(file) or frames.setdefault(file, Frame(world, file))
        arguments = Arguments.of(_entered(world, site.entry, ref) if site.entry else frame, ref)
        bound: tuple[Argument, ...] = (_RECEIVER,) * leading
        if leading == 1 and type(callee := frame.nodes[file.call(ref).callee]) is n.Attribute:
            # A method knows its own class, but the wrapper in its place does not.
            bound = (
                (callee.value,)
                if function.file.scopes[function.scope.parent].kind == m.FUNCTION_SCOPE
                else bound
            )
        written = arguments.positional[_is_partial(frame, ref) :]
        yield site, placement.Match(function.scope.parameters, arguments.replacing(bound + written))


def _entered(world: World, entry: Entry, call: n.Ref) -> Frame:
    """A function's frame, in which a call's arguments are made from those of one caller."""
    function = entry.function
    frame = Frame(world, function.file)
    outer = Arguments.of(Frame(world, entry.file), entry.call).after(*[v.UNTRACED] * entry.leading)
    match = placement.Match(function.scope.parameters, outer)

    def given(position: int) -> Origins:
        found = match.origins(position) if position >= entry.leading else None
        return tuple(
            [
                Origin(o.value, o.route, o.dotted, passed_at(entry.file, entry.call, o.trail))
                for o in found or ()
            ]
        )

    frame.enter(function.number, n.passed(function.file.call(call)), given)
    return frame


def _is_partial(frame: Frame, ref: int) -> bool:
    call = frame.file.call(ref)
    callee = frame.nodes[n.unwrapped(frame.nodes, call.callee)]
    names = (callee.name, callee.module, callee.member) if type(callee) is n.Import else (n.name_of(callee),)
    return bool(call.arguments) and "partial" in ((callee.name,) if type(callee) is n.Attribute else names)


def _sites(world: World, function: v.Function, with_tests: bool) -> tuple[Site, ...]:
    # Calls with the same arguments, which constants often are, count once.
    unlike = {
        (site.file, site.leading, (call := site.file.call(site.call)).arguments, call.keywords): site
        for site in reversed(named_calls(world, function, with_tests))
    }
    return tuple(
        sorted(unlike.values(), key=lambda site: (site.file.shown, site.file.call(site.call).start))
    )[:MAX_SITES]


def named_calls(world: World, function: v.Function, with_tests: bool) -> tuple[Site, ...]:
    return world.ask(_named_calls, function, with_tests)


@checkpoint
def _named_calls(world: World, function: v.Function, with_tests: bool) -> tuple[Site, ...]:
    # Checking a callee must not start another search, or every function would depend on every other.
    return world.memo.without_callers(lambda: tuple(_search(world, function, with_tests)))


def calls_of_class(world: World, cls: v.Class, names: list[str], with_tests: bool) -> list[Site]:
    found = []
    for file, name in [(file, each) for each in names for file in world.files_with("called", each)]:
        if with_tests or not file.is_test:
            world.note_uses(file, name)
            found += [
                Site(file, call, 1)
                for call in file.index.called[name]
                if cls in world.ask(_constructed, file, call)
            ]
    return found


def _search(world: World, function: v.Function, with_tests: bool) -> list[Site]:
    file, scope = function.file, function.scope
    outer = file.scopes[scope.parent]
    wanted = {(file, function.number)}
    places: list[tuple[File, str]] = []
    if not scope.name:
        world.note(file, EVERY_EDIT)
        places = [(file, name) for name in file.index.called if _may_be_lambda(file, name, function.number)]
    elif outer.kind == m.FUNCTION_SCOPE:
        places = [(file, scope.name)]
    elif outer.kind == m.MODULE_SCOPE:
        places = [
            (each, name)
            for name in classes.spellings(world, scope.name)
            for each in world.files_with("called", name)
        ]
    else:
        return _search_for_method(world, function, with_tests)
    return _calls_of(world, wanted, places, with_tests)


def _may_be_lambda(file: File, name: str, number: int) -> bool:
    callee = file.nodes[file.call(file.index.called[name][0]).callee]
    if type(callee) is n.Global:
        callee = file.nodes[file.scopes[0].names.get(name, n.ABSENT)]
    return bool(type(callee) is n.Binding and file.nodes[callee.value] == n.FunctionDef(number))


def _search_for_method(world: World, function: v.Function, with_tests: bool) -> list[Site]:
    name = function.scope.name
    cls: v.Class = world.make(v.Class, function.file, function.scope.parent)
    above, below, homes = family(world, function, with_tests)
    wanted = {(function.file, function.number)}
    if name in ("__init__", "__new__"):
        heirs = [cls, *[each for each in below if name not in each.scope.names]]
        names = [spelling for each in heirs for spelling in classes.spellings(world, each.scope.name)]
        places = [(file, each) for each in names for file in world.files_with("called", each)]
        places += [(file, each) for file in homes for each in (name, "cls", "__class__")]
        return _calls_of(world, wanted, places, with_tests)
    if name == "__call__":
        # An instance is called under whatever name holds it, which is most often beside its class.
        users = [file for each in (cls, *below) for file in world.files_with("mentioned", each.scope.name)]
        places = [
            (file, each)
            for file in list(dict.fromkeys(users))[:_COMMON]
            for each in _variables_called(world, file)
        ]
        return _calls_of(world, wanted, places, with_tests)
    files = files_calling(world, function, with_tests)[0]
    files += dict.fromkeys([each.file for each in above if each.file.place == INSTALLED])
    found = _calls_of(world, overridden(above, name) | wanted, [(file, name) for file in files], with_tests)
    if is_distinctive(world, name, homes):
        found += unresolved_calls(world, function, files, None)
    return found


def family(
    world: World, method: v.Function, with_tests: bool
) -> tuple[list[v.Class], tuple[v.Class, ...], list[File]]:
    """Its class with those above it, those below it, and the project's files that hold them."""
    cls: v.Class = world.make(v.Class, method.file, method.scope.parent)
    below = classes.subclasses(world, cls, with_tests)
    above = [
        each for each in classes.order(world, cls) if isinstance(each, v.Class) and not each.file.is_stub
    ]
    return above, below, list(dict.fromkeys([each.file for each in (*above, *below) if each.file.in_project]))


def overridden(above: list[v.Class], name: str) -> set[_Definition]:
    """A call of the method that it overrides can reach it too."""
    nodes = [(each.file, each.file.nodes[each.scope.names.get(name, n.ABSENT)]) for each in above]
    return {(file, node.scope) for file, node in nodes if type(node) is n.FunctionDef}


def files_calling(world: World, method: v.Function, with_tests: bool) -> tuple[list[File], bool]:
    """Those that are searched for calls of a method, and whether others were left out."""
    files = [file for file in world.files_with("called", method.scope.name) if with_tests or not file.is_test]
    if len(files) <= _COMMON:
        return files, False
    above, below, homes = family(world, method, with_tests)
    named = [each.scope.name for each in (*above, *below)[:_COMMON] if each.file.in_project]
    near = {*homes, *[file for name in named for file in world.files_with("mentioned", name)]}
    kept = [file for file in files if file in near]
    return kept, len(kept) < len(files)


def _variables_called(world: World, file: File) -> list[str]:
    world.note(file, EVERY_EDIT)
    held = {
        node.name.rpartition(".")[2]
        for node in file.nodes
        if type(node) is n.Binding and type(file.nodes[node.value]) is n.Call
    }
    return [name for name in file.index.called if name in held]


def _calls_of(
    world: World, wanted: set[_Definition], places: list[tuple[File, str]], with_tests: bool
) -> list[Site]:
    found: list[Site] = []
    for file, name in places:
        if with_tests or not file.is_test:
            targets = world.ask(_targets, file, name) or {}
            for definition in sorted(wanted & targets.keys(), key=lambda each: (each[0].shown, each[1])):
                found += [Site(file, ref, leading) for ref, leading in targets[definition]]
    return found


def _targets(world: World, file: File, name: str) -> dict[_Target, list[tuple[int, int]]]:
    """A file's calls of a name, by the function that each runs."""
    frame = Frame(world, file)
    world.note_uses(file, name)
    found: dict[_Target, list[tuple[int, int]]] = {}
    for ref in file.index.called.get(name, ()):
        node = file.call(ref)
        callees = values_of(frame.evaluate(node.arguments[0] if _is_partial(frame, ref) else node.callee))
        for callee in callees:
            if run := function_run_by(world, callee):
                found.setdefault((run.function.file, run.function.number), []).append((ref, run.leading))
        if type(frame.nodes[node.callee]) is n.Attribute and not any(map(is_known, callees)):
            found.setdefault(None, []).append((ref, 1))
        if type(frame.nodes[node.callee]) is n.Attribute and v.TOO_FAR in callees:
            found.setdefault(v.TOO_FAR, []).append((ref, 1))
    return found


def function_run_by(world: World, callee: v.Value) -> Run | None:
    if isinstance(callee, v.Function):
        return Run(callee, 0)
    if isinstance(callee, v.Method):
        return Run(callee.function, int(callee.first is not None))
    if isinstance(callee, v.Class):
        method = world.ask(instances.constructor, callee)
        return Run(method.function, 1) if method else None
    if (
        isinstance(callee, v.Instance)
        and callee.cls.file.in_project
        and classes.has(world, callee, "__call__")
    ):
        methods = [
            each
            for each in values_of(world.ask(members.member, callee, "__call__"))
            if isinstance(each, v.Method)
        ]
        return Run(methods[0].function, 1) if methods else None
    if isinstance(callee, v.Partial) and (inner := function_run_by(world, callee.target)):
        return Run(inner.function, inner.leading + callee.leading)
    return None


def may_construct(world: World, file: File, call: int, cls: v.Class) -> bool:
    """A call that runs an `__init__` can be making an instance of this class."""
    return any([cls in classes.order(world, made) for made in world.ask(_constructed, file, call) or (cls,)])


def _constructed(world: World, file: File, call: int) -> tuple[v.Class, ...]:
    """Empty unless the call names the class."""
    callee = n.unwrapped(file.nodes, file.call(call).callee)
    if not isinstance(file.nodes[callee], (n.Global, n.Import, n.ClassDef, n.Attribute)):
        return ()
    values = world.memo.cheaply(lambda: values_of(Frame(world, file).evaluate(callee)))
    return tuple([each for each in values if isinstance(each, v.Class)])


def is_distinctive(world: World, name: str, homes: list[File]) -> bool:
    """A call of this name on any object probably means this method, or one that stands in for it."""
    if any([classes.has(world, world.instance(each), name) for each in _BUILTIN_TYPES]):
        return False
    return "_" in name or all([file in homes or file.is_test for file in world.files_with("methods", name)])


def unresolved_calls(world: World, function: v.Function, files: list[File], kind: _Target) -> list[Site]:
    """Calls on objects that cannot be told, which fit the method."""
    leading = 0 if decorators.traits(world, function) & decorators.STATIC else 1
    found: list[Site] = []
    for file in files:
        for ref, _ in (world.ask(_targets, file, function.scope.name) or {}).get(kind, ()):
            arguments = Arguments.of(Frame(world, file), ref).after(*[v.UNTRACED] * leading)
            if placement.Match(function.scope.parameters, arguments).fits():
                found.append(Site(file, ref, leading))
    return found
