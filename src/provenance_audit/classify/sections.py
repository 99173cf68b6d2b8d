"""Divides a file's places among its functions, so that an edit need not trace the others again."""

from bisect import bisect_right
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass, field
from hashlib import blake2b

from provenance_audit.index import CLASS_SCOPE, FUNCTION_SCOPE, Mention, Operation, Scope
from provenance_audit.index import model as m
from provenance_audit.index import nodes as n
from provenance_audit.resolve import File


@dataclass(slots=True)
class Section:
    """An outermost function from its `def` on, or all that is left of a file without those."""

    key: str = ""  # a digest of the function's name, text and guards; "" for the rest
    top_name: str = ""  # the name in the module under which the function stands
    line: int = 0  # the function's first
    calls: list[n.Ref] = field(default_factory=list)
    references: list[Mention] = field(default_factory=list)
    operations: list[Operation] = field(default_factory=list)
    imports: list[m.ImportSite] = field(default_factory=list)
    scopes: list[n.ScopeNumber] = field(default_factory=list)
    bindings: list[tuple[n.Ref, bool]] = field(default_factory=list)  # each with whether it is a field


def whole(file: File) -> Section:
    return _divided(file, [], with_bindings=False)[0]


def sections_of(file: File, with_bindings: bool) -> list[Section]:
    """The rest comes first, then the functions in order."""
    is_plain = not file.index.cells and not file.index.problems
    return _divided(file, list(_functions(file)) if is_plain else [], with_bindings)


def _functions(file: File) -> Iterator[Scope]:
    end = 0
    for scope in file.scopes:
        if scope.kind == FUNCTION_SCOPE and scope.name and scope.start >= end:
            end = scope.end
            # A search for callers is what costs, and few of a project's many tests start one.
            if not file.is_test or len(scope.parameters) > bool(scope.parent):
                yield scope


def _divided(file: File, functions: list[Scope], with_bindings: bool) -> list[Section]:
    index, rest = file.index, Section()
    repeats: Counter[str] = Counter()
    sections = [rest, *[_of_function(file, scope, repeats) for scope in functions]]
    borders = [offset for scope in functions for offset in (scope.start, scope.end)]
    between = [rest, *[each for section in sections[1:] for each in (section, rest)]]
    for ref in index.calls:
        between[bisect_right(borders, file.call(ref).start)].calls.append(ref)
    for mention in index.references:
        between[bisect_right(borders, mention.start)].references.append(mention)
    for operation in index.operations:
        between[bisect_right(borders, operation.start)].operations.append(operation)
    for site in index.imports:
        between[bisect_right(borders, site.start)].imports.append(site)
    rest.scopes.append(0)
    for number, scope in enumerate(file.scopes[1:], 1):
        between[bisect_right(borders, scope.start)].scopes.append(number)
    if with_bindings:
        fields = {ref for scope in file.scopes for refs in scope.fields.values() for ref in refs}
        fields |= {store.binding for stores in index.stores.values() for store in stores}
        for ref, node in enumerate(file.nodes):
            if type(node) is n.Binding:
                is_field = ref in fields or file.scopes[node.scope].kind == CLASS_SCOPE
                between[bisect_right(borders, node.offset)].bindings.append((ref, is_field))
    return sections


def _of_function(file: File, scope: Scope, repeats: Counter[str]) -> Section:
    text = file.index.text
    repeats[scope.qualified] += 1
    guards = [each.text for each in file.index.import_guards if each.start <= scope.start < each.end]
    digest = blake2b(text[text.rfind(b"\n", 0, scope.start) + 1 : scope.end], digest_size=10)
    digest.update(repr((scope.qualified, repeats[scope.qualified], guards)).encode())
    return Section(digest.hexdigest(), scope.qualified.partition(".")[0], file.positions.line(scope.start)[0])
