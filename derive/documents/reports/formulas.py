"""Other people's LaTeX as MathML, as far as it can be typeset."""

import re
from functools import lru_cache
from html import escape

from derive.checker.readers.shorthands import respelled
from derive.checker.readers.traced import Traced
from derive.documents.reports.remarks import harmless
from derive.documents.templating.environment import MarkupError
from derive.documents.writers.mathml import mathml

_LONGEST = 3000  # the converter recurses, on a stack that Python does not guard
# Numbers are left out, since the lines have their own; the rest is respelled for a converter that knows less than TeX.
_RESPELLINGS = {
    r"\\(?:label|tag\*?|[hv]space\*?) *\{[^{}]*\}|\\no(?:number|tag)\b|\(\\?#eq:[\w:.-]*\)": " ",
    r"\\(?:begin|end)\{(?:equation|displaymath|math|dmath)\*?\}": " ",
    r"\\(begin|end)\{(?:align|flalign|split|eqnarray|alignat)\*?\}(?:\{\d\})?": r"\\\1{aligned}",
    r"\\(begin|end)\{(?:gather|multline)\*?\}": r"\\\1{gathered}",
    r"\\(begin|end)\{([pbv]?)smallmatrix\}": r"\\\1{\2matrix}",
    r"\\begin\{array\}\s*(?:/|(?=[^\s{\[]))": r"\\begin{array}{cccc}",
    r"& *= *&": "&=",
    r"\\(?:mbox|hbox|intertext)\b": r"\\text",
    r"\\(?:nicefrac|sfrac)\b": r"\\tfrac",
    r"\\grad(?:ient)?(?![a-zA-Z])": r"\\nabla",
    r"\\div(?= *\\(?:mathbf|vec))": r"\\nabla\\cdot",
    r"\\real(?![a-zA-Z])": r"\\Re",
    r"\\imaginary(?![a-zA-Z])": r"\\Im",
    r"\\text\{([^{}$]*)\$([^{}$]*)\$([^{}$]*)\}": r"\\text{\1}\2\\text{\3}",
    r"\\ensuremath\b": "",
}


@lru_cache(maxsize=1024)
def typeset(latex: str, *, display: bool) -> str:
    """A formula that cannot be typeset is shown as its source."""
    source = harmless(latex).strip()
    if len(source) <= _LONGEST:
        known = respelled(Traced.of(source)).text
        for pattern, new in _RESPELLINGS.items():
            known = re.sub(pattern, new, known)
        if r"\\" in known and r"\begin" not in known:
            known = rf"\begin{{aligned}}{known}\end{{aligned}}"
        try:
            return mathml(known, display=display)
        except MarkupError:
            pass
    return f"<code>{escape(source)}</code>"
