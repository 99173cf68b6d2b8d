"""Results built by hand, so that each report is tested without running an audit."""

from dataclasses import replace

from provenance_audit.facts import Call, Symbol
from provenance_audit.locations import Span, Step
from provenance_audit.result import (
    AuditResult,
    Diagnostic,
    EnvironmentInfo,
    Finding,
    Library,
    Provider,
    RuleInfo,
    Summary,
)

HTTPX_FILE = "/env/site-packages/httpx/_client.py"

CHAIN = (
    Step("shop/cart.py", 1, "client", "`client` is imported from shop.net"),
    Step("shop/net.py", 2, "httpx.Client", "`client` is an instance of httpx.Client"),
    Step("<site-packages>/httpx/_client.py", 1036, "httpx.Client.get", "`get` is defined here"),
)
LEAK = Finding(
    rule="http-in-net",
    message="httpx is called outside shop.net",
    subject="httpx.Client.get",
    span=Span("shop/cart.py", 2, 1, 2, 22),
    label="httpx.Client.get, from httpx 0.28.1",
    help="move this call into shop.net, or allow shop.cart",
    chain=CHAIN,
    library="httpx",
    scope="shop.cart",
    fingerprint="1111111111111111",
)
UNUSED = Finding(
    rule="unused-dependency",
    message="pyyaml is declared but never used",
    subject="pyyaml",
    span=Span("pyproject.toml", 3, 27, 3, 33),
    level="warning",
    help="remove it",
    library="yaml",
    fingerprint="2222222222222222",
)
UNDECIDED = Finding(
    rule="http-in-net",
    message="httpx may be called outside shop.net: the owner of `post` is undecided",
    subject="?.post",
    span=Span("shop/cart.py", 4, 1, 4, 10),
    level="note",
    label="nothing passes the parameter `mystery`",
    help="annotate `mystery`",
)
RULES = (
    RuleInfo(
        "http-in-net", "error", "No httpx", "Retries live in shop.net.", "Move it.", "pyproject.toml:14"
    ),
    RuleInfo("unused-dependency", "warning", "Unused dependency", "It shows no sign of use.", "Remove it."),
    RuleInfo("missing-api", "error", "Missing name", "The module lacks the name.", "Upgrade."),
)


def call(span, expression, library, symbol, reason="DIRECT_IMPORT", confidence=1.0, chain=()):
    file = HTTPX_FILE if library == "httpx" else None
    scope = span.path.removesuffix(".py").replace("/", ".")
    return Call(
        span, expression, scope, library, library, symbol, reason, confidence, (), chain, True, (), (), file
    )


def library(name, distribution, version, status, files=(), symbols=None, **fields):
    symbols = symbols or {}
    fields = {"license": None, "groups": (), "required_by": (), **fields}
    calls = sum(symbols.values())
    return Library(
        name, distribution, version, status=status, calls=calls, files=files, symbols=symbols, **fields
    )


def shop(**changes):
    """A client that leaks out of shop.net, and a dependency that nothing uses."""
    result = AuditResult(
        project_name="shop",
        repository_prefix="",
        environment=EnvironmentInfo(".venv", "3.13", True),
        summary=Summary(
            files=2, calls=5, library_calls=2, unknown_calls=1, ignored=1, baselined=0, preexisting=0
        ),
        rules=RULES,
        findings=(UNUSED, LEAK),
        libraries=(
            library("certifi", "certifi", "2026.1.4", "transitive", ("shop/net.py",), required_by=("httpx",)),
            library(
                "httpx",
                "httpx",
                "0.28.1",
                "declared",
                ("shop/cart.py", "shop/net.py"),
                {"httpx.Client": 1, "httpx.Client.get": 1},
                license="BSD-3-Clause",
            ),
            library("os", None, None, "stdlib", ("shop/net.py",), {"os.getenv": 1}),
            library("yaml", "pyyaml", "6.0.3", "declared", license="MIT License"),
        ),
        diagnostics=(Diagnostic("skipped-check", "vulnerable-dependency was skipped: no --advisories"),),
        failed=True,
        modules={"shop/cart.py": "shop.cart", "shop/net.py": "shop.net"},
        calls=(
            call(LEAK.span, "client.get", "httpx", "httpx.Client.get", "RETURN_PROPAGATION", 0.9, CHAIN),
            call(Span("shop/cart.py", 3, 1, 3, 8), "total", "local", "shop.cart.total", "LOCAL_DEFINITION"),
            call(Span("shop/cart.py", 4, 1, 4, 10), "mystery", "unknown", None, "UNRESOLVED", 0.0),
            call(Span("shop/net.py", 2, 10, 2, 24), "httpx.Client", "httpx", "httpx.Client"),
            call(Span("shop/net.py", 3, 7, 3, 23), "os.getenv", "os", "os.getenv"),
        ),
        symbols=(
            Symbol(
                "client",
                "variable",
                Span("shop/net.py", 2, 1, 2, 7),
                "shop.net",
                "httpx",
                "DIRECT_IMPORT",
                1.0,
                (),
            ),
        ),
        providers={HTTPX_FILE: Provider("httpx", "0.28.1")},
        source_lines={
            ("pyproject.toml", None, 3): 'dependencies = ["httpx", "PyYAML"]',
            ("shop/cart.py", None, 1): "from shop.net import client",
            ("shop/cart.py", None, 2): 'client.get("/prices")',
            ("shop/net.py", None, 2): "client = httpx.Client()",
            ("shop/net.py", None, 3): 'url = os.getenv("URL")',
        },
    )
    return replace(result, **changes)


