"""Figures by themselves: on a user's axes, and as image files."""

import subprocess
import sys

import matplotlib as mpl
import pytest
from matplotlib import pyplot
from matplotlib.figure import Figure

import derive

pytestmark = pytest.mark.filterwarnings("error")
TEXTBOOK = {"a": "1", "alpha": "1/2", "c": "3/4", "gamma": "1/4"}


@pytest.fixture(scope="module")
def solution():
    return derive.solve(values=TEXTBOOK)


def test_a_plot_is_in_the_systems_coordinates_and_keeps_to_its_panel(solution):
    figure, before = Figure(), dict(mpl.rcParams.copy())
    left, right = figure.subplots(1, 2)
    assert solution.plot(ax=right) is right
    figure.draw_without_rendering()
    markers = {tuple(xy.round(9)) for line in right.lines if line.get_linestyle() == "None" for xy in line.get_xydata()}
    assert markers == {(0, 0), (3, 2)}
    assert figure.axes == [left, right] and not left.has_data() and not figure.legends
    assert right.bbox.contains(*right.get_legend().get_window_extent().min)
    assert dict(mpl.rcParams.copy()) == before


@pytest.mark.parametrize(
    ("kind", "across"), [("portrait", "prey, $x$"), ("nullclines", "prey, $x$"), ("series", "$t$")]
)
def test_without_axes_there_is_a_new_pyplot_figure(solution, kind, across):
    ax = solution.plot(kind)
    assert ax.figure is pyplot.gcf() and ax.get_xlabel() == across
    pyplot.close(ax.figure)


def test_a_figure_without_a_caption_gives_its_sample_values():
    ax = derive.solve("x' = k - x; y' = -y").plot(ax=Figure().add_subplot())
    assert ax.get_title() == "Drawn for $k = 1$"


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"kind": "phase"}, "no figure 'phase'. The figures are: nullclines, portrait, series"),
        ({"kind": "series"}, "this system has no figure 'series'.*Its figures are: nullclines, portrait"),
        ({"ax": [1]}, "ax must be one matplotlib Axes, not list"),
    ],
)
def test_what_cannot_be_drawn_is_refused_before_a_figure_is_opened(options, message):
    before = pyplot.get_fignums()
    with pytest.raises(derive.InputError, match=message):
        derive.solve("x' = x; y' = -y").plot(**options)
    assert pyplot.get_fignums() == before


def test_images_are_saved_with_the_sheet_or_not_at_all(solution, tmp_path):
    png, svg, html = (tmp_path / name for name in ("a.PNG", "a.svg", "a.html"))
    with pytest.raises(derive.InputError, match=r"\.html, \.png, \.svg"):
        solution.save(png, tmp_path / "a.jpg")
    assert not list(tmp_path.iterdir())
    assert solution.save(png, html, svg) == [png, html, svg]
    assert png.read_bytes().startswith(b"\x89PNG") and "linearized ellipse" in svg.read_text("utf-8")


def test_the_command_draws_the_same_bytes_and_only_files_need_matplotlib(solution, tmp_path):
    values = [f"{name}={value}" for name, value in TEXTBOOK.items()]
    code = f"""if True:
        import sys
        from derive.cli.main import main
        assert main(["--help"]) == main(["solve", *{values}]) == main(["solve", *{values}, "--format", "json"]) == 0
        assert "matplotlib" not in sys.modules
        assert main(["solve", *{values}, "-o", sys.argv[1]]) == 0
        assert "matplotlib.pyplot" not in sys.modules
    """
    subprocess.run([sys.executable, "-c", code, tmp_path / "a.svg"], check=True, stdout=subprocess.DEVNULL)
    solution.save(tmp_path / "b.svg")
    assert (tmp_path / "a.svg").read_bytes() == (tmp_path / "b.svg").read_bytes()
