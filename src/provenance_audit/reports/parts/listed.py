"""A listing, a file at a time."""

from collections import defaultdict
from collections.abc import Iterator, Mapping

from provenance_audit.listings import Listed, Listing, drafted, filled
from provenance_audit.result import AuditResult


def listed(result: AuditResult, listing: Listing, providers: Mapping[bytes, bytes]) -> Iterator[bytes]:
    """From the cache, unless the result holds the records themselves."""
    if result.read_listing:
        return result.read_listing(listing.name, providers)
    return (filled(drafted(listing.write(file)), {}, providers) for file in _files(result))


def _files(result: AuditResult) -> Iterator[Listed]:
    calls, symbols = defaultdict(list), defaultdict(list)
    lines: dict[str, dict[tuple[int | None, int], str]] = defaultdict(dict)
    for call in result.calls:
        calls[call.span.path].append(call)
    for symbol in result.symbols:
        symbols[symbol.span.path].append(symbol)
    for (path, cell, line), text in result.source_lines.items():
        lines[path][cell, line] = text
    for path in dict.fromkeys([*result.modules, *calls, *symbols]):
        module = result.modules.get(path, path)
        yield Listed(path, module, calls[path], symbols[path], lines[path].copy, lambda step: str(step.line))
