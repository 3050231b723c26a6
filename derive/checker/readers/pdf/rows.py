"""Sorts boxes into rows, with each script fastened to what it belongs to."""

import re
from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import replace
from itertools import pairwise
from statistics import median

from derive.checker.manuscript import LOST
from derive.checker.readers.pdf.boxes import QUAD, Box, Face, Row, around
from derive.checker.readers.pdf.spelling import latex
from derive.checker.readers.pdf.symbols import LARGE_OPERATORS, LIMIT, OPENERS, RELATIONS

_NUMBER = re.compile(r"\((?:[A-Z]?\.?\d+(?:[.-]\d+)*[a-z]?|[∗*†]+|[ivx]+)\)")


def rows(boxes: Iterable[Box]) -> list[Row]:
    """From the top down. The boxes that were given are left as they are."""
    found: list[Row] = []
    for box in sorted(_with_scripts(boxes), key=lambda box: -box.axis):
        if found and found[-1][-1].axis - box.axis < 0.2 * box.em and found[-1][0].axis - box.axis < 0.45 * box.em:
            found[-1].append(box)
        else:
            found.append([box])
    return [in_order(row) for row in found]


def in_order(boxes: Iterable[Box]) -> Row:
    row = sorted(boxes, key=lambda box: (box.x0 + 0.2 * min(box.width, box.size), box.order))
    row[0].gap = 0
    for before, box in pairwise(row):
        box.gap = (box.x0 - before.x1) / max(before.em, box.em)
        # Browsers leave room inside a bracket.
        is_inside = (before.is_one_of("([") and Face.MATH in before.face) or (
            box.is_one_of(")]") and Face.MATH in box.face
        )
        if Face.STRUCK in before.face or (is_inside and box.gap < 1.2):
            box.gap = 0 if is_inside else 0.3
    return row


def axis(row: Sequence[Box]) -> float:
    return median(box.axis for box in row)


def originals(row: Sequence[Box]) -> set[Box]:
    """The boxes that `rows` made the row of."""
    return {part for box in row for part in box.parts or (box,)}


def pieces(row: Row, gap: float = QUAD) -> list[Row]:
    """Cut at its wide gaps."""
    cuts = [index for index, box in enumerate(row) if not index or box.gap >= gap]
    return [row[start:end] for start, end in pairwise([*cuts, len(row)])]


def unnumbered(row: Row, beyond: float) -> Row:
    """Without an equation's number, which stands by itself to the right of `beyond`."""
    last = pieces(row, 0.45)[-1]
    is_apart = len(last) == len(row) or last[0].gap >= QUAD or Face.MATH not in last[0].face
    is_formula = len(last) == len(row) or last[0].gap > 2 or any(Face.MATH in box.face for box in row[-len(last) - 3 :])
    if is_apart and is_formula and last[0].x0 > beyond and _NUMBER.fullmatch("".join(box.text for box in last)):
        return row[: -len(last)]
    return row


def _with_scripts(boxes: Iterable[Box]) -> list[Box]:
    hosts: dict[Box, Box] = {}
    scripts: dict[Box, list[Box]] = defaultdict(list)
    ends: dict[Box, float] = {}  # of each box that is still within reach, with its scripts
    ordered = sorted(boxes, key=lambda box: box.x0 - 0.6 * box.em * _is_large(box))
    largest = max((box.em for box in ordered), default=0)
    for index, box in enumerate(ordered):
        if index % 64 == 0:
            ends = {host: end for host, end in ends.items() if end > box.x0 - host.em}
        if box.size < 0.9 * largest and (host := _host(box, ends, hosts)):
            hosts[box] = host
            scripts[host].append(box)
            while host:
                ends[host], host = max(ends.get(host, 0), box.x1), hosts.get(host)
        ends[box] = box.x1

    def folded(box: Box) -> Box:
        if box not in scripts:
            return replace(box, parts=(box,))
        own = [folded(script) for script in scripts[box]]
        above, below = ([script for script in own if (script.axis > box.axis) == side] for side in (True, False))
        frame, parts = around([box, *own]), (box, *originals(own))
        upper, lower = (_script(side) if side else "" for side in (above, below))
        face = box.face | (Face.INDEXED if any(Face.MATH in script.face for script in own) else Face.PLAIN)
        return replace(box, x1=frame.x1, y0=frame.y0, y1=frame.y1, above=upper, below=lower, parts=parts, face=face)

    return [folded(box) for box in ordered if box not in hosts]


def _script(boxes: Sequence[Box]) -> str:
    is_level = max(box.axis for box in boxes) - min(box.axis for box in boxes) < 0.25 * max(box.em for box in boxes)
    return latex(in_order(boxes), in_script=True) + LOST * (not is_level)


def _host(box: Box, ends: dict[Box, float], hosts: dict[Box, Box]) -> Box | None:
    """The larger box that it follows closely, above or below the axis."""
    distances = {}
    least, x0 = box.size / 0.9, box.x0
    for host, end in ends.items():
        if host.em <= least or x0 > end + 0.45 * host.em:
            continue
        if host not in hosts and Face.BUILT in box.face and _is_level(box, host):
            return None  # it stands on this line, however far it reaches into the next
        parent = hosts.get(host)
        if _is_script(box, host) and not (parent and _is_level(box, parent) and box.size > 0.9 * parent.size):
            distances[host] = max(0, x0 - end) + max(0, host.y0 - box.axis, box.axis - host.y1)
    # In e^{λ₁t}, the 1 is within reach of both letters.
    inner = [host for host in distances if not any(hosts.get(other) is host for other in distances)]
    return min(inner, key=lambda host: (round(distances[host], 1), -host.x1), default=None)


def _is_large(box: Box) -> bool:
    return box.is_one_of(LARGE_OPERATORS) or box.text == LIMIT


def _is_level(box: Box, other: Box) -> bool:
    return abs(box.axis - other.axis) < 0.1 * other.em


def _is_script(box: Box, host: Box) -> bool:
    em, rise = host.em, box.axis - host.axis
    if _is_large(host):
        return abs(rise) > 0.2 * em and box.meets(host, 0.5 * em)
    if host.is_one_of(RELATIONS + OPENERS):
        return False
    if box.x0 < max(host.x1 - 0.4 * em, host.x0 + 0.1 * em) or Face.MONO in box.face:
        return False
    # A fraction in a line of text is in small type too, and its bar is not quite on the axis in every font.
    least = 0.22 if Face.BUILT in box.face and box.size > 0.65 * em else 0.1 if box.size > 0.8 * em else 0.13
    if abs(rise) < least * em:
        return False
    if (
        Face.BUILT in host.face
        and host.size < 1.1 * box.size
        and not host.y0 - 0.1 * em < box.axis < host.y1 + 0.3 * em
    ):
        return False
    return box.y0 < max(host.y1, host.axis + 0.4 * em) if rise > 0 else box.y1 > min(host.y0, host.axis - 0.35 * em)
