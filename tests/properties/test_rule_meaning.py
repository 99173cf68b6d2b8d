"""A rule on the project's own module finds what a rule on the same code finds when it is a library."""

import random
import re

import pytest

from provenance_audit import name_patterns

STORE = """
class Row:
    total: int
    def save(self) -> None: ...
class Table:
    def first(self) -> Row: ...
    def rows(self) -> list[Row]: ...
    def __enter__(self) -> "Table": ...
class Archive(Table): ...
def connect() -> Table: ...
"""
# Each takes an expression and gives a function that returns its value.
CARRIERS = [
    "def {name}():\n    return {value}",
    "kept_{name} = {value}\ndef {name}():\n    return kept_{name}",
    "def {name}():\n    return [{value}][0]",
    "def {name}():\n    return dict(key={value})['key']",
    "def same_{name}(thing):\n    return thing\ndef {name}():\n    return same_{name}({value})",
    "class Box_{name}:\n    def __init__(self, thing):\n        self.thing = thing\n"
    "def {name}():\n    return Box_{name}({value}).thing",
    "def {name}():\n    with {value} as thing:\n        return thing",
    "def {name}(flag=None):\n    return {value} if flag else None",
]
SOURCES = ["store.Table()", "store.Archive()", "store.connect()"]
USES = [
    "{0}.first()",
    "{0}.first().save()",
    "print({0})",
    "print({0}.first)",
    "{0}.limit = 1",
    "[row.total for row in {0}.rows()]",
    "print({0}.first().total)",
    "rows = {0}.rows()\nrows[0].save()\nrows.pop()",
]
NAMES = [
    "store",
    "store.Table",
    "store.Archive",
    "store.Row",
    "store.Table.first",
    "store.Row.total",
    "store.R*",
]


@pytest.mark.parametrize("seed", range(6))
def test_own_code_is_judged_as_a_library_is(scratch, seed):
    rng = random.Random(seed)
    services, views = ["import store"], ["import services"]
    for number in range(8):
        value = rng.choice(SOURCES)
        for step in range(rng.randint(1, 3)):
            services.append(rng.choice(CARRIERS).format(name=f"get_{number}_{step}", value=value))
            value = f"get_{number}_{step}()"
        views.append(rng.choice(USES).format(f"services.{value}"))
    rules = [
        f'{{name = "ban-{at}", forbid = ["{name}"], except = ["{spared}"], inside = ["views"]}}'
        for at, name in enumerate(NAMES)
        for spared in [rng.choice(NAMES[1:])]
    ]
    policy = f"rules = [{', '.join(rules)}]"
    scratch.write(
        {"provenance-audit.toml": policy, "services.py": "\n".join(services), "views.py": "\n".join(views)}
    )

    def violations():
        findings = scratch.run("--format", "json").json["findings"]
        return [
            (each["rule"], each["line"], each["level"]) for each in findings if each["rule"].startswith("ban")
        ]

    scratch.write({"store.py": STORE})
    as_own = violations()
    (scratch.root / "store.py").unlink()
    scratch.install("store", "1.0", {"store.py": STORE})
    assert as_own
    assert as_own == violations()


def test_a_pattern_matches_what_its_regular_expression_does():
    rng = random.Random(0)
    for _ in range(2000):
        parts = rng.choices(["a", "b", "ab", "*", "a*", "**"], k=rng.randint(1, 4))
        dotted = ".".join(rng.choices(["a", "b", "ab"], k=rng.randint(1, 4)))
        regex = "".join(r"(\w+\.)*" if part == "**" else part.replace("*", r"\w*") + r"\." for part in parts)
        assert name_patterns.names(".".join(parts), dotted) == bool(re.fullmatch(regex, f"{dotted}."))
        assert name_patterns.covers(".".join(parts), dotted) == bool(re.match(regex, f"{dotted}."))
