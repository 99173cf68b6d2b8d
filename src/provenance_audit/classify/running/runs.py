"""Everything that a file runs: by its call expressions, by the language's own calls, and as callbacks."""

from collections.abc import Iterable, Iterator
from enum import Enum, auto
from functools import cached_property
from typing import NamedTuple

from provenance_audit.classify.ownership.attribution import attribution
from provenance_audit.classify.ownership.owners import Owner, owner_of
from provenance_audit.classify.ownership.sites import Sites
from provenance_audit.classify.running import special
from provenance_audit.facts import LOCAL
from provenance_audit.index import CLASS_SCOPE, EVERY_EDIT, FUNCTION_SCOPE, VALUE, Mention, Operation
from provenance_audit.index import model as m
from provenance_audit.index import nodes as n
from provenance_audit.resolve import PASSED, PORT, REFLECTED, File, Origin, Resolver, is_own_code, values_of
from provenance_audit.resolve import values as v

CONSTRUCTORS = ("__new__", "__init__", "__post_init__")

_CALLABLES = (v.Function, v.Method, v.Class, v.Partial, v.Decorated, v.Built)
_HOLDS_NO_FUNCTION = (n.Literal, n.BuiltinInstance, n.Untold, n.Binary, n.Unary)
_TAKES_OUT = (n.Binding, n.Merge, n.Loop, n.Either, n.Narrowed, n.Iterate, n.Unpack, n.Star)


class How(Enum):
    """How a place comes to run something. Each reader of the graph takes the ways that fit its question."""

    WRITTEN = auto()  # a call expression, or a bare decorator
    IMPLIED = auto()  # a special method, a property, a raised class
    CALLBACK = auto()  # it is handed to a library, which calls it
    WRAPPER = auto()  # it runs in the place of the decorated function that is called
    AROUND = auto()  # the place is a decorated function's name, and this is one of its wrappers
    OVERRIDE = auto()  # it runs where the object is of a subclass
    # A call of a parameter runs what any caller passes. The next two say that for one caller alone.
    PARAMETER = auto()
    HANDED = auto()  # it is handed to a function of the project, which calls it
    ENCLOSED = auto()  # the closure that is called was made with it


class Place(NamedTuple):
    scope: int
    start: int
    name_end: int  # where the callee's name ends
    end: int


class Run(NamedTuple):
    place: Place
    how: How
    owner: Owner
    origin: Origin
    through: File | None = None  # the file of the function that it is `HANDED` to


