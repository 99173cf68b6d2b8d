"""The step of the GitHub Action that runs the audit. `action.yml` passes its inputs as INPUT_* variables.

It ends well whatever the audit finds: the Action fails in its last step, once the reports are safe.
"""

import json
import os
import re
import shlex
import subprocess
import sys
import tempfile
from collections.abc import Iterator, Mapping
from pathlib import Path

from provenance_audit.cli.action_base import find_base
from provenance_audit.cli.main import CANNOT_RUN
from provenance_audit.errors import AuditError
from provenance_audit.output import workflow_command
from provenance_audit.reports import render_failure
from provenance_audit.version import TOOL_NAME

_FILES = {"sarif": "report.sarif", "json": "report.json", "html": "report.html", "markdown": "summary.md"}
_OPTIONS = {"env": "--env", "config": "--config", "fail-on": "--fail-on"}
_FETCH_FLAGS = {"auto": "--fetch-if-no-env", "true": "--fetch", "false": "--no-fetch"}
_WARNING = re.compile(r"(?m)^warning: (.*(?:\n {9}.*)*)\n?")

Variables = Mapping[str, str]


def run(variables: Variables) -> None:
    # A folder of its own, since one job can use the Action twice.
    folder = Path(tempfile.mkdtemp(prefix=f"{TOOL_NAME}-reports-", dir=variables["RUNNER_TEMP"]))
    reports = {name: folder / file for name, file in _FILES.items()}
    outputs: dict[str, object]
    try:
        upload = _is_on(variables, "upload-sarif")
        status = _audit([*_arguments(variables, reports)], reports["json"])
    except AuditError as error:
        print(workflow_command("error", str(error), title=f"{TOOL_NAME} could not run"))
        summary = render_failure(str(error))
        outputs = {"status": CANNOT_RUN}
    else:
        summary = reports.pop("markdown").read_text(encoding="utf-8")
        findings = _count_findings(reports["json"])
        outputs = {"status": status, "findings": findings, "upload": str(upload).lower(), **reports}
    _append(variables["GITHUB_STEP_SUMMARY"], summary)
    _append(variables["GITHUB_OUTPUT"], "".join(f"{name}={value}\n" for name, value in outputs.items()))


def _arguments(variables: Variables, reports: dict[str, Path]) -> Iterator[str]:
    yield from ("--format=github", f"--cache-dir={Path(variables['RUNNER_TEMP'], f'{TOOL_NAME}-cache')}")
    yield from (f"--report={name}={path}" for name, path in reports.items())
    for name, option in _OPTIONS.items():
        yield from (f"{option}={value}" for value in _lines(variables, name))
    fetch = _input(variables, "fetch").lower() or "auto"
    if fetch not in _FETCH_FLAGS:
        raise AuditError(f"the input `fetch` must be auto, true or false, not `{fetch}`")
    yield _FETCH_FLAGS[fetch]
    paths = _lines(variables, "path")
    if _is_on(variables, "only-new"):
        if base := find_base(variables, Path(paths[0] if paths else ".")):
            yield f"--base={base}"
        else:
            print(
                workflow_command(
                    "notice", "This event has no base, so every finding is reported.", title=TOOL_NAME
                )
            )
    yield from _words(_input(variables, "args"))
    yield from (f"./{path}" if path.startswith("-") else path for path in paths)


def _audit(arguments: list[str], report: Path) -> int:
    sys.stdout.flush()
    # Isolated, or a module in the checkout or on PYTHONPATH could stand in for one of ours, and run.
    audit = [sys.executable, "-I", "-X", "utf8", "-m", "provenance_audit", "check", *arguments]
    done = subprocess.run(audit, stderr=subprocess.PIPE, encoding="utf-8", errors="replace")
    if done.returncode not in (0, 1) or not report.exists():
        raise AuditError(
            done.stderr.strip() or f"the audit ended with status {done.returncode} and no report"
        )
    # Nobody reads the log of a step that passed.
    for warning in _WARNING.findall(done.stderr):
        print(workflow_command("warning", re.sub(r"\n +", "\n", warning), title=TOOL_NAME))
    sys.stderr.write(_WARNING.sub("", done.stderr))
    return done.returncode


def _count_findings(report: Path) -> int:
    """From the summary, which has a line of its own near the top. To parse it all can take a gigabyte."""
    with open(report, encoding="utf-8") as lines:
        summary = next(line for line in lines if line.startswith('  "summary":'))
    return int(json.loads(f"{{{summary.rstrip().rstrip(',')}}}")["summary"]["findings"])


def _input(variables: Variables, name: str) -> str:
    return variables.get(f"INPUT_{name.upper().replace('-', '_')}", "").strip()


def _lines(variables: Variables, name: str) -> list[str]:
    return [line.strip() for line in _input(variables, name).splitlines() if line.strip()]


def _is_on(variables: Variables, name: str) -> bool:
    value = _input(variables, name)
    if value.lower() not in ("true", "false", ""):
        raise AuditError(f"the input `{name}` must be true or false, not `{value}`")
    return value.lower() == "true"


def _words(text: str) -> list[str]:
    """Quotes work as in a shell. Nothing is expanded, and a backslash stays, for the paths of Windows."""
    lexer = shlex.shlex(text, posix=True)
    lexer.whitespace_split, lexer.escape, lexer.commenters = True, "", ""
    try:
        return list(lexer)
    except ValueError:
        raise AuditError("the input `args` has a quote that is never closed") from None


def _append(path: str, text: str) -> None:
    with open(path, "a", encoding="utf-8", newline="\n") as file:
        file.write(text)


if __name__ == "__main__":
    run(os.environ)
