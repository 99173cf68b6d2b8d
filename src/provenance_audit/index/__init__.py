"""Stage 2: one file's bytes become its partial paths. The only place that knows tree-sitter."""

from provenance_audit.index.records import model, nodes
from provenance_audit.index.records.inputs import (
    ALL_NAMES,
    ANY_FILE,
    ANYTHING,
    BODY,
    CHECKPOINT,
    EVERY_EDIT,
    OPERATORS,
    TEXT,
    USES,
    WORDS,
    Input,
)
from provenance_audit.index.records.model import (
    ANNOTATION,
    CLASS_SCOPE,
    FUNCTION_SCOPE,
    KEYWORDS,
    PASSED_ON,
    VALUE,
    VARIADIC,
    FileIndex,
    Fill,
    Flaw,
    Mention,
    Mode,
    Operation,
    Parameter,
    Scope,
    Summary,
    item_key,
)
from provenance_audit.index.records.nodes import Ref, ScopeNumber
from provenance_audit.index.records.positions import Positions
from provenance_audit.index.text.decoding import decode, read_lines, read_source
from provenance_audit.index.text.source import Source, UnreadableSource, mode_of, read_bytes, refused

__all__ = [
    "ALL_NAMES",
    "ANNOTATION",
    "ANYTHING",
    "ANY_FILE",
    "BODY",
    "CHECKPOINT",
    "CLASS_SCOPE",
    "EVERY_EDIT",
    "FUNCTION_SCOPE",
    "KEYWORDS",
    "OPERATORS",
    "PASSED_ON",
    "TEXT",
    "USES",
    "VALUE",
    "VARIADIC",
    "WORDS",
    "FileIndex",
    "Fill",
    "Flaw",
    "Input",
    "Mention",
    "Mode",
    "Operation",
    "Parameter",
    "Positions",
    "Ref",
    "Scope",
    "ScopeNumber",
    "Summary",
    "UnreadableSource",
    "build_index",
    "decode",
    "item_key",
    "mode_of",
    "model",
    "nodes",
    "read_bytes",
    "read_lines",
    "read_source",
    "refused",
]


def build_index(source: Source, mode: Mode) -> FileIndex:
    # A run that finds every index in the cache never loads the parser.
    from provenance_audit.index.build import index_of

    return index_of(source, mode)
