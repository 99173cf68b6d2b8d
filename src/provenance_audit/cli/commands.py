"""The commands, and what `--help` says of each."""

from typing import NamedTuple


class Command(NamedTuple):
    # In this package. Its `add_<command>(parser)` adds the arguments and returns the function to run.
    module: str
    summary: str
    examples: dict[str, str]  # the arguments, and what they do


DEFAULT_COMMAND = "check"

COMMANDS = {
    "check": Command(
        "check",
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
        "adopt",
        "Write a starter policy from where each library is used today.",
        {"init": "write provenance-audit.toml at the project root"},
    ),
    "baseline": Command(
        "adopt",
        "Accept today's findings, so that only new ones are reported.",
        {
            "baseline": "write provenance-baseline.json at the project root",
            "baseline --baseline ci/accepted.json": "write it elsewhere",
        },
    ),
}
