import sys

import pytest

from provenance_audit.errors import AuditError
from provenance_audit.project.environment.choosing import find_environment

SITE = "lib/python3.10/site-packages"


@pytest.fixture(autouse=True)
def no_active_environment(monkeypatch):
    for name in ("VIRTUAL_ENV", "CONDA_PREFIX"):
        monkeypatch.delenv(name, raising=False)


def venv(folder):
    return {
        f"{folder}/pyvenv.cfg": "version = 3.10.4",
        f"{folder}/{SITE}/a.py": "",
        f"{folder}/bin/python": "",
    }


@pytest.mark.parametrize("given", ["e", "e/bin/python", f"e/{SITE}"])
def test_every_way_to_name_an_environment(scratch, given):
    scratch.write(venv("e"))
    environment = find_environment(scratch.root, scratch.root / given, False)
    assert environment.site_packages == (scratch.root / "e" / SITE,)
    assert environment.python_version == (3, 10)


@pytest.mark.parametrize(
    "files",
    [
        {"e/pyvenv.cfg": "version_info = 3.9.1", "e/Lib/site-packages/a.py": ""},
        {"e/conda-meta/python-3.9.18-h1.json": "", "e/Lib/site-packages/a.py": ""},
        {"e/lib/python3.9/site-packages/a.py": ""},
        {"e/a-1.dist-info/METADATA": "", "e/a/b.cpython-39-x86_64-linux-gnu.so": ""},
    ],
)
def test_the_python_version_is_the_environments(scratch, files):
    scratch.write(files)
    assert find_environment(scratch.root, scratch.root / "e", False).python_version == (3, 9)


def test_the_order_of_choice(scratch, monkeypatch):
    scratch.write(venv("active") | venv("conda"))
    monkeypatch.setenv("CONDA_PREFIX", str(scratch.root / "conda"))
    assert find_environment(scratch.root, None, False).description == "conda ($CONDA_PREFIX)"
    monkeypatch.setenv("VIRTUAL_ENV", str(scratch.root / "active"))
    assert find_environment(scratch.root, None, False).description == "active ($VIRTUAL_ENV)"
    scratch.write(venv(".venv"))
    assert find_environment(scratch.root, None, False).description == ".venv (at the project root)"


@pytest.mark.parametrize(
    ("folder", "marker"),
    [
        ("py_env-python3", ".install_state_v2"),
        ("tool", "pipx_metadata.json"),
        ("tool", "uv-receipt.toml"),
        ("archive-v0/x1", "CACHEDIR.TAG"),
        ("provenance-audit-action", "CACHEDIR.TAG"),
    ],
)
def test_the_tools_own_environment_is_skipped(scratch, monkeypatch, folder, marker):
    scratch.write(venv(folder) | {f"{folder}/{marker}": ""})
    monkeypatch.setenv("VIRTUAL_ENV", str(scratch.root / folder))
    monkeypatch.setattr(sys, "prefix", str(scratch.root / folder))
    environment = find_environment(scratch.root, None, False)
    assert environment.search_path == ()
    assert "private" in environment.description


def test_a_venv_is_private_until_it_holds_something_else(scratch, monkeypatch):
    scratch.install("provenance-audit", "1", {}, requires=["click>=8", "pytest; extra == 'test'"])
    scratch.install("click", "8", {})
    monkeypatch.setattr(sys, "prefix", str(scratch.env))
    monkeypatch.syspath_prepend(scratch.site_packages)
    assert "private" in find_environment(scratch.root, None, False).description
    scratch.install("pytest", "8", {})
    assert "running interpreter" in find_environment(scratch.root, None, False).description


def test_pth_files_and_finders_are_read_and_not_run(scratch):
    scratch.write({"one/a.py": "", "two/b/__init__.py": "", "base/c.py": ""})
    root = scratch.root
    files = {
        "a.pth": f"# note\n{root / 'one'}\n{root / 'absent'}\nimport os; open({str(root / 'ran')!r}, 'w')\n",
        "b.pth": "import __editable___b_1_finder; __editable___b_1_finder.install()",
        "__editable___b_1_finder.py": f"MAPPING: dict[str, str] = {{'b': {str(root / 'two/b')!r}}}",
        "c.pth": f"import site; site.addsitedir({str(root / 'base')!r})",
    }
    scratch.install("hooks", "1", files)
    environment = find_environment(root, scratch.env, False)
    assert environment.search_path == (scratch.site_packages, root / "base", root / "one")
    assert environment.mapped_modules == {"b": root / "two/b"}
    assert not (root / "ran").exists()


def test_system_site_packages_come_last(scratch):
    config = f"home = {scratch.root / 'base/bin'}\ninclude-system-site-packages = true\nversion = 3.10.1"
    other_version = "base/lib/python3.12/site-packages/a.py"
    scratch.write(venv("e") | {"e/pyvenv.cfg": config, f"base/{SITE}/a.py": "", other_version: ""})
    sites = find_environment(scratch.root, scratch.root / "e", False).site_packages
    assert sites == (scratch.root / "e" / SITE, scratch.root / "base" / SITE)


@pytest.mark.parametrize("given", ["absent", "shop", "shop/a.py"])
def test_what_is_no_environment_is_refused(scratch, given):
    scratch.write({"shop/a.py": ""})
    with pytest.raises(AuditError, match="--env"):
        find_environment(scratch.root, scratch.root / given, False)


@pytest.mark.parametrize(
    ("name", "text", "minor"),
    [
        (".python-version", "# was 3.8\npypy3.10\n", 10),
        (".tool-versions", "nodejs 3.1\npython 3.9.18\n", 9),
        ("runtime.txt", "python-3.10.14", 10),
        ("Pipfile", '[requires]\npython_version = "3.9"', 9),
        ("environment.yml", "dependencies:\n  - python=3.10\n", 10),
        ("requirements.txt", "# This file is autogenerated by pip-compile with Python 3.9\n", 9),
        ("pyproject.toml", '[project]\nrequires-python = ">=3.40,<4"', 40),
        ("pyproject.toml", '[project]\nrequires-python = ">=3.7, <3.10"', 9),
        ("pyproject.toml", '[project]\nrequires-python = "~=3.9.2"', 9),
        ("pyproject.toml", '[tool.poetry.dependencies]\npython = "~3.8 || ~3.9"', 9),
    ],
)
def test_with_no_environment_the_project_states_its_python(tmp_path, name, text, minor):
    (tmp_path / name).write_text(text)
    assert find_environment(tmp_path, no_env=True).python_version == (3, minor)
