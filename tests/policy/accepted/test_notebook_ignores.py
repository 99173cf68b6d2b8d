import json


def test_a_comment_counts_only_in_its_own_cell(shop):
    sources = ["import sqlite3", "import sqlite3  # provenance: ignore[sql]", "import sqlite3"]
    cells = [{"cell_type": "code", "source": source} for source in sources]
    shop.write({"study.ipynb": json.dumps({"nbformat": 4, "metadata": {}, "cells": cells})})
    findings = shop.run("study.ipynb", "--format", "json").json["findings"]
    assert [(finding["rule"], finding["cell"]) for finding in findings] == [("sql", 1), ("sql", 3)]
