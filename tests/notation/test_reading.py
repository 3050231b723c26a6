import pytest
import sympy as sp
from hypothesis import example, given
from hypothesis import strategies as st
from reading import read

from derive import InputError
from derive.systems.problem import read_problem
from derive.systems.values import read_value


def rates(text, **values):
    system = read_problem(text, values).system
    positive = {symbol: sp.Symbol(symbol.name, positive=True) for symbol in (*system.variables, *system.parameters)}
    return [rate.xreplace(positive) for rate in system.rates]


@pytest.mark.parametrize(
    ("text", "first", "second"),
    [
        ("x' = x(5 − y); y' = y(x − 2)", "x*(5 - y)", "y*(x - 2)"),
        ("x′ = ax – bxy\r\ny’ = dxy - cy.", "a*x - b*x*y", "d*x*y - c*y"),
        ("dN/dt = rN - aNP, dP/dt = eaNP - mP", "r*N - a*N*P", "e*a*N*P - m*P"),
        (r"\dot x = \alpha x - \beta xy; \dot y = \delta xy - \gamma y", "alpha*x - beta*x*y", "delta*x*y - gamma*y"),
        (r"$\frac{dx}{dt} = \frac12 x \left(1 - y\right)$, $\frac{\mathrm{d}y}{\mathrm{d}t} = y$", "x*(1 - y)/2", "y"),
        (r"\begin{cases} \dot{x}_1 &= x_2 \\ \dot{x}_2 &= -a_{12}x_1 \end{cases}", "x_2", "-a_12*x_1"),
        ("ẋ = ½x² − √2y; ẏ = α₁·x⁻¹", "x**2/2 - sqrt(2)*y", "alpha_1/x"),
        ("S' = -betaSI and I' = beta S I - gamma I", "-beta*S*J", "beta*S*J - gamma*J"),
        ("x'(t) = x(t)(1 - y(t)); y'(t) = 1/2x", "x*(1 - y)", "x/2"),
        ("xdot = e^(-x) sin 2y; ydot = sin^2 x cos y + ln(x)^2", "exp(-x)*sin(2*y)", "sin(x)**2*cos(y) + log(x)**2"),
        ("prey' = birth*prey - prey*pred; pred' = pred**2", "birth*prey - prey*pred", "pred**2"),
        ("x' = 2e-3x - .5y; y' = -x^2^2", "x/500 - y/2", "-x**4"),
        ("x' = x(1\n- y)\ny' = |x - 1|y", "x*(1 - y)", "Abs(x - 1)*y"),
        ("mx'' + cx' + kx = 0", "y", "-(c*y + k*x)/m"),
        (r"\ddot\theta = -\sin\theta", "omega", "-sin(theta)"),
        ("d²y/dt² + y = 0", "v", "-y"),
        ("2x' = y; x' + y' = x", "y/2", "x - y/2"),
    ],
)
def test_equations_are_read_as_people_type_them(text, first, second):
    found = [rate.subs(sp.Symbol("I", positive=True), read("J")) for rate in rates(text)]
    assert [sp.expand(a - b) for a, b in zip(found, read([first, second]), strict=True)] == [0, 0]


def test_a_name_with_a_value_is_not_split():
    assert rates("x' = ab x; y' = pi y", ab=2, pi=3) == read(["2*x", "3*y"])


@pytest.mark.parametrize(
    ("text", "cause", "marked"),
    [
        ("x' = x(1 - y; y' = y(x - 1)", "never closed", "("),
        ("x' = x(1 - y]; y' = y", "does not match", "]"),
        ("x' = x + * y; y' = y", "cannot stand here", "*"),
        ("x' = 0,5x; y' = y", "write 0.5", "0,5"),
        ("x' = a/bc; y' = y", "two ways", "/bc"),
        ("x' = e^2x; y' = y", "two ways", "^2x"),
        ("x' = x2; y' = y", "x^2", "x2"),
        ("x' = x y' = y", "second =", "="),
        ("x' = sec x; y' = y", "not supported", "sec"),
        ("x' = y; y' = -f(x)", "write this function out", "f(x)"),
        ("x' = max(x); y' = y", "not supported", "max"),
        (r"x' = \input{x}; y' = y", "not understood", r"\input"),
        ("x' = __import__('os'); y' = y", "not understood", "_"),
    ],
)
def test_a_malformed_equation_is_marked(text, cause, marked):
    with pytest.raises(InputError) as raised:
        read_problem(text, {})
    message, line, carets = str(raised.value).splitlines()
    assert cause in message
    assert line[carets.index("^") : len(carets)] == marked


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("x' = y; y' = z; z' = x", "3 variables"),
        ("x' = y; y' = sin t", "depend on the time"),
        ("x' = x", "needs two"),
        ("x'' = y; y' = x", "amount to 3"),
        ("x' = y; x' = 1; y' = x", "one equation for each"),
        ("x'^2 = y; y' = x", "cannot be solved"),
        ("x' = e - e^x; y' = y", "exp("),
        ("x' = 0; y' = 0", "nothing moves"),
        ("x' = x/0; y' = y", "undefined"),
        ("x' = (x + y)^100000; y' = y", "limit"),
        ("x' = " + "(" * 500 + "x" + ")" * 500 + "; y' = y", "limit"),
        ("x' = " + "x^" * 900 + "x; y' = y", "limit"),
        ("x' = " + "(" * 10_000, "limit"),
    ],
)
def test_what_is_no_planar_system_is_refused_with_the_cause(text, cause):
    with pytest.raises(InputError) as raised:
        read_problem(text, {})
    assert cause in str(raised.value)


@pytest.mark.parametrize(
    ("typed", "exact"),
    [
        ("0.1", "1/10"),
        (0.1, "1/10"),
        ("2e-3", "1/500"),
        ("sqrt(2)", "sqrt(2)"),
        ("¾", "3/4"),
        ("-2^2", "-4"),
        ("2pi", "2*pi"),
    ],
)
def test_values_are_exact(typed, exact):
    assert read_value(typed, "a").exact == read(exact)


@pytest.mark.parametrize("typed", ["9^9^9^9", "1e999", "exp(exp(exp(9)))", "(10^99)^99", "2^0.123456789", 10**200])
def test_a_vast_value_names_the_limit(typed):
    with pytest.raises(InputError, match="limit"):
        read_value(typed, "a")


@pytest.mark.parametrize("typed", ["", "b", "sqrt(-1)", "1/0", float("nan"), True, None, "x'"])
def test_what_is_no_number_is_refused(typed):
    with pytest.raises(InputError, match="the value"):
        read_value(typed, "the value")


PIECES = [
    *"xyeat0129.,;=+-*/^()[]{}|_' ²√α\\\n",
    "sin",
    "ln",
    r"\frac",
    r"\dot",
    "dx/dt",
    "sqrt",
    "pi",
    "x' =",
    "; y' =",
]


@given(st.lists(st.sampled_from(PIECES), max_size=12).map("".join))
@example("x_")
def test_any_text_gives_a_system_or_a_clear_error(text):
    try:
        outcome = len(read_problem(f"x' = {text}; y' = x", {}).system.rates)
    except InputError as error:
        outcome = str(error)
    assert outcome == 2 or len(outcome) > 10
