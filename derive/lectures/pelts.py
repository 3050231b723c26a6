"""The record of lynx and hare, and the predator–prey model fitted to it."""

from dataclasses import dataclass
from itertools import pairwise
from math import log
from statistics import linear_regression

from derive.lectures.notation import Notation
from derive.steps.analysis import Analysis
from derive.systems.library import DEFAULT

# Thousands of pelts traded by the Hudson's Bay Company, as tabulated by P. Howard in Modeling Basics (Texas A&M
# University) and used in B. Carpenter's case study for Stan.
YEARS = tuple(range(1900, 1921))
_HARES = "30 47.2 70.2 77.4 36.3 20.6 18.1 21.4 22 25.4 27.1 40.3 57 76.6 52.3 19.5 11.2 7.6 14.6 16.2 24.7"
_LYNX = "4 6.1 9.8 35.2 59.4 41.7 19 13 8.3 9.1 7.4 8 12.3 19.5 45.7 51.1 29.7 15.8 9.7 10.1 8.6"
COUNTS = tuple(tuple(map(float, row.split())) for row in (_HARES, _LYNX))


@dataclass(frozen=True)
class Pelts:
    peaks: tuple[tuple[int, ...], ...]  # the years, for each species
    model: Analysis  # followed from the first year's counts


def pelts(notation: Notation) -> Pelts:
    hares, lynx = COUNTS
    (minus_alpha, a), (gamma, minus_c) = _growth(hares, against=lynx), _growth(lynx, against=hares)
    equations = f"x' = x({a:.2g} - {-minus_alpha:.2g}y); y' = y({minus_c:.2g} + {gamma:.2g}x)"
    return Pelts(tuple(map(_peaks, COUNTS)), notation.analyzed(equations, DEFAULT, f"{hares[0]:g},{lynx[0]:g}"))


def _growth(counts: tuple[float, ...], against: tuple[float, ...]) -> tuple[float, float]:
    """The model makes each growth rate a straight line in the other population. This is its slope and intercept."""
    rates = [log(later / earlier) for earlier, later in pairwise(counts)]
    line = linear_regression([(earlier + later) / 2 for earlier, later in pairwise(against)], rates)
    return line.slope, line.intercept


def _peaks(counts: tuple[float, ...]) -> tuple[int, ...]:
    """The years that have the most within four years on either side."""
    return tuple(year for n, year in enumerate(YEARS[:-1]) if counts[n] == max(counts[max(n - 4, 0) : n + 5]))
