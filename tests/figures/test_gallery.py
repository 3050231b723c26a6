"""The facts given to captions, the lettering, and the files."""

import io
import re
from dataclasses import replace

import matplotlib as mpl
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from matplotlib.figure import Figure
from PIL import Image

from derive.figures import style
from derive.figures.chart import Axis, Chart, Formula, Panel, phrase
from derive.figures.charts.nullclines import nullcline_chart
from derive.figures.charts.portrait import Portrait, kind
from derive.figures.drawing.axes import draw
from derive.figures.drawing.files import _layer, _reused_figure, render
from derive.figures.drawing.text import extent
from derive.figures.gallery import gallery

pytestmark = pytest.mark.filterwarnings("error")
COMPETITION = "x' = x(3 - x - 2y); y' = y(2 - x - y)"


@pytest.mark.parametrize(
    ("model", "facts"),
    [
        ("lotka-volterra", {"ellipse", "separatrices", "series_periods", "series_averages", "symbolic_ticks"}),
        (COMPETITION, {"separatrices", "basins"}),
        ("x'' - mu(1 - x^2)x' + x = 0", {"cycles", "needs_values"}),
        ("x' = y; y' = -4x", {"series_periods"}),
    ],
)
def test_facts(illustrated, words, model, facts):
    found = vars(gallery(illustrated(model), words))
    always = {
        "charts",
        "pictures",
        "window",
        "points",
        "nullclines",
        "series_start",
        "series_start_written",
        "series_course",
    }
    assert {name for name, value in found.items() if value} == always | facts


def test_facts_are_of_the_given_window(illustrated, words):
    found = gallery(illustrated(COMPETITION, window="2.5,4,0,0.4"), words)
    assert (found.window, found.basins) == ((2.5, 4, 0, 0.4), False)


@pytest.mark.parametrize(
    ("model", "starts", "names"),
    [
        ("x' = x; y' = -y", (), {"nullclines", "portrait"}),
        ("x' = 1; y' = 1 + y^2", ("0,0",), {"portrait", "series"}),
        ("x' = y; y' = -1000x - 1001y", ("0,0", "1,0"), {"nullclines", "portrait", "series"}),
        ("x' = 0; y' = x - y", (), {"nullclines", "portrait", "series"}),
    ],
)
def test_only_figures_that_show_something_are_offered(illustrated, words, model, starts, names):
    pictures = gallery(illustrated(model, *starts), words).pictures
    assert set(pictures) == names
    assert all(b"<svg" in picture.render("svg") for picture in pictures.values())


def test_figures_are_drawn_when_every_step_ran_out_of_time(illustrated, words):
    whole = illustrated(COMPETITION, "1/2,1/4")
    orbits = tuple(replace(orbit, ending=None) for orbit in whole.drawn.orbits)
    bare = replace(whole.drawn, nullclines=None, critical=None, jacobian=None, points=(), orbits=orbits)
    pictures = gallery(replace(whole, stated=bare, drawn=bare), words).pictures
    assert [picture.render("pdf")[:4] for picture in pictures.values()] == [b"%PDF"] * 3


def test_a_linear_center_that_repels_is_not_marked_as_a_center(illustrated):
    (point,) = illustrated("x' = -y + x(x^2 + y^2); y' = x + y(x^2 + y^2)").drawn.points
    assert kind(point) == "unstable"


def test_with_letters_the_axes_are_marked_with_the_center(scene):
    chart = nullcline_chart(scene("lotka-volterra"))
    marks = [[(value, label.latex) for value, label in axis.ticks] for axis in (chart.across, chart.panels[0].upward)]
    assert marks == [[(0, "0"), (3, r"c/\gamma")], [(0, "0"), (2, r"a/\alpha")]]


def on_axes(chart):
    ax = Figure((5.2, 4.2), layout="constrained").add_subplot()
    draw(chart, ax)
    ax.figure.draw_without_rendering()
    return ax


@pytest.mark.parametrize(
    ("limits", "labels", "factor"),
    [
        ((-1, 1), ["${-}1.0$", "${-}0.5$", "0.0", "0.5", "1.0"], ""),
        ((0, 7e-9), list("01234567"), r"${\times}10^{{-}9}$"),
        ((0, 7e7), list("01234567"), r"${\times}10^{7}$"),
    ],
)
def test_numbers_on_an_axis(limits, labels, factor):
    ax = on_axes(Chart(Axis(limits), [Panel(Axis((0, 1)), [])]))
    assert [label.get_text() for label in ax.get_xticklabels()] == labels
    assert ax.xaxis.get_offset_text().get_text() == factor


