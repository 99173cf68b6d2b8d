"""vulnerable-dependency: pip-audit's advisories, joined with what the project calls."""

from collections import Counter
from collections.abc import Iterator
from itertools import chain, groupby

from provenance_audit.dependencies import Advisory, Requirement, line_span, surely_provides
from provenance_audit.locations import Span, Step
from provenance_audit.phrases import first_few
from provenance_audit.policy.joined_audit import Audit
from provenance_audit.result import Finding, RuleInfo

INFO = RuleInfo(
    id="vulnerable-dependency",
    level="error",
    summary="A dependency has a known vulnerability.",
    description=(
        "pip-audit reports an advisory for the distribution. The finding lists what the project calls in it. "
        "Advisories name no functions, so no list of calls shows that a flaw is out of reach."
    ),
    help="upgrade to a fixed version",
)

_SYMBOLS_SHOWN = 5
_CALLS_SHOWN = 50


def skipped(audit: Audit) -> str | None:
    return None if audit.dependencies.advisories else "no --advisories file was given"


def check(audit: Audit) -> Iterator[Finding]:
    advisories = audit.dependencies.advisories
    if advisories is None or not advisories.entries:
        return
    reached = _reached(audit)
    for name, entries in groupby(advisories.entries, key=lambda advisory: advisory.distribution):
        exposure = _Exposure(audit, name, reached.get(name))
        span = exposure.place() or line_span(advisories.path, 1)
        for advisory in entries:
            yield Finding(
                rule=INFO.id,
                message=f"{_headline(advisory)}; {exposure.description}",
                subject=name,
                span=span,
                level="error" if exposure.matters else "note",
                label=exposure.version_label(advisory),
                help=_fix(advisory),
                chain=exposure.calls[:_CALLS_SHOWN],
                # In the fingerprint, so that a baseline which accepts one advisory does not accept the next.
                scope=advisory.id,
                aliases=advisory.aliases,
            )


def _headline(advisory: Advisory) -> str:
    aliases = f" ({', '.join(advisory.aliases)})" if advisory.aliases else ""
    fixed = f", fixed in {' and '.join(advisory.fix_versions)}" if advisory.fix_versions else ""
    return f"{advisory.distribution} {advisory.version} has the advisory {advisory.id}{aliases}{fixed}"


def _fix(advisory: Advisory) -> str:
    if not advisory.fix_versions:
        return "no fixed version is known; read the advisory"
    return f"upgrade {advisory.distribution} to {' or '.join(advisory.fix_versions)}"


def _reached(audit: Audit) -> dict[str, tuple[str, ...]]:
    """Every distribution that the project uses or that one of those requires, with the path to it."""
    dependencies = audit.dependencies
    roots = [
        declaration.requirement
        for manifest in dependencies.manifests
        for declaration in manifest.declarations
        if declaration.name != manifest.name and dependencies.signs.is_used(manifest, declaration.name)
    ]
    roots += (Requirement(owner) for assessment in dependencies.assessments for owner in assessment.owners)
    return dependencies.graph.paths_from(dict.fromkeys(roots))


class _Exposure:
    """How the project touches one distribution."""

    def __init__(self, audit: Audit, name: str, path: tuple[str, ...] | None) -> None:
        self._audit = audit
        self._dependencies = audit.dependencies
        self._name = name
        self._imports = [
            assessment.record
            for assessment in self._dependencies.assessments
            if name in assessment.owners
            or (not assessment.owners and surely_provides(name, assessment.record.module))
        ]
        self._libraries = {record.library for record in self._imports}
        self.calls = tuple(self._call_steps())
        self.matters, self.description = self._describe(path)

    def place(self) -> Span | None:
        dependencies = self._dependencies
        direct = (declaration.span for declaration in dependencies.declarations_of(self._name))
        calls = (line_span(step.path, step.line)._replace(cell=step.cell) for step in self.calls)
        through = dependencies.pulled_in_by(self._name)[:1]
        pulling = (declaration.span for name in through for declaration in dependencies.declarations_of(name))
        return next(chain(direct, (record.span for record in self._imports), calls, pulling), None)

    def version_label(self, advisory: Advisory) -> str:
        installed = self._dependencies.installed.get(self._name)
        if installed and installed.version != advisory.version:
            return f"pip-audit checked {advisory.version}, but this environment has {installed.version}"
        return ""

    def _owns(self, library: str, library_file: str | None) -> bool:
        if library_file is None:
            return library in self._libraries
        return any(owner.name == self._name for owner in self._dependencies.installed.owners(library_file))

    def _call_steps(self) -> Iterator[Step]:
        for path in sorted(self._audit.facts):
            for use in self._audit.facts[path].uses:
                if use.kind == "call" and self._owns(use.library, use.library_file):
                    yield Step(path, use.span.line, use.symbol, f"{use.symbol} is called", use.span.cell)

    def _describe(self, path: tuple[str, ...] | None) -> tuple[bool, str]:
        counts: Counter[str] = Counter()
        for usage in (usage for file in self._audit.facts.values() for usage in file.usage):
            if self._owns(usage.library, usage.library_file):
                counts[usage.symbol or usage.library] += usage.calls
        if counts:
            symbols = sorted(counts, key=lambda symbol: (-counts[symbol], symbol))
            shown = [symbol + f" ({counts[symbol]} times)" * (counts[symbol] > 1) for symbol in symbols]
            return True, f"the project calls {first_few(shown, _SYMBOLS_SHOWN)}"
        if self._imports:
            return True, "the project imports it"
        if path == (self._name,):
            return True, "the project uses it"
        if path:
            return True, f"it comes in through {', by way of '.join(path[:-1])}"
        if not self._dependencies.has_environment and not self._dependencies.declarations_of(self._name):
            return True, "with no environment, what requires it is not known"
        return False, "no use of it, or of anything that requires it, was found"
