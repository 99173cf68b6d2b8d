"""A guess at the owner of a method that no trace reaches, from the names used on its receiver.

It works by elimination: Python's common types, the project's classes and the libraries that the file
imports are the candidates, and those that lack one of the names drop out. No rule acts on a guess.
"""

from provenance_audit.classify.ownership.attribution import Attribution, attribution
from provenance_audit.classify.ownership.imported import imported_with, installed
from provenance_audit.classify.ownership.owners import NOBODY, Owner, owner_of
from provenance_audit.facts import GUESS, LOCAL, can_guess
from provenance_audit.index import EVERY_EDIT
from provenance_audit.index import nodes as n
from provenance_audit.resolve import File, Frame, Resolver, plain, values_of
from provenance_audit.resolve import values as v

Choice = tuple[Owner, float]

_ONLY_CANDIDATE = 0.8
_LIKELIEST_CANDIDATE = 0.65
_BUILTIN_TYPES = ("str", "dict", "list", "set", "bytes")
_READS_A_MAPPING = ("get", "items", "keys", "values", "setdefault")
_STDLIB_TYPES = (
    "datetime.datetime",
    "datetime.timedelta",
    "_io.TextIOWrapper",
    "re.Match",
    "re.Pattern",
    "pathlib.Path",
)


def guess(world: Resolver, frame: Frame, ref: int, found: Attribution) -> Attribution:
    file, node = frame.file, frame.nodes[ref]
    if type(node) is not n.Attribute or node.name.startswith("__"):
        return found
    if found.owner.assumed and (text := _text_cell(world, file, node, found)):
        return text
    if not can_guess(world.project):
        return found
    assumed = [
        origin.value
        for owner, origin in found.candidates
        if isinstance(origin.value, v.Opaque) and owner.assumed
    ]
    if len(assumed) < len(found.candidates) or (
        not assumed and v.RETURNS_ANY in values_of(frame.evaluate(node.value))
    ):
        return found
    name = node.name
    names = _names_used_on(world, file, node.value)
    if assumed and all([each.kind == v.Opaque.UNREAD for each in assumed]):
        chosen = _text_method(world, name, names)
    else:
        # What a library holds for its users, and says nothing of, is far more often a dict than like one.
        is_mapping = name in _READS_A_MAPPING and _common_type(world, ("dict",), name, names)
        sources = tuple(
            [each.library for each in assumed if not (is_mapping and each.kind == v.Opaque.UNSTATED)]
        )
        known = file.is_test, imported_with(world, file, name), sources
        chosen = world.ask(_choose, name, names, *known) or world.ask(_choose, name, (name,), *known)
    if chosen is None or chosen[0] is NOBODY:
        return found
    owner, confidence = chosen
    if kept := [origin for other, origin in found.candidates if other.library == owner.library]:
        return attribution(world, (*kept, *found.stops))
    why = f"guessed from the names used on the value: {', '.join(sorted(names)[:8])}"
    return Attribution(owner, GUESS, confidence, found.origin, (), found.stops, why)


def has_rival(world: Resolver, file: File, library: str, name: str) -> bool:
    """A common type, or another library that the file imports, also has a method of this name."""
    others = [installed(world, each) for each in imported_with(world, file, name) if each != library]
    return bool(_common_type(world, (*_BUILTIN_TYPES, *_STDLIB_TYPES), name, (name,))) or any(
        [name in world.vocabulary(module).methods for module in others if module]
    )


def _text_cell(world: Resolver, file: File, callee: n.Attribute, found: Attribution) -> Attribution | None:
    """An item of a library's container is the user's own data, if only a string has the method."""
    chosen = _text_method(world, callee.name, (callee.name,)) if _is_item(file, callee.value) else None
    module = installed(world, found.owner.library) if chosen and not found.alternatives else None
    if not (chosen and module) or any([callee.name in each for each in world.vocabulary(module).exported]):
        return None
    why = f"guessed from the names used on the value: {callee.name}"
    return Attribution(chosen[0], GUESS, chosen[1], found.origin, (), found.stops, why)


