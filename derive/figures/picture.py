"""What a document needs of a figure."""

import operator
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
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


Job = tuple[Chart, FileFormat]
Runner = Callable[[Callable[[Job], bytes], Job], bytes]
_RUNNER: ContextVar[Runner] = ContextVar("runner", default=operator.call)


def picture_of(build: Callable[[], Chart], width: float = PAGE_WIDTH) -> Picture:
    chart = cache(np.errstate(all="ignore")(build))
    return Picture(cache(lambda format: _RUNNER.get()(_rendered, (chart(), format))), width)


@contextmanager
def drawn_through(runner: Runner) -> Iterator[None]:
    """A chart is plain data, so another process can draw it."""
    token = _RUNNER.set(runner)
    try:
        yield
    finally:
        _RUNNER.reset(token)


def _rendered(job: Job) -> bytes:
    from derive.figures.drawing.files import render  # matplotlib is slow to import, and a summary needs none of it

    return render(*job)
