import pytest

POLICY = 'rules = [{ name = "http", forbid = ["httpx"], outside = ["shop.net"], reason = "One home." }]'
CART = """\
from shop.net import Gateway
def total(thing):
    print(Gateway().client.get("u"), thing.weigh())
"""


@pytest.fixture(autouse=True)
def cart(shop):
    shop.write({"provenance-audit.toml": POLICY, "shop/cart.py": CART})


def test_it_gives_the_calls_of_the_audit(shop):
    audited = [
        call for call in shop.run("shop/cart.py", "--format", "json").json["calls"] if call["line"] == 3
    ]
    assert len(audited) == 4
    assert shop.run("explain", "shop/cart.py:3", "--format", "json").json["calls"] == audited


def test_a_column_picks_the_innermost_call_and_each_hop_has_its_source(shop):
    text = shop.run("explain", "cart.py:3:28", cwd="shop").stdout
    assert text.startswith("shop/cart.py:3:11: Gateway().client.get(...)\n")
    assert text.count("owner:") == 1
    assert "httpx, from httpx 0.28.1" in text
    assert "| self.client = httpx.Client()" in text
    assert "| def get(self, url) -> None: ..." in text


def test_an_unknown_call_says_where_the_trace_stopped_and_what_would_settle_it(shop):
    text = shop.run("explain", "shop/cart.py:3:45").stdout
    assert "the trace stopped at shop/cart.py:2" in text
    assert "to settle it: annotate the parameter" in text


def test_a_line_with_no_call_says_so(shop):
    assert shop.run("explain", "shop/cart.py:1") == (0, "There is no call at shop/cart.py:1.\n", "")


def test_a_library_by_its_distribution(shop):
    text = shop.run("explain", "--library", "HTTPX").stdout
    assert "httpx.Client.get: 2 calls\n  shop/cart.py:3:11:" in text
    assert "shop/cart.py:3:11: error[http]" in text


def test_a_symbol_is_a_name_of_the_project_or_a_callee(shop):
    assert (
        "attribute self.client in shop.net.Base.__init__" in shop.run("explain", "--symbol", "client").stdout
    )
    calls = shop.run("explain", "--symbol", "httpx.Client", "--format", "json").json["calls"]
    assert {call["symbol"] for call in calls} == {"httpx.Client", "httpx.Client.get"}


def test_a_rule_or_a_check_even_one_that_is_off(shop):
    text = shop.run("explain", "--rule", "http").stdout
    assert "why:  One home." in text
    assert "1 finding:" in text
    assert "thing.weigh() is unknown" in shop.run("explain", "--rule", "unresolved-call").stdout


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ([], "give one of"),
        (["shop/cart.py:3", "--rule", "http"], "give one of"),
        (["shop/cart.py"], "is no position"),
        (["--library", "htpx"], "did you mean `httpx`?"),
        (["--symbol", "gatway"], "did you mean"),
        (["--rule", "htp"], "did you mean `http`?"),
    ],
)
def test_what_cannot_be_explained_exits_2(shop, arguments, cause):
    outcome = shop.run("explain", *arguments)
    assert outcome.status == 2
    assert cause in outcome.stderr
