"""The questions that the resolver puts to the models of frameworks. An empty answer leaves it to the code."""

from typing import TYPE_CHECKING, Protocol

from provenance_audit.index import nodes as n
from provenance_audit.resolve.core import values as v
from provenance_audit.resolve.core.files import File
from provenance_audit.resolve.core.origins import Origin, Origins

if TYPE_CHECKING:
    from provenance_audit.resolve.core.arguments import Arguments
    from provenance_audit.resolve.core.frame import Frame


class Hooks(Protocol):
    @property
    def proxies(self) -> frozenset[str]:
        """Dotted names that stand for another object, so that what follows them is that object's."""

    def variable(self, file: File, name: str) -> Origins:
        """What a variable of one of the project's modules holds, whatever is assigned to it."""

    def member(self, holder: v.Value, name: str) -> Origins:
        """What a member is, whatever the library's code seems to say."""

    def missing_member(self, holder: v.Value, name: str) -> Origins:
        """What a member is that no code defines."""

    def amended(self, holder: v.Value, name: str, found: Origins) -> Origins:
        """What a framework makes of a member that the project's class defines."""

    def receiver(self, frame: "Frame", method: n.Attribute) -> Origins:
        """What a method is called on, where no trace says but the way that it is used does."""

    def result(self, callee: Origin, arguments: "Arguments") -> Origins:
        """What a call returns."""

    def given(self, function: v.Function, position: int) -> Origins:
        """What a framework passes to a function of the project."""

    def special(self, value: v.Value, method: str, arguments: "Arguments") -> Origins:
        """What `__get__`, `__getitem__` or `__enter__` gives, or for `__iter__`, the items."""
