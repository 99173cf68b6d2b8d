"""The result of an audit: all that a report may read."""

from collections import Counter
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, field
from typing import Literal, NamedTuple

from provenance_audit.facts import Call, Symbol
from provenance_audit.locations import Span, Step
from provenance_audit.version import TOOL_NAME

Level = Literal["error", "warning", "note"]
LEVELS: tuple[Level, ...] = ("error", "warning", "note")


@dataclass(frozen=True, slots=True)
class Finding:
    rule: str
    message: str
    subject: str  # the library, distribution or symbol
    span: Span
    level: Level = "error"
    label: str = ""  # stands beside the carets: "httpx.Client.get, from httpx 0.28.1"
    help: str = ""  # the fix
    chain: tuple[Step, ...] = ()
    library: str | None = None  # the `top_library` concerned, if any
    scope: str = ""
    statement: Span | None = None  # the lines on which an ignore comment counts; default `span`
    aliases: tuple[str, ...] = ()  # of an advisory, whose id is the `scope`
    written: str = ""  # what of the project's own text the fingerprint rests on
    fingerprint: str = ""


class RuleInfo(NamedTuple):
    """A rule of the policy, or a built-in check."""

    id: str
    level: Level
    summary: str
    description: str
    help: str
    defined_at: str | None = None  # "pyproject.toml:14" for a rule of the policy


class RuleTally(NamedTuple):
    """What one rule of the policy found in the reported files, and what it could not decide."""

    name: str
    violations: int  # its findings in `AuditResult.findings`
    undecided: int


class Provider(NamedTuple):
    distribution: str  # normalised
    version: str | None


@dataclass(frozen=True, slots=True)
class Library:
    name: str
    distribution: str | None
    version: str | None
    license: str | None
    status: str  # "declared", "transitive", "undeclared", "missing" or "stdlib"
    groups: tuple[str, ...]
    required_by: tuple[str, ...]
    calls: int
    files: tuple[str, ...]
    symbols: dict[str, int]  # calls by symbol, most used first
    registry: Literal["pypi", "conda", ""] = "pypi"  # "" for one from a path or a URL


class Diagnostic(NamedTuple):
    """Something that the run could not do, such as a check that lacked its evidence."""

    kind: str
    message: str
    path: str | None = None


class EnvironmentInfo(NamedTuple):
    description: str
    python_version: str
    found: bool


class Summary(NamedTuple):
    files: int
    calls: int
    library_calls: int  # third-party
    unknown_calls: int
    ignored: int  # findings hidden by comments and `[ignore]`
    baselined: int
    preexisting: int  # findings hidden by `--base`


class NextStep(NamedTuple):
    """The command that a report for people ends with."""

    command: str
    purpose: str  # follows "to"
    options: str = ""  # those of this run that it needs too, ready for a shell

    @property
    def command_line(self) -> str:
        return f"{TOOL_NAME} {self.command} {self.options}".rstrip()


@dataclass(frozen=True, slots=True)
class AuditResult:
    project_name: str
    repository_prefix: str  # from the git root to the project root: "" or "services/shop/"
    environment: EnvironmentInfo
    summary: Summary
    rules: tuple[RuleInfo, ...]  # those that ran
    findings: tuple[Finding, ...]  # by path, cell, line, column and rule
    libraries: tuple[Library, ...]
    diagnostics: tuple[Diagnostic, ...]
    failed: bool  # something matches `--fail-on`
    modules: dict[str, str] = field(default_factory=dict)  # path to module name, for the reported files
    fail_on: frozenset[str] = frozenset({"error"})  # the levels and rules that fail the run
    next_step: NextStep | None = None
    # Filled only when a chosen report asks for them.
    calls: tuple[Call, ...] = ()
    symbols: tuple[Symbol, ...] = ()
    # In their place, for a report that lists them all: a listing by its name, a file at a time.
    read_listing: Callable[[str, Mapping[bytes, bytes]], Iterator[bytes]] | None = None
    calls_by_owner: Mapping[str, int] = field(default_factory=dict)
    providers: dict[str, Provider] = field(default_factory=dict)  # by `Call.library_file`
    # Source lines by (path, cell, line): those of findings and their chains, and of calls when asked.
    source_lines: dict[tuple[str, int | None, int], str] = field(default_factory=dict)
    # The calls that may break a rule, once for each rule, in the order and shape of findings: `label` says
    # why the trace stopped and `help` what would settle it. Only a strict rule has them in `findings` too.
    undecided: tuple[Finding, ...] = ()

    @property
    def tallies(self) -> list[RuleTally]:
        found, open_calls = (
            Counter(each.rule for each in group) for group in (self.findings, self.undecided)
        )
        return [
            RuleTally(rule.id, found[rule.id], open_calls[rule.id]) for rule in self.rules if rule.defined_at
        ]
