import json
import subprocess
import sys
from pathlib import Path

import pytest
from runner import Runner, read_outputs
from support.tools import CHECKOUT, installs, integration_tool

from provenance_audit.cli import action
from provenance_audit.cli.action_names import names
from provenance_audit.pipeline import open_project

LEAK = {"shop/cart.py": "from shop import net\n\nnet.client.get('/prices')\n"}


@pytest.fixture
def audit(shop, tmp_path, monkeypatch, capfd):
    """Runs the Action's own step, and gives its outputs with the log and the summary."""
    monkeypatch.chdir(shop.root)

    def run(**given):
        files = {"GITHUB_OUTPUT": tmp_path / "output", "GITHUB_STEP_SUMMARY": tmp_path / "summary"}
        given = {"RUNNER_TEMP": tmp_path, "INPUT_ENV": shop.env, **files, **given}
        action.run({name: str(value) for name, value in given.items()})
        summary = files["GITHUB_STEP_SUMMARY"].read_text(encoding="utf-8")
        return read_outputs(files["GITHUB_OUTPUT"]) | {"log": capfd.readouterr().out, "summary": summary}

    return run


def test_the_inputs_reach_the_audit(shop, audit):
    strict = '[[rules]]\nname = "nowhere"\nforbid = ["shopclient"]\nlevel = "note"\n'
    shop.write({**LEAK, "-a b.py": "import shopclient\n", "my rules.toml": strict})
    job = audit(
        INPUT_PATH="-a b.py\n shop/cart.py\n",
        INPUT_CONFIG="my rules.toml",
        INPUT_FAIL_ON="note",
        INPUT_ARGS='--report "junit=$HOME #1.xml"\n--jobs 1',
    )
    assert (job["status"], job["findings"], job["upload"]) == ("1", "2", "false")
    assert "::notice file=shop/cart.py,line=3," in job["log"]
    assert (shop.root / "$HOME #1.xml").exists()


def test_only_new_leaves_out_what_the_base_had(shop, audit):
    shop.write(LEAK)
    shop.commit()
    shop.write({"shop/pay.py": "import shopclient\n"})
    shop.commit()
    job = audit(INPUT_ONLY_NEW="true", GITHUB_EVENT_NAME="pull_request")
    assert [finding["path"] for finding in json.loads(Path(job["json"]).read_bytes())["findings"]] == [
        "shop/pay.py"
    ]
    assert "1 already in the base ref" in job["summary"]


def test_only_new_with_no_base_reports_everything_and_says_so(shop, audit):
    shop.write(LEAK)
    job = audit(INPUT_ONLY_NEW="true", GITHUB_EVENT_NAME="schedule")
    assert job["status"] == "1"
    assert "::notice title=provenance-audit::This event has no base" in job["log"]


@pytest.mark.parametrize(
    ("given", "cause"),
    [
        ({"INPUT_ONLY_NEW": "yes"}, "`only-new` must be true or false"),
        ({"INPUT_FETCH": "yes"}, "`fetch` must be auto, true or false"),
        ({"INPUT_ARGS": "--jobs '1"}, "never closed"),
        ({"INPUT_ARGS": "--version"}, "no report"),
        ({"INPUT_FAIL_ON": "eror"}, "eror"),
    ],
)
def test_an_audit_that_cannot_run_says_why(audit, given, cause):
    job = audit(**given)
    assert job["status"] == "2"
    assert "sarif" not in job
    assert cause in job["log"].partition("::error title=provenance-audit could not run::")[2]
    assert cause in job["summary"]


@pytest.fixture
def no_environment(tmp_path, monkeypatch):
    """The tests' own environment is not the Action's private one, so it is marked as such."""
    site = tmp_path / "provenance-audit-action" / "lib" / "python3.12" / "site-packages"
    site.mkdir(parents=True)
    monkeypatch.delenv("CONDA_PREFIX", raising=False)
    monkeypatch.delenv("VIRTUAL_ENV", raising=False)
    monkeypatch.setattr("sys.prefix", str(site.parents[2]))


def test_auto_fetches_only_without_an_environment_and_only_warns(shop, index, no_environment):
    index.add("shopclient", "1.2", {"shopclient/__init__.py": ""})
    shop.write({"requirements-prod.txt": "absent==1"})
    opened = open_project(project=shop.root, fetch="auto").project
    assert (opened.environment.is_fetched, opened.environment.unread) == (
        True,
        {"absent": "not on the index"},
    )
    assert "cannot fetch absent 1" in opened.warnings[0]
    shop.env.rename(shop.root / ".venv")
    assert open_project(project=shop.root, fetch="auto").project.environment.location == shop.root / ".venv"


