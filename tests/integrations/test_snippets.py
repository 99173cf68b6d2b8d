"""Each snippet in docs/ci.md is valid where it is to be pasted."""

import re
import subprocess

import pytest
import yaml
from support.tools import CHECKOUT, integration_tool

PAGE = (CHECKOUT / "docs" / "ci.md").read_text(encoding="utf-8")
CHECKERS = {
    ".github/workflows/audit.yml": "check-jsonschema --builtin-schema vendor.github-workflows",
    ".gitlab-ci.yml": "check-jsonschema --builtin-schema vendor.gitlab-ci",
    ".pre-commit-config.yaml": "pre-commit validate-config",
}


@pytest.mark.parametrize("file", CHECKERS)
def test_the_snippet_is_valid(file, tmp_path):
    (snippet,) = re.findall(rf"```yaml\n# {re.escape(file)}\n(.*?)```", PAGE, re.DOTALL)
    (tmp_path / "snippet.yaml").write_text(snippet, encoding="utf-8")
    tool, *arguments = CHECKERS[file].split()
    subprocess.run([integration_tool(tool), *arguments, tmp_path / "snippet.yaml"], check=True)


def test_every_input_and_output_of_the_action_is_described():
    action = yaml.safe_load((CHECKOUT / "action.yml").read_bytes())
    assert [name for name in (*action["inputs"], *action["outputs"]) if f"| `{name}` |" not in PAGE] == []
