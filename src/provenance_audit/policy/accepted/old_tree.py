"""Copies the project as it was at a git ref. Only plumbing that reads is run, so no filter or hook is."""

import os
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import replace
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import NamedTuple

from provenance_audit.errors import AuditError
from provenance_audit.project import (
    Environment,
    GitError,
    Project,
    Settings,
    discover,
    find_repository,
    run_git,
)

_LINK, _SUBMODULE = "120000", "160000"
# Larger files that are not Python are data, which no stage reads.
_MAX_OTHER_BYTES = 2_000_000
_BATCH_BYTES = 64_000_000


class _Item(NamedTuple):
    mode: str
    object_id: str
    size: int
    path: str


def resolve_ref(root: Path, ref: str) -> str:
    """The commit that `ref` names."""
    if find_repository(root) is None:
        raise AuditError(f"--base {ref}: {root} is not in a git repository")
    shallow = _git(root, "rev-parse", "--is-shallow-repository").strip() == b"true"
    with suppress(AuditError):
        found = _git(root, "rev-parse", "--verify", "--quiet", "--end-of-options", f"{ref}^{{commit}}")
        return found.decode().strip()
    branch = ref.removeprefix("origin/")
    if "^" in ref or "~" in ref:
        fetch = "git fetch --deepen=1"
    else:
        target = f"{branch}:refs/remotes/origin/{branch}" if branch != ref else ref
        fetch = f"git fetch {'--depth=1 ' * shallow}origin {target}"
    cause = "this shallow clone lacks that ref" if shallow else "git knows no such ref"
    raise AuditError(
        f"--base {ref}: {cause}. Fetch it with `{fetch}`; "
        "on GitHub, set `fetch-depth` of actions/checkout to 2 (for HEAD^1) or 0"
    )


@contextmanager
def project_at(commit: str, project: Project, settings: Settings) -> Iterator[Project | None]:
    """The project as it was, in a temporary folder. None if it had no Python file yet."""
    with TemporaryDirectory(prefix="provenance-base-", ignore_cleanup_errors=True) as folder:
        # Under the same name, which a root that is itself a package gives to its modules.
        root = Path(folder).resolve() / (project.root.name or "root")
        root.mkdir()
        _export(project.root, commit, root)
        if os.path.exists(project.root / ".git"):
            (root / ".git").mkdir()
        try:
            old = discover(root, settings, _moved(project.environment, project.root, root))
        except AuditError:
            old = None
        yield old


def _moved(environment: Environment, root: Path, old_root: Path) -> Environment:
    """An editable install of the project must lead to the old code, not to today's."""

    def move(path: Path) -> Path:
        real = path.resolve()
        installed = any(map(path.is_relative_to, environment.site_packages))
        return old_root / real.relative_to(root) if real.is_relative_to(root) and not installed else path

    return replace(
        environment,
        search_path=tuple(map(move, environment.search_path)),
        mapped_modules={name: move(path) for name, path in environment.mapped_modules.items()},
    )


def _export(root: Path, commit: str, target: Path) -> None:
    items = [item for item in _list(root, commit) if _is_wanted(item)]
    try:
        for item, content in _contents(root, [item for item in items if item.mode != _SUBMODULE]):
            _write(target, item, content)
    except OSError as error:
        raise AuditError(f"--base: cannot copy the old tree to {target}: {error.strerror}") from None
    for item in items:
        if item.mode == _SUBMODULE and os.path.exists(root / item.path / ".git"):
            # Without the submodule's old commit, its findings count as new.
            with suppress(AuditError):
                _export(root / item.path, item.object_id, target / item.path)


def renames(root: Path, commit: str) -> dict[str, str]:
    """The new path of each file that git sees as moved."""
    options = ("--find-renames", "--diff-filter=R", "--name-status", "--relative", "-z")
    fields = os.fsdecode(_git(root, "diff-index", "--cached", *options, commit, "--")).split("\0")
    return dict(zip(fields[1::3], fields[2::3], strict=True))


def _list(root: Path, commit: str) -> Iterator[_Item]:
    for line in filter(None, os.fsdecode(_git(root, "ls-tree", "-r", "-l", "-z", commit)).split("\0")):
        details, _, path = line.partition("\t")
        mode, _, object_id, size = details.split()
        yield _Item(mode, object_id, int(size) if size.isdigit() else 0, path)


def _is_wanted(item: _Item) -> bool:
    parts = item.path.replace("\\", "/").split("/")
    # Every file here is tracked, so none is ignored; away from git, a .gitignore would say otherwise.
    if parts[-1] == ".gitignore" or not {"..", ".git", ""}.isdisjoint(parts):
        return False
    return item.size <= _MAX_OTHER_BYTES or item.path.endswith((".py", ".pyi", ".ipynb"))


def _contents(root: Path, items: list[_Item]) -> Iterator[tuple[_Item, bytes]]:
    batches: list[list[_Item]] = [[]]
    size = 0
    for item in items:
        size += item.size
        if size > _BATCH_BYTES:
            batches.append([])
            size = item.size
        batches[-1].append(item)
    for batch in batches:
        output = _git(root, "cat-file", "--batch", stdin="".join(f"{item.object_id}\n" for item in batch))
        position = 0
        for item in batch:
            start = output.index(b"\n", position) + 1
            if output[position:start].endswith(b" missing\n"):
                raise AuditError(f"--base: this clone lacks the old {item.path}; run `git fetch --refetch`")
            position = start + item.size + 1
            yield item, output[start : position - 1]


def _write(target: Path, item: _Item, content: bytes) -> None:
    path = target / item.path
    # A crafted tree could hold a link and then a file below it.
    if not Path(os.path.realpath(path)).is_relative_to(target):
        return
    path.parent.mkdir(parents=True, exist_ok=True)
    if item.mode != _LINK:
        path.write_bytes(content)
        return
    with suppress(OSError, ValueError):  # Windows may not allow links
        path.symlink_to(os.fsdecode(content))


def _git(folder: Path, *arguments: str, stdin: str = "") -> bytes:
    try:
        return run_git(folder, *arguments, stdin=stdin)
    except GitError as error:
        raise AuditError(f"--base: {error}") from None
