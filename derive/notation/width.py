"""How much room a formula takes in Computer Modern, in em, erring on the wide side."""

import re
from functools import lru_cache

import mathra

_SIZE = re.compile(r'width="([-\d.]+)em" height="([-\d.]+)em"')
# mathra sets STIX without italic corrections. These extras, found by measuring in pdflatex, make up the difference.
_WIDER = 1.04
_DIGIT = re.compile("[0-9]")
_LETTER, _CAPITAL = 0.05, 0.18
_EXTRAS = {
    r"\left": 0.45,
    r"\biggl": 0.3,
    r"\biggr": 0.3,
    r"\begin": 0.2,
    r"\implies": 1.4,
    r"\iff": 1.5,
    r"\text": 0.2,
}


def width(latex: str, *, display: bool = True) -> float:
    return _width(_DIGIT.sub("2", latex), display)  # all digits are equally wide


@lru_cache(maxsize=4096)
def _width(latex: str, display: bool) -> float:
    return _WIDER * _size(latex, display)[0] + sum(map(_extra, re.findall(r"\\[a-zA-Z]+|[a-zA-Z]", latex)))


def _extra(token: str) -> float:
    return _EXTRAS.get(token, _CAPITAL if token.isupper() else 0.0 if "frac" in token else _LETTER)


def height(latex: str) -> float:
    return _size(_DIGIT.sub("2", latex), True)[1]


@lru_cache(maxsize=4096)
def _size(latex: str, display: bool) -> tuple[float, float]:
    size = _SIZE.search(mathra.tex_to_svg(latex, display=display)) if latex.strip() else None
    return (float(size[1]), float(size[2])) if size else (0.0, 0.0)
