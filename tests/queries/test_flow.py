import pytest

from provenance_audit import trace_flow


def names(flow):
    return [step.name for step in flow.steps]


def test_it_is_breadth_first_and_follows_classes_methods_and_super(where):
    flow = trace_flow("main", **where)
    assert [(step.depth, step.name) for step in flow.steps] == [
        (0, "main"),
        (1, "load"),
        (1, "ping"),
        (2, "fetch"),
        (2, "pong"),
        (3, "Gateway"),
        (3, "Gateway.get"),
        (3, "Gateway.close"),
        (4, "Base.__init__"),
        (4, "Base.close"),
    ]
    last = flow.steps[-1]
    assert (last.module, last.line, last.resolved_module, last.source) == ("shop.net", 5, None, None)
    assert last.chain == ["main", "load", "fetch", "Gateway.close", "Base.close"]
    assert not flow.truncated


@pytest.mark.parametrize(
    ("entry", "depth", "options", "truncated"),
    [
        ("main", 3, {}, True),
        ("main", 4, {}, False),
        ("main", 4, {"cross_module": True}, True),
        ("ping", 1, {}, False),
        ("ping", 0, {}, True),
    ],
)
def test_it_is_truncated_only_when_a_step_was_cut_off(where, entry, depth, options, truncated):
    assert trace_flow(entry, max_depth=depth, **options, **where).truncated is truncated


def test_libraries_are_leaves_on_request(where):
    _, leaf = trace_flow("Gateway.get", cross_module=True, detail="source", **where).steps
    assert (leaf.name, leaf.resolved_module, leaf.library) == ("Client.get", "httpx._api", "httpx")
    assert leaf.source == "def get(self, url) -> None: ..."
    assert names(trace_flow("main", max_depth=1, include_stdlib=True, **where))[:3] == [
        "main",
        "print",
        "dumps",
    ]
    assert "print" not in names(trace_flow("main", cross_module=True, **where))


def test_a_library_that_cannot_be_read_is_a_leaf_by_name(shop):
    _, leaf = trace_flow("Base.__init__", cross_module=True, project=shop.root, no_env=True).steps
    assert (leaf.handle, leaf.name, leaf.line) == ("httpx.Client", "Client", None)


def test_a_module_runs_its_class_bodies_and_a_function_its_lambdas(shop, where):
    source = """
        def field(): ...
        def key(item): ...
        def idle(): ...
        class Row:
            name = field()
        def order(rows):
            def unused():
                idle()
            return sorted(rows, key=lambda row: key(row)), Row()
    """
    shop.write({"rows.py": source})
    assert names(trace_flow("rows", **where)) == ["rows", "field"]
    assert names(trace_flow("order", **where)) == ["order", "key", "Row"]


def test_a_class_leads_to_what_a_call_of_it_runs(shop, where):
    source = """
        from dataclasses import dataclass
        @dataclass
        class Row: ...
        @dataclass
        class Checked(Row):
            def __post_init__(self): ...
    """
    shop.write({"rows.py": source})
    assert names(trace_flow("Row", include_stdlib=True, **where)) == ["Row"]
    assert names(trace_flow("Checked", **where)) == ["Checked", "Checked.__post_init__"]


def test_compact_is_a_tree_with_a_line_for_each_step(shop):
    outcome = shop.run("flow", "main", "--detail", "compact", "--max-depth", "2")
    assert [line.partition("(")[0].rstrip() for line in outcome.stdout.splitlines()] == [
        "main",
        "  load",
        "    fetch",
        "  ping",
        "    pong",
    ]
    assert "truncated by --max-depth" in outcome.stderr


@pytest.mark.parametrize("options", [{"detail": "all"}, {"max_depth": -1}])
def test_a_bad_option_is_a_value_error(where, options):
    with pytest.raises(ValueError, match=next(iter(options))):
        trace_flow("main", **options, **where)
