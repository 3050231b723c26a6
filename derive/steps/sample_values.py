"""A figure needs numbers. With letters left, this chooses values that show as much as one picture can."""

from collections.abc import Mapping
from dataclasses import dataclass, replace

import sympy as sp

from derive.algebra.conditions import witness
from derive.algebra.signs import Given
from derive.steps.analysis import Analysis, analyze
from derive.systems.values import value_of


@dataclass(frozen=True, eq=False)
class Illustration:
    """`drawn` has no letters. It is `stated` itself, or `stated` at `values`."""

    stated: Analysis
    drawn: Analysis
    values: Mapping[sp.Symbol, sp.Expr]


def illustrate(analysis: Analysis) -> Illustration:
    system = analysis.system
    if not system.parameters:
        return Illustration(analysis, analysis, {})
    values = _values(analysis)
    given = {symbol.name: value_of(value) for symbol, value in values.items()}
    problem = replace(analysis.problem, system=replace(system, values={**system.values, **given}))
    # Starts are left out: their place among the critical points would depend on the values chosen.
    return Illustration(analysis, analyze(replace(problem, starts=()), analysis.seconds), values)


def _values(analysis: Analysis) -> dict[sp.Symbol, sp.Expr]:
    """The model's defaults if they fit; else simple values at which each point exists and none is at a threshold."""
    system, reading = analysis.system, analysis.system.reading
    defaults = {}
    if reading:
        defaults = {reading.roles[name]: p.default.exact for name, p in reading.model.parameters.items() if p.default}
    avoided = [*analysis.nonzero]
    avoided += [threshold.positive for point in analysis.points for threshold in point.thresholds]
    avoided += [power.base for rate in system.rates for power in rate.atoms(sp.Pow) if power.exp.is_negative]
    avoided += [
        p.linearization.discriminant for p in analysis.points if p.linearization and p.linearization.roots != "repeated"
    ]
    letters = set(system.parameters)
    wanted: Given = tuple(expr**2 for expr in avoided if expr.free_symbols <= letters)
    values = witness(wanted, letters, defaults) or dict.fromkeys(letters, sp.S.One)
    for point in analysis.points:
        for alternative in point.location.alternatives:
            needed = (*point.location.real_where, *alternative)
            conditions = (*wanted, *(c for c in needed if c.free_symbols <= letters))
            if (found := witness(conditions, letters, values)) is not None:
                wanted, values = conditions, found
                break
    return {symbol: values[symbol] for symbol in system.parameters}
