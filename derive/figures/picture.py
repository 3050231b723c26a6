"""What a document needs of a figure."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cache
from typing import TYPE_CHECKING, Literal

from derive.figures.style import PAGE_WIDTH

if TYPE_CHECKING:
    from derive.figures.chart import Chart, Plate

VectorFormat = Literal["svg", "pdf"]


@dataclass(frozen=True)
class Picture:
    """A figure that is drawn only when a writer asks for it. Its lettering is legible at `width` inches."""

    render: Callable[[VectorFormat], bytes]
    width: float


def picture_of(build: Callable[[], "Chart | Plate"], width: float = PAGE_WIDTH) -> Picture:
    chart = cache(build)

    @cache
    def render(kind: VectorFormat) -> bytes:
        import numpy as np

        from derive.figures import inking, layout  # matplotlib is slow to import, and a summary needs none of it

        with np.errstate(all="ignore"):
            return inking.render(layout.laid_out(chart()), kind)

    return Picture(render, width)
