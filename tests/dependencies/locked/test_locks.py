"""The lock readers, on files that the real tools wrote for one project.

It requires httpcore[socks], docopt (a source release only), colorama on Windows, iniconfig (2.0.0 before
Python 3.11), a folder `plugin`, and six for development. Each tool got as much of that as it can say.
The tools: uv 0.13.15, Poetry 2.5.3, PDM 2.25.9, Pipenv 2026.14.2, pip-tools 7.7.0 and `pip lock`.
"""

import random
import sys
from pathlib import Path

import pytest

from provenance_audit.dependencies.fetching.installer import as_line
from provenance_audit.dependencies.fetching.wanted import Wanted
from provenance_audit.dependencies.requirement import Requirement
from provenance_audit.pipeline import open_project

SAMPLES = {
    "uv.lock": "uv.lock",
    "poetry.lock": "poetry.lock",
    "pdm.lock": "pdm.lock",
    "Pipfile.lock": "Pipfile.lock",
    "uv-pylock": "pylock.toml",
    "pip-pylock": "pylock.toml",
    "uv-export": "requirements.txt",
    "pip-compile": "requirements.lock",
}
PYPROJECT = "[project]\nname = 'shop'\ndependencies = ['httpcore[socks]', 'docopt']\n"
H11_WHEEL = "sha256:63cf8bbe7522de3bf65932fda1d9c2772064ffb3dae62d55932da54b31cb6c86"


def text_of(sample):
    return (Path(__file__).parent / "samples" / f"{sample}.sample").read_text(encoding="utf-8")


def write(scratch, sample, text=None, python="3.12"):
    scratch.write({"pyproject.toml": PYPROJECT, ".python-version": python})
    scratch.write({SAMPLES[sample]: (text or text_of(sample)).encode(), "a.py": "import httpcore, docopt\n"})


def locked(scratch):
    return Wanted(open_project(project=scratch.root, no_env=True).project, ()).locked


@pytest.mark.parametrize("sample", SAMPLES)
def test_versions_markers_and_hashes(scratch, sample):
    write(scratch, sample)
    pins = {name: pin for name, (pin, _) in locked(scratch).chosen.items()}
    expected = {
        "docopt": "0.6.2",
        "h11": "0.16.0",
        "httpcore": "1.0.9",
        "iniconfig": "2.1.0",
        "six": "1.17.0",
    }
    assert {name: pins[name].version for name in expected} == expected
    assert "socksio" in pins
    assert "colorama" not in pins or sys.platform == "win32"
    assert H11_WHEEL in pins["h11"].hashes
    assert pins["docopt"].lacks_wheel == (sample not in ("Pipfile.lock", "uv-export", "pip-compile"))
    assert {name for name, pin in pins.items() if pin.is_direct or pin.is_private} <= {"shop", "plugin"}
    assert "plugin" not in pins or pins["plugin"].is_direct


@pytest.mark.parametrize("sample", ["uv.lock", "poetry.lock", "uv-pylock", "uv-export"])
def test_the_projects_python_chooses_between_two_versions(scratch, sample):
    write(scratch, sample, python="3.10")
    assert locked(scratch).version("iniconfig") == "2.0.0"


@pytest.mark.parametrize("sample", ["uv.lock", "poetry.lock", "pdm.lock"])
def test_with_no_environment_a_lock_says_who_pulls_a_library_in(scratch, sample):
    write(scratch, sample)
    scratch.write({"b.py": "import h11\nimport socksio\n"})
    report = scratch.run("--no-env", "--format", "json").json
    [finding] = report["findings"]
    assert (finding["level"], finding["line"]) == ("error", 1)
    assert "h11 is not declared: it comes in through httpcore" in finding["message"]
    [h11] = (library for library in report["libraries"] if library["name"] == "h11")
    assert (h11["version"], h11["status"], h11["required_by"]) == ("0.16.0", "transitive", ["httpcore"])


@pytest.mark.parametrize("sample", ["uv-export", "pip-compile"])
def test_so_do_the_comments_of_a_compiled_file(scratch, sample):
    write(scratch, sample)
    scratch.write({"pyproject.toml": PYPROJECT.replace("[socks]", ""), "b.py": "import h11\n"})
    assert "it comes in through httpcore" in scratch.run("--no-env").stdout


