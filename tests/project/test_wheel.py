"""What each build backend's configuration ships."""

import pytest

from provenance_audit.project import discover, find_environment, load_settings

FILES = {"a": "acme/core.py", "b": "acme/admin/run.py", "c": "plug/run.py", "d": "make.py"}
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
def test_shipped_files(scratch, configuration, shipped):
    pyproject = f'[project]\nname = "shop"\n[build-system]\n{configuration}'
    scratch.write({"pyproject.toml": pyproject, **dict.fromkeys(FILES.values(), "")})
    project = discover(scratch.root, load_settings(scratch.root), find_environment(scratch.root, scratch.env))
    assert {file.path for file in project.files if file.is_shipped} == {FILES[key] for key in shipped}
