"""The step of the GitHub Action that names its cache and its upload, so that no two jobs share either.

A cache key is written once, and of two uploads with one category the second replaces the first.
"""

import json
import os
from collections.abc import Mapping
from hashlib import sha256

from provenance_audit.phrases import one_line
from provenance_audit.version import TOOL_NAME

_SETTING = ("GITHUB_WORKFLOW", "GITHUB_JOB", "INPUT_PATH", "INPUT_ENV", "INPUT_CONFIG", "INPUT_FETCH")
_LONGEST_LABEL = 100


def names(variables: Mapping[str, str]) -> dict[str, str]:
    """By the matrix's values and not the job's number, which a new row would shift."""
    matrix = json.loads(variables.get("MATRIX") or "null") or {}
    values = [
        value if isinstance(value, str) else json.dumps(value, sort_keys=True) for value in matrix.values()
    ]
    label = ",".join(sorted(map("=".join, zip(matrix, values, strict=True))))
    category = f"{TOOL_NAME}/{variables.get('INPUT_PATH', '')}"
    if label:
        category = f"{category.rstrip('/')}/{label if len(label) <= _LONGEST_LABEL else _digest(label)}"
    return {
        "job": _digest(label, *(variables.get(name, "") for name in _SETTING)),
        "category": one_line(category),
    }


def _digest(*parts: str) -> str:
    return sha256(json.dumps(parts).encode()).hexdigest()[:16]


if __name__ == "__main__":
    with open(os.environ["GITHUB_OUTPUT"], "a", encoding="utf-8", newline="\n") as outputs:
        outputs.writelines(f"{name}={value}\n" for name, value in names(os.environ).items())
