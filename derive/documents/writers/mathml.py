"""LaTeX formulas as MathML Core."""

import re
from functools import lru_cache

from math_core import LatexError, LatexToMathML

from derive.documents.templating.environment import MarkupError
from derive.notation.atoms import bare, tokens
from derive.notation.width import height

_CONVERTER = LatexToMathML(fancy_error=False)


@lru_cache(maxsize=4096)
def mathml(latex: str, *, display: bool) -> str:
    # math-core takes a control space for text, and so a sign after it for a subtraction.
    source = "".join(r"\;" if bare(token) == "\\ " else token for token in _low_brackets_fixed(latex))
    try:
        markup = _CONVERTER.convert_with_local_state(source, displaystyle=display)
    except LatexError as error:
        clues = latex, *re.findall(r"\\[a-zA-Z]+", str(error))
        raise MarkupError(f"The formula ${latex}$ cannot be typeset: {error}", *clues) from None
    # A large bracket has room enough in its own glyph.
    markup = re.sub(r'<mo(?: [lr]space="0.1667em")+>(?=[()|])', "<mo>", markup)
    return markup.replace("&ApplyFunction;", "&#x2061;")


def _low_brackets_fixed(latex: str) -> list[str]:
    """Chromium pads a stretchy bracket to its largest size, so one that has no need to stretch must not."""
    found, opened = tokens(latex), []
    for index, token in enumerate(found):
        if bare(token) == r"\left":
            opened.append(index)
        elif bare(token) == r"\right" and opened:
            start = opened.pop()
            if bare(found[start + 1]) == "(" and height("".join(found[start + 2 : index])) < 1.25:
                found[start] = found[index] = ""
    return found
