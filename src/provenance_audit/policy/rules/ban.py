"""A rule of the policy, made ready for one project: which files it covers and which uses it forbids."""

from collections.abc import Iterable

from provenance_audit import name_patterns
from provenance_audit.dependencies import import_names
from provenance_audit.facts import LOCAL, Undecided, Use
from provenance_audit.phrases import listed
from provenance_audit.policy.rules.file_patterns import file_test
from provenance_audit.project import Project, Rule, SourceFile
from provenance_audit.result import Level, RuleInfo
from provenance_audit.similar_names import normalise

THIRD_PARTY = "third-party"


class Ban:
    def __init__(self, rule: Rule, project: Project, policy_path: str) -> None:
        self.rule = rule
        # Each entry of `forbid` and `except`, with the dotted names that it stands for.
        self.spellings = {entry: dotted_names(entry, project) for entry in (*rule.forbid, *rule.excepted)}
        self.forbids_third_party = THIRD_PARTY in map(normalise, rule.forbid)
        self._excepts_third_party = THIRD_PARTY in map(normalise, rule.excepted)
        self.forbidden = self._names(rule.forbid)
        self._excepted = self._names(rule.excepted)
        self._inside = [file_test(pattern) for pattern in rule.inside]
        self._outside = [file_test(pattern) for pattern in rule.outside]
        summary = f"No {listed(rule.forbid, 'or')} {self.where}".rstrip()
        summary += f", except {listed(rule.excepted, 'and')}." if rule.excepted else "."
        self.info = RuleInfo(
            rule.name, rule.level, summary, rule.reason or summary, self.fix, f"{policy_path}:{rule.line}"
        )

    @property
    def names(self) -> frozenset[str]:
        return self.forbidden | self._excepted

    @property
    def where(self) -> str:
        """`inside shop and outside shop.gateway`, or "" for everywhere."""
        sides = {"inside": listed(self.rule.inside, "or"), "outside": listed(self.rule.outside, "and")}
        return " but ".join(f"{side} {patterns}" for side, patterns in sides.items() if patterns)

    @property
    def fix(self) -> str:
        if self.rule.outside:
            return f"move this into {self.rule.outside[0]}, or add this module to the rule's `outside`"
        if self.rule.inside:
            return f"move this out of {listed(self.rule.inside, 'and')}, or add it to the rule's `except`"
        return "use something else, or add it to the rule's `except`"

    def exempts(self, file: SourceFile) -> bool:
        return any(test(file) for test in self._outside)

    def covers(self, file: SourceFile) -> bool:
        if self.rule.shipped_only and not file.is_shipped:
            return False
        return (not self._inside or any(test(file) for test in self._inside)) and not self.exempts(file)

    def forbidden_name(self, use: Use) -> str | None:
        """The name that forbids the use, if one does."""
        if use.type_checking and not self.rule.type_checking:
            return None
        exceptions = self._excepted.intersection(use.matches)
        for name in sorted(self.forbidden.intersection(use.forbiddable), key=_broadest_first):
            # The narrower name wins: `yaml.load` stays forbidden where `yaml` is excepted.
            if all(is_narrower(name, exception) for exception in exceptions):
                return name
        if self.forbids_third_party and use.third_party and not (exceptions or self._excepts_third_party):
            return use.library
        return None

    def suspected_name(self, call: Undecided) -> str | None:
        """A forbidden name that has the call's method, if one does."""
        if names := self.forbidden.intersection(call.matches) - self._excepted:
            return min(names, key=_broadest_first)
        if self.forbids_third_party and not self._excepts_third_party:
            return next((library for library in call.libraries if library not in self._excepted), None)
        return None

    def is_inside(self, scope: str, use: Use) -> bool:
        """The scope is a part of the project's code that forbids the use, where the rule does not hold."""
        around = set(name_patterns.prefixes(scope.rpartition("::")[2]))
        name = self.forbidden_name(use) if use.library == LOCAL else None
        if name and "*" in name:
            around.intersection_update(name_patterns.prefixes(use.symbol.rpartition("::")[2]))
        return any(name_patterns.names(name, each) for each in around) if name else False

    def level_of(self, use: Use) -> Level:
        return "note" if use.assumed and not self.rule.strict else self.rule.level

    def _names(self, entries: Iterable[str]) -> frozenset[str]:
        return frozenset(name for entry in entries for name in self.spellings[entry])


def is_narrower(name: str, other: str) -> bool:
    return name != other and name_patterns.covers(other, name)


def _broadest_first(name: str) -> tuple[int, str]:
    return len(name), name


def dotted_names(entry: str, project: Project) -> tuple[str, ...]:
    """An entry is a dotted name, or a distribution in any spelling, or both."""
    if normalise(entry) == THIRD_PARTY:
        return ()
    # A name covers all below it already, and `eval()` can only mean `eval`.
    entry = entry.removesuffix(".**").removesuffix("()")
    # Of the project's own, each part is forbidden to the others.
    if not any(f"{file.module}.".startswith(f"{entry.partition('.')[0]}.") for file in project.files):
        entry = entry.removesuffix(".*")
    return tuple(dict.fromkeys((entry, *import_names(entry, project))))
