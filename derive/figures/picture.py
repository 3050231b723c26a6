"""What a document needs of a figure."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Literal

VectorFormat = Literal["svg", "pdf"]


@dataclass(frozen=True)
class Picture:
    """A figure that is drawn only when a writer asks for it. Its lettering is legible at `width` inches."""

    render: Callable[[VectorFormat], bytes]
    width: float
