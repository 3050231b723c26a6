"""Phrases as matplotlib's text, in Computer Modern. A user's words are never read as markup."""

import re
import unicodedata
from functools import cache, lru_cache
from pathlib import Path
from typing import Any

import matplotlib as mpl
from matplotlib.font_manager import FontProperties, get_font
from matplotlib.textpath import text_to_path
from matplotlib.ticker import ScalarFormatter

from derive.figures.chart import Formula, Phrase

# At the other ASCII codes TeX's font has dashes, accents and inverted marks.
_COMPUTER_MODERN = re.compile(r"[A-Za-z0-9 !#$%&()*+,./:;=?@\[\]-]*")
_NUMERALS = re.compile(r"([0-9.,/()]|\\,)+")


def markup(phrase: Phrase) -> str:
    return "".join(map(_markup, phrase))


def _markup(part: str | Formula) -> str:
    if isinstance(part, str):
        # A last backslash would escape the dollar that opens a formula.
        return part.replace("$", r"\$") + " " * part.endswith("\\")
    # Parsing mathematics is the slowest part of a figure, and plain numerals need none.
    return part.latex.replace(r"\,", " ") if _NUMERALS.fullmatch(part.latex) else f"${part.latex}$"


def lettering(phrase: Phrase, size: float) -> dict[str, Any]:
    """The properties of a Text. They hold whatever the user's settings are."""
    return {"fontproperties": _font(_file(phrase), size), "usetex": False, "parse_math": True}


def extent(phrase: Phrase, size: float) -> tuple[float, float]:
    """The width and height, in printer's points."""
    text = markup(phrase)
    return measured(text, _font(_file(phrase), size), text.count("$") > text.count(r"\$"))[:2]


measured = lru_cache(maxsize=2048)(text_to_path.get_text_width_height_descent)


def fitting(phrase: Phrase, fallback: Phrase, size: float, room: float) -> Phrase:
    """The fallback if the phrase is too long, has a character that the font lacks, or reads from the right."""
    font = get_font(_file(phrase))
    is_settable = all(
        font.get_char_index(ord(character))
        and unicodedata.category(character) != "Cc"
        and unicodedata.bidirectional(character) not in ("R", "AL")
        for character in _words(phrase)
    )
    return phrase if is_settable and (not fallback or extent(phrase, size)[0] <= room) else fallback


class Numerals(ScalarFormatter):
    """Computer Modern has its minus sign and its powers of ten only in formulas."""

    def __init__(self) -> None:
        super().__init__(useOffset=True, useMathText=False, useLocale=False, usetex=False)
        self.set_powerlimits((-4, 5))

    def __call__(self, x: float, pos: int | None = None) -> str:
        return self._set(super().__call__(x, pos))

    def get_offset(self) -> str:
        return self._set(re.sub(r"e(\W?\d+)", r"{\\times}10^{\1}", re.sub("^1e", "e", super().get_offset())))

    @staticmethod
    def _set(number: str) -> str:
        return _markup(Formula(re.sub("[-−]", "{-}", number))) if number else ""


def _words(phrase: Phrase) -> str:
    return "".join(part for part in phrase if isinstance(part, str))


def _file(phrase: Phrase) -> Path:
    return _bundled("cmr10" if _COMPUTER_MODERN.fullmatch(_words(phrase)) else "STIXGeneral")


@cache
def _bundled(name: str) -> Path:
    return Path(mpl.get_data_path(), "fonts", "ttf", f"{name}.ttf")


@cache
def _font(file: Path, size: float) -> FontProperties:
    return FontProperties(fname=file, size=size, math_fontfamily="cm")
