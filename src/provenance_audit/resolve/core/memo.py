"""Remembers the answers to queries, so that none depends on which were asked before.

Three things could make an answer depend on its history, and each is recorded beside it:

- A query that meets itself gets an empty answer. What was worked out from that is kept only until the
  query that it met has finished, and the final answer is reused only while no part of its cycle is open.
- Reading a function's body and looking for its callers each cost a level, of which there are few. Each
  level has a stack of its own, which keeps cycles small, and an answer that ran out of levels is kept
  for its own level alone.
- What a query read, for the cache of answers.
"""

from collections.abc import Callable, Hashable
from typing import Any, TypeVar

from provenance_audit.index import ANYTHING, CHECKPOINT, Input

Answer = TypeVar("Answer")


MAX_LEVEL = 6
# At this level and below, bodies are still read but no callers are looked for.
NO_CALLERS = 2
_BRIEF = 4
# New queries for one expression. Real code needs a few thousand at most.
MAX_STEPS = 150_000

_RAN_OUT = MAX_LEVEL + 1
_NO_CYCLE = 1 << 30
_NO_READS: set[int] = set()
_EMPTY: frozenset[Hashable] = frozenset()


class OutOfSteps(Exception):
    pass


class Query:
    __slots__ = ("answer", "cycle", "depth", "levels", "meets", "number", "reads", "waiting")

    def __init__(self, depth: int) -> None:
        self.answer: Any = None
        self.depth = depth
        self.meets = _NO_CYCLE  # the depth of the outermost open query that it met
        self.levels = 0  # the lowest level at which it has this answer
        self.cycle = _EMPTY  # the queries of all the cycles below it
        self.waiting: list[Hashable] | None = None  # provisional answers that end with it
        self.reads: set[int] = set()  # the numbers of other queries, and of inputs
        self.number = 0  # its place in `Memo.log`


