"""The modules that one folder holds."""

import os

# A module's files by suffix ("" if it is compiled), and under `FOLDER` the folder of its name.
Entry = dict[str, str]
FOLDER = "/"

_COMPILED = (".so", ".pyd", ".pyc")
_SOURCES = (".py", ".pyi", ".pyx")


def list_modules(folder: str) -> dict[str, Entry]:
    listing: dict[str, Entry] = {}
    try:
        names = sorted(os.listdir(folder))
    except OSError:
        return listing
    for name in names:
        stem, dot, _ = name.partition(".")
        suffix, path = name[len(stem) :], os.path.join(folder, name)
        if suffix in _SOURCES or name.endswith(_COMPILED):
            listing.setdefault(stem, {})[suffix if suffix in _SOURCES else ""] = path
        elif not dot and stem != "__pycache__" and os.path.isdir(path):
            listing.setdefault(stem, {})[FOLDER] = path
    return listing
