"""The calls of a function that do not name it: through a table, a field, a parameter or a result.

The search goes forwards from each place that mentions the function as a value, and so it is bounded by what
the function itself touches.
"""

from __future__ import annotations

from typing import NamedTuple

from provenance_audit.index import model as m
from provenance_audit.index import nodes as n
from provenance_audit.resolve.callers import search
from provenance_audit.resolve.callers.handovers import calls_back, takes_callbacks
from provenance_audit.resolve.callers.onward import onward
from provenance_audit.resolve.callers.search import Site
from provenance_audit.resolve.core import values as v
from provenance_audit.resolve.core.arguments import Arguments
from provenance_audit.resolve.core.checkpoints import checkpoint
from provenance_audit.resolve.core.files import File
from provenance_audit.resolve.core.frame import Frame
from provenance_audit.resolve.core.origins import is_known, values_of
from provenance_audit.resolve.core.trails import Through, hops
from provenance_audit.resolve.core.world import World
from provenance_audit.resolve.signatures import decorators, placement
from provenance_audit.resolve.types import classes

_MAX_HOLDERS = 60
_MAX_FILES = 25
_MAX_HOPS = 12
_WRAPPING = ("functools.", "builtins.staticmethod", "builtins.classmethod", "types.MethodType")


class Handover(NamedTuple):
    """A call that gives the function to a library."""

    file: File
    call: n.Ref
    argument: n.Ref
    leading: int
    is_listed: bool = False  # the argument is a list with the function, as in `plugins=[tables]`


class Escapes(NamedTuple):
    sites: tuple[Site, ...] = ()
    handovers: tuple[Handover, ...] = ()
    is_cut: bool = False  # a bound left places unsearched


class _Holder(NamedTuple):
    """A node that may hold the function, or a container with it."""

    file: File
    ref: n.Ref
    leading: int  # the arguments that are bound already
    entry: search.Entry | None = None  # the call that brought it into this function
    is_wrapped: bool = False  # the node holds a wrapper, which hands all its arguments on


def escapes(world: World, function: v.Function, with_tests: bool) -> Escapes:
    return world.ask(_escapes, function, with_tests) or Escapes()


@checkpoint
def _escapes(world: World, function: v.Function, with_tests: bool) -> Escapes:
    return world.memo.without_callers(lambda: _Search(world, function, with_tests).run())


