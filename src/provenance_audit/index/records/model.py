"""The index of one file. Plain data, so that it can be cached by content.

Places are byte offsets in the file's text as UTF-8 with `\\n` line ends; `positions` converts them.
"""

import re
from collections.abc import Sequence

from msgspec import Struct

from provenance_audit.index.records.nodes import (
    Attribute,
    Binding,
    Global,
    Import,
    Literal,
    Node,
    Ref,
    ScopeNumber,
    expect,
)

MODULE_SCOPE, CLASS_SCOPE, FUNCTION_SCOPE = range(3)

# Kinds of a `Parameter`.
POSITIONAL_ONLY, POSITIONAL, VARIADIC, KEYWORD_ONLY, KEYWORDS = range(5)

# Roles of a `Mention`.
VALUE, ANNOTATION, CALLEE, QUALIFIER, DEFINITION, IMPORTED, STORE = range(7)


# The methods that give back what a container holds.
READING_METHODS = frozenset(
    {"get", "get_nowait", "pop", "popleft", "popitem", "setdefault", "values", "items", "keys", "copy"}
)


_DOCSTRING = re.compile(rb"""\s*[ru]?(\"{3}|'{3})(.*?)\1""", re.DOTALL)


class _Row(Struct, frozen=True, gc=False, array_like=True):
    pass


class Parameter(_Row, frozen=True):
    name: str
    kind: int
    annotation: Ref
    default: Ref
    node: Ref
    offset: int


class Mention(_Row, frozen=True):
    """A name, or a dotted one, where the source spells it."""

    node: Ref
    start: int
    end: int
    scope: ScopeNumber
    role: int


class Operation(_Row, frozen=True):
    """A place where Python calls something with no call expression."""

    method: str  # a special method's name without its underscores, or one of the three below
    subject: Ref  # for "getattr", "setattr" and "delattr", the `Attribute`
    other: Ref  # the other side of an operator, or an index
    start: int
    end: int
    scope: ScopeNumber
    stored: Ref = 0  # what is assigned


RAISE = "raise"
DECORATE = "decorate"  # its subject is a `Call` of the decorator, which is not among the file's calls
DERIVE = "derive"  # its subject is a `ClassDef` that has bases or a metaclass


class ImportSite(_Row, frozen=True):
    node: Ref
    start: int
    end: int
    statement_start: int
    statement_end: int
    guard: str
    module: str  # as written


PASSED_ON = "passed on"  # the container is the `value`, an argument of the call that is the `key`


class Fill(_Row, frozen=True):
    """Something that is put into a container."""

    method: str  # "" for `x[key] = value`
    key: Ref
    value: Ref


class Store(_Row, frozen=True):
    """`target.name = value`."""

    target: Ref
    binding: Ref


class ItemStore(_Row, frozen=True):
    """`target[key] = value`."""

    target: Ref
    value: Ref
    offset: int


def item_key(nodes: Sequence[Node], index: Ref) -> str:
    """A key's text, or the name of the module's variable that holds it, or ""."""
    node = nodes[index]
    if type(node) is Literal:
        return node.value if isinstance(node.value, str) else ""
    if type(node) is Binding:
        return "" if node.scope else node.name
    if type(node) is Import:
        return node.member
    return node.name if isinstance(node, (Global, Attribute)) else ""


class Stretch(_Row, frozen=True):
    """A part of the text, with what there is to say of it."""

    start: int
    end: int
    text: str = ""


class Flaw(_Row, frozen=True):
    """Why a file cannot be read in full."""

    offset: int
    cause: str


class Mode(_Row, frozen=True):
    """How a file is indexed. Part of the cache key."""

    # For a library: the Python version that picks its branches. Project files keep every branch.
    library_version: tuple[int, int] | None = None
    stub: bool = False
    notebook: bool = False
    every_name: bool = False  # fill `FileIndex.names`


class Scope(_Row, frozen=True):
    kind: int
    name: str  # "" for a lambda
    qualified: str  # within the module; a lambda has that of the scope around it
    parent: ScopeNumber
    offset: int  # of the name
    start: int
    body: int  # where a function's starts
    end: int
    decorators: tuple[Ref, ...]
    type_variables: tuple[Ref, ...]
    # Modules and classes: what each name holds when the body has run.
    names: dict[str, Ref]
    # Classes only.
    bases: tuple[Ref, ...]
    metaclass: Ref
    fields: dict[str, tuple[Ref, ...]]  # bindings of `self.name` and `cls.name` in the methods
    # Functions only.
    parameters: tuple[Parameter, ...]
    annotation: Ref
    returns: tuple[Ref, ...]
    yields: Ref  # a generator's `DISPLAY`
    is_async: bool
    previous: Ref  # what the name held before, if that is an overload or a property's getter
    captured: tuple[Ref, ...]  # its uses of the variables of functions around it

    @property
    def results(self) -> tuple[int, ...]:
        """The nodes that a call of the function gives."""
        return (self.yields,) if self.yields else self.returns


