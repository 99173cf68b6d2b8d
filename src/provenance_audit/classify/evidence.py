"""Puts a trail into words: the chain of a call or a finding."""

from provenance_audit.classify.owners import Owner
from provenance_audit.index import nodes as n
from provenance_audit.locations import Step
from provenance_audit.resolve import values as v
from provenance_audit.resolve.files import EVERY_EDIT, File
from provenance_audit.resolve.origins import Origin, steps
from provenance_audit.resolve.world import World

_MAX_STEPS = 40


def chain(world: World, origin: Origin | None, owner: Owner) -> tuple[Step, ...]:
    if origin is None:
        return ()
    found: dict[Step, None] = {}
    place = None
    for file, ref in steps(origin[3], _MAX_STEPS):
        world.note(file, EVERY_EDIT)
        step = world.fact(_step, file, ref)
        # The step of a variable already names the call that it is assigned from.
        if step[:2] != place or not 0 < ref < len(file.nodes) or file.nodes[ref][0] != n.CALL:
            found[step] = None
        place = step[:2]
    if heir := _heir(origin[0], owner):
        world.note(heir.file, EVERY_EDIT)
        listed = ", ".join([f"`{spelled(heir.file, ref)}`" for ref in heir.scope.bases])
        found[_at(heir.file, heir.scope.offset, heir.name, f"`{heir.scope.name}` derives from {listed}")] = (
            None
        )
    if (definition := owner.definition) is not None:
        symbol = owner.symbol or definition.name
        # An object has no definition of its own.
        subject = definition.scope.qualified if isinstance(origin[0], v.Instance) else symbol
        world.note(definition.file, EVERY_EDIT)
        found[_at(definition.file, definition.scope.offset, symbol, f"`{subject}` is defined here")] = None
    return tuple(found)


def _heir(value: v.Value, owner: Owner) -> v.Class | None:
    """The project's class on which a library's method was found."""
    holder = value.holder if isinstance(value, v.Method) and owner.holder else None
    cls = holder.cls if isinstance(holder, v.Instance) else holder
    return cls if isinstance(cls, v.Class) and cls.file.in_project and cls.scope.bases else None


def _at(file: File, offset: int, symbol: str, note: str) -> Step:
    line, cell = file.positions.line(offset)
    return Step(file.shown, line, symbol, note, cell)


def _step(file: File, ref: int) -> Step:
    if ref >= len(file.nodes):
        scope = file.scopes[ref - len(file.nodes)]
        name = scope.name or "lambda"
        how = (
            f"is declared to return `{spelled(file, scope.annotation)}`" if scope.annotation else "returns it"
        )
        return _at(file, scope.offset, name, f"`{name}` {how}")
    node = file.nodes[abs(ref)]
    if node[0] == n.CALL:
        callee = spelled(file, node[1])
        note = f"it is passed to `{callee}`" if ref < 0 else f"the value is the result of `{callee}(...)`"
        return _at(file, node[4], callee, note)
    if node[0] == n.BINDING:
        if node[5] > 0:
            return _at(file, node[3], node[1], f"`{node[1]}` is declared as `{spelled(file, node[5])}`")
        return _at(file, node[3], node[1], f"`{node[1]}` {_assigned(file, node[2])}")
    if node[0] == n.PARAMETER:
        scope = file.scopes[node[1]]
        name, _, annotation, _, _, offset = scope.parameters[node[2]]
        declared = f", declared as `{spelled(file, annotation)}`" if annotation else ""
        return _at(file, offset, name, f"`{name}` is a parameter of `{scope.name or 'lambda'}`{declared}")
    _, bound, level, module, name, offset, _ = node
    source = "." * level + module
    if name or bound == "*":
        return _at(file, offset, bound, f"`{name or bound}` is imported from {source}")
    return _at(file, offset, bound, f"{source} is imported" + (f" as `{bound}`" if bound != source else ""))


def _assigned(file: File, ref: int) -> str:
    node = file.nodes[ref]
    verbs = {
        n.ITERATE: "is an item of",
        n.UNPACK: "is unpacked from",
        n.ENTER: "is entered from",
        n.CAUGHT: "is a caught",
    }
    if node[0] == n.UNPACK and file.nodes[node[1]][0] == n.ITERATE:
        return f"is unpacked from an item of `{spelled(file, file.nodes[node[1]][1])}`"
    if node[0] in verbs:
        return f"{verbs[node[0]]} `{spelled(file, node[1])}`"
    text = spelled(file, ref)
    return "is assigned here" if text == "..." else f"is assigned `{text}`"


def spelled(file: File, ref: int, depth: int = 6) -> str:
    """Roughly as the source has it, without arguments."""
    node = file.nodes[ref]
    kind = node[0]
    if kind in (n.BINDING, n.GLOBAL, n.STARRED, n.IMPORT, n.TYPE_VARIABLE):
        return str(node[1])
    if kind in (n.FUNCTION, n.CLASS):
        return file.scopes[node[1]].name or "lambda"
    if kind == n.PARAMETER:
        return file.scopes[node[1]].parameters[node[2]][0]
    if kind == n.LITERAL:
        return repr(node[1])
    if depth == 0:
        return "..."
    shapes = {
        n.CALL: "{}(...)",
        n.AWAIT: "await {}",
        n.NARROWED: "{}",
        n.LOOP: "{}",
        n.REFINED: "{}",
    }
    if kind in shapes:
        return shapes[kind].format(spelled(file, node[1], depth - 1))
    if kind == n.ITEM:
        return f"{spelled(file, node[1], depth - 1)}[{spelled(file, node[2], min(depth - 1, 3)).strip('()')}]"
    if kind == n.DISPLAY and node[1] in ("tuple", "list") and node[4] and len(node[2]) < 4:
        return ("({})" if node[1] == "tuple" else "[{}]").format(
            ", ".join([spelled(file, each, min(depth - 1, 2)) for each in node[2]])
        )
    if kind == n.ATTRIBUTE:
        return f"{spelled(file, node[1], depth - 1)}.{node[2]}"
    if node[:2] == (n.BINARY, "or"):
        return f"{spelled(file, node[2], depth - 1)} | {spelled(file, node[3], depth - 1)}"
    options = {spelled(file, each, depth - 1) for each in node[1][:4]} if kind == n.MERGE else set()
    return options.pop() if len(options) == 1 else "..."


def why_stopped(origin: Origin) -> str:
    value = origin[0]
    if isinstance(value, v.Unknown):
        return value.why
    if isinstance(value, v.Opaque):
        return f"{value.library} does not show what the value is, so it is assumed to stay in {value.library}"
    if isinstance(value, v.Method):
        return f"it is known only by the protocol {value.owner.name}"
    if isinstance(value, v.Signature):
        return "it is declared only as a `Callable`"
    return "the value is of no class that is known to be callable"
