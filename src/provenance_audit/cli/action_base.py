"""The commit that the Action's `only-new` compares with."""

import json
import re
import subprocess
from collections.abc import Mapping
from pathlib import Path

_COMMIT = re.compile(r"(?!0+$)[0-9a-f]{40,64}")  # a new branch was all zeros before its push
_DEEPER = (50, 1000)
_FETCH = ("fetch", "--quiet", "--no-tags", "--no-recurse-submodules")


def find_base(variables: Mapping[str, str], path: Path) -> str | None:
    """None when the event has no base. If git can, it fetches the base and the way to the fork point."""
    folder = path if path.is_dir() else path.parent
    parent = _merged_into(variables, folder)
    base = parent or _named_by_event(variables)
    if not base or not _COMMIT.fullmatch(base):
        return None
    is_shallow = _git(folder, "rev-parse", "--is-shallow-repository") == "true"
    if not _git(folder, "rev-parse", "--verify", "--quiet", f"{base}^{{commit}}"):
        # A depth would make a full clone shallow. If the fetch fails, the audit says what to do.
        _git(folder, *_FETCH, *["--depth=1"] * is_shallow, "origin", base)
    for commits in _DEEPER if is_shallow and not parent else ():
        if not _git(folder, "merge-base", "HEAD", base):
            _git(folder, *_FETCH, f"--deepen={commits}", "origin", _git(folder, "rev-parse", "HEAD"), base)
    return base


def _merged_into(variables: Mapping[str, str], folder: Path) -> str | None:
    """The first parent of a pull request's trial merge, which can be newer than the event's base.

    When the workflow checks out the branch itself, that parent would hide all commits but the last.
    """
    if variables.get("GITHUB_EVENT_NAME") != "pull_request":
        return None
    head = _git(folder, "rev-parse", "HEAD")
    if head != variables.get("GITHUB_SHA", head):
        return None
    # Read from the object, since a checkout of one commit has no HEAD^1.
    parent = re.match(r"tree \w+\nparent (\w+)", _git(folder, "cat-file", "commit", "HEAD"))
    return parent[1] if parent else None


def _named_by_event(variables: Mapping[str, str]) -> str | None:
    path = variables.get("GITHUB_EVENT_PATH")
    match json.loads(Path(path).read_bytes()) if path else None:
        case {"pull_request": {"base": {"sha": str(base)}}} | {"merge_group": {"base_sha": str(base)}}:
            return base
        case {"before": str(base)}:
            return base
    return None


def _git(folder: Path, *arguments: str) -> str:
    """Empty when git fails. Unlike `run_git`, it keeps the job's GIT_* variables, which a fetch may need."""
    try:
        done = subprocess.run(["git", *arguments], cwd=folder, stdin=subprocess.DEVNULL, capture_output=True)
    except OSError:
        return ""
    return "" if done.returncode else done.stdout.decode(errors="replace").strip()
