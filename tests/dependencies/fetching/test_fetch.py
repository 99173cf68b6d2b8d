"""`--fetch`, with the real uv and wheels from a folder."""

import sys

import pytest

import provenance_audit

NET = {"net/__init__.py": "class Reply:\n    def json(self): ...\ndef get(url) -> Reply: ...\n"}


def versions(scratch, *arguments):
    report = scratch.run("--fetch", "--format", "json", *arguments).json
    return {each["distribution"]: each["version"] for each in report["libraries"] if each["distribution"]}


def notes(scratch):
    return [each["message"] for each in scratch.run("--fetch", "--format", "json").json["diagnostics"]]


def test_the_pinned_version_is_read_and_nothing_is_written_to_the_project(scratch, index):
    index.add("net", "1.0", NET)
    index.add("net", "2.0", {"net/__init__.py": "def post(): ...\n"})
    scratch.write({"requirements.txt": "net==1.0\n", "a.py": "import net\nnet.get('u')\nnet.post()\n"})
    assert scratch.findings("--fetch") == [("missing-api", "a.py", 3)]
    assert sorted(path.name for path in scratch.root.iterdir()) == ["a.py", "requirements.txt"]


def test_what_a_pin_requires_is_resolved_and_held_to_the_other_pins(scratch, index):
    index.add("web", "1.0", requires=["core", "fast; extra == 'speed'", "absent; extra == 'other'"])
    index.add("core", "1.0", requires=["base<2"])
    index.add("core", "2.0", requires=["base>=2"])
    for name, version in (("base", "1.0"), ("base", "2.0"), ("fast", "3.0")):
        index.add(name, version)
    scratch.write(
        {"requirements.txt": "web[speed]==1.0\nbase==1.0\n", "a.py": "import web, core, base, fast"}
    )
    assert versions(scratch) == {"web": "1.0", "core": "1.0", "base": "1.0", "fast": "3.0"}


@pytest.mark.parametrize(
    "files",
    [
        {"pyproject.toml": "[project]\nname = 'shop'\ndependencies = ['net<2']"},
        {"pyproject.toml": "[tool.poetry.dependencies]\nnet = '^1.0'"},
        {"Pipfile": "[packages]\nnet = {version = '<2'}"},
        {"setup.py": "import setuptools\nsetuptools.setup(install_requires=['net~=1.0'])"},
        {"requirements.txt": "-c limits.txt\nnet", "limits.txt": "net<2\nunrelated==9"},
        {"requirements.in": "net", "requirements.txt": "net==1.5"},
        {"a.py": "# /// script\n# dependencies = ['net<2']\n# ///\nimport net\n"},
    ],
)
def test_each_way_to_declare_a_range(scratch, index, files):
    for version in ("1.0", "1.5", "2.0"):
        index.add("net", version)
    scratch.write({"a.py": "import net", **files})
    assert versions(scratch) == {"net": "1.5"}


def test_pins_that_contradict_each_other_are_read_as_they_stand(scratch, index):
    index.add("web", "1.0", requires=["base<2", "more"])
    index.add("more", "1.0", requires=["base<2"])
    index.add("base", "2.0")
    scratch.write({"requirements.txt": "web==1.0\nbase==2.0\n", "a.py": "import web, base, more"})
    assert versions(scratch) == {"web": "1.0", "base": "2.0", "more": "1.0"}


def test_extras_that_exclude_each_other_leave_the_first_its_version(scratch, index):
    for name, version in (("net", "1.0"), ("net", "2.0"), ("tool", "1.0")):
        index.add(name, version)
    extras = "[project.optional-dependencies]\nold = ['net<2']\nnew = ['net>=2', 'tool']"
    scratch.write({"pyproject.toml": f"[project]\nname = 'shop'\n{extras}", "a.py": "import net, tool"})
    assert versions(scratch) == {"net": "1.0", "tool": "1.0"}


