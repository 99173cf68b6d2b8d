"""The results of the Python API. Their fields are those of the command's JSON output."""

from pydantic import BaseModel, ConfigDict

from provenance_audit.result import Level


class _Model(BaseModel):
    model_config = ConfigDict(frozen=True, populate_by_name=True, defer_build=True)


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


class Finding(_Span):
    rule: str
    level: Level
    message: str
    subject: str
    chain: list[Step]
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
    findings: list[Finding]
    diagnostics: list[Diagnostic]