def test_a_member_that_is_audited_alone_finds_the_workspaces_lock(scratch):
    scratch.write(
        {"uv.lock": text_of("uv.lock"), "shop/pyproject.toml": PYPROJECT, "shop/a.py": "import h11"}
    )
    scratch.write({"shop/provenance-audit.toml": "", ".git/HEAD": ""})
    assert "it comes in through httpcore" in scratch.run("shop", "--no-env").stdout


@pytest.mark.parametrize(("version", "differs"), [("0.14.0", True), ("0.16", False)])
def test_an_environment_that_disagrees_with_the_lock_is_told(scratch, version, differs):
    write(scratch, "poetry.lock")
    scratch.install("h11", version, {"h11.py": ""})
    told = "the libraries that were read differ from poetry.lock: h11 0.14.0 (pinned: 0.16.0)"
    assert (told in scratch.run().stdout, "differ" in scratch.run().stdout) == (differs, differs)


@pytest.mark.parametrize(
    ("sample", "old", "new", "cause"),
    [
        ("uv.lock", "[[package]]", "<<<<<<< HEAD\n[[package]]", "it holds a merge conflict"),
        ("uv.lock", 'name = "h11"\n', 'name = "h12"\n', "it has no package h11"),
        (
            "uv.lock",
            'version = "0.16.0"',
            "version = 16",
            "expected `str`, got `int`, at `package[3].version`",
        ),
        ("poetry.lock", "[metadata]", "[other]", "it was cut short"),
        ("pdm.lock", '"0.16.0"', '"0.16.0 --index-url x"', "h11 has no valid version"),
        ("Pipfile.lock", '"default": {', '"default": ', "invalid JSON"),
        ("pip-pylock", '"h11"', '"./h11"', "is not the name of a distribution"),
        ("pip-compile", "sha256:63", "sha256:zz", "h11 has a hash that is not"),
    ],
)
def test_a_damaged_lock_is_a_finding_and_stops_fetching(scratch, index, sample, old, new, cause):
    write(scratch, sample, text_of(sample).replace(old, new, 1))
    [finding] = scratch.run("--no-env", "--format", "json").json["findings"]
    assert (finding["rule"], finding["path"]) == ("unreadable-file", SAMPLES[sample])
    outcome = scratch.run("--fetch")
    assert outcome.status == 2
    assert cause in finding["message"]
    assert cause in outcome.stderr


def test_a_lock_of_a_later_format_is_left_unread_and_stops_fetching(scratch, index):
    write(scratch, "uv.lock", text_of("uv.lock").replace("version = 1\n", "version = 2\n", 1))
    told = "uv.lock: the lock file was not read: its format has version 2, and this release reads 1"
    without, fetching = scratch.run("--no-env"), scratch.run("--fetch")
    assert (without.status, told in without.stdout) == (0, True)
    assert (fetching.status, told in fetching.stderr) == (2, True)


def damaged(text, generator):
    lines = text.split("\n")
    at = generator.randrange(len(lines))
    key, separator, _ = lines[at].partition(" = " if " = " in lines[at] else '": ')
    value = generator.choice(["1", "[]", "[1]", "{}", "[{}]", "true", '""', '"-e ."', '"a\\nb"', '"é"'])
    choices = [[], [lines[at]] * 2, [lines[at][: generator.randrange(40)]], *[[key + separator + value]] * 3]
    rest = lines[at + 1 :] if generator.random() < 0.9 else []
    return "\n".join([*lines[:at], *generator.choice(choices), *rest]) + "\n"


@pytest.mark.parametrize("sample", SAMPLES)
def test_seeded_damage_is_refused_by_name_or_gives_plain_pins(scratch, sample):
    generator = random.Random(sample)
    refused = 0
    for _ in range(80):
        write(scratch, sample, damaged(text_of(sample), generator))
        read = locked(scratch)
        assert all(str(unread).startswith(SAMPLES[sample]) for unread in read.unread)
        refused += len(read.unread)
        for name, (pin, _) in read.chosen.items():
            assert pin.is_direct or as_line(Requirement(name, specifier=f"=={pin.version}")).isascii()
    assert refused or "requirements" in SAMPLES[sample]


@pytest.mark.parametrize("sample", SAMPLES)
@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
def test_a_lock_is_read_as_windows_saves_it(scratch, sample, encoding):
    write(scratch, sample)
    plain = locked(scratch).chosen
    scratch.write({SAMPLES[sample]: text_of(sample).replace("\n", "\r\n").encode(encoding)})
    assert locked(scratch).chosen == plain
