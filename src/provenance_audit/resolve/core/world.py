"""All that queries about one project share."""

from collections.abc import Callable, Hashable
from functools import cache
from typing import Any, ClassVar, NamedTuple, Protocol, Self, TypeVar, TypeVarTuple

from provenance_audit.index import ALL_NAMES, ANY_FILE, BODY, USES, WORDS
from provenance_audit.index import nodes as n
from provenance_audit.project import Project
from provenance_audit.resolve.core import values as v
from provenance_audit.resolve.core.files import File, Loader
from provenance_audit.resolve.core.finder import Finder
from provenance_audit.resolve.core.hooks import Hooks
from provenance_audit.resolve.core.language import Language
from provenance_audit.resolve.core.memo import Memo
from provenance_audit.resolve.core.origins import Origins

_MAX_NAME_PARTS = 8

Answer = TypeVar("Answer")
Key = TypeVarTuple("Key")

# How to follow each kind of node: see `evaluate`.
Rules = dict[type, Callable[[Any, int, Any], Origins]]


class Directory(Protocol):
    """The reverse index of the project: which files hold a name in a field of their `Summary`."""

    def paths(self, field: str, name: str) -> list[str]: ...

    def names(self, field: str) -> list[str]: ...


class Vocabulary(NamedTuple):
    """The names of the members of all a library's classes."""

    methods: frozenset[str]
    members: frozenset[str]  # methods and fields
    exported: tuple[frozenset[str], ...]  # the members of each class that its top package names


class World(Language):
    rules: ClassVar[Rules]

    def __init__(
        self,
        project: Project,
        load: Loader,
        directory: Directory,
        scan: Callable[[v.Module], Vocabulary],
        frameworks: Callable[[Self], Hooks],
    ) -> None:
        self.vocabulary = cache(scan)
        self.project = project
        self.memo = Memo()
        self._settled = self.memo.settled
        self.finder = Finder(project, load, self.memo.note)
        self._directory = directory
        self._made: dict[Hashable, Any] = {}
        self._classes: dict[str, v.Class] = {}
        self._files: dict[tuple[str, str], list[File]] = {}
        self._present: dict[tuple[str, str], tuple[bool, int]] = {}
        self._facts: dict[Hashable, Any] = {}
        self.frameworks = frameworks(self)

    def make(self, *key: Any) -> Any:
        """The one value of the class `key[0]` with the fields `key[1:]`. Give all of them."""
        made = self._made.get(key)
        if made is None:
            made = self._made[key] = key[0](*key[1:])
        return made

    def ask(self, query: Callable[[Self, *Key], Answer], *key: *Key) -> Answer:
        """A query's remembered answer. One that meets itself gets an empty tuple."""
        whole = (query, *key)
        known = self._settled.get(whole)
        if known is not None:
            # The short way of `Memo.ask`, which most questions take.
            self.memo.current.reads.add(known[1])
        answer: Answer = known[0] if known else self.memo.ask(whole, self)
        return answer

    def fact(self, work: Callable[[*Key], Answer], *key: *Key) -> Answer:
        """What follows from the syntax of one definition, worked out once."""
        answer: Answer | None = self._facts.get((work, key))
        if answer is None:
            answer = self._facts[work, key] = work(*key)
        return answer

    def note(self, file: File, name: str = "") -> None:
        """The current query reads a file, or what its top level binds to a name."""
        if file.in_project:
            memo = self.memo
            memo.current.reads.add(
                file.inputs.get(name) or file.inputs.setdefault(name, memo.number((file.shown, name)))
            )

    def top_level(self, file: File, name: str) -> n.Ref:
        """The node that a name holds when its module has run, or `ABSENT`."""
        self.note(file, name)
        return file.scopes[0].names.get(name, n.ABSENT)

    def note_uses(self, file: File, name: str) -> None:
        self.note(file, USES + name)

    def note_word(self, file: File, name: str) -> None:
        """The current query reads each place in a file that spells a name."""
        self.note(file)
        self.note(file, WORDS + name)

    def note_body(self, file: File, number: int) -> None:
        if file.in_project:
            self.note(file, BODY + file.outermost(number).qualified)

    def files_with(self, field: str, name: str) -> list[File]:
        self.memo.note((field, name))
        if (field, name) not in self._files:
            self._files[field, name] = list(map(self.finder.project_file, self._directory.paths(field, name)))
        return self._files[field, name]

    def any_with(self, field: str, name: str) -> bool:
        """Whether `files_with` finds a file, which far fewer edits change."""
        known = self._present.get((field, name))
        if known is None:
            number = self.memo.number((ANY_FILE + field, name))
            known = self._present[field, name] = bool(self._directory.paths(field, name)), number
        self.memo.current.reads.add(known[1])
        return known[0]

    def names_under(self, field: str) -> list[str]:
        """All that `files_with` finds something for."""
        self.memo.note((field, ALL_NAMES))
        return self._directory.names(field)

    def stdlib_class(self, name: str) -> v.Class:
        """By the name of its definition in typeshed. A bare name is a builtin's."""
        if name not in self._classes:
            module_name, _, last = name.rpartition(".")
            module = self.finder.find(module_name or "builtins")
            assert module and module.file, name
            numbers = [number for number, scope in enumerate(module.file.scopes) if scope.qualified == last]
            self._classes[name] = self.make(v.Class, module.file, numbers[-1])
        return self._classes[name]

    def instance(self, cls: v.Class | str, *arguments: v.Values) -> v.Instance:
        if isinstance(cls, str):
            cls = self._classes.get(cls) or self.stdlib_class(cls)
        if not arguments or v.deepest(arguments) >= v.MAX_DEPTH:
            return cls.plain
        made: v.Instance = self.make(v.Instance, cls, arguments)
        return made

    def constant(self, value: object) -> v.Value:
        if value is None:
            return v.NONE
        made: v.Value = self.make(v.Constant, self.stdlib_class(type(value).__name__), (), value)
        return made

    def record(self, items: tuple[v.Values, ...], keys: tuple[str, ...] | None = None) -> v.Instance:
        union = tuple(dict.fromkeys([value for item in items for value in item]))
        cls = self.stdlib_class("tuple" if keys is None else "dict")
        if v.deepest(items) >= v.MAX_DEPTH:
            return self.instance(cls)
        arguments = (union,) if keys is None else ((self.instance("str"),), union)
        made: v.Instance = self.make(v.Record, cls, arguments, items, keys or ())
        return made

    def context(self, scope: int, arguments: dict[int, v.Values], outer: v.Context | None) -> v.Context:
        made: v.Context = self.make(v.Context, scope, tuple(sorted(arguments.items())), outer)
        return made

    def assumed(self, library: str, name: str = "") -> v.Value:
        """What readable code of a library leaves unsaid."""
        made: v.Value = self.make(v.Opaque, library, name or library, v.Opaque.UNSTATED)
        return made

    def assumed_from(self, source: v.Opaque | v.Module, member: str = "") -> v.Value:
        """What comes out of something that cannot be read, or that is itself assumed."""
        was_read = isinstance(source, v.Opaque) and source.kind >= v.Opaque.UNSTATED
        kind = v.Opaque.UNSTATED if was_read else v.Opaque.UNREAD
        is_named = member and source.name.count(".") < _MAX_NAME_PARTS
        made: v.Value = self.make(
            v.Opaque, source.library, f"{source.name}.{member}" if is_named else source.library, kind
        )
        return made
