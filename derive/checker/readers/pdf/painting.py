"""Runs the instructions of a page, and keeps what they would show."""

import math
import re
from collections import Counter
from collections.abc import Iterator, Sequence
from itertools import count
from typing import Any

from pdfminer.pdfdevice import PDFDevice
from pdfminer.pdfinterp import PDFGraphicState, PDFPageInterpreter, PDFTextState
from pdfminer.pdfpage import PDFPage
from pdfminer.pdftypes import list_value, resolve1, stream_value
from pdfminer.psparser import literal_name
from pdfminer.utils import MATRIX_IDENTITY, Matrix, decode_text, mult_matrix

from derive.checker.manuscript import LOST
from derive.checker.readers.pdf import limits, paths, symbols
from derive.checker.readers.pdf.annotations import add_annotations
from derive.checker.readers.pdf.boxes import AXIS, Box, Face, Page, Rect, standing_for
from derive.checker.readers.pdf.drawn import drawn_sign
from derive.checker.readers.pdf.fonts import Fonts, Glyph
from derive.checker.readers.pdf.limits import Allowance, Refusal

_INVISIBLE = (3, 7)  # modes of rendering text, in which a scanner lays its guesses over a picture
_SHORT, _DESCENDING = set("acegmnopqrsuvwxyzαγεηικμνπρστυφχω.,+-−=±×·⋅"), set("gjpqyβγζημξρφχψ,;()[]{}|/")
_CENTERED = symbols.DELIMITERS + symbols.LARGE_OPERATORS + symbols.RADICAL
_DRAWS, _WRITES = re.compile(rb"\s[lc]\s"), re.compile(rb"T[jJ]")
_STRETCHED = 50
_LEAST_FIGURE_SIZE, _LEAST_STROKES = 40, 20


