"""The pieces of a formula as LaTeX, for Word's equations and MathML alike.

What counts is what a reader of the page sees. So a group that shows no brackets gets none: the square of a selected
"xy" is xy², as it looks.
"""

import re
import unicodedata
from collections.abc import Iterable, Sequence

from derive.checker.manuscript import LOST
from derive.checker.readers.formatted.fonts import in_unicode
from derive.checker.readers.words import FUNCTIONS

RELATION = re.compile("[=≈≡≠<>≤≥⩽⩾≔⇒⇔⟹⟺→∈]")
NEW_ROW = r" \\ "
GAP = r" \quad "
_OPERATORS = set("sin cos tan cot sec csc sinh cosh tanh arcsin arccos arctan exp ln log det lim max min".split())
_SIGNS = {sign: f"\\{sign}" for sign in "$%#&{}"} | dict.fromkeys("\u2061\u2063\n\r", " ")
_SIGNS |= dict.fromkeys("\u200b\u2060\u2062\ufeff", "") | dict.fromkeys("\u2001\u2003\t", GAP)
_SIGNS |= {"−": "-", "′": "'", "’": "'", "″": "''", "‴": "'''", "∗": "*", "⋆": r"\star ", "∣": "|", "~": r"\sim "}
_SIGNS |= {"∼": r"\sim ", "‖": r"\|", "∥": r"\|", "≔": ":=", "\u2064": LOST, "∶": ":", "\\": r"\backslash "}
_SIGNS |= {sign: rf"\mathbb{{{unicodedata.normalize('NFKC', sign)}}}" for sign in "ℂℕℚℝℤ"} | {"ℜ": " Re ", "ℑ": " Im "}
_SIGNS |= dict.fromkeys("⋅·∙", r"\cdot ") | {"×": r"\times "}  # as stars, they could be taken for the mark of x*
_ACCENTS = {
    **dict.fromkeys(("\u0307", "˙", ".", r"\cdot", "•"), "dot"),
    **dict.fromkeys(("\u0308", "¨", "..", r"\cdot \cdot"), "ddot"),
    **dict.fromkeys("\u0304\u0305¯‾ˉ―—_-", "bar"),
    **dict.fromkeys("\u0302^ˆ", "hat"),
    **dict.fromkeys(("\u0303", "˜", r"\sim"), "tilde"),
    **dict.fromkeys("\u20d7\u20d1→⇀", "vec"),
    "⏞": "overbrace",
}
_UNDER = dict.fromkeys("\u0332\u0331\u0305_¯‾―—", "underline") | dict.fromkeys("⏟︸", "underbrace")
_WITH_LIMITS = re.compile(r"[∑∏∫∬∭∮⋃⋂]|\\(?:lim|max|min)|\\(?:over|under)brace\{.*\}")
_SCRIPT = r"\{(?:[^{}]|\{[^{}]*\})*\}"
_RAISED_LETTER = re.compile(rf"(?:\\[a-z]+{_SCRIPT}|(?<![\\\w])\d+|[^\W\d_])(?:_{_SCRIPT})?\^{_SCRIPT}$")
_WORD = re.compile(r"[^\W\d_]{2,}")
_PHRASE = re.compile(r"(?<![^\s,;:(])[^\W\d_]{2,}(?: +[^\W\d_]{2,})*(?![^\s,;:.)])")
_ROWS = r"\\begin\{{{0}\}}(?P<rows>(?:(?!\\begin|\\end).)*)\\end\{{{0}\}}"
_FENCED = re.compile(rf"(?P<left>[(\[|]) *{_ROWS.format('matrix')} *(?P<right>[)\]|])", re.DOTALL)
_BRACED = re.compile(rf"(?P<left>\\\{{|\[)? *{_ROWS.format('aligned')}(?P<right> *(?:\\\}}|\]))?", re.DOTALL)
_MATRICES = {"()": "pmatrix", "[]": "bmatrix", "||": "vmatrix"}
_RATE = re.compile(r".?(?:\\dot\{|\\frac\{d[^{}]*\}\{dt\}|\w(?:_\{\w\})?')")
_TWO_ENTRIES = re.compile(r"[\w)}] *\\(?:quad|;) +[-\w(\\]|\d -?\d")
_LOOSE_CELLS = re.compile(r"[^=≈<>≤≥&]*[\w)}'] & (?!\\text|\\quad)[\w(\\]")
# Typeset from LaTeX, "x = 2 y = 3" loses its space, and looks like a chain.
_RUN_TOGETHER = re.compile(r"(?<![\w}])([^\W\d])((?:[_^]\{[^{}]*\})*)=-?[\d.]+(?=(?!\1)[^\W\d]\2=-?\d)")


def signs(text: str) -> str:
    """Letters, digits and operators."""
    text = re.sub("[\xa0\u2000\u2002\u2004-\u200a\u202f\u205f]", " ", in_unicode(text))
    if re.search(r"\\[a-zA-Z]{2}|[_^]\{", text):  # LaTeX, typed into an equation and never converted
        return text.replace("$", "") + " "
    parts = re.sub(" {3,}", "\t", text).split("  ")
    return r"\; ".join("".join(_SIGNS.get(sign, _unstyled(sign)) for sign in part) for part in parts)


