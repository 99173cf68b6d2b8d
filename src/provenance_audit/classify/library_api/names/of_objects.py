"""Whether a library's class, or an instance of it, has a member."""

import re
from collections.abc import Iterator
from functools import partial

from provenance_audit.classify.library_api.names import hooks, of_modules
from provenance_audit.classify.library_api.reading import census, source, stubs
from provenance_audit.classify.library_api.verdicts import ABSENT, NO_VERDICT, PRESENT, Verdict, needed
from provenance_audit.facts import DOUBTED, FOUND
from provenance_audit.index import nodes as n
from provenance_audit.resolve import INSTALLED, PROPERTY, STDLIB, Frame, Resolver, values_of
from provenance_audit.resolve import values as v

_SETS_ANY = re.compile(
    rb"""setattr(?:__)?\((?![^,\n]+, *["']\w+["'],)"""
    rb"|\b__dict__\b|\bvars\(|\blocals\(\)|\.__class__ = |\bexec\("
)
_ABSTRACT = re.compile(rb"abstractmethod|NotImplementedError")
_PLAIN_DECORATORS = frozenset(
    {"dataclass", "final", "total_ordering", "runtime_checkable", "unique", "deprecated", "type_check_only"}
)

Holder = v.Class | v.Instance | v.Super


def class_of(holder: v.Value) -> v.Class | None:
    cls = v.holder_class(holder.receiver if isinstance(holder, v.Super) else holder)
    return cls if isinstance(cls, v.Class) else None


def library_class(world: Resolver, holder: v.Value) -> v.Class | None:
    """The holder's class, or its nearest ancestor, that is installed."""
    cls = class_of(holder)
    if cls is None or cls.file.place == STDLIB:
        return None
    installed = (
        each for each in world.order(cls) if isinstance(each, v.Class) and each.file.place == INSTALLED
    )
    return next(installed, None)


def in_object(world: Resolver, holder: Holder, name: str, is_exact: bool, thorough: bool) -> Verdict:
    """`is_exact`: the object is of this very class, and of none below it."""
    cls = class_of(holder)
    if cls is None:
        return NO_VERDICT
    after = holder.after if isinstance(holder, v.Super) else None
    on_class = isinstance(holder.receiver if isinstance(holder, v.Super) else holder, v.Class)
    return world.ask(_in_object, cls, after, on_class, name, is_exact, thorough) or NO_VERDICT


def _in_object(
    world: Resolver,
    cls: v.Class,
    after: v.Class | None,
    on_class: bool,
    name: str,
    is_exact: bool,
    thorough: bool,
) -> Verdict:
    described = [each for each in world.order(cls) if isinstance(each, v.Class)]
    described = described[described.index(after) + 1 :] if after in described else described
    if not thorough and definer(world, described, name):
        return PRESENT
    return _Search(world, cls, described, on_class, name, is_exact, thorough).verdict()


def definer(world: Resolver, classes: list[v.Class], name: str) -> v.Class | None:
    for each in classes:
        if each.file.in_project:
            world.note(each.file, each.scope.qualified.partition(".")[0])
            world.note_uses(each.file, name)
        if name in each.scope.names or name in each.scope.fields:
            return each
    return None


