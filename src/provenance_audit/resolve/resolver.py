"""The world with the language put in, and the questions that later stages ask of it."""

from provenance_audit.resolve import modules
from provenance_audit.resolve.attributes import members, stores
from provenance_audit.resolve.callers import handovers, passed_values, search
from provenance_audit.resolve.calls import instances, invoking, returns
from provenance_audit.resolve.core import values as v
from provenance_audit.resolve.core.files import File
from provenance_audit.resolve.core.origins import Origins
from provenance_audit.resolve.core.world import World
from provenance_audit.resolve.evaluate import RULES
from provenance_audit.resolve.expressions import filling, operators, parameters, taking
from provenance_audit.resolve.signatures import decorators, overloads
from provenance_audit.resolve.types import classes, hints, settling, templates


class Resolver(World):
    rules = RULES

    attribute = members.attribute
    call_method = invoking.call_method
    call_with = invoking.call_with
    for_subclass = passed_values.for_subclass
    given_to = instances.given_to
    invoke = invoking.invoke
    iterate = taking.iterate
    keyed = taking.keyed
    keys_of = taking.keys_of
    solved_instances = instances.solved_instances
    stored_from_outside = stores.stored_from_outside
    type_argument = filling.argument
    under = taking.under
    unpack = taking.unpack
    with_outside_stores = stores.with_outside_stores

    def from_all_callers(self, file: File, number: int, position: int) -> Origins:
        return self.ask(parameters.from_all_callers, file, number, position)

    def passed_by_all(self, file: File, number: int, position: int, with_tests: bool) -> Origins:
        return self.ask(passed_values.passed_by_all, file, number, position, with_tests)

    # The rest is for later stages alone.
    calls_back = handovers.calls_back
    class_of = templates.class_of
    declared = hints.declared
    declared_member = modules.declared_member
    described_by = hints.described_by
    erased = hints.erased
    awaited = operators.awaited
    bases = classes.bases
    function_run_by = search.function_run_by
    has = classes.has
    is_concrete = settling.is_concrete
    is_port = classes.is_port
    is_protocol = classes.is_protocol
    is_typed_dict = classes.is_typed_dict
    member_names = classes.member_names
    metaclass = classes.metaclass
    module_named = modules.module_named
    module_origins = modules.module_origins
    order = classes.order
    overrides = returns.overrides
    reachable = overloads.reachable
    receiver_of = parameters.receiver_of
    stand_ins = members.stand_ins
    stored_on = stores.stored_on
    subclasses = classes.subclasses
    top_module = modules.top_module
    traits = decorators.traits
    variants = overloads.variants
    wrappers = decorators.wrappers

    def builtin(self, name: str) -> Origins:
        return self.ask(modules.builtin, name)

    def global_name(self, file: File, name: str) -> Origins:
        return self.ask(modules.global_name, file, name)

    def imported(self, file: File, ref: int) -> Origins:
        return self.ask(modules.imported, file, ref)

    def exports(self, module: v.Module, name: str) -> bool:
        return self.ask(modules.exports, module, name)

    def deprecation(self, file: File, number: int) -> str | None:
        return self.ask(decorators.deprecation, file, number)

    def decorated(self, function: v.Function) -> Origins:
        return self.ask(decorators.applied, function.file, function.number, function)
