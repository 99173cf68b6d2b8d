"""A site-packages folder that shows others through links, with some of their files left out."""

import os
import shutil
from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import NamedTuple

from provenance_audit.project import folders_above


class Layer(NamedTuple):
    folder: Path
    hidden: frozenset[str] = frozenset()  # paths from `folder`, with `/`
    thinned: frozenset[str] = frozenset()  # the folders above those

    @classmethod
    def without(cls, folder: Path, paths: Iterable[str]) -> "Layer":
        hidden = frozenset(paths)
        return cls(folder, hidden, frozenset(above for path in hidden for above in folders_above(path)))


def make_view(target: Path, layers: Sequence[Layer], prefix: str = "") -> None:
    """Of two files with one path, the earlier layer's is shown. A folder that is left empty is not made."""
    holders: dict[str, list[Layer]] = {}
    for layer in layers:
        for name in os.listdir(layer.folder / prefix):
            if name != "__pycache__" and prefix + name not in layer.hidden:
                holders.setdefault(prefix + name, []).append(layer)
    for path, held in holders.items():
        folders = [layer for layer in held if os.path.isdir(layer.folder / path)]
        if len(folders) > 1 or (folders and path in folders[0].thinned):
            make_view(target, folders, f"{path}/")
        else:
            (target / prefix).mkdir(parents=True, exist_ok=True)
            _link(held[0].folder / path, target / path)


def _link(source: Path, link: Path) -> None:
    try:
        link.symlink_to(source, target_is_directory=source.is_dir())
    except OSError:  # Windows may not allow links
        (shutil.copytree if source.is_dir() else shutil.copyfile)(source, link)
