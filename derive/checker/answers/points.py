"""Answers that give critical points."""

from collections.abc import Iterable
from dataclasses import replace

import sympy as sp

from derive.checker.answers.coordinates import Written, is_pair, written_points
from derive.checker.answers.pieces import Answer, Force, Slot
from derive.checker.answers.scanner import Piece, Scanner, force_of
from derive.checker.claims.context import Line
from derive.checker.claims.passage import is_and
from derive.checker.claims.readings import Naming, Reading, Topic
from derive.checker.claims.wording import Wording, means
from derive.checker.formulas.statements import Link, Statement
from derive.checker.formulas.tree import Node, Op
from derive.checker.language.concepts import Concept as C
from derive.checker.language.sentences import Item, Pause
from derive.checker.verdicts import Span


class PointScanner(Scanner):
    _coordinates: frozenset[Span] = frozenset()

    def statement(self, line: Line) -> Iterable[Piece] | None:
        if line.sides[-1].op is Op.MATRIX and line.sides[-1].square:  # a list of two points, as a program prints it
            rows = (
                replace(row, text="(", span=(row.parts[0].span[0], row.parts[1].span[1]))
                for row in line.sides[-1].parts
            )
            line = replace(
                line,
                statement=replace(line.statement, sides=(Node(Op.LIST, tuple(rows)),), relations=(), other_sides=()),
            )
        found = written_points(line)
        if not found:
            self._coordinates |= {line.statement.span} if self._is_coordinate(line) else set()
            is_working = line.statement.relations and not line.sides[-1].pair and not self._is_coordinate(line)
            return () if is_working or (not line.statement.relations and line.sides[0].name) else None
        if found[0].last is None:  # a lone coordinate before it was only working
            self.loose_ends = [one for one in self.loose_ends if one.span not in self._coordinates]
        self.taken |= {one.last for one in found if one.last is not None}
        listed = _list_around(line.wording, line.index)
        if self._is_set_aside(line, listed):
            return None
        force = force_of(line.wording, line.index)
        if found[0].last is not None and (line.wording.sentence.says(C.OR, C.IF, C.NULLCLINE, C.PLAIN)):
            force = Force.FAINT  # two equations in a row may be two nullclines, or a case and its result
        variants = [written_points(replace(line, statement=one)) for one in line.statement.variants[1:]]
        return [
            Answer(one.span, Slot.SYSTEM, _readings(one, variants), force, name=one.name or _name_beside(line))
            for one in found
        ]

    def word(self, wording: Wording, index: int) -> Iterable[Piece] | None:
        word = wording.items[index]
        if not means(word, C.ORIGIN):
            return None
        if wording.is_denied(index) or wording.says_before(index, C.EXCEPT, in_clause=True):
            return None
        return [Answer(word.span, Slot.SYSTEM, _readings(Written(word.span, (sp.S.Zero, sp.S.Zero)), []), Force.FAINT)]

    def _is_coordinate(self, line: Line) -> bool:
        return any(line.glossary.axis(side.name, is_numbered=True) is not None for side in line.sides if side.name)

    def _is_set_aside(self, line: Line, listed: range) -> bool:
        """A list of candidates, or of points that are then ruled out, answers nothing unless all of it is true."""
        wording = line.wording
        start = next((at + 1 for at in range(listed.start - 1, -1, -1) if _is_pair(wording.items[at])), 0)
        end = next((at for at in range(listed.stop, len(wording.items)) if _is_pair(wording.items[at])), None)
        before = list(wording.words(range(max(start, wording.part(line.index).start), listed.start)))
        after = list(wording.words(range(listed.stop, min(end or len(wording.items), wording.part(line.index).stop))))
        is_doubted = any(word.means(C.NOT, C.MISTAKE) for word in (*before, *after))
        if not (is_doubted or wording.is_after_a_start(line.index)):
            return False
        items = ((at, wording.items[at]) for at in listed)
        lines = (replace(line, statement=one, index=at) for at, one in items if isinstance(one, Statement))
        points = [one.at for other in (line, *lines) for one in written_points(other)]
        is_denied = is_doubted and any(word.means(C.EQUILIBRIUM, C.MISTAKE) for word in after[:4])
        return is_denied or not all(self.context.facts.is_critical(at, {}) for at in points)


def _readings(point: Written, variants: list[list[Written]]) -> tuple[Reading, ...]:
    others = (some[0].at for some in variants if len(some) == 1)
    return tuple(Reading(Topic.POINT, "equilibrium", Naming.NAMED, at) for at in (point.at, *others))


def _is_pair(item: Item) -> bool:
    return isinstance(item, Statement) and any(map(is_pair, item.sides[-1].items))


def _list_around(wording: Wording, index: int) -> range:
    def end(step: int) -> int:
        at = last = index
        while 0 <= (at := at + step) < len(wording.items) and (_is_pair(one := wording.items[at]) or is_and(one)):
            last = at if _is_pair(one) else last
        return last

    return range(end(-1), end(1) + 1)


def _name_beside(line: Line) -> str:
    """From "A: (0, 0)" and "E₁ (0, 0)"."""
    items = [one for one in line.wording.items[max(0, line.index - 2) : line.index] if not isinstance(one, Pause)]
    before = items[-1] if items and line.statement.link is not Link.COMMA else None
    name = before.sides[0].name if isinstance(before, Statement) and not before.relations else ""
    name = name or getattr(before, "letter", "")
    return "" if line.glossary.is_own(name) else name
