"""The text report: the libraries in use, each finding in compiler style, and the verdict last."""

from collections.abc import Iterator

from provenance_audit.output import Painter, pad, visible, width, without_workflow_commands
from provenance_audit.phrases import first_few, with_version
from provenance_audit.reports.parts import wording
from provenance_audit.reports.parts.compiler_style import CompilerStyle
from provenance_audit.result import AuditResult, Library

_STATUS_STYLES = {"transitive": "warning", "undeclared": "warning", "missing": "error"}
_TOP_STDLIB = 8


def render(result: AuditResult, *, color: bool = False) -> str:
    paint = Painter(color)
    style = CompilerStyle(result, paint)
    blocks = [
        _libraries(result, paint),
        [*_only_declared(result, paint), *_standard_library(result, paint)],
        *map(style.lines, result.findings),
        _conclusion(result, paint),
    ]
    paragraphs = ("\n".join(block) for block in blocks)
    return without_workflow_commands("\n\n".join(filter(None, paragraphs)) + "\n")


def _libraries(result: AuditResult, paint: Painter) -> Iterator[str]:
    libraries = [library for library in wording.third_party(result) if library.files]
    if not libraries:
        return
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


def _only_declared(result: AuditResult, paint: Painter) -> Iterator[str]:
    """Mostly tools, such as linters, which would fill the table with rows of zeros."""
    names = [
        with_version(library.distribution or library.name, library.version)
        for library in wording.third_party(result)
        if not library.files
    ]
    if names:
        yield f"{paint('bold', 'Declared, not imported:')} {visible(', '.join(names))}"


def _standard_library(result: AuditResult, paint: Painter) -> Iterator[str]:
    modules = wording.standard_library(result)
    if modules:
        listed = first_few([_with_count(module.name, module.calls) for module in modules], _TOP_STDLIB)
        yield f"{paint('bold', 'Standard library:')} {visible(listed)}"


def _with_count(name: str, calls: int) -> str:
    return f"{name} ({calls:,})" if calls else name


def _conclusion(result: AuditResult, paint: Painter) -> Iterator[str]:
    yield from map(visible, wording.circumstances(result))
    verdict = paint("error" if result.failed else "good", f"{wording.verdict(result)}:")
    yield f"{verdict} {wording.outcome(result)}."