@pytest.mark.parametrize("lock", ["requirements.lock", "pylock.toml"])
def test_beside_a_lock_only_a_dependency_that_was_just_added_is_resolved(scratch, index, lock):
    for name, version in (("net", "1.0"), ("net", "2.0"), ("added", "1.0"), ("cloud", "1.0")):
        index.add(name, version)
    is_pip = lock == "requirements.lock"
    pins = (
        "net==1.0\nadded==1.0"
        if is_pip
        else "lock-version = '1.0'\npackages = [{name = 'net', version = '1.0'}]"
    )
    declared = "dependencies = ['net', 'added']\noptional-dependencies = {s3 = ['cloud']}"
    scratch.write(
        {"pyproject.toml": f"[project]\nname = 'shop'\n{declared}", lock: pins, "a.py": "import net"}
    )
    assert versions(scratch) == {"net": "1.0", "added": "1.0", "cloud": None}
    assert notes(scratch) == ["left unread (not in the lock): cloud"]


def test_runtime_dependencies_that_conflict_stop_the_run(scratch, index):
    index.add("web", "1.0", requires=["base<2"])
    index.add("base", "2.0")
    scratch.write({"requirements.txt": "web\nbase>=2\n", "a.py": "import web, base"})
    outcome = scratch.run("--fetch")
    assert (outcome.status, "cannot resolve web, base" in outcome.stderr) == (2, True)


@pytest.mark.parametrize(
    "stated",
    [{".python-version": "3.9\n"}, {"pyproject.toml": "[project]\nrequires-python = '>=3.8,<3.10'"}],
)
def test_markers_and_wheels_go_by_the_projects_python(scratch, index, stated):
    index.add("net", "1.0", tag="py39-none-any", requires=["old; python_version < '3.10'"])
    index.add("old", "1.0")
    index.add("old", "2.0", python=">=3.10")
    pins = "net==1.0; python_version < '3.10'\nnet==2.0; python_version >= '3.10'\n"
    scratch.write({"requirements.txt": pins, "a.py": "import net, old", **stated})
    assert versions(scratch) == {"net": "1.0", "old": "1.0"}


@pytest.mark.parametrize("tag", ["cp38-cp38-manylinux2014_x86_64", "cp39-cp39-win_amd64"])
def test_a_wheel_for_another_python_or_platform_is_as_good_to_read(scratch, index, tag):
    index.add("net", "1.0", NET, tag=tag)
    scratch.write({"requirements.txt": "net==1.0\n", "a.py": "import net\nnet.post()\n"})
    assert scratch.findings("--fetch") == [("missing-api", "a.py", 2)]


def test_nothing_is_built_and_the_report_names_what_was_left_unread(scratch, index):
    index.add("net", "1.0", NET)
    index.add_source_release("old", "0.6")
    lines = ["./plugin", "old==0.6", "net==1.0", f"far @ {(scratch.root / 'plugin').as_uri()}"]
    script = f"open({str(scratch.root / 'ran')!r}, 'w')\nimport setuptools\nsetuptools.setup(name='other')"
    scratch.write({"requirements.txt": "\n".join(lines), "plugin/setup.py": script})
    scratch.write({"a.py": "import far, net, old\nnet.post()\n"})
    assert ("missing-api", "a.py", 2) in scratch.findings("--fetch")
    assert "left unread (no wheel): old" in notes(scratch)
    assert any("from a path or a URL): far" in note for note in notes(scratch))
    assert not (scratch.root / "ran").exists()


def test_a_requirement_with_no_wheel_does_not_hold_back_what_requires_it(scratch, index):
    index.add("web", "1.0")
    index.add("web", "2.0", requires=["old"])
    index.add_source_release("old", "0.5")
    index.add_source_release("old", "0.6")
    scratch.write({"requirements.txt": "web\n", "a.py": "import web"})
    assert versions(scratch) == {"web": "2.0"}
    assert "left unread (no wheel): old" in notes(scratch)


def test_what_was_fetched_once_needs_no_index_in_any_project(scratch, index):
    index.add("net", "1.0", NET, requires=["base"])
    index.add("base", "1.0")
    index.add_source_release("old", "0.6")
    scratch.write({"requirements.txt": "net==1.0\nold==0.6", "a.py": "import net, old\nnet.post()\n"})
    first = scratch.run("--fetch", "--format", "json")
    assert first == scratch.run("--fetch", "--format", "json", "--no-cache")
    index.empty()
    scratch.root = scratch.root.rename(scratch.root.with_name("other"))
    assert (first.status, first.stdout) == scratch.run("--fetch", "--format", "json")[:2]


