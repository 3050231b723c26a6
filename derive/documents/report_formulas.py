"""Other people's LaTeX as MathML, as far as it can be typeset."""

import re
from collections.abc import Callable
from html import escape

from derive.documents.environment import MarkupError
from derive.documents.mathml import mathml
from derive.documents.report import harmless

_LONGEST = 3000  # the converter recurses, on a stack that Python does not guard
# Numbers are left out, since the lines have their own; the rest is respelled for a converter that knows less than TeX.
_RESPELLINGS: dict[str, str | Callable[[re.Match[str]], str]] = {
    r"\\(?:label|tag\*?|[hv]space\*?)\{[^{}]*\}|\\no(?:number|tag)\b|\(\\?#eq:[\w:.-]*\)": " ",
    r"\\(?:begin|end)\{(?:equation|displaymath|math|dmath)\*?\}": " ",
    r"\\(begin|end)\{(?:align|flalign|split|eqnarray|alignat)\*?\}(?:\{\d\})?": r"\\\1{aligned}",
    r"\\(begin|end)\{(?:gather|multline)\*?\}": r"\\\1{gathered}",
    r"\\(begin|end)\{([pbv]?)smallmatrix\}": r"\\\1{\2matrix}",
    r"& *= *&": "&=",
    r"\\(?:mbox|hbox|intertext)\b": r"\\text",
    r"\\(?:nicefrac|sfrac)\b": r"\\tfrac",
    r"\\(Bar|Hat|Dot|Tilde|Vec)\b": lambda accent: accent[0].lower(),
    r"\\dv\{([^{}]*)\}\{([^{}]*)\}": r"\\frac{d \1}{d \2}",
    r"\\pdv\{([^{}]*)\}\{([^{}]*)\}": r"\\frac{\\partial \1}{\\partial \2}",
    r"\\text\{([^{}$]*)\$([^{}$]*)\$([^{}$]*)\}": r"\\text{\1}\2\\text{\3}",
    r"\\ensuremath\b": "",
}


def typeset(latex: str, *, display: bool) -> str:
    """A formula that cannot be typeset is shown as its source."""
    source = harmless(latex).strip()
    if len(source) <= _LONGEST:
        known = source
        for pattern, new in _RESPELLINGS.items():
            known = re.sub(pattern, new, known)
        if r"\\" in known and r"\begin" not in known:
            known = rf"\begin{{aligned}}{known}\end{{aligned}}"
        try:
            return mathml(known, display=display)
        except MarkupError:
            pass
    return f"<code>{escape(source)}</code>"
