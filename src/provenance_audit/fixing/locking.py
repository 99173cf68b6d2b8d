"""The command that brings a lock file up to date after an edit."""

import posixpath
import re
import shlex
from collections.abc import Iterator
from pathlib import Path

from provenance_audit.dependencies import DependencyList, Form
from provenance_audit.project import folders_above, name_of, parent_of
from provenance_audit.textfiles import read_text_or_empty

# By the file that was edited: each lock file that is made from it, and the command.
_LOCKS = {
    "pyproject.toml": {
        "uv.lock": "uv lock",
        "poetry.lock": "poetry lock",
        "pdm.lock": "pdm lock --update-reuse",
        "pixi.lock": "pixi lock",
    },
    "Pipfile": {"Pipfile.lock": "pipenv lock"},
}
_KEPT_FLAGS = (
    r"--(?:all-extras|allow-unsafe|generate-hashes|no-annotate|strip-extras|universal)\b"
    r"|--(?:extra|group|python-version|python-platform)[= ]\w[\w.-]*"
)


def lock_commands(root: Path, edited: DependencyList, files: set[str]) -> Iterator[str]:
    """`files` are those that declarations were read from. The commands run at the root."""
    path, folder = edited.path, parent_of(edited.path)
    for lock, command in _LOCKS.get(name_of(path), {}).items():
        # A workspace has one lock file, at its top.
        for above in folders_above(path) if lock == "uv.lock" else [folder]:
            if (root / above / lock).is_file():
                yield f"(cd {shlex.quote(above)} && {command})" if above else command
                break
    if edited.form is Form.SCRIPT and (root / f"{path}.lock").is_file():
        yield f"uv lock --script {shlex.quote(path)}"
    if edited.form is Form.CONDA and (root / folder / "conda-lock.yml").is_file():
        yield f"conda-lock lock --file {shlex.quote(path)}"
    yield from _compile_commands(root, path, files)


def _compile_commands(root: Path, source: str, files: set[str]) -> Iterator[str]:
    """Of the command in a file's header only known flags are repeated, since a pull request can write it."""
    beside = source.removesuffix(".in") + ".txt"
    for output in sorted(path for path in {*files, beside} if path.endswith(".txt") and path != source):
        header = read_text_or_empty(root / output)[:2000]
        words = header.replace("=", " ").split()
        is_named = source in words or posixpath.relpath(source, parent_of(output) or ".") in words
        is_compiled = "pip-compile" in words or "uv pip compile" in header
        if (source.endswith(".in") and output == beside and (root / output).is_file()) or (
            is_named and is_compiled
        ):
            tool = "uv pip compile" if "uv pip compile" in header else "pip-compile"
            flags = re.findall(_KEPT_FLAGS, header) + ["--generate-hashes"] * ("--hash" in words)
            yield " ".join([tool, *dict.fromkeys(flags), shlex.quote(source), "-o", shlex.quote(output)])
