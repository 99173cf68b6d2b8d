"""Works out each edit that `fix` would make, and what it has to leave."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

from provenance_audit.dependencies import (
    DEVELOPMENT_TOOLS,
    Assessment,
    DependencyList,
    Form,
    Kind,
    Standing,
    surely_provides,
)
from provenance_audit.fixing.editing.style import Edit, Unsafe, Wanted
from provenance_audit.fixing.locking import lock_commands
from provenance_audit.fixing.saved_file import SavedFile
from provenance_audit.fixing.targets import Targets
from provenance_audit.policy import Audit
from provenance_audit.project import Keys, TomlFile, read_pyproject
from provenance_audit.result import Finding
from provenance_audit.similar_names import normalise

_MENDED = ("undeclared-dependency", "missing-dependency", "dev-dependency-in-production")


class Addition(NamedTuple):
    written: str
    target: DependencyList


@dataclass(slots=True)
class FixPlan:
    additions: list[Addition] = field(default_factory=list)
    left: dict[str, str] = field(default_factory=dict)  # by what is said of each: where it is first imported
    files: list[SavedFile] = field(default_factory=list)
    lock_commands: list[str] = field(default_factory=list)
    mended: list[Finding] = field(default_factory=list)


class _Need(NamedTuple):
    name: str
    target: DependencyList


def plan_fix(audit: Audit, findings: Sequence[Finding]) -> FixPlan:
    """From the findings, so that what the policy ignores or turns off is left alone. Nothing is written."""
    return _Planner(audit, findings).plan()


def would_add(audit: Audit, findings: Sequence[Finding]) -> bool:
    """Whether `fix` would declare anything."""
    return any(_Planner(audit, findings).additions())


class _Planner:
    def __init__(self, audit: Audit, findings: Sequence[Finding]) -> None:
        self._audit = audit
        self._dependencies = audit.dependencies
        self._assessments = {
            (each.record.span, each.library): each for each in reversed(audit.dependencies.assessments)
        }
        self._findings = [finding for finding in findings if finding.rule in _MENDED]
        unguarded = {found.span.path for found in findings if found.rule == "unguarded-optional-dependency"}
        self._targets = Targets(audit, unguarded)
        self._files: dict[str, SavedFile] = {}
        self._plan = FixPlan()

    def plan(self) -> FixPlan:
        plan, root = self._plan, self._audit.project.root
        plan.additions = list(self.additions())
        plan.files = [file for file in self._files.values() if file.is_changed]
        read = {path for manifest in self._dependencies.manifests for path in manifest.files}
        commands = (
            command for added in plan.additions for command in lock_commands(root, added.target, read)
        )
        plan.lock_commands = list(dict.fromkeys(commands))
        return plan

    def additions(self) -> Iterator[Addition]:
        for need, findings in sorted(
            self._needs().items(), key=lambda entry: (entry[0].target.path, entry[0].name)
        ):
            try:
                yield self._add(need, self._assessment(findings[0]))
                self._plan.mended += findings
            except Unsafe as reason:
                self._leave(findings[0], f"add {need.name} to {need.target.path} by hand: {reason}")

    def _needs(self) -> dict[_Need, list[Finding]]:
        needs: dict[_Need, list[Finding]] = {}
        # Shipped code first: what is declared for run time also serves the extras and the tests.
        for finding in sorted(self._findings, key=lambda found: self._urgency(self._assessment(found))):
            assessment = self._assessment(finding)
            try:
                need = _Need(self._name(assessment), self._targets.of(assessment))
                if need.target.group.kind in (Kind.DEV, Kind.EXTRA):
                    for_run_time = _Need(need.name, self._targets.runtime_list(assessment))
                    need = for_run_time if for_run_time in needs else need
                needs.setdefault(need, []).append(finding)
            except Unsafe as reason:
                self._leave(finding, f"{finding.subject} is left as it is: {reason}")
        return needs

    def _assessment(self, finding: Finding) -> Assessment:
        return self._assessments[finding.span, finding.subject]

    def _urgency(self, assessment: Assessment) -> int:
        try:
            return self._targets.of(assessment).group.kind.value
        except Unsafe:
            return 0

    def _name(self, assessment: Assessment) -> str:
        """A name is never guessed: anyone can publish under the name of a module."""
        dependencies = self._dependencies
        if assessment.doubt:
            raise Unsafe(assessment.doubt)
        if dropped := dependencies.dropped_by(assessment):
            raise Unsafe(f"the installed version of {dropped.name} lacks it")
        locked = (
            name for name in dependencies.locked.names if surely_provides(name, assessment.record.module)
        )
        name = assessment.distribution if assessment.owners else next(locked, assessment.distribution)
        if name is None:
            raise Unsafe("its distribution is not known; install it, or correct the import")
        if assessment.standing is Standing.DEV_ONLY and name in DEVELOPMENT_TOOLS:
            raise Unsafe(
                "it is a tool for development; move the import, or list the file under `not-shipped`"
            )
        is_member = assessment.record.found == "project"
        if is_member and not dependencies.declarations.members[""].is_workspace:
            raise Unsafe("it is another project here, and its name alone would be sought on the index")
        if not is_member and dependencies.comes_from_location(name):
            raise Unsafe("it comes from a path or a URL, and its name alone would be sought on the index")
        return name

    def _add(self, need: _Need, assessment: Assessment) -> Addition:
        target, is_member = need.target, assessment.record.found == "project"
        file = SavedFile(self._audit.project.root, target.path)
        file = self._files.setdefault(str(file.location), file)
        wanted = Wanted(need.name, None if is_member else self._dependencies.version_in_use(need.name))
        edit = _editor(target.form)(file.text or self._heading(file, assessment), target.keys, wanted)
        file.text = self._with_source(edit.text, need) if is_member else edit.text
        return Addition(edit.written, target)

    def _heading(self, file: SavedFile, assessment: Assessment) -> str:
        """A new requirements file includes the one for run time."""
        main = self._targets.runtime_list(assessment) if file.is_new else None
        return f"-r {main.path.rpartition('/')[2]}\n" if main and main.form is Form.LINES else ""

    def _with_source(self, text: str, need: _Need) -> str:
        """uv takes a member from the workspace only where a source says so."""
        if not need.target.path.endswith("pyproject.toml") or need.target.form is not Form.ARRAY:
            raise Unsafe("it is a member of the workspace, and needs a source")
        keys = ("tool", "uv", "sources")
        documents = read_pyproject(self._audit.project.root), TomlFile("", text)
        if any(need.name in map(normalise, document.table(*keys)) for document in documents):
            return text
        from provenance_audit.fixing.editing import toml_files

        return toml_files.set_value(text, (*keys, need.name), "{ workspace = true }")

    def _leave(self, finding: Finding, message: str) -> None:
        self._plan.left.setdefault(message, f"{finding.span.path}:{finding.span.line}")


def _editor(form: Form) -> Callable[[str, Keys, Wanted], Edit]:
    # Slow to import, and an audit that asks whether `fix` would help needs at most one.
    if form in (Form.ARRAY, Form.TABLE):
        from provenance_audit.fixing.editing import toml_files

        return toml_files.add_to_array if form is Form.ARRAY else toml_files.add_to_table
    from provenance_audit.fixing.editing import line_files, python_files

    return {
        Form.LINES: line_files.add_to_requirements,
        Form.INI: line_files.add_to_setup_cfg,
        Form.CONDA: line_files.add_to_conda,
        Form.PYTHON: python_files.add_to_setup_py,
        Form.SCRIPT: python_files.add_to_script,
    }[form]
