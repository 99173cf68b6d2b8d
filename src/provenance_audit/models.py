"""The results of the Python API. Their fields are those of the command's JSON output."""

from typing import Literal

from pydantic import BaseModel, ConfigDict, Field

from provenance_audit.result import Level


class _Model(BaseModel):
    model_config = ConfigDict(frozen=True, serialize_by_alias=True)


class _Place(_Model):
    path: str  # relative to the project root
    cell: int | None = None  # in a notebook, whose lines count within the cell
    line: int


class _Span(_Place):
    column: int
    end_line: int
    end_column: int


class Step(_Place):
    """One hop of the evidence, on the way from a use back to its origin."""

    symbol: str


class ExplainedStep(Step):
    note: str


class Call(_Span):
    expression: str
    scope: str
    top_library: str
    defined_in: str
    symbol: str | None
    distribution: str | None
    version: str | None
    reason: str
    confidence: float
    alternatives: list[str]
    chain: list[Step]
    complete: bool
    diagnostics: list[str]
    decorated_by: list[str]


class Symbol(_Place):
    name: str
    kind: str
    scope: str
    top_library: str
    reason: str
    confidence: float
    chain: list[Step]


class Library(_Model):
    name: str
    distribution: str | None
    version: str | None
    license: str | None
    status: str
    groups: list[str]
    required_by: list[str]
    calls: int
    files: list[str]
    symbols: list[str]


class RuleTally(_Model):
    name: str
    violations: int
    undecided: int  # calls that may break it, whose owner is not known


class Finding(_Span):
    rule: str
    level: Level
    message: str
    subject: str
    help: str  # the fix
    chain: list[ExplainedStep]
    fingerprint: str


class Diagnostic(_Model):
    kind: str
    message: str
    path: str | None


class Environment(_Model):
    description: str
    python_version: str
    found: bool


class Summary(_Model):
    failed: bool  # something matches `fail_on`
    findings: int
    errors: int
    warnings: int
    notes: int
    files: int
    calls: int
    library_calls: int
    unknown_calls: int
    ignored: int
    baselined: int
    preexisting: int


class AuditReport(_Model):
    schema_version: int
    environment: Environment
    summary: Summary
    calls: list[Call]
    symbols: list[Symbol]
    libraries: list[Library]
    rules: list[RuleTally] = []
    findings: list[Finding]
    diagnostics: list[Diagnostic]


class FlowStep(_Model):
    handle: str
    name: str  # inside its module: `Gateway.fetch`
    module: str
    path: str | None
    cell: int | None
    line: int | None  # of the definition; None where there is no source to read
    library: str
    depth: int
    chain: list[str]  # the names from the entry to this step
    called_by: str | None  # the handle of the step before it in `chain`
    resolved_module: str | None  # for a library's callee, the module that defines it
    source: str | None


class Flow(_Model):
    schema_version: int = 1
    steps: list[FlowStep]
    truncated: bool


class Node(_Model):
    kind: str
    path: str | None
    cell: int | None
    line: int | None
    library: str


class Edge(_Model):
    source: str = Field(alias="from")
    target: str = Field(alias="to")
    kind: str


class UnsupportedEdge(_Model):
    edge: str
    reason: str
    detail: str


class UnresolvedRoot(_Model):
    handle: str
    detail: str


class Subgraph(_Model):
    schema_version: int = 1
    roots: list[str]
    nodes: dict[str, Node]
    edges: list[Edge]
    truncated: bool
    truncation_reasons: list[Literal["max_depth", "max_nodes"]]
    unsupported_edges: list[UnsupportedEdge]
    unresolved_roots: list[UnresolvedRoot]


class Definition(Node):
    handle: str
    column: int | None
    source: str  # its line


class Definitions(_Model):
    schema_version: int = 1
    name: str
    definitions: list[Definition]


class Reference(_Place):
    column: int
    kind: str
    scope: str
    source: str  # its line


class References(_Model):
    schema_version: int = 1
    handle: str
    references: list[Reference]
