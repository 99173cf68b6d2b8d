"""An object that no trace reaches, and what the code around it shows."""

from typing import NamedTuple

from provenance_audit.index import Ref
from provenance_audit.index import nodes as n
from provenance_audit.resolve import File, Frame


class Receiver(NamedTuple):
    frame: Frame
    ref: Ref

    @property
    def _node(self) -> n.Node:
        """Its own node, or what its variable was assigned."""
        node = self.frame.nodes[self.ref]
        return self.frame.nodes[node.value] if type(node) is n.Binding else node

    @property
    def field(self) -> str:
        """The attribute that it was read from, or ""."""
        node = self._node
        return node.name if type(node) is n.Attribute else ""

    @property
    def result_of(self) -> str:
        """The method whose call gave it, or ""."""
        node = self._node
        return Receiver(self.frame, node.callee).field if type(node) is n.Call else ""

    @property
    def handed_as(self) -> str:
        """The name of the parameter or of the field that it came in, or ""."""
        ref = n.unwrapped(self.frame.nodes, self.ref)
        is_parameter = type(self.frame.nodes[ref]) is n.ParameterValue
        return self.frame.file.parameter(ref).name if is_parameter else self.field

    def calls(self, method: str) -> list[n.Call]:
        """Those of a method on this same object."""
        file = self.frame.file
        self.frame.world.note_uses(file, method)
        table = self.frame.world.fact(_by_receiver, file, method) if method in file.index.called else {}
        return table.get(n.unwrapped(file.nodes, self.ref), [])


def _by_receiver(file: File, method: str) -> dict[Ref, list[n.Call]]:
    found: dict[Ref, list[n.Call]] = {}
    for call in map(file.call, file.index.called[method]):
        if type(callee := file.nodes[call.callee]) is n.Attribute:
            found.setdefault(n.unwrapped(file.nodes, callee.value), []).append(call)
    return found
