"""Places in source code, shared by every stage."""

from typing import NamedTuple


class Span(NamedTuple):
    """From 1, in code points, end exclusive. In a notebook, lines count within `cell`."""

    path: str
    line: int
    column: int
    end_line: int
    end_column: int
    cell: int | None = None


class Step(NamedTuple):
    """One hop of the evidence, on the way from a use back to its origin."""

    # Relative to the root. Outside the project: `<site-packages>/httpx/_api.py`,
    # `<typeshed>/os/__init__.pyi`, so that no report holds a path of the machine.
    path: str
    line: int
    symbol: str
    note: str  # a whole clause, such as "`client` is imported from shop.net"
    cell: int | None = None

    @property
    def in_project(self) -> bool:
        return not self.path.startswith("<")
