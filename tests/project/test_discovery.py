import os

import pytest

from provenance_audit.errors import AuditError
from provenance_audit.project.discovery import discover
from provenance_audit.project.settings.loading import Settings
from provenance_audit.project.structure import Environment

PROJECT = '[project]\nname = "{}"\n'
needs_links = pytest.mark.skipif(os.name == "nt", reason="links need privileges on Windows")


def found(scratch, files, named=(), **settings):
    scratch.write(files if isinstance(files, dict) else dict.fromkeys(files, ""))
    named = [scratch.root / path for path in named]
    return discover(scratch.root, Settings(**settings), Environment("none", (3, 12)), named)


def paths(project):
    return [file.path for file in project.files]


@pytest.mark.parametrize(
    ("others", "path", "module"),
    [
        ({"shop/__init__.py": ""}, "shop/jobs/nightly.py", "shop.jobs.nightly"),
        ({}, "shop/domain/__init__.py", "shop.domain"),
        ({}, "src/shop/__init__.py", "shop"),
        ({}, "src/acme/billing/__init__.py", "acme.billing"),
        ({"src/__init__.py": "", "src/b.py": "from src.a import x"}, "src/a.py", "src.a"),
        ({"src/__init__.py": "", "src/shop/b.py": "from shop.a import x"}, "src/shop/a.py", "shop.a"),
        ({"acme/billing/a.py": "from acme.billing import b"}, "acme/billing/__init__.py", "acme.billing"),
        ({"server/shop/a.py": "from shop.b import c"}, "server/shop/__init__.py", "shop"),
        ({"acme/redis/a.py": "import redis"}, "acme/redis/__init__.py", "acme.redis"),
        ({"site/manage.py": ""}, "site/orders/models.py", "orders.models"),
        ({"pyproject.toml": '[tool.setuptools.packages.find]\nwhere = ["code"]'}, "code/a/b.py", "a.b"),
        ({"pyproject.toml": '[tool.poetry]\npackages = [{include = "a", from = "x"}]'}, "x/a/b.py", "a.b"),
        ({"setup.py": 'setup(package_dir={"": "code"})'}, "code/a.py", "a"),
        ({"setup.cfg": "[options]\npackage_dir =\n    =code"}, "code/a.py", "a"),
        ({"libs/net/pyproject.toml": PROJECT.format("net")}, "libs/net/src/net/tcp.py", "net.tcp"),
        ({"libs/net/pyproject.toml": PROJECT.format("net")}, "libs/net/net/tcp.py", "net.tcp"),
        ({"shop/net/pyproject.toml": "[tool.ruff]"}, "shop/net/tcp.py", "shop.net.tcp"),
        ({}, "my-service/app/main.py", "app.main"),
        ({}, "scripts/report.py", "scripts.report"),
        ({}, "study.ipynb", "study"),
        ({}, "cafe\u0301/menu.py", "caf\u00e9.menu"),
    ],
)
def test_module_names(scratch, others, path, module):
    project = found(scratch, others | {path: ""})
    assert {file.path: file.module for file in project.files}[path] == module


def test_a_root_that_is_a_package_keeps_its_name(scratch):
    assert [file.module for file in found(scratch, ["__init__.py", "a.py"]).files] == ["project", "project.a"]


def test_members_share_their_packages_but_examples_do_not(scratch):
    files = {f"{folder}/pyproject.toml": PROJECT.format("net") for folder in ("libs/net", "examples/demo")}
    project = found(scratch, files | {"libs/net/src/net/a.py": "", "examples/demo/httpx/__init__.py": ""})
    assert project.import_roots == ("", "libs/net/src")
    assert [file.member for file in project.files] == ["examples/demo", "libs/net"]


@pytest.mark.parametrize(
    ("path", "role"),
    [
        *(
            (path, "test")
            for path in ("tests/helpers.py", "shop/tests/a.py", "shop/test_a.py", "conftest.py")
        ),
        *((path, "test") for path in ("shop/tests.py", "testing/a.py", "integration_tests/a.py")),
        *((path, "tool") for path in ("docs/conf.py", "examples/a/b.py", "benchmarks/a.py", "a.ipynb")),
        *((path, "tool") for path in ("setup.py", "noxfile.py", "scripts/release.py", ".github/a.py")),
        *((path, "shipped") for path in ("shop/testing.py", "shop/test/client.py", "shop/setup.py")),
        *((path, "shipped") for path in ("shop/docs/a.py", "shop/scripts/a.py", "tools/__init__.py", "a.py")),
    ],
)
def test_roles(scratch, path, role):
    file = next(file for file in found(scratch, ["shop/__init__.py", path]).files if file.path == path)
    assert (file.is_test, file.is_shipped) == (role == "test", role == "shipped")


