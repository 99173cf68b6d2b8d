"""A CycloneDX 1.6 bill of materials, with each call site as evidence of its component."""

from collections import defaultdict
from typing import Any
from urllib.parse import quote
from uuid import NAMESPACE_URL, uuid5

from packaging.licenses import InvalidLicenseExpression, canonicalize_license_expression

from provenance_audit.facts import Call
from provenance_audit.output import to_json, visible
from provenance_audit.reports.parts import wording
from provenance_audit.reports.parts.repository import repository_path, with_cell
from provenance_audit.result import AuditResult, Library
from provenance_audit.version import TOOL_NAME, __version__

_PROJECT = "project"
_SERIAL_NUMBERS = uuid5(NAMESPACE_URL, TOOL_NAME)

Node = dict[str, Any]


def render(result: AuditResult) -> str:
    """With no time, and a serial number made from the rest, so that the same input gives the same bytes."""
    components: dict[str, list[Library]] = defaultdict(list)  # one distribution can hold several libraries
    for library in wording.third_party(result):
        components[_reference(library)].append(library)
    calls = _calls_by_component(result, components)
    document = {
        "$schema": "http://cyclonedx.org/schema/bom-1.6.schema.json",
        "bomFormat": "CycloneDX",
        "specVersion": "1.6",
        "version": 1,
        "metadata": {
            "tools": {"components": [{"type": "application", "name": TOOL_NAME, "version": __version__}]},
            "component": {"type": "application", "bom-ref": _PROJECT, "name": visible(result.project_name)},
            "properties": [_property("run", text) for text in wording.circumstances(result)],
        },
        "components": [_component(result, components[ref], calls[ref]) for ref in sorted(components)],
        "dependencies": _dependencies(components),
        # What is installed but neither used nor declared is not listed.
        "compositions": [{"aggregate": "incomplete", "dependencies": [_PROJECT]}],
    }
    serial_number = uuid5(_SERIAL_NUMBERS, to_json(document)).urn
    return to_json(dict(list(document.items())[:3]) | {"serialNumber": serial_number} | document) + "\n"


def _reference(library: Library) -> str:
    return visible(
        f"distribution:{library.distribution}" if library.distribution else f"import:{library.name}"
    )


def _calls_by_component(result: AuditResult, components: dict[str, list[Library]]) -> dict[str, list[Call]]:
    listed = [library for libraries in components.values() for library in libraries]
    by_name = {library.name: _reference(library) for library in listed}
    by_distribution = {library.distribution: _reference(library) for library in listed}
    calls = defaultdict(list)
    for call in result.calls:
        # The file decides where it is known, since two distributions can share an import name.
        provider = result.providers.get(call.library_file or "")
        reference = by_distribution.get(provider.distribution) if provider else None
        if reference := reference or by_name.get(call.top_library):
            calls[reference].append(call)
    return calls


def _component(result: AuditResult, libraries: list[Library], calls: list[Call]) -> Node:
    first = libraries[0]
    node: Node = {
        "type": "library",
        "bom-ref": _reference(first),
        "name": visible(first.distribution or first.name),
    }
    if first.version:
        node["version"] = visible(first.version)
    # An import name is no evidence of a package of that name on PyPI.
    if first.distribution and first.registry:
        parts = (quote(visible(part), safe="") for part in (first.distribution, first.version) if part)
        node["purl"] = f"pkg:{first.registry}/{'@'.join(parts)}"
    if first.license:
        node["licenses"] = [_license(first.license)]
    node["properties"] = [
        _property("status", first.status),
        *(_property("import-name", library.name) for library in libraries),
        *(_property("group", group) for group in first.groups),
    ]
    if occurrences := _occurrences(result, libraries, calls):
        node["evidence"] = {"occurrences": occurrences}
    return node


def _license(text: str) -> Node:
    try:
        return {"expression": canonicalize_license_expression(text)}
    except InvalidLicenseExpression:
        return {"license": {"name": visible(text)}}


def _property(name: str, value: str) -> Node:
    return {"name": f"{TOOL_NAME}:{name}", "value": visible(value)}


def _occurrences(result: AuditResult, libraries: list[Library], calls: list[Call]) -> list[Node]:
    files = {path for library in libraries for path in library.files}
    without_calls = sorted(files - {call.span.path for call in calls})
    return [
        *(_occurrence(result, call) for call in calls),
        *(
            {"location": repository_path(result, path), "additionalContext": "imported"}
            for path in without_calls
        ),
    ]


def _occurrence(result: AuditResult, call: Call) -> Node:
    span = call.span
    context = f"called in {call.scope}: {call.reason}, confidence {call.confidence:.2g}"
    position = {"line": span.line, "offset": span.column - 1} if span.cell is None else {}
    return {
        "location": repository_path(result, span.path),
        **position,
        "symbol": visible(call.symbol or call.expression),
        "additionalContext": visible(with_cell(context, span)),
    }


def _dependencies(components: dict[str, list[Library]]) -> list[Node]:
    references = {libraries[0].distribution: ref for ref, libraries in components.items()}
    edges: dict[str, set[str]] = defaultdict(set, {_PROJECT: set()})
    for ref, libraries in components.items():
        for library in libraries:
            # Each is declared or imported, so the project depends on it whoever else does.
            for parent in (_PROJECT, *filter(None, map(references.get, library.required_by))):
                edges[parent].add(ref)
    return [{"ref": ref, "dependsOn": sorted(edges[ref] - {ref})} for ref in sorted(edges)]
