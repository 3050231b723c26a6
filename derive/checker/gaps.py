"""Where a document holds something that was not read. What follows may rest on it."""

from bisect import bisect_left
from dataclasses import dataclass
from itertools import accumulate

from derive.checker.manuscript import LIKELY_EQUALS, Manuscript
from derive.checker.readers.unread import is_damage, unread
from derive.checker.verdicts import Span

_REACH = 1000  # characters over which a lost formula may have named a point, or held a slip
_HEAD = 12  # characters by which a relation may come before the side that is judged


@dataclass(frozen=True)
class Gaps:
    """Places in the manuscript's text, in order."""

    places: tuple[int, ...] = ()  # of pictures, code and damage: any of them may give a new system
    damage: tuple[int, ...] = ()  # of formulas that the page has lost or garbled
    guesses: tuple[int, ...] = ()  # of relations that it has lost, which hide nothing else

    @staticmethod
    def of(manuscript: Manuscript) -> "Gaps":
        source = manuscript.source
        found = [start for start, _ in unread(source, manuscript.markup)]
        offsets = list(accumulate(manuscript.offsets, max)) if found else []
        return Gaps(
            tuple(bisect_left(offsets, at) for at in found if source[at] != LIKELY_EQUALS),
            tuple(bisect_left(offsets, at) for at in found if is_damage(source, at)),
            tuple(bisect_left(offsets, at) for at in found if source[at] == LIKELY_EQUALS),
        )

    def last_before(self, span: Span) -> int:
        return _last(self.places, span[0] + 1)

    def is_damaged(self, span: Span, system: Span | None) -> bool:
        """Whether there is damage in it, or a little before it and no earlier than its system."""
        is_near = _last(self.damage, span[1]) >= max(span[0] - _REACH, system[0] if system else 0)
        return is_near or _last(self.guesses, span[1]) >= max(0, span[0] - _HEAD)


def _last(places: tuple[int, ...], end: int) -> int:
    return places[count - 1] if (count := bisect_left(places, end)) else -1
