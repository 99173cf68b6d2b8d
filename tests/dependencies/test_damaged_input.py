"""Whatever the files hold, the audit gives findings or a clear error. FUZZ_ROUNDS runs it for longer."""

import os
import random
import re
import textwrap

import pytest
from declaration_samples import FORMATS

from provenance_audit.dependencies.joining import join
from provenance_audit.errors import AuditError
from provenance_audit.facts import FileFacts, Import
from provenance_audit.locations import Span
from provenance_audit.policy.checks.registry import all_checks
from provenance_audit.policy.joined_audit import Audit
from provenance_audit.project.discovery import discover
from provenance_audit.project.environment.choosing import find_environment
from provenance_audit.project.settings.loading import load_settings

ROUNDS = int(os.environ.get("FUZZ_ROUNDS", "20"))
SITE = "../env/lib/python3.12/site-packages"
SAMPLES = {title: files for title, (files, _) in FORMATS.items()} | {
    "policy": {
        "provenance-audit.toml": 'exclude = ["gen/"]\nsource-roots = ["."]\nnot-shipped = ["!a"]\n'
        '[[rules]]\nname = "a"\nforbid = ["b"]\nlevel = "note"\n[ignore]\nmissing-api = ["a"]\n',
        ".gitignore": "*.log\n!/a/**/[b-c].py\n",
    },
    "layout": {
        "pyproject.toml": '[build-system]\n[tool.poetry]\npackages = [{include = "a", from = "x"}]\n'
        '[tool.setuptools]\npackage-dir = {"" = "x"}\n[tool.pytest]\npythonpath = ["x"]\n',
        "tox.ini": "[pytest]\npythonpath = x\n",
    },
    "wheel": {
        "pyproject.toml": '[build-system]\nbackend-path = ["x"]\n[tool.hatch.build]\nexclude = ["a"]\n'
        'sources = { x = "" }\nforce-include = { "x/a" = "b" }\nonly-include = ["/x"]\n'
        '[tool.poetry]\ninclude = [{ path = "x", format = ["wheel"] }]\nbuild = "b.py"\n'
        '[tool.setuptools.packages.find]\nexclude = ["*.a"]\n'
    },
    "other build files": {
        "hatch.toml": '[build]\npackages = ["x/a"]\n',
        "setup.py": 'setup(packages=find_packages(exclude=["x.*"]), py_modules=["main"])',
        "setup.cfg": "[options]\npackages = find:\n[options.packages.find]\nexclude = x\n",
    },
    "settings": {
        "settings.py": 'A = ["a.b"]\nINSTALLED_APPS = [*A] + ["z"]\nCACHES = {"c": {"BACKEND": "y.Z"}}\n',
        "requirements.txt": "b",
    },
    "advisories": {
        "audit.json": '{"dependencies": [{"name": "a", "version": "1", "vulns": [{"id": "X", '
        '"fix_versions": ["2"], "aliases": []}]}, {"name": "-e .", "skip_reason": "c"}]}'
    },
    "metadata": {
        "requirements.txt": "a[x]\nb",
        f"{SITE}/a-1.dist-info/METADATA": "Name: a\nLicense: MIT\n"
        "Requires-Dist: b; os_name > 'a' or extra == 'x'\n",
        f"{SITE}/a-1.dist-info/RECORD": "a/__init__.py,,\na.pth,,\n../../../bin/a,,\n",
        f"{SITE}/a-1.dist-info/entry_points.txt": "[x.plugins]\na = a:b\n",
        f"{SITE}/a.pth": "import site; site.addsitedir('x')\n../x\n",
        f"{SITE}/b.egg-info/PKG-INFO": "Name: b\nVersion: 1\n",
        f"{SITE}/b.egg-info/requires.txt": "a\n[x:python_version<'3']\nc\n",
        "../env/pyvenv.cfg": "home = /absent\ninclude-system-site-packages = true\nversion = 3.12.0\n",
    },
}
PIECES = [
    *"\n\t\0\f\\\"'[]{}(),;:=#@*!/.-$%&~ é\u2028\ufeff",
    *(
        "[]",
        "{}",
        "1",
        "true",
        '""',
        '"\\u0000"',
        '"\\ud800"',
        "[[1]]",
        '{a = "b"}',
        "null",
        "../",
        "-r ",
        "-e ",
    ),
    *("file:", "x" * 300, "9" * 5000, "[" * 2000),
]


def damaged(text, generator):
    tokens = re.findall(r'"[^"\n]*"|\[[^][\n]*\]|\w+|.|\n' if generator.random() < 0.5 else r"\w+|.|\n", text)
    for _ in range(generator.choice([1, 1, 2, 5])):
        at = generator.randrange(len(tokens) + 1)
        new = generator.choice([PIECES, PIECES, tokens or PIECES, [""]])
        tokens[at : at + generator.randrange(2)] = [generator.choice(new)]
    return "".join(tokens).encode(generator.choice(["utf-8"] * 8 + ["cp1252", "utf-16"]), "replace")


def findings(scratch):
    settings = load_settings(scratch.root)
    project = discover(scratch.root, settings, find_environment(scratch.root, scratch.env))
    facts = {}
    for file in project.files:
        span = Span(file.path, 1, 1, 1, 2)
        imports = tuple(Import(span, span, name, name, "missing", None, "", True, False) for name in "az")
        facts[file.path] = FileFacts(file.path, imports=imports, script_metadata=True)
    advisories = scratch.root / "audit.json"
    dependencies = join(project, settings.dev_groups, facts, advisories if advisories.exists() else None)
    assert all(library.name for library in dependencies.libraries)
    audit = Audit(project, settings, {file.path: file for file in project.files}, facts, dependencies)
    return [found for check in all_checks() if not check.skipped(audit) for found in check.run(audit)]


def test_a_number_too_long_for_python_is_refused(scratch):
    scratch.write({"main.py": "", "audit.json": "9" * 5000})
    with pytest.raises(AuditError, match=r"audit\.json: invalid JSON"):
        findings(scratch)


def test_an_advisory_for_no_distribution_is_refused(scratch):
    scratch.write({"main.py": "", "audit.json": '[{"name": "**a**", "version": "1", "vulns": []}]'})
    with pytest.raises(AuditError, match="is not the name of a distribution"):
        findings(scratch)


def test_a_setup_script_whose_values_double_at_each_level_ends(scratch):
    levels = "".join(f"a{n + 1} = a{n}['k'] | a{n}['k']\n" for n in range(60))
    scratch.write({"setup.py": f"{levels}setup(install_requires=['a'], extras_require=a60)"})
    assert "missing-dependency" in {finding.rule for finding in findings(scratch)}


@pytest.mark.parametrize("title", SAMPLES)
def test_damaged_files(scratch, title):
    files = {name: textwrap.dedent(text) for name, text in SAMPLES[title].items()}
    generator = random.Random(title)
    for _ in range(ROUNDS):
        name = generator.choice(list(files))
        scratch.write({"main.py": "", "x/a/b.py": "", **files, name: damaged(files[name], generator)})
        try:
            spans = [finding.span for finding in findings(scratch)]
        except AuditError as error:
            assert name in str(error) or "no Python file" in str(error)
        else:
            assert all(span.line > 0 and (scratch.root / span.path).is_file() for span in spans), spans
