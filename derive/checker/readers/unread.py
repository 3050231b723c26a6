"""Finds where a document holds something that is not read, and that may be an answer."""

import re

from derive.checker.manuscript import LIKELY_EQUALS, LOST, PICTURE, Markup
from derive.checker.readers.characters import cleaned
from derive.checker.readers.notebook import other_cells, written
from derive.checker.readers.pasted import is_pasted, reassembled
from derive.checker.readers.struck import covered, withdrawn
from derive.checker.readers.traced import Traced
from derive.checker.verdicts import Span

CODE = "[code]"  # stands for a program in a web page or a Word file
PROGRAM = f"[program {LOST}]"  # and for one in a PDF
_DAMAGE = re.compile(rf"{LOST}|＄＄|＼begin")  # the last two are LaTeX that a page prints in pieces
_UNREAD = re.compile(
    rf"{re.escape(PICTURE)}|{re.escape(CODE)}|{_DAMAGE.pattern}|{LIKELY_EQUALS}|!\[[^\[\]]*\]"
    r"|<(?:img|svg|object|embed|iframe)\b|^ *\.\. (?:image|figure|plot)::"
    r"|\\(?:include(?:graphics|pdf|svg)|lstinputlisting)|\\begin\{(?:(?:tikz|ps)?picture|[vV]erbatim|lstlisting|minted)"
    r"|^ *(?:```|~~~)[ {]*(?!text|txt|plain|none|math)[a-zA-Z]+",
    re.MULTILINE,
)
_INPUT = re.compile(r"\\(?:input|include|subfile)\b")


def attempted(source: str, markup: Markup) -> list[int]:
    """The places in the source at which words and numbers begin, in order."""
    text = _standing(source, markup)
    return [text.places[word.start()].start for word in re.finditer(r"[\w?]+", text.text)]


def is_damage(source: str, at: int) -> bool:
    return bool(_DAMAGE.match(source, at)) and not source.endswith(PROGRAM, 0, at + 2)


def _standing(source: str, markup: Markup) -> Traced:
    text = written(source, markup)
    return Traced(covered(text.text, withdrawn(text, markup), " "), text.places)


def unread(source: str, markup: Markup) -> list[Span]:
    """The places in the source of pictures, formulas that were lost, code, and a notebook's other cells, in order."""
    text = _standing(source, markup)
    found = [text.group(match) for match in _UNREAD.finditer(text.text)]
    if markup == "latex":  # The preamble's files hold only macros.
        found += map(text.group, _INPUT.finditer(text.text, max(0, text.text.find(r"\begin{document}"))))
    if is_pasted(source):
        pasted = reassembled(cleaned(Traced.of(source)))
        found += map(pasted.group, re.finditer(LOST, pasted.text))
    cells = other_cells(source) if markup == "markdown" else []
    return sorted({*cells, *((one.places[0].start, one.places[-1].end) for one in found)})
