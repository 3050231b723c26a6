"""Formulas to statements and trees. A tree is judged by its value, which SymPy works out here."""

import pytest
import sympy as sp
from hypothesis import assume, given, settings
from hypothesis import strategies as st

from derive.checker.formulas.statements import Link, continued, statements
from derive.checker.formulas.tree import Name, Op
from derive.checker.language.sentences import sentences
from derive.checker.readers.files import read_text

a, b, x, y, alpha, x1 = LETTERS = sp.symbols("a b x y alpha x_1")
R = sp.Rational
CONSTANTS = {"e": sp.E, "i": sp.I, "j": sp.I, "pi": sp.pi}
FUNCTIONS = {"root2": sp.sqrt, "root3": sp.cbrt, "abs": sp.Abs, "arctan": sp.atan}
SAMPLE = dict(zip(LETTERS, (R(7, 5), R(3, 7), R(11, 13), R(17, 9), R(5, 11), R(19, 23)), strict=True))


def value(node):
    parts = [value(part) for part in node.parts]
    match node.op:
        case Op.NUMBER:
            return R(node.text)
        case Op.NAME | Op.APPLY:
            return sp.Mul(CONSTANTS.get(node.text, sp.Symbol(node.text)), *parts)
        case Op.SUM:
            return sp.Add(*parts)
        case Op.NEGATIVE:
            return -parts[0]
        case Op.PRODUCT:
            return sp.Mul(*parts)
        case Op.QUOTIENT:
            return parts[0] / parts[1]
        case Op.POWER:
            return parts[0] ** parts[1]
        case Op.BARS:
            return sp.Abs(parts[0])
        case Op.CALL:
            return (FUNCTIONS.get(node.text) or getattr(sp, node.text))(*parts)
        case Op.LIST | Op.MATRIX:
            return tuple(parts)
    raise AssertionError(f"{node.op} {node.text} has no value")


def read(text):
    """As a document gives it to the parser."""
    return [statement for sentence in sentences(read_text(text)) for statement in sentence.statements]


def right_side(formula):
    (statement,) = read(f"$q = {formula}$")
    assert len(statement.sides) == 2
    return statement.sides[1]


def split(text):
    return statements(text, 0, ())


def values(statement):
    return [value(side) for side in statement.sides]


@pytest.mark.parametrize(
    ("typed", "meant"),
    [
        ("0,75", R(3, 4)),
        ("-0,5x", -x / 2),
        ("1{,}5", R(3, 2)),
        ("(0; 0)", (0, 0)),
        ("(1,5; 2)", (R(3, 2), 2)),
        ("(1,5, 2)", (R(3, 2), 2)),
        ("(1,5)", (1, 5)),
        ("(0,5)", (0, 5)),
        ("(-1,0)", (-1, 0)),
        ("（３，－２）", (3, -2)),
        ("5 x 10^3", 5000),
        ("2.5 × 10^-2", R(1, 40)),
        ("2.5e-2", R(1, 40)),
        ("-1.+2.j", -1 + 2 * sp.I),
        ("<4, -1>", (4, -1)),
        (".5x", x / 2),
        ("½x² − y⁻¹", x**2 / 2 - 1 / y),
        ("x**2 * y", x**2 * y),
        ("x(2 - 1,5y)", x * (2 - 3 * y / 2)),
        ("(a - 1,5)", (a - 1, 5)),
        ("alpha**2 - alpha - 6", alpha**2 - alpha - 6),
        ("3x \x07+ 1", 3 * x + 1),
        ("x₁ + x1 + x_1", 3 * x1),
        ("[[1, -2], [x, 0]]", ((1, -2), (x, 0))),
    ],
)
@pytest.mark.parametrize("layout", ["q = {}", "$q = {}$"])
def test_real_typing(layout, typed, meant):
    (statement,) = read(layout.format(typed))
    assert value(statement.sides[1]) == meant


