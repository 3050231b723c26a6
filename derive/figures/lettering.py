"""Sets phrases in Computer Modern. Text and formulas are set apart, so that no text is ever read as markup."""

import re
import unicodedata
from collections.abc import Iterator
from contextlib import contextmanager
from functools import cache, lru_cache
from pathlib import Path
from threading import RLock
from typing import Any

import matplotlib as mpl
import numpy as np
from matplotlib.font_manager import FontProperties, get_font
from matplotlib.path import Path as Outline
from matplotlib.textpath import text_to_path

from derive.figures.chart import Formula, Phrase
from derive.figures.drawing import Label

# At the other ASCII codes TeX's font has dashes, accents and inverted marks.
_COMPUTER_MODERN = re.compile(r"[A-Za-z0-9 !#$%&()*+,./:;=?@\[\]-]*")
_NUMERAL = re.compile(r"[0-9.]+")
_SPACE = 1 / 3  # of an em
_RELEVANT = ("font.", "mathtext.", "text.", "path.", "patch.", "figure.", "savefig.", "pdf.", "hatch.", "lines.")
_SETTINGS_IN_USE = RLock()


@lru_cache(maxsize=1024)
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


def lettered(phrase: Phrase, size: float, at: complex, anchor: float = 0, upright: bool = True) -> list[Label]:
    """On a baseline through `at`, with the fraction `anchor` of the phrase before that place."""
    along = 1 if upright else 1j
    at -= anchor * width(phrase, size) * along
    labels = []
    for part in phrase:
        indent = len(part) - len(part.lstrip(" ")) if isinstance(part, str) else 0
        if words := part.strip(" ") if isinstance(part, str) else part:
            labels.append(Label(words, size, at + along * size * _SPACE * indent, along))
        at += along * size * _ems(part)
    return labels


@lru_cache(maxsize=1024)
def outline(words: str | Formula) -> Outline:
    """In hundredths of an em. As outlines, the lettering needs no font wherever it is shown."""
    string, is_math = _source(words)
    with default_settings():
        vertices, codes = text_to_path.get_text_path(_font(words, 10), string, is_math)
    return Outline(np.reshape(vertices, (-1, 2)), codes)


@contextmanager
def default_settings() -> Iterator[None]:
    """matplotlib's settings are global and may be the user's, so they are borrowed by one thread at a time."""
    with _SETTINGS_IN_USE, mpl.rc_context(_defaults()):
        yield


@cache
def _defaults() -> dict[Any, Any]:
    return {key: value for key, value in mpl.rcParamsDefault.items() if key.startswith(_RELEVANT)}


def _source(part: str | Formula) -> tuple[str, bool]:
    if isinstance(part, str):
        return part, False
    # Parsing mathematics is the slowest part of a figure, and a plain numeral needs none.
    return (part.latex, False) if _NUMERAL.fullmatch(part.latex) else (f"${part.latex}$", True)


@lru_cache(maxsize=1024)
def _ems(part: str | Formula) -> float:
    string, is_math = _source(part)
    inked = string.strip(" ")
    with default_settings():
        measured = text_to_path.get_text_width_height_descent(inked, _font(part, 10), is_math)[0] / 10 if inked else 0
    return measured + _SPACE * (len(string) - len(inked))


def _font(part: str | Formula, size: float) -> FontProperties:
    return FontProperties(fname=_file(part), size=size, math_fontfamily="cm")


def _file(part: str | Formula) -> Path:
    return _bundled("cmr10" if isinstance(part, Formula) or _COMPUTER_MODERN.fullmatch(part) else "STIXGeneral")


@cache
def _bundled(name: str) -> Path:
    return Path(mpl.get_data_path(), "fonts", "ttf", f"{name}.ttf")
