"""Gathers a document's paragraphs and tables, and writes them as plain text with dollars around each formula."""

import re
from collections.abc import Sequence
from itertools import pairwise

from derive.checker.manuscript import LOST, PICTURE, Source
from derive.checker.readers.counters import letter_of
from derive.checker.readers.delimiters import FORMULA
from derive.checker.readers.formatted.runs import CLOSE, MARKED, OPEN, Kind, Run, line
from derive.checker.readers.formatted.tables import PART, Cell, table
from derive.checker.readers.unread import CODE
from derive.checker.readers.words import is_code

HEADING, BULLET = "# ", "• "
_DRAWN_ROW = re.compile(r"(?<!\[)\[[^\[\];]+\](?!\])|\|[^|]+\||[⎡⎣⎛⎝⎢⎜]|\([^(),]+  [^(),]+\)")


class Body:
    def __init__(self) -> None:
        self.paragraphs: list[str] = []
        self._runs: list[Run] = []
        self._label = ""
        self._asides: list[str] = []

    @property
    def is_at_gap(self) -> bool:
        return not self._runs or self._runs[-1].text.endswith((" ", "\n"))

    def add(self, text: str, kind: Kind = Kind.TEXT) -> None:
        if text or kind is Kind.OBJECT:
            self._runs.append(Run(text, kind))

    def add_picture(self) -> None:
        self.add(f" {PICTURE} ")

    def add_aside(self, aside: "Body") -> None:
        """A text box or a footnote comes after the paragraph that holds it, and so under the same part."""
        self._asides += aside.finished()

    def add_code(self, text: str) -> None:
        """Working is also set as code, to keep its layout."""
        self.add(CODE if is_code(text) or text.startswith(("##", "[1] ")) else text)

    def add_table(self, rows: Sequence[Sequence[Cell]], *, has_header: bool) -> None:
        self.finished()
        last = self.paragraphs[-1] if self.paragraphs else ""
        follows_equals = last.rstrip(f"{CLOSE} ").endswith("=")
        made = table(rows, has_header=has_header, follows_equals=follows_equals)
        if follows_equals and len(made) == 1 and made[0].startswith(OPEN):
            made = [f"{self.paragraphs.pop()} {made[0]}"]
        self.paragraphs += made

    def begin(self, label: str) -> None:
        """The next paragraph is a heading or an item of a list."""
        if label == HEADING and not any(run.text.strip() for run in self._runs):
            label += self._label.removeprefix(HEADING).removeprefix(BULLET)
        else:
            self.finished()
        self._label = label

    def end_paragraph(self) -> None:
        lines = line(self._runs).replace("\xa0", " ").replace("\t", "    ").split("\n")
        text = "\n".join(one.rstrip(" ") for one in lines).strip("\n")
        if text.strip():
            # A letter that the writer typed outranks the one that the list gives.
            label = HEADING * self._label.startswith(HEADING) if PART.match(text.lstrip()) else self._label
            self.paragraphs.append(label + (text.lstrip() if label or OPEN in text else text))
            self._label = ""
        self._runs = []
        if self._asides:
            asides, self._asides = self._asides, []
            self.finished().extend(asides)

    def finished(self) -> list[str]:
        """Its paragraphs. An item that was left empty keeps its letter."""
        self.end_paragraph()
        if self._label.removeprefix(HEADING).startswith("("):
            self.paragraphs.append(self._label.strip())
        self._label = ""
        return self.paragraphs

    def source(self) -> Source:
        pairs = pairwise([*self.finished(), ""])
        parts = MARKED.split("".join(one + _gap(one, below) for one, below in pairs))
        parts[::2] = map(_without_stray_dollars, parts[::2])
        parts[1::2] = map(_in_dollars, parts[1::2])
        return Source("".join(parts).removesuffix("\n"), "text")


def item_label(count: int, *, has_letters: bool, has_numbers: bool) -> str:
    """Roman numerals become bullets, so that (i) is never taken for a part."""
    letter = letter_of(count) if has_letters else ""
    return f"({letter}) " if letter else f"{count}. " if has_numbers and 0 <= count < 100 else BULLET


def _gap(upper: str, lower: str) -> str:
    """Word sets a display as a paragraph of its own, in the midst of its sentence. Drawn rows must touch, too."""
    is_open = not re.match(r"#|\|", upper) and not upper.rstrip(CLOSE).endswith((".", ":", "?", "!", PICTURE, CODE))
    leads_in = lower.startswith(OPEN * 2) and not upper.endswith(CLOSE * 2)
    if is_open and (leads_in or (upper.endswith(CLOSE * 2) and re.match(r"[a-z]{2,}[ ,]", lower))):
        return " "
    rows = [one.replace(PICTURE, "").replace(CODE, "") for one in (upper, lower)]
    is_drawn = all(OPEN not in one and len(one) < 200 and _DRAWN_ROW.search(one) for one in rows)
    return "\n" if is_drawn and any(one.startswith(tuple(" [|(⎡⎣⎛⎝⎢⎜")) for one in rows) else "\n\n"


def _without_stray_dollars(text: str) -> str:
    """Typed LaTeX stays. Any other dollar would pair with a formula's, so it is made wide, which is no markup."""
    pieces, done = list[str](), 0
    for formula in FORMULA.finditer(text):
        pieces += text[done : formula.start()].replace("$", "＄"), formula[0]
        done = formula.end()
    text = "".join(pieces) + text[done:].replace("$", "＄")
    return text + " " * text.endswith(("\\", "$"))


def _in_dollars(marked: str) -> str:
    latex = re.sub(r"(?<!\\)\$", "", marked.strip(OPEN + CLOSE)) or LOST
    if not marked.startswith(OPEN * 2):
        return "$" + latex + "{}" * latex.endswith("-") + " " * latex.endswith("\\") + "$"
    if "matrix}" not in latex:
        latex = latex.replace(r" \\ ", " \\\\\n")  # a line for each step, so that a verdict's line names one
    return f"$$\n{latex}\n$$"
