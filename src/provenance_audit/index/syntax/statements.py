"""Compiles statements, following control flow."""

import re
from collections.abc import Callable

from provenance_audit.index.records import nodes as n
from provenance_audit.index.records.model import RAISE, VALUE, Mode, Stretch
from provenance_audit.index.syntax.guards import (
    CATCHES_IMPORT_ERROR,
    EXITS,
    forgives_import,
    guard_after,
    guards_of,
)
from provenance_audit.index.syntax.match_patterns import Patterns
from provenance_audit.index.syntax.reaching import Bindings, OpenLoop
from provenance_audit.index.syntax.reader import Syntax, parts

_SUPPRESSES = re.compile(r"\b(?:suppress|raises|assertRaises\w*)\(")
_SIMPLE = frozenset({"expression_statement", "return_statement", "import_statement", "import_from_statement"})
_MAX_REBINDINGS = 20
_PROBES = re.compile(r"\b(?:hasattr|getattr)\(|^(?:not +)?(?:\w+\.)*[A-Z][A-Z0-9_]{2,}$")


class Statements(Patterns):
    def __init__(self, data: bytes, mode: Mode) -> None:
        super().__init__(data, mode)
        self.guarded: list[Stretch] = []
        self.import_guards: list[Stretch] = []
        self.readers |= {"assignment": self._assignment, "augmented_assignment": self._augmented}
        self.handlers: dict[str, Callable[[Syntax], object]] = {
            "expression_statement": self._expression,
            "return_statement": self._return,
            "raise_statement": self._raise,
            "if_statement": self._if,
            "for_statement": self._for,
            "while_statement": self._while,
            "try_statement": self._try,
            "with_statement": self._with,
            "match_statement": self._match,
            "assert_statement": self._assert,
            "break_statement": self._jump,
            "continue_statement": self._jump,
            "global_statement": self._declare,
            "nonlocal_statement": self._declare,
            "delete_statement": self.delete,
            "function_definition": self.function,
            "class_definition": self.class_,
            "decorated_definition": self.decorated,
            "type_alias_statement": self.type_alias,
            "import_statement": self.import_,
            "import_from_statement": self.import_from,
            "future_import_statement": self.import_from,
            "print_statement": self._python_2,
            "exec_statement": self._python_2,
            "block": self.block,
        }
        # In a file with a syntax error, statements and expressions turn up in each other's places.
        self.readers["ERROR"] = self._salvage

    def block(self, node: Syntax) -> None:
        column, outer_guard = None if node.type == "block" else 0, self.guard
        for child in node.named_children:
            kind = child.type
            if kind == "comment":
                continue
            if child.has_error:
                self._salvage_statement(child)
                continue
            if column is None:
                column = child.start_point[1]
            elif child.start_point[1] != column and kind != "line_continuation":
                # The grammar lets most wrong indentation pass.
                self.doubts.append((child.start_byte, child.start_byte))
            if kind in _SIMPLE and self._runs_on(child.start_byte, child.end_byte):
                self.doubt(child)
            self.handlers.get(kind, self.value)(child)
            if kind == "if_statement" and not self.guard and (guard := guard_after(child, self.text)):
                self.guard = guard
                self.guarded.append(Stretch(child.end_byte, node.end_byte))
                self.import_guards.append(Stretch(child.end_byte, node.end_byte, guard))
        self.guard = outer_guard
        if column is None:
            self.doubt(node)

    def _runs_on(self, start: int, end: int) -> bool:
        """The grammar lets a half-typed line, such as `x =`, go on in the next."""
        text = self.text
        line_end = text.find("\n", start, end)
        if line_end < 0:
            return text[end - 1] == ","
        if text[line_end - 1] in "([{\\":
            return False
        line = text[start:line_end]
        is_open = sum(map(line.count, "([{")) > sum(map(line.count, ")]}"))
        return not is_open and '"""' not in line and "'''" not in line

    def _salvage(self, node: Syntax) -> int:
        for child in node.named_children:
            self._salvage_statement(child)
        return n.ABSENT

    def _salvage_statement(self, node: Syntax) -> None:
        scope, guard, calls = self.scope, self.guard, len(self.calls)
        loops = len(scope.loops)
        try:
            self.handlers.get(node.type, self.value)(node)
        except (AttributeError, IndexError, KeyError, TypeError, ValueError):
            # A child that the grammar promises is missing. The file is reported; keep what its parts hold.
            self.scope, self.guard, self.in_annotation = scope, guard, False
            del scope.loops[loops:], self.calls[calls:]
            self._salvage(node)

    def _expression(self, node: Syntax) -> None:
        for child in node.named_children:
            self.value(child)
        if self.text.startswith(EXITS, node.start_byte):
            self.scope.dead = True

    def _python_2(self, node: Syntax) -> None:
        self.doubt(node)
        self._opaque(node)

    def _assignment(self, node: Syntax) -> int:
        field = node.child_by_field_name
        declared, right = field("type"), field("right")
        annotation = self.annotation(declared)
        if declared and right and self.text.endswith("TypeAlias", 0, declared.end_byte):
            value, annotation = self.add(n.TypeAlias(self.annotation(right), ())), n.ABSENT
        else:
            value = self.value(right) if right else n.UNBOUND
        self.assign(node.child(0), value, annotation)
        return value

    def _augmented(self, node: Syntax) -> int:
        target = node.child(0)
        if target.type in ("identifier", "attribute") and not self._holds_call(target):
            before = self._path(target, VALUE)
            if target.type == "attribute":
                self.implies("getattr", before, target)
            value = self.operation(node, before)
            if self.names:
                self.names[:] = [
                    name for name in self.names if not target.start_byte <= name.start < target.end_byte
                ]
            self.assign(target, value)
        else:
            before = self.value(target)
            value = self.operation(node, before)
            if type(item := self.nodes[before]) is n.Subscript:
                self.implies("setitem", item.value, target, item.index, value)
        return n.ABSENT

    def _holds_call(self, target: Syntax) -> bool:
        return "(" in self.text[target.start_byte : target.end_byte]

    def _return(self, node: Syntax) -> None:
        self.scope.returns.append(self._inner(node) if parts(node) else n.NONE)
        self.scope.dead = True

    def _raise(self, node: Syntax) -> None:
        if any(child.type == "expression_list" for child in node.named_children):
            self.doubt(node)
        for child in parts(node):
            raised = self.value(child)
            if child.type != "call":
                self.implies(RAISE, raised, child)
        self.scope.dead = True

    def _assert(self, node: Syntax) -> None:
        test, *message = parts(node)
        if_true = self.tested(test).if_true
        for child in message:
            self.value(child)
        self.scope.bindings.update(if_true)

    def _declare(self, node: Syntax) -> None:
        if self.scope is not self.module:
            self.scope.outer_names |= dict.fromkeys(map(self.word, parts(node)), node.child(0).type)

    def _jump(self, node: Syntax) -> None:
        scope = self.scope
        if scope.loops and not scope.dead:
            loop = scope.loops[-1]
            (loop.breaks if node.type == "break_statement" else loop.continues).append(dict(scope.bindings))
        scope.dead = True

    def _branch(
        self, body: Syntax, bindings: Bindings, guard: str = "", probes: bool = False
    ) -> list[Bindings]:
        outer = self.guard
        self.guard = outer if outer == "type-checking" else guard or outer
        if guard or probes:
            self.guarded.append(Stretch(body.start_byte, body.end_byte))
        if guard:
            self.import_guards.append(Stretch(body.start_byte, body.end_byte, self.guard))
        self.restart(bindings)
        self.block(body)
        self.guard = outer
        return self.live_end()

    def _if(self, node: Syntax) -> None:
        scope = self.scope
        ends: list[Bindings] = []
        unused: list[Bindings] = []  # of a library's branches that its Python version does not take
        was_dead, settled, later_guard, probes = scope.dead, False, "", False
        for clause in (node, *node.children_by_field_name("alternative")):
            if clause.type == "else_clause":
                end = self._branch(clause.child_by_field_name("body"), scope.bindings, later_guard, probes)
                (unused if settled else ends).extend(end)
                break
            test = clause.child_by_field_name("condition")
            written = self.text[test.start_byte : min(test.end_byte, test.start_byte + 200)]
            if self._is_type_checking_alias(written):
                written = "TYPE_CHECKING"
            _, if_true, if_false = self.tested(test)
            otherwise = scope.bindings
            guard, next_guard = guards_of(written)
            probes = probes or bool(_PROBES.search(written))
            body = clause.child_by_field_name("consequence")
            end = self._branch(body, {**otherwise, **dict(if_true)}, guard or later_guard, probes)
            truth = self.static_truth(written)
            (unused if settled or truth is False else ends).extend(end)
            settled, later_guard = settled or truth is True, next_guard or later_guard
            otherwise.update(if_false)
            scope.bindings = otherwise
        else:
            ends += [] if settled else [scope.bindings]
        self.join(ends)
        scope.dead |= was_dead
        for fallback in unused:
            for name, ref in fallback.items():
                # What a library tries to import at run time may be what is installed.
                if (
                    type(self.nodes[ref]) is n.Merge
                    and type(self.nodes[scope.bindings.get(name, 0)]) is n.Import
                ):
                    tried = [each for each in self._options(ref) if type(self.nodes[each]) is n.Import]
                    scope.bindings[name] = self.merged([scope.bindings[name], *tried])
            scope.bindings = fallback | scope.bindings

    def _options(self, ref: int) -> list[int]:
        node = self.nodes[ref]
        return (
            [each for inner in node.options for each in self._options(inner)]
            if type(node) is n.Merge
            else [ref]
        )

    def _is_type_checking_alias(self, test: str) -> bool:
        node = self.nodes[self.module.bindings.get(test, n.ABSENT)]
        return type(node) is n.Import and node.member == "TYPE_CHECKING"

    def _for(self, node: Syntax) -> None:
        field = node.child_by_field_name
        item = self.iterated(field("right"), self.value(field("right")), node.child(0).type == "async")
        before = self._enter_loop()
        self.assign(field("left"), item)
        self._finish_loop(node, [before])

    def _while(self, node: Syntax) -> None:
        self._enter_loop()
        test = node.child_by_field_name("condition")
        if_true = self.tested(test).if_true
        skipped = [] if test.type == "true" else [dict(self.scope.bindings)]
        self.scope.bindings.update(if_true)
        self._finish_loop(node, skipped)

    def _enter_loop(self) -> Bindings:
        self.scope.loops.append(OpenLoop(len(self.nodes)))
        return dict(self.scope.bindings)

    def _finish_loop(self, node: Syntax, skipped: list[Bindings]) -> None:
        self.block(node.child_by_field_name("body"))
        loop = self.close_loop()
        self.join([*skipped, *loop.continues] if skipped else [])
        if otherwise := node.child_by_field_name("alternative"):
            self.block(otherwise.child_by_field_name("body"))
        self.join([*self.live_end(), *loop.breaks])

    def _try(self, node: Syntax) -> None:
        scope = self.scope
        body, *clauses = parts(node)
        handlers = [clause for clause in clauses if clause.type.startswith("except")]
        if not clauses:
            self.doubts.append((node.end_byte, len(self.data)))
        optional = forgives_import(handlers, self.text)
        probes = any("AttributeError" in self._caught(handler) for handler in handlers)
        guard = "try" if optional else ""
        before, first_node = scope.bindings, len(self.nodes)
        after = self._branch(body, dict(before), guard, probes)
        finished = dict(scope.bindings)
        interrupted = self._at_any_point(before, finished, first_node)
        ends: list[Bindings] = []
        for handler in handlers:
            self.restart(dict(interrupted))
            *caught, block = parts(handler)
            for child in caught:
                self._catch(child, is_group=handler.child(1).type == "*")
            # A fallback import in the handler is as optional as the one that it replaces.
            is_fallback = "import" in self.text[body.start_byte : block.start_byte].lower()
            ends += self._branch(block, scope.bindings, guard if is_fallback else "", probes)
        for clause in clauses:
            if clause.type == "else_clause":
                end = self._branch(clause.child_by_field_name("body"), finished, guard)
                after = end if after else []
        self.join([*after, *ends])
        if clauses and clauses[-1].type == "finally_clause":
            normal, was_dead = scope.bindings, scope.dead
            entered = self._at_any_point(interrupted, normal, first_node)
            self._branch(parts(clauses[-1])[-1], dict(entered))
            # What follows is reached only by the normal way.
            scope.bindings = normal | {
                key: ref for key, ref in scope.bindings.items() if entered.get(key) != ref
            }
            scope.dead |= was_dead

    def _at_any_point(self, before: Bindings, after: Bindings, first_node: int) -> Bindings:
        """An exception can come between any two assignments."""
        self.join([dict(before), after])
        bindings = self.scope.bindings
        for name in sorted(key for key, _ in after.items() - before.items() if isinstance(key, str)):
            between = [ref for ref in self.scope.bound.get(name, ())[-_MAX_REBINDINGS:] if ref >= first_node]
            if len(between) > 1 and name in bindings:
                bindings[name] = self.merged([*between, bindings[name]])
        return bindings

    def _caught(self, handler: Syntax) -> str:
        return self.text[handler.start_byte : parts(handler)[-1].start_byte]

    def _catch(self, node: Syntax, is_group: bool) -> None:
        if node.type == "as_pattern":
            caught = n.Caught(self.value(node.child(0)))
            self.assign(
                node.child_by_field_name("alias"),
                self.add(n.BuiltinInstance("ExceptionGroup") if is_group else caught),
            )
        else:
            self.value(node)

    def _with(self, node: Syntax) -> None:
        clause, body = parts(node)[0], node.child_by_field_name("body")
        for item in parts(clause):
            self._enter(item.child_by_field_name("value"), node.child(0).type == "async")
        written = self.text[clause.start_byte : clause.end_byte]
        if _SUPPRESSES.search(written):
            before = self.scope.bindings
            guard = "try" if CATCHES_IMPORT_ERROR.search(written) else ""
            ends = self._branch(body, dict(before), guard, "AttributeError" in written)
            self.join([before, *ends] if "suppress(" in written or not ends else ends)
        else:
            self.block(body)

    def _enter(self, node: Syntax, is_async: bool) -> None:
        if node.type == "as_pattern":
            manager = self.value(node.child(0))
            self.implies("aenter" if is_async else "enter", manager, node.child(0))
            self.assign(node.child_by_field_name("alias"), self.add(n.Enter(manager, is_async)))
        elif node.type in ("parenthesized_expression", "tuple"):
            for child in parts(node):
                self._enter(child, is_async)
        else:
            self.implies("aenter" if is_async else "enter", self.value(node), node)

    def _match(self, node: Syntax) -> None:
        subjects = node.children_by_field_name("subject")
        refs = tuple(map(self.value, subjects))
        subject = refs[0] if len(refs) == 1 else self.add(n.Display("tuple", refs, (), True))
        before = self.scope.bindings
        ends: list[Bindings] = []
        exhaustive = False
        for case in parts(node.child_by_field_name("body")):
            self.restart(dict(before))
            patterns = [child for child in parts(case) if child.type == "case_pattern"]
            if len(patterns) == 1:
                matched = self.nodes[self._pattern(patterns[0], subject)]
                if len(refs) == 1 and type(matched) is n.Narrowed:
                    self.scope.bindings.update(
                        self.narrowed(subjects[0], matched.value, matched.classes, matched.holds)
                    )
            else:
                self._sequence_pattern(patterns, subject)
            guard = case.child_by_field_name("guard")
            for test in parts(guard) if guard else ():
                self.scope.bindings.update(self.tested(test).if_true)
            exhaustive = not guard and len(patterns) == 1 and self.word(patterns[0]) == "_"
            ends += self._branch(case.child_by_field_name("consequence"), self.scope.bindings)
        self.join(ends if exhaustive else [*ends, before])
