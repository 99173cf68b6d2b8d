"""Chooses the list in which an import is declared."""

import posixpath
import re

from provenance_audit.dependencies import (
    DEVELOPMENT_TOOLS,
    Assessment,
    DependencyList,
    Form,
    Group,
    Kind,
    Manifest,
    Standing,
)
from provenance_audit.fixing.editing.style import Unsafe
from provenance_audit.policy import Audit
from provenance_audit.project import folders_above, name_of, parent_of, read_pyproject

_DEV = Group("dev", Kind.DEV)
_GENERAL = r"dev|devel|develop|development|local"


class Targets:
    def __init__(self, audit: Audit, unguarded: set[str]) -> None:
        """`unguarded` holds the files that need an extra, and yet are loaded with their package."""
        self._audit = audit
        self._unguarded = unguarded
        self._by_file: dict[str, list[Assessment]] = {}
        for assessment in audit.dependencies.assessments:
            self._by_file.setdefault(assessment.file.path, []).append(assessment)

    def of(self, assessment: Assessment) -> DependencyList:
        file, scope = assessment.file, assessment.scope
        if file.path in self._audit.dependencies.declarations.scripts:
            return scope.own[0].lists[0]
        if assessment.is_for_build:
            for found in scope.own[-1].lists:
                if found.group.kind is Kind.BUILD:
                    return found
            raise Unsafe("the build imports it, and there is no [build-system] requires")
        if file.is_shipped:
            return self._extra_list(assessment) or self.runtime_list(assessment)
        return self._development_list(assessment) or self._new_development_list(assessment)

    def runtime_list(self, assessment: Assessment) -> DependencyList:
        for manifest in assessment.scope.own:
            if found := manifest.longest_list(Kind.RUNTIME) or manifest.longest_list(Kind.LISTED):
                return found
        raise Unsafe("no list of dependencies can be edited")

    def _extra_list(self, assessment: Assessment) -> DependencyList | None:
        """A module that cannot be imported without an extra has its other needs there too."""
        path = assessment.file.path
        groups = {
            declaration.group
            for other in self._by_file[path]
            if other.standing is Standing.EXTRA_ONLY and other.record.at_import_time and not other.is_optional
            for declaration in other.declarations
            if declaration.group.kind is Kind.EXTRA
        }
        lists = [found for own in assessment.scope.own for found in own.lists if found.group in groups]
        return lists[0] if len(groups) == len(lists) == 1 and path not in self._unguarded else None

    def _development_list(self, assessment: Assessment) -> DependencyList | None:
        for manifest in (*assessment.scope.own, *assessment.scope.outer):
            # `dev.txt` includes `base.txt`, which is for run time all the same.
            others = {
                (found.path, found.keys) for found in manifest.lists if found.group.kind is not Kind.DEV
            }
            lists = [found for found in manifest.lists if (found.path, found.keys) not in others]
            fits = {found: self._fit(manifest, found, assessment) for found in lists}
            if any(map(any, fits.values())):
                return max(lists, key=lambda found: (*fits[found], manifest.length_of(found)))
        return None

    def _fit(self, manifest: Manifest, found: DependencyList, assessment: Assessment) -> tuple[bool, ...]:
        """What speaks for a list, the weightiest first."""
        file, folder, name = assessment.file, parent_of(found.path), found.group.name
        is_near = folder != manifest.folder and folder in folders_above(file.path)
        if not is_near and folder != manifest.folder and "req" not in name_of(folder):
            return (False,) * 4
        roles = {"test", "tests", "testing"} if file.is_test else {*file.path.lower().split("/")[:-1]}
        roles |= {"doc", "docs"} if roles & {"doc", "docs"} else set()
        neighbours = (declaration for other in self._by_file[file.path] for declaration in other.declarations)
        return (
            is_near,
            not roles.isdisjoint(name.split("-")),
            re.fullmatch(_GENERAL, name) is not None,
            any((d.span.path, d.group) == (found.path, found.group) for d in neighbours),
        )

    def _new_development_list(self, assessment: Assessment) -> DependencyList:
        main, root = self.runtime_list(assessment), self._audit.project.root
        folder, name = parent_of(main.path), name_of(main.path)
        if name == "Pipfile":
            return DependencyList(main.path, Form.TABLE, _DEV, ("dev-packages",))
        if name == "pyproject.toml" and read_pyproject(root / folder).table("tool", "poetry"):
            return DependencyList(
                main.path, Form.TABLE, _DEV, ("tool", "poetry", "group", "dev", "dependencies")
            )
        if name == "pyproject.toml":
            return DependencyList(main.path, Form.ARRAY, _DEV, ("dependency-groups", "dev"))
        if main.form is Form.CONDA or (main.form is Form.LINES and self._has_one_list(assessment)):
            return main
        suffix = ".in" if name.endswith(".in") else ".txt"
        path = posixpath.join(folder, ("dev" if "req" in name_of(folder) else "requirements-dev") + suffix)
        if (root / path).exists():
            raise Unsafe(f"{path} is not read as a list for development")
        return DependencyList(path, Form.LINES, _DEV)

    def _has_one_list(self, assessment: Assessment) -> bool:
        """The project keeps its tools in its main list, or ships nothing, as a book of notebooks does."""
        names = {name for own in assessment.scope.own for name in own.runtime_names()}
        return bool(names & DEVELOPMENT_TOOLS) or not any(
            file.is_shipped for file in self._audit.project.files
        )
