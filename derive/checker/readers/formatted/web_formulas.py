"""The formulas of a web page. A typesetter leaves several copies of each, and only one of them is read."""

import re
from xml.etree.ElementTree import Element

import tinyhtml5

from derive.checker.manuscript import LOST
from derive.checker.readers.delimiters import FORMULA
from derive.checker.readers.formatted import mathml
from derive.checker.readers.formatted.elements import descendants, name, shallow
from derive.checker.readers.formatted.fonts import in_unicode
from derive.checker.readers.formatted.omml import Equations
from derive.checker.readers.formatted.runs import Kind, Run

_TYPESET = re.compile(r"katex(?:-display)?|mwe-math-element|MathJax(?:_CHTML|_SVG)?|mjx-container|math")
_COPIES = {"MathJax_Preview", "hidden-readable", "MJX_Assistive_MathML"}
_TEX_PICTURES = {"equation_image", "texrender", "math", "latex", "tex", "ql-img-inline-formula"}
_WIRIS = str.maketrans("«»¨§`", "<>\"&'")  # Moodle's MathType editor hides its MathML from filters in this way
_WORD_EQUATION = re.compile(r"\[if gte msEquation \d+\]>")
_NOTHING = Run("", Kind.TEXT)


class Formulas:
    def __init__(self, root: Element) -> None:
        # MathJax 2 keeps each formula's source in a script, and names what it typeset after that script.
        self._frames = {f"{script.get('id')}-Frame" for script in descendants(root, "script") if script.get("id")}

    def of(self, element: Element) -> Run | None:
        """None if the element is no formula. The text is empty for a copy of one."""
        tag, classes = name(element), set(element.get("class", "").split())
        if classes & _COPIES or element.get("id") in self._frames:
            return _NOTHING
        if not tag:
            return _from_word(element.text or "")
        is_display = bool(classes & {"display", "katex-display"}) or element.get("display") in ("block", "true")
        latex = None
        if tag == "script" and (kind := element.get("type", "")).startswith("math/"):
            is_display = "display" in kind
            latex = _from_markup(element.text or "") if "mml" in kind else element.text or ""
        elif tag == "img":
            latex = _from_picture(element, classes)
        elif "math" in classes and tag in ("span", "div"):
            # Pandoc leaves out the delimiters for KaTeX. Otherwise what is inside tells what it is.
            latex = None if len(element) or re.search(r"\$|\\[(\[]|^\s*\\begin", element.text or "") else element.text
        elif any(map(_TYPESET.fullmatch, {tag, *classes - {"math"}})):
            latex = _from_typeset(element)
        return None if latex is None else Run(_uncommented(latex), Kind.DISPLAY if is_display else Kind.FORMULA)


def _uncommented(latex: str) -> str:
    return in_unicode(re.sub(r"(?<!\\)%.*", "", latex))


def _fragment(markup: str) -> Element:
    # Given a string, the parser would open a file of that name.
    return shallow(tinyhtml5.parse(markup.encode(errors="replace"), override_encoding="utf-8"))


def _from_markup(markup: str) -> str:
    return next(map(mathml.latex, descendants(_fragment(markup), "math")), LOST)


def _from_typeset(element: Element) -> str:
    if (math := next(descendants(element, "math"), None)) is not None:
        return mathml.latex(math)
    if markup := element.get("data-mathml"):
        return _from_markup(markup)
    return next(filter(None, (inner.get("data-latex") for inner in element.iter())), LOST)


def _from_picture(image: Element, classes: set[str]) -> str | None:
    if markup := image.get("data-mathml"):
        return _from_markup(markup.translate(_WIRIS) if markup.startswith("«") else markup)
    is_tex = classes & _TEX_PICTURES or re.search(r"latex\.codecogs\.com|/equation_images/", image.get("src", ""))
    latex = image.get("data-equation-content") or (image.get("alt", "").removeprefix("LaTeX:") if is_tex else "")
    whole = FORMULA.fullmatch((latex or image.get("alt", "")).strip())
    return (whole[whole.lastgroup] if whole and whole.lastgroup else latex) or None


def _from_word(comment: str) -> Run | None:
    """Word saves an equation in a comment, before a picture of it."""
    equations = descendants(_fragment(comment), "omathpara", "omath") if _WORD_EQUATION.match(comment) else iter(())
    if (equation := next(equations, None)) is None:
        return None
    latex = Equations(_shown).latex(equation)
    return Run(latex, Kind.DISPLAY if name(equation) == "omathpara" else Kind.FORMULA)


def _shown(run: Element) -> str:
    is_struck = next(descendants(run, "s", "del"), None) is not None
    return "" if is_struck else re.sub("[\r\n]+", " ", "".join(run.itertext()))
