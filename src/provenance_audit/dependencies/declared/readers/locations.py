"""Works out which distribution a URL or a path stands for."""

import re
from typing import NamedTuple

from provenance_audit.dependencies.requirement import NAME

LOCATION = re.compile(
    r"[\w+]+://|file:|git[+@]|[./\\~$]|[A-Za-z]:[/\\]|[\w.-]+[/\\]|[^\s@]+\.(?:whl|zip|tar\.gz|tgz)(?:\[|;|$)"
)
_ARCHIVE = r"\.(?:whl|zip|tar|tar\.gz|tar\.bz2|tar\.xz|tgz)"
_EGG = re.compile(r"[#&]egg=(\w[\w.-]*?)(?:-\d+\.[^[&\s]*|-dev|==[^[&\s]*)?(\[[^]]*\])?(?:[&;\s]|$)")
_RELEASE = re.compile(rf"(?:^|[/\\])([A-Za-z][\w.-]*?)-\d[^/\\]*{_ARCHIVE}(\[[^]]*\])?")
_REMOTE = re.compile(r"(?:(?!file:)[\w+]+://[^/]*/|(?:git\+)?git@[^:/]+[:/])([^@#?;\s]*)")
# What hosts put after a repository's name in the address of a snapshot.
_SNAPSHOT = re.compile(
    r"/(?:-/)?(?:archive|tarball|zipball|get|zip|tar\.gz|releases|trunk|tags|branches)(?:/|$)"
)
_SUBDIRECTORY = re.compile(r"[#&]subdirectory=([^&;\s]+)")
_PLAIN_FOLDERS = r"python3?|py|src|lib|libs|sdk|sdks|client|clients|bindings|packages?|backend|api|\.*"


class Named(NamedTuple):
    name: str
    extras: str = ""  # with their brackets
    # A repository or a folder need not have its distribution's name. Each of these is as likely as `name`.
    guesses: tuple[str, ...] = ()


def name_in_location(text: str) -> Named | None:
    """None for a folder on disk, and for an address that suggests no name."""
    if egg := _EGG.search(text):
        return Named(egg[1], egg[2] or "")
    remote = _REMOTE.match(text)
    repository, *snapshot = _SNAPSHOT.split(remote[1].rstrip("/"), maxsplit=1) if remote else [""]
    release = _RELEASE.search(text)
    if release and (not snapshot or "/releases/" in text):
        return Named(release[1], release[2] or "")
    if not remote:
        return None
    subdirectory = _SUBDIRECTORY.search(text)
    folders = subdirectory[1].split("/") if subdirectory else []
    names = [folder for folder in reversed(folders) if not re.fullmatch(_PLAIN_FOLDERS, folder)]
    names.append(re.sub(rf"(?:\.git|{_ARCHIVE})$", "", repository.rpartition("/")[2]))
    names = [name for name in names if re.fullmatch(NAME, name)]
    return Named(names[0], "", tuple(names)) if names else None
