"""Puts a trail into words: the chain of a call or a finding."""

from provenance_audit.classify.ownership.owners import Owner
from provenance_audit.index import nodes as n
from provenance_audit.locations import Step
from provenance_audit.resolve import File, HandedOver, Hop, Origin, PassedAt, Resolver, Through, hops
from provenance_audit.resolve import values as v

_MAX_STEPS = 40


def chain(world: Resolver, origin: Origin | None, owner: Owner) -> tuple[Step, ...]:
    """Keep it in a record's `chain`, where the cache finds the lines that it quotes."""
    if origin is None:
        return ()
    found: dict[Step, None] = {}
    last = None
    for hop in hops(origin.trail, _MAX_STEPS):
        step = _in_words(world, hop)
        # The step of a variable already names the call that it is assigned from.
        is_beside = last and step.line == last.line and step.path == last.path
        if not (is_beside and type(hop) is Through and type(hop.file.nodes[hop.node]) is n.Call):
            found[step] = None
        last = step
    if heir := _heir(origin.value, owner):
        found[world.fact(_heir_step, heir)] = None
    if (definition := owner.definition) is not None:
        is_object = isinstance(origin.value, v.Instance)
        found[world.fact(_definition_step, definition, owner.symbol, is_object)] = None
    return tuple(found)


def _heir_step(heir: v.Class) -> Step:
    listed = ", ".join([f"`{spelled(heir.file, ref)}`" for ref in heir.scope.bases])
    return _at(heir.file, heir.scope.offset, heir.name, f"`{heir.scope.name}` derives from {listed}")


def _definition_step(definition: v.Class | v.Function, symbol: str | None, is_object: bool) -> Step:
    symbol = symbol or definition.name
    # An object has no definition of its own.
    subject = definition.scope.qualified if is_object else symbol
    return _at(definition.file, definition.scope.offset, symbol, f"`{subject}` is defined here")


def _heir(value: v.Value, owner: Owner) -> v.Class | None:
    """The project's class on which a library's method was found."""
    holder = value.holder if isinstance(value, v.Method) and owner.holder else None
    cls = holder.cls if isinstance(holder, v.Instance) else holder
    return cls if isinstance(cls, v.Class) and cls.file.in_project and cls.scope.bases else None


def _at(file: File, offset: int, symbol: str, note: str) -> Step:
    line, cell = file.positions.line(offset)
    return Step(file.shown, line, symbol, note, cell)


def _in_words(world: Resolver, hop: Hop) -> Step:
    if type(hop) is Through:
        return world.fact(_step, hop.file, hop.node)
    if type(hop) is PassedAt:
        return world.fact(_argument_step, hop.file, hop.call)
    if type(hop) is HandedOver:
        return _at(hop.file, hop.offset, hop.symbol, hop.note)
    return world.fact(_return_step, hop.file, hop.scope)


def _argument_step(file: File, ref: n.Ref) -> Step:
    callee = spelled(file, file.call(ref).callee)
    return _at(file, file.call(ref).start, callee, f"it is passed to `{callee}`")


def _return_step(file: File, number: n.ScopeNumber) -> Step:
    scope = file.scopes[number]
    name = scope.name or "lambda"
    how = f"is declared to return `{spelled(file, scope.annotation)}`" if scope.annotation else "returns it"
    return _at(file, scope.offset, name, f"`{name}` {how}")


def _step(file: File, ref: n.Ref) -> Step:
    node = file.nodes[ref]
    if type(node) is n.Call:
        callee = spelled(file, node.callee)
        return _at(file, node.start, callee, f"the value is the result of `{callee}(...)`")
    if type(node) is n.Binding:
        how = (
            f"is declared as `{spelled(file, node.declared)}`"
            if node.is_annotated
            else _assigned(file, node.value)
        )
        return _at(file, node.offset, node.name, f"`{node.name}` {how}")
    if type(node) is n.ParameterValue:
        function, parameter = file.scopes[node.scope].name or "lambda", file.parameter(ref)
        declared = f", declared as `{spelled(file, parameter.annotation)}`" if parameter.annotation else ""
        note = f"`{parameter.name}` is a parameter of `{function}`{declared}"
        return _at(file, parameter.offset, parameter.name, note)
    assert type(node) is n.Import
    source = "." * node.level + node.module
    if node.member or node.name == "*":
        return _at(file, node.offset, node.name, f"`{node.member or node.name}` is imported from {source}")
    alias = f" as `{node.name}`" if node.name != source else ""
    return _at(file, node.offset, node.name, f"{source} is imported{alias}")


def _assigned(file: File, ref: int) -> str:
    node = file.nodes[ref]
    verbs: dict[type, str] = {
        n.Iterate: "is an item of",
        n.Unpack: "is unpacked from",
        n.Enter: "is entered from",
        n.Caught: "is a caught",
    }
    if type(node) is n.Unpack and type(loop := file.nodes[node.value]) is n.Iterate:
        return f"is unpacked from an item of `{spelled(file, loop.value)}`"
    if isinstance(node, (n.Iterate, n.Unpack, n.Enter, n.Caught)):
        return f"{verbs[type(node)]} `{spelled(file, node.value)}`"
    text = spelled(file, ref)
    return "is assigned here" if text == "..." else f"is assigned `{text}`"


def spelled(file: File, ref: int, depth: int = 6) -> str:
    """Roughly as the source has it, without arguments."""
    node = file.nodes[ref]
    if isinstance(node, (n.Binding, n.Global, n.EarlyGlobal, n.Import, n.TypeVariable)):
        return str(node.name)
    if isinstance(node, (n.FunctionDef, n.ClassDef)):
        return file.scopes[node.scope].name or "lambda"
    if type(node) is n.ParameterValue:
        return file.scopes[node.scope].parameters[node.position].name
    if type(node) is n.Literal:
        return repr(node.value)
    if depth == 0:
        return "..."
    shapes: dict[type, str] = {
        n.Call: "{}(...)",
        n.Await: "await {}",
        n.Narrowed: "{}",
        n.Loop: "{}",
        n.Refined: "{}",
    }
    if type(node) in shapes:
        return shapes[type(node)].format(spelled(file, n.operands(node)[0], depth - 1))
    if type(node) is n.Subscript:
        index = spelled(file, node.index, min(depth - 1, 3)).strip("()")
        return f"{spelled(file, node.value, depth - 1)}[{index}]"
    if type(node) is n.Display and node.cls in ("tuple", "list") and node.is_ordered and len(node.items) < 4:
        return ("({})" if node.cls == "tuple" else "[{}]").format(
            ", ".join([spelled(file, each, min(depth - 1, 2)) for each in node.items])
        )
    if type(node) is n.Attribute:
        return f"{spelled(file, node.value, depth - 1)}.{node.name}"
    if type(node) is n.Binary and node.method == "or":
        return f"{spelled(file, node.left, depth - 1)} | {spelled(file, node.right, depth - 1)}"
    options = (
        {spelled(file, each, depth - 1) for each in node.options[:4]} if type(node) is n.Merge else set()
    )
    return options.pop() if len(options) == 1 else "..."


def why_stopped(origin: Origin) -> str:
    value = origin.value
    if isinstance(value, v.Unknown):
        return value.why
    if isinstance(value, v.Opaque):
        return f"{value.library} does not show what the value is, so it is assumed to stay in {value.library}"
    if isinstance(value, v.Method):
        return f"it is known only by the protocol {value.owner.name}"
    if isinstance(value, v.Signature):
        return "it is declared only as a `Callable`"
    return "the value is of no class that is known to be callable"
