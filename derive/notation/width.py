"""How much room a formula takes in Computer Modern, in em, erring on the wide side."""

import re
from functools import lru_cache

import mathra

_SIZE = re.compile(r'width="([-\d.]+)em" height="([-\d.]+)em"')
# mathra sets STIX. TeX's letters are wider, and it pads each of these constructs.
_WIDER = 1.04
_PADDING = {r"\frac": 0.15, r"\left": 0.45, r"\big": 0.15, r"\begin": 0.6, "&": 0.3, r"\sqrt": 0.1}


def width(latex: str, *, display: bool = True) -> float:
    padding = sum(extra * latex.count(command) for command, extra in _PADDING.items())
    return _WIDER * _size(latex, display)[0] + padding


def height(latex: str, *, display: bool = True) -> float:
    return _size(latex, display)[1]


@lru_cache(maxsize=4096)
def _size(latex: str, display: bool) -> tuple[float, float]:
    size = _SIZE.search(mathra.tex_to_svg(latex, display=display)) if latex.strip() else None
    return (float(size[1]), float(size[2])) if size else (0.0, 0.0)
