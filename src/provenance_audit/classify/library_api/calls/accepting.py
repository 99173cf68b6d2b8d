"""Whether a library's function, method or class takes the arguments of a call."""

import ast

from provenance_audit.classify.library_api.calls import constructors, declared, overriding, shapes, variadics
from provenance_audit.classify.library_api.calls.callees import Body
from provenance_audit.classify.library_api.calls.shapes import Binding, Shape
from provenance_audit.classify.library_api.calls.wrappers import wrappers_of
from provenance_audit.classify.library_api.names import hooks, of_objects
from provenance_audit.classify.library_api.reading import census, source, stubs
from provenance_audit.classify.library_api.verdicts import NO_VERDICT, PRESENT, Verdict, mildest
from provenance_audit.facts import DOUBTED, FOUND, REFUSED, UNCHECKED
from provenance_audit.index import CLASS_SCOPE
from provenance_audit.index import model as m
from provenance_audit.resolve import INSTALLED, Resolver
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
        if verdict.standing in (REFUSED, DOUBTED) and overriding.may_be_hidden(world, callee):
            return NO_VERDICT
    elif isinstance(callee, v.Method):
        # It was put into the class by an assignment, which may or may not bind it.
        verdict = mildest([attempt.of_function(callee.function, first) for first in (None, callee.holder)])
    elif isinstance(callee, v.Function) and callee.scope.name and not callee.scope.parent:
        verdict = attempt.of_function(callee, None)
    else:
        return NO_VERDICT
    return verdict.with_doubts([_UNFOLLOWED]) if verdict.standing == FOUND and thorough else verdict


class _Attempt:
    def __init__(self, world: Resolver, shape: Shape, thorough: bool, hands: int) -> None:
        self.world, self.shape, self.thorough, self.hands = world, shape, thorough, hands

    def of_class(self, cls: v.Class) -> Verdict:
        world = self.world
        if not self.thorough and declared.class_fits_stub(world, cls, self.shape):
            return PRESENT
        made = world.ask(constructors.constructor_of, cls) if of_objects.library_class(world, cls) else None
        if not made or constructors.is_made_by_others(world, made):
            return NO_VERDICT
        said = {
            each.scope.name: self.of_function(each, cls if each.scope.name == "__new__" else cls.plain)
            for each in made.methods
        }
        if made.fields is not None:
            said["__init__"] = shapes.bind(made.fields, self.shape, False).verdict
        verdict = said.get("__new__", NO_VERDICT)
        if "__init__" in said and verdict.standing not in (REFUSED, DOUBTED):
            # A `__new__` may give an object of another class, and then this `__init__` does not run.
            verdict = said["__init__"].unproven("__new__" in said)
        if verdict.standing == UNCHECKED or (verdict.standing == FOUND and not self.thorough):
            return verdict
        verdict = verdict.unproven(constructors.may_be_remade(world, made))
        return verdict.with_doubts(constructors.doubts_about(world, made))

    def of_function(self, function: v.Function, first: v.Value | None) -> Verdict:
        world = self.world
        if function.file.place != INSTALLED:
            return NO_VERDICT
        if (
            function.file.is_stub
            and not self.thorough
            and declared.fits_stub(world, function, self.shape, first is not None)
        ):
            return PRESENT
        real = stubs.implemented(world, function)
        if not isinstance(real, v.Function):
            return declared.by_overloads(world, function, self.shape, first is not None)
        slots = shapes.slots(world, real)
        binding = shapes.bind(slots, self.shape, first is not None)
        verdict = (
            self._handed_on(real, first, binding) if binding.verdict.standing == FOUND else binding.verdict
        )
        if verdict.standing == UNCHECKED and (real is not function or function.scope.previous):
            # Overloads and stubs say what a function that takes anything really takes.
            stated = declared.by_overloads(world, function, self.shape, first is not None)
            is_looked_for = source.quotes(source.text(world, real.file), stated.keyword)
            verdict = verdict if is_looked_for or stated.standing == UNCHECKED else stated
        if verdict.standing == UNCHECKED or (verdict.standing == FOUND and not self.thorough):
            return verdict
        return self._through_wrappers(real, verdict, first is not None)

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
            verdict = declared.by_typed_dict(self.world, function, left)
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
            return verdict.unproven(overriding.may_be_overridden(self.world, callee))
        return verdict

    def _through_wrappers(self, function: v.Function, verdict: Verdict, is_bound: bool) -> Verdict:
        if verdict.standing == FOUND and not function.scope.decorators:
            return verdict
        wrappers = list(wrappers_of(self.world, function))
        if verdict.keyword and any([each.names(verdict.keyword) for each in wrappers]):
            return NO_VERDICT
        if verdict.surplus and any([each.may_name_positions for each in wrappers]):
            loose = shapes.without_marks(shapes.slots(self.world, function))
            if shapes.bind(loose, self.shape, is_bound).verdict.standing == FOUND:
                return NO_VERDICT
        # A wrapper that took a keyword would have named it. One that takes other arguments need not.
        is_named = verdict.fault.startswith("takes no")
        doubts = [
            each.name for each in wrappers if each.is_rebinding or (each.may_rearrange and not is_named)
        ]
        return verdict.unproven(bool(wrappers)).with_doubts(doubts)
