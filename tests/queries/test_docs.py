"""Runs the examples of docs/queries.md."""

import doctest
import re
import shlex
from pathlib import Path

import pytest

PAGE = (Path(__file__).parents[2] / "docs" / "queries.md").read_text(encoding="utf-8")
COMMANDS = dict(re.findall(r"```console\n\$ provenance-audit ([^\n]*)\n(.*?)```", PAGE, re.DOTALL))

HTTPX = {
    "httpx/__init__.py": "from ._client import Client\nfrom ._models import Response\n",
    "httpx/_models.py": "class Response:\n    def raise_for_status(self) -> 'Response': ...\n",
    "httpx/_client.py": """
        from ._models import Response
        class Client:
            def get(
                self, url
            ) -> Response: ...
    """,
}


@pytest.fixture(autouse=True)
def example(scratch):
    scratch.write(dict(re.findall(r"^`([^`]+)`:\n```python\n(.*?)```", PAGE, re.DOTALL | re.MULTILINE)))
    scratch.install("httpx", re.search(r"from httpx (\S+)", PAGE)[1], HTTPX)


def without_library_lines(text):
    """The page shows the real httpx, whose line numbers the mock does not have."""
    return re.sub(r"(httpx[./][\w.]+):\d+", r"\1", text)


@pytest.mark.parametrize("command", COMMANDS)
def test_a_command_prints_what_the_page_shows(scratch, command):
    printed = scratch.run(*shlex.split(command)).stdout
    assert without_library_lines(printed) == without_library_lines(COMMANDS[command])


def test_the_python_session(scratch, monkeypatch):
    scratch.env.rename(scratch.root / ".venv")
    monkeypatch.chdir(scratch.root)
    session = doctest.DocTestParser().get_doctest(
        re.search(r"```pycon\n(.*?)```", PAGE, re.DOTALL)[1], {}, "", "", 0
    )
    results = doctest.DocTestRunner().run(session)
    assert (results.failed, results.attempted > 0) == (0, True)
