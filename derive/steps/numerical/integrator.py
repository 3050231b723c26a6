"""Follows an orbit numerically, with the Dormand–Prince 5(4) method.

A variable that is a factor of its own rate is integrated as its logarithm, so it keeps its sign and its relative
accuracy however close it comes to zero. SciPy is not used because importing it takes longer than a whole sheet.
"""

import math
from collections.abc import Callable, Iterator
from typing import NamedTuple

import sympy as sp

from derive.algebra.forms import factors
from derive.algebra.functions import compiled
from derive.systems.system import System

Vector = tuple[float, ...]
Field = Callable[[float, float], Vector]
_UNDEFINED = (ArithmeticError, ValueError, TypeError)


class State(NamedTuple):
    time: float
    x: float
    y: float
    turn: int | None = None  # 0 or 1, where that variable is at a maximum or minimum
    peak: bool = False

    @property
    def is_peak_of_x(self) -> bool:
        return self.turn == 0 and self.peak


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
        self._rates: Field = compiled(tuple(rates), system.variables)

    def trace(
        self, start: Vector, tolerance: float = 1e-9, backward: bool = False, until: float = 1e100
    ) -> Iterator[State]:
        """Every step and every turning point, for as long as the orbit is defined. Time always counts up."""
        (x0, y0), (log_x, log_y), rates, exp = start, self.logarithmic, self._rates, math.exp
        # A variable that starts at zero on its invariant axis stays there.
        along_x, along_y = (
            (-1.0 if backward else 1.0) * (z != 0 or not log) for z, log in zip(start, self.logarithmic, strict=True)
        )

        def position(p: float, q: float) -> Vector:
            return x0 * exp(p) if log_x else x0 + p, y0 * exp(q) if log_y else y0 + q

        def field(p: float, q: float) -> Vector:
            f, g = rates(x0 * exp(p) if log_x else x0 + p, y0 * exp(q) if log_y else y0 + q)
            return along_x * float(f), along_y * float(g)

        sizes = [
            1e-4 * (1 if log else abs(z) or abs(x0) + abs(y0) or 1)
            for z, log in zip(start, self.logarithmic, strict=True)
        ]
        yield State(0.0, x0, y0)
        try:
            for time, (p, q), turn, rising in _integrate(field, tolerance, sizes, self.logarithmic, until):
                flipped = turn is not None and self.logarithmic[turn] and start[turn] < 0
                x, y = position(p, q)
                yield State(time, x, y, turn, turn is not None and rising != flipped)
        except _UNDEFINED:
            return


def _integrate(
    field: Field, tolerance: float, sizes: list[float], logarithmic: list[bool], until: float
) -> Iterator[tuple[float, Vector, int | None, bool]]:
    """From (0, 0). Errors are measured against how far each coordinate has moved so far."""
    here: Vector = (0.0, 0.0)
    time = 0.0
    slope = field(*here)
    step = 1 / max(abs(slope[0]) / sizes[0], abs(slope[1]) / sizes[1], 1e-30)
    while time + (step := min(step, until - time)) > time:
        try:
            there, new_slope, errors = _step(field, here, slope, step)
            error = max(abs(errors[0]) / sizes[0], abs(errors[1]) / sizes[1]) / tolerance
        except _UNDEFINED:
            error = math.inf
        if error <= 1:
            turns = [
                (_turn(field, here, slope, step, i, new_slope[i], tolerance), i)
                for i in (0, 1)
                if slope[i] * new_slope[i] < 0
            ]
            for (part, point), index in sorted(turns):
                yield time + part, point, index, slope[index] > 0
            time, here, slope = time + step, there, new_slope
            for i in (0, 1):
                moved = abs(here[i])
                sizes[i] = max(sizes[i], min(moved, 1 + moved / 20) if logarithmic[i] else moved)
            yield time, here, None, False
        if 0 < error < math.inf:
            step *= min(4.0, max(0.2, 0.9 * error**-0.2))
        else:
            step *= 4.0 if error == 0 else 0.2


def _turn(
    field: Field, here: Vector, slope: Vector, step: float, index: int, last: float, tolerance: float
) -> tuple[float, Vector]:
    """Where in the step one rate vanishes, by the Illinois variant of false position."""
    low, at_low, high, at_high = 0.0, slope[index], step, last
    for _ in range(40):
        middle = (low * at_high - high * at_low) / (at_high - at_low)
        point, new_slope, _ = _step(field, here, slope, middle)
        if abs(middle - high) < max(1e-13, tolerance / 100) * step or new_slope[index] == 0:
            break
        low, at_low = (high, at_high) if new_slope[index] * at_high < 0 else (low, at_low / 2)
        high, at_high = middle, new_slope[index]
    return middle, point


def _step(field: Field, here: Vector, slope: Vector, h: float) -> tuple[Vector, Vector, Vector]:
    """The new point, the slope there, and the error estimate. Written out, since this is the inner loop."""
    (p, q), (a1, b1) = here, slope
    a2, b2 = field(p + h * a1 / 5, q + h * b1 / 5)
    a3, b3 = field(p + h * (3 * a1 + 9 * a2) / 40, q + h * (3 * b1 + 9 * b2) / 40)
    a4, b4 = field(p + h * (44 * a1 - 168 * a2 + 160 * a3) / 45, q + h * (44 * b1 - 168 * b2 + 160 * b3) / 45)
    a5, b5 = field(
        p + h * (19372 * a1 - 76080 * a2 + 64448 * a3 - 1908 * a4) / 6561,
        q + h * (19372 * b1 - 76080 * b2 + 64448 * b3 - 1908 * b4) / 6561,
    )
    a6, b6 = field(
        p + h * (9017 / 3168 * a1 - 355 / 33 * a2 + 46732 / 5247 * a3 + 49 / 176 * a4 - 5103 / 18656 * a5),
        q + h * (9017 / 3168 * b1 - 355 / 33 * b2 + 46732 / 5247 * b3 + 49 / 176 * b4 - 5103 / 18656 * b5),
    )
    there = (
        p + h * (35 / 384 * a1 + 500 / 1113 * a3 + 125 / 192 * a4 - 2187 / 6784 * a5 + 11 / 84 * a6),
        q + h * (35 / 384 * b1 + 500 / 1113 * b3 + 125 / 192 * b4 - 2187 / 6784 * b5 + 11 / 84 * b6),
    )
    a7, b7 = field(*there)
    errors = (
        h * (71 / 57600 * a1 - 71 / 16695 * a3 + 71 / 1920 * a4 - 17253 / 339200 * a5 + 22 / 525 * a6 - a7 / 40),
        h * (71 / 57600 * b1 - 71 / 16695 * b3 + 71 / 1920 * b4 - 17253 / 339200 * b5 + 22 / 525 * b6 - b7 / 40),
    )
    if not math.isfinite(errors[0] + errors[1]):
        raise OverflowError
    return there, (a7, b7), errors