def _unstyled(sign: str) -> str:
    is_styled = "\U0001d400" <= sign <= "\U0001d7ff" or sign in "ℎⅆⅇⅈⅉℓ"
    return unicodedata.normalize("NFKC", sign) if is_styled else sign


def upright(text: str) -> str:
    """A function's name is set apart from the letters around it."""
    word = text.strip()
    if word in _OPERATORS:
        return f"\\{word} "
    return rf"\operatorname{{{word}}}" if re.fullmatch(FUNCTIONS, word, re.IGNORECASE) else signs(text)


def words(text: str) -> str:
    """Text within a formula. Writers also set whole equations as text, to change their font."""
    if not _WORD.search(text) or re.fullmatch(FUNCTIONS, text.strip(), re.IGNORECASE):
        return upright(text)
    plain = re.sub(r"[\s{}$\\]", " ", in_unicode(text))
    if not re.search(r"[=<>+−/\d]|^ ?d?[a-z]{2}$(?<!or|if|at|so)", plain):
        return rf"\text{{{plain}}}"

    def phrase(match: re.Match[str]) -> str:
        return (
            match[0] if len(match[0]) == 2 and match[0] not in ("or", "if", "at", "so") else rf"\text{{ {match[0]} }}"
        )

    return _PHRASE.sub(phrase, signs(plain))


def _argument(latex: str) -> str:
    """An empty one shows as a box that was never filled."""
    return f"{{{latex.strip() or LOST}}}"


def fraction(top: str, bottom: str) -> str:
    return rf"\frac{_argument(top)}{_argument(bottom)}"


def root(radicand: str, index: str = "") -> str:
    return rf"\sqrt{f'[{index.strip()}]' if index.strip() else ''}{_argument(radicand)}"


def scripted(base: str, below: str = "", above: str = "") -> str:
    base, below, above = base.rstrip(), below.strip(), above.strip()
    primes, above = "'" * (len(above) - len(above.lstrip("'"))), above.lstrip("' ")
    if above and re.search(rf"\^{_SCRIPT}$", base):
        letter = _RAISED_LETTER.search(base)
        base = f"{base[: letter.start()]}{{{letter[0]}}}" if letter else base + LOST
    return base + (f"_{{{below}}}" if below else "") + primes + (f"^{{{above}}}" if above else "") + " " * (not base)


def over(base: str, mark: str) -> str:
    base, mark = base.strip(), mark.strip()
    if mark in _ACCENTS:
        return f"\\{_ACCENTS[mark]}{_argument(base)}"
    return _stacked("overset", base, mark, scripted(base, above=mark))


def under(base: str, mark: str) -> str:
    base, mark = base.strip(), mark.strip()
    if mark in _UNDER:
        return f"\\{_UNDER[mark]}{_argument(base)}"
    return _stacked("underset", base, mark, scripted(base, below=mark))


def _stacked(command: str, base: str, mark: str, as_limit: str) -> str:
    """A remark on a relation changes nothing. On anything else its meaning is not known."""
    if not mark:
        return base
    if _WITH_LIMITS.match(base):
        return as_limit
    return f"\\{command}{{{mark}}}{{{base}}}" if RELATION.fullmatch(base) else base + LOST


def table(rows: Iterable[Sequence[str]]) -> str:
    """Rows of equations, or else a matrix."""
    cells = [[cell.strip() for cell in row] for row in rows if any(cell.strip() for cell in row)]
    if len(cells) == 1 == len(cells[0]):
        return cells[0][0]
    has_equations = any(RELATION.search(re.sub(f"_{_SCRIPT}", "", cell)) for row in cells for cell in row)
    if (
        not has_equations
        and cells
        and all(len(row) == 2 and _RATE.match(row[0]) and not _RATE.match(row[1]) for row in cells)
    ):
        # LibreOffice drops an = that begins a cell. What is left is a system that cannot be read, and no matrix.
        cells, has_equations = [[rate, f"={LOST}{rest}"] for rate, rest in cells], True
    # What only space keeps apart would be read as a product: two entries in one cell, or two cells of an equation.
    lines = [" & ".join(row) for row in cells]
    lines = [line + LOST * bool((_LOOSE_CELLS.match if has_equations else _TWO_ENTRIES.search)(line)) for line in lines]
    kind = "aligned" if has_equations else "matrix"
    return rf"\begin{{{kind}}}{NEW_ROW.join(lines)}\end{{{kind}}}" if cells else ""


def blank(unseen: str) -> str:
    """The room that this text would take."""
    return GAP if len(unseen.strip()) > 3 else " "


def finished(latex: str) -> str:
    """The brackets beside a table become its own."""

    def matrix(match: re.Match[str]) -> str:
        kind = _MATRICES.get(match["left"] + match["right"])
        return rf"\begin{{{kind}}}{match['rows']}\end{{{kind}}}" if kind else match[0]

    def system(match: re.Match[str]) -> str:
        rows = re.sub(r"^ *&|(?<=\\\\) *&|& (?=[=<>≤≥])|(?<=[=<>≤≥]) &", "", match["rows"])
        return rf"\begin{{cases}}{rows}\end{{cases}}" if match["left"] or match["right"] else match[0]

    latex = _RUN_TOGETHER.sub(rf"\g<0>{LOST}", _BRACED.sub(system, _FENCED.sub(matrix, latex)))
    return re.sub(" +", " ", re.sub(r"(?:\\quad +){2,}", r"\\quad ", latex)).strip()