@pytest.mark.parametrize(
    ("meaning", "written"),
    [
        (r"cost in $ \frac{ or $", r"cost in \$ \frac{ or \$, $x$"),
        ("хищники", "хищники, $x$"),
        ("猎物", "$x$"),
        ("long " * 40, "$x$"),
    ],
)
def test_a_meaning_is_set_as_text_or_left_out(scene, meaning, written):
    chart = nullcline_chart(scene(COMPETITION))
    label = phrase("{meaning}, {variable}", meaning=meaning, variable=Formula("x"))
    chart = replace(chart, across=replace(chart.across, label=label))
    with mpl.rc_context({"text.parse_math": False}):
        assert on_axes(chart).get_xlabel() == written
    assert render(chart, "svg")


@given(st.text("\\${}^_% a", max_size=6), st.booleans())
@settings(max_examples=40, deadline=None, derandomize=True)
def test_no_text_is_read_as_mathematics(text, with_formula):
    # Read as mathematics, the unknown command would be an error.
    label = (text + r"\nosuch " + text, *[Formula("x")] * with_formula)
    assert extent(label, 10)[0] > extent((r"\nosuch",), 10)[0] - 1


def test_a_label_may_use_a_placeholder_twice():
    x = Formula("x")
    found = phrase("{variable}: {meaning} ({variable})", meaning="{variable}", variable=x)
    assert found == (x, ": ", "{variable}", " (", x, ")")


@pytest.mark.parametrize(
    ("model", "labels"),
    [
        (COMPETITION, {"(0, 0)", "(3, 0)", "(0, 2)", "(1, 1)"}),
        ("lotka-volterra", {"(0, 0)", r"$(c/\gamma,\,a/\alpha)$"}),
        ("x'' + x'/2 + sin x = 0", {"(0, 0)", *(rf"$({n}\pi,\,0)$" for n in ("", "2", "{-}", "{-}2"))}),
    ],
)
def test_each_point_is_labelled_inside_the_axes_and_no_lettering_overlaps(scene, model, labels):
    ax = on_axes(Portrait(scene(model)).chart())
    assert {text.get_text() for text in ax.texts} == labels
    inside = [text.get_window_extent() for text in ax.texts]
    outside = [text.get_window_extent() for text in (ax.xaxis.label, ax.yaxis.label, *ax.get_legend().get_texts())]
    assert all(ax.bbox.contains(*box.min) and ax.bbox.contains(*box.max) for box in inside)
    assert not any(box.overlaps(ax.bbox) for box in outside)
    assert all(box.count_overlaps(inside + outside) == 1 for box in inside + outside)


def test_a_file_clips_no_lettering(scene):
    chart = Portrait(scene(COMPETITION)).chart()
    upward = replace(chart.panels[0].upward, ticks=((1, Formula("abcdefghijk")),))
    chart = replace(chart, panels=[replace(chart.panels[0], upward=upward)], title=("a long title " * 9,))
    pixels = np.array(Image.open(io.BytesIO(render(chart, "png"))).convert("L"))
    assert pixels[[0, -1]].min() == pixels[:, [0, -1]].min() == 255


@pytest.mark.parametrize("format", ["svg", "pdf", "png"])
def test_the_same_bytes_whatever_the_users_settings_which_are_kept(illustrated, words, format):
    first = gallery(illustrated("lotka-volterra"), words).pictures["portrait"].render(format)
    # Neither a figure that is used again nor a fresh one may change anything.
    assert gallery(illustrated("lotka-volterra"), words).pictures["portrait"].render(format) == first
    _layer.cache_clear()
    _reused_figure.cache_clear()
    theirs = {"text.usetex": True, "text.color": "red", "svg.fonttype": "none", "savefig.bbox": "tight"}
    with mpl.rc_context(theirs):
        assert gallery(illustrated("lotka-volterra"), words).pictures["portrait"].render(format) == first
        assert {key: mpl.rcParams[key] for key in theirs} == theirs
    assert not re.search(rb"<text|<image|/Type3|Date", first)
    assert len(first) < (300_000 if format == "png" else 80_000)


def test_every_line_stands_out_from_every_background():
    def luminance(color):
        channels = [c / 12.92 if c < 0.04045 else ((c + 0.055) / 1.055) ** 2.4 for c in mpl.colors.to_rgb(color)]
        return 0.2126 * channels[0] + 0.7152 * channels[1] + 0.0722 * channels[2] + 0.05

    pens = [style.ORBIT, style.SEPARATRIX, style.START_ORBIT, style.ELLIPSE, *style.CYCLES.values()]
    assert all(luminance(basin.color) / luminance(pen.color) >= 3 for basin in style.BASINS for pen in pens)
    assert all(1.05 / luminance(pen.color) >= 3 for pen in (style.DIRECTION, style.CRITICAL_CURVE, *style.VARIABLES))
