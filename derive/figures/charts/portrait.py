"""The phase portrait. What a caption needs to know is settled at once; the rest waits until it is drawn."""

from dataclasses import replace

import numpy as np

from derive.figures import style
from derive.figures.chart import Chart, Layer
from derive.figures.geometry.arrowheads import arrowheads
from derive.figures.geometry.basins import basins
from derive.figures.geometry.scene import Scene
from derive.figures.geometry.separatrices import separatrices
from derive.figures.geometry.spacing import rings, spread, telling_starts
from derive.figures.geometry.tracing import Track
from derive.figures.geometry.view import Places, distances, length
from derive.steps.numerical.orbits import Orbit
from derive.steps.plane.points import Point


def kind(point: Point) -> str:
    """What is known of the nonlinear system, which at a linear center may be less than the eigenvalues suggest."""
    if point.linear.endswith(("saddle", "node", "spiral")):
        return point.linear.replace(" ", "_")
    if point.is_true_center:
        return "center"
    return {"asymptotically stable": "attracting", "unstable": "unstable"}.get(point.stability, "undecided")


def _is_circled(point: Point) -> bool:
    """Whether orbits close, or nearly close, around it."""
    return kind(point) == "center" or (kind(point) == "undecided" and point.linear == "center")


class Portrait:
    def __init__(self, scene: Scene) -> None:
        self.scene, tracer, analysis = scene, scene.tracer, scene.analysis
        self.separatrices = list(separatrices(tracer))
        # An unstable cycle is followed backward, where it attracts.
        loops = [(c.stable, tracer.loop(c.loop.through, c.loop.period, not c.stable)) for c in scene.field.cycles]
        self.cycles = [(stable, track) for stable, track in loops if track.end == "closed" and tracer.lines(track)]
        self.sinks = [site for site in scene.sites if site.point.attracts()]
        attractors = len(self.sinks) + sum(stable for stable, _ in self.cycles)
        self.has_basins = 1 < attractors <= len(style.BASINS)
        self.ellipse = self._ellipse()
        # Between several points of a quadrant the nullclines explain the flow. Elsewhere they mostly add lines.
        curves = sum(len(f.curves) for f in analysis.nullclines.families) if analysis.nullclines else 0
        busy = self.has_basins or self.ellipse or self.cycles or analysis.curves
        self.has_nullclines = scene.view.quadrant and 0 < curves <= 4 and len(scene.sites) > 2 and not busy

    def _ellipse(self) -> list[Places]:
        """Through a point of the innermost orbit, for comparison. A linear system's orbits are ellipses already."""
        scene = self.scene
        centers = [site for site in scene.sites if site.point.linear == "center" and not scene.system.is_linear]
        for site in sorted(centers, key=lambda site: abs(complex(*site.place)))[:1]:
            middle = scene.view.place(site.place)
            (a, b), (c, d) = scene.field.jacobian(site.place, scene.view)
            angles = np.linspace(0, 2 * np.pi, 129)
            shape = 1j * np.cos(angles) + complex(b, d) / np.sqrt(a * d - b * c) * np.sin(angles)
            others = np.array([z for z in scene.marks(scene.sites) if z != middle], complex)
            room = min(distances(np.array([middle]), others)[0] * 0.8, 80)
            first = abs(scene.view.place(rings(scene, site)[0]) - middle)
            for height in first * 0.75 ** np.arange(5):
                line = middle + height * shape
                if height * np.abs(shape).max() < room and scene.view.depth(line).min() > 3 and length(line) > 30:
                    return [line]
        return []

    def chart(self) -> Chart:
        scene, tracer = self.scene, self.scene.tracer
        started = [self._followed(orbit) for orbit in scene.analysis.orbits if not orbit.at_rest]
        groups = [
            (style.SEPARATRIX, "separatrix", self.separatrices),
            (style.CYCLES[True], "stable_cycle", [track for stable, track in self.cycles if stable]),
            (style.CYCLES[False], "unstable_cycle", [track for stable, track in self.cycles if not stable]),
            (style.START_ORBIT, "start_orbit", started),
        ]
        special = [
            Layer(pen, [line for track in tracks for line in tracer.lines(track)], scene.says(key))
            for pen, key, tracks in groups
        ]
        separatrix, stable_cycle, unstable_cycle, start_orbit = special
        curves = scene.critical_curves()
        starts = [start for site in scene.sites if _is_circled(site.point) for start in rings(scene, site)]
        drawn = [track for *_, tracks in groups for track in tracks]
        ordinary = Layer(style.ORBIT, spread(scene, drawn, [*telling_starts(scene), *starts]))
        marks = self._marks()
        return scene.chart(
            [
                *(self._basins() if self.has_basins else ()),
                scene.zero_axes(),
                curves,
                *(scene.nullclines(style.GUIDES) if self.has_nullclines else ()),
                ordinary,
                Layer(style.ELLIPSE, self.ellipse, scene.says("ellipse")),
                # A cycle lies on top of the orbits that settle on it.
                separatrix,
                start_orbit,
                stable_cycle,
                unstable_cycle,
                *self._arrowheads([*special, ordinary], marks),
                *marks,
            ]
        )

    def _followed(self, orbit: Orbit) -> Track:
        tracer, ending = self.scene.tracer, orbit.ending
        if ending and ending.fate == "closed" and ending.loop:
            return tracer.loop(orbit.start.floats, ending.loop.period)
        if ending and not self.scene.view.shows(orbit.start.floats):
            return tracer.course(orbit.start.floats, ending.time, turns=6)
        return tracer.orbit(orbit.start.floats, saddles=[ending.site] if ending and ending.site else [])

    def _marks(self) -> list[Layer]:
        scene = self.scene
        given = [orbit.start.floats for orbit in scene.analysis.orbits]
        starts = [scene.view.place(start) for start in given if scene.view.shows(start)]
        layers = [Layer(style.START, [np.array(starts)], scene.says("start"))] if starts else []
        for name, marker in style.KINDS.items():
            if sites := [site for site in scene.sites if kind(site.point) == name]:
                layers.append(Layer(marker, [scene.marks(sites)], scene.says(name)))
        return layers

    def _arrowheads(self, layers: list[Layer], marks: list[Layer]) -> list[Layer]:
        pens = [layer.style for layer in layers for _ in layer.lines if isinstance(layer.style, style.Pen)]
        lines = [line for layer in layers for line in layer.lines]
        places = np.concatenate([np.empty(0, complex), *(layer.lines[0] for layer in marks)])
        heads = arrowheads(self.scene, lines, [0.7 + 0.4 * pen.width for pen in pens], places)
        return [
            Layer(replace(pen, width=0), [h for p, some in zip(pens, heads, strict=True) if p == pen for h in some])
            for pen in dict.fromkeys(reversed(pens))
        ]

    def _basins(self) -> list[Layer]:
        scene = self.scene
        sinks = sorted(self.sinks, key=lambda site: site.place)
        stable, unstable = (
            [scene.view.places(track.x, track.y) for is_stable, track in self.cycles if is_stable == wanted]
            for wanted in (True, False)
        )
        labels = [scene.says("point_basin", point=scene.coordinates(site)) for site in sinks]
        labels += [scene.says("cycle_basin")] * len(stable)
        regions = basins(scene, [*(scene.marks([site]) for site in sinks), *stable], unstable)
        return [Layer(*parts) for parts in zip(style.BASINS, regions, labels, strict=False)]
