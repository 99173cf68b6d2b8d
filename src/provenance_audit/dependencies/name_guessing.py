"""Matches distributions to import names when they are not installed."""

import re
import sys
from functools import cache

from provenance_audit.dependencies.known_names import CONDA_NAMES, IMPORT_NAMES, SAME_NAMES, USUAL_EXTRAS
from provenance_audit.similar_names import normalise

_PREFIX = re.compile(r"^(python3?-|py-?|django-|apache-)(?=..)")
_SUFFIX = re.compile(r"(-python3?|-?py3?|-binary|-bin|-cu\d+x?|-ng|-sdk|-lib|-?\d)$")
# Another build of the same modules.
_VARIANT = re.compile(r"(?<=.)-(slim|skinny|headless|cpu|gpu|nightly)$")
_COMMON_WORDS = frozenset(
    {"python", "py", "lib", "api", "sdk", "client", "core", "django", "flask", "pytest"}
)


def is_stub_package(name: str) -> bool:
    return name.startswith("types-") or name.endswith("-stubs")


@cache
def guess_modules(name: str) -> tuple[str, ...]:
    """The import names that a distribution's name suggests, likeliest first."""
    if name in IMPORT_NAMES:
        return IMPORT_NAMES[name]
    if is_stub_package(name):
        return ()
    if variant := _VARIANT.search(name):
        return (*guess_modules(name[: variant.start()]), name.replace("-", "_"))
    stems = [name]
    if name not in SAME_NAMES:
        stems += [_PREFIX.sub("", name), _SUFFIX.sub("", name), _SUFFIX.sub("", _PREFIX.sub("", name))]
    # `django-redis` is not `redis`, and `pyre` is not `re`.
    stems[1:] = [
        stem for stem in stems[1:] if not is_known_module(stem) and stem not in sys.stdlib_module_names
    ]
    return tuple(dict.fromkeys(stem.replace("-", "_") for stem in stems if stem))


def surely_provides(name: str, module: str) -> bool:
    """`google-cloud-storage` provides `google.cloud.storage`, and `python-dateutil` provides `dateutil`."""
    return not _squashed_guesses(name).isdisjoint(_squashed_prefixes(module))


def may_provide(name: str, module: str) -> bool:
    """The names are alike, though no rule turns one into the other."""
    if is_known(name) or is_stub_package(name):
        return False
    top_name = normalise(module.partition(".")[0]).strip("-")
    words, module_words = set(name.split("-")) - _COMMON_WORDS, set(top_name.split("-")) - _COMMON_WORDS
    long, short = sorted((name.replace("-", ""), top_name.replace("-", "")), key=len, reverse=True)
    return bool(words & module_words) or (len(short) >= 3 and short in long)


def is_known(name: str) -> bool:
    """Its import names are on record, so it provides no others."""
    return name in IMPORT_NAMES or name in SAME_NAMES


def is_same_on_conda(name: str) -> bool:
    return is_known(name) and name not in CONDA_NAMES.values()


def is_known_module(module: str) -> bool:
    return usual_distribution(module) is not None


def brought_by_extra(name: str, extra: str) -> tuple[str, ...]:
    """What an extra's name gives away: `celery[redis]` brings redis, and `psycopg[pool]` psycopg-pool."""
    return (*usual_for_extra(extra), f"{name}-{extra}")


def usual_for_extra(extra: str) -> tuple[str, ...]:
    usual = usual_distribution(extra.replace("-", "_"))
    return USUAL_EXTRAS.get(extra) or ((usual,) if usual else ())


def usual_distribution(module: str) -> str | None:
    """The distribution that people install to get a module."""
    parts = module.split(".")
    for length in range(len(parts), 0, -1):
        if found := _by_module().get(".".join(parts[:length])):
            return found
    return None


@cache
def _by_module() -> dict[str, str]:
    listed = {module: name for name, modules in reversed(IMPORT_NAMES.items()) for module in modules}
    return listed | {name.replace("-", "_"): name for name in SAME_NAMES}


@cache
def _squashed_guesses(name: str) -> frozenset[str]:
    return frozenset(map(_squash, guess_modules(name)))


@cache
def _squashed_prefixes(module: str) -> frozenset[str]:
    parts = module.split(".")
    # An API's version ends some names: `google.cloud.pubsub_v1`.
    prefixes = {_squash("".join(parts[:length])) for length in range(1, len(parts) + 1)}
    return frozenset(prefixes | {re.sub(r"v\d\w*$", "", prefix) for prefix in prefixes if len(parts) > 1})


def _squash(name: str) -> str:
    return re.sub(r"[-_.]", "", name).lower()
