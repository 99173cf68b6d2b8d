"""Which index is asked, and what is said when it fails. Each is a server on the loopback address."""

import pytest
from support.wheels import Index

PROJECT = {"requirements.txt": "net==1.0\n", "a.py": "import net\n"}


@pytest.fixture
def other(tmp_path, monkeypatch):
    """An index that must not be asked. Make it before the one that is."""
    other = Index(tmp_path / "other", monkeypatch)
    other.add("net", "1.0")
    other.address = other.serve()
    yield other
    other.close()
    assert other.requests == []


def test_an_index_that_the_project_names_is_never_asked(other, index, scratch):
    index.add("net", "1.0", requires=["base"])
    index.add("base", "1.0")
    index.serve()
    options = "".join(
        f"--{name} {other.address}\n" for name in ("index-url", "extra-index-url", "find-links")
    )
    scratch.write(PROJECT | {"requirements.txt": f"{options}net==1.0\nfar @ {other.address}/far.whl\n"})
    scratch.write({"uv.toml": f"extra-index-url = ['{other.address}']"})
    scratch.write({"pyproject.toml": f"[tool.uv.workspace]\n[[tool.uv.index]]\nurl = '{other.address}'"})
    # With the cache in the checkout, uv runs below those files.
    assert scratch.run("--fetch", "--cache-dir", ".cache").status == 0
    assert "/simple/base/" in index.requests


@pytest.mark.parametrize("way", ["pip.conf", "UV_DEFAULT_INDEX", "uv.toml"])
def test_the_users_own_settings_choose_the_index(other, index, scratch, monkeypatch, tmp_path, way):
    index.add("net", "1.0")
    address = index.serve()
    # uv's settings come before pip's, and pip's section for `install` before its global one.
    monkeypatch.setenv("PIP_INDEX_URL", "" if way == "pip.conf" else other.address)
    if way == "pip.conf":
        text = f"[install]\nindex_url = {address}\n[global]\nindex-url = {other.address}\n"
        (tmp_path / way).write_text(text + "extra-index-url = file:///no/such/folder\n")
        monkeypatch.setenv("PIP_CONFIG_FILE", str(tmp_path / way))
    elif way == "uv.toml":
        (tmp_path / "index/config/uv").mkdir(parents=True)
        (tmp_path / "index/config/uv/uv.toml").write_text(f"[[index]]\nurl = '{address}'\ndefault = true")
    else:
        monkeypatch.setenv(way, address)
    scratch.write(PROJECT)
    assert scratch.run("--fetch").status == 0
    assert "/simple/net/" in index.requests


def test_a_name_from_the_projects_own_index_is_not_looked_up_on_the_public_one(scratch, index, monkeypatch):
    monkeypatch.delenv("PIP_NO_INDEX")
    monkeypatch.delenv("PIP_FIND_LINKS")
    monkeypatch.setenv("UV_OFFLINE", "1")  # a look-up would end in status 2
    scratch.write(PROJECT | {"requirements.txt": "-i https://example.invalid/simple\nnet==1.0\nloose\n"})
    outcome = scratch.run("--fetch")
    assert outcome.status == 0
    assert "(from an index that neither pip nor uv is set up for here): loose, net" in outcome.stdout


@pytest.mark.parametrize("fault", ["wrong password", "down", "unknown name", None])
def test_credentials_reach_no_report_log_or_cache(scratch, index, monkeypatch, fault):
    index.add("other" if fault == "unknown name" else "net", "1.0")
    address = index.serve(login="token-user:hunter2secret")
    monkeypatch.setenv(
        "PIP_INDEX_URL", address.replace("secret", "secret2") if fault == "wrong password" else address
    )
    if fault == "down":
        index.close()
        monkeypatch.setenv("PIP_RETRIES", "0")
    scratch.write(PROJECT)
    outcome = scratch.run("--fetch", "--format", "json")
    assert (outcome.status, "cannot fetch net 1.0" in outcome.stderr) == (2 if fault else 0, bool(fault))
    kept = b"".join(path.read_bytes() for path in index.cache.rglob("*") if path.is_file())
    for secret in ("hunter2", "token-user"):
        assert secret not in outcome.stdout + outcome.stderr
        assert secret.encode() not in kept


def test_an_index_that_never_answers_is_not_asked_for_every_library(scratch, index, monkeypatch):
    index.serve()
    index.is_silent = True
    monkeypatch.setenv("PIP_TIMEOUT", "1")
    monkeypatch.setenv("PIP_RETRIES", "0")
    scratch.write(PROJECT | {"requirements.txt": "".join(f"lib{number}==1\n" for number in range(20))})
    outcome = scratch.run("--fetch")
    assert (outcome.status, "set UV_HTTP_TIMEOUT" in outcome.stderr) == (2, True)
    assert all(f"lib{number}" in outcome.stderr for number in range(20))
    assert len(index.requests) <= 8
