import os
import tomllib

import pytest

from provenance_audit.cli.commands import COMMANDS, ONCE_PATHS

PROJECT = '[project]\nname = "shop"\ndependencies = ["web"]\n'


@pytest.fixture(autouse=True)
def libraries(scratch):
    scratch.install("web", "1.0", {"web.py": ""}, requires=["PyYAML"])
    scratch.install("PyYAML", "6.0.2", {"yaml/__init__.py": ""})
    scratch.install("pytest", "8.3.0", {"pytest/__init__.py": ""})
    scratch.install("frames", "2.0", {"frames.py": ""})
    scratch.write({"shop/__init__.py": "import web"})


def fixed(scratch, files):
    """The files that `fix` changes. After it, the audit passes and there is nothing more to fix."""
    scratch.write(files)
    old = contents(scratch)
    assert scratch.run("fix").status == 0
    new = contents(scratch)
    assert scratch.run().status == 0
    assert "Nothing to declare" in scratch.run("fix").stderr
    return {path: data.decode() for path, data in new.items() if old.get(path) != data}


def contents(scratch):
    files = (path for path in scratch.root.rglob("*") if path.is_file())
    return {path.relative_to(scratch.root).as_posix(): path.read_bytes() for path in files}


def test_each_import_goes_to_the_list_for_its_code(scratch):
    pyproject = f"""{PROJECT}optional-dependencies.tables = ["frames"]
        [dependency-groups]
        dev = []
        test = []
        [build-system]
        requires = []
        """
    scratch.install("numbers-lib", "3", {"fastnum.py": ""})
    sources = {
        "shop/a.py": "import yaml",
        "shop/tables.py": "import frames, fastnum, yaml",
        "tests/test_a.py": "import pytest, yaml",
        "scripts/release.py": "import frames, pytest",
        "setup.py": "import yaml",
    }
    document = tomllib.loads(fixed(scratch, {"pyproject.toml": pyproject, **sources})["pyproject.toml"])
    assert document["project"]["dependencies"] == ["web", "pyyaml>=6.0.2"]
    assert document["project"]["optional-dependencies"] == {"tables": ["frames", "numbers-lib>=3"]}
    assert document["dependency-groups"] == {"dev": ["pytest>=8.3.0"], "test": ["pytest>=8.3.0"]}
    assert document["build-system"]["requires"] == ["pyyaml>=6.0.2"]


@pytest.mark.parametrize(
    ("files", "changed"),
    [
        (
            {"requirements.txt": "web\n"},
            {
                "requirements.txt": "web\npyyaml>=6.0.2\n",
                "requirements-dev.txt": "-r requirements.txt\npytest>=8.3.0\n",
            },
        ),
        (
            {
                "requirements.txt": "-r requirements/base.txt\n",
                "requirements/base.txt": "web==1.0\n",
                "requirements/local.txt": "-r base.txt\n",
                "docs/requirements.txt": "frames\n",
            },
            {
                "requirements/base.txt": "web==1.0\npyyaml==6.0.2\n",
                "requirements/local.txt": "-r base.txt\npytest>=8.3.0\n",
            },
        ),
        (
            {"requirements.in": "web\n", "requirements.txt": "web==1.0\n", "tests/requirements.txt": ""},
            {"requirements.in": "web\npyyaml>=6.0.2\n", "tests/requirements.txt": "pytest>=8.3.0\n"},
        ),
        (
            {"Pipfile": '[packages]\nweb = "*"\n'},
            {"Pipfile": '[packages]\nweb = "*"\npyyaml = ">=6.0.2"\n\n[dev-packages]\npytest = ">=8.3.0"\n'},
        ),
        (
            {"pyproject.toml": '[tool.poetry.dependencies]\nweb = "^1"\n'},
            {
                "pyproject.toml": '[tool.poetry.dependencies]\nweb = "^1"\npyyaml = "^6.0.2"\n\n'
                '[tool.poetry.group.dev.dependencies]\npytest = ">=8.3.0"\n'
            },
        ),
        (
            {"setup.py": "setup(install_requires=['web'], extras_require={'test': []})"},
            {
                "setup.py": "setup(install_requires=['web', 'pyyaml>=6.0.2'], "
                "extras_require={'test': [\"pytest>=8.3.0\"]})"
            },
        ),
        (
            {"environment.yml": "dependencies:\n- web=1.0\n"},
            {"environment.yml": "dependencies:\n- web=1.0\n- pytest=8.3.0\n- pyyaml=6.0.2\n"},
        ),
    ],
)
def test_each_kind_of_project(scratch, files, changed):
    assert (
        fixed(scratch, {**files, "shop/a.py": "import yaml", "tests/test_a.py": "import pytest"}) == changed
    )