@pytest.mark.parametrize(
    ("typed", "meant"),
    [
        (r"\frac y2", y / 2),
        (r"\frac12 x", x / 2),
        (r"\frac\alpha2", alpha / 2),
        (r"\dfrac{a}{b}x", a * x / b),
        (r"\sqrt2 x", sp.sqrt(2) * x),
        (r"\sqrt[3]{x}", sp.cbrt(x)),
        (r"5\times10^{3}", 5000),
        (r"x^2y", x**2 * y),
        (r"x^2_1", x1**2),
        (r"-x^2", -(x**2)),
        (r"a - b - x", a - b - x),
        (r"a/b/x", a / b / x),
        (r"a/b*x", a * x / b),
        (r"x(a - y)^2", x * (a - y) ** 2),
        (r"a(x^*)^2", a * sp.Symbol("x*") ** 2),
        (r"\sin^2 x", sp.sin(x) ** 2),
        (r"\tan^{-1} x", sp.atan(x)),
        (r"\cos 2x \sin y", sp.cos(2 * x) * sp.sin(y)),
        (r"a\ln|y| - b|x|", a * sp.ln(abs(y)) - b * abs(x)),
        (r"\left\langle 4, -1 \right\rangle", (4, -1)),
        (r"\begin{pmatrix} 1 & 2 \\ 3 & 4 \end{pmatrix}^T", ((1, 3), (2, 4))),
        (r"\growth x", sp.Symbol("growth") * x),
    ],
)
def test_latex_and_precedence(typed, meant):
    assert value(right_side(typed)) == meant


@pytest.mark.parametrize(
    ("typed", "readings"),
    [("a/bx", {a * x / b, a / (b * x)}), ("√2x", {sp.sqrt(2) * x, sp.sqrt(2 * x)}), ("1,5", {(1, 5), R(3, 2)})],
)
def test_what_is_ambiguous_keeps_each_reading(typed, readings):
    (statement,) = split(f"q = {typed}")
    assert {value(sides[1]) for sides in (statement.sides, *statement.other_sides)} == readings


def test_a_power_after_brackets_may_be_theirs_alone():
    (statement,) = split("q = a(x)^2")
    assert {value(sides[1]) for sides in (statement.sides, *statement.other_sides)} == {a * x**2, (a * x) ** 2}


@pytest.mark.parametrize(
    "typed", ["x'", "ẋ", r"\dot x", r"\dot{x}", "dx/dt", r"\frac{dx}{dt}", r"\frac{d}{dt}x", r"\frac d{dt} x"]
)
def test_a_rate(typed):
    node = right_side(typed)
    assert (node.op, value(node.parts[0])) == (Op.DERIVATIVE, x)


@pytest.mark.parametrize("typed", ["x_1^*", "x^*_1", r"x_{1}^{\ast}", "x₁*"])
def test_an_index_and_a_mark_come_in_either_order(typed):
    assert Name.of(right_side(typed).name) == Name("x", "1", "*")


def test_an_evaluation_bar_holds_its_place():
    node = right_side(r"\left. (x + y) \right|_{(1, 2)}")
    assert (node.op, [value(part) for part in node.parts]) == (Op.AT, [x + y, (1, 2)])


def test_spelled_letters_around_a_slash_are_no_words():
    (statement,) = read("The point is (alpha/beta, beta/alpha).")
    assert values(statement) == [(alpha / sp.Symbol("beta"), sp.Symbol("beta") / alpha)]


def test_a_dash_before_a_word_is_no_minus():
    (statement,) = read("y = 2x - another straight line")
    assert values(statement) == [y, 2 * x]


def test_a_chain_is_one_statement():
    (chain,) = split(r"q = 1 + 2 = 3 \approx 3.0 < 4")
    assert chain.relations == ("=", "=", "≈", "<")
    assert [value(side) for side in chain.equal_sides[1:]] == [3, 3, 3]


def test_a_chain_goes_on_in_the_next_row():
    first, second = read(r"\begin{align} y &= (x + 1)^2 \\ &= x^2 + 2x + 1 \end{align}")
    assert (second.link, second.inherited) == (Link.CHAIN, 2)
    assert values(second) == [*values(first), x**2 + 2 * x + 1]


def test_a_row_keeps_the_relations_that_it_inherits():
    (before,), (row,) = split("y < x + x = 2x"), split("= 2b")
    assert y not in [value(side) for side in continued(row, before).equal_sides]
    (before,), (row,) = split("y = x + x < 3"), split("< 4")
    assert 3 not in [value(side) for side in continued(row, before).equal_sides]
    (before,), (row,) = split("y = x < a = b"), split("= 4")
    assert [value(side) for side in continued(row, before).equal_sides] == [a, b, 4]


def test_a_long_sum_goes_on_in_the_next_row():
    (statement,) = read(r"\begin{align} y &= a + b \\ &\quad - x \end{align}")
    assert values(statement) == [y, a + b - x]


@pytest.mark.parametrize(
    ("sign", "link"),
    [
        *((sign, Link.IMPLIES) for sign in ("=>", "⇒", "<=>", r"\implies", r"\Leftrightarrow")),
        *((sign, Link.COMMA) for sign in (",", ";", r"\quad", "")),
        (r"\lor", Link.OR),
        (":", Link.COLON),
        ("\n", Link.ROW),
    ],
)
def test_a_link_parts_two_statements(sign, link):
    first, second = split(f"x = 2 {sign} y = 3")
    assert (values(first), second.link, values(second)) == ([x, 2], link, [y, 3])


