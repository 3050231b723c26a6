"""From an outline to a manuscript."""

import re
from itertools import zip_longest

from derive.checker.manuscript import BLOCK, CELL, HEADING, ROW, Manuscript, Markup
from derive.checker.readers.characters import cleaned, narrowed
from derive.checker.readers.formula import flattened
from derive.checker.readers.matrices import matrices_marked
from derive.checker.readers.outline import outline
from derive.checker.readers.pasted import is_pasted, reassembled
from derive.checker.readers.traced import END_TABLE, HELD, TABLE, Place, Traced

_LONGEST_HEADER = 200
_STOPS = f"\n{BLOCK}{CELL}{HELD}{HEADING}{TABLE}{END_TABLE}"
_UNMARKED = re.compile(rf"(?<![^{_STOPS}])[^{_STOPS}\\]*+\\[^{_STOPS}]*+")


def manuscript(source: str, markup: Markup, macros: str = "") -> Manuscript:
    blocks = reassembled(cleaned(Traced.of(source))) if is_pasted(source) else outline(source, markup, macros)
    blocks = blocks.sub(_UNMARKED, lambda run: _plain(blocks.group(run))) if markup == "text" else blocks
    filled = blocks.sub(HELD, lambda mark: _released(blocks.places[mark.start()]))
    text = filled.sub(f"{TABLE}([^{TABLE}{END_TABLE}]*)", lambda table: _labeled(filled.group(table, 1)))
    text = matrices_marked(text.sub(END_TABLE, "").sub(r"\n[ \t]*+\n", BLOCK))
    text = Traced.joined([text, _after(text, BLOCK)]) if text else text
    text = text.edited(
        # A block's end has the place of its last character, so that no span reaches into the next block.
        (*gap.span(), _after(text[gap.start() - 1 : gap.start()], BLOCK) if gap.start() else "")
        for gap in re.finditer(rf"(?<![ \t\n])[ \t\n]*+{BLOCK}[ \t\n{BLOCK}]*", text.text)
    )
    starts, ends = [place.start for place in text.places], [place.end for place in text.places]
    math, displays = [place.math for place in text.places], [place.display for place in text.places]
    return Manuscript(source, markup, narrowed(text.text), starts, math, ends, displays, macros)


def _plain(line: Traced) -> Traced:
    """LaTeX typed without its dollars loses its spaces and sizes too, but may be among words."""
    flat = flattened(line, display=False).sub(f"^{ROW}|{ROW}$", "").sub(ROW, " ")
    return Traced(flat.text, [Place(place.start, place.end) for place in flat.places])


def _released(place: Place) -> Traced | str:
    if place.held is None:
        return ""
    kind, body = place.held
    if kind != "typed":
        return flattened(body, display=kind == "display").sub(HELD, " ")
    ending = "\n" * ("\n" in body.text)
    return Traced.joined([body.made(ending, 0, 0), body.sub(HELD, " ")])


def _labeled(table: Traced) -> Traced:
    """Each cell after its column's header, which is what says what the cell claims."""
    rows = [row.split(CELL) for row in table.split(BLOCK) if row.text.strip()]
    parts = []
    for row in rows[1:] or rows:
        for header, cell in zip_longest(rows[0][: len(row)] if rows[1:] else [], row):
            if not cell.text.strip():
                continue
            if header and header.text.strip():
                label, at = header.sub("^ +| $", "")[:_LONGEST_HEADER], cell.stripped().places[0]
                places = [Place(at.start, at.end, place.math, None, place.display) for place in label.places]
                parts.append(Traced(label.text + ": ", places + [Place(at.start, at.end)] * 2))
            parts += [cell.sub("^ +| $", ""), _after(cell, CELL)]
        parts += [_after(parts[-1], BLOCK)] if parts else []
    return Traced.joined(parts)


def _after(text: Traced, mark: str) -> Traced:
    return Traced(mark, [Place(*text.places[-1][:2])])
