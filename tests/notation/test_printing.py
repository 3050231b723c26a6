import pytest
import sympy as sp
from hypothesis import given
from hypothesis import strategies as st
from reading import read

from derive.notation.arrangement import Style, arranged
from derive.notation.grammar import parse_expression
from derive.notation.meaning import expression, with_constants
from derive.notation.printer import latex, plain
from derive.notation.tree import Name, Negative, Number, replaced
from derive.systems.problem import read_problem

STYLE = Style(variables=("x", "y", "t"), parameters=("a", "alpha", "c", "gamma"))


@pytest.mark.parametrize(
    ("formula", "expected"),
    [
        ("I*sqrt(a*c)", r"i\sqrt{ac}"),
        ("sqrt(3)*I/2", r"\frac{\sqrt{3}}{2}i"),
        ("3*log(x)/4", r"\frac{3}{4}\ln x"),
        ("gamma*a/alpha", r"\frac{a\gamma}{\alpha}"),
        ("x - 3", "x - 3"),
        ("-1 + 2*I", "-1 + 2i"),
        ("exp(-3*t/4)", "e^{-3t/4}"),
        ("2*pi/sqrt(a*c)", r"\frac{2\pi}{\sqrt{ac}}"),
        ("y*sin(x)**2", r"y\sin^{2} x"),
        ("1.10940954e-9", r"1.109 \times 10^{-9}"),
    ],
)
def test_formulas_read_as_in_a_book(formula, expected):
    assert latex(arranged(read(formula), STYLE)) == expected


def test_a_negative_number_is_substituted_in_brackets():
    tree = replaced(parse_expression("2x + x^2 - x"), {Name("x"): Negative(Number("3"))})
    assert latex(tree) == "2(-3) + (-3)^{2} - (-3)"


@pytest.mark.parametrize(
    ("text", "values", "expected"),
    [
        ("lotka-volterra", {"a": 1, "alpha": "1/2", "c": "3/4", "gamma": "1/4"}, ["x(1 − y/2)", "y(−3/4 + x/4)"]),
        ("lotka-volterra", {"a": "0.5", "alpha": 1, "c": "3/4"}, ["x(0.5 − y)", "y(−3/4 + γx)"]),
        ("x' = bxy + ax; y' = (1 - x)cy + d", {"a": -3, "b": 1, "c": 0}, ["xy − 3x", "d"]),
        ("x' = axy/(b + x); y' = y - cx", {"a": "2/3", "b": 2, "c": -1}, ["2xy/(3(2 + x))", "y + x"]),
    ],
)
def test_values_keep_the_typed_order_and_digits(text, values, expected):
    assert [plain(rate) for rate in read_problem(text, values).system.written] == expected


SYMBOLS = {name: sp.Symbol(name, positive=True) for name in ("x", "y", "a", "alpha")}
LEAVES = st.sampled_from([*SYMBOLS.values(), sp.pi, sp.sqrt(2)]) | st.fractions(-9, 9, max_denominator=10).map(
    sp.Rational
)


OPERATIONS = [
    lambda p, q: p + q,
    lambda p, q: q - p,
    lambda p, q: p * q,
    lambda p, q: q / p if p != 0 else q,
    lambda p, q: p / q if q != 0 else p,
    lambda p, q: q * p**2,
    lambda p, q: q * sp.sin(p),
    lambda p, q: q * sp.exp(-1 / (1 + p**2)),
    lambda p, q: sp.sqrt(1 + q**2) * sp.log(2 + p**2),
]


@given(LEAVES, st.lists(st.tuples(st.sampled_from(OPERATIONS), LEAVES), max_size=4), st.booleans())
def test_what_is_printed_reads_back_as_the_same_number(expr, steps, decimals):
    for operation, leaf in steps:
        expr = operation(expr, leaf)
    tree = arranged(expr, Style(("x", "y"), ("a", "alpha"), decimals=decimals))
    values = dict(zip(SYMBOLS.values(), (0.7, 1.3, 0.4, 1.9), strict=True))
    for text in (latex(tree), plain(tree)):
        back = expression(with_constants(parse_expression(text)), SYMBOLS)
        assert float(back.subs(values)) == pytest.approx(float(expr.subs(values)), rel=1e-9, abs=1e-12), text
        assert "+ -" not in text and "+ −" not in text
