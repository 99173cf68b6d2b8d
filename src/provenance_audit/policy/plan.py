"""Turns the settings into the rules and checks that will run, and refuses those that cannot."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from provenance_audit.errors import AuditError
from provenance_audit.facts import Request
from provenance_audit.policy.accepted.ignores import UNUSED_IGNORE
from provenance_audit.policy.checks import unresolved_call
from provenance_audit.policy.checks.registry import OFF_BY_DEFAULT, all_checks
from provenance_audit.policy.gate import KEYWORDS, Gate, read_gate
from provenance_audit.policy.rules.ban import Ban
from provenance_audit.policy.rules.file_patterns import is_glob, matches_something, nearest_pattern
from provenance_audit.project import Project, Settings
from provenance_audit.result import LEVELS, Level, RuleInfo
from provenance_audit.similar_names import did_you_mean, suggest


@dataclass(frozen=True, slots=True)
class Plan:
    bans: tuple[Ban, ...]
    levels: dict[str, Level]  # of the checks that are on
    ids: tuple[str, ...]  # of every rule and check, on or off
    gate: Gate

    @property
    def request(self) -> Request:
        """The least that tracing must find out."""
        return Request(
            names=tuple(sorted({name for ban in self.bans for name in ban.names})),
            third_party=any(ban.forbids_third_party for ban in self.bans),
            unknown_calls=unresolved_call.INFO.id in self.levels,
            call_graph=any(ban.rule.indirect for ban in self.bans),
        )


def built_in() -> dict[str, RuleInfo]:
    return {info.id: info for info in (*(check.info for check in all_checks()), UNUSED_IGNORE)}


def make_plan(project: Project, settings: Settings, fail_on: Sequence[str] = ()) -> Plan:
    checks = built_in()
    ids = (*(rule.name for rule in settings.rules), *checks)
    faults = sorted([*_wrong_ids(settings, list(checks), ids), *_wrong_patterns(settings, project)])
    if faults:
        raise AuditError("\n".join(f"{settings.shown_path}:{line}: {text}" for line, text in faults))
    gate = read_gate(fail_on, ids)
    levels: dict[str, Level] = {}
    for name, info in checks.items():
        wanted = settings.checks.get(name, "off" if name in OFF_BY_DEFAULT else info.level)
        # To fail on a check that is off would be to pass in silence.
        if wanted != "off" or name in gate.rules:
            levels[name] = next((level for level in LEVELS if level == wanted), info.level)
    return Plan(tuple(Ban(rule, project, settings.shown_path) for rule in settings.rules), levels, ids, gate)


def _wrong_ids(settings: Settings, checks: Sequence[str], ids: Sequence[str]) -> Iterator[tuple[int, str]]:
    taken = dict.fromkeys(checks, "a built-in check") | dict.fromkeys(KEYWORDS, "a value of --fail-on")
    for rule in settings.rules:
        if rule.name in taken:
            yield rule.line, f"the `name` `{rule.name}` is taken by {taken[rule.name]}"
        taken[rule.name] = f"the rule on line {rule.line}"
    for (section, key), line in settings.key_lines.items():
        valid = checks if section == "checks" else ids
        if key in ids and key not in valid:
            yield line, f"`{key}` in [checks] is a rule; set its `level` in [[rules]]"
        elif key not in valid:
            yield line, f"unknown key `{key}` in [{section}]; {suggest(key, valid)}"


def _wrong_patterns(settings: Settings, project: Project) -> Iterator[tuple[int, str]]:
    for rule in settings.rules:
        for key, patterns in (("inside", rule.inside), ("outside", rule.outside)):
            for pattern in patterns:
                if not is_glob(pattern) and not matches_something(pattern, project):
                    hint = did_you_mean(nearest_pattern(pattern, project))
                    yield (
                        rule.line,
                        f"`{pattern}` in `{key}` of the rule `{rule.name}` matches no module{hint}",
                    )
