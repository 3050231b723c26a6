"""What a document needs of a figure."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cache

import numpy as np

from derive.figures.chart import Chart, FileFormat
from derive.figures.style import PAGE_WIDTH


@dataclass(frozen=True)
class Picture:
    """A figure that is drawn only when a writer asks for it. Its lettering is legible at `width` inches."""

    render: Callable[[FileFormat], bytes]
    width: float


def picture_of(build: Callable[[], Chart], width: float = PAGE_WIDTH) -> Picture:
    chart = cache(np.errstate(all="ignore")(build))
    return Picture(cache(lambda format: _rendered(chart(), format)), width)


def _rendered(chart: Chart, format: FileFormat) -> bytes:
    from derive.figures.drawing.files import render  # matplotlib is slow to import, and a summary needs none of it

    return render(chart, format)
