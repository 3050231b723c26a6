"""Which further orbits to draw, so that they spread over the picture, and where to put their arrowheads."""

from collections.abc import Sequence

import numpy as np

from derive.figures.scene import Scene
from derive.figures.tracing import Track
from derive.figures.view import Places, beads, distances, length
from derive.steps.flow import Vector
from derive.steps.long_run import Site

_ROOM = 20.0  # an orbit is started wherever the nearest one is farther than this
_TRIES = 40
_HEAD = np.array([3.2, -3 + 2.1j, -1.7, -3 - 2.1j, 3.2])  # pointing right


def rings(scene: Scene, center: Site) -> list[Vector]:
    """Evenly spaced starts above a center, short of the frame and of the next critical point."""
    view, middle = scene.view, scene.view.place(center.place)
    others = [abs(z - middle) for z in scene.marks(scene.sites) if z != middle]
    reach = view.height - middle.imag - 4
    count = max(round(reach / 26), 2)
    nearest = min([reach / count, *(0.45 * gap for gap in others)])
    return [view.point(middle + 1j * height) for height in np.arange(nearest, reach + 1, reach / count)]


def spread(scene: Scene, drawn: Sequence[Track], ink: list[Places], starts: Sequence[Vector]) -> list[list[Places]]:
    """The visible pieces of each new orbit: first from `starts`, then always from the middle of the widest gap."""
    tracer, view = scene.tracer, scene.view
    peaks = [peak for track in drawn for peak in track.peaks]
    taken = np.append(beads(ink, 4), scene.marks(scene.sites))
    seeds = view.lattice(6)
    seeds = seeds[np.isfinite(scene.field.headings(seeds, view))]
    # The frame counts for a little, or every corner would get a scrap of an orbit.
    room = np.minimum(distances(seeds, taken), 8 + 1.5 * view.depth(seeds))
    waiting = [start for start in starts if distances(np.array([view.place(start)]), taken)[0] > 8]
    orbits = []
    for _ in range(_TRIES):
        if not waiting and room.max(initial=0) < _ROOM:
            break
        start = waiting.pop(0) if waiting else view.point(seeds[room.argmax()])
        tracks = [tracer.orbit(start, taken=peaks)]
        if tracks[0].end != "closed":
            tracks.append(tracer.orbit(start, backward=True, taken=[*peaks, *tracks[0].peaks]))
        before = [view.places(track.x, track.y)[:0:-1] for track in tracks[1:]]
        lines = view.clipped(np.concatenate([*before, view.places(tracks[0].x, tracks[0].y)]))
        new = beads(lines, 4)
        room[np.abs(seeds - view.place(start)) < _ROOM / 2] = 0
        if len(new) > 4 and np.mean(distances(new, taken) > 4) > 0.3:
            orbits.append(lines)
            peaks += [peak for track in tracks for peak in track.peaks]
            taken, room = np.append(taken, new), np.minimum(room, distances(seeds, new))
    return orbits


def arrowheads(scene: Scene, lines: Sequence[Places], sizes: Sequence[float], marks: Places) -> list[list[Places]]:
    """For each line, heads where it is straight and runs clear of the other lines, the marks and the other heads."""
    strings = [beads([line], 3) for line in lines]
    placed = np.empty(0, complex)
    found = []
    for index, (line, own, size) in enumerate(zip(lines, strings, sizes, strict=True)):
        others = np.concatenate([own[:0], *strings[:index], *strings[index + 1 :]])
        spots, chords = own[2:-2:2], (own[4:] - own[:-4])[::2]
        headings = scene.field.headings(spots, scene.view)
        usable = (np.abs((headings / chords).real) * 12 > 0.9) & (np.abs(chords) > 9) & (distances(spots, marks) > 9)
        middling = 1 - np.abs(np.linspace(-1, 1, len(spots)))
        score = np.where(usable, np.minimum(distances(spots, others), 11) + 4 * middling, -np.inf)
        heads = []
        for _ in range(min(1 + int(length(line) / 260), 3) if usable.any() else 0):
            best = np.argmax(score + np.minimum(distances(spots, placed), 30) / 3)
            if not np.isfinite(score[best]) or distances(spots[best : best + 1], placed)[0] < 7:
                break
            heads.append(spots[best] + size * headings[best] * _HEAD)
            placed = np.append(placed, spots[best])
            score[np.abs(spots - spots[best]) < 60] = -np.inf
        found.append(heads)
    return found
