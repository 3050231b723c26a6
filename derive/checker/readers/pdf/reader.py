"""The whole way from a PDF to its text."""

import logging
from collections import Counter
from collections.abc import Sequence
from itertools import accumulate, islice

from pdfminer.pdfdocument import PDFEncryptionError
from pdfminer.pdfpage import PDFPage

from derive.algebra.budget import OutOfTime, within
from derive.checker.manuscript import LOST, PICTURE, Source
from derive.checker.readers.pdf import limits
from derive.checker.readers.pdf.blocks import written
from derive.checker.readers.pdf.boxes import Face, Page
from derive.checker.readers.pdf.fonts import DAMAGE
from derive.checker.readers.pdf.limits import Refusal
from derive.checker.readers.pdf.lines import lines_of
from derive.checker.readers.pdf.margins import set_margins, without_running_lines
from derive.checker.readers.pdf.painting import painted
from derive.checker.readers.pdf.spelling import NEXT_PAGE, with_printed_latex
from derive.checker.readers.pdf.streams import opened
from derive.errors import InputError
from derive.notation.decoding import MOST_BYTES

_STAMP = 60  # characters on a page, such as a scanner's name and a page number

# Without a handler, their remarks on every oddity of a file would reach the terminal.
for _library in ("pdfminer", "fontTools"):
    logging.getLogger(_library).addHandler(logging.NullHandler())


def read(data: bytes, name: str) -> Source:
    try:
        return within(limits.SECONDS, lambda: _recovered(_pages(data)))
    except (ArithmeticError, ValueError, RecursionError):  # from lengths that are absurd, or scripts without end
        raise InputError(f"Cannot read {name}: it is a damaged PDF.") from None
    except Refusal as refusal:
        raise InputError(f"Cannot read {name}: {refusal}.") from None
    except OutOfTime:
        raise InputError(f"Cannot read {name}: it takes longer than the limit of {limits.SECONDS} seconds.") from None


def _pages(data: bytes) -> list[Page]:
    try:
        listed = list(islice(PDFPage.create_pages(opened(data)), limits.PAGES + 1))
        if len(listed) > limits.PAGES:
            raise Refusal(f"it has more than the limit of {limits.PAGES} pages")
        return list(painted(listed))
    except Refusal:
        raise
    except PDFEncryptionError:
        raise Refusal("it is encrypted. Save it again without a password") from None
    except DAMAGE:
        raise Refusal("it is a damaged PDF") from None


def _recovered(pages: Sequence[Page]) -> Source:
    glyphs = [glyph for page in pages for glyph in page.glyphs]
    if not any(Face.MATH in glyph.face for glyph in glyphs):
        # The fonts for formulas may then be bitmaps too, and their codes stand for other characters.
        for glyph in glyphs:
            glyph.text = LOST if Face.BITMAP in glyph.face else glyph.text
    _require_text(pages)
    sizes = Counter(round(glyph.size, 1) for glyph in glyphs if Face.MONO not in glyph.face)
    em = max(sizes or Counter(round(glyph.size, 1) for glyph in glyphs) or [10.0], key=sizes.__getitem__)
    found = [lines_of(page, number, em) for number, page in enumerate(pages)]
    frames = [page.frame for page in pages]
    lines = without_running_lines(found, frames)
    set_margins(lines, frames)
    texts = with_printed_latex(written(lines, em)).split(NEXT_PAGE)
    if sum(map(len, texts)) > MOST_BYTES:
        raise Refusal("it passes the limit of 1 MB of text")
    texts += [""] * (len(pages) - len(texts))
    return Source("".join(texts), "text", tuple(accumulate(map(len, texts[:-1]), initial=0)))


def _require_text(pages: Sequence[Page]) -> None:
    glyphs = [glyph for page in pages for glyph in page.glyphs]
    if not pages:
        raise Refusal("it is a damaged PDF, with no pages")
    if sum(glyph.text == LOST and Face.MATH not in glyph.face for glyph in glyphs) > len(glyphs) / 3:
        raise Refusal("its fonts do not say which letters they draw")
    is_stamped = all(len(page.glyphs) < _STAMP and not any(g.text == "=" for g in page.glyphs) for page in pages)
    if not is_stamped or any(note != PICTURE for page in pages for _, note in page.notes):
        return
    if any(sum(image.area for image in page.images) > (0.25 if glyphs else 0) * page.frame.area for page in pages):
        raise Refusal("it is a scan or a photograph, with no typeset text")
    if not glyphs:
        is_drawn = any(page.shapes or page.figures or page.notes for page in pages)
        raise Refusal("it is handwritten or drawn, with no typeset text" if is_drawn else "its pages are blank")
