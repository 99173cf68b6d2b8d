"""Whether a library's function, method or class takes the arguments of a call."""

import ast

from provenance_audit.classify.library_api.calls import constructors, shapes, variadics
from provenance_audit.classify.library_api.calls.callees import Body
from provenance_audit.classify.library_api.calls.shapes import Binding, Shape
from provenance_audit.classify.library_api.calls.wrappers import wrappers_of
from provenance_audit.classify.library_api.names import hooks, of_objects
from provenance_audit.classify.library_api.reading import census, source, stubs
from provenance_audit.classify.library_api.verdicts import NO_VERDICT, PRESENT, Verdict, mildest
from provenance_audit.facts import DOUBTED, FOUND, REFUSED, UNCHECKED
from provenance_audit.index import CLASS_SCOPE
from provenance_audit.index import model as m
from provenance_audit.index import nodes as n
from provenance_audit.resolve import INSTALLED, Frame, Resolver, values_of
from provenance_audit.resolve import values as v

_MAX_HANDS = 8
# This doubt gives way to any version that is seen to take the call.
_UNFOLLOWED = "handed on out of sight"


def accepts(world: Resolver, callee: v.Value, shape: Shape, thorough: bool, hands: int = 0) -> Verdict:
    """`hands`: how many functions have handed the arguments on."""
    return (hands < _MAX_HANDS and world.ask(_accepts, callee, shape, thorough, hands)) or NO_VERDICT


def _accepts(world: Resolver, callee: v.Value, shape: Shape, thorough: bool, hands: int) -> Verdict:
    attempt = _Attempt(world, shape, thorough, hands)
    if isinstance(callee, v.Class):
        verdict = attempt.of_class(callee)
    elif (
        isinstance(callee, v.Method)
        and callee.function.file.scopes[callee.function.scope.parent].kind == CLASS_SCOPE
    ):
        verdict = attempt.of_function(callee.function, callee.first)
        if verdict.standing in (REFUSED, DOUBTED) and _may_be_hidden(world, callee):
            return NO_VERDICT
    elif isinstance(callee, v.Method):
        # It was put into the class by an assignment, which may or may not bind it.
        verdict = mildest([attempt.of_function(callee.function, first) for first in (None, callee.holder)])
    elif isinstance(callee, v.Function) and callee.scope.name and not callee.scope.parent:
        verdict = attempt.of_function(callee, None)
    else:
        return NO_VERDICT
    return verdict.with_doubts([_UNFOLLOWED]) if verdict.standing == FOUND and thorough else verdict


def _may_be_hidden(world: Resolver, method: v.Method) -> bool:
    """A base that cannot be read has the constructor, or the holder is a class that a call has made."""
    cls = of_objects.class_of(method.holder)
    order = [each for each in world.order(cls) if isinstance(each, v.Class)] if cls else []
    if isinstance(method.holder, v.Instance) and world.stdlib_class("type") in order:
        return True
    earlier = order[: order.index(method.owner)] if method.owner in order else order
    return method.function.scope.name == "__init__" and any(
        [stubs.has_unread_base(world, each) for each in earlier]
    )


