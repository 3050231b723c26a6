"""The nullclines over the direction field."""

import numpy as np

from derive.figures import style
from derive.figures.chart import Chart, Layer
from derive.figures.geometry.scene import Scene
from derive.figures.geometry.view import Places, distances

_SPACING = 16.0
_ARROW = np.array([-5, 5, 2.2 + 1.3j, 5, 2.2 - 1.3j])  # pointing right, in one stroke


def nullcline_chart(scene: Scene) -> Chart:
    marks = scene.marks(scene.sites)
    return scene.chart(
        [
            scene.zero_axes(),
            Layer(style.DIRECTION, _directions(scene, marks)),
            scene.critical_curves(),
            *scene.nullclines(style.VARIABLES),
            Layer(style.POINT, [marks] if scene.sites else [], scene.says("critical_point")),
        ]
    )


def _directions(scene: Scene, marks: Places) -> list[Places]:
    field, view = scene.field, scene.view
    places = view.lattice(_SPACING)
    arrows = places[:, None] + field.headings(places, view)[:, None] * _ARROW
    tails, tips = view.points(arrows[:, 0]), view.points(arrows[:, 1])
    kept = field.defined(*tails) & field.defined(*tips) & ~field.parted(tails, tips) & (distances(places, marks) > 7)
    return list(arrows[kept & np.isfinite(arrows[:, 0])])
