from fractions import Fraction
from itertools import islice

import pytest
import sympy as sp
from hypothesis import given, settings
from hypothesis import strategies as st

from derive.classroom.arithmetic import compiled, has_simple_root
from derive.classroom.variants import variants
from derive.errors import InputError
from derive.systems.problem import read_problem


def drawn(model, count=None, seed=1, starts=(), **values):
    found = islice(variants(read_problem(model, values, starts), seed), count)
    return [{name: Fraction(text) for name, text in each.items()} for each in found]


def test_lotka_volterra_has_two_thousand_problems_with_small_whole_coordinates():
    found = drawn("lotka-volterra", 2000)
    assert len({tuple(each.values()) for each in found}) == 2000
    assert {each["c"] / each["gamma"] for each in found} | {each["a"] / each["alpha"] for each in found} <= {
        *range(1, 13)
    }


def test_a_seed_fixes_the_order_for_good():
    first = next(variants(read_problem("lotka-volterra", {}), 1))
    assert first == {"a": "2", "alpha": "1", "c": "1", "gamma": "1/2"}


def test_competitors_always_coexist_at_a_stable_node():
    found = drawn("competition", 200)
    assert len(found) == 200
    for each in found:
        r1, a1, b1, r2, a2, b2 = (each[name] for name in ("r_1", "a_1", "b_1", "r_2", "a_2", "b_2"))
        assert b1 / a2 < r1 / r2 < a1 / b2 and r1 != r2


def test_values_that_make_the_same_system_count_once():
    found = drawn("harvesting", alpha=1, gamma=1)
    assert len({(each["a"] - each["h"], each["c"] + each["h"]) for each in found}) == len(found) > 20
    assert all(each["a"] > each["h"] for each in found)


@settings(max_examples=8)
@given(st.integers(-(10**20), 10**20))
def test_any_seed_orders_the_same_supply_of_one_case(seed):
    # Sources at (√a, 0) need b ≠ 2√a to be plain nodes, and (−√a, 0) is then a saddle.
    found = drawn("x' = x^2 - a; y' = b y", seed=seed)
    rates = {Fraction(text) for text in "1/4 1/3 1/2 3/2 1 2 3 4 5 6 8 9".split()}
    expected = [(root**2, b) for root in (Fraction(1, 2), 1, 2, 3) for b in rates if b != 2 * root]
    assert sorted((each["a"], each["b"]) for each in found) == sorted(expected)


def test_given_values_are_kept_as_typed_and_leave_one_problem():
    values = {"a": "0.10", "alpha": "sqrt(2)", "c": "3/4", "gamma": "2"}
    (only,) = variants(read_problem("lotka-volterra", values), 5)
    assert only["a"] == "0.10" and only["c"] == "3/4"
    assert read_problem("lotka-volterra", only).system.values["alpha"].exact == sp.sqrt(2)


def test_awkward_given_values_lower_the_standard_instead_of_failing():
    assert len(drawn("lotka-volterra", 30, a="0.137", alpha="0.0291")) == 30
    assert all(each["h"] == 50 for each in drawn("harvesting", 5, h=50, alpha=1, gamma=1))


def test_no_start_is_a_critical_point():
    found = drawn("lotka-volterra", starts=["2,1"], a=1, alpha=1, c=2)
    assert found and all(each["gamma"] != 1 for each in found)


def test_a_supply_that_is_all_degenerate_is_refused(tmp_path):
    model = tmp_path / "flat.toml"
    model.write_text("""equations = ["x' = (a - 1)x", "y' = -y"]\n[draw.values]\na = "1"\n""")
    with pytest.raises(InputError, match="every value tried for a makes the system degenerate"):
        variants(read_problem(model, {}), 0)


@given(st.fractions(1, 50, max_denominator=9), st.fractions(1, 50, max_denominator=9))
def test_quick_arithmetic_agrees_with_sympy(first, second):
    a, b = sp.symbols("a b")
    expr = (a - b) ** 2 / (a + b) + sp.sqrt(a * b) - sp.log(b)
    assert float(compiled(expr)({"a": first, "b": second})) == pytest.approx(float(expr.subs({a: first, b: second})))


@pytest.mark.parametrize(("value", "simple"), [("-48", True), ("9/4", True), ("17", False), ("1/25", False)])
def test_simple_roots(value, simple):
    assert has_simple_root(Fraction(value), radicand=3, denominator=2) == simple