class _Attempt:
    def __init__(self, world: Resolver, shape: Shape, thorough: bool, hands: int) -> None:
        self.world, self.shape, self.thorough, self.hands = world, shape, thorough, hands

    def of_class(self, cls: v.Class) -> Verdict:
        world = self.world
        made = world.ask(constructors.constructor_of, cls) if of_objects.library_class(world, cls) else None
        if not made or constructors.is_made_by_others(world, made):
            return NO_VERDICT
        verdicts = [
            self.of_function(each, cls if each.scope.name == "__new__" else cls.plain)
            for each in made.methods
        ]
        has_new = any([each.scope.name == "__new__" for each in made.methods])
        if made.fields is not None:
            verdicts.append(shapes.bind(made.fields, self.shape, False).verdict)
        worst = min(verdicts, key=lambda each: (REFUSED, DOUBTED, FOUND, UNCHECKED).index(each.standing))
        if worst.standing == UNCHECKED or (worst.standing == FOUND and not self.thorough):
            return worst
        # A `__new__` may give an object of another class, and then this `__init__` does not run.
        may_divert = has_new and not any(
            [
                each.scope.name == "__new__" and verdict is worst
                for each, verdict in zip(made.methods, verdicts, strict=False)
            ]
        )
        worst = worst.unproven(may_divert or constructors.may_be_remade(world, made))
        return worst.with_doubts(constructors.doubts_about(world, made))

    def of_function(self, function: v.Function, first: v.Value | None) -> Verdict:
        world = self.world
        if function.file.place != INSTALLED:
            return NO_VERDICT
        real = stubs.implemented(world, function)
        if not isinstance(real, v.Function):
            return self._by_declarations(function, first is not None, "stub")
        slots = world.fact(_slots, real)
        binding = shapes.bind(slots, self.shape, first is not None)
        verdict = (
            self._handed_on(real, first, binding) if binding.verdict.standing == FOUND else binding.verdict
        )
        if verdict.standing == UNCHECKED and (real is not function or function.scope.previous):
            # Overloads and stubs say what a function that takes anything really takes.
            declared = self._by_declarations(function, first is not None, "overloads")
            is_looked_for = source.quotes(source.text(world, real.file), declared.keyword)
            verdict = verdict if is_looked_for or declared.standing == UNCHECKED else declared
        if verdict.standing == UNCHECKED or (verdict.standing == FOUND and not self.thorough):
            return verdict
        return self._through_wrappers(real, verdict, first is not None)

    def _by_declarations(self, function: v.Function, is_bound: bool, doubt: str) -> Verdict:
        """They are often stricter than the code about which arguments go by position, and which by name."""
        world, verdicts = self.world, []
        if stubs.is_from_stub_package(function.file) or function.file.shown.startswith("<typeshed>"):
            return NO_VERDICT
        for each in world.variants(function):
            binding = shapes.bind(shapes.without_marks(world.fact(_slots, each)), self.shape, is_bound)
            is_open = binding.verdict.standing == FOUND and binding.extra_keywords
            verdicts.append(self._by_typed_dict(each, binding) if is_open else binding.verdict)
        verdict = mildest(verdicts)
        if verdict.standing == REFUSED and verdict.keyword and len({each.fault for each in verdicts}) == 1:
            own = census.package(world, function.file.library)
            if not own.spells(verdict.keyword) and not own.compiled_code_spells(verdict.keyword):
                return verdict
        return verdict.with_doubts([doubt])

    def _by_typed_dict(self, function: v.Function, binding: Binding) -> Verdict:
        """`**kwargs: Unpack[Options]`."""
        world, frame = self.world, Frame(self.world, function.file)
        node = function.file.nodes[function.scope.parameters[-1].annotation]
        head = function.file.nodes[node.value] if type(node) is n.Subscript else node
        if type(node) is not n.Subscript or "Unpack" not in (n.name_of(head), getattr(head, "name", "")):
            return NO_VERDICT
        inner = function.file.nodes[node.index]
        tables = values_of(frame.evaluate(inner.value if type(inner) is n.Subscript else node.index))
        if len(tables) != 1 or not isinstance(tables[0], v.Class):
            return NO_VERDICT
        classes = [
            each
            for each in world.order(tables[0])
            if not isinstance(each, v.Class) or each.file.place == INSTALLED
        ]
        written = [
            each
            for each in classes
            if isinstance(each, v.Class) and not each.file.shown.startswith("<typeshed>")
        ]
        keys = [name for each in written for name in each.scope.names]
        is_whole = not any(
            [
                stubs.has_unread_base(world, each) or b"extra_items" in source.text_of(world, each)
                for each in written
            ]
        )
        unknown = [name for name in binding.extra_keywords if name not in keys]
        if not unknown:
            return PRESENT
        if not keys or not is_whole or source.quotes(source.text(world, function.file), unknown[0]):
            return NO_VERDICT
        return shapes.unknown_keyword(unknown[0], [*keys, *[each.name for each in function.scope.parameters]])

    def _handed_on(self, function: v.Function, first: v.Value | None, binding: Binding) -> Verdict:
        """Of the arguments that go into `*args` and `**kwargs`."""
        kinds = {each.kind for each in function.scope.parameters}
        takes_anything = {m.VARIADIC, m.KEYWORDS} <= kinds
        if not (binding.extra_keywords or (takes_anything and (binding.extra or self.thorough))):
            return PRESENT
        syntax = source.function_syntax(self.world, function)
        if syntax is None:
            return NO_VERDICT
        found = self.world.fact(variadics.handling, syntax)
        for name in binding.extra_keywords:
            if name in found.rejected:
                advice = hooks.raised_by(self.world, function.file, found.rejected[name]).message
                return shapes.unknown_keyword(name, ())._replace(advice=advice)
        left = binding._replace(
            extra_keywords=tuple([name for name in binding.extra_keywords if name not in found.words])
        )
        if binding.extra_keywords and not left.extra_keywords and not binding.extra:
            return PRESENT
        verdict = NO_VERDICT
        if found.refusal and left.extra_keywords and not found.escapes:
            verdict = shapes.unknown_keyword(
                left.extra_keywords[0], [each.name for each in function.scope.parameters]
            )
        elif not found.escapes:
            by_position = [each.name for each in function.scope.parameters if each.kind <= m.POSITIONAL]
            given = {*self.shape.keywords, *by_position[: self.shape.positional + bool(first)]}
            defaulted = frozenset(() if self.shape.more_keywords else source.parameter_names(syntax)) - given
            body = Body(self.world, function, syntax, first, defaulted)
            verdict = mildest([self._onward(body, call, left, found) for call in found.onward])
        if verdict.standing == UNCHECKED and left.extra_keywords:
            verdict = self._by_typed_dict(function, left)
            is_passed_on = found.refusal or (found.onward and found.is_sure and not found.escapes)
            if verdict.standing == UNCHECKED and is_passed_on and self.thorough:
                return self._by_vocabulary(function, left, found.refusal)
            return verdict
        return verdict if found.is_sure else verdict.with_doubts(["not always handed on"])

    def _by_vocabulary(self, function: v.Function, binding: Binding, is_strict: bool) -> Verdict:
        """Of keywords that go where they cannot be followed: nothing in the library could take this one."""
        own = census.package(self.world, function.file.library)
        for name in binding.extra_keywords:
            if not own.mentions(name) and not own.compiled_code_spells(name):
                return shapes.unknown_keyword(name, ()).doubted([_UNFOLLOWED])
        return NO_VERDICT._replace(doubts=(_UNFOLLOWED,) * is_strict)

    def _onward(self, body: Body, call: ast.Call, left: Binding, found: variadics.Handling) -> Verdict:
        own = body.syntax.args.vararg.arg if body.syntax.args.vararg else ""
        starred = [ast.unparse(each.value) for each in call.args if isinstance(each, ast.Starred)]
        has_args = starred == [own] and not found.args_escape
        written = [each.arg for each in call.keywords if each.arg]
        is_whole = has_args and not found.changes and len(call.keywords) == len(written) + 1
        shape = Shape(
            len(call.args) - len(starred) + (left.extra if has_args else 0),
            (*left.extra_keywords, *[name for name in written if name not in left.extra_keywords]),
            self.shape.more_positional or (bool(starred) and not has_args),
            self.shape.more_keywords or not is_whole,
        )
        callees = [each for each in body.values(call.func) if each is not v.NONE]
        verdict = mildest([self._next(body, call, each, shape) for each in callees])
        if verdict.standing not in (REFUSED, DOUBTED) or verdict.keyword in left.extra_keywords:
            return verdict
        if verdict.keyword or not has_args or verdict.surplus > left.extra:
            return NO_VERDICT
        if verdict.surplus:
            return verdict._replace(fault=shapes.too_many(self.shape.positional, verdict.surplus).fault)
        return verdict

    def _next(self, body: Body, call: ast.Call, callee: v.Value, shape: Shape) -> Verdict:
        if isinstance(callee, v.Method) and callee.function.name == "builtins.object.__init__":
            cls = of_objects.class_of(callee.holder)
            order = stubs.running_order(self.world, cls) if cls else ()
            is_whole = not any([stubs.has_unread_base(self.world, each) for each in order])
            return shapes.bind((), shape, False).verdict if is_whole else NO_VERDICT
        verdict = accepts(self.world, callee, shape, self.thorough, self.hands + 1)
        is_by_super = ast.unparse(call.func).startswith("super(")
        if isinstance(callee, v.Method) and not is_by_super and verdict.standing == REFUSED:
            return verdict.unproven(may_be_overridden(self.world, callee))
        return verdict

    def _through_wrappers(self, function: v.Function, verdict: Verdict, is_bound: bool) -> Verdict:
        if verdict.standing == FOUND and not function.scope.decorators:
            return verdict
        wrappers = list(wrappers_of(self.world, function))
        if verdict.keyword and any([each.names(verdict.keyword) for each in wrappers]):
            return NO_VERDICT
        if verdict.surplus and any([each.may_name_positions for each in wrappers]):
            loose = shapes.without_marks(self.world.fact(_slots, function))
            if shapes.bind(loose, self.shape, is_bound).verdict.standing == FOUND:
                return NO_VERDICT
        # A wrapper that took a keyword would have named it. One that takes other arguments need not.
        is_named = verdict.fault.startswith("takes no")
        doubts = [
            each.name for each in wrappers if each.is_rebinding or (each.may_rearrange and not is_named)
        ]
        return verdict.unproven(bool(wrappers)).with_doubts(doubts)


def _slots(function: v.Function) -> tuple[shapes.Slot, ...]:
    return shapes.slots_of(function.scope.parameters)


def may_lead_elsewhere(world: Resolver, method: v.Method) -> bool:
    """In a class with several bases, `super()` may lead to one that the class itself does not name."""
    cls = of_objects.class_of(method.holder)
    if cls is None or any([len(each.scope.bases) > 1 for each in world.subclasses(cls, True)]):
        return True
    return any([stubs.has_unread_base(world, each) for each in stubs.running_order(world, cls)])


def may_be_overridden(world: Resolver, method: v.Method) -> bool:
    """Another method may run in its place, where the object is of a class below the one that is known."""
    cls = of_objects.class_of(method.holder)
    if cls is None or world.is_protocol(cls) or world.overrides(method):
        return True
    return cls.file.place == INSTALLED and bool(
        census.subclasses_with(world, cls, method.function.scope.name)
    )
