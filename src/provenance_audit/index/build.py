"""Makes the index of one file from its bytes."""

import re

from msgspec.structs import replace

from provenance_audit.index.records.model import FileIndex, Flaw, Mode, Stretch
from provenance_audit.index.records.positions import continuation_bytes, line_starts
from provenance_audit.index.syntax.parsing import cpython_error, parse
from provenance_audit.index.syntax.reader import Syntax, parts
from provenance_audit.index.syntax.statements import Statements
from provenance_audit.index.tables import Tables, named_in_strings
from provenance_audit.index.text import limits
from provenance_audit.index.text.lexing import tokens
from provenance_audit.index.text.source import Source, refused

_DIRECTIVE = re.compile(rb"provenance\s*:", re.IGNORECASE)


def index_of(source: Source, mode: Mode) -> FileIndex:
    cause = limits.exceeded(source.data)
    try:
        if cause is None:
            index = _build(source, mode)
            if len(index.calls) <= limits.MAX_CALLS:
                return index
            cause = f"it has more than the limit of {limits.MAX_CALLS:,} calls; {limits.ADVICE}"
    except RecursionError:
        cause = f"its expressions nest too deeply; {limits.ADVICE}"
    return _build(refused(cause), mode)


def _build(source: Source, mode: Mode) -> FileIndex:
    data = source.data
    parsed = parse(data)
    reader = Statements(data, mode)
    for root in parsed.roots:
        if root.type == "module":
            reader.block(root)
        else:
            reader.value(root)
    # They refer back to the reader, and a run turns the cycle collector off.
    reader.readers.clear()
    reader.handlers.clear()
    is_project = mode.library_version is None
    # A byte that could not be decoded is the cause of any syntax error that it makes.
    problem = None if source.problems else parsed.problem
    if problem is None and reader.doubts and is_project and not source.problems:
        problem = _confirmed(data, reader.doubts)
    reader.scopes[0] = replace(reader.scopes[0], names=reader.close_module(), end=len(data))
    tables = Tables(reader.nodes, reader.scopes)
    fills = tables.fills(reader.fills, reader.calls if is_project else None)
    return FileIndex(
        nodes=tuple(reader.nodes),
        scopes=tuple(reader.scopes),
        calls=tuple(reader.calls) if is_project else (),
        operations=tuple(reader.operations),
        called=tables.called((*reader.calls, *reader.applications)),
        derived=tables.derived(),
        decorated=tables.decorated() if is_project else {},
        handed=tables.handed(reader.calls) if is_project else {},
        renames=tables.renames(),
        references=tables.references(reader.references) if is_project else (),
        read=tables.read(reader.references, reader.read_from) if is_project else (),
        names=tuple(reader.names or ()),
        imports=tuple(reader.imports) if is_project else (),
        stars=tuple(reader.stars),
        exports=tables.exports(fills),
        fills=fills,
        outside_fills=tables.outside_fills(reader.fills) if is_project else {},
        stores={name: tuple(stores) for name, stores in reader.stores.items()},
        item_stores={key: tuple(each) for key, each in reader.item_stores.items()} if is_project else {},
        guarded=tuple(reader.guarded),
        import_guards=tuple(reader.import_guards),
        comments=_directives(data) if is_project else (),
        named_in_strings=named_in_strings(reader.naming_strings) if is_project else (),
        script_metadata=b"# /// script" in data,
        cell_text=(source.shown or b"").decode("utf-8", "replace"),
        problems=(
            *source.problems,
            *([Flaw(problem.offset, f"syntax error: {problem.cause}")] if problem else []),
        ),
        text=data if is_project else b"",
        statements=_statements(parsed.roots) if is_project else (),
        depends_on_order=bool(reader.replaced),
        line_starts=line_starts(data),
        continuation_bytes=continuation_bytes(data),
        cells=source.cells,
    )


def _confirmed(data: bytes, doubts: list[tuple[int, int]]) -> Flaw | None:
    """The running Python may be older than the file, so it is believed only where the grammar was lax."""
    error = cpython_error(data)
    if error is None or "indent" in error.cause:
        return error
    line_start, line_end = data.rfind(b"\n", 0, error.offset), (data + b"\n").find(b"\n", error.offset)
    return error if any(start <= line_end and end >= line_start for start, end in doubts) else None


def _statements(roots: list[Syntax]) -> tuple[Stretch, ...]:
    return tuple([Stretch(node.start_byte, node.end_byte) for root in roots for node in parts(root)])


def _directives(data: bytes) -> tuple[Stretch, ...]:
    if b"rovenance" not in data.lower():
        return ()
    return tuple(
        Stretch(*match.span(), match[0].decode("utf-8", "replace"))
        for match, _ in tokens(data)
        if match[0].startswith(b"#") and _DIRECTIVE.search(match[0])
    )
