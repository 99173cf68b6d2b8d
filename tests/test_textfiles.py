import pytest

from provenance_audit.errors import AuditError
from provenance_audit.textfiles import read_text

ENCODINGS = ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32"]


@pytest.mark.parametrize("encoding", ENCODINGS)
@pytest.mark.parametrize("newline", ["\n", "\r\n", "\r"])
def test_every_form_gives_the_same_text(tmp_path, encoding, newline):
    (tmp_path / "a").write_bytes(f"httpx{newline}# café{newline}".encode(encoding))
    assert read_text(tmp_path / "a") == "httpx\n# café\n"


def test_a_legacy_code_page_is_refused_with_its_line(tmp_path):
    (tmp_path / "a").write_bytes("one\ncafé\n".encode("cp1252"))
    with pytest.raises(AuditError, match=r"a:2: byte 0xe9 is not valid UTF-8"):
        read_text(tmp_path / "a")
    assert read_text(tmp_path / "a", lenient=True) == "one\ncaf\ufffd\n"


def test_a_missing_file_and_a_folder_name_the_cause(tmp_path):
    with pytest.raises(AuditError, match="absent: cannot be read"):
        read_text(tmp_path / "absent")
    with pytest.raises(AuditError, match="is a folder"):
        read_text(tmp_path)
