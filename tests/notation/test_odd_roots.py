"""An odd root is real, in the algebra, the numerics, the JSON and the checker alike."""

import json
import math

import mpmath
import numpy as np
import pytest
import sympy as sp
from hypothesis import given
from hypothesis import strategies as st

import derive
from derive.algebra.calculus import derivative
from derive.algebra.functions import compiled
from derive.algebra.odd_roots import real_power

x = sp.Symbol("x", real=True)


@pytest.mark.parametrize(
    ("rate", "shown", "slopes"),
    [
        (r"\sqrt[3]{x} + 1", r"\sqrt[3]{x} + 1", {-1: "1/3"}),
        ("cbrt(x) + 2", r"\sqrt[3]{x} + 2", {-8: "1/12"}),
        ("x^(1/3) + 1", "x^{1/3} + 1", {-1: "1/3"}),
        ("x^(2/3) - 4", "x^{2/3} - 4", {-8: "-1/3", 8: "1/3"}),
        ("x^(-1/5) + 1", "x^{-1/5} + 1", {-1: "-1/5"}),
        ("x∛x - x", r"x\sqrt[3]{x} - x", {0: "-1", 1: "1/3"}),
    ],
)
def test_the_points_and_their_slopes(rate, shown, slopes):
    solution = derive.solve(f"x' = {rate}; y' = -y")
    found = json.loads(solution.render("json"))
    assert found["complete"] and not found["unfinished"]
    assert {int(point["at"][0]): point["jacobian"][0][0] for point in found["points"]} == slopes
    general = sp.sympify(found["jacobian"][0][0])
    assert {at: str(sp.simplify(general.subs("x", at))) for at in slopes} == slopes
    assert f"x' = {shown}," in solution.render("md")


@pytest.mark.parametrize(("power", "values"), [("x^0.2", {}), (r"\sqrt[4]{x}", {}), ("x^p", {"p": "1/3"})])
def test_other_powers_need_a_base_that_is_not_negative(power, values):
    with pytest.raises(derive.InputError, match="nonnegative"):
        derive.solve(f"x' = {power}; y' = -y", values, starts=["-1,0"])


@given(st.integers(-5, 5), st.sampled_from([3, 5, 7]), st.integers(-9, 9).filter(bool))
def test_a_power_and_its_slope_have_the_same_value_by_every_route(top, bottom, root):
    power, at = real_power(x, sp.Rational(top, bottom)), sp.Rational(root, 2) ** bottom
    value = sp.Rational(root, 2) ** top
    for expr, expected in ((power, value), (derivative(power, x), value / at * top / bottom)):
        assert expr.subs(x, at) == expected
        routes = [compiled(expr, (x,), module)(float(at)) for module in (math, np)]
        routes += [expr.evalf(subs={x: at}), sp.lambdify(x, expr, "mpmath")(mpmath.mpf(float(at)))]
        assert list(map(float, routes)) == pytest.approx([float(expected)] * 4)


def test_an_orbit_crosses_into_negative_values():
    """With H = y²/2 + 3x^(4/3)/4, the period from (1, 0) is √6 B(3/4, 1/2)."""
    text = str(derive.solve("x'' + x^(1/3) = 0", starts=["1,0"]))
    assert f"period {math.sqrt(6) * float(mpmath.beta(0.75, 0.5)):.3f}" in text and "x from −1.000 to 1.000" in text


@pytest.mark.parametrize("root", [r"\sqrt[3]{x}", "x^{1/3}"])
def test_the_checker_agrees(root, tmp_path):
    work = rf"$x' = {root} + 1$, $y' = -y$." + "\n\nThe only critical point is $(-1, 0)$.\n\n"
    matrix = r"$$J(-1, 0) = \begin{pmatrix} %s & 0 \\ 0 & -1 \end{pmatrix}$$"
    for slope, verdict in (("1/3", "right"), ("-1/3", "wrong")):
        (tmp_path / "work.md").write_text(work + matrix % slope, "utf-8")
        verdicts = [claim.verdict for claim in derive.check(tmp_path / "work.md").files[0].claims]
        assert (set(verdicts[:-1]), verdicts[-1]) == ({"right"}, verdict)
