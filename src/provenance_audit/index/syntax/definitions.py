"""Compiles functions, classes and imports."""

import re

from msgspec.structs import replace

from provenance_audit.index.records import model as m
from provenance_audit.index.records import nodes as n
from provenance_audit.index.syntax.displays import Displays
from provenance_audit.index.syntax.reaching import OpenScope
from provenance_audit.index.syntax.reader import Syntax, parts

BLANK_SCOPE = m.Scope(
    m.MODULE_SCOPE, "", "", 0, 0, 0, 0, 0, (), (), {}, (), 0, {}, (), 0, (), 0, False, 0, ()
)

_SETS_STATE = re.compile(r"\b(?:self|cls)\.\w+ *(?::[^=\n]+)?(?:=[^=]|:|,[\w., ]+=[^=])|\bglobal\b")
_GUARD = re.compile(r"\bType(?:Guard|Is)\[")
_VARIADICS = {"list_splat_pattern": m.VARIADIC, "dictionary_splat_pattern": m.KEYWORDS}


class Definitions(Displays):
    def __init__(self, data: bytes, mode: m.Mode) -> None:
        super().__init__(data, mode)
        self.scopes: list[m.Scope] = [BLANK_SCOPE]
        self.imports: list[m.ImportSite] = []
        self.applications: list[int] = []  # the calls that decorate a definition
        self.guard = ""
        self._overloads: set[int] = set()
        self.readers["lambda"] = self.function

    def block(self, node: Syntax) -> None:
        raise NotImplementedError

    def decorated(self, node: Syntax) -> None:
        written = [child for child in node.named_children if child.type == "decorator"]
        self.keeps_text = "eprecated" in self.text[node.start_byte : written[-1].end_byte]
        decorators = tuple(self._inner(child) for child in written)
        self.keeps_text = False
        definition = node.child_by_field_name("definition")
        if definition.type == "class_definition":
            self._apply(written, decorators, self.class_(definition, decorators))
            return
        endings = {self.text[child.start_byte : child.end_byte].split("#")[0].strip() for child in written}
        ref = self.function(definition, decorators, any(e.endswith((".setter", ".deleter")) for e in endings))
        if any(ending.endswith("overload") for ending in endings):
            self._overloads.add(ref)
        self._apply(written, decorators, ref)

    def _apply(self, written: list[Syntax], decorators: tuple[int, ...], definition: int) -> None:
        for layers, decorator in enumerate(reversed(decorators) if self.is_project else ()):
            node = parts(written[-1 - layers])[0]
            given = self.add(n.Wrapped(definition, layers)) if layers else definition
            start, end = node.start_byte, node.end_byte
            self.applications.append(
                self.add(n.Call(decorator, (given,), (), start, end, end, self.scope.number))
            )
            self.implies(m.DECORATE, self.applications[-1], node)

    def function(self, node: Syntax, decorators: tuple[int, ...] = (), is_accessor: bool = False) -> int:
        field, outer = node.child_by_field_name, self.scope
        written, body = field("name"), field("body")
        name = self.word(written) if written else ""
        scope = self._open(m.FUNCTION_SCOPE, name)
        ref = self.add(n.FunctionDef(scope.number))
        type_variables, hidden = self._type_variables(field("type_parameters"), scope)
        parameters = self._parameters(field("parameters"), scope)
        annotation = self.annotation(field("return_type"))
        self._restore(hidden)
        if annotation and _GUARD.search(self.word(field("return_type"))):
            self.type_guards.add(name)
        if name and outer.kind == m.CLASS_SCOPE and parameters and parameters[0].kind <= m.POSITIONAL:
            is_static = any(
                type(each) is n.EarlyGlobal and each.name == "staticmethod"
                for each in map(self.nodes.__getitem__, decorators)
            )
            scope.receiver = "" if is_static else parameters[0].name
        around = self.in_annotation, self.deferred, self.guard
        # The body runs later, outside any `try` around the definition.
        self.guard = "" if self.guard == "try" else self.guard
        self.scope, self.in_annotation, self.deferred = scope, False, False
        if not name:
            scope.returns.append(self.value(body))
        elif self._needs_body(name, body, annotation):
            self.block(body)
            if not scope.dead:
                scope.returns.append(n.NONE)
        elif "yield" in self.text[body.start_byte : body.end_byte] and "Iter" in self.word(
            field("return_type")
        ):
            scope.yields.append(n.ABSENT)
        self.scope, (self.in_annotation, self.deferred, self.guard) = outer, around
        is_async = node.child(0).type == "async"
        generator = "async generator" if is_async else "generator"
        previous, returns = outer.bindings.get(name, n.ABSENT), tuple(dict.fromkeys(scope.returns))
        self.scopes[scope.number] = m.Scope(
            m.FUNCTION_SCOPE,
            name,
            scope.qualified,
            outer.number,
            (written or node).start_byte,
            node.start_byte,
            body.start_byte,
            node.end_byte,
            decorators,
            type_variables,
            {},
            (),
            n.ABSENT,
            {},
            parameters,
            annotation,
            returns,
            self.add(n.Display(generator, tuple(scope.yields), returns, False)) if scope.yields else n.ABSENT,
            is_async,
            previous if self._is_overload(previous) else n.ABSENT,
            self.close_function(scope),
        )
        if name:
            # A setter leaves the name with its getter, which is what a read of the property runs.
            if not (is_accessor and previous):
                self.bind(name, ref)
            self.note_name(ref, written, m.DEFINITION)
        return ref

    def _is_overload(self, ref: int) -> bool:
        node = self.nodes[ref]
        return ref in self._overloads or (type(node) is n.Merge and self._is_overload(node.options[-1]))

    def _needs_body(self, name: str, body: Syntax, annotation: int) -> bool:
        """A library's annotated function is read only for what it stores, or the methods that it makes."""
        if self.mode.library_version is None or not (annotation or self.mode.stub):
            return True
        if name == "__getattr__":
            return not self.mode.stub
        return not self.mode.stub and bool(_SETS_STATE.search(self.text, body.start_byte, body.end_byte))

    def _open(self, kind: int, name: str) -> OpenScope:
        outer = self.scope
        qualified = f"{outer.qualified}.{name}" if outer.qualified and name else name or outer.qualified
        scope = OpenScope(kind, len(self.scopes), qualified, outer)
        scope.first_node = len(self.nodes)
        self.scopes.append(BLANK_SCOPE)
        return scope

    def _parameters(self, listed: Syntax, scope: OpenScope) -> tuple[m.Parameter, ...]:
        found: list[m.Parameter] = []
        kind = m.POSITIONAL
        for child in parts(listed) if listed else ():
            annotation = default = n.ABSENT
            if child.type == "positional_separator":
                found = [replace(each, kind=m.POSITIONAL_ONLY) for each in found]
                continue
            if child.type == "keyword_separator":
                kind = m.KEYWORD_ONLY
                continue
            if child.type.endswith("_parameter"):
                annotation = self.annotation(child.child_by_field_name("type"))
                default = self.value(child.child_by_field_name("value"))
                if not default and child.child_by_field_name("value"):
                    default = self.add(n.Untold())
                child = child.child(0)
            own_kind = _VARIADICS.get(child.type, kind)
            if child.type in _VARIADICS:
                kind, child = m.KEYWORD_ONLY, child.named_child(0)
            if child is None or child.type != "identifier":
                self.doubt(listed)
                continue
            if own_kind == m.POSITIONAL and not default and found and found[-1].default:
                self.doubt(listed)
            name, ref = self.word(child), self.add(n.ParameterValue(scope.number, len(found)))
            scope.bindings[name], scope.bound[name] = ref, [ref]
            if annotation and own_kind not in (m.VARIADIC, m.KEYWORDS):
                scope.declared[name] = annotation
            self.note_name(ref, child, m.DEFINITION)
            found.append(m.Parameter(name, own_kind, annotation, default, ref, child.start_byte))
        return tuple(found)

    def _type_variables(
        self, listed: Syntax, inner: OpenScope | None
    ) -> tuple[tuple[int, ...], dict[str, int | None]]:
        """Bind `[T]` for the header and the body. Also return what the names held before."""
        refs, hidden = [], {}
        for child in parts(listed) if listed else ():
            bound = n.ABSENT
            while child.type != "identifier" and (children := parts(child)):
                if len(children) > 1:
                    operand = self.annotation(children[1])
                    bound = operand if child.type == "constrained_type" else bound
                child = children[0]
            name = self.word(child)
            refs.append(self.add(n.TypeVariable(name, bound)))
            hidden[name] = self.scope.bindings.get(name)
            self.scope.bindings[name] = refs[-1]
            if inner:
                inner.bindings[name] = refs[-1]
        return tuple(refs), hidden

    def _restore(self, hidden: dict[str, int | None]) -> None:
        for name, ref in hidden.items():
            if ref is None:
                self.scope.bindings.pop(name, None)
            else:
                self.scope.bindings[name] = ref

    def class_(self, node: Syntax, decorators: tuple[int, ...] = ()) -> int:
        field, outer = node.child_by_field_name, self.scope
        written = field("name")
        name = self.word(written)
        scope = self._open(m.CLASS_SCOPE, name)
        type_variables, hidden = self._type_variables(field("type_parameters"), None)
        bases: list[int] = []
        keywords: list[tuple[str, int]] = []
        if listed := field("superclasses"):
            self.arguments(listed, bases, keywords)
        self.scope = scope
        self.block(field("body"))
        self.scope = outer
        self._restore(hidden)
        self.scopes[scope.number] = replace(
            BLANK_SCOPE,
            kind=m.CLASS_SCOPE,
            name=name,
            qualified=scope.qualified,
            parent=outer.number,
            offset=written.start_byte,
            start=node.start_byte,
            end=node.end_byte,
            decorators=decorators,
            type_variables=type_variables,
            names=self.final_names(scope),
            bases=tuple(bases),
            metaclass=dict(keywords).get("metaclass", n.ABSENT),
            fields={key: tuple(refs) for key, refs in scope.fields.items()},
        )
        ref = self.add(n.ClassDef(scope.number))
        self.bind(name, ref)
        self.note_name(ref, written, m.DEFINITION)
        if listed:
            self.implies(m.DERIVE, ref, written)
        return ref

    def type_alias(self, node: Syntax) -> None:
        left = parts(node.child_by_field_name("left"))[0]
        target, listed = parts(left) if left.type == "generic_type" else (left, None)
        type_variables, hidden = self._type_variables(listed, None)
        value = self.annotation(node.child_by_field_name("right"))
        self._restore(hidden)
        self.assign(target, self.add(n.TypeAlias(value, type_variables)))

    def import_(self, node: Syntax) -> None:
        for item in node.children_by_field_name("name"):
            written, alias = self._name_and_alias(item)
            module = self._dotted_name(written)
            top = module.partition(".")[0]
            ref = self._imported(self.word(alias) if alias else top, 0, module if alias else top, "", item)
            self._note_import(ref, item, node, module)
            self._note_modules(0, written)
            if alias:
                self.note_name(ref, alias, m.IMPORTED)

    def import_from(self, node: Syntax) -> None:
        origin = node.child_by_field_name("module_name")
        dotted = self._dotted_name(origin) if origin else "__future__"
        module = dotted.lstrip(".")
        level = len(dotted) - len(module)
        if not dotted:
            self.doubt(node)
            return
        if origin and module:
            self._note_modules(level, parts(origin)[-1] if level else origin)
        for item in node.children_by_field_name("name"):
            written, alias = self._name_and_alias(item)
            ref = self._imported(self.word(alias or written), level, module, self.word(written), item)
            self._note_import(ref, item, node, module)
            for name in filter(None, (written, alias)):
                self.note_name(ref, name, m.IMPORTED)
        star = node.child(node.child_count - 1)
        if star.type == "wildcard_import":
            self.stars.append(self.add(n.Import("*", level, module, "", star.start_byte, self.scope.number)))
            self._note_import(self.stars[-1], star, node, module)

    def _name_and_alias(self, item: Syntax) -> tuple[Syntax, Syntax]:
        if item.type == "aliased_import":
            return item.child(0), item.child_by_field_name("alias")
        return item, None

    def _dotted_name(self, node: Syntax) -> str:
        return "".join(self.word(node).replace("\\", "").split())

    def _imported(self, bound: str, level: int, module: str, name: str, item: Syntax) -> int:
        ref = self.add(n.Import(bound, level, module, name, item.start_byte, self.scope.number))
        self.bind(bound, ref)
        return ref

    def _note_import(self, ref: int, item: Syntax, statement: Syntax, module: str) -> None:
        places = item.start_byte, item.end_byte, statement.start_byte, statement.end_byte
        self.imports.append(m.ImportSite(ref, *places, self.guard, module))

    def _note_modules(self, level: int, dotted: Syntax) -> None:
        if self.mode.library_version is None:
            words: list[str] = []
            for part in parts(dotted):
                words.append(self.word(part))
                node = n.Import(words[-1], level, ".".join(words), "", part.start_byte, self.scope.number)
                self.note_name(self.add(node), part, m.IMPORTED)
