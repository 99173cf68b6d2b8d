"""What an expression can hold. `World.make` gives one object for equal values."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any, ClassVar

from provenance_audit.index import Scope
from provenance_audit.resolve.core.files import File

# Past this, what a value holds is forgotten. That keeps the number of values finite under recursion.
MAX_DEPTH = 6


class Value:
    depth: int = 0
    generic: bool = False  # holds a type variable
    sort: tuple[object, int] | None = None  # left to `origins.distinct`


Values = tuple[Value, ...]


def deepest(groups: tuple[Values, ...]) -> int:
    return max([value.depth for group in groups for value in group], default=0)


@dataclass(eq=False)
class Nothing(Value):
    """`None`, which is no origin."""


@dataclass(eq=False)
class Unknown(Value):
    """Where a trace stopped."""

    why: str


NONE = Nothing()
ANY = Unknown("it is declared as `Any`")
RETURNS_ANY = Unknown("the library declares that the function returns `Any`")
DYNAMIC = Unknown("its name is only known at run time")
UNTRACED = Unknown("the expression's value cannot be followed")
UNBOUND = Unknown("the name is not defined")
NO_MEMBER = Unknown("no definition of the attribute was found")
NO_CALLER = Unknown("the parameter has no annotation, and no caller that can be followed")
TOO_FAR = Unknown("the value passes through more functions than a trace follows")
TOO_MANY = Unknown("the value has more origins than a trace keeps")
TOO_COSTLY = Unknown("the trace ran out of steps")


@dataclass(eq=False)
class Module(Value):
    name: str
    place: str
    library: str
    file: File | None  # None for a namespace package, and for a compiled module with no stub
    folders: tuple[str, ...]  # where its submodules are
    source: str | None = None  # an installed module's own file, which `file` may be a stub of
    stub_folders: tuple[str, ...] = ()


@dataclass(eq=False)
class Context:
    """The arguments of one call, as far as its result depends on them: the scope stack."""

    scope: int
    arguments: tuple[tuple[int, Values], ...]  # by position among the parameters
    outer: Context | None

    def __post_init__(self) -> None:
        inner = deepest(tuple([values for _, values in self.arguments]))
        self.depth: int = 1 + max(inner, self.outer.depth if self.outer else 0)


@dataclass(eq=False)
class Class(Value):
    file: File
    number: int

    def __post_init__(self) -> None:
        self.scope: Scope = self.file.scopes[self.number]
        self.name = self.file.handle(self.number)
        self.plain = Instance(self)


@dataclass(eq=False)
class Function(Value):
    file: File
    number: int
    context: Context | None = None  # a closure's

    def __post_init__(self) -> None:
        self.scope: Scope = self.file.scopes[self.number]
        self.name = self.file.handle(self.number) + ("" if self.scope.name else ".<lambda>")
        self.depth = self.context.depth if self.context else 0


@dataclass(eq=False)
class Method(Value):
    """A function as found on a class or an instance."""

    function: Function
    holder: Value  # the class or instance that it was looked up on
    owner: Class  # the class that defines it
    first: Value | None  # what it passes as its first argument

    def __post_init__(self) -> None:
        self.depth = max(self.holder.depth, self.function.depth) + 1


@dataclass(eq=False)
class Instance(Value):
    """Of this class, or of a subclass."""

    cls: Class
    arguments: tuple[Values, ...] = ()  # by the class's type variables

    def __post_init__(self) -> None:
        if self.arguments:
            self.depth = deepest(self.arguments) + 1
            self.generic = any([value.generic for group in self.arguments for value in group])


def holder_class(holder: Value) -> Value:
    """The class of an instance. Anything else, such as a class, stands for itself."""
    return holder.cls if isinstance(holder, Instance) else holder


@dataclass(eq=False)
class Constant(Instance):
    value: Any = None


@dataclass(eq=False)
class Record(Instance):
    """A tuple whose positions are known, a dict whose keys are, or a named tuple with both."""

    items: tuple[Values, ...] = ()
    keys: tuple[str, ...] = ()


@dataclass(eq=False)
class Container(Instance):
    """A display, a generator or a filled variable. Its items are found only if they are asked for."""

    file: File | None = None
    node: int = 0
    context: Context | None = None

    def __post_init__(self) -> None:
        self.depth = max(deepest(self.arguments), self.context.depth if self.context else 0) + 1


@dataclass(eq=False)
class Built(Instance):
    """Of exactly this project class, with the constructor's arguments that it keeps."""

    given: Context | None = None
    constructor: Function | None = None

    def __post_init__(self) -> None:
        self.depth = max(deepest(self.arguments), self.given.depth if self.given else 0)


@dataclass(eq=False)
class Opaque(Value):
    """Something in a library, known only by its name."""

    NAMED: ClassVar = 0  # reached from an import
    INSTANCE: ClassVar = 1  # of a named class
    MEMBER: ClassVar = 2  # of such an instance
    # These came out of the library, and are taken to stay in it.
    UNREAD: ClassVar = 3  # out of code that cannot be read
    UNSTATED: ClassVar = 4  # out of code that says nothing of it
    INHERITED: ClassVar = 5  # a member that a project class can only have from such code
    FIRM: ClassVar = 6  # any of these, where `classify` finds that the name bears it out

    library: str
    name: str
    kind: int
    arguments: tuple[Values, ...] = ()  # of an instance, as in `Mapped[User]`
    holder: Value | None = None  # of a member that a framework documents

    def __post_init__(self) -> None:
        if self.arguments or self.holder:
            self.depth = deepest((*self.arguments, (self.holder or NONE,))) + 1


@dataclass(eq=False)
class Super(Value):
    after: Class
    receiver: Value


@dataclass(eq=False)
class Partial(Value):
    target: Value
    leading: int  # how many positional arguments it holds

    def __post_init__(self) -> None:
        self.depth = self.target.depth + 1


@dataclass(eq=False)
class Property(Value):
    getter: Value


@dataclass(eq=False)
class Decorated(Value):
    """An attribute that a project function has from its decorators."""

    function: Function
    attribute: str


@dataclass(eq=False)
class MadeClass(Value):
    """A class made by a call, such as `namedtuple(...)`."""

    file: File
    name: str
    base: Value
    fields: tuple[str, ...] = ()  # of a named tuple


@dataclass(eq=False)
class Special(Value):
    """One of `typing`'s forms, such as `Optional`."""

    name: str


@dataclass(eq=False)
class Form(Value):
    """An expression that is a type, such as `list[int]`, kept as written until it is used as one."""

    file: File
    node: int


@dataclass(eq=False)
class Variable(Value):
    """A type variable."""

    name: str
    file: File | None = None
    bounds: tuple[int, ...] = ()
    default: int = 0
    node: int = 0

    def __post_init__(self) -> None:
        self.generic = True


SELF = Variable("Self")


@dataclass(eq=False)
class ClassOf(Value):
    """`type[T]`."""

    variable: Variable

    def __post_init__(self) -> None:
        self.generic = True


@dataclass(eq=False)
class Signature(Value):
    """`Callable[[parameters], returns]`."""

    parameters: tuple[Values, ...]
    returns: Values
    library: str = ""  # that returned it

    def __post_init__(self) -> None:
        groups = (*self.parameters, self.returns)
        self.depth = deepest(groups) + 1
        self.generic = any([value.generic for group in groups for value in group])
