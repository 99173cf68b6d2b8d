"""The tables of all frameworks as one, and which of their names a value goes by."""

from collections.abc import Iterable

from provenance_audit.frameworks.kit.tables import Described, Framework
from provenance_audit.resolve import INSTALLED, Resolver
from provenance_audit.resolve import values as v

Lineage = tuple[Described, ...]


class Catalogue:
    def __init__(self, frameworks: Iterable[Framework]) -> None:
        whole = Framework("")
        for each in frameworks:
            whole.classes |= each.classes
            whole.results |= each.results
            whole.proxies |= each.proxies
            whole.decorators |= each.decorators
            whole.handovers |= each.handovers
            whole.words |= each.words
            whole.of_proxies |= each.of_proxies
            whole.givers += each.givers
            for name, recognisers in each.recognisers.items():
                whole.recognisers.setdefault(name, []).extend(recognisers)
        self.tables = whole
        classes = set(whole.classes.values())
        self.libraries = {name.partition(".")[0] for name in (*whole.classes, *whole.results, *whole.proxies)}
        # Nearly every question is about some other name, and these dismiss it without a look at its class.
        self.field_names = {name for each in classes for name in each.fields} | _last(whole.proxies)
        self.result_names = {name for each in classes for name in each.returns} | _last(whole.results)
        self.member_names = {name for each in classes for name in (*each.fields, *each.methods)}
        self.overridden_names = {name for each in classes for name in each.passes}
        self.taker_names = sorted(_last(whole.handovers))

    def lineage(self, world: Resolver, value: v.Value) -> Lineage:
        """The described classes that a class or an object derives from, the nearest first."""
        cls = v.holder_class(value)
        if isinstance(cls, v.Class):
            is_possible = cls.file.place == INSTALLED or (cls.file.in_project and bool(cls.scope.bases))
            return world.ask(_lineage, self, cls) if is_possible else ()
        if isinstance(cls, v.Opaque) and cls.kind <= v.Opaque.INSTANCE and cls.library in self.libraries:
            return world.fact(self.ancestry, cls.name)
        return ()

    def ancestry(self, name: str) -> Lineage:
        own = next(
            (self.tables.classes[each] for each in spellings(name) if each in self.tables.classes), None
        )
        if own is None:
            return ()
        return tuple(dict.fromkeys([own, *[each for base in own.bases for each in self.ancestry(base)]]))

    def names_of(self, world: Resolver, callee: v.Value) -> list[str]:
        """The names that a table may have for a library's function, class or method."""
        holder, name = split_method(world, callee)
        if holder is not None:
            return [f"{each.name}.{name}" for each in self.lineage(world, holder)]
        if isinstance(callee, (v.Function, v.Class)):
            return spellings(callee.name) if callee.file.place == INSTALLED else []
        return (
            spellings(callee.name) if isinstance(callee, v.Opaque) and callee.kind == v.Opaque.NAMED else []
        )


def split_method(world: Resolver, callee: v.Value) -> tuple[v.Value | None, str]:
    """The object that a library's method was found on, and the method's name."""
    if isinstance(callee, v.Method) and callee.function.file.place == INSTALLED:
        return callee.holder, callee.function.scope.name
    if isinstance(callee, v.Opaque) and callee.kind == v.Opaque.MEMBER:
        cls, _, name = callee.name.rpartition(".")
        return callee.holder or world.make(v.Opaque, callee.library, cls, v.Opaque.INSTANCE), name
    return None, ""


def spellings(name: str) -> list[str]:
    """A definition's name, and the shorter ones by which its packages may export it."""
    *packages, last = name.split(".")
    return [".".join((*packages[:end], last)) for end in range(len(packages), 0, -1)]


def _last(names: Iterable[str]) -> set[str]:
    return {name.rpartition(".")[2] for name in names}


def _lineage(world: Resolver, catalogue: Catalogue, cls: v.Class) -> Lineage:
    ancestries = [
        world.fact(catalogue.ancestry, each.name)
        for each in world.order(cls)
        if isinstance(each, v.Opaque) or (isinstance(each, v.Class) and each.file.place == INSTALLED)
    ]
    # A class that the code shows goes before the bases that only a table gives to another.
    return tuple(dict.fromkeys([*[each[0] for each in ancestries if each], *sum(ancestries, ())]))
