"""What an expression in the body of a library's function refers to. The index skips most such bodies."""

import ast
from typing import NamedTuple

from provenance_audit.classify.library_api.reading import source
from provenance_audit.resolve import Resolver, plain, values_of
from provenance_audit.resolve import values as v

_MAX_DEPTH = 8


class Body(NamedTuple):
    world: Resolver
    function: v.Function
    syntax: source.Def
    receiver: v.Value | None  # what its first parameter holds
    defaulted: frozenset[str]  # the parameters that the call leaves out

    def values(self, node: ast.expr, depth: int = 0) -> v.Values:
        world = self.world
        match node:
            case _ if depth > _MAX_DEPTH:
                pass
            case ast.Name(id=name):
                return self._named(name, depth)
            case ast.Attribute():
                holders = self.values(node.value, depth + 1)
                return values_of(world.attribute(plain(holders), node.attr))
            case ast.Call(func=ast.Name(id="super")) if self.receiver:
                return (world.make(v.Super, self._own_class(), self.receiver),)
            case ast.Call() if not node.args and not node.keywords:
                return values_of(world.call_with(plain(self.values(node.func, depth + 1))))
            case ast.Call():
                made = self.values(node.func, depth + 1)
                return tuple([each.plain if isinstance(each, v.Class) else v.UNTRACED for each in made])
        return (v.UNTRACED,)

    def _own_class(self) -> v.Class:
        """As the receiver's order lists it, which is by its stub where there is one."""
        file, number = self.function.file, self.function.scope.parent
        own: v.Class = self.world.make(v.Class, file, number)
        cls = v.holder_class(self.receiver) if self.receiver else None
        order = self.world.order(cls) if isinstance(cls, v.Class) else ()
        return next((each for each in order if isinstance(each, v.Class) and each.name == own.name), own)

    def _is_default(self, name: str, statement: ast.stmt) -> bool:
        """`if name is None: name = ...`."""
        tests = [
            each.test for each in self.syntax.body if isinstance(each, ast.If) and statement in each.body
        ]
        return f"{name} is None" in map(ast.unparse, tests)

    def _named(self, name: str, depth: int) -> v.Values:
        world, file = self.world, self.function.file
        parameters = source.parameter_names(self.syntax)
        inner = [each for each in source.running(self.syntax.body) if isinstance(each, source.Def)]
        if any([name in (*source.parameter_names(each), *source.bindings(each.body)) for each in inner]):
            return (v.UNTRACED,)
        match source.bindings(self.syntax.body).get(name, []):
            case [ast.Assign(value=value) as default] if name in self.defaulted and self._is_default(
                name, default
            ):
                return self.values(value, depth + 1)
            case [] if name in parameters:
                return (self.receiver if self.receiver and name == parameters[0] else v.UNTRACED,)
            case [] if "." not in self.function.scope.qualified or self.receiver:
                module = world.finder.module_of(file)
                return values_of(world.declared_member(module, name) or world.builtin(name))
            case _ if name in parameters:
                pass
            case [ast.Assign(targets=[ast.Name()], value=value)]:
                return self.values(value, depth + 1)
            case [ast.With(items=[item])]:
                entered = world.call_method(plain(self.values(item.context_expr, depth + 1)), "__enter__")
                return values_of(entered)
            case [ast.ImportFrom() as statement]:
                member = statement.names[source.names_bound(statement).index(name)].name
                module_origins = world.module_origins(file, statement.level, statement.module or "")
                return values_of(world.attribute(module_origins, member))
        return (v.UNTRACED,)