def test_the_input_fetch_reaches_the_audit(shop, index, audit):
    assert "cannot fetch shopclient" in audit(INPUT_FETCH="true", INPUT_ENV="")["summary"]
    index.add("shopclient", "1.2", {"shopclient/__init__.py": ""})
    assert "wheels fetched for Python" in audit(INPUT_FETCH="true", INPUT_ENV="")["summary"]


def test_a_warning_becomes_an_annotation(shop, audit):
    shop.write({"data/x.csv": ""})
    assert "::warning title=provenance-audit::data holds no Python source" in audit(INPUT_PATH="data")["log"]


def test_each_job_of_a_matrix_has_its_own_cache_and_category():
    matrices = [
        None,
        {"python": "3.12"},
        {"python": "3.13"},
        {"a": {"b": "x\n" * 200}},
        {"a": {"b": "y\n" * 200}},
    ]
    named = [names({"MATRIX": json.dumps(matrix), "INPUT_PATH": "api"}) for matrix in matrices]
    assert len({each["job"] for each in named}) == len({each["category"] for each in named}) == 5
    assert [each["category"] for each in named[:2]] == [
        "provenance-audit/api",
        "provenance-audit/api/python=3.12",
    ]


@installs
def test_the_shell_steps_install_audit_and_fail_last(release, shop, variables, tmp_path_factory):
    # Files of the project that Python would import, were the current folder on its path.
    namesakes = {
        f"{name}.py": "open('ran', 'w')\n" for name in ("venv", "pip", "tomllib", "provenance_audit")
    }
    shop.write(LEAK | namesakes)
    shop.commit()
    temp = tmp_path_factory.mktemp("runner temp")
    runner = Runner(release, temp, variables | {"PYTHONPATH": str(shop.root)})

    job = runner.run(shop.root, {"env": str(shop.env), "upload-sarif": "true"})

    assert (job.status, job.failed_step) == (1, "Fail if the audit did"), job.log
    assert "::error file=shop/cart.py,line=3," in job.log
    assert "**Failed:** 1 error" in job.summary
    assert job.outputs.pop("findings") == "1"
    assert all("http-in-net" in Path(file).read_text(encoding="utf-8") for file in job.outputs.values())
    assert job.used["github/codeql-action/upload-sarif"]["sarif_file"] == job.outputs["sarif"]
    assert any(Path(job.used["actions/cache/save"]["path"]).iterdir())
    assert "actions/setup-python" not in job.used
    assert (temp / "PATH").read_text() == (temp / "ENV").read_text() == ""
    assert shop.git("status", "--porcelain", "--ignored") == ""


@installs
def test_the_shell_steps_fetch_with_no_inputs_and_no_python(
    release, shop, variables, tmp_path_factory, index
):
    index.add("shopclient", "1.2", {"shopclient/__init__.py": "class Client: ...\n"})
    # pip keeps the job's index, to install the Action. The audit asks the test's.
    variables["UV_DEFAULT_INDEX"] = index.serve()
    python = tmp_path_factory.mktemp("python") / "bin" / "python"
    python.parent.mkdir()
    needed = f'case "$LD_LIBRARY_PATH" in "{python.parents[1]}/lib"*) ;; *) exit 127;; esac'
    python.write_text(f'#!/bin/sh\n{needed}\nexec "{sys.executable}" "$@"\n')
    python.chmod(0o755)

    runner = Runner(release, tmp_path_factory.mktemp("temp"), variables, {"os": "linux"}, python)
    job = runner.run(shop.root, {})

    assert (job.status, job.outputs["findings"]) == (0, "0"), job.log
    assert "wheels fetched for Python" in job.summary
    assert job.used["actions/setup-python"]["update-environment"] == "False"
    assert "github/codeql-action/upload-sarif" not in job.used


@pytest.mark.parametrize(
    "command",
    ["check-jsonschema --builtin-schema vendor.github-actions", "zizmor --offline --persona pedantic"],
)
def test_the_linters_accept_it(command):
    tool, *arguments = command.split()
    subprocess.run([integration_tool(tool), *arguments, "action.yml"], cwd=CHECKOUT, check=True)
