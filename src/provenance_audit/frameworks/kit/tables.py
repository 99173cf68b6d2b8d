"""What a framework documents, as tables by dotted name.

A name stands for every definition of that name below its module, so `django.db.models.QuerySet` is also
`django.db.models.query.QuerySet`. Where a table takes several names, spaces separate them.
"""

from __future__ import annotations

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, NamedTuple

if TYPE_CHECKING:
    from provenance_audit.frameworks.kit.question import Answer, Question
    from provenance_audit.frameworks.kit.receivers import Receiver
    from provenance_audit.resolve import Origins

    Model = Callable[[Question], Origins]
    Recogniser = Callable[[Question, Receiver], Origins]
    Amender = Callable[[Question, Origins], Origins]
    Table = Mapping[str, Answer]
    # By position after `self`, or one answer for all parameters. "" says nothing.
    Passed = tuple[Answer, ...] | Model


@dataclass(eq=False)
class Described:
    """A class of a framework."""

    name: str
    title: str  # of the framework
    bases: tuple[str, ...]
    methods: frozenset[str]
    fields: dict[str, Answer]
    returns: dict[str, Answer]
    passes: dict[str, Passed]
    holds: Answer
    missing: Answer
    amends: Amender | None


class Handover(NamedTuple):
    """A call or a decorator that takes a function, which the framework then calls."""

    title: str
    passed: Passed
    role: str  # what the function is to the framework, such as "view"
    positions: tuple[int, ...] = ()
    keywords: tuple[str, ...] = ()


@dataclass
class Framework:
    title: str
    classes: dict[str, Described] = field(default_factory=dict)
    results: dict[str, Answer] = field(default_factory=dict)
    proxies: dict[str, Answer] = field(default_factory=dict)
    decorators: dict[str, Handover] = field(default_factory=dict)
    handovers: dict[str, Handover] = field(default_factory=dict)
    words: dict[str, Model] = field(default_factory=dict)
    of_proxies: dict[str, str] = field(default_factory=dict)
    givers: list[Model] = field(default_factory=list)
    recognisers: dict[str, list[Recogniser]] = field(default_factory=dict)

    def describe(
        self,
        names: str,
        *,
        bases: str = "",
        methods: str = "",
        fields: Table | None = None,
        returns: Table | None = None,
        passes: Mapping[str, Passed] | None = None,
        holds: Answer = "",
        missing: Answer = "",
        amends: Amender | None = None,
    ) -> None:
        """A class, under each name that it is exported by.

        `methods` are those of which nothing more is said. `returns` can also hold `__get__`, `__getitem__`,
        `__enter__`, `__call__`, `__iter__` for the items, and `*` for all other methods. `passes` has what
        the framework passes to a method that the project overrides. `holds` is `T` for an object that was
        not made with one. `missing` answers for members that no code defines, and `amends` can replace what
        the code says of one.
        """
        results = {name: answer for key, answer in (returns or {}).items() for name in key.split()}
        passed = {name: answer for key, answer in (passes or {}).items() for name in key.split()}
        described = Described(
            names.split()[0],
            self.title,
            tuple(bases.split()),
            frozenset([*methods.split(), *[name for name in results if not name.startswith("__")]]),
            {name: answer for key, answer in (fields or {}).items() for name in key.split()},
            results,
            passed,
            holds,
            missing,
            amends,
        )
        self.classes |= dict.fromkeys(names.split(), described)

    def returns(self, names: str, answer: Answer, module: str = "") -> None:
        """What functions or constructors give."""
        self.results |= dict.fromkeys(_within(module, names), answer)

    def stands_for(self, names: str, answer: Answer) -> None:
        """A module's variable that is a proxy."""
        self.proxies |= dict.fromkeys(names.split(), answer)

    def proxy_method(self, name: str, answer: Answer) -> None:
        """A method of a proxy itself, which any object that is taken for its target seems to have."""
        cls, _, method = name.rpartition(".")
        self.of_proxies[method] = cls
        self.results[name] = answer

    def decorates(self, names: str, role: str, passed: Passed, module: str = "") -> None:
        """What is passed to a function under these decorators."""
        self.decorators |= dict.fromkeys(_within(module, names), Handover(self.title, passed, role))

    def takes(
        self,
        names: str,
        role: str,
        passed: Passed,
        positions: tuple[int, ...],
        keywords: str = "",
        module: str = "",
    ) -> None:
        """What is passed to a function that is an argument of these calls."""
        handover = Handover(self.title, passed, role, positions, tuple(keywords.split()))
        self.handovers |= dict.fromkeys(_within(module, names), handover)

    def recognises(self, methods: str, recognise: Recogniser) -> None:
        """What these methods (`*`: any) are called on, where no trace says but the way it is used does."""
        for name in methods.split():
            self.recognisers.setdefault(name, []).append(recognise)

    def word(self, name: str) -> Callable[[Model], Model]:
        """Gives a model a name that types can use, such as `User`."""

        def register(model: Model) -> Model:
            self.words[name] = model
            return model

        return register

    def gives(self, model: Model) -> Model:
        """A model that is asked about each parameter that no table explains."""
        self.givers.append(model)
        return model


def _within(module: str, names: str) -> list[str]:
    return [f"{module}.{name}" if module else name for name in names.split()]
