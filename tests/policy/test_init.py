"""`init --all`, and what holds for both forms of `init`."""

import tomllib

import pytest

POLICY = "provenance-audit.toml"
HTTPX = "class Client:\n    def get(self, url) -> None: ...\n"


@pytest.fixture
def project(scratch):
    scratch.install("httpx", "0.28.1", {"httpx/__init__.py": f"{HTTPX}\nclass HTTPError(Exception): ...\n"})
    scratch.write(
        {
            "pyproject.toml": '[project]\nname = "shop"\ndependencies = ["httpx"]\n',
            "shop/__init__.py": "",
            "shop/net.py": "import httpx, json\nclient = httpx.Client()\n",
            "shop/cart.py": "from shop import net\nnet.client.get('/')\n",
            "tests/test_net.py": "import httpx\n",
        }
    )
    return scratch


def written(project):
    assert project.run("init", "--all").status == 0
    return tomllib.loads((project.root / POLICY).read_text(encoding="utf-8"))


def test_each_library_is_held_to_where_it_is_used(project):
    rule = {"name": "confine-httpx", "forbid": ["httpx"], "outside": ["shop.cart", "shop.net", "tests/**"]}
    assert written(project)["rules"] == [rule]
    assert project.findings() == []
    project.write({"shop/new.py": "import httpx\n", "tests/test_new.py": "import httpx\n"})
    assert project.findings() == [("confine-httpx", "shop/new.py", 1)]


def test_a_distribution_with_two_modules_gets_one_rule(project):
    project.install("attrs", "25.1", {"attrs/__init__.py": "", "attr/__init__.py": ""})
    project.write({"shop/old.py": "import attr\n", "shop/new.py": "import attrs\n"})
    first, second = written(project)["rules"]
    assert (first["forbid"], first["outside"], second["forbid"]) == (
        ["attrs"],
        ["shop.new", "shop.old"],
        ["httpx"],
    )


@pytest.mark.parametrize("flags", [(), ("--all",)], ids=["few", "all"])
@pytest.mark.parametrize(
    "files",
    [
        {"shop/__init__.py": "import httpx\n"},
        {"my tool [old].py": "import httpx\n", "bin/sync": "#!/usr/bin/env python\nimport httpx\n"},
        {f"shop/jobs/job{number}.py": "import httpx\n" for number in range(30)},
        {"shop/bad.py": "import absent\ndef broken(:\n"},
        {"été/café.py": "import httpx\n"},
    ],
    ids=["package", "odd-names", "many", "errors", "accents"],
)
def test_it_passes_as_written(project, files, flags):
    project.write(files)
    assert project.run("init", *flags).status == 0
    outcome = project.run("--fail-on", "warning")
    assert (outcome.status, outcome.stderr) == (0, ""), outcome.stdout


@pytest.mark.parametrize(
    ("name", "text"), [(POLICY, "# mine\n"), ("pyproject.toml", "[tool.provenance-audit]\n")]
)
def test_it_overwrites_nothing(project, name, text):
    project.write({name: text})
    assert project.run("init").status == 2
    assert (project.root / name).read_text() == text
    assert (project.root / POLICY).exists() == (name == POLICY)
