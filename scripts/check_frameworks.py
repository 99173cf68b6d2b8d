#!/usr/bin/env python3
"""Lists the names in the frameworks' tables that the installed frameworks do not have.

Run it where this package and the frameworks are both installed: it imports them. Read the list against each
framework's documentation, since a name may be made at run time or belong to another version.
"""

import pkgutil
import re
from collections.abc import Iterator
from contextlib import suppress

from provenance_audit.frameworks import CATALOGUE

TABLES = CATALOGUE.tables


def find(name: str) -> object:
    try:
        return pkgutil.resolve_name(name)
    except (ImportError, AttributeError):
        return None


def names() -> Iterator[str]:
    yield from (*TABLES.classes, *TABLES.results, *TABLES.proxies, *TABLES.decorators, *TABLES.handovers)
    answers = [*TABLES.results.values(), *TABLES.proxies.values()]
    for described in set(TABLES.classes.values()):
        yield from described.bases
        answers += [*described.fields.values(), *described.returns.values(), described.holds]
        answers += [
            each for passed in described.passes.values() if isinstance(passed, tuple) for each in passed
        ]
    for answer in answers:
        yield from re.findall(r"\w+\.[\w.]+", answer) if isinstance(answer, str) else ()


def main() -> None:
    if django := find("django"):
        apps = [f"django.contrib.{each}" for each in ("auth", "admin", "contenttypes", "sessions", "sites")]
        find("django.conf.settings").configure(INSTALLED_APPS=apps)
        django.setup()
    for name in sorted(set(names())):
        with suppress(Exception):  # A proxy, or a module that needs more of a site.
            if find(name) is None:
                print(name)
    for described in sorted(set(TABLES.classes.values()), key=lambda each: each.name):
        with suppress(Exception):
            classes = [find(name) for name, each in TABLES.classes.items() if each is described]
            absent = [each for each in described.methods if not any(hasattr(cls, each) for cls in classes)]
            if absent and any(classes):
                print(f"{described.name}: {' '.join(sorted(absent))}")


if __name__ == "__main__":
    main()
