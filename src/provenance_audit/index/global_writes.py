"""Whether a module may gain names that its source does not spell out."""

import re
from collections.abc import Iterable, Sequence

from provenance_audit.index.records import nodes as n
from provenance_audit.index.records.model import Fill, Scope

_IMPORT_MACHINERY = re.compile(
    rb"\bsys\.modules\b|\b__path__\b|\bmeta_path\b|\bexec\(|\b_convert_\(|\bglobal_enum\b"
)
_NAMESPACE = re.compile(rb"\b(?:globals|locals|vars)\(\)")
_READERS = frozenset({"list", "set", "sorted", "dir", "dict", "len", "tuple"})


def writes_globals(
    data: bytes, nodes: Sequence[n.Node], scopes: Sequence[Scope], fills: Iterable[tuple[int, Fill]]
) -> bool:
    if _IMPORT_MACHINERY.search(data):
        return True
    if not _NAMESPACE.search(data):
        return False

    def is_namespace(ref: int, depth: int = 0) -> bool:
        node = nodes[ref]
        if type(node) is n.Call:
            name = n.name_of(nodes[node.callee])
            return not node.arguments and (
                name == "globals" or (name in ("locals", "vars") and node.scope == 0)
            )
        sources = (scopes[0].names.get(node.name, n.ABSENT),) if type(node) is n.Global else n.operands(node)
        is_alias = isinstance(node, (n.Global, n.Binding, n.Merge, n.Loop, n.EarlyGlobal))
        return is_alias and depth < 6 and any(is_namespace(source, depth + 1) for source in sources)

    calls = (node for node in nodes if type(node) is n.Call and n.name_of(nodes[node.callee]) not in _READERS)
    handed_over = (argument for call in calls for argument in n.passed(call))
    return any(map(is_namespace, (*(target for target, _ in fills), *handed_over)))
