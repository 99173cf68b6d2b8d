"""What a test says about the names in it, and about the branch that it guards."""

import operator
import re
from typing import NamedTuple

from provenance_audit.index.records import nodes as n
from provenance_audit.index.records.model import Mode
from provenance_audit.index.syntax.call_sites import Calls
from provenance_audit.index.syntax.guards import TYPE_CHECKING_TEST
from provenance_audit.index.syntax.reaching import Key
from provenance_audit.index.syntax.reader import Syntax, parts

Narrowings = list[tuple[Key, n.Ref]]


class Test(NamedTuple):
    value: n.Ref
    if_true: Narrowings
    if_false: Narrowings


_VERSION_TEST = re.compile(r"sys\.version_info(?:\[:2\])? *(>=|<|>|<=) *\( *(\d+)(?:, *(\d+))?[ ,\d]*\)")
# A real version has more than two parts, so it is never equal to a pair.
_ORDERS = {">=": operator.ge, ">": operator.ge, "<": operator.lt, "<=": operator.lt}


class Conditions(Calls):
    def __init__(self, data: bytes, mode: Mode) -> None:
        super().__init__(data, mode)
        self.type_guards: set[str] = set()
        self.readers |= {
            "boolean_operator": lambda node: self._logical(node).value,
            "not_operator": lambda node: self.condition(node).value,
            "conditional_expression": self._conditional,
        }

    def tested(self, node: Syntax) -> Test:
        """A condition whose truth is asked for."""
        test = self.condition(node)
        if type(self.nodes[test.value]) is not n.Binary:
            self.implies("bool", test.value, node)
        return test

    def condition(self, node: Syntax) -> Test:
        kind = node.type if node else ""
        if kind == "boolean_operator":
            return self._logical(node)
        if kind == "not_operator":
            _, if_true, if_false = self.tested(node.child_by_field_name("argument"))
            return Test(n.BOOL, if_false, if_true)
        if kind == "parenthesized_expression" and node.named_child_count == 1:
            return self.condition(node.named_child(0))
        if kind == "comparison_operator" and self.text.startswith("type(", node.start_byte):
            return self._exact_type(node)
        ref = self.value(node)
        if kind == "call" and self.text.startswith("isinstance(", node.start_byte):
            call = n.expect(n.Call, self.nodes[ref])
            if len(call.arguments) == 2 and call.callee_end == node.start_byte + len("isinstance"):
                subject = parts(node.child_by_field_name("arguments"))[0]
                value, classes = call.arguments
                return Test(
                    ref,
                    self.narrowed(subject, value, classes, True),
                    self.narrowed(subject, value, classes, False),
                )
        elif kind == "call" and self.is_project:
            return self._guarded(node, ref)
        elif kind == "identifier":
            return self._remembered(ref)
        return Test(ref, [], [])

    def _remembered(self, ref: int) -> Test:
        """`is_table = isinstance(x, dict)` narrows `x` where it is tested, as long as `x` is the same."""
        held = self.nodes[ref]
        call = self.nodes[held.value] if type(held) is n.Binding else None
        if (
            type(call) is not n.Call
            or len(call.arguments) != 2
            or not self.text.startswith("isinstance(", call.start)
        ):
            return Test(ref, [], [])
        value, classes = call.arguments
        keys = [key for key, each in self.scope.bindings.items() if each == value]
        return Test(
            ref,
            *[
                [(key, self.intern(n.Narrowed(value, classes, holds))) for key in keys]
                for holds in (True, False)
            ],
        )

    def _guarded(self, node: Syntax, ref: int) -> Test:
        """Another file's guard is known by its name: to narrow every tested argument would be slow."""
        call = n.expect(n.Call, self.nodes[ref])
        name = self.word(node.child(0)).rpartition(".")[2]
        listed = node.child_by_field_name("arguments")
        if (
            call.arguments
            and listed.type == "argument_list"
            and (name in self.type_guards or name.lstrip("_").startswith("is_"))
        ):
            subject, value = parts(listed)[0], call.arguments[0]
            return Test(ref, *[self.narrowed(subject, value, call.callee, holds) for holds in (True, False)])
        return Test(ref, [], [])

    def _exact_type(self, node: Syntax) -> Test:
        """`type(x) is C`."""
        written = parts(node)
        refs, test = [self.value(child) for child in written], node.child(1).type
        call = self.nodes[refs[0]]
        if (
            len(refs) != 2
            or written[0].type != "call"
            or type(call) is not n.Call
            or len(call.arguments) != 1
            or call.callee_end != node.start_byte + len("type")
        ):
            return Test(n.BOOL, [], [])
        same = self.narrowed(
            parts(written[0].child_by_field_name("arguments"))[0], call.arguments[0], refs[1], True
        )
        return Test(n.BOOL, same if test in ("is", "==") else [], same if test in ("is not", "!=") else [])

    def narrowed(self, subject: Syntax, value: int, classes: int, holds: bool) -> Narrowings:
        key: Key
        if subject.type == "identifier":
            key = self.word(subject)
        elif subject.type == "named_expression":
            key = self.word(subject.child(0))
        elif subject.type == "attribute":
            key = value
            while isinstance(node := self.nodes[key], (n.Narrowed, n.Refined)):
                key = node.value if type(node) is n.Narrowed else node.attribute
        else:
            return []
        return [(key, self.intern(n.Narrowed(value, classes, holds)))]

    def _under(self, narrowings: Narrowings, node: Syntax) -> Test:
        bindings = self.scope.bindings
        before = {key: bindings.get(key) for key, _ in narrowings}
        bindings.update(narrowings)
        result = self.condition(node)
        for key, ref in before.items():
            if ref is None:
                bindings.pop(key, None)
            else:
                bindings[key] = ref
        return result

    def _logical(self, node: Syntax) -> Test:
        left, if_true, if_false = self.tested(node.child(0))
        written = node.child_by_field_name("right")
        if node.child_by_field_name("operator").type == "and":
            right, also_true, _ = self._under(if_true, written)
            # The left side is the result only when it is empty, and then little is called on it.
            return Test(right, list(dict(if_true + also_true).items()), [])
        right, _, also_false = self._under(if_false, written)
        return Test(self.add(n.Either(left, right)), [], list(dict(if_false + also_false).items()))

    def _conditional(self, node: Syntax) -> int:
        children = parts(node)
        if len(children) != 3:
            return self._opaque(node)
        first, test, second = children
        # The grammar reads `a := b if c else d` as `(a := b) if c else d`.
        target = first.child(0) if first.type == "named_expression" else None
        if target:
            first = first.child_by_field_name("value")
        _, if_true, if_false = self.tested(test)
        ref = self.merged([self._under(if_true, first).value, self._under(if_false, second).value])
        if target:
            self.bind_variable(target, ref)
        return ref

    def static_truth(self, test: str) -> bool | None:
        """What a type checker would take a library's test to be."""
        if self.mode.library_version is None:
            return None
        if match := TYPE_CHECKING_TEST.fullmatch(test):
            return not match[1]
        if match := _VERSION_TEST.fullmatch(test):
            return bool(_ORDERS[match[1]](self.mode.library_version, (int(match[2]), int(match[3] or 0))))
        return None
