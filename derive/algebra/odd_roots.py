"""Odd roots, which are real for every real number. SymPy's own x**(1/3) is complex where x is negative."""

from typing import Any

import sympy as sp


class real_root(sp.Function):  # type: ignore[misc]
    """real_root(u, n) for odd n. It has the name of SymPy's helper, so that `sympify` reads what is printed."""

    @classmethod
    def eval(cls, radicand: sp.Expr, index: sp.Expr) -> sp.Expr | None:
        if radicand.is_extended_negative:
            return -((-radicand) ** (1 / index))
        if radicand.is_extended_nonnegative or radicand.is_extended_real is False or radicand is sp.nan:
            return radicand ** (1 / index)
        coefficient, rest = radicand.as_coeff_Mul()
        if rest.is_Pow and (rest.exp / index).is_Integer:
            return cls(coefficient, index) * rest.base ** (rest.exp / index)
        return -cls(-radicand, index) if coefficient.is_negative else None

    def fdiff(self, argindex: int = 1) -> sp.Expr:
        return self ** (1 - self.args[1]) / self.args[1]

    def _eval_evalf(self, precision: int) -> sp.Expr:
        root = self.func(self.args[0].evalf(precision // 3 + 5), self.args[1])
        return root if root.is_Number else self

    def _eval_is_real(self) -> Any:
        return self.args[0].is_real

    def _pythoncode(self, printer: Any) -> Any:
        radicand, index = self.args
        size = sp.Abs(radicand, evaluate=False) ** (1 / index)
        return f"({printer._print(sp.sign(radicand, evaluate=False) * size)})"

    _numpycode = _mpmathcode = _pythoncode

    def _latex(self, printer: Any, exp: str | None = None) -> str:
        root = rf"\sqrt[{self.args[1]}]{{{printer._print(self.args[0])}}}"
        return rf"\left({root}\right)^{{{exp}}}" if exp else root


def real_power(base: sp.Expr, exponent: sp.Expr) -> sp.Expr:
    """A power, taken through the real root if the exponent is a fraction with an odd denominator."""
    is_odd_root = exponent.is_Rational and exponent.q > 1 and exponent.q % 2
    return real_root(base, exponent.q) ** exponent.p if is_odd_root else base**exponent


def gathered(product: sp.Expr) -> sp.Expr:
    """x/x^(2/3) as x^(1/3), which has a value at 0."""
    for root in product.atoms(real_root):
        (radicand, index), powers = root.args, product.as_powers_dict()
        if powers.get(root) and sp.S(whole := powers.get(radicand, 0)).is_Integer:
            rest = product / root ** powers[root] / radicand**whole
            product = rest * real_power(radicand, whole + powers[root] / index)
    return product


def in_the_root(expr: sp.Expr, x: sp.Symbol) -> tuple[sp.Expr, sp.Symbol, sp.Expr, sp.Expr] | None:
    """If x stands under one odd root, and linearly: `expr` in a new letter w for that root, w, the root, and x in w."""
    roots = [root for root in expr.atoms(real_root) if root.has(x)]
    if len(roots) != 1 or (slope := roots[0].args[0].diff(x)).has(x) or not slope.is_nonzero:
        return None
    (radicand, index), w = roots[0].args, sp.Dummy(real=True)
    inverse = (w**index - radicand.xreplace({x: sp.S.Zero})) / slope
    return expr.xreplace({roots[0]: w}).xreplace({x: inverse}), w, roots[0], inverse
