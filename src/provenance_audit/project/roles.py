"""Tells tests and other code that is not shipped from the code that is, by their names."""

import re

TEST_FOLDERS = frozenset({"tests", "test", "testing", "testsuite", "unittests", "e2e", "t", "spec", "specs"})

# A package can ship `shop/test/` or `shop/docs/`, so most names count only outside one.
_TESTS_ANYWHERE = re.compile(r"_?tests|\w+[-_]tests")
_TESTS_OUTSIDE_PACKAGES = re.compile(r"tests?[-_].+|.+[-_]test")
_UNSHIPPED_ANYWHERE = frozenset({"examples", "benchmarks"})
_UNSHIPPED_OUTSIDE_PACKAGES = re.compile(
    r"\..+|(.+[-_])?(docs?|documentation|examples?|samples?|demos?|tutorials?|bench|benchmarks?|notebooks)"
    r"|docs?[-_].+|examples?[-_].+|profiling|fuzz|fuzzing"
)
# With an `__init__.py`, these are as likely to be part of an application.
_TOOL_FOLDERS = re.compile(r"(.+[-_])?(scripts?|tools)|ci|dev|devtools|hack|maint|maintenance|misc|release")
_TEST_FILE = re.compile(r"(test_.*|.*_tests?|tests|conftest|runtests)\.py")
_TOOL_SCRIPTS = frozenset({"noxfile.py", "toxfile.py", "hatch_build.py", "pdm_build.py", "locustfile.py"})
_TOOL_SCRIPTS_OUTSIDE_PACKAGES = frozenset(
    {"setup.py", "versioneer.py", "fabfile.py", "dodo.py", "duties.py", "pavement.py", "test.py"}
)


def is_test_folder(name: str, inside_package: bool, holds_test_files: bool) -> bool:
    name = name.lower()
    if _TESTS_ANYWHERE.fullmatch(name):
        return True
    if inside_package:
        return name == "test" and holds_test_files
    if name in ("test", "testing", "testsuite", "e2e"):
        return True
    return holds_test_files and (name in TEST_FOLDERS or _TESTS_OUTSIDE_PACKAGES.fullmatch(name) is not None)


def is_unshipped_folder(name: str, inside_package: bool, is_package: bool) -> bool:
    name = name.lower()
    if inside_package:
        return name in _UNSHIPPED_ANYWHERE
    return bool(
        _UNSHIPPED_OUTSIDE_PACKAGES.fullmatch(name) or (not is_package and _TOOL_FOLDERS.fullmatch(name))
    )


def is_test_file(name: str) -> bool:
    return "test" in name and _TEST_FILE.fullmatch(name) is not None


def is_unshipped_file(name: str, inside_package: bool) -> bool:
    if name.endswith(".ipynb") or name in _TOOL_SCRIPTS:
        return True
    return not inside_package and name in _TOOL_SCRIPTS_OUTSIDE_PACKAGES
