"""Asks the installed version about one import, one dotted name or one call of a file.

An audit gets only the refusals, and skips what could not lead to a proof. An upgrade is `thorough`: it gets
every answer, with all its doubts, to compare with those of another version.
"""

from collections.abc import Iterator
from typing import NamedTuple

from provenance_audit.classify.imports import Imported
from provenance_audit.classify.library_api import receivers
from provenance_audit.classify.library_api.calls import accepting
from provenance_audit.classify.library_api.calls.shapes import Shape
from provenance_audit.classify.library_api.names import of_modules, of_objects
from provenance_audit.classify.library_api.verdicts import ABSENT, NO_VERDICT, PRESENT, Verdict, mildest
from provenance_audit.classify.library_api.written_calls import shape_of
from provenance_audit.classify.ownership.attribution import Attribution
from provenance_audit.classify.ownership.naming import public_name
from provenance_audit.classify.ownership.owners import Owner, owner_of
from provenance_audit.classify.ownership.sites import Sites
from provenance_audit.facts import DOUBTED, FOUND, GUESS, REFUSED, UNCHECKED, ApiQuestion
from provenance_audit.index import nodes as n
from provenance_audit.resolve import INSTALLED, STDLIB, Origin, Origins
from provenance_audit.resolve import values as v

_OBJECTS = (v.Class, v.Instance, v.Super)


class Answer(NamedTuple):
    name: str
    verdict: Verdict
    owner: Owner
    origin: Origin | None
    question: ApiQuestion | None = None


