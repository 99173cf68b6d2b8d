"""The environment with some distributions at other versions."""

import pytest

from provenance_audit.dependencies import Failure, FetchError, FetchOptions, fetch_moved
from provenance_audit.pipeline import open_project


@pytest.fixture
def move(scratch, index):
    index.add("model", "1.0", {"model/__init__.py": "", "model/old/x.py": ""}, ["core==1.0", "util"])
    index.add("model", "2.0", {"model/__init__.py": ""}, ["core==2.0", "util", "added"])
    index.add("model", "3.0", python=">=3.99")
    index.add_source_release("model", "0.5")
    index.add("web", "1.0", requires=["model<2"])
    index.add("web", "2.0", requires=["model>=2"])
    for name, version in (
        ("core", "1.0"),
        ("core", "2.0"),
        ("util", "1.0"),
        ("util", "2.0"),
        ("added", "1.0"),
    ):
        index.add(name, version)
    scratch.install("model", "1.0", {"model/__init__.py": "", "model/old/x.py": ""}, ["core==1.0", "util"])
    scratch.install("web", "1.0", {"web/__init__.py": ""}, ["model<2"])
    for name in ("core", "util", "private"):
        scratch.install(name, "1.0", {f"{name}/__init__.py": ""})

    def move(declared, **targets):
        scratch.write({"requirements.txt": declared.replace(" ", "\n"), "a.py": ""})
        project, settings = open_project(project=scratch.root, env=scratch.env)
        with fetch_moved(project, settings.dev_groups, targets, FetchOptions(index.cache)) as moved:
            [site] = moved.environment.site_packages
            return moved.moves, {path.relative_to(site).as_posix() for path in site.glob("*/*")}

    return move


def test_what_must_move_moves_and_the_rest_stays(move):
    moves, files = move("model==1.0 web private", model=None)
    assert moves == (
        ("model", "1.0", "2.0"),
        ("added", None, "1.0"),
        ("core", "1.0", "2.0"),
        ("web", "1.0", "2.0"),
    )
    assert {"private/__init__.py", "util-1.0.dist-info/METADATA", "model-2.0.dist-info/METADATA"} <= files
    assert not {"model/old", "model-1.0.dist-info/METADATA"} & files


def test_a_frozen_lists_pins_of_its_parts_do_not_hold_a_library_back(move):
    moves, _ = move("model==1.0 core==1.0 util==1.0", model="2")
    assert [name for name, _, _ in moves] == ["model", "added", "core"]


@pytest.mark.parametrize(
    ("declared", "targets", "kind", "text"),
    [
        ("model", {"modle": None}, Failure.UNKNOWN, "cannot fetch modle"),
        ("model", {"model": "9"}, Failure.UNKNOWN, "no version of model==9"),
        ("model", {"model": "1 --index-url x"}, Failure.UNKNOWN, "no valid version"),
        ("model", {"model": "0.5"}, Failure.NO_WHEEL, "model 0.5 has no wheel"),
        ("model", {"model": "3.0"}, Failure.CONFLICT, "conflicts with the project's Python, 3.12"),
        (
            "model web==1.0",
            {"model": "2.0"},
            Failure.CONFLICT,
            "model 2.0 conflicts with the project's other pins",
        ),
        ("model core<2", {"model": "2.0"}, Failure.CONFLICT, "other pins"),
    ],
)
def test_a_move_that_cannot_be_made_says_why(move, declared, targets, kind, text):
    with pytest.raises(FetchError, match=text) as raised:
        move(declared, **targets)
    assert raised.value.kind is kind
