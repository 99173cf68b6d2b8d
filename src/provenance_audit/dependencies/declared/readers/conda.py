"""conda's environment.yml."""

import yaml

from provenance_audit.dependencies.declared.manifest import Declaration, Form, Group, line_span
from provenance_audit.dependencies.declared.readers.pip_requirements import Line, read_line
from provenance_audit.dependencies.declared.readers.reading import Reading
from provenance_audit.dependencies.requirement import conda_requirement
from provenance_audit.locations import Span


def read_conda_file(reading: Reading, path: str, group: Group) -> bool:
    """Whether it is a conda environment at all: other tools use the same file names."""
    text = reading.text(path) or ""
    if "dependencies" not in text:
        return False
    try:
        document = yaml.compose(text, yaml.SafeLoader)
    except (yaml.YAMLError, RecursionError, ValueError) as error:
        mark, problem = getattr(error, "problem_mark", None), getattr(error, "problem", None)
        cause = problem or str(error).partition("\n")[0]
        reading.manifest.cannot_read(path, mark.line + 1 if mark else 1, f"invalid YAML: {cause}")
        return True
    items = _list_under(document, "dependencies")
    if items:
        reading.manifest.has_list(path, Form.CONDA, group)
    for item in items:
        for pip_item in _list_under(item, "pip"):
            if isinstance(pip_item, yaml.ScalarNode) and pip_item.value.strip():
                read_line(reading, Line(pip_item.value.strip(), _span(path, pip_item)), group)
        if isinstance(item, yaml.ScalarNode) and (requirement := conda_requirement(item.value)):
            declaration = Declaration(requirement, group, _span(path, item), maybe_not_python=True)
            reading.manifest.declarations.append(declaration)
    return bool(items)


def _list_under(node: yaml.Node | None, key: str) -> list[yaml.Node]:
    if isinstance(node, yaml.MappingNode):
        for key_node, value in node.value:
            if key_node.value == key and isinstance(value, yaml.SequenceNode):
                return list(value.value)
    return []


def _span(path: str, node: yaml.Node) -> Span:
    start, end = node.start_mark, node.end_mark
    if start.line != end.line:
        return line_span(path, start.line + 1)
    return Span(path, start.line + 1, start.column + 1, end.line + 1, end.column + 1)
