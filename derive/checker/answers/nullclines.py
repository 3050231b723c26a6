"""Answers that give nullclines, and the ways of saying whose they are."""

from collections.abc import Iterable, Sequence

import sympy as sp

from derive.algebra.forms import factors, numerator
from derive.checker.answers.pieces import Answer, Firmness, NoAnswer, Owner, Pointer, Scanned, Slot
from derive.checker.answers.scanner import Scanner, firmness_of, is_heading
from derive.checker.claims.context import Line
from derive.checker.claims.equations import resting_axis, unstarred
from derive.checker.claims.quantities import species_axis
from derive.checker.claims.readings import Naming, Reading, Topic
from derive.checker.claims.wording import Wording, means
from derive.checker.formulas.tree import Name, Node
from derive.checker.language.concepts import Concept as C
from derive.checker.language.sentences import Word
from derive.checker.scopes import symbols as s
from derive.checker.verdicts import Span


class NullclineScanner(Scanner):
    telling = (C.AXIS,)

    def order(self) -> Sequence[Owner]:
        return (0, 1)

    def statement(self, line: Line) -> Scanned:
        statement, span = line.statement, line.statement.span
        if not statement.relations:
            axis = self._axis_of(line, line.sides[0])
            if axis is None or line.glossary.is_own(line.sides[0].name):
                return NoAnswer.NOT_UNDERSTOOD if axis is None else self._named(line.wording, line.index, axis)
            return [Pointer(span, (axis,), is_heading(line.wording, line.index) or bool(line.sides[0].name))]
        if not statement.is_equation:
            return NoAnswer.WORKING
        if (axis := resting_axis(line, statement)) is not None or (axis := self._rate_in(line)) is not None:
            if line.scalar(line.sides[0]) not in s.RATES:
                self.segments.append([])
            return [Pointer(span, (axis,), is_heading(line.wording, line.index) or len(line.sides) > 2)]
        gaps = [[*self._gaps(variant)] for variant in line.variants]
        if not gaps[0]:
            return NoAnswer.NOT_UNDERSTOOD
        is_solved = any(side.name and line.scalar(side) in line.glossary.variables for side in line.sides)
        is_plain = all(word.concepts for word in line.wording.words(line.wording.clause(line.index)))
        firmness = firmness_of(line.wording, line.index, is_solved and is_plain)
        spans = [one.span for one in line.sides[-1].items] if len(gaps[0]) > 1 else []
        return [
            _curve(spans[n] if n < len(spans) else span, [some[n] for some in gaps if n < len(some)], firmness)
            for n in range(len(gaps[0]))
        ]

    def word(self, wording: Wording, index: int) -> Scanned:
        word = wording.items[index]
        assert isinstance(word, Word)
        if word.means(C.VERTICAL, C.HORIZONTAL) and means(wording.neighbor(index, 1), C.AXIS):
            return self._named(wording, index, int(word.means(C.VERTICAL)))
        if word.means(C.VERTICAL, C.HORIZONTAL):
            is_of_a_line = means(wording.neighbor(index, 1), C.OBJECT) and not wording.sentence.says(C.NULLCLINE)
            is_title = is_heading(wording, index) and not is_of_a_line
            return (
                [Pointer(word.span, (int(word.means(C.HORIZONTAL)),), True, is_vague=True)]
                if is_title
                else NoAnswer.WORKING
            )
        axis = species_axis(self.context, word)
        return super().word(wording, index) if axis is None else self._named(wording, index, axis)

    def _named(self, wording: Wording, index: int, axis: int) -> Scanned:
        """A variable alone says whose nullclines these are, unless it names an axis."""
        span, after = wording.items[index].span, wording.neighbor(index, 1)
        if after and means(after, C.AXIS):
            self.taken.add(index + 1)
            return [_curve((span[0], after.span[1]), [self.context.facts.variables[1 - axis]], Firmness.FAINT)]
        is_title = is_heading(wording, index)
        is_owner = is_title or means(after, C.NULLCLINE) or means(wording.neighbor(index, -1), C.FOR, C.NULLCLINE)
        is_owner |= means(wording.neighbor(index - 1, -1), C.NULLCLINE) if index else True
        # After "x' = 0:" and its curves, a letter may well be only mentioned.
        is_free = not self.segments[-1] or not isinstance(self.segments[-1][0], Pointer)
        is_free &= not isinstance(after, Word) or (bool(after.concepts) and not after.means(C.OBJECT))
        return [Pointer(span, (axis,), is_title, is_vague=True)] if is_owner or is_free else NoAnswer.WORKING

    def _axis_of(self, line: Line, side: Node) -> int | None:
        """Of x, x' or N_x."""
        if (rate := line.scalar(side)) in s.RATES:
            return int(rate == s.G)
        axis = line.glossary.axis(side.name) if side.name else None
        return line.glossary.axis(Name.of(side.name).index) if side.name and axis is None else axis

    def _rate_in(self, line: Line) -> int | None:
        """An equation that sets out a whole rate, or a product of its factors, says whose they are and gives none."""
        left, right = line.scalar(line.sides[0]), line.scalar(line.sides[-1])
        if left in s.RATES:
            return int(left == s.G)
        if left is None or right != 0 or sum(bool(base.free_symbols) for base, _ in factors(_exact(line, left))) < 2:
            return None
        facts = self.context.facts
        ratios = (sp.cancel(_exact(line, left) / _exact(line, rate)) for rate in facts.rates)
        return next((axis for axis, ratio in enumerate(ratios) if ratio.is_number), None)

    def _gaps(self, line: Line) -> Iterable[sp.Expr]:
        """One for each curve: x = 0, 2 and x = ±1 give two."""
        left = line.scalar(line.sides[0])
        for right in map(line.scalar, line.sides[-1].items):
            for gap in s.both_signs(left - right) if left is not None and right is not None else ():
                if line.has_variables(plain := unstarred(line, gap)) and not line.glossary.foreign(plain):
                    yield plain


def _exact(line: Line, expr: sp.Expr) -> sp.Expr:
    return numerator(s.exactly(expr.xreplace(line.context.facts.values)))


def _curve(span: Span, gaps: list[sp.Expr], firmness: Firmness) -> Answer:
    readings = tuple(Reading(Topic.NULLCLINE, "nullcline", Naming.NAMED, (gap,)) for gap in gaps)
    return Answer(span, Slot.CURVE, readings, firmness)
