"""Long coordinates as x*, y*, and the Jacobian in those letters, as a book would write them."""

from collections.abc import Sequence
from dataclasses import replace

import sympy as sp

from derive.algebra.calculus import derivative
from derive.algebra.forms import factored, factors, shortest, tidy
from derive.algebra.signs import sign
from derive.algebra.zero import vanishes
from derive.notation.alphabet import STAR, split_name
from derive.steps.local.locations import Location
from derive.systems.system import System

_LONGEST_POINT = 8  # operations


def with_shorthand(locations: Sequence[Location], system: System) -> tuple[Location, ...]:
    long = [location for location in locations if sp.count_ops(location.at) > _LONGEST_POINT]

    def named(location: Location) -> Location:
        number = long.index(location) + 1 if len(long) > 1 else None
        pairs = zip(_starred(system.equations.variables, number), location.at, strict=True)
        return replace(location, shorthand=tuple(c if c.is_Atom else _symbol(name, c, location) for name, c in pairs))

    return tuple(named(location) if location in long else location for location in locations)


def _starred(names: Sequence[str], number: int | None) -> list[str]:
    """Several points are told apart by a subscript, or by more stars if the variables have subscripts already."""
    if number is None or any(split_name(name)[1] for name in names):
        return [name + STAR * (number or 1) for name in names]
    return [f"{name}_{number}{STAR}" for name in names]


def _symbol(name: str, coordinate: sp.Expr, location: Location) -> sp.Symbol:
    is_positive = all(sign(coordinate, given) == 1 for given in location.conditions)
    return sp.Symbol(name, positive=True) if is_positive else sp.Symbol(name, real=True)


def in_full(expr: sp.Expr, location: Location) -> sp.Expr:
    pairs = zip(location.label, location.at, strict=True)
    return expr.xreplace({name: c for name, c in pairs if name != c})


def short_jacobian(
    general: sp.ImmutableMatrix, exact: sp.ImmutableMatrix, location: Location, system: System
) -> sp.ImmutableMatrix:
    """Where a rate is pF and F vanishes, the product rule leaves only p times the derivative of F."""
    there, rows = system.at(location.label), []
    for row, rate in enumerate(system.rates):
        simple = (base for base, power in factors(rate) if power == 1 and base.has(*system.variables))
        zeros = [base for base in simple if vanishes(base.xreplace(system.at(location.at)))]
        entries = []
        for column, variable in enumerate(system.variables):
            forms = [factored(rate) / base * derivative(base, variable) for base in zeros]
            forms += [general[row, column]] * (not forms or not general[row, column].is_Add)  # a sum hides its sign
            entries.append(shortest(exact[row, column], *(tidy(form.xreplace(there)) for form in forms)))
        rows.append(entries)
    return sp.ImmutableMatrix(rows)


def with_same_sign(expr: sp.Expr, location: Location) -> sp.Expr:
    """`expr` in full, without the factors whose signs are known in either form."""
    result = sp.S.One
    for base, power in factors(expr):
        if known := sign(base, location.given):
            result *= known ** abs(power)
        else:
            result *= tidy(in_full(base, location)) ** power
    return result
