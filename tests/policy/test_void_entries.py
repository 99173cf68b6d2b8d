"""An entry of a policy that can never match says so, and one that only matches nothing today does not."""

import json

import pytest

from provenance_audit import classify
from provenance_audit.tracing import stamps


@pytest.fixture
def warnings(scratch):
    scratch.install("wire", "1.0", {"wire/__init__.py": "class Socket:\n    def send(self): ...\n"})
    scratch.install("lazy", "1.0", {"lazy/__init__.py": "def __getattr__(name): return name\n"})
    scratch.write(
        {
            "shop/__init__.py": "",
            "shop/store.py": "class Orders:\n    def purge(self): ...\n",
            "shop/views.py": "import wire, lazy\n",
        }
    )

    def run(rule: dict[str, list[str]]) -> list[str]:
        keys = "".join(f"{key} = {json.dumps(value)}\n" for key, value in rule.items())
        scratch.write({"provenance-audit.toml": f'[[rules]]\nname = "ban"\n{keys}'})
        return [line for line in scratch.run().stderr.splitlines() if line.startswith("warning:")]

    return run


@pytest.mark.parametrize(
    ("name", "said"),
    [
        ("wire.Telegraph", "is nowhere to be found"),
        ("wire.Socket.frobnicate", "is nowhere to be found"),
        ("wire.Socket.sned", "did you mean `wire.Socket.send`?"),
        ("wire.*.models", "matches nothing"),
        ("os.nothing_*", "matches nothing"),
        ("shop.stor", "did you mean `shop.store`?"),
        ("shop.store.Order", "did you mean `shop.store.Orders`?"),
        ("shop.*.models", "matches nothing"),
        ("*.models", "matches no module"),
        ("shpo.store", "did you mean `shop.store`?"),
        ("store", "did you mean `shop.store`?"),
        ("shop/store.py", "no dotted name; did you mean `shop.store`?"),
        ("wire>=1.0", "no dotted name; did you mean `wire`?"),
        ("wire:Socket", "did you mean `wire.Socket`?"),
    ],
)
def test_a_forbidden_name_that_names_nothing(warnings, name, said):
    (warning,) = warnings({"forbid": [name]})
    assert f"provenance-audit.toml:1: `{name}` in the rule `ban`" in warning
    assert said in warning


@pytest.mark.parametrize(
    ("rule", "said"),
    [
        ({"forbid": ["wire"], "except": ["wire"]}, "both `forbid` and `except`"),
        ({"forbid": ["wire"], "except": ["lazy"]}, "excepts nothing"),
        ({"forbid": ["wire.Socket"], "except": ["wire"]}, "the narrower `wire.Socket` stays forbidden"),
        ({"forbid": ["third-party"], "except": ["json"]}, "excepts nothing"),
        ({"forbid": ["wire"], "except": ["wire.Sockt"]}, "did you mean `wire.Socket`?"),
        ({"forbid": ["shop"], "inside": ["shop.views"]}, "holds nowhere inside what it forbids"),
        ({"forbid": ["wire"], "inside": ["shop.views"], "outside": ["shop"]}, "covers no file"),
        ({"forbid": ["wire"], "inside": ["shop.views"], "outside": ["shop.store"]}, "exempts nothing"),
        (
            {"forbid": ["wire"], "inside": ["shop.views", "shop.store"], "outside": ["shop.store"]},
            "covers nothing",
        ),
    ],
)
def test_entries_that_cancel_out(warnings, rule, said):
    (warning,) = warnings(rule)
    assert said in warning


@pytest.mark.parametrize(
    "rule",
    [
        {"forbid": ["pandas.*.frame", "celery", "lazy.anything", "os.exec*", "wire.*", "wire.**.send"]},
        {"forbid": ["shop.store.Orders.purge", "shop.*.Orders", "*.store", "shop.store"]},
        {"forbid": ["wire", "Exception"], "except": ["wire.Socket.send", "ValueError"]},
        {"forbid": ["third-party", "wire.Socket"], "except": ["wire", "pandas"]},
    ],
)
def test_names_that_could_match_are_left_alone(warnings, rule):
    assert warnings(rule) == []


@pytest.mark.parametrize(
    ("setting", "said"),
    [
        (
            'exclude = ["shop.store"]',
            "`shop.store` in `exclude` is no path; did you mean `src/shop/store.py`?",
        ),
        ('not-shipped = ["shop.tools"]', "did you mean `src/shop/tools/`?"),
        ("exclude = ['src\\shop']", "did you mean `src/shop`?"),
        ('dev-groups = ["tols"]', "`tols` in `dev-groups` names no group or file; did you mean `tools`?"),
        ('exclude = ["build/", "store.py", "shop.egg-info"]\ndev-groups = ["Tools", "!gpu.txt"]', None),
    ],
)
def test_settings_that_name_nothing(scratch, setting, said):
    scratch.write(
        {
            "provenance-audit.toml": setting,
            "pyproject.toml": '[project]\nname = "shop"\noptional-dependencies = { tools = ["wire"] }\n',
            "gpu.txt": "",
            "src/shop/__init__.py": "",
            "src/shop/store.py": "",
            "src/shop/tools/__init__.py": "",
        }
    )
    stderr = scratch.run().stderr
    assert said in stderr if said else "warning:" not in stderr


def test_a_name_is_looked_up_again_only_when_what_holds_it_changes(scratch, warnings, monkeypatch):
    monkeypatch.setattr(stamps, "_SETTLING_NANOSECONDS", 0)
    asked, real = [], classify.absent_names
    monkeypatch.setattr(classify, "absent_names", lambda *given: asked.append(given) or real(*given))
    rule = {"forbid": ["shop.store.Refunds"]}
    assert len(warnings(rule)) == 1
    assert "nowhere to be found" in scratch.run().stderr
    assert len(asked) == 1
    scratch.write({"shop/store.py": "class Refunds: ...\n"})
    assert warnings(rule) == []
