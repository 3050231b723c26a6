"""Lines in a typewriter's font, which keep their breaks and their columns."""

import re
from collections.abc import Sequence
from itertools import pairwise
from statistics import median

from derive.checker.readers.pdf.boxes import Face
from derive.checker.readers.pdf.lines import Line
from derive.checker.readers.pdf.spelling import NEXT_PAGE, plain
from derive.checker.readers.pdf.tokens import tokens
from derive.checker.readers.unread import PROGRAM
from derive.checker.readers.words import is_code

_CALL = re.compile(r"[a-z]{3}_[a-z]{2}\w*\(")


def typed_text(lines: Sequence[Line], *, is_alone: bool) -> str:
    """Among other text they may be a program, which is left unread, as it is in a document's source."""
    pitch = median(box.width for line in lines for box in line.boxes if Face.MONO in box.face) or 1
    left = min(line.frame.x0 for line in lines)
    steps = [a.frame.y - b.frame.y for a, b in pairwise(lines) if a.column is b.column]
    leading = min([*(step for step in steps if step > 0.9 * lines[0].size), 1.7 * lines[0].size])
    text = _spaced(lines[0], left, pitch)
    for above, line in pairwise(lines):
        turned = NEXT_PAGE * (line.column.page - above.column.page)
        spaced = _spaced(line, left, pitch)
        if line.column is above.column and above.frame.y - line.frame.y > 1.5 * leading:
            text += f"\n\n{turned}{spaced}"
        elif above.frame.x1 + (len(spaced.split()[0]) + 1) * pitch > above.column.right and not spaced.startswith(" "):
            text += f" {turned}{spaced}"
        else:
            text += f"\n{turned}{spaced}"
    is_colored = len({Face.COLORED in box.face for line in lines for box in line.boxes}) > 1
    is_program = (
        is_code(text)
        or _CALL.search(text)
        or is_colored
        or sum(line.text.endswith(";") for line in lines) > len(lines) / 3
    )
    return PROGRAM if is_program and not is_alone else text


def _spaced(line: Line, left: float, pitch: float) -> str:
    parts, end = [], left
    for box in line.boxes:
        parts.append(" " * int((box.x0 - end) / pitch + 0.6) + plain(*tokens([box])))
        end = box.x1
    return "".join(parts)