class Runs:
    def __init__(self, sites: Sites) -> None:
        self._sites = sites
        self._world = sites.world
        self._file = sites.file

    def within(self, scopes: Iterable[int]) -> list[Run]:
        """In the order in which one reads them."""
        found: list[Run] = []
        for scope in scopes:
            for start, work in self._work.get(scope, ()):
                found += self._sites.bounded(start, [], list, self._of(work))
            if self._file.scopes[scope].kind == FUNCTION_SCOPE:
                found += self._sites.bounded(self._file.scopes[scope].offset, [], list, self._around(scope))
        return sorted(found, key=lambda run: run.place.name_end)

    def everywhere(self) -> list[Run]:
        # A function's defaults belong to the scope around it.
        return self.within(sorted({*self._sites.section.scopes, *self._work}))

    @cached_property
    def _work(self) -> dict[int, list[tuple[int, n.Ref | Operation | Mention]]]:
        file, section = self._file, self._sites.section
        found: dict[int, list[tuple[int, n.Ref | Operation | Mention]]] = {}
        for ref in section.calls:
            found.setdefault(file.call(ref).scope, []).append((file.call(ref).start, ref))
        read = [mention for mention in section.references if mention.role == VALUE]
        places: list[Operation | Mention] = [*section.operations, *read]
        for each in places:
            found.setdefault(each.scope, []).append((each.start, each))
        return found

    def _of(self, work: n.Ref | Operation | Mention) -> Iterator[Run]:
        if isinstance(work, int):
            yield from self._call(work)
        elif isinstance(work, Operation):
            yield from self._operation(work)
        else:
            yield from self._read(Place(work.scope, work.start, work.end, work.end), work.node)

    def _values(self, ref: n.Ref) -> v.Values:
        """What stands behind the project's own interface is chosen by others."""
        return values_of([origin for origin in self._sites.frame.evaluate(ref) if not origin.route & PORT])

    def _runs(self, place: Place, how: How, values: Iterable[v.Value]) -> Iterator[Run]:
        for value in values:
            yield from self._run(place, how, owner_of(self._world, Origin(value)), Origin(value))

    def _run(
        self, place: Place, how: How, owner: Owner, origin: Origin, through: File | None = None
    ) -> Iterator[Run]:
        """With all that then runs beside it, or in its place."""
        yield Run(place, how, owner, origin, through)
        world, value = self._world, origin.value
        if owner.defined_in != LOCAL or how is How.PARAMETER:
            return
        beside: list[tuple[How, v.Values]] = []
        function = value.function if isinstance(value, v.Method) else value
        if isinstance(function, v.Function):
            if how not in (How.WRAPPER, How.AROUND):
                beside.append((How.WRAPPER, _outermost(world.wrappers(function))))
                beside.append((How.ENCLOSED, _enclosed(function)))
        elif isinstance(value, v.Class):
            beside.append((how, tuple(special.methods(world, world.metaclass(value).plain, "__call__"))))
        if isinstance(value, v.Method):
            beside.append((How.OVERRIDE, world.overrides(value)))
        for other, values in beside:
            for each in values:
                also = Origin(each, origin.route)
                yield Run(place, how if how is How.HANDED else other, owner_of(world, also), also, through)

    def _call(self, ref: n.Ref) -> Iterator[Run]:
        node = self._file.call(ref)
        place = Place(node.scope, node.start, node.callee_end, node.end)
        found = self._sites.callee(ref)
        candidates = found.candidates
        yield from self._read(place._replace(end=node.callee_end), node.callee)
        for owner, origin in candidates:
            is_given = origin.route & PASSED and self._is_parameter(node.callee)
            yield from self._run(place, How.PARAMETER if is_given else How.WRITTEN, owner, origin)
            if owner.defined_in != LOCAL and not owner.third_party:
                for method, argument in special.of_builtin(owner.symbol or "", node.arguments):
                    yield from self._operation(
                        Operation(method, argument, n.ABSENT, node.start, node.end, node.scope)
                    )
        if type(callee := self._file.nodes[node.callee]) is n.Attribute and v.TOO_MANY in values_of(
            found.stops
        ):
            yield from self._runs(place, How.OVERRIDE, _namesakes(self._world, callee.name, found.candidates))
        yield from self._callbacks(
            place._replace(name_end=node.end), ref, [each.value for _, each in candidates]
        )

    def _is_parameter(self, ref: n.Ref) -> bool:
        """Or an item of one. What a table or a field holds is the same for every caller."""
        nodes, pending = self._file.nodes, [ref]
        for each in pending:
            node = nodes[each]
            if type(node) is n.ParameterValue:
                return True
            sources = n.operands(node) if isinstance(node, _TAKES_OUT) else ()
            sources = (node.value,) if type(node) is n.Subscript else sources
            pending += [source for source in sources if source not in pending]
        return False

    def _callbacks(self, place: Place, call: n.Ref, callees: list[v.Value]) -> Iterator[Run]:
        world, frame = self._world, self._sites.frame
        for argument in n.passed(self._file.call(call)):
            for origin in self._functions_in(argument):
                is_class = isinstance(origin.value, (v.Class, v.Built))
                # What cannot be told is taken to call a function too.
                takers = callees or [v.UNTRACED] * (not is_class)
                for callee in takers:
                    if callee is v.UNTRACED or world.calls_back(callee, frame, call, argument, is_class):
                        run = world.function_run_by(callee)
                        through = run.function.file if run and run.function.file.in_project else None
                        how = How.HANDED if through else How.CALLBACK
                        if origin.route & PASSED and self._is_parameter(argument):
                            if through:
                                continue
                            how = How.PARAMETER
                        yield from self._run(place, how, owner_of(world, origin), origin, through)

    def _functions_in(self, ref: n.Ref, depth: int = 2) -> Iterator[Origin]:
        """The callables that an argument is, or lists."""
        node = self._file.nodes[ref]
        if type(node) is n.Display:
            for item in node.items if depth else ():
                yield from self._functions_in(item, depth - 1)
        elif not isinstance(node, _HOLDS_NO_FUNCTION):
            for origin in self._sites.frame.evaluate(ref):
                value = origin.value
                if isinstance(value, _CALLABLES) and (
                    type(value) is not v.Built or self._world.has(value, "__call__")
                ):
                    yield origin
                elif isinstance(value, v.Container) and value.file and value.file.in_project and depth:
                    yield from [
                        each for each in self._world.iterate((origin,)) if _is_own_function(each.value)
                    ]

    def _operation(self, operation: Operation) -> Iterator[Run]:
        world, method, subject = self._world, operation.method, operation.subject
        place = Place(operation.scope, operation.start, operation.end, operation.end)
        if method == m.DECORATE:
            yield from self._decorator(place, self._file.call(subject).callee)
        elif method == m.RAISE:
            yield from self._runs(
                place, How.IMPLIED, [each for each in self._values(subject) if isinstance(each, v.Class)]
            )
        elif method == m.DERIVE:
            yield from self._runs(place, How.IMPLIED, self._class_hooks(subject))
        elif method in ("getattr", "setattr", "delattr"):
            yield from self._read(place, subject, method)
        elif any([world.any_with("methods", name) for name in special.names_for(method)]):
            others = self._values(operation.other) if method in REFLECTED else ()
            yield from self._runs(
                place, How.IMPLIED, special.run_by(world, method, self._values(subject), others)
            )

    def _decorator(self, place: Place, ref: n.Ref) -> Iterator[Run]:
        is_made = type(self._file.nodes[ref]) is n.Call
        for owner, origin in attribution(self._world, self._sites.frame.evaluate(ref)).candidates:
            # The call that makes a library's decorator already stands for it.
            if owner.defined_in == LOCAL or (not is_made and owner.third_party):
                yield from self._run(place, How.WRITTEN, owner, origin)

    def _class_hooks(self, definition: n.Ref) -> Iterator[v.Value]:
        world = self._world
        for cls in [each for each in self._values(definition) if isinstance(each, v.Class)]:
            hooked = [
                each
                for each in world.order(cls)[1:]
                if isinstance(each, v.Class) and "__init_subclass__" in each.scope.names
            ]
            yield from special.methods(world, hooked[0], "__init_subclass__") if hooked else ()
            if world.metaclass(cls).file.in_project:
                yield world.metaclass(cls)

    def _read(self, place: Place, ref: n.Ref, access: str = "getattr") -> Iterator[Run]:
        """Each attribute of a dotted name may be a property. Only the last can be set or deleted."""
        world, nodes = self._world, self._file.nodes
        while isinstance(node := nodes[ref], (n.Attribute, n.Refined, n.Narrowed)):
            if type(node) is not n.Attribute:
                ref = node.attribute if type(node) is n.Refined else node.value
                continue
            hooks = (node.name, f"__{access}__", "__getattribute__")
            if any([world.any_with("methods", name) for name in hooks]):
                for holder in self._values(node.value):
                    yield from self._runs(
                        place, How.IMPLIED, special.accessors(world, holder, node.name, access)
                    )
            ref, access = node.value, "getattr"

    def _around(self, number: int) -> Iterator[Run]:
        scope = self._file.scopes[number]
        end = scope.offset + len(scope.name.encode())
        layers = self._world.wrappers(self._world.make(v.Function, self._file, number, None))
        for layer in reversed(layers):
            yield from self._runs(Place(number, scope.offset, end, end), How.AROUND, layer)


