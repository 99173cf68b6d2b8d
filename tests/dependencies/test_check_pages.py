"""Each check has a page, and the page's example gives the output that it shows."""

import re
import shlex
from pathlib import Path

import pytest
from support.markdown import read_cases
from support.runner import build

from provenance_audit.policy.checks.registry import OFF_BY_DEFAULT
from provenance_audit.policy.plan import built_in

PAGES = Path(__file__).parents[2] / "docs/checks"


@pytest.mark.parametrize("check", built_in())
def test_the_page_of_a_check(scratch, check):
    page = (PAGES / f"{check}.md").read_text(encoding="utf-8")
    default = "off" if check in OFF_BY_DEFAULT else built_in()[check].level
    assert f"Default: {default}." in page
    assert f"({check}.md) | {default} |" in (PAGES / "README.md").read_text(encoding="utf-8")

    example, output = re.search(r"(## Example\n.*?)```text\n(.*?)```", page, re.DOTALL).groups()
    [case] = read_cases(example)
    build(case, scratch)
    assert output.startswith(("error[", "warning["))
    assert output in scratch.run(*shlex.split(case.setting("run", "."))).stdout
