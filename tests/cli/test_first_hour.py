"""Each report ends with the command to run next, and following them leads to a check that passes."""

import shlex

import pytest

MANIFEST = '[project]\nname = "shop"\nversion = "1"\ndependencies = [{}]\n'
RULE = '[[rules]]\nname = "http"\nforbid = ["httpx"]\noutside = ["shop.gateway"]\n'


@pytest.fixture
def project(scratch):
    scratch.install("httpx", "0.28.1", {"httpx/__init__.py": "class HTTPError(Exception): ...\n"})
    scratch.write({"pyproject.toml": MANIFEST.format('"httpx"'), "shop/gateway.py": "import httpx\n"})
    return scratch


def advice(outcome):
    """The arguments of the command that the report ends with."""
    last = outcome.stdout.splitlines()[-1]
    return shlex.split(last.partition(": provenance-audit ")[2]) if last.startswith("Next") else []


def test_what_is_not_declared_comes_first(project):
    project.write({"pyproject.toml": MANIFEST.format("")})
    command = advice(project.run())
    assert command[0] == "fix"
    assert project.run(*command).status == 0
    assert (project.run().status, advice(project.run())[0]) == (0, "init")


def test_fix_is_not_suggested_for_what_it_would_leave(project):
    project.write({"shop/cart.py": "import nobody_knows_this\n"})
    assert (project.run().status, advice(project.run())[0]) == (1, "init")


def test_a_policy_that_was_made_from_fetched_libraries_goes_on_fetching(project, index):
    index.add("httpx", "0.28.1", {"httpx/__init__.py": ""})
    assert project.run("init", "--fetch").status == 0
    assert "\nfetch = true\n" in (project.root / "provenance-audit.toml").read_text()


def test_a_project_with_no_policy_is_led_to_one(project):
    command = advice(project.run("--no-env"))
    assert command == ["init", "--no-env"]
    assert project.run(*command).status == 0
    assert project.run().stdout.endswith("Passed: no findings.\n")


def test_many_violations_lead_to_a_baseline_but_new_ones_never_do(project):
    project.write({"provenance-audit.toml": RULE, **{f"shop/old{n}.py": "import httpx\n" for n in range(10)}})
    assert project.run(*advice(project.run())).status == 0
    assert project.run().status == 0
    project.write({f"shop/new{n}.py": "import httpx\n" for n in range(10)})
    assert (project.run().status, advice(project.run())) == (1, [])


def test_the_command_reads_the_same_policy(project):
    project.write({"my rules.toml": RULE, **{f"shop/old{n}.py": "import httpx\n" for n in range(10)}})
    outcome = project.run("--no-env", "--config", "my rules.toml")
    assert advice(outcome) == ["baseline", "--config", "my rules.toml", "--no-env"]


def test_verbose_shows_each_place_in_full(project):
    project.write({"provenance-audit.toml": RULE, **{f"shop/old{n}.py": "import httpx\n" for n in range(20)}})
    assert project.run().stdout.count("error[http]") == 1
    assert project.run("--verbose").stdout.count("error[http]") == 20
    assert project.run("--quiet", "--verbose").stdout.count("error[http]") == 20
    assert project.run("--format", "concise").stdout.count("\n") == 20
