"""The HTML report as a reader uses it. A console message or a request fails any of these tests."""

from dataclasses import replace

import pytest
from browser import Page, start_chromium
from sample_results import (
    AWKWARD_TEXTS,
    LEAK,
    SAMPLES,
    UNDECIDED,
    UNUSED,
    empty,
    shop,
    with_many_calls,
    with_text_everywhere,
)
from selenium.webdriver import Keys

from provenance_audit.locations import Span
from provenance_audit.output.escaping import visible
from provenance_audit.reports.catalogue import render

SHOP = render("html", shop())
SITES = "#sites summary .place"
RULES = ".rule h3"
PLACES = ".finding > summary .place"


@pytest.fixture(scope="module")
def chromium():
    with start_chromium() as driver:
        yield driver


@pytest.fixture
def page(chromium, tmp_path):
    page = Page(chromium, tmp_path / "report.html")
    yield page
    page.emulate("setScriptExecutionDisabled", value=False)
    page.emulate("setEmulatedMedia", features=[])
    page.emulate("clearDeviceMetricsOverride")
    assert page.complaints() == []


def test_a_console_error_and_a_request_would_be_noticed(page):
    page.open('<script>console.error("broken")</script><img src="absent.png">')
    complaints = page.complaints()
    assert any("broken" in complaint for complaint in complaints)
    assert complaints[-1].endswith("/absent.png")


def test_it_opens_on_the_verdict_and_the_findings(page):
    page.open(SHOP)
    page.expect("h1", ["Failed: 1 error, 1 warning"])
    page.expect(RULES, ["http-in-net", "unused-dependency"])
    page.expect(".finding mark", ['client.get("/prices")', "PyYAML"])
    page.expect(".finding .chain .line", ["from shop.net import client", "client = httpx.Client()"])
    page.expect(".notes li", ["vulnerable-dependency was skipped: no --advisories"])
    page.expect(".shares li", ["Third-party 2", "Standard library 1", "This project 1", "Unknown 1"])


def test_findings_are_filtered_by_rule_level_and_search(page):
    page.open(SHOP)
    page.find('aside a[data-rule="unused-dependency"]').click()
    page.expect(RULES, ["unused-dependency"])
    page.find(".chips a").click()
    page.expect("output", ["2 findings"])
    page.choose("#findings [name=level]", "error")
    page.expect(RULES, ["http-in-net"])
    page.press("/", "pyyaml")
    page.expect("output", ["0 of 2 findings"])


def leaks(places, libraries=1):
    spans = [Span(f"shop/page{number:03}.py", 2, 1, 2, 7) for number in range(places)]
    findings = [
        replace(LEAK, span=span, library=f"lib{number % libraries}", message=f"lib{number % libraries} leaks")
        for number, span in enumerate(spans)
    ]
    lines = {(span.path, None, 2): f"client.get({number})" for number, span in enumerate(spans)}
    return shop(findings=(*findings, UNUSED), source_lines=lines)


def test_a_cause_is_one_row_that_opens_on_its_places_a_page_at_a_time(page):
    page.open(render("html", leaks(70)))
    page.expect(".error.cause", ["error lib0 leaks 70 places in 70 files"])
    page.find(".cause summary").send_keys(Keys.ENTER)
    assert len(page.texts(PLACES)) == 10
    page.expect(".cause > .fix span + span", [LEAK.help])
    page.find(".cause .more").send_keys(Keys.ENTER)
    assert len(page.texts(PLACES)) == 60
    page.expect(".finding summary:focus", ["shop/page010.py:2:1 client.get(10)"])
    page.press(Keys.ENTER)
    page.expect(".finding:focus-within .label", [LEAK.label])


def test_a_rule_with_many_causes_leaves_room_for_the_next(page):
    page.open(render("html", leaks(60, libraries=30)))
    assert len(page.texts(".error.cause")) == 8
    page.expect(".rule > .more", ["Show more (22 left)"])
    page.find("aside a").click()
    page.expect(RULES, ["http-in-net"])
    assert len(page.texts(".error.cause")) == 30
    page.find("[name=open]").click()
    assert len(page.texts(PLACES)) == 60


def test_a_search_opens_the_places_that_it_finds(page):
    page.open(render("html", leaks(70)))
    page.press("/", "get(65)")
    page.expect(PLACES, ["shop/page065.py:2:1"])
    page.expect(".cause .count", ["1 of 70 places"])
    page.press(" absent")
    page.expect("#findings .list > .card", ["Nothing matches these filters."])


