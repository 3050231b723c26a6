"""A numerical search for common zeros, where no exact method applies. It proves nothing about what it misses."""

from collections.abc import Iterator
from fractions import Fraction

import mpmath
import sympy as sp

from derive.algebra.forms import DIGITS, is_finite
from derive.algebra.intersections import Pair, Variables
from derive.algebra.roots import Unsolved
from derive.algebra.zero import is_zero

Window = tuple[float, float, float, float]
_GRID = 61
_MOST = 60  # more than this is a curve of zeros, or too many to print


def search(curves: Pair, variables: Variables, window: Window) -> list[Pair]:
    """Newton's method from a grid. A zero is returned exactly if a simple exact value fits, else to many digits."""
    system = [*curves, *(curve.diff(variable) for curve in curves for variable in variables)]
    rough = _rough_zeros(system, variables, window)
    if len(rough) > _MOST:
        raise Unsolved
    found: list[Pair] = []
    for guess in rough:
        zero = _exact(curves, variables, guess) or _polished(system, variables, guess)
        if zero and not any(all(abs(a - b) < 1e-12 for a, b in zip(zero, other, strict=True)) for other in found):
            found.append(zero)
    return found


def _rough_zeros(system: list[sp.Expr], variables: Variables, window: Window) -> list[tuple[float, float]]:
    import numpy as np

    evaluate = sp.lambdify(variables, system, "numpy", dummify=True)
    left, right, bottom, top = window
    # Off the round numbers, where a Jacobian is most likely to be singular.
    steps = (np.arange(_GRID) + 0.382) / _GRID
    x, y = (axis.ravel() for axis in np.meshgrid(left + steps * (right - left), bottom + steps * (top - bottom)))
    size = max(right - left, top - bottom)
    with np.errstate(all="ignore"):
        for _ in range(80):
            f, g, fx, fy, gx, gy = evaluate(x, y)
            determinant = fx * gy - fy * gx
            exact = (f == 0) & (g == 0)
            dx, dy = (np.where(exact, 0, step / determinant) for step in (f * gy - g * fy, g * fx - f * gx))
            length = np.hypot(dx, dy)
            damping = np.minimum(1, size / 10 / length)
            x, y = x - damping * dx, y - damping * dy
        slack = 1e-9 * size
        inside = (x > left - slack) & (x < right + slack) & (y > bottom - slack) & (y < top + slack)
        good = inside & (length < 1e-7 * size)
    zeros: list[tuple[float, float]] = []
    for a, b in zip(x[good].tolist(), y[good].tolist(), strict=True):
        if len(zeros) <= _MOST and all(abs(a - p) + abs(b - q) > 1e-6 * size for p, q in zeros):
            zeros.append((a, b))
    return zeros


def _simple_values(value: float) -> Iterator[sp.Expr]:
    for unit in (sp.S.One, sp.pi):
        candidate = sp.Rational(Fraction(value / float(unit)).limit_denominator(12)) * unit
        if abs(candidate - value) < 1e-5:
            yield candidate


def _exact(curves: Pair, variables: Variables, guess: tuple[float, float]) -> Pair | None:
    for a in _simple_values(guess[0]):
        for b in _simple_values(guess[1]):
            values = [curve.xreplace(dict(zip(variables, (a, b), strict=True))) for curve in curves]
            if all(is_finite(value) and is_zero(value) for value in values):
                return a, b
    return None


def _polished(system: list[sp.Expr], variables: Variables, guess: tuple[float, float]) -> Pair | None:
    evaluate = sp.lambdify(variables, system, "mpmath", dummify=True)
    with mpmath.workdps(2 * DIGITS):
        x, y = map(mpmath.mpf, guess)
        for _ in range(400):
            f, g, fx, fy, gx, gy = evaluate(x, y)
            determinant = fx * gy - fy * gx
            if not determinant or any(mpmath.im(value) for value in (f, g)):
                return None
            dx, dy = (f * gy - g * fy) / determinant, (g * fx - f * gx) / determinant
            x, y = x - dx, y - dy
            if abs(dx) + abs(dy) < mpmath.mpf(10) ** (10 - DIGITS):
                a, b = (sp.Float(value, DIGITS) if abs(value) > 1e-40 else sp.S.Zero for value in (x, y))
                return a, b
    return None
