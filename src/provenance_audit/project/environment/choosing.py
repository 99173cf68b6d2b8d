"""Chooses the environment to read, and finds its site-packages. Nothing in it is run."""

import os
import re
import sys
from collections.abc import Iterator
from pathlib import Path

from provenance_audit.errors import AuditError
from provenance_audit.project.environment.private_env import private_kind
from provenance_audit.project.environment.python_version import stated_python_version
from provenance_audit.project.environment.site_files import read_site_files
from provenance_audit.project.structure import Environment
from provenance_audit.textfiles import read_text_or_empty

_SITE_GLOBS = (
    "local/lib/python3*/*-packages",
    "lib/python3*/*-packages",
    "lib64/python3*/site-packages",
    "lib/pypy3*/site-packages",
    "Lib/site-packages",
)
_VERSION = re.compile(r"(?<![\d.])3\.(\d{1,2})")
_INTERPRETER = re.compile(r"(python|pypy)[\w.]*", re.IGNORECASE)

Version = tuple[int, int]


def find_environment(root: Path, env: Path | None = None, no_env: bool = False) -> Environment:
    if no_env:
        return _no_environment(root, "--no-env")
    if env is not None:
        return _given_environment(root, env)
    skipped = ""
    for prefix, source in _candidates(root):
        if kind := private_kind(prefix):
            skipped = kind
        elif sites := _site_packages(prefix):
            return _environment(root, prefix, sites, source)
    prefix = Path(sys.prefix)
    if skipped := private_kind(prefix) or skipped:
        return _no_environment(root, f"skipped the tool's own private environment, {skipped}; pass --env")
    return _environment(
        root, prefix, _running_site_packages(), "the running interpreter", sys.version_info[:2]
    )


def environment_of_wheels(site: Path, description: str, python_version: Version) -> Environment:
    """`site` holds what `--fetch` unpacked."""
    # A wheel's `.pth` file may add folders of its own, and no others of this machine.
    folders = (folder for folder in read_site_files([site]).folders if folder.is_relative_to(site))
    return Environment(description, python_version, site, (site,), (site, *folders), is_fetched=True)


def _candidates(root: Path) -> Iterator[tuple[Path, str]]:
    for name in (".venv", "venv"):
        if os.path.isdir(root / name):
            yield root / name, "at the project root"
    for variable in ("VIRTUAL_ENV", "CONDA_PREFIX"):
        if value := os.environ.get(variable):
            yield Path(os.path.abspath(value)), f"${variable}"


def _no_environment(root: Path, why: str) -> Environment:
    return Environment(f"no environment ({why})", stated_python_version(root))


def _given_environment(root: Path, env: Path) -> Environment:
    path = Path(os.path.abspath(os.path.expanduser(env)))
    if not os.path.exists(path) and not (os.path.islink(path) and _INTERPRETER.fullmatch(path.name)):
        raise AuditError(f"--env {env}: no such file or folder")
    if os.path.isdir(path):
        sites = _site_packages(path) or ([path] if _holds_libraries(path) else [])
        if sites:
            return _environment(root, path, sites, "--env")
    elif _INTERPRETER.fullmatch(path.name):
        # A venv's interpreter is a link to its base, so look beside the link before following it.
        for interpreter in (path, Path(os.path.realpath(path))):
            for prefix in interpreter.parents[:2]:
                version = _version_in(interpreter.name) or _version_in(
                    os.path.basename(os.path.realpath(path))
                )
                if sites := _site_packages(prefix, version):
                    return _environment(root, prefix, sites, "--env")
    raise AuditError(
        f"--env {env}: no installed packages found there; "
        "give a venv, a conda prefix, an interpreter's real path or a site-packages folder"
    )


def _holds_libraries(folder: Path) -> bool:
    """A site-packages folder, or what `pip install --target` fills."""
    return (
        folder.name.endswith("-packages") or any(folder.glob("*.dist-info")) or any(folder.glob("*.egg-info"))
    )


def _site_packages(prefix: Path, version: Version | None = None) -> list[Path]:
    config = _venv_config(prefix)
    try:
        found = [site for pattern in _SITE_GLOBS for site in sorted(prefix.glob(pattern)) if site.is_dir()]
    except OSError:
        return []
    # conda links python3.1 to python3.1x, and a venv links lib64 to lib.
    sites = [site for site in found if not any(map(os.path.islink, site.parents[:2]))] or found
    versions = {_folder_version(site) for site in sites}
    version = _configured_version(config) or version
    if version not in versions:
        version = max(filter(None, versions), default=None)
    sites = [site for site in sites if _folder_version(site) in (version, None)]
    if config.get("include-system-site-packages", "").lower() == "true" and "home" in config:
        home = Path(config["home"])
        base = home.parent if home.name == "bin" else home
        if not _venv_config(base):
            sites += _site_packages(base, version)
    return sites


def _running_site_packages() -> list[Path]:
    import site

    folders = [*([site.getusersitepackages()] if site.ENABLE_USER_SITE else []), *site.getsitepackages()]
    return list(
        {os.path.realpath(folder): Path(folder) for folder in folders if os.path.isdir(folder)}.values()
    )


def _environment(
    root: Path, location: Path, sites: list[Path], source: str, version: Version | None = None
) -> Environment:
    version = version or _python_version(location, sites)
    shown = location.relative_to(root).as_posix() if root in location.parents else str(location)
    for site in sites:
        if not os.access(site, os.R_OK | os.X_OK):
            raise AuditError(f"{site}: cannot be read: permission denied")
    added = read_site_files(sites)
    return Environment(
        description=f"{shown} ({source})",
        python_version=version,
        location=location,
        site_packages=added.site_packages,
        search_path=(*added.site_packages, *added.folders),
        mapped_modules=added.mapped_modules,
    )


def _python_version(location: Path, sites: list[Path]) -> Version:
    # A bare site-packages folder on Windows is two levels below its pyvenv.cfg.
    for prefix in (location, *location.parents[1:2]):
        if version := _configured_version(_venv_config(prefix)):
            return version
    names = [site.parent.name for site in sites]
    names += [record.name for record in location.glob("conda-meta/python-3*.json")]
    for name in names:
        if name.startswith(("python", "pypy")) and (version := _version_in(name)):
            return version
    for compiled in (*location.glob("python3?*.dll"), *sites[0].glob("*/*.cp*-*")):
        if match := re.search(r"(?:python|\.cp|\.cpython-)3(\d+)", compiled.name):
            return 3, int(match[1])
    return sys.version_info[:2]


def _venv_config(prefix: Path) -> dict[str, str]:
    pairs = (line.partition("=") for line in read_text_or_empty(prefix / "pyvenv.cfg").split("\n"))
    return {key.strip().lower(): value.strip() for key, equals, value in pairs if equals}


def _configured_version(config: dict[str, str]) -> Version | None:
    return _version_in(config.get("version_info") or config.get("version") or "")


def _folder_version(site: Path) -> Version | None:
    return _version_in(site.parent.name)


def _version_in(text: str) -> Version | None:
    match = _VERSION.search(text)
    return (3, int(match[1])) if match else None