class Questions:
    def __init__(self, sites: Sites, thorough: bool) -> None:
        self._sites = sites
        self._world = sites.world
        self._nodes = sites.file.nodes
        self._thorough = thorough
        self._paths: dict[int, tuple[Answer, ...]] = {}

    def about_import(self, imported: Imported, written: str) -> Iterator[Answer]:
        world, file = self._world, self._sites.file
        node = file.import_(imported.ref)
        if imported.record.found != INSTALLED and not (imported.record.found == "missing" and "." in written):
            return
        parts = written.split(".")
        for at, name in enumerate([*parts, *filter(None, [node.member])][1:], 1):
            holder = world.module_origins(file, 0, ".".join(parts[:at]))[0]
            module = holder.value
            if not isinstance(module, v.Module) or module.place != INSTALLED:
                return
            if not module.source and "." not in module.name + "." * bool(module.library):
                continue  # A namespace, which other distributions may add to.
            is_module = at < len(parts) or world.finder.child(module, name) is not None
            ask = of_modules.as_submodule if is_module else of_modules.in_module
            verdict = self._sites.bounded(
                imported.start, NO_VERDICT, ask, world, module, name, self._thorough
            )
            if self._is_wanted(verdict):
                yield self._about(holder, name, verdict)
            if verdict.standing != FOUND:
                return

    def about_path(self, ref: int, offset: int) -> tuple[Answer, ...]:
        """Each name of `a.b.c`, up to the first that is missing."""
        node = self._nodes[ref]
        if type(node) is not n.Attribute:
            return ()
        answers = self._paths.get(ref)
        if answers is None:
            answers = self.about_path(node.value, offset)
            if not (answers and answers[-1].verdict.standing == REFUSED):
                answers += self._about_attribute(node.value, node.name, offset)
            self._paths[ref] = answers
        return answers

    def about_callee(self, call: n.Call, found: Attribution) -> tuple[Answer, ...]:
        node = self._nodes[call.callee]
        if not self._thorough and found.owner.definition and type(node) is n.Attribute:
            # The trace has found it, and so all the names before it.
            if found.owner.definition.scope.name == node.name and found.reason != GUESS:
                return ()
        return (*self.about_path(call.callee, call.start), *self._about_getattr(call))

    def _about_getattr(self, call: n.Call) -> tuple[Answer, ...]:
        """`getattr(x, "name")`, with no default."""
        key = self._nodes[call.arguments[1] if len(call.arguments) == 2 else n.ABSENT]
        if n.name_of(self._nodes[call.callee]) != "getattr" or type(key) is not n.Literal:
            return ()
        return (
            self._about_attribute(call.arguments[0], str(key.value), call.start)
            if str(key.value).isidentifier()
            else ()
        )

    def _about_attribute(self, ref: int, name: str, offset: int) -> tuple[Answer, ...]:
        sites = self._sites
        if not self._thorough and not self._is_worth_tracing(ref, name):
            return ()
        holders = self._holders(ref, offset)
        ours = [each for each in holders if self._is_installed(each.value)]
        if not ours and self._thorough:
            return self._about_result(holders, name)
        if not ours or (len(ours) < len(holders) and not self._thorough):
            return ()
        verdict = sites.bounded(offset, NO_VERDICT, self._in_holders, holders, ref, name, offset)
        return (self._about(ours[0], name, verdict),) if self._is_wanted(verdict) else ()

    def _about_result(self, holders: Origins, name: str) -> tuple[Answer, ...]:
        """A library's function may return `str` where it returned `bytes`."""
        maker = receivers.library_call_behind(self._world, holders[0]) if holders else None
        if maker is None or not all([receivers.is_plain_data(each.value) for each in holders]):
            return ()
        has_it = any([self._world.has(each.value, name) for each in holders])
        owner = maker._replace(symbol=f"{maker.symbol}().{name}", definition=None)
        return (Answer(name, PRESENT if has_it else ABSENT.unproven(), owner, holders[0]),)

    def _holders(self, ref: int, offset: int) -> Origins:
        found: list[Origin] = []
        for origin in self._sites.origins(ref, offset):
            value = origin.value
            if (
                self._thorough
                and isinstance(value, v.Function)
                and value.file.in_project
                and value.scope.decorators
            ):
                # Such as a command or a task, which its decorator has made an object of.
                found += self._sites.bounded(offset, (), self._world.decorated, value)
            elif value is not v.NONE:
                found.append(origin)
        return tuple(found)

    def _is_worth_tracing(self, ref: int, name: str) -> bool:
        """The audit traces callees anyway. Other receivers cost it time, which only a likely proof repays."""
        root = self._root(ref)
        return isinstance(root, n.Import | n.EarlyGlobal) or not self._is_common(name)

    def _root(self, ref: int) -> n.Node:
        node = self._nodes[n.unwrapped(self._nodes, ref)]
        if type(node) is n.Global:
            node = self._nodes[self._sites.file.scopes[0].names.get(node.name, n.ABSENT)]
        return self._root(node.value) if type(node) is n.Attribute else node

    def _is_common(self, name: str) -> bool:
        """An object that seems to lack such a name is more likely to have been traced wrongly."""
        world = self._world
        return name[0] == "_" or receivers.is_everyday(world, name) or world.any_with("methods", name)

    def _is_installed(self, holder: v.Value) -> bool:
        if isinstance(holder, v.Module):
            return holder.place == INSTALLED
        if isinstance(holder, v.Opaque):
            return self._thorough and owner_of(self._world, Origin(holder), False).library_file is not None
        return isinstance(holder, _OBJECTS) and of_objects.library_class(self._world, holder) is not None

    def _in_holders(self, holders: Origins, ref: int, name: str, offset: int) -> Verdict:
        verdicts, doubts = [], []
        for origin in holders:
            holder = origin.value
            if isinstance(holder, v.Module) and holder.place == INSTALLED:
                verdicts.append(of_modules.in_module(self._world, holder, name, self._thorough))
            elif isinstance(holder, _OBJECTS) and self._is_installed(holder):
                verdicts.append(
                    self._in_object(origin, holder, name, receivers.is_exact(self._sites, ref, offset))
                )
            elif self._world.has(holder, name):
                doubts.append("another origin has it")
        return mildest(verdicts).unproven(len(verdicts) < len(holders)).with_doubts(doubts)

    def _in_object(self, origin: Origin, holder: of_objects.Holder, name: str, is_exact: bool) -> Verdict:
        if (
            not self._thorough
            and not is_exact
            and (receivers.is_declarative(origin) or self._is_common(name))
        ):
            return NO_VERDICT
        verdict = of_objects.in_object(self._world, holder, name, is_exact, self._thorough)
        if verdict.standing == REFUSED and not is_exact and not verdict.advice:
            if receivers.is_declarative(origin) or self._is_common(name):
                return verdict._replace(standing=DOUBTED)
        return verdict

    def _is_wanted(self, verdict: Verdict) -> bool:
        return self._thorough or verdict.standing == REFUSED

    def _about(self, origin: Origin, name: str, verdict: Verdict) -> Answer:
        world, holder = self._world, origin.value
        cls = of_objects.library_class(world, holder) if isinstance(holder, _OBJECTS) else None
        is_named = origin.dotted and not isinstance(holder, v.Instance)
        owner = owner_of(world, Origin(cls) if cls and not is_named else origin, False)
        if verdict.standing in (REFUSED, DOUBTED):
            near = (
                of_modules.nearest(world, holder, name)
                if isinstance(holder, v.Module)
                else of_objects.nearest(world, holder, name)
            )
            verdict = verdict._replace(nearest=near)
        source = holder.source if isinstance(holder, v.Module) else cls.file.installed_path if cls else None
        owner = owner._replace(
            symbol=f"{owner.symbol}.{name}", definition=None, library_file=source or owner.library_file
        )
        return Answer(name, verdict, owner, origin, self._question(holder, name, None))

    def _question(self, holder: v.Value, name: str, shape: Shape | None) -> ApiQuestion | None:
        if self._thorough and isinstance(holder, v.Instance) and holder.cls.file.place == INSTALLED:
            return ApiQuestion((public_name(self._world, holder.cls), holder.cls.name), name, shape)
        return None

    def about_call(self, call: n.Call, found: Attribution) -> Answer | None:
        world, owner = self._world, found.owner
        if not owner.third_party and found.origin and isinstance(found.origin.value, v.Class):
            # The project's class may have its constructor from a library.
            base = of_objects.library_class(world, found.origin.value)
            owner = owner_of(world, Origin(base)) if base else owner
        is_pythons = owner.definition is not None and owner.definition.file.place == STDLIB
        if not owner.third_party or found.reason == GUESS or is_pythons:
            return None
        verdict = self._sites.bounded(call.start, NO_VERDICT, self._in_callees, call, found)
        if not self._is_wanted(verdict) or (verdict.standing == UNCHECKED and not found.owner.third_party):
            return None
        definition = owner.definition
        source = definition.file.installed_path if definition else None
        callee, question = found.origin.value if found.origin else None, None
        if self._thorough and isinstance(callee, v.Method):
            question = self._question(
                callee.holder, callee.function.scope.name, shape_of(self._sites.file, call)
            )
        return Answer(
            "", verdict, owner._replace(library_file=source or owner.library_file), found.origin, question
        )

    def _in_callees(self, call: n.Call, found: Attribution) -> Verdict:
        shape = shape_of(self._sites.file, call)
        callees = [origin for _, origin in found.candidates]
        verdicts = [accepting.accepts(self._world, each.value, shape, self._thorough) for each in callees]
        verdict = mildest(verdicts)
        if verdict.standing != REFUSED:
            return verdict
        names = [owner.definition.scope.name for owner, _ in found.candidates if owner.definition]
        # The project may have put a function of its own in the library's place.
        is_unsure = bool(found.stops) or any([self._world.any_with("stored", name) for name in names])
        return verdict.unproven(is_unsure or any(self._may_be_another(call, each) for each in callees))

    def _may_be_another(self, call: n.Call, callee: Origin) -> bool:
        """It need not be this very definition that the call reaches."""
        sites, value = self._sites, callee.value
        written = self._nodes[n.unwrapped(self._nodes, call.callee)]
        if receivers.is_declarative(callee):
            return True
        if isinstance(value, v.Class):
            return not receivers.is_exact(sites, call.callee, call.start)
        # What gave a function another name may have wrapped it.
        if isinstance(value, v.Function):
            return callee.dotted.rpartition(".")[2] != value.scope.name
        if (
            not isinstance(value, v.Method)
            or type(written) is not n.Attribute
            or written.name != value.function.scope.name
        ):
            return True
        if any([isinstance(each.value, v.Super) for each in sites.origins(written.value, call.start)]):
            return accepting.may_lead_elsewhere(self._world, value)
        return not receivers.is_exact(sites, written.value, call.start) and accepting.may_be_overridden(
            self._world, value
        )
