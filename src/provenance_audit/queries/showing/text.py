"""The answers to the graph queries, for people."""

from collections import defaultdict
from collections.abc import Iterable, Iterator

from provenance_audit.facts import LOCAL
from provenance_audit.models import Definitions, Flow, FlowStep, Node, Reference, References, Subgraph
from provenance_audit.output import visible, without_workflow_commands
from provenance_audit.phrases import counted

_MAX_SOURCE = 120


def flow_by_depth(flow: Flow) -> str:
    lines = []
    for step in flow.steps:
        lines.append(f"{step.depth}  {step.handle}  {_where(step)}")
        if step.depth:
            lines.append(f"     {' > '.join(step.chain)}")
        if step.source:
            lines += [*(f"     | {line}".rstrip() for line in step.source.expandtabs(4).split("\n")), ""]
    return printable([*lines, *_ending(flow, counted(len(flow.steps), "step"))])


def flow_as_tree(flow: Flow) -> str:
    """A line for each step, under the step that first called it."""
    callees: dict[str | None, list[FlowStep]] = defaultdict(list)
    for step in flow.steps:
        callees[step.called_by].append(step)
    lines = []
    pending = list(callees[None])
    while pending:
        step = pending.pop()
        lines.append(f"{'  ' * step.depth}{step.name}  ({step.module}{f':{step.line}' if step.line else ''})")
        pending += reversed(callees[step.handle])
    return printable(lines)


def subgraph(result: Subgraph) -> str:
    arrows = defaultdict(list)
    for edge in result.edges:
        arrows[edge.source].append(f"    {edge.kind} -> {edge.target}")
    lines = []
    for handle, node in result.nodes.items():
        lines += [f"{handle}  {node.kind}  {_where(node)}", *arrows[handle]]
    size = f"{counted(len(result.nodes), 'node')}, {counted(len(result.edges), 'edge')}"
    return printable([*lines, *_ending(result, size)])


def definitions(result: Definitions) -> str:
    lines = []
    for found in result.definitions:
        lines.append(f"{_where(found, found.column)}: {found.kind} {found.handle}")
        if found.source:
            lines.append(f"    {excerpt(found.source)}")
    return printable(
        lines or [f"No definition of `{result.name}` was found." if result.name else "No name is there."]
    )


def references(result: References) -> str:
    lines = [f"{_where(use, use.column)}: {use.kind}: {excerpt(use.source)}" for use in result.references]
    files = counted(len({use.path for use in result.references}), "file")
    return printable([*lines, f"{counted(len(lines), 'reference')} to {result.handle} in {files}."])


def cut_off(result: Flow | Subgraph) -> str:
    """What to say of a truncated walk, else ""."""
    caps = ["max_depth"] if isinstance(result, Flow) else result.truncation_reasons
    options = " and ".join(f"--{cap.replace('_', '-')}" for cap in caps)
    return f"truncated by {options}" if result.truncated else ""


def excerpt(line: str) -> str:
    line = line.strip().expandtabs(4)
    return line if len(line) <= _MAX_SOURCE else f"{line[:_MAX_SOURCE]}..."


def printable(lines: Iterable[str]) -> str:
    return without_workflow_commands("".join(f"{visible(line)}\n" for line in lines))


def _ending(result: Flow | Subgraph, size: str) -> Iterator[str]:
    yield f"{size}, {cut_off(result)}." if result.truncated else f"{size}."


def _where(place: FlowStep | Node | Reference, column: int | None = None) -> str:
    if place.path is None:
        return (
            "(no source)" if isinstance(place, Reference) or place.library == LOCAL else f"({place.library})"
        )
    parts = (place.path, place.cell and f"cell {place.cell}", place.line, column)
    return ":".join(str(part) for part in parts if part)
