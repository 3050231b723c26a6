"""A document's blocks, with its formulas still as LaTeX: what a manuscript and a typeset report both start from."""

from derive.checker.manuscript import Markup
from derive.checker.readers import latex, markdown, rst
from derive.checker.readers.characters import cleaned
from derive.checker.readers.delimiters import formulas_held
from derive.checker.readers.lines import blocks
from derive.checker.readers.macros import expanded
from derive.checker.readers.notebook import written
from derive.checker.readers.traced import Traced


def outline(source: str, markup: Markup, macros: str = "") -> Traced:
    """`macros` holds definitions from other files, which apply as if they stood at the top."""
    text = cleaned(written(source, markup))
    if markup == "text":
        return blocks(formulas_held(expanded(text, macros)), plain=True, keep_lines=True)
    if markup == "rst":
        return rst.outline(text)
    return (latex.outline if markup == "latex" else markdown.outline)(text, macros)
