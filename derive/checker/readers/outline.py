"""A document's blocks, with its formulas still as LaTeX: what a manuscript and a typeset report both start from."""

from derive.checker.manuscript import BLOCK, END_MATRIX, ENTRY, MATRIX, MATRIX_ROW, ROW, Markup
from derive.checker.readers import latex, markdown, rst
from derive.checker.readers.delimiters import formulas_held
from derive.checker.readers.lines import blocks
from derive.checker.readers.macros import expanded
from derive.checker.readers.notebook import text_cells
from derive.checker.readers.traced import Traced

_LOOK_ALIKES = {MATRIX: "[", END_MATRIX: "]", ENTRY: "|", MATRIX_ROW: ":"}
_SPACES = f"[{BLOCK}{ROW}\ue010-\ue01f\xa0\u2000-\u200a\u202f\u205f\u3000\x0b\x0c\x1a-\x1f\x85]"


def outline(source: str, markup: Markup) -> Traced:
    cells = text_cells(source) if markup == "markdown" else None
    text = Traced.of(source) if cells is None else cells
    text = text.sub(_SPACES, " ").sub("[\ufeff\u200b\u2060\xad]", "")
    text = text.sub(f"[{''.join(_LOOK_ALIKES)}]", lambda sign: _LOOK_ALIKES[sign[0]])
    if markup == "text":
        return blocks(formulas_held(expanded(text)), plain=True, keep_lines=True)
    return {"markdown": markdown.outline, "latex": latex.outline, "rst": rst.outline}[markup](text)
