"""What a line may have been worked from: the truth, or an earlier slip."""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import Generic, TypeAlias, TypeVar

from derive.algebra.intersections import Pair

T = TypeVar("T")


@dataclass(frozen=True)
class Belief(Generic[T]):
    value: T
    origin: int | None = None  # where the slip began; None for the truth
    at: Pair | None = None  # the point that it is about


# The belief under which a claim holds; and, if there is none, whether one came close.
Finding: TypeAlias = tuple[Belief[T] | None, bool]


def is_right(found: Finding[T]) -> bool:
    return found[0] is not None and found[0].origin is None


def truths(beliefs: Iterable[Belief[T]]) -> list[Belief[T]]:
    return [belief for belief in beliefs if belief.origin is None]


def is_off_the_axes(belief: Belief[T]) -> bool:
    return 0 not in (belief.at or (0,))


def counterpart(meant: Belief[T], true: list[Belief[T]], default: Belief[T] | None = None) -> Belief[T]:
    """The truth at the same point. A false point has none, and is taken for one off the axes if there is one."""
    here = (belief for belief in true if belief.at == meant.at)
    return next(here, None) or max(true, key=is_off_the_axes, default=default or meant)
