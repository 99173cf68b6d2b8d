"""Asks the installed version about one import or one dotted name of a file.

An audit gets only the refusals, and skips what could not lead to a proof. An upgrade is `thorough`: it gets
every answer, with all its doubts, to compare with those of another version.
"""

from collections.abc import Iterator

from provenance_audit.classify.imports import Imported
from provenance_audit.classify.library_api import receivers
from provenance_audit.classify.library_api.answers import Answer, question_about
from provenance_audit.classify.library_api.names import of_modules, of_objects
from provenance_audit.classify.library_api.verdicts import ABSENT, NO_VERDICT, PRESENT, Verdict, mildest
from provenance_audit.classify.ownership.attribution import Attribution
from provenance_audit.classify.ownership.imported import imported_with
from provenance_audit.classify.ownership.owners import owner_of
from provenance_audit.classify.ownership.sites import Sites
from provenance_audit.facts import DOUBTED, FOUND, GUESS, REFUSED, can_guess
from provenance_audit.index import nodes as n
from provenance_audit.resolve import INSTALLED, Origin, Origins, values_of
from provenance_audit.resolve import values as v

_OBJECTS = (v.Class, v.Instance, v.Super)


class NameQuestions:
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
            if not module.source and not module.library:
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
        if not self._thorough and not self._is_worth_tracing(ref, name, offset):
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

    def _is_worth_tracing(self, ref: int, name: str, offset: int) -> bool:
        """The audit traces callees anyway. Other receivers cost it time, which only a likely proof repays."""
        if isinstance(self._root(ref), n.Import | n.EarlyGlobal):
            return True
        if self._is_common(name):
            return False
        # In a small project, to scan the libraries would cost more than it saves.
        is_known = can_guess(self._world.project) and imported_with(self._world, self._sites.file, name)
        return not is_known or receivers.is_exact(self._sites, ref, offset)

    def _root(self, ref: int) -> n.Node:
        node = self._nodes[n.unwrapped(self._nodes, ref)]
        if type(node) is n.Global:
            node = self._nodes[self._world.top_level(self._sites.file, node.name)]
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
                verdicts.append(self._in_object(origin, holder, name, ref, offset))
            elif self._world.has(holder, name):
                doubts.append("another origin has it")
        return mildest(verdicts).unproven(len(verdicts) < len(holders)).with_doubts(doubts)

    def _in_object(
        self, origin: Origin, holder: of_objects.Holder, name: str, ref: int, offset: int
    ) -> Verdict:
        is_exact = receivers.is_exact(self._sites, ref, offset)
        may_be_other = not is_exact and (
            self._is_common(name)
            or receivers.is_declarative(origin)
            or receivers.is_item(self._sites, ref, origin)
        )
        if (may_be_other and not self._thorough) or self._is_made_at_run_time(holder, name):
            return NO_VERDICT
        verdict = of_objects.in_object(self._world, holder, name, is_exact, self._thorough)
        return verdict.unproven(may_be_other)

    def _is_made_at_run_time(self, holder: v.Value, name: str) -> bool:
        """A framework's model says that the class gains members that no code shows."""
        if self._world.has(holder, name):
            return False
        made = values_of(self._world.frameworks.missing_member(holder, name))
        return any([isinstance(each, v.Opaque) and each.kind == v.Opaque.MEMBER for each in made])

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
        return Answer(
            name, verdict, owner, origin, question_about(world, holder, name) if self._thorough else None
        )
