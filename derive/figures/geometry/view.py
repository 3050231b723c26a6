"""From a system's coordinates to the page. A place on the page is a complex number, in printer's points."""

from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from derive.algebra.search import Window
from derive.figures.chart import Points, points
from derive.figures.style import HEIGHT, WIDTH
from derive.steps.numerical.integrator import Floats

Reals = NDArray[np.float64]
Places = NDArray[np.complex128]
Mask = NDArray[np.bool_]
_HAIR = 1e-4  # so that a curve along an edge counts as inside


@dataclass(frozen=True)
class View:
    window: Window
    quadrant: bool = False  # nothing is drawn at negative coordinates

    @cached_property
    def scale(self) -> Floats:
        left, right, bottom, top = self.window
        return WIDTH / (right - left), HEIGHT / (top - bottom)

    @cached_property
    def corners(self) -> tuple[complex, complex]:
        """Of the part that is drawn in."""
        origin = self.place((0, 0)) if self.quadrant else 0j
        return complex(max(origin.real, 0), max(origin.imag, 0)), complex(WIDTH, HEIGHT)

    def place(self, point: Floats) -> complex:
        return complex((point[0] - self.window[0]) * self.scale[0], (point[1] - self.window[2]) * self.scale[1])

    def places(self, x: Reals, y: Reals) -> Places:
        return np.asarray((x - self.window[0]) * self.scale[0] + 1j * (y - self.window[2]) * self.scale[1], complex)

    def point(self, place: complex) -> Floats:
        return self.window[0] + float(place.real) / self.scale[0], self.window[2] + float(place.imag) / self.scale[1]

    def points(self, places: Places) -> tuple[Reals, Reals]:
        return self.window[0] + places.real / self.scale[0], self.window[2] + places.imag / self.scale[1]

    def in_plane(self, lines: Iterable[Places]) -> list[Points]:
        """Back in the system's coordinates, as a chart holds them."""
        return [points(*self.points(line)) for line in lines]

    def depth(self, places: Places) -> Reals:
        """The distance to the nearest edge; negative outside."""
        nearest: Reals = self._depths(places).min(axis=0)
        return nearest

    def _depths(self, places: Places) -> Reals:
        low, high = places - self.corners[0], self.corners[1] - places
        return np.array([low.real, low.imag, high.real, high.imag])

    def shows(self, point: Floats) -> bool:
        return bool(self.depth(np.array([self.place(point)]))[0] >= -_HAIR)

    def lattice(self, spacing: float) -> Places:
        """The middles of the cells of a grid over the part that is drawn in."""
        low, high = self.corners
        sides = [(low.real, high.real), (low.imag, high.imag)]
        x, y = (np.linspace(a, b, 2 * max(round((b - a) / spacing), 0) + 1)[1::2] for a, b in sides)
        return (x + 1j * y[:, None]).ravel()

    def clipped(self, line: Places) -> list[Places]:
        """The visible pieces of a line whose segments are short, each ending on the edge that it crosses."""
        depths = self._depths(line) + _HAIR
        inside = depths.min(axis=0) >= 0
        cuts = np.flatnonzero(inside[:-1] != inside[1:])
        inner, outer = cuts + inside[cuts + 1], cuts + inside[cuts]
        near, far = depths[:, inner], depths[:, outer]
        shares = np.divide(near, near - far, out=np.ones_like(near), where=far < 0).min(axis=0)
        crossings = line[inner] + shares * (line[outer] - line[inner])
        return runs(np.insert(line, cuts + 1, crossings), np.insert(inside, cuts + 1, True))


def runs(line: Places, kept: Mask) -> list[Places]:
    """The unbroken stretches of kept vertices."""
    edges = np.flatnonzero(np.diff(kept, prepend=False, append=False))
    return [line[first:last] for first, last in edges.reshape(-1, 2) if last - first > 1]


def squares(places: Places, shape: tuple[int, ...]) -> tuple[NDArray[np.int_], ...]:
    """Indices into a raster of the page, whose border stands for all that lies beyond it."""
    parts = np.nan_to_num([places.real, places.imag])
    return tuple((z + 1).clip(0, size - 1).astype(int) for z, size in zip(parts, shape, strict=True))


def length(line: Places) -> float:
    return float(np.abs(np.diff(line)).sum())


def beads(lines: list[Places], spacing: float) -> Places:
    """Evenly spaced places along the lines."""
    found = [np.empty(0, complex)]
    for line in lines:
        along = np.concatenate([[0], np.abs(np.diff(line)).cumsum()])
        found.append(np.interp(np.linspace(0, along[-1], int(along[-1] / spacing) + 2), along, line))
    return np.concatenate(found)


def distances(places: Places, others: Places) -> Reals:
    """From each place to the nearest of the others."""
    # |a − b|² = |a|² + |b|² − 2a·b, whose last two terms are one product of matrices.
    near = np.array([places.real, places.imag, np.ones(len(places))])
    far = np.column_stack([-2 * others.real, -2 * others.imag, np.abs(others) ** 2])
    nearest: Reals = np.sqrt(np.maximum((far @ near).min(axis=0, initial=np.inf) + np.abs(places) ** 2, 0))
    return nearest.round(5)
