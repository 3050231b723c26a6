"""What is done for speed must agree with SymPy's own way."""

import math

import numpy as np
import pytest
import sympy as sp
from hypothesis import given
from hypothesis import strategies as st

from derive.algebra.calculus import derivative
from derive.algebra.functions import compiled

x, y = sp.symbols("x y", real=True)
LEAVES = st.sampled_from([x, y, sp.Integer(2), sp.Rational(-3, 7), sp.sqrt(2), sp.pi])
FORMULAS = st.recursive(
    LEAVES,
    lambda inner: st.one_of(
        st.builds(sp.Add, inner, inner),
        st.builds(sp.Mul, inner, inner),
        st.builds(lambda z, n: (1 + z**2) ** n, inner, st.sampled_from([-2, -1, 2, sp.S.Half])),
        st.builds(lambda f, z: f(z), st.sampled_from([sp.sin, sp.cos, sp.atan, lambda z: sp.log(2 + z**2)]), inner),
    ),
    max_leaves=6,
)
AT = {x: sp.Rational(3, 5), y: sp.Rational(-5, 4)}


@given(FORMULAS)
def test_derivatives(formula):
    assert float(derivative(formula, x).subs(AT)) == pytest.approx(float(formula.diff(x).subs(AT)))


@given(FORMULAS, st.sampled_from([math, np]))
def test_compiled_formulas(formula, module):
    assert compiled(formula, (x, y), module)(0.6, -1.25) == pytest.approx(float(formula.subs(AT)))