def test_a_member_a_service_and_a_script_have_lists_of_their_own(scratch):
    changed = fixed(
        scratch,
        {
            "pyproject.toml": f'{PROJECT}[tool.uv.workspace]\nmembers = ["net"]\n',
            "net/pyproject.toml": '[project]\nname = "net"\ndependencies = []\n',
            "net/net/__init__.py": "import shop, yaml",
            "mail/requirements.txt": "",
            "mail/main.py": "import frames",
            "report.py": "# /// script\n# dependencies = []\n# ///\nimport yaml\n",
        },
    )
    member = tomllib.loads(changed.pop("net/pyproject.toml"))
    assert member["project"]["dependencies"] == ["pyyaml>=6.0.2", "shop"]
    assert member["tool"]["uv"]["sources"] == {"shop": {"workspace": True}}
    assert changed == {
        "mail/requirements.txt": "frames>=2.0\n",
        "report.py": '# /// script\n# dependencies = ["pyyaml>=6.0.2"]\n# ///\nimport yaml\n',
    }


@pytest.mark.parametrize(
    ("declared", "added"), [("frames>=1", "frames>=2.0"), ("frames~=1.5", "frames>=1.5")]
)
def test_a_development_dependency_of_shipped_code_is_added_for_run_time(scratch, declared, added):
    files = {"requirements.txt": "web\n", "requirements-dev.txt": declared, "shop/a.py": "import frames"}
    assert fixed(scratch, files) == {"requirements.txt": f"web\n{added}\n"}


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "cp1252"])
def test_the_encoding_the_line_ends_and_the_mode_are_kept(scratch, encoding):
    text = "# café\r\nframes\nweb\r\n"
    scratch.write({"requirements.txt": text.encode(encoding), "shop/a.py": "import yaml"})
    path = scratch.root / "requirements.txt"
    path.chmod(0o640)
    mode = path.stat().st_mode
    scratch.run("fix")
    assert path.read_bytes() == text.replace("web", "pyyaml>=6.0.2\r\nweb").encode(encoding)
    assert path.stat().st_mode == mode


def test_a_dry_run_prints_a_diff_that_applies(scratch):
    scratch.write(
        {"requirements.txt": b"\tweb\r\nframes", "shop/a.py": "import yaml", "test_a.py": "import pytest"}
    )
    old = contents(scratch)
    (scratch.root.parent / "fix.diff").write_bytes(scratch.run("fix", "--dry-run").stdout.encode())
    assert contents(scratch) == old
    scratch.git("apply", "--whitespace=nowarn", "../fix.diff")
    assert scratch.run().status == 0


@pytest.mark.parametrize(
    ("files", "said"),
    [
        ({"shop/a.py": "import nowhere"}, "its distribution is not known"),
        ({"shop/a.py": "import private"}, "comes from a path or a URL"),
        ({"shop/a.py": "import pytest", "requirements-dev.txt": "pytest"}, "a tool for development"),
        ({"requirements.txt": "web==1.0 --hash=sha256:00"}, "add pyyaml to requirements.txt by hand"),
        ({"requirements.txt": "web\n-r ${MORE}"}, "could not be read"),
        ({"shop/a.py": "import yaml  # provenance: ignore[undeclared-dependency]"}, "Nothing to declare"),
    ],
)
def test_what_is_left_is_said(scratch, files, said):
    scratch.install("private", "1", {"private.py": "", "private-1.dist-info/direct_url.json": "{}"})
    scratch.write({"requirements.txt": "web", "shop/a.py": "import yaml", **files})
    old, outcome = contents(scratch), scratch.run("fix")
    assert (outcome.status, contents(scratch)) == (0, old)
    assert said in outcome.stderr


