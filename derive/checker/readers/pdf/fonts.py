"""What a font's codes mean, and how its glyphs look."""

import re
from collections.abc import Mapping
from functools import cached_property
from typing import Any, NamedTuple

from pdfminer.encodingdb import EncodingDB
from pdfminer.pdffont import PDFFont
from pdfminer.pdfinterp import PDFResourceManager
from pdfminer.pdftypes import PDFStream, dict_value, list_value, resolve1
from pdfminer.psparser import PSLiteral, literal_name

from derive.checker.manuscript import LOST
from derive.checker.readers.pdf import cambria, limits, symbols
from derive.checker.readers.pdf.boxes import Face, Rect
from derive.checker.readers.pdf.limits import Refusal
from derive.checker.readers.pdf.outlines import Outlines, outlines_of

# What a damaged file makes pdfminer or fontTools raise: they check little, so it may be anything.
DAMAGE = Exception

_MATH_LETTERS = re.compile(r"CMMI|MathItalic|CMB?SY|MathSymbols|[tp]x\w*mi|MathMI|MTMI|EU[RFS][MB]|rsfs", re.I)
_MATH_SIGNS = re.compile(r"Math|Symbol(?!s)|CMEX|MS[AB]M|[tp]x(?:sy|ex)|MT.?(?:SY|EX)|esint|KaTeX|MJX", re.I)
_ITALIC = re.compile(r"Ital|Obli|Slant|-It\b|CM\w*(?:TI|SL)|SF(?:TI|BI|SL)|LinLibertine\w*I\b", re.I)
_BOLD = re.compile(r"Bold|Black|Demi|Medi(?!um)|CM\w*BX|SF[BS]X|CMB\d", re.I)
_MONO = re.compile(r"Mono(?!type)|Courier|Consol|Menlo|Monaco|Typewriter|NimbusMon|(?:CM|SF)\w*TT|txtt|Code", re.I)
_SLANTED_LINES = re.compile(r"\b(?:LINE|LCIRCLE)W?10")  # with which LaTeX cancels a term
_CORK = {16: "“", 17: "”", 21: "–", 22: "—", 27: "ff", 28: "fi", 29: "fl", 30: "ffi", 31: "ffl", 136: "•", 255: "ß"}
_MEASURED = {*symbols.DELIMITERS, *symbols.PIECES, *symbols.ACCENTS, *symbols.LARGE_OPERATORS, symbols.RADICAL, LOST}
_MEASURED.add(symbols.BRACE_TIP)


class Glyph(NamedTuple):
    text: str
    face: Face
    width: float  # in ems, like the next
    ink: Rect | None  # only where a glyph's size or place cannot be told from its character


