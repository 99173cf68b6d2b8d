"""The libraries in use, as text."""

from collections.abc import Iterator, Sequence

from provenance_audit.output import Painter, pad, visible, width
from provenance_audit.phrases import first_few, with_version
from provenance_audit.reports.parts import wording
from provenance_audit.result import AuditResult, Library

_STATUS_STYLES = {"transitive": "warning", "undeclared": "warning", "missing": "error"}
_NAMES_IN_A_LINE = 8


def library_table(result: AuditResult, paint: Painter, rows: int | None) -> Iterator[str]:
    """The most used, up to `rows`."""
    libraries = [library for library in wording.third_party(result) if library.files]
    shown = libraries if rows is None or len(libraries) <= rows + 1 else libraries[:rows]
    if shown:
        yield from _table(shown, paint)
    if rest := [library.name for library in libraries[len(shown) :]]:
        yield f"{paint('bold', 'Also used:')} {visible(first_few(rest, _NAMES_IN_A_LINE))}"


def other_libraries(result: AuditResult, paint: Painter, *, verbose: bool) -> Iterator[str]:
    # Those that are only declared are mostly tools, which would fill the table with rows of zeros.
    declared = [
        with_version(library.distribution or library.name, library.version)
        for library in wording.third_party(result)
        if not library.files
    ]
    modules = [_with_count(module.name, module.calls) for module in wording.standard_library(result)]
    for title, names in (("Declared, not imported:", declared), ("Standard library:", modules)):
        if names:
            listed = first_few(names, len(names) if verbose else _NAMES_IN_A_LINE)
            yield f"{paint('bold', title)} {visible(listed)}"


def _table(libraries: Sequence[Library], paint: Painter) -> Iterator[str]:
    heading = ("Library", "Version", "Status", "Calls", "Files", "Most used")
    rows = [heading, *map(_library_cells, libraries)]
    name_size, version_size, status_size, calls_size, files_size, _ = (
        max(map(width, column)) for column in zip(*rows, strict=True)
    )

    def line(cells: tuple[str, ...], status_style: str = "") -> str:
        name, version, status, calls, files, symbols = cells
        return (
            f"{pad(name, name_size)}  {pad(version, version_size)}  "
            f"{paint(status_style, pad(status, status_size))}  "
            f"{calls:>{calls_size}}  {files:>{files_size}}  {symbols}"
        ).rstrip()

    yield paint("bold", line(heading))
    for library, cells in zip(libraries, rows[1:], strict=True):
        yield line(cells, _STATUS_STYLES.get(library.status, ""))


def _library_cells(library: Library) -> tuple[str, ...]:
    cells = (
        wording.library_title(library),
        library.version or "-",
        library.status,
        f"{library.calls:,}",
        f"{len(library.files):,}",
        ", ".join(_with_count(symbol.short_name, symbol.calls) for symbol in wording.most_used(library)),
    )
    return tuple(map(visible, cells))


def _with_count(name: str, calls: int) -> str:
    return f"{name} ({calls:,})" if calls else name