def painted(pages: Sequence[PDFPage]) -> Iterator[Page]:
    fonts = Fonts()
    work = Allowance(limits.INSTRUCTIONS, f"its pages pass the limit of {limits.INSTRUCTIONS // 10**6} MB of drawing")
    room = Allowance(limits.GLYPHS, f"it has more than the limit of {limits.GLYPHS:,} characters")
    for page in pages:
        canvas = _canvas(page, -page.rotate // 90, fonts, work)
        # The text tells which way is up, whatever the page says.
        if (turns := max(canvas.directions, key=canvas.directions.__getitem__, default=0)) != 0:
            canvas = _canvas(page, -page.rotate // 90 - turns, fonts, work)
        room.spend(len(canvas.page.glyphs))
        yield canvas.page


def _canvas(page: PDFPage, turns: int, fonts: Fonts, work: Allowance) -> "_Canvas":
    cos, sin = ((1, 0), (0, 1), (-1, 0), (0, -1))[turns % 4]
    frame = Rect(*page.mediabox).moved((cos, sin, -sin, cos, 0, 0))
    matrix = cos, sin, -sin, cos, -frame.x0, -frame.y0
    canvas = _Canvas(fonts, Page(Rect(0, 0, frame.width, frame.height)), work)
    _Interpreter(fonts, canvas).render_contents(page.resources, page.contents, ctm=matrix)
    add_annotations(canvas.page, page, matrix)
    return canvas


class _Canvas(PDFDevice):
    def __init__(self, fonts: Fonts, page: Page, work: Allowance) -> None:
        super().__init__(fonts)
        self.fonts, self.page, self.work = fonts, page, work
        self.directions: Counter[int] = Counter()  # how many glyphs run each way, in quarter turns
        self.room = Allowance(
            limits.GLYPHS_ON_A_PAGE, f"a page has more than the limit of {limits.GLYPHS_ON_A_PAGE:,} characters"
        )
        self.clip = page.frame
        self.is_opaque = True
        self.depth = 0
        self.meant = ""
        self.order = count()
        self.spaced = Face.PLAIN
        self.backgrounds: list[Rect] = []

    def begin_tag(self, tag: object, props: Any = None) -> None:
        """The pieces of a tall delimiter may have no characters, while the whole is named."""
        meant = props.get("ActualText") if isinstance(props, dict) else None
        meant = symbols.plain(decode_text(meant)) if isinstance(meant, bytes) else ""
        self.meant = meant if len(meant) == 1 and meant in _CENTERED else ""

    def end_tag(self) -> None:
        self.meant = ""

    def render_string(self, textstate: PDFTextState, seq: Any, ncs: object, graphicstate: PDFGraphicState) -> None:
        assert textstate.font and self.ctm
        state, font, size = textstate, self.fonts.of[textstate.font], textstate.fontsize
        a, b, c, d, e, f = mult_matrix(state.matrix, self.ctm)
        (x, y), stretch = state.linematrix, state.scaling / 100
        angle = math.atan2(b * size, a * size) / (math.pi / 2)
        face = Face.ITALIC if abs(c) > 0.1 * abs(d) else Face.PLAIN
        face |= Face.COLORED if paths.is_colored(graphicstate.ncolor) else Face.PLAIN
        is_white = paths.is_white(graphicstate.ncolor, graphicstate.ncs.name)
        for item in seq:
            if not isinstance(item, bytes):
                x -= item * size * stretch / 1000
                continue
            self.room.spend(len(item) // (1 + textstate.font.is_multibyte()))
            for code in textstate.font.decode(item):
                glyph = font.glyph(code)
                glyph = glyph._replace(text=self.meant) if self.meant and glyph.text == LOST else glyph
                if state.render not in _INVISIBLE and glyph.text != " " and a * d != b * c and size:
                    origin = a * x + c * (y + state.rise) + e, b * x + d * (y + state.rise) + f
                    if abs(angle - round(angle)) < 0.02:
                        self.directions[round(angle) % 4] += 1
                    if abs(angle) < 0.02:
                        self._add(glyph, origin, abs(a * size * stretch), abs(d * size), face, is_white)
                    else:
                        self.page.shapes.append(Rect(0, 0, size / 2, size / 2).moved((a, b, c, d, *origin)))
                self.spaced = Face.SPACED if glyph.text == " " and Face.MATH not in glyph.face else Face.PLAIN
                is_space = code == 32 and not textstate.font.is_multibyte()
                x += (glyph.width * size + state.charspace + state.wordspace * is_space) * stretch
        state.linematrix = x, y

    def _add(self, glyph: Glyph, at: tuple[float, float], wide: float, high: float, face: Face, is_white: bool) -> None:
        (x, y), text, ink = at, glyph.text, glyph.ink
        size = min(wide, high) if ink else high  # LibreOffice makes a bracket tall by stretching it
        x0, x1, axis = x, x + glyph.width * wide, y + AXIS * size
        y0, y1 = y - 0.2 * high * (text in _DESCENDING), y + (0.45 if text in _SHORT else 0.7) * high
        if ink:
            y0, y1 = y + ink.y0 * high, y + ink.y1 * high
            if text in symbols.ACCENTS and text not in "^~→":
                x0, x1 = x + ink.x0 * wide, x + ink.x1 * wide
            elif text in _CENTERED + LOST and (y1 - y0 > 1.1 * size or abs((y0 + y1) / 2 - axis) > 0.2 * size):
                axis = (y0 + y1) / 2
        box = Box(x0, y0, x1, y1, text, axis, size, size, glyph.face | face | self.spaced, next(self.order))
        shown = box.within(self.clip)
        if wide > _STRETCHED * high:
            self.page.rules.append(Rect(shown.x0, axis, shown.x1, axis))  # MathJax makes a line so, and cuts it
        elif high > _STRETCHED * wide:
            box.y0, box.y1, box.axis = shown.y0, shown.y1, shown.y
        # What runs over the edge of a cell or the page is kept, or its formula would seem to end there.
        is_shown = (
            shown.height >= min(0.4 * box.height, size) and min(self.clip.width, self.clip.height) > 2 and size > 1
        )
        is_legible = not is_white or any(ground.holds(box) for ground in self.backgrounds)
        if is_shown and is_legible and wide <= _STRETCHED * high:
            self.page.glyphs.append(box)

    def paint_path(self, graphicstate: PDFGraphicState, stroke: bool, fill: bool, evenodd: bool, path: Any) -> None:
        assert self.ctm
        is_white = paths.is_white(graphicstate.ncolor, graphicstate.ncs.name)
        stroke = stroke and not paths.is_white(graphicstate.scolor, graphicstate.scs.name)
        for outline in paths.outlines(path, self.ctm):
            frame = outline.frame.within(self.clip)
            if frame.width < 0 or frame.height < 0:
                continue
            if fill and not is_white:
                self.backgrounds.append(frame)
            elif fill and outline.is_box and self.is_opaque:
                self._cover(frame)
            if not stroke and not is_white and (sign := drawn_sign(outline, frame)):
                self._add_drawn(*sign)
            elif stroke or not is_white:
                paths.add(self.page, outline, frame, graphicstate.linewidth if stroke else None)

    def _add_drawn(self, text: str, frame: Rect, bar: Rect | None) -> None:
        size = self.page.glyphs[-1].size if self.page.glyphs else frame.height
        self.page.glyphs.append(standing_for(text, frame, size, next(self.order)))
        self.page.rules += [bar] if bar else []

    def render_image(self, name: str, stream: Any) -> None:
        assert self.ctm
        frame = Rect(0, 0, 1, 1).moved(self.ctm).within(self.clip)
        if frame.width <= 0 or frame.height <= 0:
            return
        if resolve1(stream.get_any(("W", "Width"))) == resolve1(stream.get_any(("H", "Height"))) == 1:
            self.page.rules += [frame] * paths.is_thin(frame)  # as dvips draws a rule
            return
        self.page.images.append(frame)
        self.backgrounds.append(frame)
        if self.is_opaque and not any(key in stream for key in ("SMask", "Mask", "ImageMask", "IM")):
            self._cover(frame)
        elif frame.height < _LEAST_FIGURE_SIZE:
            # Word paints the dots of an old equation so, over its letters.
            self.work.spend(len(self.page.glyphs) // 50)
            for glyph in filter(frame.holds, self.page.glyphs):
                glyph.text += LOST * glyph.text.isalpha()

    def _cover(self, frame: Rect) -> None:
        if frame.height > 5 and frame.width > 3:
            self.work.spend(len(self.page.glyphs) // 50)
            self.page.glyphs = [glyph for glyph in self.page.glyphs if not frame.holds(glyph, -glyph.width / 3)]


class _Interpreter(PDFPageInterpreter):
    """Adds clipping and limits to pdfminer's."""

    device: _Canvas

    def execute(self, streams: Sequence[object]) -> None:
        self.device.work.spend(sum(len(stream_value(stream).get_data()) + 100 for stream in streams))
        self.saved: list[tuple[Rect, bool]] = []
        super().execute(streams)

    def do_q(self) -> None:
        super().do_q()
        self.saved.append((self.device.clip, self.device.is_opaque))

    def do_Q(self) -> None:
        super().do_Q()
        if self.saved:
            self.device.clip, self.device.is_opaque = self.saved.pop()

    def do_gs(self, name: Any) -> None:
        """Such a state may make what follows transparent, so nothing is taken to be hidden by it."""
        state = resolve1(resolve1(self.resources.get("ExtGState", {})).get(literal_name(name), {}))
        is_blended = literal_name(resolve1(state.get("BM", "Normal"))) != "Normal" or "SMask" in state
        self.device.is_opaque &= resolve1(state.get("ca", 1)) == 1 and not is_blended

    def do_W(self) -> None:
        self.device.clip = paths.extent(self.curpath, self.ctm).within(self.device.clip)

    do_W_a = do_W

    def do_Do(self, xobjid_arg: Any) -> None:
        canvas, form = self.device, stream_value(self.xobjmap[literal_name(xobjid_arg)])
        clip, is_opaque = canvas.clip, canvas.is_opaque
        if "BBox" in form:
            matrix: Matrix = tuple(list_value(form.get("Matrix", MATRIX_IDENTITY)))
            frame = Rect(*map(resolve1, list_value(form["BBox"]))).moved(mult_matrix(matrix, self.ctm)).within(clip)
            if self._is_figure(form.get_data(), frame):
                canvas.page.figures.append(frame)
                return
            canvas.clip = frame
        canvas.depth += 1
        if canvas.depth > limits.NESTING:
            raise Refusal(f"its drawings lie within one another beyond the limit of {limits.NESTING}")
        super().do_Do(xobjid_arg)
        canvas.depth, canvas.clip, canvas.is_opaque = canvas.depth - 1, clip, is_opaque
        canvas.set_ctm(self.ctm)

    def _is_figure(self, instructions: bytes, frame: Rect) -> bool:
        """A plot is not run, since it takes longer than all the text. A whole page may come as a form too."""
        if min(frame.width, frame.height) < _LEAST_FIGURE_SIZE or frame.area > 0.6 * self.device.page.frame.area:
            return False
        self.device.work.spend(len(instructions) // 50)
        return len(_DRAWS.findall(instructions)) > _LEAST_STROKES + 2 * len(_WRITES.findall(instructions))
