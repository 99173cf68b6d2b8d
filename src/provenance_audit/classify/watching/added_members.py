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
    decorator: Origin
    names: Names
    is_method: bool  # as far as can be read


def additions(world: Resolver, held: v.Decorated) -> tuple[Addition, ...]:
    function, member = held.function, held.attribute
    real = [(value, owner_of(world, Origin(value), called=False)) for value in world.stand_ins(held)]
    if any([owner.library == LOCAL for _, owner in real]):
        return ()
    decorators: dict[str, tuple[Owner, Origin]] = {}
    for origin in [each for ref in function.scope.decorators for each in evidence(world, function.file, ref)]:
        owner = owner_of(world, origin)
        if owner.library not in (LOCAL, PYTHON, UNKNOWN):
            decorators.setdefault(owner.library, (owner, origin))
    vocabularies = {
        library: world.vocabulary(module)
        for library in decorators
        if (module := world.finder.find(library)) and module.file
    }
    givers = [owner.library for _, owner in real if owner.library in decorators and not owner.assumed]
    givers = givers or [library for library, known in vocabularies.items() if member in known.members]
    # Failing that, the function's name holds what the outermost decorator returned.
    unread = [library for library in decorators if library not in vocabularies]
    givers = givers or unread or [library for library, (owner, _) in decorators.items() if owner.third_party]
    found = []
    for position, library in enumerate(dict.fromkeys(givers)):
        owner, origin = decorators[library]
        own = [in_library(world, value, "", False, member) for value, each in real if each.library == library]
        is_method = any([isinstance(value, (v.Method, v.Function)) for value, _ in real])
        found.append(
            Addition(
                Owner(
                    library,
                    library,
                    f"{function.name}.{member}",
                    owner.library_file,
                    owner.third_party,
                    assumed=position > 0,
                ),
                origin,
                joined([Names(frozenset(), frozenset(prefixes(library))), *own]),
                is_method or (library in vocabularies and member in vocabularies[library].methods),
            )
        )
    return tuple(found)
