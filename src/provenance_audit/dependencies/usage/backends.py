"""What an installed library loads for the backend or plugin that its user configures."""

import re
from collections.abc import Collection
from pathlib import Path

from provenance_audit.dependencies.installed.distribution import Distribution
from provenance_audit.dependencies.usage.support_texts import small_text

_FOLDERS = ("backends", "brokers", "dialects", "drivers", "plugins", "providers", "transport", "transports")


def has_backend_for(host: Distribution, name: str, modules: Collection[str]) -> bool:
    """It asks for the distribution in an extra, and one of its backends imports it."""
    if not modules or not any(needed.name == name and needed.for_extras for needed in host.requirements):
        return False
    imports = re.compile(rf"(?m)^[ \t]*(?:from|import) +(?:{'|'.join(map(re.escape, modules))})\b")
    packages = [Path(host.site, *module.split(".")) for module in host.modules]
    paths = (
        path for package in packages for folder in _FOLDERS for path in (package / folder).glob("**/*.py")
    )
    texts = (text for text in map(small_text, paths) if any(module in text for module in modules))
    return any(map(imports.search, texts))
