import random
import shutil

import pytest

from provenance_audit.project.path_patterns import PathPatterns
from provenance_audit.project.tree.walk import list_files

FOLDERS = ["", "a/", "b/", "a/a/", "a/b/", "ab/", "b/a/b/"]
FILES = [f"{folder}{name}.py" for folder in FOLDERS for name in ("a", "b", "ab")]
PARTS = ["a", "b", "*", "**", "a*", "*.py", "?.py", "[a-b].py", "[!a]*", "a.py", "ab", "*b*", "[[:alpha:]]"]


def random_pattern(generator):
    body = "/".join(generator.choices(PARTS, k=generator.choice([1, 1, 2, 3])))
    return generator.choice(["", "", "!", "/", "!/"]) + body + generator.choice(["", "", "/", " "])


@pytest.mark.skipif(not shutil.which("git"), reason="compares with git")
def test_ignores_what_git_ignores(scratch):
    scratch.write(dict.fromkeys(FILES, ""))
    scratch.git("init", "--quiet")
    generator = random.Random(1)
    for _ in range(60):
        ignores = {
            name: "\n".join(random_pattern(generator) for _ in range(generator.randint(1, 4)))
            for name in (".gitignore", "a/.gitignore")
        }
        scratch.write(ignores)
        kept = scratch.git("ls-files", "--others", "--exclude-standard", "*.py").split()
        assert list_files(scratch.root, (), ()).sources == sorted(kept), ignores


@pytest.mark.parametrize("pattern", ["[", "a\\", "[z-a]", "[]", "[!]", "!", "/", "[[:nope:]]", "(a|b)"])
def test_a_malformed_pattern_matches_nothing_else(pattern):
    assert not PathPatterns([pattern]).deepest_decision("a/b.py")


@pytest.mark.parametrize("pattern", ["[[]id].py", r"\[id\].py", "*]*"])
def test_a_bracket_can_be_matched(pattern):
    assert PathPatterns([pattern]).decision("pages/[id].py", False)


def test_many_stars_do_not_backtrack():
    assert PathPatterns(["*a" * 30 + "b"]).decision("a" * 200, False) is None
