"""Runs git on the audited repository, in a way that runs nothing of the repository's own."""

import os
from pathlib import Path


class GitError(Exception):
    pass


def run_git(folder: Path, *arguments: str, stdin: str = "") -> bytes:
    import subprocess  # most runs never ask git

    # A hook inherits GIT_DIR and its kin, which would point git at another tree. Settings such as
    # safe.directory come through GIT_CONFIG_*, and must stay.
    variables = {
        name: value
        for name, value in os.environ.items()
        if not name.startswith("GIT_") or name.startswith(("GIT_CONFIG_", "GIT_EXEC_PATH"))
    }
    # core.fsmonitor names a program for git to run.
    command = ["git", "--no-optional-locks", "-c", "core.fsmonitor=false", *arguments]
    try:
        done = subprocess.run(
            command, cwd=folder, env=variables, input=os.fsencode(stdin), capture_output=True
        )
    except OSError as error:
        raise GitError(f"git could not be run: {error.strerror}") from None
    if done.returncode:
        raise GitError(f"git {arguments[0]} failed: {done.stderr.decode(errors='replace').strip()}")
    return done.stdout
