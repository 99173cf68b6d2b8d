import pytest

from provenance_audit.dependencies.installed.distribution_modules import import_names
from provenance_audit.dependencies.name_guessing import surely_provides
from provenance_audit.project.environment.choosing import find_environment
from provenance_audit.project.structure import Project

SITE = "../env/lib/python3.12/site-packages"


def test_a_namespace_is_owned_file_by_file(scratch, joined):
    scratch.install("protobuf", "5", {"google/protobuf/__init__.py": "", "google/_upb/_m.abi3.so": ""})
    scratch.install("Google.Auth", "2", {"google/auth/__init__.py": "", "google/auth/jwt.py": ""})
    dependencies = joined({})
    assert dependencies.provider(str(scratch.site_packages / "google/auth/jwt.py")) == ("google-auth", "2")
    assert dependencies.installed.get("protobuf").modules == ("google.protobuf", "google._upb._m")


def test_of_two_owners_the_declared_one_provides(scratch, joined):
    for name in ("opencv-python", "opencv-python-headless"):
        scratch.install(name, "4", {"cv2/__init__.py": ""})
    dependencies = joined({"requirements.txt": "opencv-python-headless"})
    provider = dependencies.provider(str(scratch.site_packages / "cv2/__init__.py"))
    assert provider.distribution == "opencv-python-headless"


@pytest.mark.parametrize("extra", [{"top_level.txt": "yaml\n_yaml"}, {}])
def test_egg_info_without_a_record(scratch, joined, extra):
    files = {"PKG-INFO": "Name: PyYAML\nVersion: 6.0\n", **extra}
    egg_info = {f"{SITE}/PyYAML.egg-info/{name}": text for name, text in files.items()}
    dependencies = joined(egg_info | {f"{SITE}/yaml/__init__.py": ""})
    assert dependencies.provider(str(scratch.site_packages / "yaml/__init__.py")) == ("pyyaml", "6.0")


@pytest.mark.parametrize("style", ["pth", "finder", "direct_url"])
def test_an_editable_install_owns_its_sources(scratch, joined, style):
    source = scratch.root.parent / "net/src"
    files = {
        "pth": {"_net.pth": str(source)},
        "finder": {
            "__editable__.net.pth": "import __editable___net_finder; __editable___net_finder.install()",
            "__editable___net_finder.py": f"MAPPING = {{'net': {str(source / 'net')!r}}}",
        },
        "direct_url": {
            "acme_net-1.dist-info/direct_url.json": f'{{"url": "{source.parent.as_uri()}", '
            '"dir_info": {"editable": true}}'
        },
    }
    scratch.install("acme-net", "1", files[style])
    dependencies = joined({"../net/src/net/__init__.py": ""})
    assert dependencies.provider(str(source / "net/__init__.py")) == ("acme-net", "1")
    assert dependencies.installed.get("acme-net").modules == ("net",)


@pytest.mark.parametrize(
    ("fields", "license"),
    [
        ("License-Expression: MIT OR Apache-2.0\nLicense: other", "MIT OR Apache-2.0"),
        ("License: BSD-3-Clause", "BSD-3-Clause"),
        (
            "License: Copyright\n  and much more\nClassifier: License :: OSI Approved :: MIT License",
            "MIT License",
        ),
        ("License: UNKNOWN", None),
    ],
)
def test_licences(scratch, joined, fields, license):
    scratch.install("a", "1", {"a.py": "", "a-1.dist-info/METADATA": f"Name: a\nVersion: 1\n{fields}\n"})
    assert [library.license for library in joined({"requirements.txt": "a"}).libraries] == [license]


def test_damaged_metadata_stops_nothing(scratch, joined):
    scratch.install(
        "a",
        "1",
        {"a.py": "", "a-1.dist-info/METADATA": b"\xff\xfe\x00", "a-1.dist-info/entry_points.txt": "[x]\ny"},
    )
    dependencies = joined({"requirements.txt": "a", f"{SITE}/b-2.dist-info/INSTALLER": ""})
    assert [(library.name, library.version) for library in dependencies.libraries] == [("a", "1")]
    assert dependencies.installed.get("a").commands == set()


def test_the_audited_python_decides_markers(scratch, joined):
    requires = ["old; python_version < '3.12'", "new; python_version >= '3.12'", "fast; extra == 'fast'"]
    scratch.install("a", "1", {"a.py": ""}, requires)
    for name in ("old", "new", "fast"):
        scratch.install(name, "1", {f"{name}.py": ""})
    dependencies = joined({"requirements.txt": "a"})
    assert [dependencies.pulled_in_by(name) for name in ("old", "new", "fast")] == [(), ("a",), ()]


@pytest.mark.parametrize(
    ("name", "module", "provides"),
    [
        ("pyyaml", "yaml", True),
        ("flask-sqlalchemy", "flask_sqlalchemy", True),
        ("google-cloud-pubsub", "google.cloud.pubsub_v1", True),
        ("python-barcode", "barcode", True),
        ("django-taggit", "taggit.managers", True),
        ("google-cloud-pubsub", "google.cloud.storage", False),
        ("django-redis", "redis", False),
        ("flask-sqlalchemy", "sqlalchemy", False),
        ("types-requests", "requests", False),
    ],
)
def test_names_with_nothing_installed(name, module, provides):
    assert surely_provides(name, module) is provides


@pytest.mark.parametrize(
    ("name", "names"),
    [("Acme_Net", ("net",)), ("acme", ("net",)), ("PyYAML", ("yaml",)), ("yaml.load", ()), ("eval", ())],
)
def test_import_names_for_rules(scratch, name, names):
    scratch.install("acme-net", "1", {"net/__init__.py": "", "tests/__init__.py": ""})
    scratch.install("acme", "1", {}, requires=["acme-net"])
    project = Project(scratch.root, (), (), find_environment(scratch.root, scratch.env, False))
    assert import_names(name, project) == names
