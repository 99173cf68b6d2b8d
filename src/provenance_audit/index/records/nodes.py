"""The partial paths of a file: a flat list of nodes that refer to each other by position.

A node says how a query that arrives at an expression goes on: `Attribute` pushes a name and moves to its
object, `Call` pushes its arguments and moves to its callee, `ParameterValue` pops them again, and `Import`
leaves the file. Tell kinds apart with `type(node) is Call`, which is quicker than `isinstance`.
"""

from collections.abc import Callable, Sequence
from typing import Any, TypeVar, final

from msgspec import Struct

Ref = int  # a node's position in its file
ScopeNumber = int  # a scope's position in its file; the module is 0


class _Node(Struct, frozen=True, gc=False, array_like=True):
    """Each kind has a tag, by which the cache tells it from the others."""


@final
class Untold(_Node, frozen=True, tag=0):
    """An expression that says nothing of its value."""


@final
class Empty(_Node, frozen=True, tag=1):
    """No value at all, such as a name that is not bound yet."""


@final
class BuiltinInstance(_Node, frozen=True, tag=2):
    cls: str


@final
class Literal(_Node, frozen=True, tag=3):
    """None, a bool, a small number or a short string."""

    value: bool | int | str | None


@final
class Binding(_Node, frozen=True, tag=4):
    name: str  # as written: `self.client` for a field
    value: Ref
    offset: int
    scope: ScopeNumber
    declared: Ref  # the name's annotation, on this line or an earlier one
    is_annotated: bool  # on this line


@final
class Merge(_Node, frozen=True, tag=5):
    options: tuple[Ref, ...]


@final
class Loop(_Node, frozen=True, tag=6):
    before: Ref
    again: tuple[Ref, ...]  # at the back edges


@final
class Global(_Node, frozen=True, tag=7):
    """A module's variable once the module has run, else a builtin."""

    name: str


@final
class EarlyGlobal(_Node, frozen=True, tag=8):
    """A name that is read while its module runs, and is unbound or may have come with a star import."""

    name: str
    bound: Ref
    last_star: Ref  # the star imports between `bound` and this one count


@final
class Import(_Node, frozen=True, tag=9):
    name: str  # that it binds; "*" for a star import
    level: int
    module: str
    member: str  # "" where the module itself is imported
    offset: int
    scope: ScopeNumber


@final
class FunctionDef(_Node, frozen=True, tag=10):
    scope: ScopeNumber


@final
class ClassDef(_Node, frozen=True, tag=11):
    scope: ScopeNumber


@final
class ParameterValue(_Node, frozen=True, tag=12):
    scope: ScopeNumber
    position: int


@final
class Attribute(_Node, frozen=True, tag=13):
    value: Ref
    name: str


@final
class Call(_Node, frozen=True, tag=14):
    callee: Ref
    arguments: tuple[Ref, ...]
    keywords: tuple[tuple[str, Ref], ...]  # under "" for `**`
    start: int
    end: int
    callee_end: int
    scope: ScopeNumber


@final
class Subscript(_Node, frozen=True, tag=15):
    value: Ref
    index: Ref


@final
class Binary(_Node, frozen=True, tag=16):
    method: str  # the operator's, without its underscores
    left: Ref
    right: Ref


@final
class Unary(_Node, frozen=True, tag=17):
    method: str
    value: Ref


@final
class Display(_Node, frozen=True, tag=18):
    """A list, tuple, set, dict or generator, with what is written in it."""

    cls: str
    items: tuple[Ref, ...]
    keys: tuple[Ref, ...]  # of a dict; of a generator, what it returns
    is_ordered: bool  # each item stands at its real position


@final
class Star(_Node, frozen=True, tag=19):
    value: Ref


@final
class Iterate(_Node, frozen=True, tag=20):
    value: Ref
    is_async: bool


@final
class Unpack(_Node, frozen=True, tag=21):
    value: Ref
    position: int  # negative: from the end


@final
class Enter(_Node, frozen=True, tag=22):
    value: Ref
    is_async: bool


@final
class Await(_Node, frozen=True, tag=23):
    """Also the value of `yield from`."""

    value: Ref


@final
class Caught(_Node, frozen=True, tag=24):
    value: Ref  # the classes of an `except` clause