class _Search:
    def __init__(self, world: World, function: v.Function, with_tests: bool) -> None:
        self._world = world
        self._function = function
        self._with_tests = with_tests
        self._frames: dict[File, Frame] = {}
        self._holders: list[_Holder] = []
        self._sites: dict[Site, None] = {}
        self._handovers: dict[Handover, None] = {}
        self._is_cut = False

    def run(self) -> Escapes:
        world = self._world
        self._start()
        if not self._holders:
            return Escapes(is_cut=self._is_cut)
        named = {
            (site.file, site.call) for site in search.named_calls(world, self._function, self._with_tests)
        }
        for holder in self._holders:  # grows as it is read
            found = onward(world, holder.file, holder.ref)
            for call in [each for each in found.called if (holder.file, each) not in named]:
                self._called(holder, call)
            for call, argument in found.passed:
                self._passed(holder, call, argument)
            for binding in found.kept:
                self._kept(holder, binding)
            for number in found.returned:
                self._returned(holder, number)
            for target in found.put_into:
                for value in self._values(holder.file, target):
                    if isinstance(value, v.Container) and value.file and value.file.in_project:
                        self._add(holder._replace(file=value.file, ref=value.node, entry=None))
        return Escapes(tuple(self._sites), tuple(self._handovers), self._is_cut)

    def _add(self, holder: _Holder) -> None:
        if len(self._holders) >= _MAX_HOLDERS:
            self._is_cut = True
        elif holder not in self._holders:
            self._holders.append(holder)

    def _frame(self, file: File) -> Frame:
        return self._frames.get(file) or self._frames.setdefault(file, Frame(self._world, file))

    def _values(self, file: File, ref: n.Ref) -> v.Values:
        return values_of(self._frame(file).evaluate(ref))

    def _files(self, name: str, home: File, *fields: str) -> list[File]:
        """Those that may use a name. A common one is looked for only near its home."""
        world = self._world
        listed = [file for field in fields for file in world.files_with(field, name)]
        files = [file for file in dict.fromkeys(listed) if self._with_tests or not file.is_test]
        if len(files) <= _MAX_FILES:
            return files
        importers = world.files_with("imported", home.module)
        near = [file for file in files if file is home or file in importers]
        self._is_cut |= len(near) > _MAX_FILES
        return near[:_MAX_FILES]

    def _start(self) -> None:
        world, function = self._world, self._function
        file, scope = function.file, function.scope
        outer = file.scopes[scope.parent]
        is_inner = not scope.name or outer.kind == m.FUNCTION_SCOPE
        if is_inner or any([decorators.is_own(self._frame(file), ref) for ref in scope.decorators]):
            self._add(_Holder(file, world.fact(_definitions, file)[function.number], 0))
        if outer.kind != m.CLASS_SCOPE or not scope.name:
            self._mentions([] if is_inner else classes.spellings(world, scope.name))
        elif scope.name in ("__init__", "__new__", "__call__"):
            cls = world.make(v.Class, file, scope.parent)
            below = classes.subclasses(world, cls, self._with_tests)
            for heir in (cls, *[each for each in below if scope.name not in each.scope.names]):
                self._class(heir)
        else:
            self._mentions([scope.name])

    def _class(self, cls: v.Class) -> None:
        world = self._world
        names = classes.spellings(world, cls.scope.name)
        if self._function.scope.name == "__call__":
            for site in search.calls_of_class(world, cls, names, self._with_tests):
                self._add(_Holder(site.file, site.call, 1))
            return
        self._mentions(names)
        if any([decorators.is_own(self._frame(cls.file), ref) for ref in cls.scope.decorators]):
            self._add(_Holder(cls.file, world.fact(_definitions, cls.file)[cls.number], 1))
        # `__init_subclass__` is given each class below its own, most often to register it.
        for base in classes.order(world, cls)[1:]:
            if isinstance(base, v.Class) and base.file.in_project:
                hook = base.file.nodes[base.scope.names.get("__init_subclass__", n.ABSENT)]
                for first in (
                    base.file.scopes[hook.scope].parameters[:1] if type(hook) is n.FunctionDef else ()
                ):
                    self._add(_Holder(base.file, first.node, 1))

    def _mentions(self, names: list[str]) -> None:
        world = self._world
        for name in names:
            for file in self._files(name, self._function.file, "read"):
                for ref in _nodes_named(world, file, name):
                    for run in [search.function_run_by(world, each) for each in self._values(file, ref)]:
                        if run and self._is_wanted(run.function):
                            self._add(_Holder(file, ref, run.leading))

    def _is_wanted(self, other: v.Function) -> bool:
        """The function itself, or a method that it overrides."""
        own, world = self._function, self._world
        if (other.file, other.number) == (own.file, own.number):
            return True
        if other.scope.name != own.scope.name or own.scope.name.startswith("__") or not other.scope.parent:
            return False
        if own.file.scopes[own.scope.parent].kind != m.CLASS_SCOPE:
            return False
        above = classes.order(world, world.make(v.Class, own.file, own.scope.parent))
        return (other.file, other.scope.parent) in [
            (each.file, each.number) for each in above if isinstance(each, v.Class)
        ]

    def _called(self, holder: _Holder, call: n.Ref) -> None:
        world, file = self._world, holder.file
        node = file.call(call)
        entry = holder.entry if holder.entry and holder.entry.holds(file, node.start) else None
        if entry and node.scope != entry.function.number and _hands_all_on(file, node):
            wrapper = world.fact(_definitions, file)[node.scope]
            self._add(holder._replace(ref=wrapper, is_wrapped=True))
            return
        if entry and entry.file.decorated_by(entry.call):
            return  # What a wrapper passes is read with the decorator.
        callees = self._values(file, node.callee)
        runs = [search.function_run_by(world, each) for each in callees]
        leading = [run.leading for run in runs if run and self._is_wanted(run.function)]
        if leading or holder.is_wrapped or not callees or not all(map(_is_certain, callees)):
            site = Site(file, call, leading[0] if leading else holder.leading, entry)
            if all([match.fits() for _, match in search.matches(world, self._function, [site])]):
                self._sites[site] = None

    def _passed(self, holder: _Holder, call: n.Ref, argument: n.Ref) -> None:
        world, file = self._world, holder.file
        node = file.call(call)
        for callee in self._values(file, node.callee):
            run = search.function_run_by(world, callee)
            name = (
                callee.name if isinstance(callee, (v.Class, v.Function)) else run.function.name if run else ""
            )
            if run and run.function.file.in_project:
                entry = search.Entry(file, call, run.leading, run.function)
                listed = run.function.scope.parameters
                arguments = Arguments.of(self._frame(file), call).after(*[v.UNTRACED] * run.leading)
                for at in placement.Match(listed, arguments).positions_of(argument):
                    self._add(holder._replace(file=run.function.file, ref=listed[at].node, entry=entry))
            elif isinstance(callee, v.Class) and callee.file.in_project:
                for binding in _fields_given(callee, node, argument):
                    self._add(holder._replace(file=callee.file, ref=binding, entry=None))
            elif name.startswith(_WRAPPING) and name != "functools.reduce":
                if node.arguments[:1] == (argument,) and name != "functools.wraps":
                    bound = (
                        len(node.arguments) - 1 if name in ("functools.partial", "types.MethodType") else 0
                    )
                    self._add(holder._replace(ref=call, leading=holder.leading + bound))
            elif not file.decorated_by(call) and self._is_handed(file, call, argument, callee):
                self._handovers[Handover(file, call, argument, holder.leading)] = None
            elif run and takes_callbacks(world, run, self._frame(file), call, argument):
                self._handovers[Handover(file, call, argument, holder.leading, is_listed=True)] = None

    def _is_handed(self, file: File, call: n.Ref, argument: n.Ref, callee: v.Value) -> bool:
        """To be called, and itself: most calls that the search meets are given a container that holds it."""
        world, given = self._world, self._values(file, argument)
        runs = [search.function_run_by(world, each) for each in given]
        is_itself = any([run and self._is_wanted(run.function) for run in runs])
        if isinstance(callee, v.Unknown) or not (is_itself or v.TOO_FAR in given):
            return is_itself
        # A library that gets what cannot be told yet must ask for a callable, as for a class.
        is_class = not is_itself or any([isinstance(each, v.Class) for each in given])
        return calls_back(world, callee, self._frame(file), call, argument, is_class)

    def _kept(self, holder: _Holder, binding: n.Ref) -> None:
        world, home = self._world, holder.file
        written = home.binding(binding).name
        name = written.rpartition(".")[2]
        is_member = "." in written or home.binding(binding).scope != 0
        for file in self._files(name, home, "read", "called"):
            for ref in _nodes_named(world, file, name):
                node = file.nodes[ref]
                is_elsewhere = type(node) is n.Attribute or (file is not home and not is_member)
                if is_elsewhere and self._may_read(file, ref, home, binding):
                    self._add(holder._replace(file=file, ref=ref, entry=None))

    def _may_read(self, file: File, ref: n.Ref, home: File, binding: n.Ref) -> bool:
        for origin in self._frame(file).evaluate(ref):
            for hop in hops(origin.trail, _MAX_HOPS):
                if type(hop) is Through and (hop.file, hop.node) == (home, binding):
                    return True
        node = file.nodes[ref]
        if type(node) is not n.Attribute:
            return False
        # The store itself may be past what can be told with no search for callers.
        is_open = not any(map(is_known, self._values(file, ref)))
        return is_open and any(
            [each is v.TOO_FAR or decorators.is_own_code(each) for each in self._values(file, node.value)]
        )

    def _returned(self, holder: _Holder, number: n.ScopeNumber) -> None:
        world, entry = self._world, holder.entry
        if entry and (entry.function.file, entry.function.number) == (holder.file, number):
            self._add(holder._replace(file=entry.file, ref=entry.call, entry=None))
            return
        giver = world.make(v.Function, holder.file, number, None)
        if decorators.traits(world, giver) & decorators.PROPERTY:
            for file in self._files(giver.scope.name, holder.file, "read", "called"):
                for ref in _nodes_named(world, file, giver.scope.name):
                    self._add(holder._replace(file=file, ref=ref, entry=None))
        for site in (
            *search.named_calls(world, giver, self._with_tests),
            *_calls_of_inner(world, giver, self._with_tests),
        ):
            if not site.file.decorated_by(site.call):
                self._add(holder._replace(file=site.file, ref=site.call, entry=None))
            elif not holder.is_wrapped:
                # It stands in the place of the decorated function, and so gets that function's calls.
                for each in self._values(site.file, site.file.decorated_by(site.call)):
                    calls = (
                        search.named_calls(world, each, self._with_tests)
                        if isinstance(each, v.Function)
                        else ()
                    )
                    self._sites |= dict.fromkeys(calls)


