"""Agreement, to the digits written.

A decimal stays a symbol that remembers its digits, so that its rounding error is carried through any formula that is
built from it, and into any later line that is worked from it.
"""

import cmath
from collections.abc import Iterable, Mapping
from decimal import Decimal
from enum import IntEnum
from fractions import Fraction
from functools import lru_cache

import sympy as sp

from derive.algebra.limits import substituted
from derive.algebra.zero import samples, vanishes

_FUNCTIONS = {
    getattr(sp, name): getattr(cmath, name) for name in "exp log sin cos tan sinh cosh tanh asin acos atan".split()
}
_FUNCTIONS |= {sp.Abs: abs, sp.sign: lambda z: z / abs(z), sp.re: lambda z: z.real, sp.im: lambda z: z.imag}
_number = lru_cache(maxsize=64)(complex)


class Fit(IntEnum):
    NO = 0
    NEARLY = 1  # off in the last digit by more than rounding explains, or impossible to evaluate
    YES = 2


def rounded_symbol(digits: str) -> sp.Expr:
    return sp.Symbol(f"~{digits}", positive=True) if Fraction(digits) else sp.S.Zero


def is_rounded(symbol: sp.Symbol) -> bool:
    return bool(symbol.name.startswith("~"))


@lru_cache(maxsize=1024)
def letters_in(expr: sp.Basic) -> frozenset[sp.Symbol]:
    return frozenset(symbol for symbol in expr.free_symbols if not is_rounded(symbol))


def exactly(expr: sp.Expr) -> sp.Expr:
    """With each decimal taken at its word."""
    decimals = {s: sp.Rational(Fraction(s.name[1:])) for s in expr.free_symbols if is_rounded(s)}
    if isinstance(expr, sp.MatrixBase):
        return expr.applyfunc(exactly)
    return substituted(expr, decimals) if decimals else expr


def fit(residuals: Iterable[sp.Expr]) -> Fit:
    """Whether every residual is zero. Floats refute; exact arithmetic confirms, unless decimals were rounded."""
    worst = Fit.YES
    for residual in residuals:
        worst = min(worst, _fit(residual))
        if worst == Fit.NO:
            break
    return worst


@lru_cache(maxsize=4096)
def _fit(residual: sp.Expr) -> Fit:
    if residual.is_Rational:
        return Fit.YES if residual == 0 else Fit.NO
    decimals = {symbol: Decimal(symbol.name[1:]) for symbol in residual.free_symbols if is_rounded(symbol)}
    errors = []
    for sample in _samples(letters_in(residual)):
        values = sample | {symbol: complex(value) for symbol, value in decimals.items()}
        try:
            value, size = _evaluated(residual, values)
            slack = sum(_slack(residual, values, symbol, written) for symbol, written in decimals.items())
        except (ArithmeticError, ValueError, KeyError):
            continue
        errors.append(0.0 if abs(value) <= 1e-10 * size else abs(value) / slack if slack else 1e9)
        if errors[-1] > 5:
            return Fit.NO
    if not errors:
        return Fit.NEARLY
    if max(errors) == 0:
        return Fit.YES if decimals or vanishes(residual) else Fit.NO
    digits = min(len(written.as_tuple().digits) for written in decimals.values())
    # Three digits may have been cut off and not rounded, or carry the rounding of an earlier line.
    if digits > 2:
        return Fit.YES if max(errors) <= 2 else Fit.NEARLY
    return Fit.YES if max(errors) <= 1.02 else Fit.NEARLY if max(errors) <= 2 else Fit.NO


def _slack(residual: sp.Expr, values: dict[sp.Symbol, complex], symbol: sp.Symbol, written: Decimal) -> float:
    """How far half a unit in the last place moves the residual. A decimal like 0.5 or 1.5 is meant exactly."""
    _, digits, exponent = written.as_tuple()
    if len(digits) == 1 or (len(digits) == 2 and digits[-1] == 5):
        return 0.0
    moved = values | {symbol: values[symbol] + 10.0 ** int(exponent) / 2}
    return abs(_evaluated(residual, moved)[0] - _evaluated(residual, values)[0])


@lru_cache(maxsize=256)
def _samples(letters: frozenset[sp.Symbol]) -> list[dict[sp.Symbol, complex]]:
    """Positive, since populations are, and ln|x| then equals ln x."""
    return [{s: complex(abs(value)) for s, value in sample.items()} for sample in samples(letters, 3 if letters else 1)]


def _evaluated(expr: sp.Expr, values: Mapping[sp.Symbol, complex]) -> tuple[complex, float]:
    """The value, and the size that it would have if nothing in it cancelled."""
    if expr.is_Symbol:
        return values[expr], abs(values[expr])
    if expr.is_Rational:
        return (number := complex(expr.p / expr.q)), abs(number)
    if not expr.args or isinstance(expr, sp.CRootOf):
        return (number := _number(expr)), abs(number)
    parts = [_evaluated(part, values) for part in expr.args]
    if expr.is_Add:
        return sum(value for value, _ in parts), sum(size for _, size in parts)
    value, size = parts[0]
    if expr.is_Mul:
        for factor, factor_size in parts[1:]:
            value, size = value * factor, size * factor_size
        return value, size
    if expr.is_Pow:
        power = parts[1][0]
        result = complex(value.real, 0) ** power if not value.imag else value**power
        return result, size**power.real if expr.exp.is_Rational and power.real > 0 else abs(result)
    result = complex(_FUNCTIONS[expr.func](value))
    return result, abs(result) + (expr.func != sp.exp) * min(size, 1)
