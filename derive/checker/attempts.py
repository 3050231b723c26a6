"""Hands a statement to the judge whose kind it is."""

from collections.abc import Callable

from derive.checker.judges import (
    averages,
    characteristic,
    definitions,
    eigenvalues,
    eigenvectors,
    integrals,
    jacobians,
    links,
    nullclines,
    periods,
    points,
    rates,
    solutions,
    velocities,
)
from derive.checker.statements import Statement
from derive.checker.working import Working

# The first judge to know a statement takes it, so the most particular come first.
_JUDGES: list[Callable[[Statement, Working], bool]] = [
    integrals.as_separation,
    solutions.as_solution,
    averages.as_average,
    characteristic.as_invariant,
    jacobians.as_jacobian,
    jacobians.as_rows,
    characteristic.as_polynomial,
    periods.as_period,
    eigenvectors.as_eigenvector,
    eigenvalues.as_eigenvalues,
    eigenvectors.as_row,
    points.as_a_pair,
    definitions.as_stated_value,
    definitions.as_change,
    points.as_coordinates,
    velocities.as_velocity,
    nullclines.as_nullcline,
    definitions.as_definition,
    rates.as_rate,
    integrals.as_integral,
    links.as_chain,
]
RANK = {"right": 0, "unchecked": 1, "follows": 2, "unjustified": 3, "wrong": 4}


def attempt(statement: Statement, working: Working) -> int:
    """Judges the statement, and ranks its worst verdict."""
    count = len(working.claims)
    any(judge(statement, working) for judge in _JUDGES)
    return max((RANK[claim.verdict] for claim in working.claims[count:]), default=RANK["unchecked"])
