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
_COMPILE_COMMAND = r"(?m)^#\s+((?:pip-compile|uv pip compile)\b.*)"
# A pull request can write a header, so its command is repeated only if it has no other words than these.
_HARMLESS_WORD = re.compile(
    r"--(?:all-extras|allow-unsafe|generate-hashes|no-annotate|no-emit-index-url|(?:no-)?strip-extras"
    r"|universal)"
    r"|(?:-[oc]|--(?:constraints?|extra|group|output-file|python-version|python-platform|resolver))"
    r"(?:=\w[\w./-]*)?"
    r"|\w[\w./-]*"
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
    beside = source.removesuffix(".in") + ".txt"
    for output in sorted(path for path in {*files, beside} if path.endswith(".txt") and path != source):
        command = re.search(_COMPILE_COMMAND, read_text_or_empty(root / output)[:2000])
        words = command[1].split() if command else []
        is_named = source in words or posixpath.relpath(source, parent_of(output) or ".") in words
        if not is_named and not (source.endswith(".in") and output == beside and (root / output).is_file()):
            continue
        if source in words and all(map(_HARMLESS_WORD.fullmatch, words)):
            yield " ".join(words)
        elif words in ([], ["pip-compile"]):
            yield f"pip-compile {shlex.quote(source)}"
        else:
            yield f"see the command at the top of {output}"
