"""Roots and tall delimiters that are drawn as filled shapes, as KaTeX does."""

from derive.checker.readers.pdf.boxes import Rect, spanning
from derive.checker.readers.pdf.paths import Outline
from derive.checker.readers.pdf.symbols import RADICAL

_LEAST_DELIMITER = 14  # points in height, which no letter of a text reaches


def drawn_sign(outline: Outline, frame: Rect) -> tuple[str, Rect, Rect | None] | None:
    """Its character and its place, and for a root its bar. `frame` is the part of it that shows."""
    if not 10 < len(outline.points) < 60 or frame.height < 5:
        return None
    # The bar of a root is drawn far too long, and cut to fit.
    bars = [side for side in outline.sides if side.x1 > frame.x1 + 100 and side.y > frame.y1 - 2]
    if bars:
        bar = Rect(min(side.x0 for side in bars), min(side.y for side in bars), frame.x1, frame.y1)
        return RADICAL, Rect(frame.x0, frame.y0, bar.x0, frame.y1), bar
    if frame.height < max(_LEAST_DELIMITER, 4 * frame.width):
        return None
    if frame.width < 1.5:
        return "|", Rect(frame.x0 - 2, frame.y0, frame.x1 + 2, frame.y1), None
    middle = [point for point in outline.points if abs(point[1] - frame.y) < 0.4 * frame.height]
    if not middle or (stem := spanning(middle)).width > 0.5 * frame.width:
        return None
    signs = "()" if outline.curves else "[]"
    return signs[stem.x > frame.x], frame, None
