"""What stands at a place in a file."""

from provenance_audit.index import FUNCTION_SCOPE
from provenance_audit.queries.lookup.codebase import Codebase
from provenance_audit.queries.lookup.definer import defined_in, definitions_of
from provenance_audit.queries.lookup.entities import SCOPE_KINDS, Entity
from provenance_audit.queries.lookup.places import Position


def name_at(code: Codebase, position: Position) -> tuple[str, list[Entity]]:
    """The name that covers the position's column, and its definitions."""
    file = code.file_at(position)
    for mention in code.names(file):
        span = file.positions.span(mention.start, mention.end)
        if (span.cell, span.line) == position[1:3] and position.column in range(span.column, span.end_column):
            return code.sites(file).text(mention.start, mention.end), definitions_of(
                code, file, mention.node, mention.start
            )
    return "", []


def entities_at(code: Codebase, position: Position) -> list[Entity]:
    """With a column, the name there. Else what the line defines, or the innermost scope that holds it."""
    if position.column and (found := name_at(code, position)[1]):
        return found
    file = code.file_at(position)
    defined = [each for each in defined_in(code, file) if (each.cell, each.line) == position[1:3]]
    around = 0
    for number, scope in enumerate(file.scopes):
        span = file.positions.span(scope.start, scope.end)
        if span.cell == position.cell and span.line <= position.line <= span.end_line:
            around = number
    in_function = file.scopes[around].kind == FUNCTION_SCOPE
    scopes = [each for each in defined if each.kind in SCOPE_KINDS]
    return (scopes if in_function else scopes or defined)[:1] or [code.entities.of_scope(file, around)]
