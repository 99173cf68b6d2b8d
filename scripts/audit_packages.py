#!/usr/bin/env python3
"""Audit the source releases of widely used packages, and check what can be checked with no labels.

    scripts/audit_packages.py FOLDER [PACKAGE...]

Each release is downloaded into FOLDER once, and none of its code is run. A package fails on a traceback, on
a run past the time limit, on `unreadable-file` for a file that this Python accepts, or on calls that are
not `ast`'s.
"""

import io
import json
import os
import subprocess
import sys
import tarfile
import time
from collections import Counter, defaultdict
from html.parser import HTMLParser
from pathlib import Path
from urllib.parse import urljoin
from urllib.request import urlopen

from compare_with_ast import calls_by_ast
from packaging.utils import InvalidSdistFilename, parse_sdist_filename

from provenance_audit.deep import with_deep_stack

PACKAGES = """
    aiohttp alembic anyio attrs babel beautifulsoup4 black boto3 celery click coverage cryptography
    docutils fastapi gunicorn httpx hypothesis ipython jinja2 jsonschema kombu markdown marshmallow
    more-itertools networkx openpyxl packaging paramiko peewee pillow pip pycparser pydantic pygments
    pyparsing pytest python-dateutil pyyaml redis requests rich seaborn setuptools sphinx sqlalchemy
    starlette tornado tqdm urllib3 werkzeug
""".split()  # noqa: SIM905
SECONDS = 300


class Links(HTMLParser):
    def __init__(self):
        super().__init__()
        self.found = []

    def handle_starttag(self, tag, attributes):
        self.found += [value for name, value in attributes if name == "href"]


def index_urls():
    """Those that pip is set to use."""
    listed = subprocess.run(
        [sys.executable, "-m", "pip", "download", "--help"], capture_output=True, text=True
    )
    default = "".join(listed.stdout.split()).partition("PythonPackageIndex(default")[2].partition(")")[0]
    return [default.lstrip(":"), *os.environ.get("PIP_EXTRA_INDEX_URL", "").split()]


def newest_release(name):
    releases = {}
    for index in index_urls():
        page = f"{index.rstrip('/')}/{name}/" + "index.html" * index.startswith("file:")
        links = Links()
        try:
            links.feed(urlopen(page).read().decode())
        except OSError:
            continue
        for link in links.found:
            try:
                version = parse_sdist_filename(link.partition("#")[0].rpartition("/")[2])[1]
            except (InvalidSdistFilename, ValueError):
                continue
            if not version.is_prerelease and ".tar.gz" in link:
                releases[version] = urljoin(page, link)
    return releases[max(releases)]


def download(name, folder):
    """Not with `pip download`, which would run the package's build."""
    if not folder.exists():
        with tarfile.open(fileobj=io.BytesIO(urlopen(newest_release(name)).read())) as archive:
            archive.extractall(folder, filter="data")
    return next(folder.iterdir())


def faults_of(root, report):
    spans = defaultdict(Counter)
    for call in report["calls"]:
        spans[call["path"]][call["line"], call["column"], call["end_line"], call["end_column"]] += 1
    unreadable = {
        each["path"]: each["message"] for each in report["findings"] if each["rule"] == "unreadable-file"
    }
    for path in sorted({*spans, *unreadable}):
        expected = None if path.endswith(".ipynb") else calls_by_ast(root / path)
        if expected is not None and path in unreadable:
            yield f"{path}: {unreadable[path]}"
        elif expected is not None and expected != spans[path]:
            yield f"{path}: its calls are not ast's"


def audit(root, output):
    command = [sys.executable, "-m", "provenance_audit", "--no-env", "--quiet", "--fail-on", "never"]
    command += ["--format", "json", "--output", str(output)]
    debug = os.environ | {"PROVENANCE_AUDIT_DEBUG": "1"}
    started = time.monotonic()
    try:
        run = subprocess.run(command, cwd=root, env=debug, capture_output=True, text=True, timeout=SECONDS)
    except subprocess.TimeoutExpired:
        return {}, SECONDS, ["no answer in time"]
    seconds = time.monotonic() - started
    if run.returncode:
        return {}, seconds, [run.stderr[-1500:]]
    report = json.loads(output.read_text(encoding="utf-8"))
    return report["summary"], seconds, list(faults_of(root, report))


def main(folder, names):
    totals = Counter()
    for name in names:
        root = download(name, folder / name)
        summary, seconds, faults = audit(root, folder / "report.json")
        counts = {key: summary.get(key, 0) for key in ("files", "calls", "unknown_calls")}
        print(
            f"{root.name:32}{seconds:6.1f} s",
            *(f"{count:8} {key}" for key, count in counts.items()),
            flush=True,
        )
        for fault in faults:
            print(f"    {fault}")
        totals.update(counts, packages=1, failed=int(bool(faults)))
    print(", ".join(f"{key}: {count}" for key, count in totals.items()))
    return 1 if totals["failed"] else 0


if __name__ == "__main__":
    sys.exit(
        with_deep_stack(main, Path(sys.argv[1]).absolute(), sys.argv[2:] or PACKAGES)
        if sys.argv[1:]
        else __doc__
    )
