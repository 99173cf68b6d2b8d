"""However an editor saved a file, its calls and findings are those of the clean one."""

import json

import pytest

POLICY = 'rules = [{ name = "shell", forbid = ["subprocess"] }]\n'
SOURCE = '''\
#!/usr/bin/env python
# {coding}
import os, \\
    subprocess
def café(name):
    """A page\fbreak and a vertical\vtab end no line."""
    if name:
        return "é" + subprocess.getoutput(
            name
        ).strip()
café(os.getcwd())
'''
CLEAN = SOURCE.format(coding="")
FORMS = {
    "crlf": CLEAN.replace("\n", "\r\n").encode(),
    "cr": CLEAN.replace("\n", "\r").encode(),
    "mixed line ends": CLEAN.replace("\n", "\r\n", 4).replace(":\n", ":\r").encode(),
    "no last line end": CLEAN.rstrip().encode(),
    "form feed": CLEAN.replace("import os", "\fimport os").encode(),
    "utf-8 mark": CLEAN.encode("utf-8-sig"),
    "utf-16 from PowerShell": ("\ufeff" + CLEAN.replace("\n", "\r\n")).encode("utf-16-le"),
    "utf-16 big-endian": ("\ufeff" + CLEAN).encode("utf-16-be"),
    "utf-32": CLEAN.encode("utf-32"),
    "latin-1": SOURCE.format(coding="-*- coding: latin-1 -*-").encode("latin-1"),
    "emacs": SOURCE.format(coding="-*- coding: utf-8-unix -*-").encode(),
    "vim": SOURCE.format(coding="vim: set fileencoding=cp1252 :").encode("cp1252"),
    "multibyte": SOURCE.format(coding="coding=gb18030").encode("gb18030"),
}
NOTEBOOK = json.dumps({"cells": [{"cell_type": "code", "source": CLEAN}]}, indent=1, ensure_ascii=False)
NOTEBOOK_FORMS = {
    "utf-8 mark": NOTEBOOK.encode("utf-8-sig"),
    "utf-16": NOTEBOOK.encode("utf-16"),
    "crlf inside and out": NOTEBOOK.replace("\n", "\r\n").replace("\\n", "\\r\\n").encode(),
    "format 3": json.dumps({"worksheets": [{"cells": [{"cell_type": "code", "input": CLEAN}]}]}).encode(),
}


def answers(scratch, path, data):
    scratch.write({"provenance-audit.toml": POLICY, path: data})
    report = scratch.run("--format", "json").json
    calls = [
        (c["line"], c["column"], c["end_line"], c["end_column"], c["top_library"]) for c in report["calls"]
    ]
    return calls, [(each["rule"], each["line"], each["fingerprint"]) for each in report["findings"]]


def test_the_clean_file(scratch):
    calls, findings = answers(scratch, "dossier été/my script.py", CLEAN.encode())
    assert sorted(calls) == [
        (8, 22, 10, 10, "subprocess"),
        (8, 22, 10, 18, "python"),
        (11, 1, 11, 18, "local"),
        (11, 6, 11, 17, "os"),
    ]
    assert [rule for rule, _, _ in findings] == ["shell", "shell"]


@pytest.mark.parametrize("form", FORMS)
def test_a_source_file(scratch, form):
    assert answers(scratch, "main.py", FORMS[form]) == answers(scratch, "main.py", CLEAN.encode())


@pytest.mark.parametrize("form", NOTEBOOK_FORMS)
def test_a_notebook(scratch, form):
    saved = answers(scratch, "study.ipynb", NOTEBOOK_FORMS[form])
    assert all(saved) and saved == answers(scratch, "study.ipynb", NOTEBOOK.encode())


@pytest.mark.parametrize(
    ("data", "line", "cause", "is_still_audited"),
    [
        (CLEAN.encode("latin-1"), 5, "0xe9 is not valid utf-8", True),
        (SOURCE.format(coding="coding: klingon").encode(), 1, "klingon", True),
        (CLEAN.encode("utf-16-le"), 1, "null bytes", False),
    ],
    ids=["latin-1 with no coding line", "an unknown coding", "utf-16 with no mark"],
)
def test_a_file_that_cannot_be_decoded_says_why(scratch, data, line, cause, is_still_audited):
    scratch.write({"provenance-audit.toml": POLICY, "main.py": data})
    findings = scratch.run("--format", "json").json["findings"]
    naming_it = [(each["rule"], each["line"]) for each in findings if cause in each["message"]]
    assert naming_it == [("unreadable-file", line)]
    assert any(each["rule"] == "shell" for each in findings) == is_still_audited
