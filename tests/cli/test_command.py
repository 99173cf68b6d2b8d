import json
import os
import shlex
import signal
import subprocess
import sys

import pytest

from provenance_audit import __version__
from provenance_audit.cli import check_command, console, progress
from provenance_audit.cli.commands import COMMANDS
from provenance_audit.cli.main import run

POLICY = """
rules = [
    { name = "sql", forbid = ["sqlite3"], level = "warning" },
    { name = "no-eval", forbid = ["eval"], level = "note" },
]
"""


@pytest.fixture
def project(scratch):
    scratch.write({"provenance-audit.toml": POLICY, "main.py": "import sqlite3\n"})
    return scratch


def start(project, *arguments, **options):
    command = [sys.executable, "-m", "provenance_audit", "--no-env", *arguments]
    return subprocess.Popen(command, cwd=project.root, stderr=subprocess.PIPE, text=True, **options)


@pytest.mark.parametrize(
    ("arguments", "status"),
    [
        ("", 0),
        ("--fail-on warning", 1),
        ("--fail-on note", 1),
        ("--fail-on never", 0),
        ("--fail-on no-eval", 0),
        ("--fail-on no-eval,sql", 1),
        ("--fail-on sql --fail-on error", 1),
        ("check . --fail-on sql --format sarif main.py", 1),
        ("--fail-on sql --format github --quiet", 1),
    ],
)
def test_the_exit_status_follows_fail_on(project, arguments, status):
    assert project.run(*shlex.split(arguments)).status == status


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ("--fail-on slq", "there is no level or rule `slq`"),
        ("--fail-on ,", "--fail-on is empty"),
        ("--fromat json", "--format"),
        ("--format sariff", "'sarif'"),
        ("--report sariff=out", "did you mean `sarif`?"),
        ("--report json", "expected FORMAT=FILE"),
        ("--jobs 0", "x>=1"),
        ("''", "is not a path"),
        ("nowhere", "nowhere: no such file or folder"),
        ("main.py nowhere", "nowhere: no such file or folder"),
        (". ../env", "is outside the project"),
        ("basline", "for the command `baseline`"),
        ("init extra", "unexpected extra argument (extra)"),
        ("--env ../env --no-env", "not both"),
        ("--config nowhere.toml", "nowhere.toml"),
        ("--output main.py", "would overwrite main.py"),
        ("--report json=out --report sarif=./out", "would both go to"),
        ("--report json=-", "would both go to stdout"),
        ("--output main.py/report.txt", "cannot write"),
    ],
)
def test_bad_input_exits_2_and_names_the_cause(project, arguments, cause):
    outcome = project.run(*shlex.split(arguments))
    assert (outcome.status, outcome.stdout) == (2, "")
    assert cause in outcome.stderr


def test_one_run_writes_several_reports(project):
    outcome = project.run("--format", "json", "--output", "out/a.json", "--report", "sarif=out/a.sarif")
    assert outcome.stdout == ""
    assert "Passed: 1 warning." in outcome.stderr
    assert json.loads((project.root / "out/a.json").read_text())["summary"]["warnings"] == 1
    assert len(json.loads((project.root / "out/a.sarif").read_text())["runs"][0]["results"]) == 1


def test_quiet_prints_only_findings(project):
    assert "warning[sql]" in project.run("--quiet").stdout
    assert project.run("--quiet", "--format", "json").stderr == ""
    project.write({"main.py": "import json\n"})
    assert project.run("--quiet") == (0, "", "")


def test_to_fail_on_a_skipped_check_gets_a_warning(project):
    assert "which was skipped" in project.run("--fail-on", "vulnerable-dependency").stderr


def test_colour_is_for_terminals_unless_forced(project, monkeypatch):
    assert "\x1b[" not in project.run().stdout
    monkeypatch.setenv("FORCE_COLOR", "1")
    assert "\x1b[" in project.run("--report", "text=report.txt").stdout
    assert "\x1b[" not in (project.root / "report.txt").read_text()
    monkeypatch.setenv("NO_COLOR", "1")
    assert "\x1b[" not in project.run().stdout


