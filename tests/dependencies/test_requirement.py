import random

import pytest
from packaging import requirements
from packaging.specifiers import SpecifierSet

from provenance_audit.dependencies.requirement import (
    BadRequirement,
    conda_requirement,
    parse_requirement,
    table_requirement,
)
from provenance_audit.similar_names import normalise

NAMES = ["a", "A.b_c", "a-", "é", "1"]
EXTRAS = ["", "", "[x]", "[X_y, z]", "[]", "[x,]", "[_x]", "[x y]", "[ x ]"]
OPERATORS = ["==", ">=", "<", "~=", "!=", "===", "=", "=>", " >= "]
VERSIONS = ["1", "1.2", "1.*", "2.0rc1", "1.0.post1", "1.x", "1+local", "", "1.", "2rc1"]
TESTS = ["extra == 'x'", 'sys.platform!="win32"', "python_version < 3", "os = 'a'", "os_name=='a\"", ""]


def random_requirement(generator):
    specifiers = (
        generator.choice(OPERATORS) + generator.choice(VERSIONS) for _ in range(generator.randrange(3))
    )
    marker = generator.choice([" and ", " or ", " "]).join(
        generator.choices(TESTS, k=generator.randint(1, 2))
    )
    text = generator.choice(NAMES) + generator.choice(EXTRAS) + ",".join(specifiers)
    return (text + generator.choice(["", f";{marker}", f" ; {marker}"])).strip()


def test_the_quick_path_agrees_with_packaging():
    generator = random.Random(1)
    for text in (random_requirement(generator) for _ in range(5000)):
        try:
            parsed = requirements.Requirement(text)
            is_pinned = any(specifier.operator.startswith("==") for specifier in parsed.specifier)
            expected = (
                normalise(parsed.name),
                set(map(normalise, parsed.extras)),
                bool(parsed.marker),
                is_pinned,
                parsed.specifier,
            )
        except requirements.InvalidRequirement:
            expected = None
        try:
            read = parse_requirement(text)
            found = read.name, read.extras, bool(read.marker), read.is_pinned, SpecifierSet(read.specifier)
        except BadRequirement:
            found = None
        assert found == expected, text


@pytest.mark.parametrize(
    ("written", "meant"),
    [
        ("^1.2.3", ">=1.2.3,<2"),
        ("^0.2.3", ">=0.2.3,<0.3"),
        ("^0.0", ">=0.0,<0.1"),
        ("~1.2.3", ">=1.2.3,<1.3"),
        ("~1", ">=1,<2"),
        ("1.2.*", "==1.2.*"),
        ("1.2.3", "==1.2.3"),
        (">= 1.2, < 1.5", ">=1.2,<1.5"),
        ("~=1.2", "~=1.2"),
        ("*", ""),
        ("^1 || ^2", ""),
        ({"version": "==2.0", "extras": ["x"]}, "==2.0"),
    ],
)
def test_the_ranges_of_poetry_and_pipenv(written, meant):
    assert table_requirement("a", written).specifier == meant


@pytest.mark.parametrize(
    ("written", "meant"),
    [
        ("numpy", ""),
        ("numpy=1.26", "==1.26.*"),
        ("numpy=1.26.4=py312_0", "==1.26.4.*"),
        ("numpy >=1,<2", ">=1,<2"),
    ],
)
def test_the_ranges_of_conda(written, meant):
    assert conda_requirement(written).specifier == meant
