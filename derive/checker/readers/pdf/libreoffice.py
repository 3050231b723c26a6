"""LibreOffice prints ¿ where it cannot convert a Word equation. In a few places, the page still tells what is meant."""

from collections.abc import Sequence
from dataclasses import replace

from derive.checker.manuscript import LIKELY_EQUALS, LOST
from derive.checker.readers.pdf.boxes import Box, Face, Row
from derive.checker.readers.pdf.symbols import OPERATORS, RELATIONS

_ALIGNING = "∧"  # what it makes of the & that lines rows up
_COLUMN_GAP = 0.5  # ems


def restored(row: Sequence[Box], *, in_script: bool = False) -> Row:
    """The mark takes the place of an empty column, or of a *, =, < or > with nothing before it in its column.

    With a subscript, it is the bar that says where a formula is evaluated.
    """
    if not any(box.text in (LOST, _ALIGNING) for box in row):
        return list(row)
    found: Row = []
    for at, box in enumerate(row):
        rest = row[at + 1 :]
        if box.text == _ALIGNING and rest and (_is_relation(rest[0]) or rest[0].text == "+"):
            continue
        is_aligned = not found or box.gap > _COLUMN_GAP or row[at - 1].text == _ALIGNING
        if Face.ERROR in box.face and box.below:
            found.append(replace(box, text="|"))
        elif Face.ERROR not in box.face or not is_aligned:
            found.append(box)
        elif in_script:
            found.append(replace(box, text="∗"))
        elif not rest or (not at and rest[0].is_one_of(OPERATORS)):
            found.append(box)
        elif not (_is_relation(rest[0]) or (not at and any(map(_is_relation, rest)))):
            # A sign is as often claimed as an equation, so a zero after it leaves the relation open.
            found.append(box if _is_zero(rest) else replace(box, text=LIKELY_EQUALS))
    return found


def _is_relation(box: Box) -> bool:
    return box.is_one_of(RELATIONS) or Face.ERROR in box.face


def _is_zero(rest: Sequence[Box]) -> bool:
    goes_on = "".join(box.text for box in rest[1:3])
    return rest[0].text == "0" and not (goes_on[1:].isdigit() and goes_on[0] in ".,")
