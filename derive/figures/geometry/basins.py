"""Which attractor each place in the view tends to, found by following a whole grid of orbits at once."""

from collections.abc import Sequence

import numpy as np
from contourpy import FillType, contour_generator
from numpy.typing import NDArray

from derive.figures.geometry.scene import Scene
from derive.figures.geometry.view import Places, Reals, beads, distances, squares
from derive.figures.style import HEIGHT, WIDTH
from derive.steps.numerical.integrator import runge_kutta_step

_COARSE, _FINER = 6.0, 4
_ROUNDS = 750
_TOLERANCE = 1e-4


def basins(scene: Scene, attractors: Sequence[Places], repellers: Sequence[Places]) -> list[list[Places]]:
    """The outlines of each one's basin. An attractor is a place or a closed line. What does not settle is in none."""
    low, high = scene.view.corners
    # A hair inside the edges, since an axis may be an orbit with a fate of its own.
    xs, ys = (
        np.linspace(a + 0.05, b, _FINER * max(round((b - a) / _COARSE), 1) + 1)
        for a, b in ((low.real, high.real), (low.imag, high.imag))
    )
    grid = xs + 1j * ys[:, None]
    traps = _traps(scene, attractors, repellers)
    coarse = _fates(scene, grid[::_FINER, ::_FINER], traps)
    # Only the cells whose corners disagree are looked at closely.
    corners = np.array([coarse[:-1, :-1], coarse[1:, :-1], coarse[:-1, 1:], coarse[1:, 1:]])
    cells = np.where(np.ptp(corners, axis=0) == 0, corners[0], -2)
    fates = np.pad(cells.repeat(_FINER, 0).repeat(_FINER, 1), (0, 1), "edge")
    fates[fates == -2] = _fates(scene, grid[fates == -2], traps)
    return [_outlines(xs, ys, fates == index) for index in range(len(attractors))]


def _traps(scene: Scene, attractors: Sequence[Places], repellers: Sequence[Places]) -> NDArray[np.int_]:
    """For each square point of the page, the attractor that is so near that an orbit there has arrived, or −1."""
    traps = np.full((int(WIDTH) + 3, int(HEIGHT) + 3), -1)
    landmarks = np.append(scene.marks(scene.field.sites), beads([*repellers], 2))
    for index, attractor in enumerate(attractors):
        spots = beads([attractor], 0.5)
        gaps = distances(landmarks, spots[::4])
        radius = np.clip(gaps[gaps > 1e-6].min(initial=np.inf) / 8, 0.5, 4 if len(attractor) == 1 else 1)
        across = np.linspace(-radius, radius, 9)
        traps[squares((spots[:, None] + (across + 1j * across[:, None]).ravel()).ravel(), traps.shape)] = index
    traps[[0, -1]] = traps[:, [0, -1]] = -1
    return traps


def _fates(scene: Scene, places: Places, traps: NDArray[np.int_]) -> NDArray[np.int_]:
    """Each orbit has a step size of its own."""
    field, view = scene.field, scene.view
    scale = np.array(view.scale)[:, None]
    unseen = [s for s in field.sites if s.point.attracts() and not view.shows(s.place)]
    elsewhere = scene.marks(unseen)

    def rates(points: Reals) -> Reals:
        return np.array(field.rates(*points))

    fates, active = np.full(places.size, -1), np.arange(places.size)
    here = np.array(view.points(places.ravel()))
    slope = rates(here)
    step = 1 / np.abs(slope * scale).max(axis=0)
    for count in range(_ROUNDS):
        there, last, errors = runge_kutta_step(rates, here, slope, step)
        # Relative to the distance from an invariant axis, which an orbit must not be stepped across.
        size = np.where(
            np.array(field.logarithmic)[:, None], np.minimum(np.abs(here) + 1e-200, 100 / scale), 50 / scale
        )
        error = (np.abs(errors) / size).max(axis=0) / _TOLERANCE
        good = error <= 1
        lost = good & field.parted((here[0], here[1]), (there[0], there[1]))
        here, slope = np.where(good, there, here), np.where(good, last, slope)
        step = step * np.fmin(np.fmax(0.85 * error**-0.2, 0.2), 3)
        now = view.places(*here)
        lost |= ~(np.abs(now) < 50 * WIDTH) | ~(step * np.abs(slope * scale).max(axis=0) > 1e-12)
        if view.quadrant:
            lost |= (here * scale).min(axis=0) < -0.5
        if count % 8 == 0:
            lost |= distances(now, elsewhere) < 4
        found = np.where(lost, -1, traps[squares(now, traps.shape)])
        fates[active] = found
        going = (found < 0) & ~lost
        active, here, slope, step = active[going], here[:, going], slope[:, going], step[going]
        if not active.size:
            break
    return fates.reshape(places.shape)


def _outlines(xs: Reals, ys: Reals, inside: NDArray[np.bool_]) -> list[Places]:
    """Slightly blurred first, to round off the grid's steps. Holes wind the other way."""
    z = np.pad(inside.astype(float), 1, "edge")
    z = (z[:-2] + 2 * z[1:-1] + z[2:]) / 4
    z = (z[:, :-2] + 2 * z[:, 1:-1] + z[:, 2:]) / 4
    points, offsets = contour_generator(xs, ys, z, fill_type=FillType.OuterOffset).filled(0.49, 2)[:2]
    outlines = []
    for vertices, starts in zip(points, offsets, strict=True):
        for ring in np.split(np.asarray(vertices) @ np.array([1, 1j]), np.asarray(starts)[1:-1]):
            bends = np.abs((np.diff(ring)[1:] * np.diff(ring)[:-1].conj()).imag) > 1e-9
            outlines.append(ring[np.concatenate([[True], bends, [True]])])
    return outlines
