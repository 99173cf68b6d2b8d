"""The index of one file. Plain data, so that it can be cached by content.

Places are byte offsets in the file's text as UTF-8 with `\\n` line ends; `positions` converts them.
"""

from typing import NamedTuple

from provenance_audit.index.nodes import IMPORT, Node

MODULE_SCOPE, CLASS_SCOPE, FUNCTION_SCOPE = range(3)

POSITIONAL_ONLY, POSITIONAL, VARIADIC, KEYWORD_ONLY, KEYWORDS = range(5)

# name, kind, annotation, default, node, offset
Parameter = tuple[str, int, int, int, int, int]

# Roles of a `Mention`.
VALUE, ANNOTATION, CALLEE, QUALIFIER, DEFINITION, IMPORTED, STORE = range(7)

# node, start, end, scope, role
Mention = tuple[int, int, int, int, int]

# node, start, end, statement's start, statement's end, guard, module as written
ImportSite = tuple[int, int, int, int, int, str, str]

# method ("" for `x[key] = value`), key, value
Fill = tuple[str, int, int]


class Mode(NamedTuple):
    """How a file is indexed. Part of the cache key."""

    # For a library: the Python version that picks its branches. Project files keep every branch.
    library_version: tuple[int, int] | None = None
    stub: bool = False
    notebook: bool = False
    every_name: bool = False  # fill `FileIndex.names`


class Scope(NamedTuple):
    kind: int
    name: str  # "" for a lambda
    qualified: str  # within the module; a lambda has that of the scope around it
    parent: int
    offset: int  # of the name
    start: int
    body: int  # where a function's starts
    end: int
    decorators: tuple[int, ...]
    type_variables: tuple[int, ...]
    # Modules and classes: what each name holds when the body has run.
    names: dict[str, int]
    # Classes only.
    bases: tuple[int, ...]
    metaclass: int
    fields: dict[str, tuple[int, ...]]  # bindings of `self.name` and `cls.name` in the methods
    # Functions only.
    parameters: tuple[Parameter, ...]
    annotation: int
    returns: tuple[int, ...]
    yields: int  # a generator's `DISPLAY`
    is_async: bool
    previous: int  # what the name held before, if that is an overload or a property's getter
    captured: tuple[int, ...]  # its uses of the variables of functions around it

    @property
    def results(self) -> tuple[int, ...]:
        """The nodes that a call of the function gives."""
        return (self.yields,) if self.yields else self.returns


class Summary(NamedTuple):
    """The names under which other files' searches must look into this file."""

    called: tuple[str, ...] = ()
    stored: tuple[str, ...] = ()  # attributes set on objects other than `self`
    filled: tuple[str, ...] = ()
    bases: tuple[str, ...] = ()
    mentioned: tuple[str, ...] = ()  # imported or defined at the top level
    methods: tuple[str, ...] = ()  # and the other members of its classes
    renamed: tuple[str, ...] = ()  # given another name by the module or a class


class FileIndex(NamedTuple):
    nodes: tuple[Node, ...]
    scopes: tuple[Scope, ...]  # the module is first
    calls: tuple[int, ...]  # inner calls before outer ones
    called: dict[str, tuple[int, ...]]  # calls by the last name of their callee
    derived: dict[str, tuple[int, ...]]  # class scopes by the last name of a base
    renames: dict[str, tuple[str, ...]]  # other names that modules and classes give to a name
    references: tuple[Mention, ...]  # whole dotted names that are read but not called
    names: tuple[Mention, ...]  # every identifier, for queries; an attribute's span is its last name
    imports: tuple[ImportSite, ...]
    stars: tuple[int, ...]
    exports: tuple[str, ...] | None  # `__all__`, if all of it is known
    fills: dict[int, tuple[Fill, ...]]  # what is put into a container, by its binding
    outside_fills: dict[str, tuple[tuple[int, Fill], ...]]  # into what is imported, by its name
    stores: dict[str, tuple[tuple[int, int], ...]]  # object and binding of `object.name = value`
    guarded: tuple[tuple[int, int], ...]  # ranges that expect a name to be missing
    import_guards: tuple[tuple[int, int, str], ...]  # ranges in which an import is optional, and why
    writes_globals: bool
    comments: tuple[tuple[int, int, str], ...]  # those that hold `provenance:`
    named_in_strings: tuple[str, ...]
    script_metadata: bool
    problems: tuple[tuple[int, str], ...]
    text: bytes  # of a project file
    statements: tuple[tuple[int, int], ...]  # the ranges of a project file's top-level statements
    depends_on_order: bool  # a function sees a value that the module later replaces
    line_starts: bytes
    continuation_bytes: bytes
    cells: tuple[tuple[int, int], ...]  # a notebook's first line and number of each code cell

    def summary(self) -> Summary:
        imported = (self.nodes[site[0]] for site in self.imports)
        mentioned = {
            name for node in imported if node[0] == IMPORT for name in (node[4], node[3].rpartition(".")[2])
        }
        classes = [scope for scope in self.scopes if scope.kind == CLASS_SCOPE]
        return Summary(
            tuple(self.called),
            tuple(self.stores),
            tuple(self.outside_fills),
            tuple(self.derived),
            tuple(sorted(mentioned.union(scope.name for scope in classes) - {""})),
            tuple(sorted({name for scope in classes for name in (*scope.names, *scope.fields)})),
            tuple(self.renames),
        )
