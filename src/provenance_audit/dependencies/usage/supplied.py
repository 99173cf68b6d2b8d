"""Imports that whatever loads or runs a file supplies, so that the project need not declare them."""

import re

from provenance_audit.dependencies.known_names import HOST_MODULES
from provenance_audit.dependencies.name_guessing import surely_provides
from provenance_audit.dependencies.requirement import salvage_requirement
from provenance_audit.dependencies.usage.source_texts import SourceTexts
from provenance_audit.facts import Import
from provenance_audit.project import SourceFile

TEST_FRAMEWORKS = ("pytest", "_pytest", "hypothesis")

_SETUP_SCRIPT = r"(.*/)?setup\.py"
_TEST_SUPPORT = r"(.*/)?(_?test(ing|_?utils|_?helpers)?|\w*pytest\w*|conftest)(\.py|/.*)"
# The tool that loads such a file is there when it does.
_LOADED_BY = {
    "setuptools": r"(.*/)?(\w+_)?setup(_\w+)?\.py",
    "distutils": _SETUP_SCRIPT,
    "pkg_resources": _SETUP_SCRIPT,
    "wheel": _SETUP_SCRIPT,
    "nox": r"(.*/)?noxfile\.py",
    "tox": r"(.*/)?toxfile\.py",
    "hatchling": r"(.*/)?hatch_build\.py",
    "IPython": r".*\.ipynb",
}
# Where a project keeps the code that each of these loads.
_PLUGIN_PATHS = {
    "airflow": r"(^|/)(dags|plugins)/",
    "ansible": r"(^|/)(plugins|\w+_plugins|library|module_utils)/",
    "mypy": r"mypy\w*(\.py$|/)",
    "pylint": r"pylint\w*(\.py$|/)",
    "sphinx": r"sphinx\w*(\.py$|/)",
}
_INSTALLS = r"(?m)^[ \t]*[%!]?[^#\n]*?\b(?:pip3?|conda|mamba|micromamba|uv) +(?:-\S+ +)*(?:install|add) +(.*)"
_LAMBDA_HANDLER = r"(?m)^def (?:lambda_handler\(|\w+\(\s*event\b[^)]*\b_?context\b)"


def is_there_when_loaded(file: SourceFile, record: Import, is_declared_for_development: bool) -> bool:
    library = record.library
    if library in TEST_FRAMEWORKS:
        # A package may ship helpers for its users' tests.
        return is_declared_for_development and re.fullmatch(_TEST_SUPPORT, file.path) is not None
    if library not in _LOADED_BY or (file.is_shipped and library != "setuptools"):
        return False
    return re.fullmatch(_LOADED_BY[library], file.path) is not None


def is_installed_by_notebook(cell_text: str, record: Import, owners: tuple[str, ...]) -> bool:
    """As in `%pip install seaborn`."""
    lines = (
        re.findall(_INSTALLS, cell_text.replace("\\\n", " "))
        if "install" in cell_text or "add" in cell_text
        else []
    )
    named = (salvage_requirement(word.strip("\"'")) for line in lines for word in line.split())
    return any(found.name in owners or surely_provides(found.name, record.module) for found in named if found)


def possible_host(file: SourceFile, record: Import, texts: SourceTexts) -> str:
    """What may supply it where the file runs."""
    if record.library in ("boto3", "botocore") and re.search(_LAMBDA_HANDLER, texts.of(file.path)):
        return "AWS Lambda's runtime"
    if record.library in _PLUGIN_PATHS and re.search(_PLUGIN_PATHS[record.library], file.path):
        return f"the installation of {record.library} that loads this file"
    is_hosted = any(f"{record.module}.".startswith(f"{name}.") for name in HOST_MODULES)
    return "the application that runs this code" if is_hosted else ""
