"""Where to put the arrowheads on the orbits."""

from collections.abc import Sequence

import numpy as np

from derive.figures.geometry.scene import Scene
from derive.figures.geometry.view import Places, beads, distances, length


def arrowheads(scene: Scene, lines: Sequence[Places], sizes: Sequence[float], marks: Places) -> list[Places]:
    """For each line, heads where it is straight and runs clear of the other lines, the marks and the other heads."""
    strings = [beads([line], 3) for line in lines]
    placed = np.empty(0, complex)
    found = []
    for index, (line, own, size) in enumerate(zip(lines, strings, sizes, strict=True)):
        others = np.concatenate([own[:0], *strings[:index], *strings[index + 1 :]])
        spots, chords = own[2:-2:2], (own[4:] - own[:-4])[::2]
        headings = scene.field.headings(spots, scene.view)
        usable = (np.abs((headings / chords).real) * 12 > 0.9) & (np.abs(chords) > 9) & (distances(spots, marks) > 9)
        # A head on a line that lies under a heavier one would only blot that.
        heavier = [string for string, other in zip(strings, sizes, strict=True) if other > size]
        usable &= distances(spots, np.concatenate([own[:0], *heavier])) > 2.5
        middling = 1 - np.abs(np.linspace(-1, 1, len(spots)))
        score = np.where(usable, np.minimum(distances(spots, others), 11) + 4 * middling, -np.inf)
        heads = []
        for _ in range(min(1 + int(length(line) / 260), 3) if usable.any() else 0):
            best = np.argmax(score + np.minimum(distances(spots, placed), 30) / 3)
            if not np.isfinite(score[best]) or distances(spots[best : best + 1], placed)[0] < 7:
                break
            heads.append(spots[best])
            placed = np.append(placed, spots[best])
            score[np.abs(spots - spots[best]) < 60] = -np.inf
        found.append(np.array(heads, complex))
    return found
