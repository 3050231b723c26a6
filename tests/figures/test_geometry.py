"""What is drawn is true. Expected values come from closed forms, not from the code that draws."""

import numpy as np
import pytest
from matplotlib.figure import Figure
from matplotlib.path import Path

from derive.figures import style
from derive.figures.chart import Layer
from derive.figures.charts.nullclines import nullcline_chart
from derive.figures.charts.portrait import Portrait
from derive.figures.charts.series import choose_series
from derive.figures.drawing.axes import draw

pytestmark = pytest.mark.filterwarnings("error")
TEXTBOOK = {"a": "1", "alpha": "1/2", "c": "3/4", "gamma": "1/4"}
COMPETITION = "x' = x(1 - x - 2y); y' = y(1 - y - 2x)"


def drawn(chart, pen, panel=0):
    """The lines of one pen or marker, as x and y in the system's own coordinates."""
    layers = [layer for layer in chart.panels[panel].layers if isinstance(layer, Layer)]
    return [line.T for layer in layers if layer.style == pen for line in layer.lines]


@pytest.mark.parametrize("size", [(6, 4), (3, 7)])
def test_arrows_point_along_the_orbits_though_the_scales_differ(scene, size):
    shown = scene("lotka-volterra", a="0.1", alpha="0.002", c="0.2", gamma="0.00002")
    for chart, tail, tip, share in ((nullcline_chart(shown), 0, 1, 1 / 2), (Portrait(shown).chart(), 2, 0, 0.35)):
        ax = Figure(size).add_subplot()
        draw(chart, ax)
        arrows = np.concatenate([patch.get_path().vertices.reshape(-1, 5, 2) for patch in ax.patches])
        x, y = ax.transData.inverted().transform((1 - share) * arrows[:, tail] + share * arrows[:, tip]).T
        flow = np.column_stack([x * (0.1 - 0.002 * y), y * (2e-5 * x - 0.2)]) * ax.transData.get_matrix().diagonal()[:2]
        assert len(arrows) > 5
        assert np.abs(np.angle((arrows[:, tip] - arrows[:, tail]) @ [1, 1j] / (flow @ [1, 1j]), deg=True)).max() < 3


def test_the_branches_of_a_hyperbola_are_not_joined(scene):
    branches = drawn(nullcline_chart(scene("x' = xy - 1; y' = x - y")), style.VARIABLES[0])
    assert sorted(tuple(np.unique(np.sign(x))) for x, _ in branches) == [(-1,), (1,)]
    assert all(np.allclose(x * y, 1, atol=1e-3) for x, y in branches)


@pytest.mark.parametrize(
    ("rate", "places"),
    [("x^2(x - 1)", [0, 1]), ("1 - cos(x)", [-2 * np.pi, 0, 2 * np.pi]), ("(x - 2)/(x - 1)", [2]), ("abs(x - 1)", [1])],
)
def test_a_nullcline_is_where_the_rate_vanishes_not_where_it_changes_sign(scene, rate, places):
    lines = drawn(nullcline_chart(scene(f"x' = {rate}; y' = -y", window="-7,7,-1,1")), style.VARIABLES[0])
    assert sorted(x.mean() for x, _ in lines) == pytest.approx(places, abs=1e-6)
    assert all(np.ptp(y) == pytest.approx(2, abs=1e-4) for _, y in lines)


def test_orbits_keep_their_level_and_the_ellipse_its_equation(scene):
    chart = Portrait(scene("lotka-volterra", "2,1", **TEXTBOOK)).chart()
    orbits = drawn(chart, style.ORBIT) + drawn(chart, style.START_ORBIT)
    assert len(orbits) > 5
    assert all(np.ptp(np.log(y) - y / 2 + 0.75 * np.log(x) - x / 4) < 1e-3 for x, y in orbits)
    ((x, y),) = drawn(chart, style.ELLIPSE)
    assert np.ptp((x - 3) ** 2 + 3 * (y - 2) ** 2) < 1e-5


def test_an_orbit_that_grazes_the_axes_closes_inside_the_window(scene):
    shown = scene("lotka-volterra", "0.01,20", a="1", alpha="1", c="1", gamma="1")
    ((x, y),) = drawn(Portrait(shown).chart(), style.START_ORBIT)
    assert (x[0], y[0]) == (x[-1], y[-1]) == pytest.approx((0.01, 20))
    assert x.min() == pytest.approx(1.10940954e-9, rel=1e-3)


