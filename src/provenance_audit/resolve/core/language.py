"""The constructs of Python recurse into each other. An earlier one reaches a later one through these."""

from abc import ABC, abstractmethod
from typing import TYPE_CHECKING

from provenance_audit.resolve.core import values as v
from provenance_audit.resolve.core.files import File
from provenance_audit.resolve.core.origins import Origins

if TYPE_CHECKING:
    from provenance_audit.resolve.core.arguments import Arguments


class Language(ABC):
    @abstractmethod
    def attribute(self, receivers: Origins, name: str) -> Origins: ...

    @abstractmethod
    def call_method(self, receivers: Origins, name: str, *arguments: v.Values) -> Origins: ...

    @abstractmethod
    def call_with(self, callees: Origins, *arguments: v.Values) -> Origins: ...

    @abstractmethod
    def for_subclass(
        self, file: File, number: int, position: int, receivers: v.Values, found: Origins
    ) -> Origins: ...

    @abstractmethod
    def given_to(self, built: v.Built, file: File, number: int) -> dict[int, v.Values]: ...

    @abstractmethod
    def invoke(self, callees: Origins, arguments: "Arguments") -> Origins: ...

    @abstractmethod
    def iterate(self, origins: Origins, is_async: bool = False) -> Origins: ...

    @abstractmethod
    def keyed(self, origins: Origins, key: str) -> Origins: ...

    @abstractmethod
    def keys_of(self, mapping: v.Value) -> tuple[str, ...]: ...

    @abstractmethod
    def solved_instances(self, cls: v.Class, arguments: "Arguments") -> v.Values: ...

    @abstractmethod
    def stored_from_outside(self, holder: v.Value, name: str) -> Origins: ...

    @abstractmethod
    def type_argument(self, container: v.Container, position: int) -> Origins: ...

    @abstractmethod
    def under(self, value: v.Value, key: object) -> Origins | None: ...

    @abstractmethod
    def unpack(self, origins: Origins, position: int) -> Origins: ...

    @abstractmethod
    def with_outside_stores(self, file: File, name: str, found: Origins) -> Origins: ...

    @abstractmethod
    def from_all_callers(self, file: File, number: int, position: int) -> Origins: ...

    @abstractmethod
    def passed_by_all(self, file: File, number: int, position: int, with_tests: bool) -> Origins: ...