class Summary(_Row, frozen=True):
    """The names under which other files' searches must look into this file."""

    called: tuple[str, ...] = ()
    stored: tuple[str, ...] = ()  # attributes set on objects other than `self`
    filled: tuple[str, ...] = ()
    bases: tuple[str, ...] = ()
    mentioned: tuple[str, ...] = ()  # imported or defined at the top level
    methods: tuple[str, ...] = ()  # and the other members of its classes
    renamed: tuple[str, ...] = ()  # given another name by the module or a class
    imported: tuple[str, ...] = ()  # the dotted names of its absolute imports, with their parents
    decorators: tuple[str, ...] = ()
    handed: tuple[str, ...] = ()  # passed as an argument
    items: tuple[str, ...] = ()  # keys that something is stored under
    constants: tuple[str, ...] = ()  # the module's variables in capitals
    read: tuple[str, ...] = ()


class FileIndex(_Row, frozen=True):
    nodes: tuple[Node, ...]
    scopes: tuple[Scope, ...]  # the module is first
    calls: tuple[Ref, ...]  # inner calls before outer ones
    operations: tuple[Operation, ...]  # of a project file
    called: dict[str, tuple[Ref, ...]]  # calls and applied decorators, by the last name of their callee
    derived: dict[str, tuple[ScopeNumber, ...]]  # class scopes by the last name of a base
    decorated: dict[str, tuple[ScopeNumber, ...]]  # definitions by the last name of a decorator
    handed: dict[str, tuple[Ref, ...]]  # calls by the last name of an argument, or of what it wraps
    renames: dict[str, tuple[str, ...]]  # other names that modules and classes give to a name
    references: tuple[Mention, ...]  # whole dotted names that are read but not called
    read: tuple[str, ...]  # the last names of what it uses as a value, or takes items from
    names: tuple[Mention, ...]  # every identifier, for queries; an attribute's span is its last name
    imports: tuple[ImportSite, ...]
    stars: tuple[Ref, ...]
    exports: tuple[str, ...] | None  # `__all__`, if all of it is known
    fills: dict[Ref, tuple[Fill, ...]]  # what is put into a container, by its binding or parameter
    outside_fills: dict[str, tuple[tuple[Ref, Fill], ...]]  # into an import or a field, by its name
    stores: dict[str, tuple[Store, ...]]  # by the name that is stored
    item_stores: dict[str, tuple[ItemStore, ...]]  # by `item_key`
    guarded: tuple[Stretch, ...]  # ranges that expect a name to be missing
    import_guards: tuple[Stretch, ...]  # ranges in which an import is optional, and why
    comments: tuple[Stretch, ...]  # those that hold `provenance:`
    named_in_strings: tuple[str, ...]
    script_metadata: bool
    cell_text: str  # a notebook's code cells, with their magics
    problems: tuple[Flaw, ...]
    text: bytes  # of a project file
    statements: tuple[Stretch, ...]  # the ranges of a project file's top-level statements
    depends_on_order: bool  # a function sees a value that the module later replaces
    line_starts: bytes
    continuation_bytes: bytes
    cells: tuple[tuple[int, int], ...]  # a notebook's first line and number of each code cell

    def docstring(self, scope: Scope) -> str:
        """Of a function or a class in a project file, if it has triple quotes."""
        start = scope.body or self.text.find(b":\n", scope.offset, scope.end) + 1
        match = _DOCSTRING.match(self.text, start, scope.end)
        return match[2].decode("utf-8", "replace") if match else ""

    def summary(self) -> Summary:
        imported = (expect(Import, self.nodes[site.node]) for site in self.imports)
        mentioned = {name for node in imported for name in (node.member, node.module.rpartition(".")[2])}
        classes = [scope for scope in self.scopes if scope.kind == CLASS_SCOPE]
        return Summary(
            tuple(self.called),
            tuple(self.stores),
            tuple(self.outside_fills),
            tuple(self.derived),
            tuple(sorted(mentioned.union(scope.name for scope in classes) - {""})),
            tuple(sorted({name for scope in classes for name in (*scope.names, *scope.fields)})),
            tuple(self.renames),
            self._imported_names(),
            tuple(self.decorated),
            tuple(self.handed),
            tuple(self.item_stores),
            tuple([name for name in self.scopes[0].names if name.isupper()]),
            self.read,
        )

    def _imported_names(self) -> tuple[str, ...]:
        found = set()
        for site in self.imports:
            node = expect(Import, self.nodes[site.node])
            parts = [] if node.level else [*site.module.split("."), *filter(None, [node.member])]
            found.update([".".join(parts[: end + 1]) for end in range(len(parts))])
        return tuple(sorted(found))
