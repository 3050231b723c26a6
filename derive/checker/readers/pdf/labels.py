"""The letters, numbers and bullets of a list, by which marking finds the parts of an answer."""

import re

from derive.checker.readers.pdf.boxes import QUAD, SPACE, Face, Row
from derive.checker.readers.pdf.symbols import BULLETS, RELATIONS

_LABEL = re.compile(rf"\(?(?:\d{{1,2}}|[a-z]|[ivx]{{2,4}})\)|(?:\d{{1,2}}|[a-z]|[ivx]{{2,4}})\.|[{BULLETS}]")


def labeled(row: Row) -> tuple[str, Row]:
    """The label of a list's item, if the row begins with one, and the rest."""
    for length in range(min(6, len(row)), 0, -1):
        head, rest = row[:length], row[length:]
        text = "".join(box.text for box in head)
        if len(head) == 1 and rest and head[0].is_one_of("–∗·") and rest[0].gap > 0.4:
            return "•", rest
        if not _LABEL.fullmatch(text) or any(box.above or box.below for box in head):
            continue
        if text in BULLETS:
            return "•", rest
        is_text = not any(Face.MATH in box.face for box in head) and all(box.gap < SPACE for box in head[1:])
        is_apart = not rest or rest[0].gap > SPACE or (text.endswith(")") and rest[0].text.isupper())
        if is_text and is_apart and not (rest and rest[0].is_one_of(RELATIONS) and rest[0].gap < QUAD):
            return text, rest
    return "", row