@final
class Narrowed(_Node, frozen=True, tag=25):
    value: Ref
    classes: Ref  # or the function that was asked, which may be a type guard
    holds: bool  # whether `isinstance` is true


@final
class Refined(_Node, frozen=True, tag=26):
    """An attribute that this function has just stored."""

    value: Ref  # the store's binding
    attribute: Ref


@final
class TypeVariable(_Node, frozen=True, tag=27):
    name: str
    bound: Ref


@final
class TypeAlias(_Node, frozen=True, tag=28):
    value: Ref
    type_variables: tuple[Ref, ...]


@final
class Either(_Node, frozen=True, tag=29):
    """`left or right`."""

    left: Ref
    right: Ref


@final
class Wrapped(_Node, frozen=True, tag=30):
    """A definition as one of its decorators gets it."""

    definition: Ref
    layers: int  # how many decorators came before


Node = (
    Untold
    | Empty
    | BuiltinInstance
    | Literal
    | Binding
    | Merge
    | Loop
    | Global
    | EarlyGlobal
    | Import
    | FunctionDef
    | ClassDef
    | ParameterValue
    | Attribute
    | Call
    | Subscript
    | Binary
    | Unary
    | Display
    | Star
    | Iterate
    | Unpack
    | Enter
    | Await
    | Caught
    | Narrowed
    | Refined
    | TypeVariable
    | TypeAlias
    | Either
    | Wrapped
)
Kind = TypeVar("Kind", bound=Node)

# Every file starts with these, so their positions are constants. 0 also stands for "absent".
SHARED: tuple[Node, ...] = (
    Untold(),
    Empty(),
    Literal(None),
    Literal(True),
    Literal(False),
    *map(BuiltinInstance, ("str", "bytes", "int", "float", "complex", "bool", "slice", "ellipsis")),
)
ABSENT, UNBOUND, NONE, TRUE, FALSE, STR, BYTES, INT, FLOAT, COMPLEX, BOOL, SLICE, ELLIPSIS = range(
    len(SHARED)
)


def expect(kind: type[Kind], node: Node) -> Kind:
    """A node whose kind follows from the table that lists it."""
    assert type(node) is kind
    return node


def name_of(node: Node) -> str:
    """The variable that a node binds or reads, or ""."""
    return node.name if isinstance(node, (Binding, Global, EarlyGlobal, Import)) else ""


def unwrapped(nodes: Sequence[Node], ref: Ref) -> Ref:
    """Past merges of a single node, which loops and closures put around a name."""
    while type(node := nodes[ref]) is Merge and len(node.options) == 1 and node.options[0] != ref:
        ref = node.options[0]
    return ref


def passed(call: Call) -> tuple[Ref, ...]:
    """All of a call's arguments."""
    return (*call.arguments, *[ref for _, ref in call.keywords]) if call.keywords else call.arguments


def operands(node: Node) -> tuple[Ref, ...]:
    """The nodes that a node's value is made from."""
    read = _OPERANDS.get(type(node))
    return read(node) if read else ()


_OPERANDS: dict[type, Callable[[Any], tuple[Ref, ...]]] = {}


def _made_from(kind: type[Kind], read: Callable[[Kind], tuple[Ref, ...]]) -> None:
    _OPERANDS[kind] = read


_made_from(Binding, lambda node: (node.value,))
_made_from(Merge, lambda node: node.options)
_made_from(Loop, lambda node: (node.before, *node.again))
_made_from(EarlyGlobal, lambda node: (node.bound,))
_made_from(Attribute, lambda node: (node.value,))
_made_from(Call, lambda node: (node.callee, *passed(node)))
_made_from(Subscript, lambda node: (node.value, node.index))
_made_from(Binary, lambda node: (node.left, node.right))
_made_from(Unary, lambda node: (node.value,))
_made_from(Display, lambda node: (*node.items, *node.keys))
_made_from(Star, lambda node: (node.value,))
_made_from(Iterate, lambda node: (node.value,))
_made_from(Unpack, lambda node: (node.value,))
_made_from(Enter, lambda node: (node.value,))
_made_from(Await, lambda node: (node.value,))
_made_from(Narrowed, lambda node: (node.value,))
_made_from(Refined, lambda node: (node.value, node.attribute))
_made_from(Either, lambda node: (node.left, node.right))
_made_from(Wrapped, lambda node: (node.definition,))