def empty():
    summary = Summary(1, 0, 0, 0, 0, 0, 0)
    environment = EnvironmentInfo("none (--no-env)", "3.11", False)
    return AuditResult("empty", "", environment, summary, (), (), (), (), failed=False)


def with_text_everywhere(text):
    """A result in which every string that comes from the audited project is `text`."""
    span = Span(text, 1, 1, 1, len(text) + 1)
    chain = (Step(text, 1, text, text),)
    return shop(
        project_name=text,
        environment=EnvironmentInfo(text, "3.13", True),
        rules=(RuleInfo(text, "error", text, text, text, text),),
        findings=(Finding(text, text, text, span, "error", text, text, chain, text, text, None, "33"),),
        libraries=(Library(text, text, text, text, "declared", (text,), (text,), 1, (text,), {text: 1}),),
        diagnostics=(Diagnostic("skipped-check", text, text),),
        modules={text: text},
        calls=(call(span, text, text, text, chain=chain)._replace(diagnostics=(text,), library_file=text),),
        symbols=(Symbol(text, "variable", span, text, text, "DIRECT_IMPORT", 1.0, chain),),
        providers={text: Provider(text, text)},
        source_lines={(text, None, 1): text},
    )


def with_many_calls(count):
    """1,000 modules in 50 packages, which call 1,000 symbols of 40 libraries."""
    paths = [f"app/part{number // 20}/module{number}.py" for number in range(1000)]
    calls, lines = [], {}
    for number in range(count):
        path, line, name = paths[number % 1000], number // 1000 + 1, f"library{number // 7 % 40}"
        expression = f"{name}.function{number // 3 % 25}"
        lines[path, None, line] = source = f"{expression}({number})"
        calls.append(call(Span(path, line, 1, line, len(source) + 1), expression, name, expression))
    modules = {path: path.removesuffix(".py").replace("/", ".") for path in paths}
    return shop(
        findings=(), libraries=(), symbols=(), calls=tuple(calls), modules=modules, source_lines=lines
    )


AWKWARD_TEXTS = [
    "</script></pre></title><b id=markup>bold</b><!--",
    "\"' data-attribute='1",
    "]]></failure>&amp;&#0;",
    "\x1b[31mred\x1b]0;title\x07\x9b\x00\x7f",
    "a\r\n::warning::b\u2028c\x85d",
    "::warning::text",
    "##[warning]text ##vso[task.debug]",
    "| cell | **bold** _slanted_ ~~struck~~ [link](page) ![image](file) <page:x> \\",
    "`` ` ``` # heading `quoted` | `a|b`",
    "reversed \u202etxet\u2066",
    "not UTF-8 \udce9 \uffff",
    "{{ 1 + 1 }} {0} %s é 価 😀",
    "__proto__",
]

_IN_A_CELL = Span("study.ipynb", 2, 1, 2, 22, cell=3)

SAMPLES = {
    "shop": shop(),
    "empty": empty(),
    "awkward": with_text_everywhere(" ".join(AWKWARD_TEXTS)),
    "notebook": shop(
        findings=(replace(LEAK, span=_IN_A_CELL),),
        calls=(call(_IN_A_CELL, "client.get", "httpx", "httpx.Client.get"),),
    ),
}
