"""Seeded fuzzing of the readers of ignore comments and baselines. FUZZ_ROUNDS makes it longer."""

import os
import random

from provenance_audit.errors import AuditError
from provenance_audit.facts import Comment
from provenance_audit.locations import Span
from provenance_audit.policy.accepted.baseline import Entry, read_entries, render_baseline
from provenance_audit.policy.accepted.ignores import directives

ROUNDS = int(os.environ.get("FUZZ_ROUNDS", 2000))
SCRAPS = [
    *'#[]{},:"\\ \t\0é\ud800\u2028',
    *(
        "provenance:",
        "ignore",
        "sql",
        "null",
        "1e999",
        "true",
        "9" * 5000,
        '"version"',
        "\\ud800",
        "\n<<<<<<<",
    ),
]


def mutated(text, chance):
    for _ in range(chance.randint(1, 4)):
        start = chance.randrange(len(text) + 1)
        text = text[:start] + chance.choice(["", *SCRAPS]) + text[start + chance.choice([0, 0, 1, 5]) :]
    return text


def read_comment(text):
    return list(directives(Comment(Span("a.py", 1, 1, 1, len(text) + 1), text)))


def test_a_comment_hides_only_rules_that_stand_in_its_brackets():
    chance = random.Random(1)
    for _ in range(ROUNDS):
        text = mutated("# noqa # provenance: ignore[http, sql] see [pure]", chance)
        for rule, span in read_comment(text):
            marked = text[span.column - 1 : span.end_column - 1]
            assert marked.startswith("#")
            assert not rule or (marked.endswith("]") and rule in marked.partition("[")[2]), text


def test_a_long_comment_is_read_in_one_pass():
    text = "# provenance: ignore[" * 20_000 + "#" + " " * 200_000 + "# provenance: ignore[sql]"
    assert read_comment(text)[-1].rule == "sql"


def test_a_damaged_baseline_is_read_or_refused_by_name():
    chance = random.Random(2)
    whole = render_baseline([Entry("a.py", "sql", "f", "sqlite3", "ab"), Entry("é.py", "x", "", "y", "cd")])
    for _ in range(ROUNDS):
        try:
            entries = read_entries(mutated(whole, chance), "base.json")
        except AuditError as error:
            assert str(error).startswith("base.json")
        else:
            assert sorted(read_entries(render_baseline(entries), "base.json")) == sorted(entries)
