import random

from packaging import requirements

from provenance_audit.dependencies.requirement import BadRequirement, parse_requirement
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
            )
        except requirements.InvalidRequirement:
            expected = None
        try:
            name, extras, marker, is_pinned = parse_requirement(text)
            found = name, extras, bool(marker), is_pinned
        except BadRequirement:
            found = None
        assert found == expected, text