def _is_item(file: File, ref: n.Ref) -> bool:
    """`row["name"]`, a loop's variable, or a field of that variable."""
    node = file.nodes[n.unwrapped(file.nodes, ref)]
    is_field = type(node) is n.Attribute
    node = file.nodes[n.unwrapped(file.nodes, node.value)] if type(node) is n.Attribute else node
    node = file.nodes[node.value] if type(node) is n.Binding else node
    return isinstance(node, (n.Iterate, n.Unpack)) or (type(node) is n.Subscript and not is_field)


def _text_method(world: Resolver, name: str, names: tuple[str, ...]) -> Choice | None:
    """Where the library cannot be read, only what no container but a string has speaks against it."""
    owner = _common_type(world, ("str",), name, names)
    return (
        (owner, _LIKELIEST_CANDIDATE) if owner and not _common_type(world, ("list",), name, (name,)) else None
    )


def _choose(
    world: Resolver,
    name: str,
    names: tuple[str, ...],
    in_test: bool,
    imported: tuple[str, ...],
    assumed: tuple[str, ...],
) -> Choice | None:
    """None if no candidate has all the names, and `NOBODY` if only libraries do and none stands out."""
    builtin = _common_type(world, _BUILTIN_TYPES, name, names)
    modules = [installed(world, library) for library in dict.fromkeys([*assumed, *imported])]
    vocabularies = {module: world.vocabulary(module) for module in modules if module}
    libraries = [
        module
        for module, known in vocabularies.items()
        if name in known.methods and known.members.issuperset(names)
    ]
    # A class that a library puts forward is likelier than one deep inside another.
    prominent = [
        each for each in libraries if any([cls.issuperset(names) for cls in vocabularies[each].exported])
    ]
    libraries = libraries if builtin else prominent or libraries
    # Several names that all belong to one builtin type are no coincidence.
    supported = [
        each for each in (prominent if builtin and len(names) > 1 else libraries) if each.library in assumed
    ]
    is_own = all([_in_project(world, each, in_test) for each in names])
    common = builtin or _common_type(world, _STDLIB_TYPES, name, names)
    confidence = _ONLY_CANDIDATE if bool(common) + is_own + len(libraries) == 1 else _LIKELIEST_CANDIDATE
    if supported or (len(libraries) == 1 and not is_own and (not common or (prominent and not builtin))):
        return owner_of(world, plain(supported or libraries)[0])._replace(symbol=None), confidence
    owner = builtin or (Owner(LOCAL, LOCAL, None) if is_own else common)
    return (owner, confidence) if owner else (NOBODY, 0.0) if prominent else None


def _common_type(world: Resolver, types: tuple[str, ...], name: str, names: tuple[str, ...]) -> Owner | None:
    for instance in map(world.instance, types):
        if world.member_names(instance.cls).issuperset(names):
            found = world.attribute(plain([instance]), name)
            if found and isinstance(found[0].value, v.Method):
                return owner_of(world, found[0])
    return None


def _in_project(world: Resolver, name: str, in_test: bool) -> bool:
    return any([in_test or not other.is_test for other in world.files_with("methods", name)])


def _names_used_on(world: Resolver, file: File, receiver: n.Ref) -> tuple[str, ...]:
    root = file.nodes[n.unwrapped(file.nodes, receiver)]
    while isinstance(root, (n.Attribute, n.Subscript)):
        root = file.nodes[n.unwrapped(file.nodes, root.value)]
    if not (isinstance(root, (n.Call, n.ParameterValue, n.Binding)) and root.scope):
        # Any function of the file can use this value.
        world.note(file, EVERY_EDIT)
    return tuple(world.fact(_names_by_receiver, file)[n.unwrapped(file.nodes, receiver)])


def _names_by_receiver(file: File) -> dict[int, dict[str, None]]:
    found: dict[int, dict[str, None]] = {}
    for node in file.nodes:
        if type(node) is n.Attribute:
            found.setdefault(n.unwrapped(file.nodes, node.value), {})[node.name] = None
    return found
