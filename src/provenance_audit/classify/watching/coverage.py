"""Which of a policy's names cover what an expression of one file holds."""

from collections.abc import Iterator
from typing import NamedTuple

from provenance_audit.classify.ownership.owners import Owner, owner_of
from provenance_audit.classify.ownership.sites import Sites
from provenance_audit.classify.watching import names as goes_by
from provenance_audit.classify.watching import spellings
from provenance_audit.classify.watching.added_members import additions
from provenance_audit.classify.watching.entries import entry
from provenance_audit.classify.watching.names import NAMELESS, Names, joined
from provenance_audit.facts import LOCAL, UNKNOWN, Request
from provenance_audit.index import nodes as n
from provenance_audit.resolve import File, Origin
from provenance_audit.resolve import values as v


class Sighting(NamedTuple):
    """One origin of an expression, as a rule sees it."""

    owner: Owner
    origin: Origin
    names: Names
    excuses: frozenset[str] = frozenset()  # more names, which count only in `except`


class Coverage:
    def __init__(self, sites: Sites, request: Request) -> None:
        self.sites = sites
        self._world = sites.world
        self.request = request
        self.entries = [entry(self._world, name) for name in request.names]
        self.watches_own = any([each.is_own for each in self.entries])
        # Such as `os.environ`, of which reading is the only use.
        self.objects = {
            each.name
            for each in self.entries
            if "*" not in each.name and any([isinstance(value, v.Instance) for value in each.values])
        }
        self._matches: dict[frozenset[str], tuple[str, ...]] = {}

    def matches(self, names: frozenset[str]) -> tuple[str, ...]:
        if names not in self._matches:
            self._matches[names] = tuple([each.name for each in self.entries if each.among(names)])
        return self._matches[names]

    def concerns(self, seen: Sighting) -> bool:
        return bool(self.matches(seen.names.covering)) or (
            seen.owner.third_party and self.request.third_party
        )

    def around(self, names: Names, scope: int) -> set[str]:
        """The entries that cover the scope too: a rule holds nowhere inside what it forbids."""
        here = goes_by.scope_names(self.sites.file, scope)
        return {
            each.name
            for each in self.entries
            if any([name.rpartition(":")[2] in here for name in each.among(names.covering)])
        }

    def in_libraries(self, origin: Origin, called: bool, member: str = "") -> list[Sighting]:
        """`member` is the attribute that the source reads to get the value, if it does."""
        world, value = self._world, origin.value
        if type(value) is v.Decorated:
            added = world.ask(additions, value)
            return [
                Sighting(each.owner._replace(definition=value.function), origin, each.names) for each in added
            ]
        owner = owner_of(world, origin, called)
        if owner.defined_in == LOCAL or owner.library == UNKNOWN:
            return []
        names = world.ask(goes_by.in_library, value, origin.dotted, called, member) or NAMELESS
        cls = v.holder_class(value.holder if type(value) is v.Method else value)
        if isinstance(cls, v.Class) and not origin.dotted:
            method = value.function.scope.name if type(value) is v.Method else ""
            if method and cls.file.in_project and spellings.declared_port(world, origin, cls, method):
                return []
            if owner.third_party:
                names = joined([names, *self.as_imported(origin, owner.library, method)])
        return [Sighting(owner, origin, names)]

    def member_in_libraries(self, receiver: Origin, member: str) -> list[Sighting]:
        """A library's object; with `member`, what it has under that name."""
        if type(receiver.value) is v.Decorated or not member:
            return self.in_libraries(receiver, called=False)
        found = []
        for owner, origin, names, _ in self.in_libraries(receiver, called=False):
            names = names.member(member)
            if isinstance(owner.definition, v.Class):
                names = joined(
                    [names, self._world.ask(goes_by.of_member, owner.definition, member, owner.library)]
                )
            found.append(Sighting(owner._replace(symbol=f"{owner.symbol}.{member}"), origin, names))
        return found

    def inherited_member(self, receiver: Origin, member: str) -> list[Sighting]:
        """What a project's class has from a library's."""
        cls = v.holder_class(receiver.value)
        for each in self._world.order(cls) if isinstance(cls, v.Class) and cls.file.in_project else ():
            if not isinstance(each, v.Class) or not each.file.in_project:
                return self.member_in_libraries(Origin(each, 0, "", receiver.trail), member)
            if member in each.scope.names:
                break
        return []

    def as_imported(self, origin: Origin, library: str, method: str = "") -> Iterator[Names]:
        """A class of this library also goes by the one that the code imports it from."""
        world, value = self._world, origin.value
        cls = v.holder_class(value.holder if type(value) is v.Method else value)
        for _, _, named in spellings.classes_named(world, origin, cls) if isinstance(cls, v.Class) else ():
            if named.dotted and owner_of(world, named).library != library:
                names = world.ask(goes_by.in_library, named.value, named.dotted, False, "") or NAMELESS
                if not method or (type(named.value) is v.Class and method in world.member_names(named.value)):
                    yield names.member(method) if method else names


def attribute_at(file: File, ref: int) -> n.Attribute | None:
    node = file.nodes[ref]
    node = file.nodes[node.attribute] if type(node) is n.Refined else node
    return node if type(node) is n.Attribute else None
