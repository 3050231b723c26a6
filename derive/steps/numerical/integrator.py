"""Follows an orbit numerically, in any number of variables, with the Dormand–Prince 5(4) method.

A variable that is a factor of its own rate is integrated as its logarithm, so it keeps its sign and its relative
accuracy however close it comes to zero. SciPy is not used because importing it takes longer than a whole sheet.
"""

import math
from collections.abc import Callable, Iterator
from operator import add, attrgetter, truediv
from typing import Any, NamedTuple

import sympy as sp

from derive.algebra.forms import factors
from derive.algebra.functions import compiled
from derive.systems.system import System

Floats = tuple[float, ...]  # one for each variable
Summable = Any  # whatever adds and scales as a vector does: a complex number, a _Column, a NumPy array
_UNDEFINED = (ArithmeticError, ValueError, TypeError)


class State(NamedTuple):
    time: float
    place: Floats
    turn: int | None = None  # the variable that is at a maximum or minimum here
    peak: bool = False

    @property
    def is_peak_of_first(self) -> bool:
        return self.turn == 0 and self.peak


class _Column(Floats):
    def __add__(self, other: Summable) -> Summable:
        return _Column(map(add, self, other))

    def __mul__(self, factor: Summable) -> Summable:
        return _Column([factor * z for z in self])


class Flow:
    """The flow of a system with no letters left in it."""

    def __init__(self, system: System) -> None:
        self.logarithmic = [
            bool(dict(factors(r)).get(v, 0) >= 1) for r, v in zip(system.rates, system.variables, strict=True)
        ]
        rates = [
            sp.Mul(*(base**power for base, power in factors(rate))) / variable if logarithmic else rate
            for rate, variable, logarithmic in zip(system.rates, system.variables, self.logarithmic, strict=True)
        ]
        self.slopes: Callable[..., Floats] = compiled(tuple(rates), system.variables)  # of each variable or logarithm

    def trace(
        self, start: Floats, tolerance: float = 1e-9, backward: bool = False, until: float = 1e100
    ) -> Iterator[State]:
        """Every step and every turning point, for as long as the orbit is defined. Time always counts up."""
        pairs = list(zip(start, self.logarithmic, strict=True))
        # A variable that starts at zero on its invariant axis stays there.
        senses = [(-1.0 if backward else 1.0) * (z != 0 or not log) for z, log in pairs]
        sizes = [1e-4 * (1 if log else abs(z) or sum(map(abs, start)) or 1) for z, log in pairs]
        here, entries, position, field = (self._in_the_plane if len(start) == 2 else self._in_columns)(start, senses)
        time, numbered = 0.0, list(enumerate(pairs))
        yield State(time, start)
        try:
            slope = field(here)
            step = 1 / max(*map(abs, map(truediv, entries(slope), sizes)), 1e-30)
            while time + (step := min(step, until - time)) > time:
                try:
                    there, new_slope, errors = runge_kutta_step(field, here, slope, step)
                    error = 0.0
                    for i, miss in enumerate(entries(errors)):
                        if not (share := abs(miss) / sizes[i] / tolerance) <= error:
                            error = share if share > error else math.inf  # NaN is neither
                except _UNDEFINED:
                    error = math.inf
                if error <= 1:
                    before, after, moves, turns = entries(slope), entries(new_slope), entries(there), []
                    for i, (z, log) in numbered:
                        if before[i] * after[i] < 0:
                            part, point = _turn(field, entries, here, slope, step, i, after[i], tolerance)
                            turns.append(State(time + part, position(point), i, (before[i] > 0) != (log and z < 0)))
                        # Errors are measured against how far each coordinate has moved so far.
                        if (moved := abs(moves[i])) > sizes[i]:
                            sizes[i] = max(sizes[i], min(moved, 1 + moved / 20)) if log else moved
                    if turns:
                        yield from sorted(turns)
                    time, here, slope = time + step, there, new_slope
                    yield State(time, position(here))
                step *= 4.0 if error < 6e-4 else 0.2 if error > 2e3 else 0.9 * error**-0.2
        except _UNDEFINED:
            return

    def _in_columns(self, start: Floats, senses: list[float]) -> tuple[Summable, ...]:
        """The move from the start: its zero, its entries, the place that it leads to, and its rate of change."""

        def position(move: Floats) -> Floats:
            moves = zip(start, move, self.logarithmic, strict=True)
            return tuple([z * math.exp(p) if log else z + p for z, p, log in moves])

        def field(move: Floats) -> Floats:
            return _Column([sense * float(f) for sense, f in zip(senses, self.slopes(*position(move)), strict=True)])

        return _Column([0.0] * len(start)), tuple, position, field

    def _in_the_plane(self, start: Floats, senses: list[float]) -> tuple[Summable, ...]:
        """The same with a complex number for the pair, which is several times quicker."""
        (x, y), (log_x, log_y), slopes, exp = start, self.logarithmic, self.slopes, math.exp
        along_x, along_y = complex(senses[0], 0), complex(0, senses[1])

        def position(z: complex) -> Floats:
            return x * exp(z.real) if log_x else x + z.real, y * exp(z.imag) if log_y else y + z.imag

        def field(z: complex) -> complex:
            f, g = slopes(x * exp(z.real) if log_x else x + z.real, y * exp(z.imag) if log_y else y + z.imag)
            return along_x * float(f) + along_y * float(g)

        return 0j, attrgetter("real", "imag"), position, field


def _turn(
    field: Callable[[Summable], Summable],
    entries: Callable[[Summable], Floats],
    here: Summable,
    slope: Summable,
    step: float,
    index: int,
    last: float,
    tolerance: float,
) -> tuple[float, Summable]:
    """Where in the step one rate vanishes, by the Illinois variant of false position."""
    low, at_low, high, at_high = 0.0, entries(slope)[index], step, last
    for _ in range(40):
        middle = (low * at_high - high * at_low) / (at_high - at_low)
        point, new_slope, _ = runge_kutta_step(field, here, slope, middle)
        rate = entries(new_slope)[index]
        if abs(middle - high) < max(1e-13, tolerance / 100) * step or rate == 0:
            break
        low, at_low = (high, at_high) if rate * at_high < 0 else (low, at_low / 2)
        high, at_high = middle, rate
    return middle, point


def runge_kutta_step(
    field: Callable[[Summable], Summable], here: Summable, a: Summable, h: Summable
) -> tuple[Summable, Summable, Summable]:
    """From a point and its slope `a`: the new point, its slope, and the error. Arrays step many orbits at once."""
    b = field(here + a * (h / 5))
    c = field(here + (a * (3 / 40) + b * (9 / 40)) * h)
    d = field(here + (a * (44 / 45) + b * (-56 / 15) + c * (32 / 9)) * h)
    e = field(here + (a * (19372 / 6561) + b * (-25360 / 2187) + c * (64448 / 6561) + d * (-212 / 729)) * h)
    mean = a * (9017 / 3168) + b * (-355 / 33) + c * (46732 / 5247) + d * (49 / 176) + e * (-5103 / 18656)
    f = field(here + mean * h)
    there = here + (a * (35 / 384) + c * (500 / 1113) + d * (125 / 192) + e * (-2187 / 6784) + f * (11 / 84)) * h
    g = field(there)
    error = a * (71 / 57600) + c * (-71 / 16695) + d * (71 / 1920) + e * (-17253 / 339200) + f * (22 / 525)
    return there, g, (error + g * (-1 / 40)) * h
