"""The orbits that run into and out of saddles."""

from collections.abc import Iterator

import numpy as np

from derive.figures.geometry.tracing import Tracer, Track
from derive.figures.geometry.view import length

_OFFSET = 0.02  # in points; the error off the eigenvector is of its square, and shrinks along the way


def separatrices(tracer: Tracer) -> Iterator[Track]:
    """Those of the saddles in or near the view. An orbit from one saddle to another comes once."""
    field, view = tracer.field, tracer.view
    near = [site for site in field.sites if view.depth(np.array([view.place(site.place)]))[0] > -50]
    saddles = [site for site in near if site.point.linear == "saddle"]
    for site in saddles:
        matrix = field.jacobian(site.place, view)
        if not np.isfinite(matrix).all() or np.linalg.det(matrix) >= 0:
            continue
        values, vectors = np.linalg.eig(matrix)
        # Rounding must not push a start off an invariant axis.
        for value, (across, up) in zip(values, np.where(abs(vectors) < 1e-9, 0, vectors).T, strict=True):
            for offset in (_OFFSET, -_OFFSET):
                x, y = site.place
                start = (x + float(offset * across) / view.scale[0], y + float(offset * up) / view.scale[1])
                if view.quadrant and min(start) < 0:
                    continue
                track = tracer.orbit(start, bool(value < 0), saddles)
                last = view.place((track.x[-1], track.y[-1]))
                repeated = value < 0 and any(abs(last - view.place(other.place)) < 1 for other in saddles)
                if not repeated and sum(map(length, tracer.lines(track))) > 1:
                    yield track
