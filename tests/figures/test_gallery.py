"""The facts given to captions, the lettering, and the files."""

import re
import subprocess
import sys
from dataclasses import replace

import matplotlib as mpl
import numpy as np
import pytest
from matplotlib.transforms import Bbox

from derive.figures import style
from derive.figures.chart import Formula, phrase
from derive.figures.charts import ticks
from derive.figures.charts.nullclines import nullcline_chart
from derive.figures.charts.portrait import Portrait, kind
from derive.figures.drawing import Label
from derive.figures.gallery import gallery
from derive.figures.inking import render
from derive.figures.layout import laid_out
from derive.figures.lettering import outline

pytestmark = pytest.mark.filterwarnings("error")
COMPETITION = "x' = x(3 - x - 2y); y' = y(2 - x - y)"


@pytest.mark.parametrize(
    ("model", "facts"),
    [
        ("lotka-volterra", {"ellipse", "separatrices", "series_periods", "series_averages", "symbolic_ticks"}),
        (COMPETITION, {"separatrices", "basins"}),
        ("x'' - mu(1 - x^2)x' + x = 0", {"cycles"}),
        ("x' = y; y' = -4x", {"series_periods"}),
    ],
)
def test_facts(illustrated, words, model, facts):
    found = vars(gallery(illustrated(model), words))
    always = {"pictures", "window", "series_start", "series_course"}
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


@pytest.mark.parametrize(
    ("high", "labels"),
    [
        (0.35, ["0", "0.1", "0.2", "0.3"]),
        (2.5e-9, ["0", r"1{\times}10^{{-}9}", r"2{\times}10^{{-}9}"]),
        (2.5e7, ["0", r"1{\times}10^{7}", r"2{\times}10^{7}"]),
    ],
)
def test_numbers_on_an_axis(high, labels):
    assert [label.latex for _, label in ticks.numeric(0, high, 180, upward=False)] == labels


@pytest.mark.parametrize(
    ("meaning", "kept"), [(r"cost in $ \frac{ or $", True), ("хищники", True), ("猎物", False), ("long " * 40, False)]
)
def test_a_meaning_is_set_as_text_or_left_out(scene, meaning, kept):
    chart = nullcline_chart(scene(COMPETITION))
    label = phrase("{meaning}, {variable}", meaning=meaning, variable=Formula("x"))
    chart = replace(chart, across=replace(chart.across, label=label))
    drawing = laid_out(chart)
    words = [mark.words for mark in drawing.marks if isinstance(mark, Label)]
    assert (meaning.strip() in words) is kept
    assert Formula("x") in words
    assert render(drawing, "svg")


def test_a_label_may_use_a_placeholder_twice():
    x = Formula("x")
    found = phrase("{variable}: {meaning} ({variable})", meaning="{variable}", variable=x)
    assert found == (x, ": ", "{variable}", " (", x, ")")


def test_lettering_is_on_the_page_and_clear_of_the_curves_and_of_itself(scene):
    def box_of(places):
        return Bbox.from_extents(places.real.min(), places.imag.min(), places.real.max(), places.imag.max())

    drawing = laid_out(Portrait(scene(COMPETITION, "1/2,1/4", domain="quadrant")).chart())
    labels = [mark for mark in drawing.marks if isinstance(mark, Label)]
    inks = [outline(label.words).vertices[outline(label.words).codes != 79] @ [1, 1j] / 100 for label in labels]
    boxes = [box_of(label.start + label.along * label.size * ink) for label, ink in zip(labels, inks, strict=True)]
    frame = next(mark for mark in drawing.marks if getattr(mark, "style", None) == style.FRAME)
    page = box_of(np.array([0, drawing.size]) - drawing.origin)
    assert len(boxes) > 20
    for box in boxes:
        assert page.contains(*box.min) and page.contains(*box.max)
        assert not box.overlaps(box_of(np.concatenate(frame.lines)))
        assert box.count_overlaps(boxes) == 1


@pytest.mark.parametrize("format", ["svg", "pdf"])
def test_the_same_bytes_whatever_the_users_settings_which_are_kept(illustrated, words, format):
    first = gallery(illustrated("lotka-volterra"), words).pictures["portrait"].render(format)
    theirs = {"text.usetex": True, "text.color": "red", "svg.fonttype": "none", "savefig.bbox": "tight"}
    with mpl.rc_context(theirs):
        assert gallery(illustrated("lotka-volterra"), words).pictures["portrait"].render(format) == first
        assert {key: mpl.rcParams[key] for key in theirs} == theirs
    assert not re.search(rb"<text|<image|/Type3|Date", first)
    assert len(first) < 80_000


def test_the_gallery_does_not_import_matplotlib():
    code = "import sys, derive.figures.gallery; sys.exit('matplotlib' in sys.modules)"
    assert subprocess.run([sys.executable, "-c", code], check=False).returncode == 0


def test_every_line_stands_out_from_every_background():
    def luminance(color):
        channels = [c / 12.92 if c < 0.04045 else ((c + 0.055) / 1.055) ** 2.4 for c in mpl.colors.to_rgb(color)]
        return 0.2126 * channels[0] + 0.7152 * channels[1] + 0.0722 * channels[2] + 0.05

    pens = [style.ORBIT, style.SEPARATRIX, style.START_ORBIT, style.ELLIPSE, *style.CYCLES.values()]
    assert all(luminance(basin.color) / luminance(pen.color) >= 3 for basin in style.BASINS for pen in pens)
    assert all(1.05 / luminance(pen.color) >= 3 for pen in (style.DIRECTION, style.CRITICAL_CURVE, *style.VARIABLES))
