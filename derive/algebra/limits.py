"""Bounds on formulas. A time budget cannot interrupt one huge integer operation, so sizes are refused first."""

import math
import operator
from collections.abc import Callable, Mapping
from functools import lru_cache

import sympy as sp

from derive.algebra.forms import approximate
from derive.errors import InputError

LENGTH = 2000
NESTING = 20
EXPONENT = 50
ROOT = 1000
DEGREE = 50
TERMS = 2000
TOWER = 2
DIGITS = 100
_COMPUTED_BITS = 200_000  # of a number that substitution makes; arithmetic on it is still instant
_GROWING = (sp.exp, sp.sinh, sp.cosh)


@lru_cache(maxsize=4096)
def passed(expr: sp.Expr) -> str:
    """The limit that it passes, if any. Its parts must be within them all."""
    if expr.is_number:
        return f"{DIGITS} digits" if _is_too_long(expr) else ""
    if _degree(expr) > DEGREE:
        return f"{DEGREE} on the degree"
    if _terms(expr) > TERMS:
        return f"{TERMS} terms when multiplied out"
    return f"{TOWER} exponentials, one within another" if _tower(expr) > TOWER else ""


def substituted(expr: sp.Expr, values: Mapping[sp.Expr, sp.Expr]) -> sp.Expr:
    """Like `xreplace`, but it refuses to work out a vast number."""
    if expr in values or not expr.args:
        return values.get(expr, expr)
    parts = [substituted(part, values) for part in expr.args]
    return expr if all(map(operator.is_, parts, expr.args)) else applied(expr.func, *parts)


def applied(function: Callable[..., sp.Expr], *parts: sp.Expr) -> sp.Expr:
    """A function of these, or a power of them. Raises InputError if that would take a vast number."""
    if function is sp.Pow:
        vast = _is_vast(*parts)
    elif isinstance(function, sp.FunctionClass):
        vast = any(part.is_number and _size(part) > 10**DIGITS for part in parts)
        if function in _GROWING:  # SymPy turns exp(n ln b) into a power
            vast |= any(_is_vast(log.args[0], _coefficient(parts[0], log)) for log in parts[0].atoms(sp.log))
    else:
        vast = False
    if vast:
        raise InputError(f"a power or a function would pass the limit of {DIGITS} digits")
    return function(*parts)


def _coefficient(exponent: sp.Expr, log: sp.Expr) -> sp.Expr:
    """The largest number that multiplies a term with this logarithm."""
    return max(abs(term.as_coeff_Mul()[0]) for term in sp.Add.make_args(exponent) if term.has(log))


def _is_vast(base: sp.Expr, exponent: sp.Expr) -> bool:
    constant = exponent.as_coeff_Add()[0] if exponent.free_symbols else exponent
    bits = max((max(abs(number.p), number.q).bit_length() for number in base.atoms(sp.Rational)), default=1)
    return base not in (sp.S.Zero, sp.S.One, sp.S.NegativeOne) and bits * _size(constant) > _COMPUTED_BITS


@lru_cache(maxsize=1024)
def _size(number: sp.Expr) -> float:
    """0 if it has no value."""
    size = abs(number if number.is_Rational else approximate(number, 5))
    return float(size) if size.is_Number and size.is_finite else 0.0


def _is_too_long(number: sp.Expr) -> bool:
    largest = 10**DIGITS
    if number.is_Rational:
        return bool(max(abs(number.p), number.q) > largest)
    size = abs(number.evalf(5))
    return bool(size > largest or (not number.is_Add and size * largest < 1))


@lru_cache(maxsize=4096)
def _degree(expr: sp.Expr) -> float:
    """An upper bound, found without expanding."""
    if expr.is_Add:
        return max(map(_degree, expr.args))
    if expr.is_Mul:
        return sum(map(_degree, expr.args))
    if expr.is_Pow and expr.exp.is_Rational:
        return abs(float(expr.exp)) * _degree(expr.base)
    return 0 if expr.is_Rational else 1


@lru_cache(maxsize=4096)
def _terms(expr: sp.Expr) -> int:
    """An upper bound too. A polynomial has no more terms than there are monomials of its degree."""
    if expr.is_Add:
        count = sum(map(_terms, expr.args))
    elif expr.is_Mul:
        count = math.prod(map(_terms, expr.args))
    elif expr.is_Pow and expr.exp.is_Rational:
        power = abs(int(expr.exp))
        count = math.comb(power + _terms(expr.base) - 1, power)
    else:
        return 1
    if count > TERMS and expr.is_polynomial():
        return min(count, math.comb(int(_degree(expr)) + len(expr.free_symbols), len(expr.free_symbols)))
    return count


@lru_cache(maxsize=4096)
def _tower(expr: sp.Expr) -> int:
    if expr.is_number or not expr.args:
        return 0
    if expr.is_Pow and not expr.exp.is_number:
        return 1 + max(map(_tower, expr.args))
    return int(expr.func in _GROWING) + max(map(_tower, expr.args))
