"""Rebuilds math.woff: python -m derive.documents.writers.fonts.subset PATH/latinmodern-math.otf

A browser stretches brackets and roots only with a mathematics font, and most phones have none.
"""

import sys
from pathlib import Path

from fontTools import subset, ttLib

NAME = "Derive Math"  # the license asks that a changed font be renamed
SIGNS = "¨¯°±·×ıˆ˙˜‖‾′″‴ℎ←→↔⇒⇔∂∇∈∑−∓∗∘√∞∣∫≈≠≡≤≥⋅⋯…⟨⟩⟹⟺ϑϕϵ\xa0\u0304\u0305\u0307\u0308"
RANGES = (
    (0x20, 0x7E),
    (0x391, 0x3C9),  # upright Greek
    (0x1D400, 0x1D467),  # bold and italic Latin
    (0x1D6FC, 0x1D71B),  # italic Greek
)


def main(source: str) -> None:
    font = ttLib.TTFont(source, recalcTimestamp=False)
    # Chromium does not ask for the script forms of primes, and the text forms come out tiny and too high.
    for table in font["cmap"].tables:
        for prime in map(ord, "′″‴"):
            if prime in table.cmap:
                table.cmap[prime] = table.cmap[prime].removesuffix(".st") + ".st"  # tables share their maps
    # Nor does it add italic corrections, without which an exponent runs into a W.
    corrections = font["MATH"].table.MathGlyphInfo.MathItalicsCorrectionInfo
    for glyph, correction in zip(corrections.Coverage.glyphs, corrections.ItalicsCorrection, strict=True):
        if glyph.startswith("u1D"):
            advance, bearing = font["hmtx"][glyph]
            font["hmtx"][glyph] = advance + correction.Value * 3 // 4, bearing
            correction.Value //= 4
    subsetter = subset.Subsetter(subset.Options(layout_features=[], hinting=False, desubroutinize=True))
    subsetter.populate(text=SIGNS, unicodes=[code for first, last in RANGES for code in range(first, last + 1)])
    subsetter.subset(font)
    for record in font["name"].names:
        if record.nameID in (1, 3, 4, 6):
            record.string = NAME.replace(" ", "") if record.nameID == 6 else NAME
    font["CFF "].cff.fontNames = [NAME.replace(" ", "")]
    font.flavor = "woff"
    font.save(Path(__file__).with_name("math.woff"))


if __name__ == "__main__":
    main(sys.argv[1])
