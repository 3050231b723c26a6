"""The nullclines over the direction field."""

import numpy as np

from derive.figures import style
from derive.figures.chart import Chart
from derive.figures.charts.phase_plane import PhasePlane
from derive.figures.geometry.view import distances

_SPACING, _HALF_ARROW = 16.0, 5.0


def nullcline_chart(plane: PhasePlane) -> Chart:
    field, view, marks = plane.field, plane.view, plane.marks(plane.sites)
    places = view.lattice(_SPACING)
    reach = _HALF_ARROW * field.headings(places, view)
    tails, tips = view.points(places - reach), view.points(places + reach)
    kept = field.defined(*tails) & field.defined(*tips) & ~field.parted(tails, tips) & (distances(places, marks) > 7)
    return plane.chart(
        [
            plane.zero_axes(),
            plane.arrows(style.DIRECTION, places[kept & np.isfinite(reach)]),
            plane.critical_curves,
            *plane.nullclines(style.VARIABLES),
            plane.layer(style.POINT, [marks] if plane.sites else [], plane.says("critical_point")),
        ]
    )
