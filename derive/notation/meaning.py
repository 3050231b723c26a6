"""From a written tree to the exact SymPy expression that it stands for."""

from collections.abc import Mapping
from fractions import Fraction

import sympy as sp

from derive.algebra import limits
from derive.algebra.odd_roots import real_power
from derive.errors import InputError
from derive.notation.printer import plain
from derive.notation.tree import (
    Call,
    Constant,
    Derivative,
    Name,
    Negative,
    Node,
    Number,
    Power,
    Product,
    Quotient,
    Sum,
    is_fraction,
    rebuilt,
)

SYMPY_FUNCTIONS = {name: getattr(sp, name) for name in "exp sqrt sin cos tan sinh cosh tanh".split()} | {
    "ln": sp.log,
    "abs": sp.Abs,
    "arcsin": sp.asin,
    "arccos": sp.acos,
    "arctan": sp.atan,
}
Symbols = Mapping[str, sp.Expr]


def with_constants(node: Node, letters: frozenset[str] = frozenset()) -> Node:
    """Reads `pi` as π and `e^…` as the exponential, unless they are among the user's own `letters`."""
    match node:
        case Power(Name("e"), exponent) if "e" not in letters:
            return Call("exp", with_constants(exponent, letters))
        case Name("pi") if "pi" not in letters:
            return Constant("pi")
    return rebuilt(node, lambda child: with_constants(child, letters))


def expression(node: Node, symbols: Symbols, real: bool = True) -> sp.Expr:
    """`symbols` gives each name its symbol or value; a derivative is looked up with its primes.

    Raises InputError for what is undefined or too large, and, if `real`, for what is complex.
    """
    result = _convert(node, symbols, real)
    if result.has(sp.zoo, sp.nan, sp.oo):
        raise InputError(f"{plain(node)} is undefined: it divides by zero, or leaves a function's domain")
    if real and (result.has(sp.I) or (result.is_number and result.is_real is False)):
        raise InputError(f"{plain(node)} is not a real number")
    if limit := limits.passed(result):
        raise InputError(f"{plain(node)} passes the limit of {limit}")
    return result


def _convert(node: Node, symbols: Symbols, real: bool) -> sp.Expr:
    def value(part: Node) -> sp.Expr:
        return expression(part, symbols, real)

    match node:
        case Number(digits):
            if abs(int(digits.partition("e")[2] or 0)) > limits.DIGITS:
                raise InputError(f"{digits} passes the limit of {limits.DIGITS} digits")
            return sp.Rational(Fraction(digits))
        case Constant():
            return sp.pi
        case Name(name):
            return symbols[name]
        case Derivative(name, order):
            if name + "'" * order not in symbols:
                raise InputError(f"a derivative such as {plain(node)} cannot stand here")
            return symbols[name + "'" * order]
        case Negative(operand):
            return -value(operand)
        case Sum(terms):
            return sp.Add(*(value(term) for term in terms))
        case Product(factors):
            return sp.Mul(*(value(factor) for factor in factors))
        case Quotient(top, bottom):
            return value(top) / value(bottom)
        case Call(function, argument):
            return limits.applied(SYMPY_FUNCTIONS[function], value(argument))
        case Power(base, exponent):
            return _power(node, value(base), value(exponent))


def _power(node: Power, base: sp.Expr, exponent: sp.Expr) -> sp.Expr:
    bound = limits.DIGITS if base.is_Rational else limits.EXPONENT
    constant = exponent.as_coeff_Add()[0] if exponent.free_symbols else exponent
    coefficients = [term.as_coeff_Mul()[0] for term in sp.Add.make_args(exponent) if exponent.free_symbols]
    if max(map(abs, [constant, *coefficients])) > bound:
        raise InputError(f"the exponent in {plain(node)} passes the limit of {bound}")
    if constant.is_Rational and constant.q > limits.ROOT:
        raise InputError(f"the exponent in {plain(node)} passes the limit of {limits.ROOT} on its denominator")
    # A decimal or a letter in the exponent stands for any real number, so its base must not be negative.
    return real_power(base, exponent) if is_fraction(node.exponent) or base.is_number else base**exponent