def test_bare_items_join_their_list():
    assert [values(one) for one in split("x = 1, -2")] == [[x, (1, -2)]]
    assert [values(one) for one in split("a, b > 0")] == [[(a, b), 0]]
    assert [values(one) for one in split("(0, 0) (3, 2)")] == [[(0, 0)], [(3, 2)]]


def test_spans_are_places_in_the_document():
    text = "x = 2,  y = a + 3b"
    second = statements(text, 100, ())[1]
    spans = second.span, second.sides[1].parts[1].span
    assert [text[start - 100 : end - 100] for start, end in spans] == ["y = a + 3b", "3b"]


@pytest.mark.parametrize(
    "typed", ["2 @ 3", "1 + ", "(1 + x", "|x", "2 3", r"1 + \dots", r"\sum_k k", r"\frac{1}", "(1, 2 ? 3)", "x^", "3!"]
)
def test_a_side_is_read_whole_or_not_at_all(typed):
    (statement,) = split(f"y = {typed}")
    assert [side.op for side in statement.sides] == [Op.NAME, Op.UNREAD] and statement.cause


def test_an_unread_side_spares_its_neighbors():
    first, second = split("x = 1 @ 2 = 3, y = 4")
    assert [side.op for side in first.sides] == [Op.NAME, Op.UNREAD, Op.NUMBER]
    assert (second.cause, values(second)) == ("", [y, 4])


def test_nesting_as_deep_as_people_write_is_read():
    assert value(right_side("(1 + " * 15 + "x" + ")" * 15)) == 15 + x


@pytest.mark.parametrize("depth", [100, 200, 900, 9000])
@pytest.mark.parametrize(
    ("opening", "closing"),
    [
        ("(", ")"),
        ("{", "}"),
        ("x^", ""),
        ("√", ""),
        ("1/", ""),
        (r"\frac1", ""),
        (r"\bar", ""),
        (r"\sin", ""),
        ("∫", ""),
    ],
)
def test_deeper_nesting_is_unread(opening, closing, depth):
    (statement,) = split(f"y = {opening * depth} x{closing * depth}")
    assert statement.cause


@pytest.mark.parametrize("typed", ["d" * 39, "a(2" * 35 + "(1, 2)" + ")" * 35])
def test_guesses_within_guesses_come_to_an_end(typed):
    assert len(split(f"y = {typed}")) == 1


def test_a_long_row_of_equations_without_commas_is_split():
    assert len(split("x = 1 y = 2 " * 800)) == 1600


SIGNS = r"x y 2 0,5 . , ; ( ) [ ] { } | ^ _ ' / * - ± = < > ² ⁻ √ d \frac \dot \bar \int \sin \ ⟦ ¦ ⁞ ⟧ İ ٣".split()


@settings(max_examples=400)
@given(st.lists(st.sampled_from([*SIGNS, " ", "\n"]), max_size=14).map("".join))
def test_any_row_of_signs_gives_statements(text):
    for statement in split(text):
        assert len(statement.sides) == len(statement.relations) + 1


def _grown(parts):
    return st.one_of(
        st.builds(lambda p, q: p + q, parts, parts),
        st.builds(lambda p, q: p - q, parts, parts),
        st.builds(lambda p, q: p * q, parts, parts),
        st.builds(lambda p, q: p / q, parts, parts.filter(lambda q: q != 0)),
        st.builds(lambda p, n: p**n, parts.filter(lambda p: p != 0), st.sampled_from([2, 3, -1, R(1, 2), R(3, 2), a])),
        st.builds(lambda f, p, z: f(p + z), st.sampled_from([sp.sin, sp.cos, sp.exp]), parts, st.sampled_from(LETTERS)),
    )


NUMBERS = st.builds(R, st.integers(-12, 12), st.integers(1, 4))
EXPRESSIONS = st.recursive(st.sampled_from(LETTERS) | NUMBERS, _grown, max_leaves=7)


@pytest.mark.parametrize("printer", [sp.latex, sp.sstr])
@settings(max_examples=150)
@given(expression=EXPRESSIONS)
def test_what_sympy_prints_is_read_back(printer, expression):
    meant = expression.evalf(30, subs=SAMPLE)
    assume(meant.is_finite and abs(meant) < 1e9)
    # SymPy's plain text has capitals for these two.
    typed = printer(expression).replace("I", "i").replace("E", "e")
    assert abs(value(right_side(typed)).evalf(30, subs=SAMPLE) - meant) < 1e-12, typed
