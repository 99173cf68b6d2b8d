"""The project as it was at a commit."""

import os
from collections import Counter
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path
from tempfile import TemporaryDirectory

from provenance_audit.errors import AuditError
from provenance_audit.policy.accepted.base.mirror import Mirror
from provenance_audit.policy.accepted.base.repository import Repository
from provenance_audit.project import (
    Environment,
    Project,
    Settings,
    discover,
    find_environment,
    find_repository,
    folders_above,
    inside_folder,
)


@contextmanager
def project_at(commit: str, project: Project, settings: Settings) -> Iterator[Project | None]:
    """In a temporary folder. None if it had no Python file yet. Fetched libraries are left out."""
    top = find_repository(project.root) or project.root
    repository = Repository(top, commit)
    prefix = "".join(f"{part}/" for part in project.root.relative_to(top).parts)
    old_prefix = _old_prefix(repository, prefix, project)
    if old_prefix is None:
        yield None
        return
    with TemporaryDirectory(prefix="provenance-base-", ignore_cleanup_errors=True) as folder:
        # Under the same name, which a root that is itself a package gives to its modules.
        old_top = Path(folder).resolve() / (top.name or "root")
        root = old_top / old_prefix
        moves = ((project.root, root), (top, old_top))
        environment = _moved(project.environment, moves)
        added = (*environment.search_path, *environment.mapped_modules.values())
        editable = [path.relative_to(old_top).as_posix() for path in added if old_top in path.parents]
        mirror = Mirror(repository, old_top, old_prefix, prefix)
        try:
            (old_top / ".git").mkdir(parents=True)
            mirror.fill([old_prefix.rstrip("/"), *editable, *(f"{path}.py" for path in editable)])
            ignored = list(_carry_ignored(repository, mirror, project, prefix, old_prefix))
        except OSError as error:
            raise AuditError(f"--base: cannot lay out the old tree in {folder}: {error.strerror}") from None
        if environment.is_fetched or not environment.search_path:
            environment = find_environment(root, no_env=True)
        try:
            old = discover(root, settings, environment, ignored=ignored)
        except AuditError:
            old = None
        yield old


def _old_prefix(repository: Repository, prefix: str, project: Project) -> str | None:
    """The project's folder at that commit: the same, or one that has lost the files that this one has."""
    today = {file.path for file in project.files}
    sources = [path for path in repository.old if path.endswith((".py", ".ipynb"))]
    if any(path.startswith(prefix) for path in sources) or any(
        prefix + path in repository.old for path in today
    ):
        return prefix
    gone = [path for path in sources if not os.path.lexists(repository.folder / path)]
    held: Counter[str] = Counter()
    shared: Counter[str] = Counter()
    for path in gone:
        for folder in (f"{above}/".lstrip("/") for above in folders_above(path)):
            held[folder] += 1
            shared[folder] += path[len(folder) :] in today
    for folder, count in shared.most_common(1):
        if 2 * count >= held[folder]:
            return folder
    return None if prefix else ""


def _carry_ignored(
    repository: Repository, mirror: Mirror, project: Project, prefix: str, old_prefix: str
) -> Iterator[str]:
    """What git ignores, such as generated code, is the same for both trees. Yields what stays unaudited."""
    audited = sorted([*(file.path for file in project.files), *project.support_files])
    unaudited_folders = {each for path in project.left_out for each in (path, *folders_above(path))}
    for path in (path[len(prefix) :] for path in repository.ignored(prefix) if path.startswith(prefix)):
        # The audit does not follow the user's global ignore file, which other machines lack.
        if inside := [path] * (path in audited) or inside_folder(audited, path, str):
            for each in inside:
                mirror.link(old_prefix + each, project.root / each)
        elif path in unaudited_folders or os.path.isfile(project.root / path):
            yield from [path] * mirror.link(old_prefix + path, project.root / path)


def _moved(environment: Environment, moves: tuple[tuple[Path, Path], ...]) -> Environment:
    """An editable install of the project must lead to the old code, not to today's."""

    def move(path: Path) -> Path:
        real = path.resolve()
        for today, old in () if any(map(path.is_relative_to, environment.site_packages)) else moves:
            if real.is_relative_to(today):
                return old / real.relative_to(today)
        return path

    return replace(
        environment,
        search_path=tuple(map(move, environment.search_path)),
        mapped_modules={name: move(path) for name, path in environment.mapped_modules.items()},
    )