def test_the_policy_changes_what_is_shipped(scratch):
    project = found(scratch, ["admin/a.py", "scripts/a.py"], not_shipped=("admin/", "!scripts/"))
    assert [file.is_shipped for file in project.files] == [False, True]


def test_what_counts_as_a_source(scratch):
    sources = {"a.ipynb": "", "bin/sync": "#!/usr/bin/env python3\n", "build/steps.py": "", "venv/a.py": ""}
    sources["bin/tool"] = "#!/usr/bin/env -S uv run --script\n"
    others = ["a.pyi", "._a.py", "LICENSE", "build/lib/a.py", "node_modules/a.py", "e/pyvenv.cfg", "e/a.py"]
    project = found(scratch, sources | dict.fromkeys(others, "") | {"bin/start": "#!/bin/sh\npython a.py"})
    assert paths(project) == sorted(sources)
    assert project.support_files == ("a.pyi", "bin/start")


def test_a_tracked_file_is_audited_though_ignored(scratch):
    scratch.write({"gen/deep/kept.py": "", "old/a.py": ""})
    scratch.commit()
    project = found(scratch, {".gitignore": "gen/\n", "gen/deep/new.py": ""}, exclude=("old/",))
    assert paths(project) == ["gen/deep/kept.py"]


def test_settings_for_git_in_the_environment_reach_it(scratch, monkeypatch):
    scratch.write({"a.py": "", "b.py": ""})
    scratch.commit()
    # A container passes safe.directory this way. A setting that git refuses shows that it arrived.
    monkeypatch.setenv("GIT_CONFIG_COUNT", "many")
    [warning] = found(scratch, {".gitignore": "b.py"}).warnings
    assert "GIT_CONFIG_COUNT" in warning


def test_gitignore_above_the_root_counts_unless_it_ignores_the_root(scratch):
    scratch.write({"../.git/HEAD": "", "../.gitignore": "project/gen/"})
    assert paths(found(scratch, ["a.py", "gen/a.py"])) == ["a.py"]
    scratch.write({"../.gitignore": "*"})
    assert paths(found(scratch, [])) == ["a.py", "gen/a.py"]


def test_a_failure_of_git_is_said(scratch):
    project = found(scratch, {".git/HEAD": "", ".gitignore": "b.py", "a.py": "", "b.py": ""})
    assert ["git ls-files failed" in warning for warning in project.warnings] == [True]


def test_a_named_path_that_is_not_audited_gets_a_warning(scratch):
    project = found(scratch, ["a.py", "gen/a.py", "a.md"], ["a.py", "gen/a.py", "a.md"], exclude=("gen",))
    assert [warning.split()[0] for warning in project.warnings] == ["gen/a.py", "a.md"]


def test_no_python_file_is_an_error(scratch):
    with pytest.raises(AuditError, match="no Python file that is not excluded"):
        found(scratch, ["a.py"], exclude=("*.py",))


@needs_links
def test_links(scratch):
    scratch.write({"shop/a.py": "", "../common/b.py": ""})
    links = {"shop/up": "..", "again": "shop", "loop": "loop", "gone.py": "absent", "lib": "../common"}
    for name, target in links.items():
        (scratch.root / name).symlink_to(target)
    project = found(scratch, [])
    assert paths(project) == ["lib/b.py", "shop/a.py"]
    assert [path for path, _ in project.unreadable] == ["gone.py"]


def test_an_unreadable_folder_is_reported(scratch, monkeypatch):
    scandir = os.scandir

    def refusing(path):
        if "locked" in str(path):
            raise PermissionError(13, "Permission denied")
        return scandir(path)

    monkeypatch.setattr(os, "scandir", refusing)
    project = found(scratch, ["a.py", "locked/a.py"])
    assert project.unreadable == (("locked", "the folder cannot be read: permission denied"),)
