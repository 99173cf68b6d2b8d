"""The `finding:` and `owner:` annotations of a case, and how they are compared with a report."""

import json
import re
import shlex
from typing import NamedTuple

_TRAILING = re.compile(r"\s+# (finding|owner): (.*?)(?=\s+# (?:finding|owner): |$)")
_CARET = re.compile(r"\s*#\s*\^+\s*(\w+): (.+)")
_LEVELS = ("error", "warning", "note")


class Annotation(NamedTuple):
    kind: str
    path: str
    line: int
    column: int | None  # of the caret
    words: list[str]

    def __str__(self):
        return f"{self.path}:{self.line}"


def without_annotations(text):
    """Caret lines stay, so that lines keep their numbers."""
    return "\n".join(_TRAILING.sub("", line) for line in text.split("\n"))


def read_annotations(path, text):
    code_line = 0
    for number, line in enumerate(text.split("\n"), 1):
        if caret := _CARET.fullmatch(line):
            yield Annotation(caret[1], path, code_line, line.index("^") + 1, shlex.split(caret[2]))
            continue
        code_line = number
        if re.search(r"#\s*(findings?:|owners?:|\^)", _TRAILING.sub("", line)):
            raise ValueError(f"{path}:{number}: malformed annotation: {line}")
        for kind, words in _TRAILING.findall(line):
            yield Annotation(kind, path, number, None, shlex.split(words))


def wrong_owners(annotations, calls):
    for annotation in annotations:
        call = _marked_call(annotation, [call for call in calls if call["path"] == annotation.path])
        if call is None:
            yield f"{annotation}: no call is reported there"
        elif differences := _differences(_wanted_call(annotation.words), call):
            hops = "".join(f"\n    {step['path']}:{step['line']} {step['symbol']}" for step in call["chain"])
            yield f"{annotation}: {call['expression']}(): {differences} {call['diagnostics'] or ''}{hops}"


def wrong_findings(annotations, findings):
    """Each annotation takes one finding, and no finding may be left."""
    left = list(findings)
    for annotation in annotations:
        wanted = {"path": annotation.path, "line": str(annotation.line), **_wanted_finding(annotation.words)}
        if annotation.column:
            wanted["column"] = str(annotation.column)
        if found := next((finding for finding in left if not _differences(wanted, finding)), None):
            left.remove(found)
        else:
            yield f"{annotation}: no finding {shlex.join(annotation.words)}"
    for finding in left:
        yield "{path}:{line}: unexpected {level}[{rule}] on {subject}: {message}".format(**finding)


def _marked_call(annotation, calls):
    if annotation.column is None:
        ending_here = [call for call in calls if call["end_line"] == annotation.line]
        return max(ending_here, key=_end, default=None)
    caret = (annotation.line, annotation.column)
    around = [call for call in calls if (call["line"], call["column"]) <= caret < _end(call)]
    return min(around, key=_end, default=None)


def _end(call):
    return call["end_line"], call["end_column"]


def _wanted_call(words):
    wanted = {"top_library": words[0]}
    for word in words[1:]:
        key = "confidence" if word[0].isdigit() else "reason"
        wanted.update([word.split("=", 1) if "=" in word else (key, word)])
    return wanted


def _wanted_finding(words):
    wanted = {"rule": words[0], "level": "error|warning"}
    for word in words[1:]:
        if re.match(r"[a-z_]+=", word):
            wanted.update([word.split("=", 1)])
        elif word in _LEVELS:
            wanted["level"] = word
        else:
            wanted["message"] = word
    return wanted


def _differences(wanted, record):
    return "; ".join(
        f"{key} is {_shown(record[key])}, not {value}"
        for key, value in wanted.items()
        if not (value in record[key] if key == "message" else _shown(record[key]) in value.split("|"))
    )


def _shown(value):
    if isinstance(value, list):
        return ",".join(item if isinstance(item, str) else "{path}:{line}".format(**item) for item in value)
    if isinstance(value, float):
        return str(round(value, 2))
    return value if isinstance(value, str) else json.dumps(value)