def test_a_project_of_another_name_needs_no_index_for_the_same_dependencies(scratch, index):
    index.add("net", "1.0")
    for name in ("shop", "depot"):
        scratch.write(
            {"pyproject.toml": f"[project]\nname = '{name}'\ndependencies = ['net']", "a.py": "import net"}
        )
        assert versions(scratch) == {"net": "1.0"}
        index.empty()


@pytest.mark.parametrize("pin", ["web", "web==1.0"])
def test_what_a_wheel_requires_by_url_is_left_unread(scratch, index, pin):
    index.add("web", "1.0", requires=[f"far @ {(scratch.root / 'far').as_uri()}", "call-timeout"])
    index.add_source_release("call-timeout", "1.0")  # a name that is no complaint of the index's
    scratch.write({"requirements.txt": pin, "a.py": "import web"})
    assert versions(scratch) == {"web": "1.0"}
    assert all(name in " ".join(notes(scratch)) for name in ("far", "call-timeout"))


def test_a_hash_is_checked_also_when_the_version_is_in_the_cache(scratch, index):
    right = index.add("net", "1.0")
    for pinned, status in (("", 0), (f"sha256:{'0' * 64}", 2), (right, 0), (f"sha256:{'0' * 64}", 2)):
        scratch.write({"requirements.txt": f"net==1.0 {pinned and '--hash='}{pinned}", "a.py": "import net"})
        outcome = scratch.run("--fetch")
        assert outcome.status == status
        assert ("net 1.0: the file's hash is not the pinned one" in outcome.stderr) == bool(status)


@pytest.mark.parametrize("path", ["../../escaped.py", "net/../../escaped.py"])
def test_a_wheel_with_a_path_that_leaves_its_folder_is_refused(scratch, index, tmp_path, path):
    index.add("net", "1.0", {"net/__init__.py": "", path: ""})
    scratch.write({"requirements.txt": "net==1.0", "a.py": "import net"})
    outcome = scratch.run("--fetch")
    assert (outcome.status, "holds a path that leaves its folder" in outcome.stderr) == (2, True)
    assert not list(tmp_path.rglob("escaped.py"))
    assert [entry.name for entry in index.cache.glob("fetched-*/*")] == [".gitignore"]


def test_each_library_that_cannot_be_fetched_is_named_and_the_rest_is_kept(scratch, index):
    index.add("net", "1.0")
    (index.folder / "torn-1.0-py3-none-any.whl").write_text("no zip file")
    scratch.write({"requirements.txt": "net==1.0\ntorn==1.0\nabsent==2.0", "a.py": "import net"})
    outcome = scratch.run("--fetch")
    assert outcome.status == 2
    assert "cannot fetch torn 1.0: its wheel is damaged" in outcome.stderr
    assert "cannot fetch absent 2.0: the index that your pip or uv is set up for" in outcome.stderr
    index.empty()
    scratch.write({"requirements.txt": "net==1.0"})
    assert scratch.run("--fetch").status == 0


def test_the_policy_asks_for_it_and_the_options_override_that(scratch, index):
    scratch.write(
        {"provenance-audit.toml": "fetch = true", "requirements.txt": "net==1.0", "a.py": "import net"}
    )
    assert scratch.run("--no-env").status == scratch.run("--env", scratch.env).status == 0
    assert "fetched" not in provenance_audit.audit(scratch.root, fetch=False).environment.description
    with pytest.raises(ValueError, match=r"cannot fetch net 1\.0"):
        provenance_audit.audit(scratch.root)
    index.add("net", "1.0")
    fetched = provenance_audit.audit(scratch.root).environment.description
    assert fetched == "wheels fetched for Python {}.{} (pinned in requirements.txt)".format(*sys.version_info)
    assert "cannot go with --no-env" in scratch.run("--fetch", "--no-env").stderr


def test_a_project_that_declares_nothing_gets_no_false_missing_dependency(scratch, index):
    scratch.write({"a.py": "import net"})
    outcome = scratch.run("--fetch")
    assert (outcome.status, "declares nothing to fetch" in outcome.stdout) == (0, True)
