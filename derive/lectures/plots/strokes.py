"""Pieces that several of the lecture's figures are made of."""

from collections.abc import Sequence

import numpy as np

from derive.figures import style
from derive.figures.chart import Arrows, Layer, Points
from derive.figures.charts.phase_plane import PhasePlane
from derive.figures.geometry.view import View, beads
from derive.steps.numerical.integrator import Floats

THIN = style.Pen(style.BLACK, 0.6, (2, 2))


def center(plane: PhasePlane) -> Floats:
    return next(site.place for site in plane.field.sites if site.point.is_true_center)


def arrowed(
    pen: style.Pen, lines: Sequence[Points], view: View, shares: Sequence[float] = (0.5,), size: float = 0.9
) -> tuple[Layer, Arrows]:
    """The lines, with an arrowhead at each share of the length that each has in the view."""
    pairs = [np.empty((0, 2), complex)]
    for line in lines:
        spots = beads([view.places(*line.T)], 0.5)
        indices = [min(int(share * len(spots)), len(spots) - 1) for share in shares if len(spots) > 16]
        pairs += [spots[None, index - 1 : index + 1] for index in indices]
    before, at = view.in_plane(np.concatenate(pairs).T)
    return Layer(pen, lines), Arrows(style.Pen(pen.color, 0), at, at - before, size)
