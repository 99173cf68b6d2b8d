"""An edit traces the functions that it changes or reaches, and recalls the others of their files."""

import pytest

from provenance_audit.classify import file_facts

LIBRARY = "class Client:\n    def send(self): ...\n    def __enter__(self): ...\n"
RIVAL = "class Mailer:\n    def post(self): ...\n    def deliver(self): ...\n"
SHOP = """\
import marked

CLIENT = marked.Client()
OPTIONS = {"retries": 1}


def first(client):
    client.send()


def second():
    return CLIENT.send(**OPTIONS)


class Cart:
    def guessed(self, mailer):
        mailer.deliver()

    def calling(self):
        first(marked.Client())
"""


@pytest.fixture
def shop(scratch):
    scratch.install("marked", "1.0", {"marked/__init__.py": LIBRARY})
    scratch.install("rival", "1.0", {"rival/__init__.py": RIVAL})
    scratch.write({f"filler{number}.py": "" for number in range(10)})
    scratch.write(
        {"provenance-audit.toml": 'rules = [{ name = "fence", forbid = ["marked"] }]', "shop.py": SHOP}
    )
    return scratch


@pytest.fixture
def traced(monkeypatch):
    """The functions that have been traced, by name."""
    names, real = [], file_facts.section_facts

    def noted(sites, request):
        if sites.section.key:
            names.append(sites.file.scopes[sites.section.scopes[0]].name)
        return real(sites, request)

    monkeypatch.setattr(file_facts, "section_facts", noted)
    return names


# Each with the functions that it must leave alone. `second` reads all the file's text for its keywords.
EDITS = {
    "a new function": ("def second", "def added():\n    return 1\n\n\ndef second", "first guessed calling"),
    "an import that moves every line": ("import marked\n", "import json\nimport marked\n", "guessed"),
    "a statement": ("    client.send()", "    print()\n    client.send()", "guessed"),
    "a variable that a function reads": ("CLIENT = marked.Client()", "CLIENT = None", "guessed"),
    "a caller's argument": ("first(marked.Client())", "first([])", "guessed"),
    "a library that a guess can choose": ("import marked\n", "import marked, rival\n", ""),
    "a dict that a call spreads": ('{"retries": 1}', "{}", "first guessed calling"),
}


@pytest.mark.parametrize(("old", "new", "spared"), EDITS.values(), ids=EDITS)
def test_an_edit_traces_only_the_functions_that_it_reaches(shop, traced, old, new, spared):
    before = shop.run("--format", "json").stdout
    traced.clear()
    shop.write({"shop.py": SHOP.replace(old, new)})
    cached = shop.run("--format", "json").stdout
    assert set(traced).isdisjoint(spared.split())
    assert before != cached == shop.run("--format", "json", "--no-cache").stdout


def test_a_recalled_function_follows_the_lines_of_another_file_over_several_edits(shop, traced):
    texts = {"caller.py": "import marked, shop\nshop.third(marked.Client())\n"}
    texts["shop.py"] = "def third(client):\n    client.send()\n"
    shop.write(texts)
    shop.run("--format", "json")
    traced.clear()
    for path in ("caller.py", "shop.py", "caller.py", "shop.py"):
        texts[path] = f"# a remark\n{texts[path]}"
        shop.write(texts)
        cached = shop.run("--format", "json")
        assert not traced
    assert cached.stdout == shop.run("--format", "json", "--no-cache").stdout
    [call] = [each for each in cached.json["calls"] if each["expression"] == "client.send"]
    assert ("caller.py", 4) in [(step["path"], step["line"]) for step in call["chain"]]
