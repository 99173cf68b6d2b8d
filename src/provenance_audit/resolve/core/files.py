"""The files that a query can reach: the project's, installed libraries' and typeshed's."""

from collections.abc import Callable
from functools import cached_property

from provenance_audit.index import FUNCTION_SCOPE, FileIndex, Mode, Parameter, Positions, Scope, mode_of
from provenance_audit.index import nodes as n

PROJECT, STDLIB, INSTALLED = "project", "stdlib", "installed"


Loader = Callable[["File"], FileIndex]


class File:
    """One for each path. Its index is read on first use."""

    def __init__(self, path: str, shown: str, module: str, place: str, library: str, load: Loader) -> None:
        self.path = path
        self.shown = shown  # as reports name it: see `Step.path`
        self.module = module
        self.place = place
        self.library = library  # the top name of its module; "" in the project
        self.in_project = place == PROJECT
        self.is_stub = path.endswith(".pyi")
        self.is_package = shown.rpartition("/")[2] in ("__init__.py", "__init__.pyi")
        self.is_test = False
        self.roots: tuple[str, ...] = ()  # the project's folders that it imports from
        self.installed_path: str | None = None  # the library's own file, where `path` is a stub package's
        self.inputs: dict[str, int] = {}  # `Memo.number` of each name that was read
        self._load = load

    def __repr__(self) -> str:
        return self.shown

    def mode(self, python_version: tuple[int, int]) -> Mode:
        return mode_of(self.path, None if self.in_project else python_version)

    def release(self) -> None:
        """Free the index; it is read again if it is needed."""
        for name in ("index", "nodes", "positions"):
            self.__dict__.pop(name, None)

    @cached_property
    def index(self) -> FileIndex:
        return self._load(self)

    @cached_property
    def nodes(self) -> tuple[n.Node, ...]:
        return self.index.nodes

    @cached_property
    def scopes(self) -> tuple[Scope, ...]:
        return self.index.scopes

    @cached_property
    def positions(self) -> Positions:
        return Positions(self.shown, self.index)

    def outermost(self, number: int) -> Scope:
        """The outermost function around a scope, or else the scope itself."""
        scope = outermost = self.scopes[number]
        while scope.parent:
            scope = self.scopes[scope.parent]
            outermost = scope if scope.kind == FUNCTION_SCOPE else outermost
        return outermost

    def handle(self, scope: int) -> str:
        """The dotted name of a module, class or function."""
        qualified = self.scopes[scope].qualified
        return f"{self.module}.{qualified}" if qualified and self.module else qualified or self.module

    def call(self, ref: n.Ref) -> n.Call:
        node = self.nodes[ref]
        assert type(node) is n.Call
        return node

    def decorated_by(self, call: n.Ref) -> n.Ref:
        """The definition that a call decorates, if it stands for the `@` of a decorator."""
        node = self.call(call)
        if node.end != node.callee_end:
            return n.ABSENT
        given = self.nodes[node.arguments[0]]
        return given.definition if type(given) is n.Wrapped else node.arguments[0]

    def binding(self, ref: n.Ref) -> n.Binding:
        node = self.nodes[ref]
        assert type(node) is n.Binding
        return node

    def import_(self, ref: n.Ref) -> n.Import:
        return n.expect(n.Import, self.nodes[ref])

    def parameter_value(self, ref: n.Ref) -> n.ParameterValue:
        return n.expect(n.ParameterValue, self.nodes[ref])

    def parameter(self, ref: n.Ref) -> Parameter:
        node = self.parameter_value(ref)
        return self.scopes[node.scope].parameters[node.position]
