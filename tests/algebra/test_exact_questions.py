import pytest
import sympy as sp
from hypothesis import given
from hypothesis import strategies as st

from derive.algebra.conditions import Relation, solved, split, where_positive
from derive.algebra.roots import RootFinder, Unsolved
from derive.algebra.signs import sign
from derive.algebra.zero import is_zero

a, c, K, gamma = sp.symbols("a c K gamma", positive=True)
x, mu = sp.symbols("x mu", real=True)
n = sp.Symbol("n", integer=True)


@pytest.mark.parametrize(
    ("expr", "known", "expected"),
    [
        (a * c + 1, (), 1),
        (a - c, (), None),
        ((a - c) ** 2, (), None),
        (mu**2 - mu + 1, (), 1),
        (c / gamma - 2 * K, (K * gamma - c,), -1),
        (c / gamma - K / 2, (K * gamma - c,), None),
        (a - sp.sqrt(a**2 + c), (), -1),
        (2 + sp.sin(x), (), 1),
        (1 + sp.sin(x), (), None),
        (sp.Rational(1, 10**80) * sp.sqrt(2), (), 1),
        (sp.sqrt(2) + sp.sqrt(3) - sp.sqrt(5 + 2 * sp.sqrt(6)), (), 0),
    ],
)
def test_signs(expr, known, expected):
    assert sign(expr, known) == expected


def test_rounding_error_is_not_taken_for_zero_or_for_a_sign():
    assert is_zero(sp.Float("1e-60", 60)) is None
    assert sign(sp.Float("1e-60", 60)) is None


LINEAR = st.tuples(*[st.integers(-2, 2)] * 3).map(lambda k: k[0] + k[1] * a + k[2] * c)
POSITIVE = st.fractions("1/10", 5, max_denominator=10).map(sp.Rational)


@given(LINEAR, LINEAR, LINEAR, POSITIVE, POSITIVE)
def test_each_case_has_the_sign_that_it_claims(first, second, third, at_a, at_c):
    expr, values = first * second + third, {a: at_a, c: at_c}
    holding = [found for conditions, found in split(expr) if all(one.subs(values) > 0 for one in conditions)]
    assert holding == [sp.sign(expr.subs(values))] or (not holding and expr.subs(values) == 0)


def test_a_condition_is_solved_for_the_preferred_letter():
    assert solved(K * gamma - c, [K, c]) == Relation(K, ">", c / gamma)
    assert solved(c - K * gamma, [K, c]) == Relation(K, "<", c / gamma)


@pytest.mark.parametrize(
    ("expr", "expected"),
    [
        (x**3 - 3 * x + 1, [-1.879385, 0.347296, 1.532089]),
        (sp.sin(x), [-3.141593, 0, 3.141593]),
        (2 * sp.cos(x) - 1, [-1.047198, 1.047198]),
        (sp.sin(2 * x) - sp.sin(x), [-3.141593, -1.047198, 0, 1.047198, 3.141593]),
        (sp.sin(x) - sp.cos(x), [-2.356194, 0.785398, 3.926991]),
        (sp.exp(2 * x) - 3 * sp.exp(x) + 2, [0, 0.693147]),
        (sp.exp(x) + 1, []),
        (x - 2 * sp.sqrt(x), [0, 4]),
        (x + sp.sin(x), [0]),
    ],
)
def test_every_real_root_is_found(expr, expected):
    members = {root.value.subs(n, k) for root in RootFinder((n,)).roots(expr, x) for k in range(-3, 4)}
    assert sorted(float(value) for value in members if abs(value) <= 4) == pytest.approx(expected, abs=1e-6)


def test_roots_that_cannot_be_listed_are_not_guessed():
    with pytest.raises(Unsolved):
        RootFinder((n,)).roots(x - 3 * sp.sin(x), x)


def test_a_factor_that_is_known_only_to_be_nonzero_is_still_split():
    a = sp.Symbol("a", real=True)
    (conditions,) = where_positive([1 / (a - 1) ** 2, a / (1 - a)])
    met = [all(c.subs(a, value) > 0 for c in conditions) for value in (-1, 0.5, 2)]
    assert met == [False, True, False]
