"""The integrator's steps, filled in so that they plot as a smooth line. This file imports NumPy."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

Array = NDArray[np.float64]


@np.errstate(all="ignore")
def filled_in(
    times: Array, values: Array, slopes: Array, logarithmic: Sequence[bool], counts: NDArray[np.int_]
) -> tuple[Array, Array]:
    """Hermite's cubic, `counts` times in each step. A row is a variable, with the slopes that were integrated."""
    step = np.repeat(np.arange(len(counts)), counts)
    s = (np.arange(len(step)) - np.repeat(counts.cumsum() - counts, counts)) / counts[step]
    h = np.diff(times)[step]

    def row(z: Array, slope: Array, is_logarithmic: bool) -> Array:
        u = np.log(np.abs(z)) if is_logarithmic else z
        rise, early, late = u[step + 1] - u[step], h * slope[step], h * slope[step + 1]
        change = s * rise + s * (1 - s) * ((1 - s) * (early - rise) + s * (rise - late))
        between = z[step] * np.exp(change) if is_logarithmic else z[step] + change
        # The turning points are among the states, so each variable is monotonic within a step.
        ends = np.sort([z[step], z[step + 1]], axis=0)
        return np.append(np.clip(np.where(np.isfinite(between), between, z[step]), *ends), z[-1])

    return np.append(times[step] + s * h, times[-1]), np.array(list(map(row, values, slopes, logarithmic)))
