"""What some tests need from outside: a browser, a linter, a package index. CI has all of it."""

import os
import shutil
import sys
from pathlib import Path

import pytest

CHECKOUT = Path(__file__).resolve().parents[2]
IN_CI = os.environ.get("CI") == "true"

installs = pytest.mark.skipif(
    not IN_CI, reason="installs the project anew, which is slow; set CI=true to run it"
)


def unavailable(reason):
    """Skip the test, except in CI, where a skip would pass in silence."""
    (pytest.fail if IN_CI else pytest.skip)(reason)


def find_tool(*names, how):
    """The first of these commands, beside this interpreter or on PATH."""
    folders = os.pathsep.join([os.path.dirname(sys.executable), *os.get_exec_path()])
    found = next(filter(None, (shutil.which(name, path=folders) for name in names)), None)
    return found or unavailable(f"{names[0]} was not found; {how}")


def integration_tool(name):
    return find_tool(name, how='install it with pip install ".[integration]"')
