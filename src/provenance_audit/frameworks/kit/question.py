"""One question to a model, with the means to answer it.

An answer is a function of the question, or a type as an annotation would spell it: full dotted names,
builtins, `|` and brackets. A type can also use `Self`, the object that is asked about; `T`, what that object
holds, such as the rows of a query; `Any`, for the user's data; and the words that models define.
`Callable[Maker, Result]` is a function that a class of the framework made, and `Callable[Result]` anyone's.
"""

from __future__ import annotations

import ast
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cache
from typing import TypeVar

from provenance_audit.frameworks.kit import naming, searches
from provenance_audit.frameworks.kit.catalogue import Catalogue, Lineage
from provenance_audit.frameworks.kit.searches import Place
from provenance_audit.index import KEYWORDS, VARIADIC, Parameter, Ref
from provenance_audit.index import model as m
from provenance_audit.resolve import (
    LAZY,
    Arguments,
    File,
    Frame,
    HandedOver,
    Origin,
    Origins,
    Resolver,
    distinct,
    is_assumed,
    is_known,
    library_of,
    plain,
    values_of,
)
from provenance_audit.resolve import values as v

Found = TypeVar("Found")
Answer = str | Callable[["Question"], Origins]


@dataclass(slots=True)
class Question:
    world: Resolver
    catalogue: Catalogue
    holder: v.Value  # the object or class whose member it is about; for a constructor, the class
    name: str  # of the member, the function or the parameter
    arguments: Arguments  # of the call, or of the one that registered the function
    function: v.Function | None = None  # whose parameter it is about
    position: int = 0  # of that parameter, after `self`
    is_vague: bool = False  # the answer used `T`, and that is not known

    def answer(self, answer: Answer) -> Origins:
        if callable(answer):
            return answer(self)
        return self._typed(_parsed(answer)) if answer else ()

    def about(self, holder: v.Value) -> Question:
        return replace(self, holder=holder)

    def _typed(self, form: ast.expr) -> Origins:
        if isinstance(form, ast.BinOp):
            return distinct([*self._typed(form.left), *self._typed(form.right)])
        if isinstance(form, ast.Subscript):
            listed = form.slice.elts if isinstance(form.slice, ast.Tuple) else [form.slice]
            groups = [self._typed(each) for each in listed]
            made = self._applied(_spelled(form.value), [values_of(each) for each in groups])
            return plain(made, 0, next((each[0].trail for each in groups if each), None))
        name = _spelled(form)
        if name in self.catalogue.tables.words:
            return self.catalogue.tables.words[name](self)
        if name == "T":
            held = self.held()
            self.is_vague |= not held
            return plain(held)
        if name == "Self":
            return plain([self.holder] if self.on_instance else self.instances((self.holder,)))
        return plain([v.ANY] if name == "Any" else [v.NONE] if name == "None" else self._applied(name, []))

    def _applied(self, name: str, groups: list[v.Values]) -> v.Values:
        world = self.world
        if name == "type":
            return tuple([world.class_of(each) for each in groups[0]])
        if name == "Self":
            return self.instances((v.holder_class(self.holder),), *groups)
        if name == "Callable":
            owners = [library_of(each) for each in groups[0]] if len(groups) > 1 else []
            return (world.make(v.Signature, (), groups[-1], *owners[:1]),)
        classes = naming.in_library(world, name)
        if isinstance(classes[0], v.Class) and classes[0].file.module in ("builtins", "typing"):
            groups = [each or (v.ANY,) for each in groups]
        return (
            (world.record(tuple(groups)),) if name == "tuple" and groups else self.instances(classes, *groups)
        )

    # Values.

    @property
    def on_instance(self) -> bool:
        holder = self.holder
        return isinstance(holder, v.Instance) or (
            isinstance(holder, v.Opaque) and holder.kind != holder.NAMED
        )

    @property
    def file(self) -> File | None:
        """Where the call stands."""
        return self.arguments.frame.file if self.arguments.frame else None

    @property
    def parameter(self) -> Parameter:
        assert self.function
        return next(each for each in self.function.scope.parameters if each.name == self.name)

    def named(self, name: str) -> v.Values:
        """A library's class, function or module."""
        return naming.in_library(self.world, name)

    def imported(self, file: File, name: str) -> Origins:
        return naming.imported_by(self.world, file, name)

    def instances(self, classes: v.Values, *arguments: v.Values) -> v.Values:
        return naming.instances_of(self.world, classes, *arguments)

    def lineage(self, value: v.Value) -> Lineage:
        return self.catalogue.lineage(self.world, value)

    def is_a(self, value: v.Value, name: str) -> bool:
        """Whether it is a described class, a subclass of it, or an instance of either."""
        return self.catalogue.tables.classes[name] in self.lineage(value)

    def derives_from(self, value: v.Value, base: v.Value) -> bool:
        """Either can be a class or an instance."""
        cls, wanted = v.holder_class(value), v.holder_class(base)
        order = self.world.order(cls) if isinstance(cls, v.Class) else (cls,)
        if isinstance(wanted, v.Opaque):
            return any([isinstance(each, v.Opaque) and each.name == wanted.name for each in order])
        return wanted in order

    def lazily(self, origins: Origins) -> Origins:
        """The target of a proxy that makes it on first use."""
        found = [Origin(each.value, LAZY, "", each.trail) for each in origins if is_known(each.value)]
        return tuple(found) or plain([v.UNTRACED])

    def carried(self, position: int) -> v.Values:
        """One of the things that the holder was made with."""
        arguments = self.holder.arguments if isinstance(self.holder, (v.Instance, v.Opaque)) else ()
        return arguments[position] if position < len(arguments) else ()

    def held(self) -> v.Values:
        found = tuple([each for each in self.carried(0) if is_known(each) and not each.generic])
        return found or self.world.ask(_held_by_class, self.catalogue, self.holder)

    def held_by(self, origins: Origins) -> v.Values:
        return tuple(
            dict.fromkeys([each for value in values_of(origins) for each in self.about(value).held()])
        )

    def own(self, path: str) -> Origins:
        """What the project's classes among the holder's define, such as `Meta.model`."""
        first, *rest = path.split(".")
        cls = v.holder_class(self.holder)
        for each in self.world.order(cls) if isinstance(cls, v.Class) else ():
            if isinstance(each, v.Class) and each.file.in_project and first in each.scope.names:
                searches.note_definition(self.world, each.file, each.number)
                found = Frame(self.world, each.file).evaluate(each.scope.names[first])
                for part in rest:
                    found = self.world.attribute(found, part)
                return tuple([origin for origin in found if is_known(origin.value)])
        return ()

    def variables(self, of: str) -> list[tuple[str, v.Value]]:
        """The objects of a described class in the bodies of the holder's classes, the nearest last."""
        cls, found = v.holder_class(self.holder), []
        for each in reversed(self.world.order(cls)) if isinstance(cls, v.Class) else ():
            if isinstance(each, v.Class) and each.file.in_project:
                searches.note_definition(self.world, each.file, each.number)
                frame = Frame(self.world, each.file)
                for name, ref in each.scope.names.items():
                    found += [
                        (name, value) for value in values_of(frame.evaluate(ref)) if self.is_a(value, of)
                    ]
        return found

    def method(self, cls: str) -> Origins:
        """The member that is asked about, as a method that the framework adds to a class."""
        name = f"{cls}.{self.name}"
        return plain(
            [self.world.make(v.Opaque, name.partition(".")[0], name, v.Opaque.MEMBER, (), self.holder)]
        )

    def outcome(self, callees: Origins) -> Origins:
        """What functions return, awaited, when the framework calls them."""
        found: list[Origin] = []
        for callee in callees:
            run = self.world.function_run_by(callee.value)
            is_own = run is not None and run.function.file.in_project
            arguments = Arguments(self.world, ())
            if run and is_own:
                # Each parameter is passed to itself, so that it holds what it would from any caller.
                own = [
                    each for each in run.function.scope.parameters[run.leading :] if each.kind not in _PACKED
                ]
                positional = tuple([each.node for each in own if each.kind <= m.POSITIONAL])
                keywords = tuple([(each.name, each.node) for each in own if each.kind > m.POSITIONAL])
                arguments = Arguments(self.world, positional, keywords, Frame(self.world, run.function.file))
            for origin in self.world.invoke((callee,), arguments):
                is_pending = (
                    isinstance(origin.value, v.Instance) and origin.value.cls.name == "typing.Coroutine"
                )
                found += self.world.awaited((origin,)) if is_pending else (origin,)
        return distinct(found)

    def provided(self, callees: Origins) -> Origins:
        """The outcome of functions that may also yield their value once."""
        found: list[Origin] = []
        for callee in callees:
            run = self.world.function_run_by(callee.value)
            result = self.outcome((callee,))
            if run:
                self.world.note_body(run.function.file, run.function.number)
            if run and run.function.scope.yields:
                entered = [each for each in result if _is_context_manager(each.value)]
                inside = [
                    one for each in entered for one in plain(self.about(each.value).carried(0), 0, each.trail)
                ]
                result = tuple(inside) or self.world.iterate(result, run.function.scope.is_async)
            found += result
        return distinct(found)

    # The project.

    def once(self, search: Callable[[Question], Found]) -> Found | tuple[()]:
        """A search of the whole project that many questions share. It is empty while it is being made."""
        return self.world.ask(_searched, self.catalogue, search)

    def calls(self, names: str, with_subclasses: bool = False) -> list[Place]:
        finders = (searches.calls, searches.calls_of_subclasses)[: 1 + with_subclasses]
        ask = self.world.ask
        return [
            each for name in names.split() for find in finders for each in ask(find, self.catalogue, name)
        ]

    def calling(self, place: Place) -> Question:
        return replace(self, arguments=place.arguments(self.world))

    def names_at(self, file: File, ref: Ref) -> list[str]:
        return searches.names_at(self.world, self.catalogue, file, ref)

    def made_by(self, file: File, ref: Ref, name: str) -> list[Place]:
        return searches.made_by(self.world, self.catalogue, file, ref, name)

    def subclasses_of(self, name: str) -> tuple[v.Class, ...]:
        return self.world.ask(searches.subclasses_of, self.catalogue, name)

    def class_at(self, file: File, number: int) -> v.Class:
        return searches.class_at(self.world, file, number)

    def files_named(self, stem: str) -> list[File]:
        self.world.memo.note(("module", stem))
        return [
            self.world.finder.project_file(path) for path in self.world.fact(_paths_named, self.world, stem)
        ]

    def decorators(self, function: v.Function) -> tuple[Place, ...]:
        return self.world.ask(searches.decorators_of, self.catalogue, function)

    def decorated_with(self, names: str) -> list[v.Function]:
        ask = self.world.ask
        return [each for name in names.split() for each in ask(searches.decorated_with, self.catalogue, name)]

    def classes_named(self, name: str) -> tuple[v.Class, ...]:
        return self.world.ask(searches.classes_named, name)

    def stored(self, cls: str, name: str) -> Origins:
        """What the project assigns to an attribute of any object of a described class."""
        return self.world.stored_on(lambda target: self.is_a(target, cls), name, False)

    def items_stored(self, cls: str, key: str) -> Origins:
        return searches.items_stored(self.world, key, lambda target: self.is_a(target, cls))

    def because(self, origins: Origins, file: File, offset: int, note: str) -> Origins:
        """With a step of evidence, where it is in the project."""
        if not file.in_project:
            return origins
        return tuple(
            [
                Origin(
                    each.value, each.route, each.dotted, HandedOver(file, offset, self.name, note, each.trail)
                )
                for each in origins
            ]
        )


def traced(origins: Origins) -> Origins:
    return tuple([each for each in origins if is_known(each.value) and not is_assumed(each.value)])


_PACKED = (VARIADIC, KEYWORDS)


def _is_context_manager(value: v.Value) -> bool:
    return isinstance(value, v.Instance) and value.cls.file.module == "contextlib"


def _held_by_class(world: Resolver, catalogue: Catalogue, holder: v.Value) -> v.Values:
    question = Question(world, catalogue, holder, "", Arguments(world, ()))
    for described in catalogue.lineage(world, holder):
        if found := traced(question.answer(described.holds)):
            return values_of(found)
    return ()


def _searched(world: Resolver, catalogue: Catalogue, search: Callable[[Question], Found]) -> Found:
    return search(Question(world, catalogue, v.NONE, "", Arguments(world, ())))


def _paths_named(world: Resolver, stem: str) -> list[str]:
    return [each.path for each in world.project.files if each.path.rpartition("/")[2] == f"{stem}.py"]


@cache
def _parsed(text: str) -> ast.expr:
    return ast.parse(text, mode="eval").body


@cache
def _spelled(form: ast.expr) -> str:
    return ast.unparse(form)
