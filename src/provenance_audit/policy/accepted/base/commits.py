"""The commit that today's tree is compared with."""

from collections.abc import Callable
from contextlib import suppress
from pathlib import Path

from provenance_audit.errors import AuditError
from provenance_audit.project import GitError, find_repository, run_git


def base_commit(root: Path, ref: str, warn: Callable[[str], None]) -> str:
    """Where HEAD forked from `ref`. Its tip would blame a branch for what `ref` has mended since."""
    if find_repository(root) is None:
        raise AuditError(f"--base {ref}: {root} is not in a git repository")
    is_shallow = git(root, "rev-parse", "--is-shallow-repository").strip() == b"true"
    tip = _commit(root, ref)
    if tip is None:
        raise AuditError(f"--base {ref}: {_how_to_get(ref, is_shallow)}")
    # During a merge, as in its commit hook, the working tree holds both sides.
    heads = [commit for name in ("HEAD", "MERGE_HEAD") if (commit := _commit(root, name))]
    with suppress(AuditError):
        return git(root, "merge-base", tip, *heads).decode().strip()
    # A checkout of one commit hides its parents from git, though they are named in it.
    if not heads or f"\nparent {tip}\n".encode() not in git(root, "cat-file", "commit", heads[0]):
        cause = "this shallow clone hides the fork point" if is_shallow else "HEAD shares no history with it"
        remedy = "; to see it, run `git fetch --unshallow`" * is_shallow
        warn(f"--base {ref}: {cause}, so the comparison is with {ref} itself{remedy}")
    return tip


def git(folder: Path, *arguments: str, stdin: str = "") -> bytes:
    try:
        return run_git(folder, *arguments, stdin=stdin)
    except GitError as error:
        raise AuditError(f"--base: {error}") from None


def _commit(root: Path, ref: str) -> str | None:
    with suppress(AuditError):
        return (
            git(root, "rev-parse", "--verify", "--quiet", "--end-of-options", f"{ref}^{{commit}}")
            .decode()
            .strip()
        )
    return None


def _how_to_get(ref: str, is_shallow: bool) -> str:
    branch = ref.removeprefix("origin/")
    if "^" in ref or "~" in ref:
        fetch = "git fetch --deepen=1"
    else:
        target = f"{branch}:refs/remotes/origin/{branch}" if branch != ref else ref
        fetch = f"git fetch {'--depth=1 ' * is_shallow}origin {target}"
    cause = "this shallow clone lacks that ref" if is_shallow else "git knows no such ref"
    return (
        f"{cause}. Fetch it with `{fetch}`; "
        "on GitHub, set `fetch-depth` of actions/checkout to 2 (for HEAD^1) or 0"
    )
