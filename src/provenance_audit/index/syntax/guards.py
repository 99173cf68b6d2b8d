"""The tests and handlers that make an import optional."""

import re

from provenance_audit.index.syntax.reader import Syntax, parts

TYPE_CHECKING_TEST = re.compile(r"(not +)?(?:\w+\.)?(?:TYPE_CHECKING|MYPY)")
CATCHES_IMPORT_ERROR = re.compile(r"\b(?:ImportError|ModuleNotFoundError|Exception|BaseException)\b")
EXITS = ("sys.exit(", "os._exit(", "os.abort(", "exit(")

_SYSTEMS = (
    "windows|win|win32|win64|linux|mac|macos|osx|darwin|posix|unix|cygwin|pypy|cpython|jython|emscripten"
)
_SYSTEM_NAME = (
    r"""['"](?i:win|linux|darwin|nt\b|posix|cygwin|\w+bsd|sunos|aix|pypy|cpython|emscripten|wasi)"""
)
# An application has versions and platforms of its own: `order.version > 2`, `account.platform == "chat"`.
_VERSION_TESTS = (
    r"version_info|hexversion|(?i:py(?:thon)?_?ver)|__version__|\b_?(?:IS_)?PY(?:THON)?_?\d",
    r"\w*VERSION\w*(?:\[[^]]*\])? *(?:[<>]|[=!]= *\()",
    r"(?i:version)\w*(?:\(.*\)|\[[^]]*\])? *[<>]=? *(?:\(|[\w.]*(?:Version|parse\w*)\()",
    r"\b\w*(?:Version|_version|version\.parse)\(.*\) *[<>]|(?<![\w.])version\(.*\) *[<>]",
    r"(?<![\w.])\w*(?:major|minor)\w* *[<>]|(?i:version)\w*\.(?:major|minor)",
)
_PLATFORM_TESTS = (
    r"sys\.(?:platform|implementation)|(?<![\w.])_?os\.(?:name|uname)\b|python_implementation",
    r"(?<![\w.])_?platform\.(?:system|machine|platform|release|uname|architecture|\w+_ver)\b",
    rf"(?<![\w.])(?:\w+(?:\(\))?|[\w.]+\.[A-Z_]+)(?:\.lower\(\))?(?: *[=!]=|(?: not)? in|\.startswith)"
    rf"[ (\[{{]*{_SYSTEM_NAME}",
    rf"""{_SYSTEM_NAME}\w*['"](?: not)? in \w+(?![\w.\[])""",
    rf"(?i:\b_?(?:is|on)_?(?:platform_)?(?:{_SYSTEMS})\b)|(?<![\w'\"])_?(?:{_SYSTEMS.upper()})\b",
)
# Spares nearly every `if` the slower patterns.
_MAY_GUARD = re.compile(
    r"""find_spec|ver|py|m[ai][jn]or|platform|implem|os[.x]|win|[ui]n[ui]x|mac|posix|jy|emscr|bsd|nos|aix|wasi"""
    r"""|['"]nt"""
)
_GUARDS = (
    ("try", re.compile(r"\bfind_spec\(")),
    ("version", re.compile("|".join(_VERSION_TESTS))),
    ("platform", re.compile("|".join(_PLATFORM_TESTS))),
)


def guards_of(test: str) -> tuple[str, str]:
    """What makes an import optional in the branch of this test, and in the branches after it."""
    if "TYPE_CHECKING" in test or test in ("MYPY", "False"):
        if re.search(r"\bnot +(\w+\.)?TYPE_CHECKING", test):
            return "", "type-checking" if TYPE_CHECKING_TEST.fullmatch(test) else ""
        if not re.search(r"\bor\b", test):
            return "type-checking", ""
    if not _MAY_GUARD.search(test.lower()):
        return "", ""
    guard = next((name for name, pattern in _GUARDS if pattern.search(test)), "")
    return guard, guard


def guard_after(statement: Syntax, text: str) -> str:
    """An `if` that returns guards the rest of its block, as its `else` would. One that raises does not."""
    body = parts(statement.child_by_field_name("consequence"))
    if not body or body[-1].type not in ("return_statement", "continue_statement"):
        return ""
    test = statement.child_by_field_name("condition")
    return guards_of(text[test.start_byte : min(test.end_byte, test.start_byte + 200)])[1]


def forgives_import(handlers: list[Syntax], text: str) -> bool:
    """The first handler that catches a failed import lets the program go on."""
    for handler in handlers:
        *caught, block = parts(handler)
        if not caught or CATCHES_IMPORT_ERROR.search(text, handler.start_byte, block.start_byte):
            return not _always_raises(block, text)
    return False


def _always_raises(block: Syntax, text: str) -> bool:
    statements = parts(block)
    if not statements or re.search(r"\b(?:return|continue|break)\n|\breturn ", _code(block, text)):
        return False
    last = statements[-1]
    if last.type == "if_statement":
        clauses = [last, *last.children_by_field_name("alternative")]
        bodies = [c.child_by_field_name("consequence") or c.child_by_field_name("body") for c in clauses]
        return clauses[-1].type == "else_clause" and all(_always_raises(body, text) for body in bodies)
    if last.type == "raise_statement":
        return "Skip" not in _code(last, text).partition("(")[0]  # a test that skips itself
    return text.startswith(EXITS, last.start_byte)


def _code(node: Syntax, text: str) -> str:
    return text[node.start_byte : node.end_byte + 1]
