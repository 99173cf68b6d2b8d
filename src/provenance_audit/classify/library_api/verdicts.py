"""What one version of a library says to one use of it."""

from collections.abc import Iterable, Sequence
from itertools import islice
from typing import NamedTuple

from provenance_audit.facts import DOUBTED, FOUND, REFUSED, UNCHECKED


class Verdict(NamedTuple):
    standing: str  # see `ApiUse`, as for `doubts`
    doubts: tuple[str, ...] = ()
    fault: str = ""  # of a call: "takes no argument `proxies`"
    advice: str = ""  # the library's own
    keyword: str = ""  # the argument that is at fault, if one is
    surplus: int = 0  # of positional arguments
    nearest: str = ""  # a spelling that exists

    def doubted(self, doubts: Iterable[str]) -> "Verdict":
        """A refusal is no proof while something could get round it."""
        if self.standing not in (REFUSED, DOUBTED):
            return self
        every = tuple(sorted({*self.doubts, *doubts}))
        return self._replace(standing=DOUBTED if every else self.standing, doubts=every)

    def unproven(self, is_so: bool = True) -> "Verdict":
        """For a doubt so slight that it gives way where another version took the use."""
        return self._replace(standing=DOUBTED) if is_so and self.standing == REFUSED else self

    def with_doubts(self, doubts: Iterable[str]) -> "Verdict":
        """A use that works keeps them too, since they then say nothing new about another version."""
        if self.standing == FOUND:
            return self._replace(doubts=tuple(sorted({*self.doubts, *doubts})))
        return self.doubted(doubts)


PRESENT = Verdict(FOUND)
ABSENT = Verdict(REFUSED)
NO_VERDICT = Verdict(UNCHECKED)


def needed(doubts: Iterable[str], thorough: bool) -> Iterable[str]:
    """An audit drops a use at its first doubt, so the costly ones come last."""
    return doubts if thorough else islice(doubts, 1)


def mildest(verdicts: Sequence[Verdict]) -> Verdict:
    """Of the alternatives that a use may meet, every one must refuse it."""
    if len(verdicts) == 1:
        return verdicts[0]
    doubts = [doubt for each in verdicts for doubt in each.doubts]
    if any([each.standing == FOUND for each in verdicts]):
        return Verdict(FOUND, tuple(sorted(set(doubts))))
    if not verdicts or any([each.standing == UNCHECKED for each in verdicts]):
        return NO_VERDICT
    return next((each for each in verdicts if each.standing == DOUBTED), verdicts[0]).doubted(doubts)
