import pytest

from provenance_audit import trace


@pytest.mark.parametrize(
    ("start", "edge", "neighbours"),
    [
        ("shop", "members", ["shop.app", "shop.net"]),
        ("shop.net", "members", ["shop.net.Base", "shop.net.Gateway", "shop.net.fetch"]),
        (
            "Gateway",
            "members",
            ["shop.net.Gateway.retries", "shop.net.Gateway.get", "shop.net.Gateway.close"],
        ),
        ("Gateway.get", "enclosing_scope", ["shop.net.Gateway"]),
        ("Gateway.retries", "enclosing_scope", ["shop.net.Gateway"]),
        ("shop.net", "enclosing_scope", []),
        ("Base.__init__", "callees", ["httpx._api.Client"]),
        ("httpx.Client.get", "callers", ["shop.net.Gateway.get"]),
        ("Base.__init__", "callers", ["shop.net.Base", "shop.net.Gateway"]),
        ("shop.app", "imports", ["json", "shop"]),
        ("main", "imports", []),
        ("shop.app", "imported_by", ["test_app"]),
        ("httpx", "imported_by", ["shop.net"]),
        ("Gateway", "superclasses", ["shop.net.Base"]),
        ("Base", "superclasses", []),
        ("Base", "subclasses", ["shop.net.Gateway"]),
        ("fetch", "references", ["shop", "shop.app", "shop.app.load"]),
    ],
)
def test_each_edge(where, start, edge, neighbours):
    graph = trace(start, edge, max_depth=1, **where)
    targets = [found.target.removeprefix("tests.") for found in graph.edges]
    assert targets == neighbours
    assert {(found.source, found.kind) for found in graph.edges} <= {(graph.roots[0], edge)}


def test_a_library_that_is_not_installed_is_a_node_all_the_same(shop, where):
    shop.write({"jobs.py": "from absent.tasks import Task\nclass Job(Task): ...\n"})
    assert list(trace("absent.tasks.Task", "subclasses", **where).nodes) == ["absent.tasks.Task", "jobs.Job"]
    assert list(trace("absent", "imported_by", **where).nodes) == ["absent", "jobs"]


def test_an_edge_that_closes_a_cycle_is_kept_in_each_kind(where):
    graph = trace("ping", ["callees", "callers"], max_depth=2, stop_at="shop.net", **where)
    edges = {(edge.source, edge.target, edge.kind) for edge in graph.edges}
    assert {("shop.app.pong", "shop.app.ping", kind) for kind in ("callees", "callers")} <= edges


@pytest.mark.parametrize(
    ("caps", "nodes", "reasons"),
    [
        ({"max_depth": 4, "max_nodes": 10}, 10, []),
        ({"max_depth": 3}, 8, ["max_depth"]),
        ({"max_depth": 4, "max_nodes": 9}, 9, ["max_nodes"]),
        ({"max_depth": 1, "max_nodes": 2}, 2, ["max_depth", "max_nodes"]),
        ({"max_depth": 0}, 1, ["max_depth"]),
    ],
)
def test_a_cap_is_named_only_when_it_cut_something_off(where, caps, nodes, reasons):
    graph = trace("main", "callees", exclude_external=True, **caps, **where)
    assert (len(graph.nodes), graph.truncation_reasons, graph.truncated) == (nodes, reasons, bool(reasons))
    assert all(edge.target in graph.nodes for edge in graph.edges)


def test_a_stop_prunes_without_truncating_and_spares_the_roots(where):
    graph = trace("load", "callees", stop_at="shop.*", **where)
    assert (list(graph.nodes), graph.edges, graph.truncated) == (["shop.app.load"], [], False)
    assert list(trace("load", "callers", exclude_tests=True, **where).nodes) == [
        "shop.app.load",
        "shop.app.main",
    ]


def test_unknown_edges_and_roots_are_reported(shop):
    outcome = shop.run("trace", "pong", "mian", "--follow", "calees,callees", "--format", "json")
    assert outcome.status == 0
    assert outcome.json["edges"][0] == {"from": "shop.app.pong", "to": "shop.app.ping", "kind": "callees"}
    assert [edge["edge"] for edge in outcome.json["unsupported_edges"]] == ["calees"]
    assert [root["handle"] for root in outcome.json["unresolved_roots"]] == ["mian"]
    assert "did you mean `callees`?" in outcome.stderr
    assert "did you mean `shop.app.main`?" in outcome.stderr


@pytest.mark.parametrize(
    ("form", "label"),
    [
        ("mermaid", 'n0["a#93;#35;#38;lt#59;.#95;#95;go#95;#95;"]'),
        ("dot", 'n0 [label="a]#&amp;lt;.__go__"];'),
    ],
)
def test_a_diagram_escapes_names(shop, form, label):
    shop.write({"a]#&lt;.py": "def __go__():\n    __go__()\n"})
    assert label in shop.run("trace", "__go__", "--follow", "callees", "--format", form).stdout
