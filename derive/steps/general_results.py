"""Ties a sheet with numbers to the same system in letters, by deriving that too."""

import sympy as sp

from derive.algebra.forms import is_finite
from derive.algebra.zero import vanishes
from derive.steps.analysis import Analysis
from derive.steps.critical_points import critical_points
from derive.steps.jacobian import jacobian
from derive.steps.linearization import Linearization, linearize
from derive.steps.nullclines import nullclines
from derive.steps.points import Point


def general_centers(analysis: Analysis) -> dict[Point, Linearization]:
    """For each center, its linearization in letters, where that is a center for all their values."""
    centers = [point for point in analysis.points if point.ellipses]
    if not centers or not analysis.system.values:
        return {}
    system = analysis.system.in_letters()
    values = {system.symbols[name]: value.exact for name, value in analysis.system.values.items()}
    matrix, found = jacobian(system).matrix, {}
    for location in critical_points(system, nullclines(system), None).locations:
        at = sp.Tuple(*location.at).xreplace(values)
        for point in centers:
            if is_finite(at) and all(vanishes(a - b) for a, b in zip(at, point.at, strict=True)):
                general = linearize(matrix, location.at, location.given, system)
                assert point.ellipses is not None
                central = general.trace == 0 and general.roots == "complex"
                if central and vanishes(general.frequency.xreplace(values) - point.ellipses.frequency):
                    found[point] = general
    return found
