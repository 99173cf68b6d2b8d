"""A project and an environment on disk, and the command run on them in this process."""

import contextlib
import io
import json
import os
import re
import subprocess
import textwrap
from typing import NamedTuple

from provenance_audit.cli.main import run

PYTHON_VERSION = "3.12"


class Outcome(NamedTuple):
    status: int
    stdout: str
    stderr: str

    @property
    def json(self):
        assert self.stdout, f"exit {self.status}: {self.stderr}"
        return json.loads(self.stdout)


class Scratch:
    def __init__(self, folder):
        self.root = folder / "project"
        self.env = folder / "env"
        self.site_packages = self.env / "lib" / f"python{PYTHON_VERSION}" / "site-packages"
        self.root.mkdir(parents=True)
        _write(self.env, {"pyvenv.cfg": f"home = /usr/bin\nversion = {PYTHON_VERSION}.0\n"})
        self.site_packages.mkdir(parents=True)

    def write(self, files):
        """Write project files. Text is dedented, and bytes go as they are."""
        _write(self.root, files)

    def install(self, name, version, files, requires=()):
        """Put files in site-packages, with the dist-info that an installer would leave."""
        info = f"{re.sub(r'[-_.]+', '_', name)}-{version}.dist-info"
        metadata = ["Metadata-Version: 2.1", f"Name: {name}", f"Version: {version}"]
        metadata += [f"Requires-Dist: {requirement}" for requirement in requires]
        files = {f"{info}/METADATA": "\n".join(metadata) + "\n", **files}
        record = "".join(f"{path},,\n" for path in [*files, f"{info}/RECORD"])
        _write(self.site_packages, {f"{info}/RECORD": record, **files})

    def run(self, *arguments, cwd="."):
        """Run the command from a folder of the project, on this environment unless told otherwise."""
        arguments = [str(argument) for argument in arguments]
        if not {"--env", "--no-env", "--fetch"} & set(arguments):
            arguments += ["--env", str(self.env)]
        stdout, stderr = (io.TextIOWrapper(io.BytesIO(), "utf-8", write_through=True) for _ in range(2))
        with (
            contextlib.chdir(self.root / cwd),
            contextlib.redirect_stdout(stdout),
            contextlib.redirect_stderr(stderr),
        ):
            status = run(arguments)
        return Outcome(status, stdout.buffer.getvalue().decode(), stderr.buffer.getvalue().decode())

    def findings(self, *arguments, **options):
        """The rule, path and line of each finding."""
        report = self.run(*arguments, "--format", "json", **options).json
        return [(finding["rule"], finding["path"], finding["line"]) for finding in report["findings"]]

    def git(self, *arguments):
        settings = ["-c", "user.name=test", "-c", "user.email=test@example.invalid"]
        variables = {name: value for name, value in os.environ.items() if not name.startswith("GIT_")}
        variables |= {"GIT_CONFIG_GLOBAL": os.devnull, "GIT_CONFIG_NOSYSTEM": "1"}
        command = ["git", *settings, *arguments]
        return subprocess.check_output(command, cwd=self.root, env=variables, text=True)

    def commit(self):
        """Commit every file, in a new repository if need be."""
        self.git("init", "--quiet", "--initial-branch=main")
        self.git("add", "--all")
        self.git("commit", "--quiet", "--allow-empty", "--message=change")


def _write(folder, files):
    for name, content in files.items():
        path = folder / name
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_bytes(content if isinstance(content, bytes) else textwrap.dedent(content).encode())
