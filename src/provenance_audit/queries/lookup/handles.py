"""From what a user typed to the entity that it names."""

from collections.abc import Iterable, Iterator

from provenance_audit.errors import AuditError
from provenance_audit.phrases import first_few
from provenance_audit.queries.lookup.by_name import entities_named
from provenance_audit.queries.lookup.by_position import entities_at
from provenance_audit.queries.lookup.codebase import Codebase
from provenance_audit.queries.lookup.definer import defined_in
from provenance_audit.queries.lookup.entities import MODULE, SCOPE_KINDS, Entity, by_handle
from provenance_audit.queries.lookup.places import is_position, read_position
from provenance_audit.resolve import values as v
from provenance_audit.similar_names import did_you_mean, nearest

_MAX_LISTED = 8


def find(code: Codebase, text: str) -> Entity:
    """`text` is a handle, another name for one, an unambiguous end of one, or a position."""
    if is_position(text):
        found = entities_at(code, read_position(text, code.project))
    else:
        member, _, dotted = text.strip().removesuffix("()").rpartition("::")
        # Entry points are written `package.module:function`.
        found = entities_named(code, member, dotted.replace(":", "."))
    found = [entity for entity in found if entity.handle == text] or found
    handles = list(dict.fromkeys(entity.handle for entity in found))
    if not handles:
        near = None if is_position(text) else _nearest_handle(code, text)
        raise AuditError(f"`{text}` names nothing that is known{did_you_mean(near)}")
    if len(handles) > 1:
        raise AuditError(f"`{text}` is ambiguous: {first_few(handles, _MAX_LISTED)}")
    return found[0]


def _nearest_handle(code: Codebase, text: str) -> str | None:
    member, _, dotted = text.rpartition("::")
    holder, _, last = dotted.rpartition(".")
    for entity in by_handle(entities_named(code, member, holder)):
        if near := nearest(last, _names_in(code, entity), cutoff=0.7):
            return f"{entity.handle}.{near}"
    handles = [code.entities.prefixes.get(source.path, "") + source.module for source in code.project.files]
    handles += (each.handle for file in code.files() for each in defined_in(code, file))
    return _nearest_ending(dotted, handles)


def _names_in(code: Codebase, entity: Entity) -> Iterator[str]:
    if (file := entity.file) and entity.kind in SCOPE_KINDS:
        yield from (*file.scopes[entity.scope].names, *file.scopes[entity.scope].fields)
        for star in file.index.stars if entity.kind == MODULE else ():
            for origin in code.sites(file).origins(star, 0):
                if isinstance(origin.value, v.Module) and origin.value.file:
                    yield from origin.value.file.scopes[0].names


def _nearest_ending(dotted: str, handles: Iterable[str]) -> str | None:
    """Compares as many parts of each handle as were typed."""
    parts = dotted.count(".") + 1
    endings = {".".join(handle.rpartition("::")[2].split(".")[-parts:]): handle for handle in handles}
    return endings.get(nearest(dotted, endings) or "")