def test_a_long_run_shows_progress_on_stderr(project, monkeypatch):
    monkeypatch.setattr(progress.ProgressLines, "DELAY", 0)
    monkeypatch.setattr(progress.ProgressLines, "INTERVAL", 0)
    assert " 1/1\n" in project.run("--no-cache").stderr
    assert project.run("--no-cache", "--quiet").stderr == ""


def test_a_terminal_gets_a_bar_that_ends_before_the_next_message(monkeypatch, capsys):
    monkeypatch.setattr(progress.ProgressBar, "DELAY", 0)
    monkeypatch.setattr(sys.stderr, "isatty", lambda: True)
    terminal = console.Console()
    for done in (1, 2):
        terminal.progress("Tracing", done, 2)
    terminal.inform("Passed.")
    bar, message = capsys.readouterr().err.rstrip().split("\n")
    assert ("Tracing" in bar, "2/2" in bar, message) == (True, True, "Passed.")


def test_a_bar_ends_when_nothing_is_printed_after_it(project, monkeypatch, capsys):
    monkeypatch.setattr(progress.ProgressBar, "DELAY", 0)
    monkeypatch.setattr(sys.stderr, "isatty", lambda: True)
    monkeypatch.chdir(project.root)
    assert run(["references", "sqlite3", "--no-env", "--output", "found.txt"]) == 0
    assert capsys.readouterr().err.endswith("\n")


def test_every_command_says_which_environment_it_chose(project, monkeypatch, capsys):
    project.env.rename(project.root / ".venv")
    monkeypatch.chdir(project.root)
    for arguments in (["check"], ["baseline"], ["flow", "main"]):
        assert run(arguments) == 0
        assert "".join(capsys.readouterr()).count("Environment: .venv") == 1


def test_version(scratch):
    assert scratch.run("--version") == (0, f"provenance-audit {__version__}\n", "")


@pytest.mark.parametrize("command", COMMANDS)
def test_help_has_examples_that_parse(scratch, command):
    assert "Examples:" in scratch.run(command, "--help").stdout
    for example in COMMANDS[command].examples:
        # There is no project, so arguments that are well formed get as far as saying that.
        assert "--help" not in scratch.run(*shlex.split(example)).stderr


def test_a_fault_of_ours_is_not_taken_for_a_finding(project, monkeypatch):
    monkeypatch.delenv("PROVENANCE_AUDIT_DEBUG")
    monkeypatch.setattr(check_command, "run_audit", lambda *arguments, **keywords: 1 / 0)
    outcome = project.run()
    assert outcome.status == 2
    assert "ZeroDivisionError" in outcome.stderr


@pytest.mark.parametrize(("argument", "status"), [("--fail-on=sql", 1), ("--help", 0)])
def test_a_closed_pipe_keeps_the_exit_status(project, argument, status):
    reader, writer = os.pipe()
    os.close(reader)
    process = start(project, argument, stdout=writer)
    os.close(writer)
    assert (process.communicate()[1], process.returncode) == ("", status)


def test_a_stdout_that_is_not_unicode_loses_nothing(project):
    project.write({"main.py": "import sqlite3 as 数据\n"})
    process = start(project, stdout=subprocess.PIPE, env=os.environ | {"PYTHONIOENCODING": "ascii"})
    assert "import sqlite3 as \\u6570\\u636e" in process.communicate()[0]


@pytest.mark.skipif(os.name == "nt", reason="needs a named pipe and signals")
def test_ctrl_c_ends_cleanly(project):
    os.mkfifo(project.root / "slow.json")
    process = start(
        project, "--baseline", "slow.json", preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL)
    )
    with open(project.root / "slow.json", "w"):  # opens once the audit is reading it
        process.send_signal(signal.SIGINT)
        assert (process.communicate()[1], process.returncode) == ("error: interrupted\n", 130)


def test_a_plain_audit_imports_nothing_slow(project):
    process = start(project, stdout=subprocess.PIPE, env=os.environ | {"PYTHONPROFILEIMPORTTIME": "1"})
    imported = {line.rpartition("|")[2].strip() for line in process.communicate()[1].splitlines()}
    assert "provenance_audit.pipeline" in imported
    assert not imported & {"pydantic", "jinja2", "yaml", "pathspec"}
