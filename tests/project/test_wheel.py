"""What each build backend's configuration ships."""

import pytest

from provenance_audit.project import discover, find_environment, load_settings

FILES = {"a": "acme/core.py", "b": "acme/admin/run.py", "c": "plug/run.py", "d": "make.py"}
PROJECT = '[project]\nname = "shop"\n[build-system]\n'
HATCH = "[tool.hatch.build.targets.wheel]\n"


@pytest.mark.parametrize(
    ("configuration", "shipped"),
    [
        ("", "abcd"),
        (HATCH + 'only-include = ["acme"]', "ab"),
        (HATCH + 'packages = ["/acme/"]', "ab"),
        (HATCH + 'include = ["/acme/**/*.py"]\nexclude = ["admin"]', "a"),
        (HATCH + 'packages = ["acme"]\nforce-include = { plug = "acme/plug" }', "abc"),
        (HATCH + 'packages = ["acme"]\n[tool.hatch.build]\npackages = ["plug"]', "ab"),
        ('[tool.hatch.build.targets.sdist]\nonly-include = ["acme"]', "abcd"),
        ('[tool.hatch.build.hooks.custom]\npath = "make.py"', "abc"),
        ('[tool.poetry]\npackages = [{ include = "acme" }, { include = "plug", format = "sdist" }]', "ab"),
        (
            '[tool.poetry]\npackages = [{include = "acme"}]\ninclude = [{ path = "plug", format = "wheel" }]',
            "abc",
        ),
        ('[tool.poetry]\nexclude = ["acme/admin"]\nbuild.script = "make.py"', "ac"),
        ('[tool.pdm.build]\nincludes = ["acme/"]\nexcludes = ["**/admin"]', "a"),
        ('[tool.flit.module]\nname = "acme"', "ab"),
        ('[tool.uv.build-backend]\nmodule-name = "acme"\nmodule-root = ""', "ab"),
        ('[tool.setuptools.packages.find]\nwhere = ["."]\ninclude = ["acme*"]', "ab"),
        ('[tool.setuptools.packages.find]\nexclude = ["plug*", "*.admin"]', "ad"),
        ('backend-path = ["plug"]', "abd"),
    ],
)
def test_pyproject(scratch, configuration, shipped):
    assert_shipped(scratch, {"pyproject.toml": PROJECT + configuration}, shipped)


@pytest.mark.parametrize(
    ("name", "text", "shipped"),
    [
        ("hatch.toml", '[build.targets.wheel]\npackages = ["acme"]', "ab"),
        ("setup.py", 'setup(packages=["acme", "acme.admin"], py_modules=["make"])', "abd"),
        ("setup.py", 'setup(packages=["acme"] + more)', "abcd"),
        ("setup.py", 'setup(packages=setuptools.find_packages(exclude=("plug", "plug.*")))', "abd"),
        ("setup.cfg", "[options]\npackages = find:\n[options.packages.find]\ninclude =\n  acme*", "ab"),
    ],
)
def test_the_other_build_files(scratch, name, text, shipped):
    assert_shipped(scratch, {"pyproject.toml": PROJECT, name: text}, shipped)


def assert_shipped(scratch, files, shipped):
    scratch.write({**files, **dict.fromkeys(FILES.values(), "")})
    project = discover(scratch.root, load_settings(scratch.root), find_environment(scratch.root, scratch.env))
    assert {file.path for file in project.files if file.is_shipped} == {FILES[key] for key in shipped}
