"""What the models of web frameworks share: each calls its own object `request`."""

from collections.abc import Callable

from provenance_audit.frameworks.kit import Answer, Question, Receiver
from provenance_audit.resolve import Origins

_FRAMEWORKS = (
    "aiohttp",
    "django",
    "fastapi",
    "flask",
    "pyramid",
    "sanic",
    "starlette",
    "tornado",
    "werkzeug",
)


def named_request(answer: Answer, *libraries: str) -> Callable[[Question, Receiver], Origins]:
    """What is handed over as `request`, in a project whose only web framework is among these."""

    def recognise(q: Question, receiver: Receiver) -> Origins:
        if receiver.handed_as != "request":
            return ()
        used = {each for each in _FRAMEWORKS if q.world.any_with("imported", each)}
        return q.answer(answer) if used and used <= set(libraries) else ()

    return recognise
