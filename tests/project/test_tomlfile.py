import pytest

from provenance_audit.project.tomlfile import TomlFile

DOCUMENT = TomlFile(
    "a.toml",
    '''\
title = """a "quoted" [table]
x = 1 # no comment"""
when = 1979-05-27 07:32:00.5
[tool."my.tool"]  # [other]
list = [
    "a#b", 'c]',  # "d"
    { name = "e", more.deep = [1.5, "f"] },
]
[[rules]]
name = "one"
[[rules]]
name = "two"
[rules.options]
on = true''',
)


@pytest.mark.parametrize(
    ("keys", "line", "column"),
    [
        (("when",), 3, 1),
        (("tool", "my.tool", "list", 0), 6, 5),
        (("tool", "my.tool", "list", 1), 6, 12),
        (("tool", "my.tool", "list", 2, "more", "deep", 1), 7, 37),
        (("rules", 1), 11, 1),
        (("rules", 1, "name"), 12, 1),
        (("rules", 1, "options", "on"), 14, 1),
        (("rules", 0, "absent"), 9, 1),
    ],
)
def test_where_things_stand(keys, line, column):
    assert DOCUMENT.span(*keys)[1:3] == (line, column)
