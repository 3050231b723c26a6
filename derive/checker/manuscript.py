"""A person's document, reduced to its words and formulas, with the place that each character came from."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal

Markup = Literal["markdown", "latex", "rst", "text"]

# What is left of the layout, in `Manuscript.text`. No reader lets these characters through from a file.
BLOCK = "\u2029"  # ends a paragraph, a list item or a table row
HEADING = "\ue010"  # begins a heading, which the next BLOCK ends
CELL = "\ue011"  # ends a table cell
ROW = "\u2028"  # stands before and after each formula, and between the rows of a display
MATRIX, ENTRY, MATRIX_ROW, END_MATRIX = "⟦", "¦", "⁞", "⟧"

# What a reader puts in `Source.text` for what it cannot turn into text.
PICTURE = "[picture]"
LOST = "⁇"  # the layout meant something that the text no longer tells; it makes its formula unreadable
LIKELY_EQUALS = "≟"  # the page has lost a relation, which is nearly always =


@dataclass(frozen=True)
class Source:
    """A file as text. That of a PDF, a Word file or a web page is recovered, with its formulas as LaTeX."""

    text: str
    markup: Markup
    pages: tuple[int, ...] = ()  # of a PDF, the place in `text` at which each page begins


@dataclass(frozen=True)
class Manuscript:
    source: str  # the file as text, with \n for every line end
    markup: Markup
    text: str
    offsets: Sequence[int]  # for each character of `text`, its place in `source`
    math: Sequence[bool]  # for each character of `text`, whether the writer marked it as mathematics
    ends: Sequence[int]  # for each character, where its source ends: beyond offset + 1 if a macro or matrix made it
    displays: Sequence[bool]  # for each character, whether it belongs to a displayed formula, its words included
    macros: str = ""  # the definitions borrowed from files that the document inputs
    pages: tuple[int, ...] = ()  # as in `Source`

    def span(self, start: int, end: int) -> tuple[int, int]:
        """The part of the source that this part of the text came from."""
        return min(self.offsets[start:end]), max(self.ends[start:end])
