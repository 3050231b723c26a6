"""Pieces that several of the lecture's figures are made of."""

from collections.abc import Sequence

import numpy as np

from derive.figures import style
from derive.figures.chart import Layer
from derive.figures.geometry.arrowheads import HEAD
from derive.figures.geometry.scene import Scene
from derive.figures.geometry.view import Places, beads
from derive.steps.numerical.integrator import Floats

THIN = style.Pen(style.BLACK, 0.6, (2, 2))


def center(scene: Scene) -> Floats:
    return next(site.place for site in scene.field.sites if site.point.is_true_center)


def circle(middle: complex, radius: float) -> Places:
    return np.asarray(middle + radius * np.exp(2j * np.pi * np.linspace(0, 1, 97)), complex)


def segment(start: complex, end: complex) -> Places:
    return np.array([start, end], complex)


def arrowed(
    pen: style.Pen, lines: Sequence[Places], shares: Sequence[float] = (0.5,), size: float = 0.9
) -> list[Layer]:
    """The lines, with an arrowhead at each share of the length of each."""
    heads = []
    for line in lines:
        spots = beads([line], 0.5)
        for index in (min(int(share * len(spots)), len(spots) - 1) for share in shares if len(spots) > 16):
            heading = spots[index] - spots[index - 1]
            heads.append(spots[index] + size * heading / abs(heading) * HEAD)
    return [Layer(pen, lines), Layer(style.Pen(pen.color, 0), heads)]