@pytest.mark.skipif(os.name == "nt", reason="links need privileges on Windows")
def test_a_file_outside_the_project_is_not_written(scratch):
    scratch.write({"../outside.txt": "web", "shop/a.py": "import yaml"})
    (scratch.root / "requirements.txt").symlink_to("../outside.txt")
    assert "outside the project" in scratch.run("fix").stderr
    assert (scratch.root / "requirements.txt").read_text() == "web"


def test_a_broken_list_stops_the_command(scratch):
    scratch.write({"pyproject.toml": PROJECT, "Pipfile": "[packages", "shop/a.py": "import yaml"})
    outcome = scratch.run("fix")
    assert outcome.status == 2
    assert "Pipfile:1: invalid TOML" in outcome.stderr


def test_a_failed_write_changes_no_file(scratch, monkeypatch):
    scratch.write({"requirements.txt": "web", "shop/a.py": "import yaml", "test_a.py": "import pytest"})
    old, replace = contents(scratch), os.replace

    def fail_on_the_second(source, destination):
        if str(destination).endswith("requirements.txt"):
            raise OSError(28, "No space left on device")
        replace(source, destination)

    monkeypatch.setattr(os, "replace", fail_on_the_second)
    assert (scratch.run("fix").status, contents(scratch)) == (2, old)


@pytest.mark.parametrize(
    ("files", "command"),
    [
        ({"pyproject.toml": PROJECT, "uv.lock": "version = 1"}, "uv lock"),
        ({"pyproject.toml": PROJECT, "poetry.lock": ""}, "poetry lock"),
        ({"Pipfile": '[packages]\nweb = "*"', "Pipfile.lock": "{}"}, "pipenv lock"),
        (
            {"requirements.in": "web", "requirements.txt": ""},
            "pip-compile requirements.in",
        ),
        (
            {
                "pyproject.toml": PROJECT,
                "requirements.txt": "# uv pip compile pyproject.toml --universal -o requirements.txt",
            },
            "uv pip compile pyproject.toml --universal -o requirements.txt",
        ),
        (
            {"requirements.in": "web", "requirements.txt": "#  pip-compile requirements.in && echo more"},
            "see the command at the top of requirements.txt",
        ),
    ],
)
def test_the_lock_command_is_named(scratch, files, command):
    scratch.write({**files, "shop/a.py": "import yaml"})
    assert scratch.run("fix").stderr.endswith(f"Update the lock file: {command}\n")


@pytest.mark.parametrize("arguments", [(), ("--no-env",)])
def test_the_bound_admits_the_locked_version(scratch, arguments):
    compiled = "web==1.0\n  # via -r requirements.in\npyyaml==6.0.1\n  # via web\n"
    scratch.write({"requirements.in": "web\n", "requirements.txt": compiled, "shop/a.py": "import yaml"})
    scratch.run("fix", *arguments)
    assert (scratch.root / "requirements.in").read_text() == "web\npyyaml>=6.0.1\n"


def test_with_no_environment_a_well_known_name_is_declared(scratch):
    scratch.write({"requirements.txt": "web\n", "shop/a.py": "import yaml"})
    scratch.run("fix", "--no-env")
    assert (scratch.root / "requirements.txt").read_text() == "web\npyyaml\n"


@pytest.mark.parametrize("name", [name for name in ONCE_PATHS if name in COMMANDS])
def test_a_folder_with_the_name_of_a_new_command_is_still_audited(scratch, name):
    scratch.write({"pyproject.toml": PROJECT, f"{name}/a.py": "import yaml"})
    outcome = scratch.run(name, "--format", "json")
    assert [finding["path"] for finding in outcome.json["findings"]] == [f"{name}/a.py"]
    assert f"provenance-audit --command {name}" in outcome.stderr


def test_the_command_is_still_within_reach_beside_such_a_folder(scratch):
    scratch.write({"pyproject.toml": PROJECT, "fix/a.py": "import yaml"})
    assert "+dependencies" in scratch.run("fix", "--dry-run").stdout
    assert "--dry-run" in scratch.run("fix", "--help").stdout
    assert scratch.run("--command", "fix").status == scratch.run("fix").status == 0
    assert scratch.run("--command", "fxi").status == 2
