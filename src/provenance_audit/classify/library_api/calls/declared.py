"""What a stub, a function's overloads or a `TypedDict` declares about its arguments."""

from provenance_audit.classify.library_api.calls import shapes
from provenance_audit.classify.library_api.calls.shapes import Binding, Shape
from provenance_audit.classify.library_api.names import of_objects
from provenance_audit.classify.library_api.reading import census, source, stubs
from provenance_audit.classify.library_api.verdicts import NO_VERDICT, PRESENT, Verdict, mildest
from provenance_audit.facts import FOUND, REFUSED
from provenance_audit.index import nodes as n
from provenance_audit.resolve import Frame, Resolver, values_of
from provenance_audit.resolve import values as v


def fits_stub(world: Resolver, function: v.Function, shape: Shape, is_bound: bool) -> bool:
    """That spares an audit the reading of the source behind it."""
    bindings = (shapes.bind(shapes.slots(world, each), shape, is_bound) for each in world.variants(function))
    return any(each.verdict.standing == FOUND and not each.extra_keywords for each in bindings)


def class_fits_stub(world: Resolver, cls: v.Class, shape: Shape) -> bool:
    for each in world.order(cls):
        for name in ("__init__", "__new__"):
            if isinstance(each, v.Class) and name in each.scope.names:
                function = of_objects.function_of(world, each, name) if each.file.is_stub else None
                return function is not None and fits_stub(world, function, shape, True)
    return False


def by_overloads(world: Resolver, function: v.Function, shape: Shape, is_bound: bool) -> Verdict:
    """They are often stricter than the code about which arguments go by position, and which by name."""
    if stubs.is_from_stub_package(function.file) or function.file.shown.startswith("<typeshed>"):
        return NO_VERDICT
    verdicts = []
    for each in world.variants(function):
        binding = shapes.bind(shapes.without_marks(shapes.slots(world, each)), shape, is_bound)
        verdicts.append(by_typed_dict(world, each, binding) if binding.extra_keywords else binding.verdict)
    verdict = mildest(verdicts)
    if verdict.standing == REFUSED and verdict.keyword and len({each.fault for each in verdicts}) == 1:
        own = census.package(world, function.file.library)
        if not own.spells(verdict.keyword) and not own.compiled_code_spells(verdict.keyword):
            return verdict
    return verdict.with_doubts(["only declared"])


def by_typed_dict(world: Resolver, function: v.Function, binding: Binding) -> Verdict:
    """`**kwargs: Unpack[Options]`."""
    keys = _unpacked_keys(world, function)
    unknown = [name for name in binding.extra_keywords if name not in keys]
    if not unknown:
        return PRESENT
    if not keys or source.quotes(source.text(world, function.file), unknown[0]):
        return NO_VERDICT
    return shapes.unknown_keyword(unknown[0], [*keys, *[each.name for each in function.scope.parameters]])


def _unpacked_keys(world: Resolver, function: v.Function) -> list[str]:
    """None at all, unless all are known."""
    nodes = function.file.nodes
    node = nodes[function.scope.parameters[-1].annotation]
    if type(node) is not n.Subscript or getattr(nodes[node.value], "name", "") != "Unpack":
        return []
    inner = nodes[node.index]
    tables = values_of(
        Frame(world, function.file).evaluate(inner.value if type(inner) is n.Subscript else node.index)
    )
    if len(tables) != 1 or not isinstance(tables[0], v.Class):
        return []
    keys: list[str] = []
    for each in world.order(tables[0]):
        if isinstance(each, v.Class) and not each.file.shown.startswith("<typeshed>"):
            if stubs.has_unread_base(world, each) or b"extra_items" in source.text_of(world, each):
                return []
            keys += each.scope.names
    return keys
