import os
import textwrap

import pytest
from declaration_samples import FORMATS


def declared(dependencies):
    return {
        f"{declaration.name} {declaration.group.kind.name} {declaration.span.path}:{declaration.span.line}"
        for manifest in dependencies.manifests
        for declaration in manifest.declarations
    }


@pytest.mark.parametrize("title", FORMATS)
@pytest.mark.parametrize(("encoding", "newline"), [("utf-8", "\n"), ("utf-8-sig", "\r"), ("utf-16", "\r\n")])
def test_formats(joined, title, encoding, newline):
    files, expected = FORMATS[title]
    saved = {
        name: textwrap.dedent(text).replace("\n", newline).encode(encoding) for name, text in files.items()
    }
    dependencies = joined(saved)
    assert declared(dependencies) == set(expected.replace(" :", f" {next(iter(files))}:").split(", "))
    assert dependencies.problems == ()


@pytest.mark.parametrize(
    ("path", "text", "line", "message"),
    [
        ("requirements.txt", "a\nb=1.0\nc", 2, "`b=1.0` is not a valid requirement"),
        ("requirements.txt", "a\nb\n-r absent.txt\nc", 3, "absent.txt cannot be found"),
        ("pyproject.toml", '[project]\ndependencies = ["a",\n"b >>1", "c"]', 3, "not a valid requirement"),
        ("pyproject.toml", '[project]\ndependencies = ["a", "b",\n5, "c"]', 3, "must be a string"),
        ("setup.py", 'setup(install_requires=["a",\n"b ^2", "c"])', 2, "not a valid requirement"),
    ],
)
def test_a_bad_requirement_hides_none_of_its_neighbours(joined, path, text, line, message):
    dependencies = joined({path: text})
    assert {entry.split()[0] for entry in declared(dependencies)} == {"a", "b", "c"}
    [problem] = dependencies.problems
    assert problem.span[:2] == (path, line)
    assert message in problem.message


@pytest.mark.parametrize(
    ("path", "text", "line"),
    [
        ("pyproject.toml", "[project]\nname = ", 2),
        ("pyproject.toml", '[project]\ndependencies = "a"', 2),
        ("Pipfile", "[packages]\n# café\n".encode("cp1252"), 2),
        ("environment.yml", "dependencies:\n\t- a", 2),
        ("main.py", "\n# /// script\n# dependencies = [,\n# ///\n", 3),
    ],
)
def test_a_broken_file_is_a_problem_at_its_line(joined, path, text, line):
    assert [problem.span[:2] for problem in joined({path: text}).problems] == [(path, line)]


@pytest.mark.skipif(os.name == "nt", reason="links need privileges on Windows")
@pytest.mark.parametrize("path", ["requirements.txt", "setup.cfg"])
def test_a_broken_link_is_a_problem(scratch, joined, path):
    (scratch.root / path).symlink_to(path)
    assert [problem.span.path for problem in joined({}).problems] == [path]


def test_computed_dependencies_are_said_to_be_unread(joined):
    dependencies = joined({"setup.py": "setup(name='shop',\n install_requires=compute())"})
    assert not dependencies.manifests[0].runtime_list
    assert [diagnostic.message[:10] for diagnostic in dependencies.diagnostics] == ["setup.py:2"]


def test_the_policy_changes_which_groups_are_for_development(joined):
    files = {
        "provenance-audit.toml": 'dev-groups = ["tools", "!docs", "!server", "requirements-ops.txt"]',
        "pyproject.toml": 'project.optional-dependencies = {tools = ["a"], docs = ["b"]}\n'
        'dependency-groups.server = ["c"]',
        "requirements-ops.txt": "d",
    }
    kinds = sorted(entry.rpartition(" ")[0] for entry in declared(joined(files)))
    assert kinds == ["a DEV", "b EXTRA", "c LISTED", "d DEV"]


def test_a_file_outside_the_project_is_never_quoted(joined):
    dependencies = joined({"requirements.txt": "-r ../private.txt", "../private.txt": "some private words"})
    assert [problem.message for problem in dependencies.problems] == [
        "../private.txt is not a valid requirements file"
    ]