class Memo:
    def __init__(self) -> None:
        self.level = MAX_LEVEL
        self.steps = 0
        self.current = Query(0)
        # What each finished query read: earlier queries by their place here, and inputs by negative numbers.
        self.log: list[tuple[int, ...]] = []
        self.inputs: dict[Input, int] = {}
        self.sealed: list[tuple[str, str, int]] = []  # each checkpoint, its answer and its place in the log
        # Answers that hold at every level and whatever is open, each with its number.
        self.settled: dict[Hashable, tuple[Any, int]] = {}
        self._answers: dict[Hashable, Query] = {}
        self._by_level: list[dict[Hashable, Query]] = [{} for _ in range(MAX_LEVEL + 1)]
        self._open: dict[Hashable, Query] = {}  # on the stack, or provisional

    def note(self, read: Input) -> None:
        self.current.reads.add(self.number(read))

    def number(self, read: Input) -> int:
        return self.inputs.get(read) or self.inputs.setdefault(read, -len(self.inputs) - 1)

    def start(self) -> None:
        """Begin a piece of work whose reads are wanted."""
        self.current = Query(0)

    def finish(self) -> int:
        self.log.append(tuple(self.current.reads))
        return len(self.log) - 1

    def apart(self, work: Callable[[], Answer]) -> tuple[Answer, int]:
        """A part of the current work, with a place of its own in the log."""
        whole = self.current
        self.start()
        answer, place = work(), self.finish()
        self.current = whole
        whole.reads.add(place)
        return answer, place

    def seal(self, name: str, answer: str) -> None:
        """The current query is a checkpoint: from here on it has read only that."""
        self.sealed.append((name, answer, self.finish()))
        self.current.reads.clear()
        self.note((CHECKPOINT, name))

    def ask(self, key: tuple[Any, ...], subject: Any, on_cycle: Any = ()) -> Any:
        """The answer of `key[0](subject, *key[1:])`."""
        asker = self.current
        settled = self.settled.get(key)
        if settled is not None:
            asker.reads.add(settled[1])
            return settled[0]
        query = self._open.get(key)
        if query is not None:
            asker.meets = min(asker.meets, query.meets, query.depth)
            if query.depth != _NO_CYCLE:
                return on_cycle
        else:
            query = self._answers.get(key)
            if query is None or query.levels > self.level:
                query = self._by_level[self.level].get(key)
            if query is None or (query.cycle and not self._open.keys().isdisjoint(query.cycle)):
                query = self._compute(key, subject, asker)
        asker.reads.add(query.number)
        if query.levels > asker.levels:
            asker.levels = query.levels
        if query.cycle and not query.cycle <= asker.cycle:
            asker.cycle = asker.cycle | query.cycle if asker.cycle else query.cycle
        return query.answer

    def _compute(self, key: tuple[Any, ...], subject: Any, asker: Query) -> Query:
        self.steps += 1
        if self.steps > MAX_STEPS:
            raise OutOfSteps
        depth = asker.depth + 1
        query = self.current = self._open[key] = Query(depth)
        query.answer = key[0](subject, *key[1:])
        self.current = asker
        query.number = len(self.log)
        self.log.append(tuple(query.reads))
        query.reads = _NO_READS
        if query.meets < depth:
            query.depth = _NO_CYCLE
            asker.meets = min(asker.meets, query.meets)
            waiting = query.waiting or []
            for other in waiting:
                # They met this query, which now leaves the stack.
                self._open[other].meets = query.meets
            waiting.append(key)
            asker.waiting = asker.waiting + waiting if asker.waiting else waiting
            return query
        del self._open[key]
        if query.meets == depth:
            for other in query.waiting or ():
                del self._open[other]
            query.cycle = query.cycle.union(query.waiting or (), (key,))
            query.waiting = None
        if query.levels or query.cycle:
            (self._by_level[self.level] if query.levels == _RAN_OUT else self._answers)[key] = query
        else:
            self.settled[key] = query.answer, query.number
        return query

    def deeper(self, work: Callable[[], Answer], otherwise: Answer, cost: int = 1) -> Answer:
        if self.level < cost:
            self.run_out()
            return otherwise
        answer, levels = self._in_stratum(self.level - cost, work)
        self.current.levels = max(self.current.levels, min(levels + cost, _RAN_OUT))
        return answer

    def needs_callers(self) -> None:
        """The answer would be another at a level that looks for no callers."""
        self.current.levels = max(self.current.levels, NO_CALLERS + 1)

    @property
    def ran_out(self) -> bool:
        return self.current.levels == _RAN_OUT

    def run_out(self) -> None:
        self.current.levels = _RAN_OUT

    def without_callers(self, work: Callable[[], Answer]) -> Answer:
        """Always at one level, so the answer is the same from every other."""
        return self._in_stratum(NO_CALLERS, work)[0]

    def cheaply(self, work: Callable[[], Answer]) -> Answer:
        """With no search for callers. The work must use frames of its own."""
        return self._at_most(NO_CALLERS, work)

    def briefly(self, work: Callable[[], Answer]) -> Answer:
        """With few levels, for what only adds to an answer. The work must use frames of its own."""
        return self._at_most(_BRIEF, work)

    def _at_most(self, level: int, work: Callable[[], Answer]) -> Answer:
        if self.level <= level:
            return work()
        answer, levels = self._in_stratum(level, work)
        self.current.levels = max(self.current.levels, min(levels, level + 1))
        return answer

    def _in_stratum(self, level: int, work: Callable[[], Answer]) -> tuple[Answer, int]:
        outside = asker, _, _ = self.current, self.level, self._open
        inner = self.current = Query(0)
        inner.reads = asker.reads
        self.level, self._open = level, {}
        answer = work()
        self.current, self.level, self._open = outside
        return answer, inner.levels

    def recover(self, top: Query) -> None:
        """After an exception: drop all that was unfinished, and with it the record of what it read."""
        self.current, self.level, self._open = top, MAX_LEVEL, {}
        self.steps = 0
        self.note(ANYTHING)
        top.waiting = None
