"""Sets phrases in Computer Modern. Text and formulas are set apart, so that no text is ever read as markup."""

import re
import unicodedata
from functools import cache, lru_cache
from pathlib import Path

import matplotlib as mpl
from matplotlib.font_manager import FontProperties, get_font
from matplotlib.text import Text
from matplotlib.textpath import text_to_path

from derive.figures.chart import Formula, Phrase

# At the other ASCII codes TeX's font has dashes, accents and inverted marks.
_COMPUTER_MODERN = re.compile(r"[A-Za-z0-9 !#$%&()*+,./:;=?@\[\]-]*")
_NUMERAL = re.compile(r"[0-9.]+")
_SPACE = 1 / 3  # of an em


def settable(phrase: Phrase) -> bool:
    """Whether the font has every character. Scripts written from the right would come out reversed."""
    return all(
        get_font(_file(part)).get_char_index(ord(character))
        and unicodedata.category(character) != "Cc"
        and unicodedata.bidirectional(character) not in ("R", "AL")
        for part in phrase
        if isinstance(part, str)
        for character in part
    )


def width(phrase: Phrase, size: float) -> float:
    return size * sum(map(_ems, phrase))


def lettered(phrase: Phrase, size: float, at: complex, anchor: float = 0, upright: bool = True) -> list[Text]:
    """On a baseline through `at`, with the fraction `anchor` of the phrase before that place."""
    along = 1 if upright else 1j
    at -= anchor * width(phrase, size) * along
    texts = []
    for part in phrase:
        string, is_math = _source(part)
        start = at + along * size * _SPACE * (len(string) - len(string.lstrip(" ")))
        texts.append(
            Text(
                start.real,
                start.imag,
                string.strip(" "),
                fontproperties=_font(part, size),
                parse_math=is_math,
                rotation=0 if upright else 90,
                rotation_mode="anchor",
            )
        )
        at += along * size * _ems(part)
    return texts


def _source(part: str | Formula) -> tuple[str, bool]:
    if isinstance(part, str):
        return part, False
    # Parsing mathematics is the slowest part of a figure, and a plain numeral needs none.
    return (part.latex, False) if _NUMERAL.fullmatch(part.latex) else (f"${part.latex}$", True)


@lru_cache(maxsize=1024)
def _ems(part: str | Formula) -> float:
    string, is_math = _source(part)
    inked = string.strip(" ")
    measured = text_to_path.get_text_width_height_descent(inked, _font(part, 10), is_math)[0] / 10 if inked else 0
    return measured + _SPACE * (len(string) - len(inked))


def _font(part: str | Formula, size: float) -> FontProperties:
    return FontProperties(fname=_file(part), size=size, math_fontfamily="cm")


def _file(part: str | Formula) -> Path:
    return _bundled("cmr10" if isinstance(part, Formula) or _COMPUTER_MODERN.fullmatch(part) else "STIXGeneral")


@cache
def _bundled(name: str) -> Path:
    return Path(mpl.get_data_path(), "fonts", "ttf", f"{name}.ttf")