@pytest.mark.parametrize("findings", [(), (LEAK, UNUSED)], ids=["passing", "failing"])
def test_each_rule_lists_its_undecided_calls(page, findings):
    page.open(render("html", shop(findings=findings, undecided=(UNDECIDED,))))
    page.expect("aside a small", ["1 undecided"])
    page.find('.verdict [href$="undecided"]').click()
    page.expect(RULES, ["http-in-net"])
    page.expect(PLACES, ["shop/cart.py:4:1"])
    page.expect(".finding .label", ["nothing passes the parameter mystery"])
    page.expect(".finding .fix span + span", ["annotate mystery"])


def test_a_call_keeps_its_mark_and_scope_among_wide_characters(page):
    first = shop().calls[0]._replace(span=Span("shop/cart.py", 2, 8, 2, 13), scope="shop.cart.Cart.total")
    lines = {("shop/cart.py", None, 2): "\t'😀' + get() + 1"}
    page.open(render("html", shop(calls=(first,), source_lines=lines)), "#calls")
    page.expect("#sites mark", ["get()"])
    page.find("#sites summary").click()
    page.expect("#sites p:first-child", ["httpx.Client.get is called in shop.cart.Cart.total."])


def test_the_map_marks_violations_and_leads_to_them(page):
    page.open(SHOP, "#map")
    page.expect("#map thead a", ["httpx", "certifi"])
    page.expect("#map tbody tr", ["shop/", "shop.cart 1", "shop.net 1 ·"])
    page.find("#map td .flagged.error").click()
    page.expect(RULES, ["http-in-net"])
    page.driver.back()
    page.expect("#map output", ["2 modules"])
    page.find("#map td .heat-1").click()
    page.expect(SITES, ["shop/net.py:2"])


def test_the_map_sums_a_closed_folder_and_is_filtered(page):
    page.open(SHOP, "#map")
    page.find("#map tbody button").click()
    page.expect("#map tbody tr", ["shop/ 2 ·"])
    page.find("[name=stdlib]").click()
    page.expect("#map thead a", ["httpx", "certifi", "os"])
    page.find("[name=flagged]").click()
    page.expect("#map tbody tr", ["shop.cart 1"])


def test_a_library_has_its_version_and_status_and_leads_to_its_calls(page):
    page.open(SHOP, "#libraries")
    page.expect("#libraries tbody th", ["httpx", "certifi", "yaml (pyyaml)", "os"])
    page.choose("[name=status]", "transitive")
    page.expect("#libraries tbody tr", ["certifi 2026.1.4 transitive through httpx 0 1"])
    page.choose("[name=status]", "")
    page.find(".symbols a:nth-child(2)").click()
    page.expect(SITES, ["shop/cart.py:2"])


def test_the_drill_down_goes_from_library_to_symbol_to_evidence(page):
    page.open(SHOP)
    page.find('.tabs [href="#calls"]').click()
    page.expect("#owners li", ["All 5", "httpx 2", "os 1", "local 1", "unknown 1"])
    page.find("#owners [data-key=httpx]").click()
    page.expect("#symbols li", ["All 2", "Client 1", "Client.get 1"])
    page.find('#symbols [data-key="httpx.Client.get"]').click()
    page.expect("#sites summary", ['shop/cart.py:2 error return propagation 0.90 client.get("/prices")'])
    page.find("#sites summary").click()
    page.expect("#sites p.muted", ["Why httpx: the value came out of a call."])
    page.expect("#sites .chain li:first-child", ["client is imported from shop.net shop/cart.py:1"])
    page.driver.back()
    page.expect(SITES, ["shop/cart.py:2", "shop/net.py:2"])


def test_a_call_leads_to_its_finding(page):
    page.open(SHOP, "#calls")
    page.find("#sites .error summary").click()
    page.expect("#sites details a", ["The finding here"])
    page.find("#sites details a").click()
    page.expect(PLACES, ["shop/cart.py:2:1"])


def test_calls_are_filtered_by_reason_confidence_and_search(page):
    page.open(SHOP, "#calls")
    page.choose("[name=reason]", "DIRECT_IMPORT")
    page.expect(SITES, ["shop/net.py:2", "shop/net.py:3"])
    page.press("/", "GETENV url")
    page.expect(SITES, ["shop/net.py:3"])
    page.find('.shares [href$="unknown"]').click()
    page.expect(SITES, ["shop/cart.py:4"])
    page.choose("[name=confidence]", "sure")
    page.expect("#sites li", ["No call matches."])


