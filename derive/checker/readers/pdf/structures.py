"""Puts together fractions, roots, brackets and matrices. What lies inside another is narrower, and so comes first."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from functools import partial
from itertools import pairwise

from derive.checker.manuscript import LOST
from derive.checker.readers.pdf.boxes import AXIS, QUAD, Box, Face, Rect, Row, around, built, standing_for, struck_out
from derive.checker.readers.pdf.grids import stacked
from derive.checker.readers.pdf.rows import axis, originals, pieces, rows, unnumbered
from derive.checker.readers.pdf.spelling import latex
from derive.checker.readers.pdf.stacks import untangled
from derive.checker.readers.pdf.symbols import BARS, CLOSERS, DELIMITERS, OPENERS, RADICAL

_LONGEST_BAR = 12  # ems; a longer rule that is no fraction's is taken for a part of the layout


def assembled(boxes: Sequence[Box], rules: Sequence[Rect], em: float) -> tuple[list[Box], list[Rect]]:
    """The boxes that remain, and the rules that no formula took."""
    pool = _Pool(boxes, rules, em)
    steps: list[tuple[float, Callable[[], None]]] = []
    for rule in rules:
        radical = pool.radical_of(rule)
        step = partial(pool.root, radical, rule) if radical else partial(pool.ruled, rule)
        # A fraction is no wider than a root or a bracket that fills one of its parts.
        steps.append((rule.x1 - radical.x0 if radical else rule.width + 0.25 * em, step))
    pairs, braces = _paired([box for box in boxes if box.is_tall and _is_fence(box)])
    steps += [(right.x1 - left.x0, partial(pool.enclosed, left, right)) for left, right in pairs]
    steps += [(right.x1 - left.x0, partial(pool.hollow, left, right)) for left, right in _hollow_pairs(boxes)]
    for _, work in sorted(steps, key=lambda step: step[0]):
        work()
    for brace in sorted(braces, key=lambda brace: -brace.x0):
        pool.cases(brace)
    # A brace on the right only gathers some rows.
    kept = (box for box in pool.boxes if box.text != "}" or box.height < 1.7 * box.size)
    return sorted(kept, key=lambda box: box.order), pool.unused


def _is_fence(box: Box) -> bool:
    return box.is_one_of(DELIMITERS + LOST) and Face.PICTURE not in box.face


def _paired(fences: Sequence[Box]) -> tuple[list[tuple[Box, Box]], list[Box]]:
    """Tall delimiters that face each other, and the opening ones that are left."""
    pairs, opened = [], list[Box]()
    for fence in sorted(fences, key=lambda fence: fence.x0):
        slack = max(0.15 * fence.size, 0.08 * fence.height)
        alike = [one for one in opened if max(abs(one.y0 - fence.y0), abs(one.y1 - fence.y1)) < slack]
        wanted = fence.text if fence.is_one_of(BARS + LOST) else OPENERS if fence.is_one_of(CLOSERS) else ""
        alike = alike[-1:] if fence.is_one_of(BARS + LOST) else alike
        if partner := next((one for one in reversed(alike) if one.is_one_of(wanted)), None):
            opened = [one for one in opened if one not in alike[alike.index(partner) :]]
            pairs.append((partner, fence))
        elif not fence.is_one_of(CLOSERS):
            opened.append(fence)
    return pairs, [fence for fence in opened if not fence.is_one_of(BARS)]


def _hollow_pairs(boxes: Sequence[Box]) -> Iterator[tuple[Box, Box]]:
    """Small delimiters with nothing between them on their line. Some programs leave those of a matrix so."""
    for left, right in pairwise(sorted(boxes, key=lambda box: (round(box.axis / 3), box.x0))):
        is_pair = left.text + right.text in ("||", "()", "[]") and not left.is_tall and Face.MATH in left.face
        if is_pair and abs(left.axis - right.axis) < 1 and right.x0 - left.x1 > 0.5 * left.size:
            yield left, right


class _Pool:
    def __init__(self, boxes: Iterable[Box], rules: Sequence[Rect], em: float) -> None:
        self.boxes, self.rules, self.em = list(boxes), rules, em
        self.radicals = [box for box in self.boxes if box.text == RADICAL or (box.text == LOST and box.is_tall)]
        self.unused: list[Rect] = []

    def replace(self, old: Iterable[Box], *new: Box) -> None:
        gone = set(old)
        self.boxes = [*(box for box in self.boxes if box not in gone), *new]

    def inside(self, x0: float, y0: float, x1: float, y1: float) -> list[Box]:
        return [box for box in self.boxes if y0 < box.axis < y1 and x0 < box.x < x1]

    def radical_of(self, rule: Rect) -> Box | None:
        def is_joined(radical: Box) -> bool:
            return max(abs(radical.x1 - rule.x0), abs(radical.y1 - rule.y)) < 0.25 * radical.size

        return min(filter(is_joined, self.radicals), key=lambda radical: abs(radical.y1 - rule.y), default=None)

    def root(self, radical: Box, rule: Rect) -> None:
        under = self.inside(rule.x0, radical.y0 - 0.1 * radical.size, rule.x1, rule.y)
        if not under:
            return self.replace([radical], standing_for(LOST, around([radical, rule]), radical.size, radical.order))
        crook = self.inside(radical.x0 - 0.1 * radical.size, radical.y, radical.x1 - 0.2 * radical.size, rule.y1 + 1)
        index = [box for box in crook if box.size < 0.8 * radical.size and box.x1 > radical.x0 + 0.15 * radical.size]
        degree = f"[{_one_row(index)}]" if index else ""
        parts = [radical, *under, *index]
        root = built(rf"\sqrt{degree}{{{_one_row(under)}}}", under, axis(max(rows(under), key=len)), rule, *parts)
        return self.replace(parts, root)

    def ruled(self, rule: Rect) -> None:
        """A fraction's bar, or a line through, under or over some text."""
        near = self.inside(rule.x0, rule.y - 5 * self.em, rule.x1, rule.y + 5 * self.em)
        struck = [box for box in near if abs(box.axis - rule.y) < 0.17 * box.size]
        if struck and _spans(struck, rule):
            return self.replace(struck, struck_out(struck))
        top = _nearest(rule, [box for box in near if box.axis > rule.y], above=True)
        bottom = _nearest(rule, [box for box in near if box.axis < rule.y], above=False)
        if top and bottom and self._is_fraction(rule, top, bottom):
            fraction = built(rf"\frac{{{latex(top)}}}{{{latex(bottom)}}}", [*top, *bottom], rule.y, rule)
            fraction.em = max(fraction.size, min(1.45 * fraction.size, self.em))
            return self.replace(originals([*top, *bottom]), fraction)
        is_short = rule.width < _LONGEST_BAR * self.em
        over = min((box.baseline for box in top), default=1e9) - rule.y
        under = rule.y - max((box.y1 for box in bottom), default=-1e9)
        has_numerator = top and over < 0.6 * self.em and not self._goes_on(top, rule)
        is_over_formula = under < min(over, 0.35 * self.em) and any(Face.MATH in box.face for box in bottom)
        if is_short and is_over_formula and _spans(bottom, rule) and not has_numerator:
            return self.replace(originals(bottom), built(rf"\overline{{{latex(bottom)}}}", bottom, axis(bottom), rule))
        is_underline = over < 0.45 * self.em and (_spans(top, rule) and not (bottom and _is_centered(bottom, rule)))
        beside = self.inside(rule.x0 - self.em, rule.y - 0.15 * self.em, rule.x1 + self.em, rule.y + 0.15 * self.em)
        if beside and not is_underline and (top or bottom or is_short):
            return self.replace([], standing_for(LOST, rule, beside[0].em, beside[0].order))
        return self.unused.append(rule)

    def _is_fraction(self, rule: Rect, top: Row, bottom: Row) -> bool:
        is_fitted = _spans([*top, *bottom], rule) and _is_centered(top, rule) and _is_centered(bottom, rule)
        return is_fitted and not any(len(pieces(row, 1.1)) > 1 or self._goes_on(row, rule) for row in (top, bottom))

    def _goes_on(self, row: Row, rule: Rect) -> bool:
        """Whether the row is part of a line that runs past the rule, and not next to another fraction."""
        level, size = axis(row), max(box.size for box in row)
        if size < 0.85 * self.em:
            return False
        own = originals(row)
        beside = self.inside(rule.x0 - 0.7 * size, level - 0.05 * size, rule.x1 + 0.7 * size, level + 0.05 * size)
        others = [other for other in self.rules if abs(other.y - rule.y) < 0.2 * size and other is not rule]
        return any(
            box not in own and abs(box.size - size) < 0.5 and not any(bar.x0 < box.x < bar.x1 for bar in others)
            for box in beside
            if not box.is_tall
        )

    def enclosed(self, left: Box, right: Box) -> None:
        within = [box for box in self.inside(left.x, left.y0, right.x, left.y1) if box not in (left, right)]
        if not within or left not in self.boxes or right not in self.boxes:
            return
        found = untangled(rows(within))
        if len(found) > 1:
            group = built(stacked(found, left.text, right.text), within, left.axis, left, right)
        else:
            opening, closing = (f"\\{fence.text}" if fence.is_one_of("{}") else fence.text for fence in (left, right))
            text = latex(found[0])
            text = f"{opening}{text}{closing}" if opening in ("|", LOST) else rf"\left{opening}{text}\right{closing}"
            group = built(text, within, axis(found[0]), left, right)
        group.em = max(group.em, min(left.size, self.em))
        self.replace([left, right, *within], group)

    def hollow(self, left: Box, right: Box) -> None:
        found = rows(self.inside(left.x1, left.axis - 3 * self.em, right.x0, left.axis + 3 * self.em))
        above = [row for row in found if axis(row) > left.axis + AXIS * left.size]
        below = [row for row in found if axis(row) < left.axis - AXIS * left.size]
        if above and below and len(above) + len(below) == len(found) and left in self.boxes and right in self.boxes:
            frame = around([*above[-1], *below[0]])
            is_close = around(above[-1]).y0 - around(below[0]).y1 < 1.2 * left.size
            if is_close and abs(frame.y - left.axis) < 0.4 * left.size:
                left.y0, left.y1 = frame.y0, frame.y1
                self.enclosed(left, right)

    def cases(self, brace: Box) -> None:
        beside = self.inside(brace.x1 - 0.1 * brace.size, brace.y0, 1e9, brace.y1)
        end = min((box.x0 for box in beside if box.height > 0.85 * brace.height), default=1e9)
        found = list(_braced(brace, rows(box for box in beside if box.x < end)))
        if len(found) > 1 and brace in self.boxes:
            parts = list(originals([box for row in found for box in row]))
            self.replace([brace, *parts], built(stacked(untangled(found), brace.text), parts, brace.axis, brace))


