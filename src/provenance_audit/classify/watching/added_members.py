"""Which library's decorator gave a project function a member, as Celery's gives a task `delay`."""

from typing import NamedTuple

from provenance_audit.classify.ownership.decoration import evidence
from provenance_audit.classify.ownership.owners import Owner, owner_of
from provenance_audit.classify.watching.names import Names, in_library, joined
from provenance_audit.facts import LOCAL, PYTHON, UNKNOWN
from provenance_audit.name_patterns import prefixes
from provenance_audit.resolve import Origin, Resolver
from provenance_audit.resolve import values as v


class Addition(NamedTuple):
    owner: Owner  # the decorator's library, under the name that the member has in the project
    names: Names
    is_method: bool  # as far as can be read


def is_library_method(value: v.Value) -> bool:
    """One that can be read, or that a framework documents."""
    return type(value) is v.Method or (type(value) is v.Opaque and value.holder is not None)


def additions(world: Resolver, held: v.Decorated) -> tuple[Addition, ...]:
    function, member = held.function, held.attribute
    real = [(value, owner_of(world, Origin(value), called=False)) for value in world.stand_ins(held)]
    if any([owner.library == LOCAL for _, owner in real]):
        return ()
    origins = [each for ref in function.scope.decorators for each in evidence(world, function.file, ref)]
    outermost_first = [owner_of(world, origin) for origin in origins]
    shown = [owner for _, owner in real if not owner.assumed]
    decorators: dict[str, Owner] = {}
    # A decorator can return another library's object, as Flask's commands are click's.
    for owner in (*outermost_first, *[each for each in shown if each.third_party]):
        if owner.library not in (LOCAL, PYTHON, UNKNOWN):
            decorators.setdefault(owner.library, owner)
    vocabularies = {
        library: world.vocabulary(module)
        for library in decorators
        if (module := world.finder.find(library)) and module.file
    }
    sure = [owner.library for owner in shown if owner.library in decorators]
    givers = sure or [library for library, known in vocabularies.items() if member in known.members]
    is_doubtful = not givers and not (outermost_first and outermost_first[0].third_party)
    # Failing that, the function's name holds what the outermost decorator returned.
    unread = [library for library in decorators if library not in vocabularies]
    givers = givers or unread or [library for library, owner in decorators.items() if owner.third_party]
    found = []
    for position, library in enumerate(dict.fromkeys(givers)):
        owner = decorators[library]
        own = [in_library(world, value, "", False, member) for value, each in real if each.library == library]
        is_method = any([is_library_method(value) or type(value) is v.Function for value, _ in real])
        found.append(
            Addition(
                Owner(
                    library,
                    library,
                    f"{function.name}.{member}",
                    owner.library_file,
                    owner.third_party,
                    assumed=is_doubtful or (position > 0 and not sure),
                ),
                joined([Names(frozenset(), frozenset(prefixes(library))), *own]),
                is_method or (library in vocabularies and member in vocabularies[library].methods),
            )
        )
    return tuple(found)
