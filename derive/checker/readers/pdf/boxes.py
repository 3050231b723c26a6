"""What stands on a page. Lengths are in points, and y grows upward."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from enum import Flag, auto

AXIS = 0.25  # the height of a fraction bar or a minus above the baseline, in ems
SPACE = 0.14  # the least gap that is a space, in ems
QUAD = 0.85  # the least gap that parts two formulas or two cells, in ems


@dataclass(slots=True, eq=False)
class Rect:
    x0: float
    y0: float
    x1: float
    y1: float

    @property
    def width(self) -> float:
        return self.x1 - self.x0

    @property
    def height(self) -> float:
        return self.y1 - self.y0

    @property
    def area(self) -> float:
        return self.width * self.height

    @property
    def x(self) -> float:
        return (self.x0 + self.x1) / 2

    @property
    def y(self) -> float:
        return (self.y0 + self.y1) / 2

    def holds(self, other: "Rect", margin: float = 0) -> bool:
        """Whether the other's center lies in it."""
        return self.x0 - margin <= other.x <= self.x1 + margin and self.y0 - margin <= other.y <= self.y1 + margin

    def meets(self, other: "Rect", margin: float = 0) -> bool:
        across = other.x0 - margin <= self.x1 and self.x0 <= other.x1 + margin
        return across and other.y0 - margin <= self.y1 and self.y0 <= other.y1 + margin

    def within(self, other: "Rect") -> "Rect":
        """Its width or height is negative if the two do not meet."""
        return Rect(max(self.x0, other.x0), max(self.y0, other.y0), min(self.x1, other.x1), min(self.y1, other.y1))

    def moved(self, matrix: Sequence[float]) -> "Rect":
        a, b, c, d, e, f = matrix
        corners = [(x, y) for x in (self.x0, self.x1) for y in (self.y0, self.y1)]
        return spanning([(a * x + c * y + e, b * x + d * y + f) for x, y in corners])


def spanning(points: Sequence[tuple[float, float]]) -> Rect:
    xs, ys = zip(*points, strict=True)
    return Rect(min(xs), min(ys), max(xs), max(ys))


def around(parts: Iterable[Rect]) -> Rect:
    x0, y0, x1, y1 = zip(*((part.x0, part.y0, part.x1, part.y1) for part in parts), strict=True)
    return Rect(min(x0), min(y0), max(x1), max(y1))


class Face(Flag):
    PLAIN = 0
    MATH = auto()  # only a formula has such a glyph
    ITALIC = auto()
    BOLD = auto()
    MONO = auto()
    COLORED = auto()
    BITMAP = auto()  # its character is known only if its font is one of TeX's for text
    BUILT = auto()  # a fraction, a matrix or the like, whose text is LaTeX
    PICTURE = auto()
    SPACED = auto()  # a space was typed before it, outside any formula
    INDEXED = auto()  # its scripts are in a font for formulas
    STRUCK = auto()  # it only keeps the place of what was struck out
    WORDS = auto()  # a cell of several lines, whose text is finished
    ERROR = auto()  # LibreOffice's mark for what it could not convert


@dataclass(slots=True, eq=False)
class Box(Rect):
    """A glyph, or a finished part of a formula. It is as wide as its advance, and as tall as its ink."""

    text: str
    axis: float
    size: float  # of its type; of a fraction, that of its parts
    em: float  # the size of the type that it may stand among
    face: Face
    order: int  # in which it was painted
    above: str = ""  # its scripts, as LaTeX
    below: str = ""
    gap: float = 0  # before it in its row, in ems
    page: int = 0  # how many pages are turned just before it
    parts: tuple["Box", ...] = ()  # its own glyph and those of its scripts, if it has any

    @property
    def baseline(self) -> float:
        return self.axis - AXIS * self.size

    @property
    def is_tall(self) -> bool:
        return self.height > 1.1 * self.size

    def is_one_of(self, signs: str) -> bool:
        return len(self.text) == 1 and self.text in signs


Row = list[Box]


def built(text: str, parts: Sequence[Box], axis: float, *more: Rect) -> Box:
    frame, size, em = around([*parts, *more]), max(part.size for part in parts), max(part.em for part in parts)
    first = min([*parts, *(one for one in more if isinstance(one, Box))], key=lambda part: part.order)
    face = Face.MATH | Face.BUILT | (first.face & Face.SPACED)
    return Box(frame.x0, frame.y0, frame.x1, frame.y1, text, axis, size, em, face, first.order)


def standing_for(text: str, frame: Rect, size: float, order: int, face: Face = Face.MATH) -> Box:
    return Box(frame.x0, frame.y0, frame.x1, frame.y1, text, frame.y, size, size, face, order)


def struck_out(parts: Sequence[Box]) -> Box:
    blank = built(" ", parts, parts[0].axis)
    blank.face = Face.STRUCK
    return blank


@dataclass
class Page:
    frame: Rect
    glyphs: list[Box] = field(default_factory=list)
    rules: list[Rect] = field(default_factory=list)  # thin, and level or upright
    shapes: list[Rect] = field(default_factory=list)  # all other strokes and fills, but for backgrounds and frames
    images: list[Rect] = field(default_factory=list)
    figures: list[Rect] = field(default_factory=list)  # drawings that came as files of their own
    notes: list[tuple[Rect, str]] = field(default_factory=list)  # what was added to the finished page
