import mpmath
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from reading import TEXTBOOK, point_at, proportional, same, solved

ROWS = [
    ({}, ["a", "-c"], ["c/gamma", "a/alpha"], "I*sqrt(a*c)", "gamma**2*a*u**2 + alpha**2*c*v**2",
     "a*log(y) - alpha*y + c*log(x) - gamma*x"),
    (TEXTBOOK["first"], ["1", "-3/4"], ["3", "2"], "sqrt(3)/2*I", "u**2 + 3*v**2", "log(y) - y/2 + 3*log(x)/4 - x/4"),
    (TEXTBOOK["second"], ["2", "-1/2"], ["1/2", "4"], "I", "16*u**2 + v**2", "2*log(y) - y/2 + log(x)/2 - x"),
    (TEXTBOOK["third"], ["1", "-1/4"], ["1/2", "2"], "I/2", "4*u**2 + v**2", "log(y) - y/2 + log(x)/4 - x/2"),
    ({"a": 2, "gamma": "0.5"}, ["2", "-c"], ["2*c", "2/alpha"], "I*sqrt(2*c)", "u**2/2 + alpha**2*c*v**2",
     "2*log(y) - alpha*y + c*log(x) - x/2"),
]  # fmt: skip


@pytest.mark.parametrize(("values", "at_origin", "center", "eigenvalue", "ellipse", "integral"), ROWS)
def test_the_textbook_answers(values, at_origin, center, eigenvalue, ellipse, integral):
    answer = solved(values=values)
    origin, middle = answer["points"]
    assert answer["complete"] and origin["at"] == ["0", "0"] and same(middle["at"], center)
    assert same(origin["eigenvalues"], at_origin) and origin["eigenvectors"][0] == ["1", "0"]
    assert (origin["linear"], origin["stability"]) == ("saddle", "unstable")
    assert same(middle["eigenvalues"], [eigenvalue, f"-{eigenvalue}"])
    assert (middle["linear"], middle["stability"]) == ("center", "stable")
    assert same(middle["period"], f"2*pi*I/({eigenvalue})")
    assert proportional(middle["ellipse"], ellipse, "u", "v")
    assert proportional(answer["first_integral"], integral, "x", "y")


@pytest.mark.parametrize(
    ("values", "start", "period"),
    [
        (TEXTBOOK["first"], "2,1", 7.608037217955),
        (TEXTBOOK["second"], "1,2", 7.006027287564),
        (TEXTBOOK["third"], "2,1", 15.81028998778),
        (dict.fromkeys(TEXTBOOK["first"], 1), "0.01,20", 28.3114038485),
    ],
)
def test_true_periods(values, start, period):
    assert solved(values=values, starts=[start])["orbits"][0]["period"] == pytest.approx(period, rel=1e-11)


def extremes(rate, coupling, drop):
    """Where rate·ln z − coupling·z lies `drop` below its maximum, by Lambert's function."""
    argument = -mpmath.exp(-1 - drop / rate)
    return [-rate / coupling * mpmath.lambertw(argument, branch).real for branch in (0, -1)]


NUMBERS = st.fractions("1/4", 3, max_denominator=4)


@settings(max_examples=10)
@given(NUMBERS, NUMBERS, NUMBERS, NUMBERS, st.sampled_from(["1/20", "1/2", "1001/1000", "4"]))
def test_period_and_ranges_agree_with_quadrature(a, alpha, c, gamma, ratio):
    values = {"a": a, "alpha": alpha, "c": c, "gamma": gamma}
    (orbit,) = solved(values=values, starts=[(f"({ratio})({c / gamma})", a / alpha)])["orbits"]
    with mpmath.workdps(30):
        a, alpha, c, gamma, ratio = (mpmath.mpf(str(number)) for number in (a, alpha, c, gamma, ratio))
        drop = c * (ratio - 1 - mpmath.log(ratio))
        low, high = extremes(c, gamma, drop)

        def both_ways(angle):
            x = low * (high / low) ** (mpmath.sin(angle) ** 2)
            left = drop - c * (gamma * x / c - 1 - mpmath.log(gamma * x / c))
            pace = sum(1 / abs(a - alpha * y) for y in extremes(a, alpha, left))
            return pace * mpmath.log(high / low) * mpmath.sin(2 * angle)

        period = mpmath.quad(both_ways, [0, mpmath.pi / 2], method="gauss-legendre", maxdegree=5)
        ranges = [float(end) for end in (low, high, *extremes(a, alpha, drop))]
    assert orbit["period"] == pytest.approx(float(period), rel=1e-9)
    assert [*orbit["ranges"][0], *orbit["ranges"][1]] == pytest.approx(ranges, rel=1e-9)


def test_an_orbit_that_grazes_an_axis():
    (orbit,) = solved(values=dict.fromkeys(TEXTBOOK["first"], 1), starts=["0.01,20"])["orbits"]
    assert orbit["ranges"][0][0] == pytest.approx(1.10940954e-9, rel=1e-8, abs=0)


@pytest.mark.parametrize("start", ["3,2", "0,1", "1,0", "0,0"])
def test_an_orbit_that_is_not_closed_has_no_period(start):
    (orbit,) = solved(values=TEXTBOOK["first"], starts=[start])["orbits"]
    assert orbit["period"] is orbit["ranges"] is None


@pytest.mark.parametrize(
    ("equations", "center", "eigenvalue"),
    [
        ("x' = x(5 − y); y' = y(x − 2)", ["2", "5"], "I*sqrt(10)"),
        ("x' = ax - bxy; y' = dxy - cy", ["c/d", "a/b"], "I*sqrt(a*c)"),
        ("x' = lambda x - xy; y' = xy - mu y", ["mu", "lambda"], "I*sqrt(lambda*mu)"),
        ("x' = 0.1x - 0.3xy; y' = 0.7xy - 0.3y", ["3/7", "1/3"], "I*sqrt(3)/10"),
        ("dP/dt = eaNP - mP, dN/dt = rN - aNP", ["r/a", "m/(e*a)"], "I*sqrt(m*r)"),
        ("x' = x(1e-30 - y); y' = y(x - 1e-30)", ["10**-30", "10**-30"], "I/10**30"),
    ],
)
def test_in_other_notations(equations, center, eigenvalue):
    answer = solved(equations)
    point = point_at(answer, *center)
    assert len(answer["points"]) == 2 and point["stability"] == "stable"
    assert same(point["eigenvalues"], [eigenvalue, f"-{eigenvalue}"])


def test_the_json_chooses_names_that_the_user_has_not_taken():
    answer = solved("u' = u(I - v); v' = v(u - pi)", {"pi": 2})
    names = answer["names"]
    assert {names["imaginary"], *names["displacements"]}.isdisjoint({"u", "v", "I", "pi"})
    assert answer["points"][1]["eigenvalues"][0].count(names["imaginary"]) == 1
    assert "pi" not in answer["points"][1]["period"]
