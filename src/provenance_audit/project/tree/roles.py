"""Tells tests and other code that is not shipped from the code that is, by their names."""

import re
from collections.abc import Callable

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
_TOOL_FOLDERS = re.compile(
    r"(.+[-_])?(scripts?|tools)|ci|dev|devtools|hack|maint|maintenance|misc|release|extras?"
)
_TEST_FILE = re.compile(r"(test_.*|.*_tests?|tests|conftest|runtests)\.py")
_TOOL_SCRIPTS = frozenset({"noxfile.py", "toxfile.py", "hatch_build.py", "pdm_build.py", "locustfile.py"})
_TOOL_SCRIPTS_OUTSIDE_PACKAGES = frozenset(
    {"setup.py", "versioneer.py", "fabfile.py", "dodo.py", "duties.py", "pavement.py", "test.py"}
)
_DEV = "(local|dev|develop|development|debug|test|testing|ci)"
_DEV_SETTINGS = rf"(^|/)(settings[/_]{_DEV}|{_DEV}_settings)\.py$"
_TEST_DATA = r"(?i)(^|/)((\w+[-_])?(data|files|fixtures|samples|resources|inputs?)|testdata)/"
_VENDORED = r"(^|/)_?(vendor|vendored|third_?party|extern|externals)/"


def is_test_folder(
    name: str, inside_package: bool, holds_test_files: Callable[[], bool] = lambda: True
) -> bool:
    name = name.lower()
    if _TESTS_ANYWHERE.fullmatch(name):
        return True
    if inside_package:
        return name == "test" and holds_test_files()
    if name in ("test", "testing", "testsuite", "e2e"):
        return True
    return bool(name in TEST_FOLDERS or _TESTS_OUTSIDE_PACKAGES.fullmatch(name)) and holds_test_files()


def is_unshipped_folder(name: str, inside_package: bool, is_package: bool) -> bool:
    name = name.lower()
    if "{{" in name:  # a template for new projects
        return True
    if inside_package:
        return name in _UNSHIPPED_ANYWHERE
    return bool(
        _UNSHIPPED_OUTSIDE_PACKAGES.fullmatch(name) or (not is_package and _TOOL_FOLDERS.fullmatch(name))
    )


def is_test_file(name: str) -> bool:
    return "test" in name and _TEST_FILE.fullmatch(name) is not None


def is_test_data(path: str) -> bool:
    """Of a file among the tests: they read it, and may never run it."""
    return not is_test_file(path.rpartition("/")[2]) and re.search(_TEST_DATA, path) is not None


def may_be_test_sample(path: str) -> bool:
    """Of a file among the tests: it lies too deep to be an ordinary helper."""
    return path.count("/") > 1 and not is_test_file(path.rpartition("/")[2])


def starts_application(path: str) -> bool:
    """Of a path from a project's folder: it is deployed even where the wheel leaves it out."""
    return path in ("manage.py", "main.py", "app.py", "wsgi.py", "asgi.py") or path.startswith("bin/")


def is_vendored(path: str) -> bool:
    return re.search(_VENDORED, path) is not None


def is_unshipped_file(path: str, inside_package: bool) -> bool:
    name = path.rpartition("/")[2]
    if (
        name.endswith(".ipynb")
        or name in _TOOL_SCRIPTS
        or ("settings" in path and re.search(_DEV_SETTINGS, path))
    ):
        return True
    return not inside_package and name in _TOOL_SCRIPTS_OUTSIDE_PACKAGES
