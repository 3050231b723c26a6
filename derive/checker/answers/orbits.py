"""Answers that give a first integral, or the ellipses of a linear center and their period."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace

import sympy as sp

from derive.algebra.calculus import derivative
from derive.checker.answers.at_points import AtPointsScanner
from derive.checker.answers.pieces import Answer, Force, Owner, Slot
from derive.checker.answers.scanner import Piece, Scanner, force_of
from derive.checker.claims.context import Line
from derive.checker.claims.motion import in_displacements
from derive.checker.claims.readings import Naming, Reading, Topic
from derive.checker.formulas.tree import Name, Op
from derive.checker.judges.trials import Premise, sign_of
from derive.checker.language.concepts import Concept as C
from derive.checker.scopes import symbols as s
from derive.checker.scopes.facts import vanishes
from derive.checker.scopes.samples import Sample

_PERIOD_LETTERS = ("T", "P", "tau", "p", "t")
_STEPS = (Op.DERIVATIVE, Op.PARTIAL)


class IntegralScanner(Scanner):
    def statement(self, line: Line) -> Iterable[Piece] | None:
        if line.sides[-1].has(Op.INTEGRAL):
            return None if line.label else ()
        if _is_step(line):
            return ()
        readings = tuple(_levels(line, Topic.INTEGRAL, "first_integral"))
        if not readings:
            return (
                None
                if any(line.meaning(side) is None for side in line.sides[1:] or line.sides if not side.name)
                else ()
            )
        is_named = bool(line.label or readings[0].about) or line.named(C.CONSERVED) > Naming.SHAPE
        return [Answer(line.statement.span, Slot.SYSTEM, readings, force_of(line.wording, line.index, is_named))]


class EllipseScanner(AtPointsScanner):
    telling = (C.AXIS, C.OTHER_QUANTITY)

    def order(self) -> Sequence[Owner]:
        def is_center(place: Owner) -> bool:
            at = replace(place, at=place.meant) if not isinstance(place, int) and place.meant else place
            sample = Sample(0, Premise(self.context.facts, None if isinstance(at, int) else at).bindings())
            return sign_of(sample, s.TRACE) == 0 and sign_of(sample, s.DETERMINANT) == 1

        return [place for place in super().order() if is_center(place)]

    def statement(self, line: Line) -> Iterable[Piece] | None:
        if (pointer := self.point_in(line)) is not None:
            return pointer
        if _is_step(line) or any(side.has(Op.INTEGRAL, Op.MATRIX) for side in line.sides):
            return ()
        span = line.statement.span
        if conics := tuple(one for one in _levels(line, Topic.ELLIPSE, "ellipse") if not one.values[0].has(s.TIME)):
            return [Answer(span, Slot.ELLIPSE, conics, force_of(line.wording, line.index))]
        value = line.scalar(line.sides[-1])
        is_lettered = bool(line.label and line.label.letter in _PERIOD_LETTERS)
        is_named = is_lettered or (not line.label and line.named(C.PERIOD) is Naming.NAMED)
        if value is None or value.has(s.TIME) or (is_named and not line.is_constant(value)):
            return () if line.sides[-1].name and not line.head else None
        if not line.is_constant(value) or value.has(sp.I) or (line.label and not is_lettered):
            return () if line.label or line.sides[-1].name else None
        if not is_named and (
            line.named(C.FREQUENCY, C.OTHER_QUANTITY) is Naming.NAMED or (line.sides[0].name and line.head)
        ):
            return ()
        written = (line.scalar(one.sides[-1]) for one in line.statement.variants)
        values = (s.decimal(str(one)) if one and one.is_Integer and one > 9 else one for one in written)  # rounded
        readings = tuple(
            Reading(Topic.PERIOD, "period", Naming.NAMED, (one,), is_asked=True) for one in values if one is not None
        )
        force = force_of(line.wording, line.index, is_named)
        is_count = value.is_Integer and not is_named and not line.wording.sentence.says(C.OR)
        return [Answer(span, Slot.PERIOD, readings, Force.FAINT if is_count else force)]


def _is_step(line: Line) -> bool:
    """It has rates or differentials, so it is on the way to the answer."""
    if any(side.has(*_STEPS) for side in line.sides) or not (line.statement.is_equation or len(line.sides) == 1):
        return True
    if any(
        node.op is Op.PRODUCT and "d" in (one.name for one in node.parts[:-1])
        for side in line.sides
        for node in side.walk()
    ):
        return not line.glossary.is_own("d")
    values = [value for side in line.sides if (value := line.scalar(side)) is not None]
    indices = (Name.of(name).index for name in line.sides[0].names)
    is_slope = any(index and line.glossary.axis(index[0]) is not None for index in indices)  # as in H_x
    return is_slope or any(value.has(*s.RATES) for value in values[bool(line.label) :])


def _is_lone_constant(line: Line, term: sp.Expr) -> bool:
    """An added c is the writer's constant, even where the model has a parameter of that name."""
    return len(s.letters_in(term)) == 1 and line.is_constant(term) and not term.has(*s.POINT)


def _levels(line: Line, topic: Topic, kind: str) -> Iterator[Reading]:
    """For a formula in both variables: alone, after a name, or in an equation that may have a constant."""
    glossary = line.glossary
    for statement in line.statement.variants:
        one = replace(line, statement=statement)
        sides = [side for side in one.sides if not side.name or glossary.axis(side.name) is not None]
        values = [value for side in sides if (value := one.scalar(side)) is not None]
        if not values or len(values) < len(sides):
            continue
        is_equation = len(sides) == len(one.sides) > 1
        moving = [value for value in values if one.has_variables(value) or len(glossary.foreign(value)) > 1]
        expr = values[-2] - values[-1] if is_equation else (moving or values)[-1]
        expr = moved if (moved := in_displacements(one, expr)) is not None else expr
        constants = sorted(glossary.foreign(expr), key=str)
        if topic is Topic.ELLIPSE and not one.has_variables(expr) and {"x", "y"} <= {*map(str, constants)}:
            expr = expr.xreplace(dict(zip(map(s.letter, "xy"), glossary.variables, strict=True)))
            constants = sorted(glossary.foreign(expr), key=str)
        # An identity is constant along the orbits too.
        if not any(vanishes(derivative(expr, variable), line.context.facts.values) for variable in glossary.variables):
            expr = sp.Add(*(term for term in sp.Add.make_args(expr) if not _is_lone_constant(one, term)))
            yield Reading(topic, kind, Naming.NAMED, (expr,), tuple(constants[-1:]) if len(constants) == 1 else ())
