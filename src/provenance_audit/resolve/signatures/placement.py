"""Which parameter each argument of a call reaches."""

from functools import partial

from provenance_audit.index import model as m
from provenance_audit.resolve.core import values as v
from provenance_audit.resolve.core.arguments import Argument, Arguments
from provenance_audit.resolve.core.origins import Origins, distinct, plain, values_of


class Match:
    """Arguments laid beside the parameters of one function."""

    __slots__ = ("arguments", "extra", "extra_keywords", "given", "parameters", "spread")

    def __init__(self, parameters: tuple[m.Parameter, ...], arguments: Arguments) -> None:
        self.parameters = parameters
        self.arguments = arguments
        self.given: dict[int, Argument] = {}
        self.spread: dict[int, list[Argument]] = {}  # what `*x` and `**x` may put into a parameter
        self.extra: list[Argument] = []
        self.extra_keywords: list[tuple[str, int]] = []
        self._lay_positional()
        if arguments.keywords:
            self._lay_keywords()

    def fits(self) -> bool:
        takes_extra = takes_keywords = False
        for at, parameter in enumerate(self.parameters):
            if parameter.kind == m.VARIADIC:
                takes_extra = True
            elif parameter.kind == m.KEYWORDS:
                takes_keywords = True
            elif not (parameter.default or at in self.given or at in self.spread):
                return False
        if not takes_extra and not all(map(self.arguments.starred, self.extra)):
            return False
        return takes_keywords or not any([name for name, _ in self.extra_keywords])

    def positions_of(self, argument: int) -> list[int]:
        """The parameters that a written argument can reach."""
        found = [at for at, given in self.given.items() if given == argument]
        rest: dict[int, list[Argument]] = {
            m.VARIADIC: self.extra,
            m.KEYWORDS: [ref for _, ref in self.extra_keywords],
        }
        found += [at for at, each in enumerate(self.parameters) if argument in rest.get(each.kind, ())]
        is_spread = self.arguments.starred(argument) or ("", argument) in self.extra_keywords
        return found + list(self.spread) if is_spread else found

    def _lay_positional(self) -> None:
        arguments, parameters = self.arguments, self.parameters
        position = 0
        for argument in arguments.positional:
            if type(argument) is int and (iterable := arguments.starred(argument)):
                for at in range(position, len(parameters)):
                    if parameters[at].kind <= m.POSITIONAL:
                        self.spread[at] = [partial(_unpacked, arguments, iterable, at - position)]
                position = len(parameters)
            if position < len(parameters) and parameters[position].kind <= m.POSITIONAL:
                self.given[position] = argument
                position += 1
            else:
                self.extra.append(argument)

    def _lay_keywords(self) -> None:
        named = (m.POSITIONAL, m.KEYWORD_ONLY)
        by_name = {each.name: at for at, each in enumerate(self.parameters) if each.kind in named}
        for name, ref in self.arguments.keywords:
            if name in by_name and by_name[name] not in self.given:
                self.given[by_name[name]] = ref
                continue
            self.extra_keywords.append((name, ref))
            for each, at in by_name.items() if not name else ():
                self.spread.setdefault(at, []).append(partial(_keyed, self.arguments, ref, each))

    def origins(self, position: int) -> Origins | None:
        """What the call passes for a parameter, if anything. A default may apply beside a spread one."""
        arguments, kind = self.arguments, self.parameters[position].kind
        world = arguments.world
        if kind == m.VARIADIC:
            if len(self.extra) == 1 and (iterable := arguments.starred(self.extra[0])) and not self.spread:
                forwarded = arguments.origins(iterable)
                if all([isinstance(origin.value, v.Record) for origin in forwarded]):
                    return forwarded
            items = tuple([values_of(arguments.origins(each)) for each in self.extra])
            record = world.record(items)
            is_spread = any([arguments.starred(each) for each in self.extra])
            return plain([world.instance("tuple", *record.arguments) if is_spread else record])
        if kind == m.KEYWORDS:
            return plain([self._keywords_record()])
        if position in self.given:
            return arguments.origins(self.given[position])
        found = [origin for each in self.spread.get(position, ()) for origin in arguments.origins(each)]
        return distinct(found) or None

    def _keywords_record(self) -> v.Value:
        arguments = self.arguments
        named: dict[str, v.Values] = {}
        for name, ref in self.extra_keywords:
            values = values_of(arguments.origins(ref))
            if name:
                named[name] = values
            for value in values if not name else ():
                if isinstance(value, v.Container) and (keys := self._keys_of(value)):
                    for key in keys:
                        item = values_of(arguments.world.keyed(plain([value]), key)) if key else (v.UNTRACED,)
                        named[key] = tuple(dict.fromkeys((*named.get(key, ()), *item)))
                    continue
                if not isinstance(value, v.Record):
                    # An empty key stands for all that a dict of unknown keys may hold.
                    held = (
                        value.arguments[-1] if isinstance(value, v.Instance) and value.arguments else (value,)
                    )
                    named[""] = (*named.get("", ()), v.TOO_FAR if v.TOO_FAR in held else v.UNTRACED)
                    continue
                for key, item in zip(value.keys, value.items, strict=False):
                    named[key] = tuple(dict.fromkeys((*named.get(key, ()), *item)))
        return arguments.world.record(tuple(named.values()), tuple(named))

    def _keys_of(self, mapping: v.Container) -> list[str]:
        """Those that a dict is known to have, with "" for any others."""
        keys = self.arguments.world.keys_of(mapping)
        taken = [each.name for each in self.parameters if each.kind in (m.POSITIONAL, m.KEYWORD_ONLY)]
        return [key for key in keys if key not in taken]


def _unpacked(arguments: Arguments, iterable: int, position: int) -> Origins:
    return arguments.world.unpack(arguments.origins(iterable), position)


def _keyed(arguments: Arguments, mapping: int, key: str) -> Origins:
    return arguments.world.keyed(arguments.origins(mapping), key)
