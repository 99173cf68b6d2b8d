"""definition and references: the two directions between a name and what it names."""

from provenance_audit.errors import AuditError
from provenance_audit.models import Definition, Definitions, Reference, References
from provenance_audit.queries.lookup.by_position import name_at
from provenance_audit.queries.lookup.codebase import Codebase
from provenance_audit.queries.lookup.handles import find
from provenance_audit.queries.lookup.occurrences import Occurrence, uses
from provenance_audit.queries.lookup.places import is_position, read_position


def definitions_at(code: Codebase, text: str) -> Definitions:
    position = read_position(text, code.project)
    if position.column is None:
        raise AuditError(f"{text}: a line can hold many names; write FILE:LINE:COLUMN")
    name, entities = name_at(code, position)
    definitions = [
        Definition(**entity._asdict(), source=code.line(entity.file, entity.cell, entity.line))
        for entity in entities
    ]
    return Definitions(name=name, definitions=definitions)


def references_to(code: Codebase, symbol: str) -> References:
    entity = find(code, symbol)
    # A library may export it under a name that its definition does not have.
    typed = name_at(code, read_position(symbol, code.project))[0] if is_position(symbol) else symbol
    found = uses(code, entity, filter(None, [typed.rpartition(".")[2]]))
    return References(handle=entity.handle, references=[_reference(code, each) for each in found])


def _reference(code: Codebase, occurrence: Occurrence) -> Reference:
    file, offset, scope, kind = occurrence
    span = file.positions.span(offset, offset)
    holder = code.entities.of_scope(file, scope).handle
    return Reference(**span._asdict(), kind=kind, scope=holder, source=code.line(file, span.cell, span.line))
