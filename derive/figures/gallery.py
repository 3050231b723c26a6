"""The figures of one solution, with the facts that their captions need."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import partial

import numpy as np

from derive.algebra.budget import OutOfTime, within
from derive.algebra.search import Window
from derive.figures.charts.blank_axes import blank_chart
from derive.figures.charts.nullclines import nullcline_chart
from derive.figures.charts.phase_plane import PhasePlane
from derive.figures.charts.portrait import Portrait
from derive.figures.charts.series import PERIODS, Course, choose_series
from derive.figures.picture import Picture, picture_of
from derive.steps.analysis import SECONDS
from derive.steps.numerical.integrator import Floats
from derive.steps.sample_values import Illustration

_AXES_WIDTH = 6.2  # inches: a pencil needs more room than a plotter


@dataclass(frozen=True)
class Gallery:
    """Each fact is of what is drawn, which within a given window may be less than what was found."""

    pictures: Mapping[str, Picture]  # those of "nullclines", "portrait" and "series" that show something
    window: Window = (0, 0, 0, 0)
    ellipse: bool = False
    separatrices: bool = False
    basins: bool = False
    cycles: int = 0
    series_start: Floats | None = None
    series_course: Course | None = None
    series_periods: int | None = None
    series_averages: bool = False
    symbolic_ticks: bool = False


def gallery(illustration: Illustration, words: Mapping[str, str]) -> Gallery:
    """It is empty if the rates are too unwieldy even to be prepared for numerical work."""
    try:
        return within(SECONDS, partial(_planned, illustration, words))
    except OutOfTime:
        return Gallery({})


@np.errstate(all="ignore")
def blank_axes(illustration: Illustration, words: Mapping[str, str]) -> dict[str, Picture]:
    """The picture "axes", if there is time to find a scale for it. With letters left, the axes carry no numbers."""
    try:
        chart = within(SECONDS, lambda: blank_chart(PhasePlane(illustration, words, for_students=True)))
    except OutOfTime:
        return {}
    return {"axes": picture_of(lambda: chart, _AXES_WIDTH)}


# Throughout the figures, NaN and infinity mark the places that are left blank.
@np.errstate(all="ignore")
def _planned(illustration: Illustration, words: Mapping[str, str]) -> Gallery:
    scene = PhasePlane(illustration, words)
    portrait, series = Portrait(scene), choose_series(scene)
    pictures = {"nullclines": picture_of(partial(nullcline_chart, scene))} if any(scene.families) else {}
    pictures["portrait"] = picture_of(portrait.chart)
    if series:
        pictures["series"] = picture_of(series.chart)
    return Gallery(
        pictures=pictures,
        window=scene.view.window,
        ellipse=bool(portrait.ellipse),
        separatrices=bool(portrait.separatrices),
        basins=portrait.has_basins,
        cycles=len(portrait.cycles),
        series_start=series.start if series else None,
        series_course=series.course if series else None,
        series_periods=PERIODS if series and series.is_closed else None,
        series_averages=bool(series and series.averages),
        symbolic_ticks=scene.lettered is not None,
    )
