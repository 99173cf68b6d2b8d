import pytest

from provenance_audit.errors import AuditError
from provenance_audit.project.root import find_root
from provenance_audit.project.settings.loading import load_settings, policy_schema

POLICY = "[tool.provenance-audit]\n"
RULE = '[[rules]]\nname = "http"\nforbid = ["httpx"]\n'


@pytest.mark.parametrize(
    ("files", "root"),
    [
        ({"a/provenance-audit.toml": "", "a/b/pyproject.toml": "", "provenance-audit.toml": ""}, "a"),
        ({"a/b/pyproject.toml": POLICY, "pyproject.toml": "", ".git/HEAD": ""}, "a/b"),
        ({"a/b/pyproject.toml": "", "a/pyproject.toml": "", ".git/HEAD": ""}, "a"),
        ({"a/b/pyproject.toml": "", "a/pyproject.toml": ""}, "a/b"),
        ({"a/.git": "gitdir: elsewhere", "pyproject.toml": ""}, "a"),
        ({"a/b/pyproject.toml": 'dev = ["provenance-audit"]', "pyproject.toml": POLICY}, "."),
        ({}, "a/b/c"),
    ],
)
def test_the_root(scratch, files, root):
    scratch.write({"a/b/c/main.py": "", **files})
    assert find_root(scratch.root / "a/b/c/main.py") == (scratch.root / root).resolve()


def test_a_policy_is_read_with_its_lines(scratch):
    policy = f'exclude = ["./gen/"]\n{RULE}except = ["httpx.URL"]\n[ignore]\nmissing-api = [\n"a",\n"b"]\n'
    scratch.write({"provenance-audit.toml": policy, "pyproject.toml": POLICY + "bad = 1"})
    settings = load_settings(scratch.root, None)
    assert settings.exclude == ("/gen/",)
    assert [(rule.name, rule.excepted, rule.line) for rule in settings.rules] == [("http", ("httpx.URL",), 2)]
    assert [(entry.subject, entry.span.line) for entry in settings.ignore["missing-api"]] == [
        ("a", 8),
        ("b", 9),
    ]


@pytest.mark.parametrize(
    ("policy", "message"),
    [
        (RULE + "outsde = []", ":4: unknown key `outsde`; did you mean `outside`?"),
        (RULE + "type_checking = true", "did you mean `type-checking`?"),
        (RULE + 'exclude = ["a"]', "move it above the first rule"),
        (RULE + 'level = "warn"', "did you mean `warning`?"),
        (RULE + 'indirect = "yes"', "`indirect` must be true or false, not 'yes'"),
        (RULE + 'inside = "shop"', 'write inside = ["shop"]'),
        (RULE + "inside = [1]", "each item of `inside` must be a string, not 1"),
        (RULE + "inside = []", "could never be broken"),
        (RULE.replace("rules", "rule"), "did you mean `rules`?"),
        ('[rules]\nname = "a"', "in double brackets"),
        ('[[rules]]\nname = "a"', ":1: this rule lacks the key `forbid`"),
        ('[[rules]]\nname = "a,b"\nforbid = ["x"]', "no comma or bracket"),
        ("[checks]\nmissing-api = false", "not false"),
        ("version = 2", "this release reads version 1"),
        ('source-roots = ["lib"]', "no folder of the project"),
        ("\nexclude = [", "invalid TOML"),
        ("exclude =\u00a0[]", "NO-BREAK SPACE"),
        ("exclude = []\n" + POLICY, "would not be read"),
    ],
)
def test_a_bad_policy_says_where_and_why(scratch, policy, message):
    scratch.write({"provenance-audit.toml": policy})
    with pytest.raises(AuditError, match=r"^provenance-audit\.toml:\d+: ") as error:
        load_settings(scratch.root, None)
    assert message in str(error.value)


@pytest.mark.parametrize(
    "files",
    [
        {"pyproject.toml": "[tool.provenance_audit]"},
        {"pyproject.toml": "[[tool.provenence-audit.rules]]"},
        {"pyproject.toml": "[provenance-audit]"},
        {"pyproject.toml": POLICY + "broken = ["},
        {".provenance-audit.toml": RULE},
    ],
)
def test_a_policy_that_would_not_be_read_is_refused(scratch, files):
    scratch.write(files)
    with pytest.raises(AuditError, match=next(iter(files))):
        load_settings(scratch.root, None)


def test_the_schema_has_the_keys_as_they_are_written():
    rule = policy_schema()["$defs"]["Rule"]
    assert {"except", "type-checking"} <= rule["properties"].keys()
    assert rule["required"] == ["name", "forbid"]