def test_a_call_in_a_notebook_names_its_cell(page):
    page.open(render("html", SAMPLES["notebook"]), "#calls")
    page.expect(SITES, ["study.ipynb:cell 3:2"])


def test_the_drill_down_works_by_keyboard(page):
    page.open(SHOP)
    page.find('.tabs [href="#calls"]').send_keys(Keys.ENTER)
    page.press(Keys.TAB * 4, Keys.DOWN, Keys.ENTER)
    page.expect("#owners [aria-current]:focus", ["httpx 2"])
    page.press(Keys.TAB, Keys.DOWN, Keys.DOWN, Keys.ENTER)
    page.expect("#symbols [aria-current]:focus", ["Client.get 1"])
    page.press(Keys.TAB, Keys.ENTER)
    page.expect("#sites .chain li:first-child .place", ["shop/cart.py:1"])


def test_the_map_works_by_keyboard(page):
    page.open(SHOP, "#map")
    page.find("[name=flagged]").send_keys(Keys.TAB)
    page.press(Keys.DOWN, Keys.DOWN, Keys.ENTER)
    page.expect(SITES, ["shop/net.py:2"])


@pytest.mark.parametrize(("scheme", "starts_dark"), [("light", False), ("dark", True)])
def test_it_follows_the_readers_scheme_and_can_be_switched(page, scheme, starts_dark):
    def is_dark():
        return int(page.find("body").value_of_css_property("background-color")[5:].split(",")[0]) < 128

    page.emulate("setEmulatedMedia", features=[{"name": "prefers-color-scheme", "value": scheme}])
    page.open(SHOP)
    assert is_dark() == starts_dark
    page.find("#theme").click()
    assert is_dark() != starts_dark


@pytest.mark.parametrize("view", ["findings", "map", "libraries", "calls"])
def test_no_view_is_wider_than_a_phone(page, view):
    page.emulate("setDeviceMetricsOverride", width=390, height=800, deviceScaleFactor=1, mobile=False)
    page.open(SHOP, f"#{view}")
    assert page.driver.execute_script("return document.documentElement.scrollWidth") <= 390


def test_without_scripts_every_finding_and_library_is_there(page):
    page.emulate("setScriptExecutionDisabled", value=True)
    page.open(render("html", shop(findings=(LEAK,) * 20)))
    page.find(".cause summary").click()
    assert len(page.texts(".finding")) == 20
    assert len(page.texts("#libraries tbody tr")) == 4


@pytest.mark.parametrize(
    ("fragment", "selector", "text"),
    [
        ("#nonsense?%", "#findings .empty strong", "No findings."),
        ("#map", "#map .empty", "No module here uses such a library."),
        ("#libraries", "output", "0 libraries"),
        ("#calls?library=gone&confidence=constructor", "#sites li", "No call matches."),
    ],
)
def test_an_empty_view_says_so(page, fragment, selector, text):
    page.open(render("html", empty()), fragment)
    page.expect(selector, [text])


@pytest.mark.parametrize(
    "text", [" ".join(AWKWARD_TEXTS[:3]), "a&b=#c+%41/\u202e\udce9", "__proto__"], ids=ascii
)
def test_the_projects_text_stays_text_in_every_view(page, text):
    shown = [visible(text)]
    page.open(render("html", with_text_everywhere(text)), "#map")
    page.expect("#map thead a", shown)
    page.find("#map td a").click()
    page.expect(".finding mark", shown)
    page.find('.tabs [href="#libraries"]').click()
    page.find(".symbols a").click()
    page.expect("#sites mark", shown)
    page.find("#sites summary").click()
    page.expect("#sites .chain span", shown)
    assert page.texts("#markup, [data-attribute]") == []


def test_a_hundred_thousand_calls_put_only_a_page_in_the_document(page):
    page.open(render("html", with_many_calls(100_000)), "#map")
    page.expect("#map output", ["1,000 modules"])
    page.find('.tabs [href="#calls"]').click()
    page.expect("#calls output", ["100,000 calls"])
    assert page.driver.execute_script("return document.querySelectorAll('*').length") < 10_000
    page.press("/", "(99999)")
    page.expect(SITES, ["app/part49/module999.py:100"])