def _calls_of_inner(world: World, function: v.Function, with_tests: bool) -> tuple[Site, ...]:
    """An inner function is hardly ever called by its name: `decorate` in a decorator that takes options."""
    is_inner = function.file.scopes[function.scope.parent].kind == m.FUNCTION_SCOPE
    return (world.ask(_inner_sites, function, with_tests) or ()) if is_inner else ()


def _inner_sites(world: World, function: v.Function, with_tests: bool) -> tuple[Site, ...]:
    return _Search(world, function, with_tests).run().sites


def _is_certain(callee: v.Value) -> bool:
    """An annotation says nothing of which function it is."""
    return not isinstance(callee, (v.Unknown, v.Signature, v.Variable, v.ClassOf)) and not (
        isinstance(callee, v.Instance) and callee.cls.name in ("builtins.type", "builtins.object")
    )


def _hands_all_on(file: File, call: n.Call) -> bool:
    """As `function(*args, **kwargs)` in a wrapper: each argument is the wrapper's own, in its place."""
    listed = file.scopes[call.scope].parameters
    written = [node.value if type(node := file.nodes[ref]) is n.Star else ref for ref in n.passed(call)]
    return bool(listed) and [n.unwrapped(file.nodes, ref) for ref in written] == [
        each.node for each in listed
    ]


