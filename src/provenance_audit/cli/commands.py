"""The commands, and what `--help` says of each."""

from typing import NamedTuple


class Command(NamedTuple):
    module: str  # in this package; imported only when the command runs, since some are slow to import
    summary: str
    examples: dict[str, str]  # the arguments, and what they do


DEFAULT_COMMAND = "check"
# The first release read these words as paths, and a command line that audits such a path goes on doing so.
ONCE_PATHS = ("fix", "upgrade")

COMMANDS = {
    "check": Command(
        "check_command",
        "Trace every call to the library that owns it, and enforce the policy.",
        {
            "": "audit the project",
            "src/shop/cart.py": "report on one file",
            "--base origin/main": "only what this branch adds",
            "--report html=audit.html": "also write a page to browse",
            "--fail-on warning --env .venv": "a stricter gate, on a given environment",
        },
    ),
    "init": Command(
        "adopt_commands",
        "Write a starter policy, for the libraries that are worth fencing.",
        {
            "init": "a few rules, for HTTP, databases, queues, cloud and shell",
            "init --all": "hold every library to the modules that use it today",
        },
    ),
    "fix": Command(
        "fix_command",
        "Declare what is imported but undeclared, in the project's own files.",
        {
            "fix --dry-run": "print the diff",
            "fix": "make the edits, and name the lock command to run",
            "--command fix": "the same, where a folder is named fix",
        },
    ),
    "baseline": Command(
        "adopt_commands",
        "Accept today's findings, so that only new ones are reported.",
        {
            "baseline": "write provenance-baseline.json at the project root",
            "baseline --baseline ci/accepted.json": "write it elsewhere",
        },
    ),
    "upgrade": Command(
        "upgrade_command",
        "List the lines that another version of a library would break.",
        {
            "upgrade django==5.2": "the names and arguments that this version no longer has",
            "upgrade pandas numpy": "the newest of both, moved together",
        },
    ),
    "explain": Command(
        "explain_command",
        "Show why a call belongs to its library, or how a library, symbol or rule is used.",
        {
            "explain src/shop/cart.py:12": "each call on that line, with every hop of its evidence",
            "explain --library httpx": "what is used and where: the cost of removing it",
            "explain --symbol httpx.Client": "its calls; for a variable, where its value comes from",
            "explain --rule http-in-gateway": "what a rule or check means, and what breaks it",
        },
    ),
    "flow": Command(
        "query_commands",
        "List what an entry point calls, breadth first.",
        {
            "flow shop.app.main --detail compact": "as a tree",
            "flow Gateway.fetch --cross-module --format mermaid": "with library calls, as a diagram",
        },
    ),
    "trace": Command(
        "query_commands",
        "Walk the code graph from some names, along the edges that you choose.",
        {
            "trace httpx.get --follow callers --exclude-tests": "what reaches a library function",
            "trace shop.net --follow imported_by --format dot": "what depends on a module, for Graphviz",
        },
    ),
    "definition": Command(
        "query_commands",
        "Show where a name is defined, through imports, aliases and re-exports.",
        {"definition src/shop/cart.py:12:5": "the name at line 12, column 5"},
    ),
    "references": Command(
        "query_commands",
        "List every use of a project or library symbol.",
        {"references httpx.Client.get": "also on objects that were made elsewhere"},
    ),
}
