"""The outlines of glyphs, from the font that a PDF embeds. Nothing else tells how tall a bracket is."""

import re
from collections.abc import Callable, Mapping
from functools import cached_property
from io import BytesIO
from typing import Any

from fontTools.misc import eexec
from fontTools.misc.psCharStrings import T1CharString
from fontTools.pens.boundsPen import ControlBoundsPen
from fontTools.ttLib import TTFont
from pdfminer.pdftypes import dict_value, list_value, resolve1, stream_value

from derive.checker.readers.pdf.boxes import Rect

_EEXEC_KEY, _CHARSTRING_KEY = 55665, 4330  # fixed by the Type 1 format


class Outlines:
    """Of a font that embeds none, or none that can be read."""

    def names(self) -> Mapping[int, str]:
        """The font's own encoding."""
        return {}

    def bounds(self, code: int, name: str) -> Rect | None:
        """In ems. None if the glyph is blank."""
        return None


def outlines_of(spec: Mapping[str, Any]) -> Outlines:
    descriptor = dict_value(spec.get("FontDescriptor", {}))
    kinds: dict[str, Callable[[bytes, Mapping[str, Any]], Outlines]]
    kinds = {"FontFile": _Type1, "FontFile2": _TrueType, "FontFile3": _Compact}
    for key, kind in kinds.items():
        if key in descriptor:
            return kind(stream_value(descriptor[key]).get_data(), spec)
    return _Type3(spec) if "CharProcs" in spec else Outlines()


def _drawn(glyph: Any, scale: float) -> Rect | None:
    pen = ControlBoundsPen(None, ignoreSinglePoints=True)
    glyph.draw(pen)
    return Rect(*(scale * edge for edge in pen.bounds)) if pen.bounds else None


class _Type1(Outlines):
    def __init__(self, data: bytes, spec: Mapping[str, Any]) -> None:
        self.header, _, self.cipher = data.partition(b"eexec")

    def names(self) -> Mapping[int, str]:
        return {int(code): name.decode() for code, name in re.findall(rb"dup (\d+) ?/([\w.]+) put", self.header)}

    @cached_property
    def glyphs(self) -> dict[str, Any]:
        """fontTools reads this format by running its PostScript, which takes longer than checking a page."""
        private = eexec.decrypt(self.cipher.lstrip(b" \r\n\t"), _EEXEC_KEY)[0]
        padding = int(found[1]) if (found := re.search(rb"/lenIV (\d)", private)) else 4
        glyphs: dict[str, Any] = {}
        subroutines: dict[int, Any] = {}
        for entry in re.finditer(rb"(?:dup (\d+)|/([\w.]+)) (\d+) (?:RD|-\|) ", private):
            code = eexec.decrypt(private[entry.end() : entry.end() + int(entry[3])], _CHARSTRING_KEY)[0]
            program = T1CharString(code[padding:], subrs=subroutines)
            if entry[1]:
                subroutines[int(entry[1])] = program
            else:
                glyphs[entry[2].decode()] = program
        return glyphs

    def bounds(self, code: int, name: str) -> Rect | None:
        return _drawn(self.glyphs[name], 0.001)


class _Compact(Outlines):
    def __init__(self, data: bytes, spec: Mapping[str, Any]) -> None:
        from fontTools.cffLib import CFFFontSet  # slow to load, and pdflatex never uses this format

        self.is_composite = "CIDSystemInfo" in spec
        if data.startswith(b"OTTO"):
            fonts = TTFont(BytesIO(data))["CFF "].cff
        else:
            fonts = CFFFontSet()
            fonts.decompile(BytesIO(data), None)
        self.font = fonts[0]

    def names(self) -> Mapping[int, str]:
        encoding = None if self.is_composite else self.font.Encoding
        names = dict(enumerate(encoding)) if isinstance(encoding, list) else {}
        # fontTools skips the code 0, at which TeX has its minus.
        if names and "minus" in self.font.charset and "minus" not in names.values():
            names[0] = "minus"
        return names

    def bounds(self, code: int, name: str) -> Rect | None:
        if self.is_composite:
            name = f"cid{code:05}" if hasattr(self.font, "ROS") else self.font.charset[code]
        return _drawn(self.font.CharStrings[name], 0.001)


class _TrueType(Outlines):
    def __init__(self, data: bytes, spec: Mapping[str, Any]) -> None:
        self.font, self.spec = TTFont(BytesIO(data), lazy=True), spec
        # A subset seldom keeps its names, and making them up from its other tables is slow.
        self.font.setGlyphOrder([str(index) for index in range(self.font["maxp"].numGlyphs)])

    def bounds(self, code: int, name: str) -> Rect | None:
        if "CIDSystemInfo" not in self.spec:
            tables = [table.cmap for table in self.font["cmap"].tables]
            index = next(int(table[key]) for table in tables for key in (code, 0xF000 + code) if key in table)
        elif hasattr(mapping := resolve1(self.spec.get("CIDToGIDMap")), "get_data"):
            index = int.from_bytes(mapping.get_data()[2 * code : 2 * code + 2])
        else:
            index = code
        glyph, em = self.font["glyf"][str(index)], self.font["head"].unitsPerEm
        if not glyph.numberOfContours:
            return None
        return Rect(glyph.xMin / em, glyph.yMin / em, glyph.xMax / em, glyph.yMax / em)


class _Type3(Outlines):
    def __init__(self, spec: Mapping[str, Any]) -> None:
        self.procedures, self.matrix = dict_value(spec["CharProcs"]), tuple(list_value(spec["FontMatrix"]))

    def bounds(self, code: int, name: str) -> Rect | None:
        declared, is_declared, _ = stream_value(self.procedures[name]).get_data()[:200].partition(b"d1")
        box = Rect(*map(float, declared.split()[2:])).moved(self.matrix) if is_declared else None
        return box if box and box.height else None