def _braced(brace: Box, found: Sequence[Row]) -> Iterator[Row]:
    """The rows that a brace holds. What follows them on its axis belongs to the line."""
    found = [kept for row in found if (kept := unnumbered(row, brace.x1 + 3 * brace.size))]
    outer = [row for row in found if abs(axis(row) - brace.axis) > AXIS * brace.size]
    end = max((row[-1].x1 for row in outer), default=0)
    for row in found:
        if row in outer:
            yield row
        elif row[0].x0 < end - 0.1 * brace.size:
            after = (
                at for at, box in enumerate(row) if box.x0 > end and box.gap > (QUAD if box.face & Face.MATH else 0.3)
            )
            yield row[: next(after, len(row))]


def _one_row(boxes: Sequence[Box]) -> str:
    found = untangled(rows(boxes))
    return latex(found[0]) if len(found) == 1 else LOST


def _nearest(rule: Rect, boxes: Sequence[Box], *, above: bool) -> Row:
    """The row that lies against the rule, if there is one."""
    found = rows(boxes)
    if not found:
        return []
    row = found[-1 if above else 0]
    frame, size = around(row), max(box.em for box in row)
    if (frame.y0 - rule.y if above else rule.y - frame.y1) > 0.8 * size:
        return []
    # Whatever else lies at this height was not understood, and must not be left out.
    is_tangled = len(found) > 1 and abs(axis(found[-2 if above else 1]) - axis(row)) < 0.45 * size
    return [*row, standing_for(LOST, row[-1], size, row[-1].order)] if is_tangled else row


def _spans(boxes: Sequence[Box], rule: Rect) -> bool:
    frame, size = around(boxes), max(box.em for box in boxes)
    return all(-0.25 * size < slack < 0.45 * size for slack in (frame.x0 - rule.x0, rule.x1 - frame.x1))


def _is_centered(row: Row, rule: Rect) -> bool:
    return abs(around(row).x - rule.x) < 0.25 * max(box.em for box in row)