def test_separatrices_on_the_axes_run_from_the_saddle_to_the_frame(scene):
    shown = scene("lotka-volterra", "2,1", **TEXTBOOK)
    ends = sorted((x.max(), y.max()) for x, y in drawn(Portrait(shown).chart(), style.SEPARATRIX))
    assert np.allclose(ends, [(0, shown.view.window[3]), (shown.view.window[1], 0)], atol=1e-4)


def test_each_homoclinic_loop_is_drawn_once_and_whole(scene):
    loops = drawn(Portrait(scene("x' = y; y' = x - x^3")).chart(), style.SEPARATRIX)
    assert [np.abs(x).max() for x, _ in loops] == pytest.approx([2**0.5] * 2, abs=1e-4)
    assert all(np.allclose(y**2, x**2 - x**4 / 2, atol=1e-4) for x, y in loops)


def test_an_unstable_cycle_is_dashed_and_a_stable_one_is_not(scene):
    chart = Portrait(scene("x' = y; y' = -x - y(x^2 + y^2 - 1)(x^2 + y^2 - 4)/4")).chart()
    for stable, radius in ((False, 1), (True, 2)):
        ((x, y),) = drawn(chart, style.CYCLES[stable])
        assert np.allclose(np.hypot(x, y), radius, atol=1e-3)
        assert bool(style.CYCLES[stable].dashes) != stable


def test_basins_meet_on_the_line_of_symmetry(scene):
    shown = scene(COMPETITION, domain="quadrant")
    chart = Portrait(shown).chart()
    x, y = np.random.default_rng(0).uniform(0.02, 1.1, (2, 400))
    clear = np.abs(x - y) > 0.02
    for pen, expected in zip(style.BASINS, (y > x, x > y), strict=False):
        (outline,) = drawn(chart, pen)
        inside = Path(np.transpose(outline)).contains_points(np.column_stack([x, y]))
        assert (inside == expected)[clear].all()


def test_nothing_is_drawn_where_the_equations_have_no_meaning(scene):
    shown = scene("x' = ln(x) - y; y' = sqrt(y) - 1", window="-2,5,-2,3")
    lines = drawn(Portrait(shown).chart(), style.ORBIT)
    lines += [line for pen in style.VARIABLES for line in drawn(nullcline_chart(shown), pen)]
    assert min(min(x.min(), y.min()) for x, y in lines) > -1e-6


def test_no_orbit_crosses_a_pole(scene):
    orbits = drawn(Portrait(scene("x' = 1; y' = y/x", window="-2,2,-2,2")).chart(), style.ORBIT)
    assert len(orbits) > 5
    assert not any(x.min() < -1e-9 and x.max() > 1e-9 for x, _ in orbits)


@pytest.mark.parametrize(
    ("equations", "held"),
    [
        ("x' = x - x^3; y' = y - y^3", [(-1, -1), (1, 1)]),
        ("x'' + sin x = 0", [(-2 * np.pi, 0), (2 * np.pi, 0), (0, 2)]),
        ("x' = 5000 - x; y' = 0.001 - y", [(5000, 0.001)]),
        ("x'' - 3(1 - x^2)x' + x = 0", [(2, 5), (-2, -5)]),
    ],
)
def test_the_window_holds_the_points_and_cycles(scene, equations, held):
    left, right, bottom, top = scene(equations).view.window
    assert all(left < x < right and bottom < y < top for x, y in held)


def test_a_closed_orbit_is_shown_for_three_periods_about_its_averages(scene):
    chart = choose_series(scene("lotka-volterra", "2,1", **TEXTBOOK)).chart()
    for curve, guide, mean in zip(style.VARIABLES, style.GUIDES, (3, 2), strict=True):
        ((t, z),), ((_, level),) = drawn(chart, curve), drawn(chart, guide)
        assert t[-1] == pytest.approx(3 * 7.608037217955)
        assert np.sum(np.diff(t) * (z[1:] + z[:-1]) / 2) / t[-1] == pytest.approx(mean, rel=1e-3)
        assert level == pytest.approx(mean)


def test_variables_of_unlike_size_get_a_panel_each_and_are_true_between_vertices(scene):
    chart = choose_series(scene("x' = -x; y' = -3y", "1000,1")).chart()
    for panel, (size, rate) in enumerate(((1000, 1), (1, 3))):
        ((t, z),) = drawn(chart, style.VARIABLES[panel], panel)
        times = np.linspace(0, t[-1], 300)
        assert np.allclose(np.interp(times, t, z) / size, np.exp(-rate * times), atol=1e-3)


def test_an_epidemic_without_a_start_shows_an_outbreak(scene):
    infected = choose_series(scene("S' = -beta S I; I' = beta S I - gamma I", domain="quadrant")).track.y
    assert infected.max() > 5 * max(infected[0], infected[-1])
