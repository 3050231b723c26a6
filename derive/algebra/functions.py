"""Formulas as quick functions of floats. The code is printed from SymPy's tree under dummy names, never from text."""

import math
from collections.abc import Callable, Sequence
from functools import cache, lru_cache, partial
from types import ModuleType
from typing import Any

import sympy as sp

Function = Callable[..., Any]


@lru_cache(maxsize=256)
def compiled(
    exprs: sp.Expr | tuple[sp.Expr, ...], variables: Sequence[sp.Symbol], module: ModuleType = math
) -> Function:
    """Printing code is slow, so formulas that differ only in their numbers share theirs."""
    numbers: list[float] = []

    def shape(expr: sp.Basic) -> sp.Basic:
        if isinstance(expr, sp.Expr) and expr.is_number and expr.is_real:
            numbers.append(float(expr))
            return _number(len(numbers) - 1)
        if expr.is_Pow and expr.exp.is_Rational:
            return sp.Pow(shape(expr.base), expr.exp)
        return expr.func(*map(shape, expr.args)) if expr.args else expr

    general = tuple(map(shape, exprs)) if isinstance(exprs, tuple) else shape(exprs)
    return partial(_printed(general, (*map(_number, range(len(numbers))), *variables), module), *numbers)


@cache
def _number(index: int) -> sp.Dummy:
    return sp.Dummy(real=True)


@lru_cache(maxsize=256)
def _printed(exprs: sp.Expr | tuple[sp.Expr, ...], letters: tuple[sp.Symbol, ...], module: ModuleType) -> Function:
    # Given by name, NumPy would have all its parts imported.
    function: Function = sp.lambdify(
        letters, exprs, "math" if module is math else [module], dummify=True, docstring_limit=0
    )
    return function