class Font:
    def __init__(self, font: PDFFont, spec: Mapping[str, Any]) -> None:
        self.font, self.spec = font, spec
        self.name = str(font.fontname if font.fontname != "unknown" else resolve1(spec.get("BaseFont", "")))
        self.name = self.name.rpartition("+")[2]
        self._glyphs: dict[int, Glyph] = {}

    def glyph(self, code: int) -> Glyph:
        if code not in self._glyphs:
            self._glyphs[code] = self._glyph(code)
        return self._glyphs[code]

    def _glyph(self, code: int) -> Glyph:
        written = self._character(code)
        face = self._face
        # Where a glyph has no character, Word may give its number as one, which falls among the scripts of India.
        if written == LOST or (0x900 < code < 0x1300 and written == chr(code)):
            known = self._in_cambria(code)
            written, face = (known, face | Face.MATH) if known else (LOST, face)
        elif written == "¿" and "OpenSymbol" in self.name:
            written, face = LOST, face | Face.ERROR
        text = symbols.plain(written)
        is_word = text.isascii() and text.isalpha() and not _MATH_LETTERS.search(self.name)
        if symbols.is_math_letter(written) or (_MATH_SIGNS.search(self.name) and not is_word):
            face |= Face.MATH
        if text.isupper() and re.search("MSBM|AMS", self.name):
            text, face = rf"\mathbb{{{text}}}", Face.MATH
        is_measured = (text in _MEASURED or (text == " " and Face.MATH in face)) and Face.MONO not in face
        # The brackets of a font for text are never tall, and one of Type 1 is slow to unpack.
        is_small = text in "()[]" and Face.MATH not in face and "FontFile" in self.font.descriptor
        ink = self._ink(code) if is_measured and not is_small else None
        if text.isdigit() and Face.MATH not in face and "FontFile" not in self.font.descriptor:
            text = self._on_its_level(code, text)
        if text == " " and ink:
            text = symbols.EXTENDER
        return Glyph(text, face, abs(self.font.char_width(code)), ink)

    def _character(self, code: int) -> str:
        name = self._names.get(code, "")
        if _SLANTED_LINES.search(self.name):
            return " "
        if symbols.is_tex_name(name):
            return symbols.named(name) or LOST
        if text := getattr(getattr(self.font, "unicode_map", None), "cid2unichr", {}).get(code):
            text = self._corrected(text)
            return text if symbols.plain(text) != LOST else symbols.named(name) or LOST
        if Face.BITMAP in self._face:
            return _CORK.get(code) or (chr(code) if 32 < code < 127 or code >= 192 else LOST)
        if name:
            return symbols.named(name) or LOST
        if re.fullmatch("Symbol(?:MT)?", self.name) and not self.font.is_multibyte():
            return symbols.from_symbol_font(chr(0xF000 + code))
        return self._corrected(self._base_encoding.get(code, LOST))

    def _on_its_level(self, code: int, digit: str) -> str:
        """A font may have raised and lowered digits of its own, which the file calls by the plain ones' names."""
        ink = self._ink(code) if digit.isascii() and len(digit) == 1 and self.font.char_width(code) < 0.45 else None
        if ink and ink.y0 > 0.2:
            return "⁰¹²³⁴⁵⁶⁷⁸⁹"[int(digit)]
        return "₀₁₂₃₄₅₆₇₈₉"[int(digit)] if ink and ink.y1 < 0.38 else digit

    def _in_cambria(self, code: int) -> str | None:
        """A printer's driver may rename the font, so the bounds are tried in any."""
        if self.font.is_multibyte() and "Cambria" in self.name:
            return cambria.by_number(code)
        ink = self._ink(code) if "FontFile2" in self.font.descriptor else None
        return cambria.by_bounds(ink) if ink else None

    def _corrected(self, text: str) -> str:
        if "KaTeX" in self.name and text == "\ue020":
            return symbols.NEGATION
        if re.search("MT.?Extra", self.name):
            return "˙" if text in ("&", "\uf026") else LOST
        if "Wingdings" in self.name:
            return "•" if text in "\uf0a7\uf0d8\uf0fc\uf076" else "→" if text in "\uf0e0\uf0e8" else LOST
        return symbols.from_symbol_font(text) if "Symbol" in self.name else text

    @cached_property
    def _base_encoding(self) -> Mapping[int, str]:
        """Where a font has a table of Unicode, a code that is missing from it is none of the usual ones."""
        encoding = resolve1(self.spec.get("Encoding"))
        encoding = resolve1(encoding.get("BaseEncoding")) if isinstance(encoding, dict) else encoding
        if self.font.is_multibyte() or (encoding is None and ("ToUnicode" in self.spec or "CharProcs" in self.spec)):
            return {}
        return EncodingDB.get_encoding(literal_name(encoding))

    @cached_property
    def _names(self) -> Mapping[int, str]:
        encoding = resolve1(self.spec.get("Encoding"))
        if isinstance(encoding, PSLiteral):
            return {}
        differences = dict_value(encoding or {})
        names, code = {} if "BaseEncoding" in differences else dict(self._outlines.names()), 0
        for entry in list_value(differences.get("Differences", [])):
            if isinstance(entry, PSLiteral):
                names[code] = literal_name(entry)
            code = code + 1 if isinstance(entry, PSLiteral) else int(entry)
        return names

    @cached_property
    def _face(self) -> Face:
        widths = [width for width in self.font.widths.values() if width]
        names = self._names.items() if "CharProcs" in self.spec else ()
        is_numbered = names and all(name in (f"a{code}", ".notdef") for code, name in names)
        has_one_width = len(widths) > 20 and len(set(widths)) == 1 and widths[0] * self.font.hscale < 0.7
        traits = {
            Face.MATH: _MATH_LETTERS.search(self.name),
            Face.ITALIC: _ITALIC.search(self.name),
            Face.BOLD: _BOLD.search(self.name),
            Face.MONO: _MONO.search(self.name) or has_one_width,
            Face.BITMAP: is_numbered and "ToUnicode" not in self.spec,
        }
        return Face(sum(face.value for face, holds in traits.items() if holds))

    @cached_property
    def _outlines(self) -> Outlines:
        try:
            return outlines_of(self.spec)
        except Refusal:
            raise
        except DAMAGE:
            return Outlines()

    def _ink(self, code: int) -> Rect | None:
        try:
            return self._outlines.bounds(code, self._names.get(code, ""))
        except Refusal:
            raise
        except DAMAGE:
            return None


class Fonts(PDFResourceManager):
    """Keeps our view of each font beside pdfminer's."""

    def __init__(self) -> None:
        super().__init__()
        self.of: dict[PDFFont, Font] = {}

    def get_font(self, objid: object, spec: Mapping[str, object]) -> PDFFont:
        if objid not in self._cached_fonts and _codes(spec) > limits.CODES:
            raise Refusal(f"one of its fonts has more than the limit of {limits.CODES:,} characters")
        font = super().get_font(objid, spec)
        # A composite font comes here first as its descendant, which holds the outlines.
        self.of.setdefault(font, Font(font, spec))
        return font


def _codes(spec: Mapping[str, object]) -> int:
    """pdfminer makes an entry for each code in a range, however long that is."""
    count, numbers = 0, list[float]()
    for entry in map(resolve1, (*list_value(spec.get("W", [])), *list_value(spec.get("W2", [])))):
        numbers = [*numbers, entry] if isinstance(entry, int | float) else []
        if len(numbers) == 3:
            count, numbers = count + abs(int(numbers[1] - numbers[0])), []
    if isinstance(table := resolve1(spec.get("ToUnicode")), PDFStream):
        for block in re.findall(rb"(?s)begin(?:bf|cid)range(.*?)(?:end|\Z)", table.get_data()):
            ranges = re.findall(rb"<([0-9a-fA-F]+)>\s*<([0-9a-fA-F]+)>\s*(?:<[^>]*>|\[[^\]]*\]|\d+)", block)
            count += sum(abs(int(last, 16) - int(first, 16)) for first, last in ranges)
    return count