def functions_run_by(world: Resolver, callee: v.Value) -> list[v.Function]:
    """The project's functions whose bodies a call enters."""
    if isinstance(callee, v.Partial):
        return functions_run_by(world, callee.target)
    if isinstance(callee, v.Decorated):
        return [callee.function]
    entered = [callee]
    if isinstance(callee, v.Class):
        entered = [each for name in CONSTRUCTORS for each in special.methods(world, callee.plain, name)]
    runs = filter(None, map(world.function_run_by, entered))
    return [run.function for run in runs if run.function.file.in_project]


def _is_own_function(value: v.Value) -> bool:
    return isinstance(value, (v.Function, v.Method, v.Partial)) and is_own_code(value)


def _namesakes(world: Resolver, name: str, known: Iterable[tuple[Owner, Origin]]) -> Iterator[v.Value]:
    """Where a receiver has more classes than a trace keeps: the methods of classes like those."""
    owners = [origin.value.owner for _, origin in known if isinstance(origin.value, v.Method)]
    kin = {each for owner in owners for each in world.order(owner) if is_own_code(each)}
    files = {owner.file for owner in owners}
    for file in world.files_with("methods", name) if kin else ():
        world.note(file, EVERY_EDIT)
        for number, scope in enumerate(file.scopes):
            if scope.kind == CLASS_SCOPE and name in scope.names and (not file.is_test or file in files):
                cls = world.make(v.Class, file, number)
                if file in files or not kin.isdisjoint(world.order(cls)):
                    yield from special.methods(world, cls.plain, name)


def _outermost(layers: tuple[v.Values, ...]) -> v.Values:
    """Down to the first wrapper that has a name, and so edges of its own."""
    found: v.Values = ()
    for layer in reversed(layers):
        found += layer
        if any([not isinstance(each, v.Function) or each.scope.name for each in layer]):
            break
    return found


def _enclosed(function: v.Function) -> v.Values:
    found: list[v.Value] = []
    context = function.context
    while context:
        held = [each for _, values in context.arguments for each in values if _is_own_function(each)]
        found += held + [inner for each in held if isinstance(each, v.Function) for inner in _enclosed(each)]
        context = context.outer
    return tuple(found)
