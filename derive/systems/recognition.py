"""Tells whether a typed system is a catalog model under other letters, or with its equations swapped."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass

import sympy as sp

from derive.algebra.calculus import Vector, derivative
from derive.algebra.forms import by_shape, tidy
from derive.notation.meaning import expression
from derive.systems import library
from derive.systems.model import Model


@dataclass(frozen=True)
class ModelMatch:
    """A system read as a model: what each of the model's letters stands for in the user's."""

    model: Model
    swapped: bool
    roles: Mapping[str, sp.Expr]


def recognize(rates: Vector, variables: tuple[sp.Symbol, ...]) -> ModelMatch | None:
    for model in map(library.load, library.names()):
        for swapped in (False, True) if model.recognize and len(model.equations.variables) == len(variables) else ():
            if reading := match(model, swapped, rates, variables):
                return reading
    return None


def match(model: Model, swapped: bool, rates: Vector, variables: tuple[sp.Symbol, ...]) -> ModelMatch | None:
    order = slice(None, None, -1 if swapped else 1)
    unknowns = {name: sp.Dummy(name, real=True) for name in model.parameters}
    roles = dict(zip(model.equations.variables, variables[order], strict=True))
    general = [expression(written, roles | unknowns) for written in model.equations.rates]
    values = matching_values(general, rates[order], variables, unknowns.values())
    if values is None or not all(model.parameters[name].allows(values[u]) for name, u in unknowns.items()):
        return None
    return ModelMatch(model, swapped, roles | {name: values[unknown] for name, unknown in unknowns.items()})


def matching_values(
    general: Sequence[sp.Expr],
    rates: Sequence[sp.Expr],
    variables: tuple[sp.Symbol, ...],
    unknowns: Iterable[sp.Symbol],
) -> dict[sp.Symbol, sp.Expr] | None:
    """The values that turn the general rates into the others, by comparing coefficients."""
    equations: list[sp.Expr] = []
    for pair in zip(general, rates, strict=True):
        ours, theirs = (_coefficients(rate, variables) for rate in pair)
        if not theirs.keys() <= ours.keys():
            return None
        equations += [coefficient - theirs.get(shape, 0) for shape, coefficient in ours.items()]
    return _solved(equations, set(unknowns))


def _coefficients(rate: sp.Expr, variables: tuple[sp.Symbol, ...]) -> dict[tuple[int, sp.Expr], sp.Expr]:
    """By side of the fraction and shape of the term, scaled so that the denominator's simplest term has 1."""
    sides = [by_shape(sp.expand(part), variables) for part in rate.as_numer_denom()]
    found = {(side, shape): c for side, terms in enumerate(sides) for shape, c in terms.items()}
    unit = sides[1][min(sides[1], key=sp.default_sort_key)]
    return {key: coefficient / unit for key, coefficient in found.items()}


def _solved(equations: list[sp.Expr], unknowns: set[sp.Dummy]) -> dict[sp.Dummy, sp.Expr] | None:
    """Eliminates one unknown at a time, always from the equation that holds the fewest."""
    values: dict[sp.Dummy, sp.Expr] = {}
    while equations := [top for equation in equations if (top := sp.cancel(equation).as_numer_denom()[0]) != 0]:
        simplest = min(equations, key=lambda equation: len(equation.free_symbols & unknowns))
        linear = [u for u in sorted(simplest.free_symbols & unknowns, key=str) if not derivative(simplest, u).has(u)]
        if not linear:
            return None
        found = {linear[0]: -simplest.xreplace({linear[0]: sp.S.Zero}) / derivative(simplest, linear[0])}
        values = {unknown: value.xreplace(found) for unknown, value in values.items()} | found
        equations = [equation.xreplace(found) for equation in equations]
        if any(expr.has(sp.zoo, sp.nan) for expr in (*equations, *values.values())):
            return None
    return {unknown: tidy(value) for unknown, value in values.items()} if values.keys() == unknowns else None
