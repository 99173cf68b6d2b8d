"""Collects the Markdown cases, and keeps every test away from the user's cache and environment."""

import tempfile
from pathlib import Path

import pytest
from support.markdown import read_cases
from support.runner import faults
from support.scratch import Scratch
from support.wheels import Index

CASES = Path(__file__).parent / "cases"


def pytest_configure(config):
    # One cache for the whole run, so that typeshed is indexed once.
    cache = tempfile.TemporaryDirectory(prefix="provenance-tests-", ignore_cleanup_errors=True)
    patch = pytest.MonkeyPatch()
    patch.setenv("PROVENANCE_AUDIT_CACHE", cache.name)
    patch.setenv("PROVENANCE_AUDIT_DEBUG", "1")
    for name in ("FORCE_COLOR", "NO_COLOR"):
        patch.delenv(name, raising=False)
    config.add_cleanup(cache.cleanup)
    config.add_cleanup(patch.undo)


@pytest.fixture
def scratch(tmp_path):
    return Scratch(tmp_path)


@pytest.fixture
def index(tmp_path, monkeypatch):
    """With a cache of its own, since fetched wheels are kept by name and version."""
    index = Index(tmp_path / "index", monkeypatch)
    yield index
    index.close()


def pytest_collect_file(file_path, parent):
    if file_path.suffix == ".md" and CASES in file_path.parents:
        return MarkdownFile.from_parent(parent, path=file_path)
    return None


class MarkdownFile(pytest.File):
    def collect(self):
        for case in read_cases(self.path.read_text(encoding="utf-8")):
            item = MarkdownCase.from_parent(self, name=case.title, case=case)
            if reason := case.setting("xfail"):
                item.add_marker(pytest.mark.xfail(reason=reason, strict=True, raises=CaseFailed))
            yield item


class CaseFailed(Exception):
    pass


class MarkdownCase(pytest.Item):
    def __init__(self, *, case, **options):
        super().__init__(**options)
        self.case = case

    def runtest(self):
        with tempfile.TemporaryDirectory() as folder:
            if found := list(faults(self.case, Scratch(Path(folder).resolve()))):
                raise CaseFailed("\n".join(found))

    def repr_failure(self, excinfo, style=None):
        if isinstance(excinfo.value, CaseFailed):
            return f"{self.path}:{self.case.line}\n{excinfo.value}"
        excinfo.traceback = excinfo.traceback.cut(path=__file__)
        return excinfo.getrepr(style="short")

    def reportinfo(self):
        return self.path, self.case.line - 1, self.name
