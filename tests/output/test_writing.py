import errno
import os

import pytest

from provenance_audit.errors import AuditError
from provenance_audit.output.writing import write_report

posix_only = pytest.mark.skipif(os.name != "posix", reason="needs links, modes and named pipes")


def test_it_makes_the_folder_and_writes_utf8(tmp_path):
    write_report(tmp_path / "new" / "report", "é\n")
    assert (tmp_path / "new" / "report").read_bytes() == b"\xc3\xa9\n"


@pytest.mark.parametrize(
    ("fault", "raised"),
    [(OSError(errno.ENOSPC, "disk full"), AuditError), (KeyboardInterrupt, KeyboardInterrupt)],
)
def test_a_write_that_fails_leaves_the_old_report_and_nothing_else(tmp_path, monkeypatch, fault, raised):
    def fail(descriptor):
        raise fault

    (tmp_path / "report").write_text("old")
    monkeypatch.setattr(os, "fsync", fail)
    with pytest.raises(raised):
        write_report(tmp_path / "report", "new")
    assert {path.name: path.read_text() for path in tmp_path.iterdir()} == {"report": "old"}


def test_an_error_names_the_file(tmp_path):
    (tmp_path / "taken").mkdir()
    with pytest.raises(AuditError, match=r"cannot write .*taken: "):
        write_report(tmp_path / "taken", "text")


@posix_only
def test_a_link_stays_a_link_and_a_file_keeps_its_mode(tmp_path):
    target, link = tmp_path / "target", tmp_path / "link"
    target.touch(0o600)
    link.symlink_to(target)
    write_report(link, "new")
    assert (link.is_symlink(), target.read_text(), target.stat().st_mode & 0o777) == (True, "new", 0o600)


@posix_only
def test_a_named_pipe_is_written_and_not_replaced(tmp_path):
    os.mkfifo(tmp_path / "pipe")
    with open(os.open(tmp_path / "pipe", os.O_RDONLY | os.O_NONBLOCK)) as reader:
        write_report(tmp_path / "pipe", "text")
        assert reader.read() == "text"
