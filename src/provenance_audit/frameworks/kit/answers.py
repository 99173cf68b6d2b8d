"""Answers the resolver's questions from the tables."""

from provenance_audit.frameworks.kit import registrations, searches
from provenance_audit.frameworks.kit.catalogue import Catalogue, spellings, split_method
from provenance_audit.frameworks.kit.question import Answer, Question
from provenance_audit.frameworks.kit.receivers import Receiver
from provenance_audit.frameworks.kit.tables import Described, Handover
from provenance_audit.frameworks.kit.team_types import TeamTypes
from provenance_audit.index import CLASS_SCOPE, KEYWORDS, VARIADIC
from provenance_audit.index import nodes as n
from provenance_audit.resolve import (
    FOREIGN,
    INSTALLED,
    LAZY,
    PORT,
    RELAYED,
    RETURNED,
    Arguments,
    File,
    Frame,
    Origin,
    Origins,
    Resolver,
    any_known,
    then,
)
from provenance_audit.resolve import values as v


class Answers:
    def __init__(self, catalogue: Catalogue, world: Resolver) -> None:
        self._catalogue = catalogue
        self._tables = catalogue.tables
        self._world = world
        self._team = TeamTypes(world)
        self._no_arguments = Arguments(world, ())
        self.proxies = frozenset([*catalogue.tables.proxies, *world.project.types])

    def _question(self, holder: v.Value, name: str, arguments: Arguments | None = None) -> Question:
        return Question(self._world, self._catalogue, holder, name, arguments or self._no_arguments)

    def variable(self, file: File, name: str) -> Origins:
        return self._team.variable(file, name)

    def member(self, holder: v.Value, name: str) -> Origins:
        if stated := self._team.member(holder, name):
            return stated
        if name not in self._catalogue.field_names:
            return ()
        if isinstance(holder, (v.Module, v.Opaque)) and holder.library:
            if proxy := self._tables.proxies.get(f"{holder.name}.{name}"):
                return _foreign(self._question(v.NONE, name).answer(proxy))
        for described in self._catalogue.lineage(self._world, holder):
            if name in described.fields and not self._is_projects(holder, name):
                return _foreign(self._question(holder, name).answer(described.fields[name]))
        return ()

    def _is_projects(self, holder: v.Value, name: str) -> bool:
        cls = v.holder_class(holder)
        order = self._world.order(cls) if isinstance(cls, v.Class) and cls.file.in_project else ()
        own = [each.scope for each in order if isinstance(each, v.Class) and each.file.in_project]
        return any([name in scope.names or name in scope.fields for scope in own])

    def missing_member(self, holder: v.Value, name: str) -> Origins:
        lineage = self._catalogue.lineage(self._world, holder)
        if name in self._tables.of_proxies and not any([name in each.methods for each in lineage]):
            return _foreign(self._question(holder, name).method(self._tables.of_proxies[name]))
        if not lineage:
            return self._from_users_of_mixin(holder, name)
        question = self._question(holder, name)
        cls = v.holder_class(holder)
        inherited = RELAYED if isinstance(cls, v.Class) and cls.file.in_project else 0
        for described in lineage:
            if name in described.fields and (found := question.answer(described.fields[name])):
                # The project stores it too, but nothing that a trace can follow.
                return _foreign(found)
            if name in described.methods:
                return _foreign(question.method(self._shown(holder, lineage[0], described)), inherited)
        for described in lineage if not name.startswith("__") else ():
            if found := question.answer(described.missing):
                return found if found[0].trail else _foreign(found, inherited)
        return ()

    def amended(self, holder: v.Value, name: str, found: Origins) -> Origins:
        cls = v.holder_class(holder)
        if not isinstance(cls, v.Class) or not cls.file.in_project:
            return ()
        for described in self._catalogue.lineage(self._world, holder):
            if described.amends and (better := described.amends(self._question(holder, name), found)):
                return _foreign(better)
        return ()

    def receiver(self, frame: Frame, method: n.Attribute) -> Origins:
        recognisers = self._tables.recognisers
        for recognise in (*recognisers.get(method.name, ()), *recognisers.get("*", ())):
            question = self._question(v.UNTRACED, method.name, Arguments(self._world, (), (), frame))
            found: Origins = recognise(question, Receiver(frame, method.value))
            if found:
                return found
        return ()

    def _from_users_of_mixin(self, holder: v.Value, name: str) -> Origins:
        """A mixin's `self` has the members of the framework's classes that it is mixed with."""
        if type(holder) is not v.Instance or not holder.cls.file.in_project:
            return ()
        if name not in self._catalogue.member_names:
            return ()
        for cls in self._world.subclasses(holder.cls):
            is_own = name in cls.scope.names or name in cls.scope.fields
            if not is_own and self._catalogue.lineage(self._world, cls):
                is_read = any([name in each.scope.names for each in self._library_classes(cls)])
                if found := self.member(cls.plain, name) or (
                    () if is_read else self.missing_member(cls.plain, name)
                ):
                    return found
        return ()

    def _library_classes(self, cls: v.Class) -> list[v.Class]:
        return [
            each
            for each in self._world.order(cls)
            if isinstance(each, v.Class) and each.file.place == INSTALLED
        ]

    def _shown(self, holder: v.Value, nearest: Described, definer: Described) -> str:
        """A method goes by the nearest class, unless a rule on the definer's module would then miss it."""
        name = holder.name if isinstance(holder, v.Opaque) else nearest.name
        own, other = name.split("."), definer.name.split(".")
        return definer.name if own[0] == other[0] and own[1] != other[1] and len(other) > 2 else name

    def result(self, callee: Origin, arguments: Arguments) -> Origins:
        value = callee.value
        if found := self._team.result(callee):
            pass
        elif answer := self._tables.results.get(callee.dotted):
            found = self._answer_call(
                self._question(value, callee.dotted.rpartition(".")[2], arguments), answer, value
            )
        else:
            found = self._modelled_result(value, arguments)
        route = RETURNED | callee.route & PORT
        return found and tuple(
            [
                Origin(each.value, route | each.route & LAZY, "", then(callee.trail, each.trail))
                for each in found
            ]
        )

    def _modelled_result(self, callee: v.Value, arguments: Arguments) -> Origins:
        definition = callee.function if isinstance(callee, v.Method) else callee
        if isinstance(definition, (v.Function, v.Class)):
            if definition.file.library not in self._catalogue.libraries:
                return ()
            name = definition.name
        elif isinstance(callee, v.Opaque) and callee.kind == v.Opaque.INSTANCE:
            return self.special(callee, "__call__", arguments)
        elif isinstance(callee, v.Opaque) and callee.kind <= v.Opaque.MEMBER:
            name = callee.name
        else:
            return ()
        full_name, name = name, name.rpartition(".")[2]
        if name not in self._catalogue.result_names and not (isinstance(callee, v.Opaque) and callee.holder):
            return ()
        holder = split_method(self._world, callee)[0]
        question = self._question(holder or callee, name, arguments)
        answers: list[Answer]
        if holder is None or name in self._tables.of_proxies:
            results = self._tables.results
            answers = [results[each] for each in spellings(full_name) if each in results]
        else:
            lineage = question.lineage(holder)
            answers = [each.returns[key] for key in (name, "*") for each in lineage if key in each.returns]
        return self._answer_call(question, answers[0], definition) if answers else ()

    def _answer_call(self, question: Question, answer: Answer, definition: v.Value) -> Origins:
        found = question.answer(answer)
        # The library's own annotation may know what the tables lost.
        is_annotated = isinstance(definition, v.Function) and definition.scope.annotation
        return () if question.is_vague and is_annotated else found

    def special(self, value: v.Value, method: str, arguments: Arguments) -> Origins:
        if isinstance(value, v.Class) or (isinstance(value, v.Opaque) and value.kind != v.Opaque.INSTANCE):
            return ()
        for described in self._catalogue.lineage(self._world, value):
            if method in described.returns and not self._is_projects(value, method):
                return self._question(value, method, arguments).answer(described.returns[method])
        return ()

    def given(self, function: v.Function, position: int) -> Origins:
        return self._world.ask(_given, self, function, position)

    def work_out_given(self, function: v.Function, position: int) -> Origins:
        world, file, scope = self._world, function.file, function.scope
        parameter = scope.parameters[position]
        if stated := self._team.parameter(function, parameter.name):
            return stated
        if parameter.kind in (VARIADIC, KEYWORDS) or not scope.name:
            return ()
        searches.note_definition(world, file, function.number)
        receiver = world.receiver_of(file, function.number)
        is_method = file.scopes[scope.parent].kind == CLASS_SCOPE
        holder = world.make(v.Class, file, scope.parent).plain if is_method else v.NONE
        question = self._question(holder, parameter.name)
        question.function, question.position = function, position - (receiver is not None)
        if question.position < 0:
            return ()
        for place in question.decorators(function) if scope.decorators else ():
            if found := self._handed(question, place, self._tables.decorators.get(place.name)):
                return found
        if is_method and scope.name in self._catalogue.overridden_names:
            if found := self._to_override(question, function):
                return found
        for place in world.ask(registrations.handed_to, self._catalogue, function):
            if found := self._handed(question, place, self._tables.handovers[place.name]):
                return found
        question.arguments = self._no_arguments
        for giver in self._tables.givers:
            if any_known(found := giver(question)):
                return found
        return ()

    def _handed(self, question: Question, place: searches.Place, handover: Handover | None) -> Origins:
        if handover is None:
            return ()
        question.arguments = place.arguments(self._world)
        note = f"{handover.title} passes `{question.name}` to the {handover.role} that is registered here"
        return question.because(_passed(question, handover.passed), place.file, place.offset, note)

    def _to_override(self, question: Question, function: v.Function) -> Origins:
        holder, name = question.holder, function.scope.name
        assert isinstance(holder, v.Instance)
        users = () if question.lineage(holder) else self._world.subclasses(holder.cls)
        for user in (holder, *[each.plain for each in users]):
            for described in question.lineage(user):
                if name in described.passes:
                    found = _passed(question.about(user), described.passes[name])
                    cls = described.name.rpartition(".")[2]
                    note = f"{described.title} passes `{question.name}` to the `{name}` of a `{cls}`"
                    return question.because(found, function.file, function.scope.offset, note)
        return ()


def _given(world: Resolver, answers: Answers, function: v.Function, position: int) -> Origins:
    return answers.work_out_given(function, position)


def _passed(question: Question, passed: tuple[Answer, ...] | Answer) -> Origins:
    if isinstance(passed, tuple):
        passed = passed[question.position] if question.position < len(passed) else ""
    found = question.answer(passed)
    return found if any_known(found) else ()


def _foreign(origins: Origins, route: int = 0) -> Origins:
    return tuple([Origin(each.value, FOREIGN | route, "", each.trail) for each in origins])
