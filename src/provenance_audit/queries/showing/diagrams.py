"""Mermaid and DOT. Nodes get made-up ids, so a name only ever stands escaped inside a label."""

import re
from typing import NamedTuple

from provenance_audit.facts import LOCAL
from provenance_audit.models import Flow, Subgraph
from provenance_audit.output import visible
from provenance_audit.queries.showing.text import cut_off


class _Drawing(NamedTuple):
    libraries: dict[str, str]  # by handle
    arrows: list[tuple[str, str, str]]  # from, to and label
    remark: str

    @property
    def ids(self) -> dict[str, str]:
        return {handle: f"n{number}" for number, handle in enumerate(self.libraries)}


def mermaid(result: Flow | Subgraph) -> str:
    drawing = _drawing(result)
    ids = drawing.ids
    lines = [f"%% {drawing.remark}"] if drawing.remark else []
    for handle, library in drawing.libraries.items():
        # Markdown would make `__init__` bold, so the underscore is escaped too.
        label = re.sub(r"[^\w. -]|_(?=_)|(?<=_)_", lambda match: f"#{ord(match[0])};", visible(handle))
        lines.append(f'{ids[handle]}["{label}"]' if library == LOCAL else f'{ids[handle]}(["{label}"])')
    for source, target, kind in drawing.arrows:
        lines.append(f"{ids[source]} -->{f'|{kind}|' if kind else ''} {ids[target]}")
    return "flowchart LR\n" + "".join(f"    {line}\n" for line in lines)


def dot(result: Flow | Subgraph) -> str:
    drawing = _drawing(result)
    ids = drawing.ids
    lines = [f"// {drawing.remark}"] if drawing.remark else []
    lines += ["rankdir=LR;", "node [shape=box];"]
    for handle, library in drawing.libraries.items():
        label = re.sub(r'["\\]', r"\\\g<0>", visible(handle)).replace("&", "&amp;")
        lines.append(f'{ids[handle]} [label="{label}"{"" if library == LOCAL else ", style=rounded"}];')
    for source, target, kind in drawing.arrows:
        label = f' [label="{kind}"]' if kind else ""
        lines.append(f"{ids[source]} -> {ids[target]}{label};")
    return "digraph {\n" + "".join(f"    {line}\n" for line in lines) + "}\n"


def _drawing(result: Flow | Subgraph) -> _Drawing:
    if isinstance(result, Flow):
        libraries = {step.handle: step.library for step in result.steps}
        arrows = [(step.called_by, step.handle, "") for step in result.steps if step.called_by]
    else:
        libraries = {handle: node.library for handle, node in result.nodes.items()}
        arrows = [(edge.source, edge.target, edge.kind) for edge in result.edges]
    return _Drawing(libraries, arrows, cut_off(result))
