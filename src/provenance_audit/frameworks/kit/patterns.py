"""Answers that several frameworks share."""

from collections.abc import Callable

from provenance_audit.frameworks.kit.question import Answer, Question
from provenance_audit.frameworks.kit.receivers import Receiver
from provenance_audit.index import item_key
from provenance_audit.resolve import Origins, plain
from provenance_audit.resolve import values as v

Model = Callable[[Question], Origins]


def stored_or_unknown(cls: str) -> Model:
    """For an object that carries whatever the application puts on it."""
    return lambda q: q.stored(cls, q.name) or plain([v.NO_MEMBER])


def not_certain(q: Question) -> Origins:
    """For an object that may be of the project's own subclass, whose members are not the framework's."""
    return (
        plain([q.world.assumed_from(q.holder, q.name)])
        if isinstance(q.holder, v.Opaque) and q.on_instance
        else ()
    )


def item_of(cls: str) -> Model:
    """For a mapping that carries values from one part of the application to another."""

    def read(q: Question) -> Origins:
        written = q.arguments.positional[0] if q.arguments.positional else None
        key = item_key(q.file.nodes, written) if q.file and isinstance(written, int) else ""
        return (q.items_stored(cls, key) if key else ()) or plain([v.ANY])

    return read


def named_field(answer: Answer, fields: str, library: str) -> Callable[[Question, Receiver], Origins]:
    """What is read from a field of one of these names, in a project that imports the library."""
    names = fields.split()
    return lambda q, receiver: (
        q.answer(answer) if receiver.field in names and q.world.any_with("imported", library) else ()
    )
