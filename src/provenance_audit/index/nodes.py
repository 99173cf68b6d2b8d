"""The partial paths of a file, as a flat list of tuples that refer to each other by position.

A node says how a query that arrives at an expression goes on: `ATTRIBUTE` pushes a name and moves to
its object, `CALL` pushes its arguments and moves to its callee, `PARAMETER` pops them again, and
`IMPORT` leaves the file. The comment beside each kind lists the fields that follow it.
"""

from collections.abc import Sequence
from typing import Any

Node = tuple[Any, ...]

OPAQUE = 0  # nothing: an expression that says nothing of its value
EMPTY = 1  # nothing: no value at all, such as a name that is not bound yet
BUILTIN = 2  # class name: some instance of a builtin class
LITERAL = 3  # value: None, a bool, a small int or a short string
BINDING = 4  # name, value, offset, scope, annotation (negative: declared on an earlier line)
MERGE = 5  # nodes
LOOP = 6  # node before the loop, nodes at its back edges
GLOBAL = 7  # name: a module's variable once the module has run, else a builtin
STARRED = 8  # name, node, limit: a star import between the node and the limit may have bound the name
IMPORT = 9  # bound name, level, module, imported name or "", offset, scope
FUNCTION = 10  # scope
CLASS = 11  # scope
PARAMETER = 12  # scope, position
ATTRIBUTE = 13  # object, name
CALL = 14  # callee, arguments, keywords as (name or "" for `**`, node), start, end, callee's end, scope
ITEM = 15  # object, index
BINARY = 16  # operator's method without its underscores, left, right
UNARY = 17  # operator's method, operand
DISPLAY = 18  # class name, items, keys (of a dict), whether the items have known positions
STAR = 19  # iterable
ITERATE = 20  # iterable, is async
UNPACK = 21  # value, position (negative: from the end)
ENTER = 22  # context manager, is async
AWAIT = 23  # awaitable
CAUGHT = 24  # exception classes
NARROWED = 25  # value, classes, whether `isinstance` holds
REFINED = 26  # what this function just stored in an attribute, the attribute
TYPE_VARIABLE = 27  # name, bound
TYPE_ALIAS = 28  # value, type variables
EITHER = 29  # left, right: `left or right`

# Every file starts with these, so their positions are constants. 0 also stands for "absent".
SHARED: tuple[Node, ...] = (
    (OPAQUE,),
    (EMPTY,),
    (LITERAL, None),
    (LITERAL, True),
    (LITERAL, False),
    (BUILTIN, "str"),
    (BUILTIN, "bytes"),
    (BUILTIN, "int"),
    (BUILTIN, "float"),
    (BUILTIN, "complex"),
    (BUILTIN, "bool"),
    (BUILTIN, "slice"),
    (BUILTIN, "ellipsis"),
)
ABSENT, UNBOUND, NONE, TRUE, FALSE, STR, BYTES, INT, FLOAT, COMPLEX, BOOL, SLICE, ELLIPSIS = range(
    len(SHARED)
)

_OPERANDS: dict[int, tuple[int, ...]] = {
    BINDING: (2,),
    STARRED: (2,),
    ATTRIBUTE: (1,),
    ITEM: (1, 2),
    BINARY: (2, 3),
    UNARY: (2,),
    STAR: (1,),
    ITERATE: (1,),
    UNPACK: (1,),
    ENTER: (1,),
    AWAIT: (1,),
    NARROWED: (1,),
    REFINED: (1, 2),
    EITHER: (1, 2),
}


def unwrapped(nodes: Sequence[Node], ref: int) -> int:
    """Past merges of a single node, which loops and closures put around a name."""
    while nodes[ref][0] == MERGE and len(nodes[ref][1]) == 1 and nodes[ref][1][0] != ref:
        ref = nodes[ref][1][0]
    return ref


def operands(node: Node) -> tuple[int, ...]:
    """The nodes that a node's value is made from."""
    kind = node[0]
    if kind == CALL:
        return (node[1], *node[2], *(value for _, value in node[3]))
    if kind == MERGE:
        return tuple(node[1])
    if kind == LOOP:
        return (node[1], *node[2])
    if kind == DISPLAY:
        return (*node[2], *node[3])
    return tuple(node[field] for field in _OPERANDS.get(kind, ()))