class _Search:
    def __init__(
        self,
        world: Resolver,
        cls: v.Class,
        described: list[v.Class],
        on_class: bool,
        name: str,
        is_exact: bool,
        thorough: bool,
    ) -> None:
        self.world, self.cls, self.name = world, cls, name
        self.is_exact, self.thorough = is_exact, thorough
        self.described = described
        skipped = set(world.order(cls)).difference(described)
        self.classes = [each for each in stubs.running_order(world, cls) if each not in skipped]
        self.makers = [maker for each in self.classes for maker in metaclasses(world, each)]
        # A class is an instance of its metaclass.
        self.hooked = [*self.makers, world.stdlib_class("type")] if on_class else self.classes
        self.written = [each for each in (*self.classes, *self.makers) if each.file.place != STDLIB]
        self.libraries = census.libraries_of(self.classes)

    def verdict(self) -> Verdict:
        world, name = self.world, self.name
        owner = definer(world, [*self.classes, *self.hooked], name)
        stub = definer(world, self.described, name)
        if owner is None and stub and not stubs.is_from_stub_package(stub.file):
            owner = stub
        if owner:
            return self._found(owner) if self.thorough else PRESENT
        answer = self._hook_answer()
        if answer and answer.kind == hooks.SERVES:
            return self._found(None) if self.thorough else PRESENT
        if answer and answer.is_named:
            return ABSENT._replace(advice=answer.advice)
        if not self.thorough:
            return ABSENT.doubted(needed(self._doubts(answer), False))
        if ABSENT.doubted(needed(self._doubts(answer), False)) == ABSENT:
            return ABSENT
        return Verdict(DOUBTED, self._lasting_doubts(answer))

    def _found(self, owner: v.Class | None) -> Verdict:
        member = function_of(self.world, owner, self.name) if owner else None
        if member and member.file.place == INSTALLED and self.world.traits(member) & PROPERTY:
            advice = hooks.only_raises(self.world, member)
            if advice is not None and not any(self._subclasses()):
                return ABSENT._replace(advice=advice)
        # What only promises a member says nothing of where the subclasses keep it.
        is_promise = (
            member is not None
            and member.scope.end - member.scope.body < 2000
            and _ABSTRACT.search(
                source.text(self.world, member.file), max(member.scope.start - 40, 0), member.scope.end
            )
        )
        doubts = [*self._habits(self._hook_answer()), *self._outside()]
        return Verdict(FOUND, tuple(sorted({*doubts, *(() if is_promise else self._subclasses())})))

    def _hook_answer(self) -> hooks.Answer | None:
        if definer(
            self.world, [each for each in self.hooked if each.file.place != STDLIB], "__getattribute__"
        ):
            return hooks.Answer(hooks.HANDS_ON)
        owner = definer(self.world, self.hooked, "__getattr__")
        if owner is None or owner.file.module == "enum":
            return None
        hook = function_of(self.world, owner, "__getattr__")
        if hook is None or hook.file.is_stub:
            return hooks.Answer(hooks.HANDS_ON)
        return hooks.class_hook(self.world, hook, self.name, partial(of_modules.has, self.world))

    def _doubts(self, answer: hooks.Answer | None) -> Iterator[str]:
        """Any of them keeps one version alone from proving that the name is missing."""
        world, name = self.world, self.name
        if name.startswith("_") or (answer and answer.kind != hooks.REFUSES):
            yield "private or dynamic"
        if world.any_with("stored", name) or (not self.is_exact and world.any_with("methods", name)):
            yield "the project has it"
        yield from (each for each in self._habits(answer) if each != "stub")
        if not any([each.scope.names or each.scope.fields for each in self.written]):
            yield "made to be filled"
        if not self.is_exact and world.subclasses(self.cls):
            yield "made to be extended, by plugins too"
        yield from self._outside()
        is_compiled = any([each.file.is_stub for each in self.written])
        for package in census.family(world, self.libraries) if is_compiled or not self.is_exact else ():
            if package.spells(name) or (is_compiled and package.compiled_code_spells(name)):
                yield "another class has it"
        for package in () if self.is_exact else census.imported(world):
            if package.spells(name):
                yield "another library has it"

    def _lasting_doubts(self, answer: hooks.Answer | None) -> tuple[str, ...]:
        """Those that could explain how a name that another version spells out is still there."""
        world, name = self.world, self.name
        doubts = {*self._habits(answer), *self._outside(), *self._subclasses()}
        packages = [census.package(world, library) for library in self.libraries]
        if not any([each.spells(name) or each.compiled_code_spells(name) for each in packages]):
            doubts &= {"hands on", "stored"}
        if "generated" not in doubts and answer is None:
            doubts.discard("quoted")
        if self.cls.file.in_project and not self.is_exact:
            doubts.update(
                ["the project has it"] * bool(definer(world, list(world.subclasses(self.cls)), name))
            )
        return tuple(sorted(doubts))

    def _habits(self, answer: hooks.Answer | None) -> Iterator[str]:
        """The ways in which the class can have members that it does not spell out."""
        world = self.world
        if answer and answer.kind == hooks.HANDS_ON:
            yield "hands on"
        if any([world.ask(stubs.has_unread_base, each) for each in self.written]):
            yield "unread base"
        if any([each.file.is_stub for each in self.written]):
            yield "stub"
        if any([world.ask(_generates, each) for each in self.written]) or set(self.makers) & set(
            self.written
        ):
            yield "generated"
        if any([source.quotes(_with_decorators(world, each), self.name) for each in self.written]):
            yield "quoted"

    def _outside(self) -> Iterator[str]:
        if any(self.name in each.stored for each in census.family(self.world, self.libraries)):
            yield "stored"

    def _subclasses(self) -> Iterator[str]:
        if not self.is_exact and not self.cls.file.in_project:
            for each in census.subclasses_with(self.world, self.cls, self.name):
                if each != self.cls.scope.name:
                    yield f"{each}, below {self.cls.scope.name}"


