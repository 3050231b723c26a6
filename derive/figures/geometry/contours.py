"""Where a formula vanishes, as lines on the page."""

from collections.abc import Iterable

import numpy as np
import sympy as sp

from derive.algebra.calculus import derivative
from derive.algebra.intersections import Variables
from derive.figures.geometry.field import Field, Function, on_arrays
from derive.figures.geometry.view import Places, Reals, View, length, runs

_COLUMNS, _ROWS = 200, 140


def zero_lines(formulas: Iterable[sp.Expr], field: Field, view: View) -> list[Places]:
    left, right, bottom, top = view.window
    grid = _nodes(left, right, _COLUMNS), _nodes(bottom, top, _ROWS)
    nudges = [(a * 1e-6 / view.scale[0], b * 1e-6 / view.scale[1]) for a in (1, -1) for b in (1, -1)]
    variables, found = field.system.variables, []
    for written in formulas:
        # With the poles cleared, a branch can be followed however closely it runs beside one.
        formula = written.replace(sp.tan, lambda angle: sp.sin(angle) / sp.cos(angle)).as_numer_denom()[0]
        function = on_arrays(formula, field.system)
        if straight := _straight(formula, variables, *grid):
            crossed = straight
        else:
            values = function(*np.meshgrid(*grid))
            crossed = _sign_changes(function, *grid) if (values < 0).any() and (values > 0).any() else []
        # A formula such as 1 − cos x or |x| only touches zero, and there it is a derivative that changes sign.
        # The direction of the derivative is one that no typed line runs along.
        if not formula.is_polynomial(*variables) or not field.analysis.nullclines:
            slope = derivative(formula, variables[0]) + sp.pi * derivative(formula, variables[1])
            if not slope.has(sp.Derivative, sp.DiracDelta):
                crossed += _sign_changes(on_arrays(slope, field.system), *grid)
        for x, y in crossed:
            # The sign changes at a pole or a jump too, but the formula is not small there.
            nearby = np.fmax(*(abs(function(x + 1e6 * a, y + 1e6 * b)) for a, b in nudges[:2]))
            kept = np.abs(function(x, y)) <= 1e-3 * nearby
            kept &= np.any([field.defined(x + a, y + b) for a, b in nudges], axis=0)
            found += [piece for run in runs(view.places(x, y), kept) for piece in view.clipped(run)]
    return [line for line in found if length(line) > 1]


def _straight(formula: sp.Expr, variables: Variables, xs: Reals, ys: Reals) -> list[tuple[Reals, Reals]]:
    """A line that is parallel to an axis needs no search."""
    for axis, variable in enumerate(variables):
        constant, term = formula.as_coeff_Add()
        slope, rest = term.as_coeff_Mul()
        if rest == variable:
            return [(xs, np.full_like(xs, -constant / slope)) if axis else (np.full_like(ys, -constant / slope), ys)]
    return []


def _nodes(low: float, high: float, count: int) -> Reals:
    """A little beyond both ends, and through zero, where roots and logarithms begin."""
    step = (high - low) / count
    return step * np.arange(np.floor(low / step) - 1, np.ceil(high / step) + 2)


def _sign_changes(function: Function, xs: Reals, ys: Reals) -> list[tuple[Reals, Reals]]:
    """Marching squares, with each vertex then placed by bisection along its edge of the grid."""
    from contourpy import LineType, contour_generator  # it brings in numpy.ma, which straight lines do without

    values = function(*np.meshgrid(xs, ys))
    signs = np.ma.array(np.where(values > 0, 1.0, -1.0), mask=np.isnan(values))
    generator = contour_generator(z=signs, line_type=LineType.Separate, corner_mask=False)
    lines = [np.asarray(line) for line in generator.lines(0)]
    if not lines:
        return []
    vertices = np.concatenate(lines).T
    (columns, rows), (next_columns, next_rows) = np.floor(vertices).astype(int), np.ceil(vertices).astype(int)
    near, far = np.array([xs[columns], ys[rows]]), np.array([xs[next_columns], ys[next_rows]])
    positive = function(*near) > 0
    for _ in range(30):
        middle = (near + far) / 2
        stays = (function(*middle) > 0) == positive
        near, far = np.where(stays, middle, near), np.where(stays, far, middle)
    pieces = np.split(np.where(positive, far, near), np.cumsum([len(line) for line in lines])[:-1], axis=1)
    return [(x, y) for x, y in pieces]
