"""Writes the parts of a policy as a person would."""

import json
import re
from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence

from provenance_audit.result import Finding

_LINE_LENGTH = 100


def quoted(text: str) -> str:
    return json.dumps(text, ensure_ascii=False).replace("\x7f", "\\u007f")


def array(key: str, values: Sequence[str]) -> str:
    line = f"{key} = [{', '.join(map(quoted, values))}]\n"
    if len(line) <= _LINE_LENGTH:
        return line
    return f"{key} = [\n" + "".join(f"    {quoted(value)},\n" for value in values) + "]\n"


def path_glob(path: str) -> str:
    """The place that is this file or, if it ends in a slash, this folder."""
    escaped = re.sub(r"[][*?\\]", r"\\\g<0>", path)
    return escaped if "/" in path else f"./{escaped}"


def ignore_table(findings: Iterable[Finding]) -> Iterator[str]:
    """Ignores the errors among them by name, so that the policy passes."""
    subjects: dict[str, set[str]] = defaultdict(set)
    for finding in findings:
        if finding.level == "error":
            subjects[finding.rule].add(finding.subject)
    if subjects:
        heading = "# These are errors today. Remove an entry to see its finding and the fix.\n[ignore]\n"
        yield heading + "".join(array(check, sorted(subjects[check])) for check in sorted(subjects))