def function_of(world: Resolver, owner: v.Class, name: str) -> v.Function | None:
    ref = owner.scope.names.get(name, n.ABSENT)
    values = values_of(Frame(world, owner.file).evaluate(ref))
    return values[0] if len(values) == 1 and isinstance(values[0], v.Function) else None


def metaclasses(world: Resolver, cls: v.Class) -> tuple[v.Class, ...]:
    """The one that the class itself names, with its ancestors below `type`."""
    values = values_of(Frame(world, cls.file).evaluate(cls.scope.metaclass)) if cls.scope.metaclass else ()
    found = [
        each for value in values if isinstance(value, v.Class) for each in stubs.running_order(world, value)
    ]
    return tuple([each for each in found if each.file.module != "builtins"])


def unknown_decorators(world: Resolver, cls: v.Class) -> list[str]:
    frame, found = Frame(world, cls.file), []
    for ref in cls.scope.decorators:
        head = node.callee if type(node := cls.file.nodes[ref]) is n.Call else ref
        for value in values_of(frame.evaluate(head)) or (v.ANY,):
            name = value.name if isinstance(value, v.Class | v.Function | v.Opaque) else ""
            is_plain = isinstance(value, v.Class | v.Function) and value.file.shown.startswith("<typeshed>")
            if not (is_plain and name.rpartition(".")[2] in _PLAIN_DECORATORS):
                found.append(name.rpartition(".")[2])
    return found


def _generates(world: Resolver, cls: v.Class) -> bool:
    has_unread_maker = bool(cls.scope.metaclass) and not metaclasses(world, cls)
    if has_unread_maker or unknown_decorators(world, cls) or "__init_subclass__" in cls.scope.names:
        return True
    # Also a loop below the class that fills it in.
    filled = re.compile(rb"setattr\(\s*" + cls.scope.name.encode() + rb"\b")
    return bool(_SETS_ANY.search(source.text_of(world, cls)) or filled.search(source.text(world, cls.file)))


def _with_decorators(world: Resolver, cls: v.Class) -> bytes:
    data, start = source.text(world, cls.file), cls.scope.start
    for _ in cls.scope.decorators:
        start = max(data.rfind(b"@", 0, start), 0)
    return data[start : cls.scope.end]


def nearest(world: Resolver, holder: v.Value, name: str) -> str:
    cls = class_of(holder)
    classes = stubs.running_order(world, cls) if cls else ()
    return of_modules.closest(
        name, [name for each in classes for name in (*each.scope.names, *each.scope.fields)]
    )
