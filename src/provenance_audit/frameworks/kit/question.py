"""One question to a model, with the means to answer it.

An answer is a function of the question, or a type: see `written_types`.
"""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import TypeVar

from provenance_audit.frameworks.kit import naming, outcomes, registrations, searches
from provenance_audit.frameworks.kit.catalogue import Catalogue, Lineage
from provenance_audit.frameworks.kit.searches import Place
from provenance_audit.frameworks.kit.written_types import of_type
from provenance_audit.index import Parameter, Ref
from provenance_audit.resolve import (
    LAZY,
    Arguments,
    File,
    Frame,
    HandedOver,
    Origin,
    Origins,
    Resolver,
    is_assumed,
    is_known,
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
        return of_type(self, answer) if answer else ()

    def about(self, holder: v.Value) -> Question:
        return replace(self, holder=holder)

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
        return outcomes.outcome(self.world, callees)

    def provided(self, callees: Origins) -> Origins:
        return outcomes.provided(self.world, callees)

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
        return self.world.ask(registrations.decorators_of, self.catalogue, function)

    def decorated_with(self, names: str) -> list[v.Function]:
        ask = self.world.ask
        return [
            each for name in names.split() for each in ask(registrations.decorated_with, self.catalogue, name)
        ]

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
