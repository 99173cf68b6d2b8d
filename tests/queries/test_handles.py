import json

import pytest

from provenance_audit import find_references, trace_flow


@pytest.mark.parametrize(
    ("typed", "handle"),
    [
        ("shop.net.Gateway.get", "shop.net.Gateway.get"),
        ("Gateway.get", "shop.net.Gateway.get"),
        ("shop.fetch", "shop.net.fetch"),
        ("shop.app.download", "shop.net.fetch"),
        ("shop.app:main", "shop.app.main"),
        ("net", "shop.net"),
        ("Gateway.__init__", "shop.net.Base.__init__"),
        ("Base.client", "shop.net.Base.client"),
        ("fetch.url", "shop.net.fetch.url"),
        ("shop/net.py:1", "shop.net"),
        ("shop/net.py:7", "shop.net.Gateway.retries"),
        ("shop/net.py:8", "shop.net.Gateway.get"),
        ("shop/net.py:13", "shop.net.fetch"),
        ("shop/net.py:13:16", "shop.net.Gateway"),
        ("httpx.Client.get", "httpx._api.Client.get"),
        ("json", "json"),
        ("print", "builtins.print"),
    ],
)
def test_the_ways_to_name_one(where, typed, handle):
    assert find_references(typed, **where).handle == handle


@pytest.mark.parametrize(
    ("typed", "message"),
    [
        ("shop.app.mian", "did you mean `shop.app.main`?"),
        ("shop.ap.main", "did you mean `shop.app.main`?"),
        ("fetc", "did you mean `shop.net.fetch`?"),
        ("httpx.Cleint", "did you mean `httpx.Client`?"),
        ("close", "is ambiguous: shop.net.Base.close, shop.net.Gateway.close"),
        ("", "names nothing"),
        ("shop..net", "names nothing"),
        ("net.py:1", "did you mean `shop/net.py`?"),
        ("shop/net.py:99", "has no such line"),
        ("shop/net.py:0", "count from 1"),
        ("pyproject.toml:1", "is not among the audited files"),
    ],
)
def test_an_unknown_one_is_refused_with_the_nearest(shop, where, typed, message):
    with pytest.raises(ValueError) as refusal:
        trace_flow(typed, **where)
    assert message in str(refusal.value)
    assert shop.run("flow", typed).status == 2


def test_workspace_members_that_share_a_module_name_are_told_apart(scratch):
    files = {"pyproject.toml": '[tool.uv.workspace]\nmembers = ["packages/*"]\n'}
    for member in ("api", "worker"):
        files[f"packages/{member}/pyproject.toml"] = f'[project]\nname = "acme-{member}"\n'
        files[f"packages/{member}/src/tasks.py"] = "from core import start\ndef run():\n    start()\n"
    files["packages/core/pyproject.toml"] = '[project]\nname = "core"\n'
    scratch.write(files | {"packages/core/src/core/__init__.py": "def start(): ...\n"})
    where = {"project": scratch.root, "no_env": True}
    for typed in ("api::tasks.run", "acme-api::run", "packages/api/src/tasks.py:2"):
        assert [step.handle for step in trace_flow(typed, **where).steps] == ["api::tasks.run", "core.start"]
    with pytest.raises(ValueError, match=r"api::tasks\.run, worker::tasks\.run"):
        trace_flow("tasks.run", **where)


def test_a_position_in_a_notebook_names_its_cell(shop, where):
    sources = ["from shop import fetch", "%matplotlib inline\nfetch('u')"]
    cells = [{"cell_type": "code", "source": source} for source in sources]
    shop.write({"study.ipynb": json.dumps({"nbformat": 4, "metadata": {}, "cells": cells})})
    last = find_references("study.ipynb:cell 2:2:1", **where).references[-1]
    assert (last.path, last.cell, last.line, last.kind) == ("study.ipynb", 2, 2, "call")
    assert "takes a cell" in shop.run("definition", "study.ipynb:2:1").stderr