def _fields_given(cls: v.Class, call: n.Call, argument: n.Ref) -> list[n.Ref]:
    """Of a dataclass and its kin."""
    fields = {
        name: ref
        for name, ref in cls.scope.names.items()
        if type(node := cls.file.nodes[ref]) is n.Binding and node.is_annotated
    }
    given = [*zip(fields, call.arguments, strict=False), *call.keywords]
    return [fields[name] for name, ref in given if ref == argument and name in fields]


def _definitions(file: File) -> dict[n.ScopeNumber, n.Ref]:
    return {
        node.scope: ref
        for ref, node in enumerate(file.nodes)
        if isinstance(node, (n.FunctionDef, n.ClassDef))
    }


def _nodes_named(world: World, file: File, name: str) -> list[n.Ref]:
    world.note_word(file, name)
    return world.fact(_nodes_by_name, file).get(name, [])


def _nodes_by_name(file: File) -> dict[str, list[n.Ref]]:
    """Those by which a file gets at what is defined or stored under a name."""
    found: dict[str, list[n.Ref]] = {}
    for ref, node in enumerate(file.nodes):
        if isinstance(node, (n.Attribute, n.EarlyGlobal)) or (
            type(node) is n.Global and node.name not in file.scopes[0].names
        ):
            found.setdefault(node.name, []).append(ref)
        elif type(node) is n.Import and node.member:
            found.setdefault(node.member, []).append(ref)
        elif isinstance(node, (n.FunctionDef, n.ClassDef)):
            found.setdefault(file.scopes[node.scope].name, []).append(ref)
    return found
