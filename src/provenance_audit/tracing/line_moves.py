"""Where an edit moves the lines whose meaning it leaves alone."""

from collections import Counter

from provenance_audit.index import FileIndex, Positions


class LineMoves:
    def __init__(self, old: FileIndex, new: FileIndex) -> None:
        self._text = old.text
        self._old, self._new = Positions("", old), Positions("", new)
        self._pairs: set[tuple[int, int]] = set()

    def same_place(self, was: int, now: int) -> None:
        self._pairs.add((self._old.line(was)[0], self._new.line(now)[0]))

    def same_text(self, was: int, now: int, size: int) -> None:
        """The blanks around it may stand on a line that has changed."""
        text = self._text[was : was + size]
        if core := text.strip():
            skipped = len(text) - len(text.lstrip())
            old, new = self._old.line(was + skipped)[0], self._new.line(now + skipped)[0]
            self._pairs.update([(old + at, new + at) for at in range(core.count(b"\n") + 1)])

    def table(self) -> dict[int, int]:
        """Without the lines that were split or joined."""
        olds, news = Counter([old for old, _ in self._pairs]), Counter([new for _, new in self._pairs])
        return {old: new for old, new in self._pairs if olds[old] == news[new] == 1}
