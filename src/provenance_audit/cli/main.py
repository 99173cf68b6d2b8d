"""Picks the command, runs it, and turns however it ends into an exit status."""

import gc
import os
import sys
from collections.abc import Sequence
from typing import NoReturn

from provenance_audit.cli.commands import DEFAULT_COMMAND
from provenance_audit.cli.console import Console
from provenance_audit.errors import AuditError
from provenance_audit.version import TOOL_NAME

CANNOT_RUN = 2
INTERRUPTED = 130


def main() -> NoReturn:
    # A run makes millions of small records that live to its end, so collecting only costs time.
    gc.disable()
    status = run(sys.argv[1:])
    gc.freeze()  # Python collects once more at exit
    sys.exit(status)


def run(arguments: Sequence[str]) -> int:
    console = Console()
    try:
        return _dispatch(list(arguments), console)
    except AuditError as error:
        console.error(str(error))
    except KeyboardInterrupt:
        console.error("interrupted")
        return INTERRUPTED
    except Exception as error:
        if os.environ.get("PROVENANCE_AUDIT_DEBUG"):
            raise
        # Left to Python, this would exit 1, and read as a finding.
        console.error(f"the audit failed: {error!r}\nset PROVENANCE_AUDIT_DEBUG=1 to see where")
    finally:
        console.close()
    return CANNOT_RUN


def _dispatch(arguments: list[str], console: Console) -> int:
    # Late, so that Ctrl-C during start-up ends as cleanly as it does later.
    import click

    from provenance_audit.cli.dispatch import choose_command, load_command

    name, arguments, hint = choose_command(arguments)
    if hint:
        console.warning(hint)
    command = load_command(name)
    program = TOOL_NAME if name == DEFAULT_COMMAND else f"{TOOL_NAME} {name}"
    # Not `command.main`, which ends with status 1 on Ctrl-C or a closed pipe, and 1 means a finding.
    try:
        with command.make_context(program, arguments, obj=console, max_content_width=110) as context:
            status: int = command.invoke(context)
    except click.exceptions.Exit as finished:
        return finished.exit_code
    except click.UsageError as error:
        raise AuditError(f"{error.format_message()}\nsee `{program} --help`") from None
    return status
