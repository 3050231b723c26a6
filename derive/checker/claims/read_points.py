"""Reads the statements that give a point or a vector, and moves the focus to the points."""

from dataclasses import replace

import sympy as sp

from derive.algebra.intersections import Pair
from derive.checker.claims import equations, matrices, pairs, quantities, shapes
from derive.checker.claims.context import Line
from derive.checker.claims.passage import Passage, is_and
from derive.checker.claims.read_formulas import assert_readings, learn
from derive.checker.claims.readings import Assertion, Certainty, Naming, Reading, Stance, Topic
from derive.checker.claims.wording import means
from derive.checker.formulas.statements import Link, Statement
from derive.checker.formulas.tree import Name, Node, Op
from derive.checker.language.concepts import Concept as C
from derive.checker.scopes import symbols as s
from derive.checker.scopes.facts import Place, vanishes
from derive.checker.verdicts import Span


def read_points(passage: Passage, line: Line) -> bool:
    """Reads a statement that is a pair, or the first of two coordinates."""
    last = line.sides[-1]
    if (
        line.role
        or quantities.has_eigenvalue_head(line)
        or any(side.has(Op.DERIVATIVE) or matrices.is_gradient(side) for side in line.sides)
    ):
        return False
    if not last.pair and last.op is Op.LIST and all(item.pair for item in last.parts):
        were_read = [_pair(passage, line, item, pair) for item in last.parts for pair in pairs.pairs_in(line, item)]
        return all(were_read)
    if any(matrices.written_matrix(side) for side in line.sides):
        return False
    if found := pairs.pairs_in(line, last):
        is_named = line.label and not line.label.mark and line.head and line.head.op is Op.APPLY
        were_read = [False] if is_named else [_pair(passage, line, last, pair) for pair in found]
        return all(were_read)
    return _coordinates(passage, line)


def _pair(passage: Passage, line: Line, node: Node, pair: Pair) -> bool:
    if not pairs.is_place(line, pair):
        if place := _by_shorthand(passage, node):
            passage.focus.name((place,), Certainty.CARRIED)
        elif passage.sentence.is_row:  # it is about a point that is not yet known
            passage.focus.let_go()
        return not any(c.has(s.TIME) for c in pair)
    context = passage.context
    as_vector, as_point = pairs.vector_naming(line, pair), pairs.point_naming(line)
    if (
        not line.head
        and line.named(C.EIGENVALUE) is Naming.NAMED
        and means(passage.wording.neighbor(line.index, -1), C.IS)
    ):
        return False
    is_critical = context.facts.is_critical(pairs.as_place(line, pair), context.values)
    # The number before "2 (0, 2)" may count or label it. Either way, the text may have moved to another point.
    is_unclear = (node.op is Op.PRODUCT and as_vector < Naming.LIKELY) or pairs.may_be_interval(line, pair)
    if is_unclear and not line.head and not is_critical:
        passage.focus.loosen()
        return False
    is_vector = as_vector > max(as_point, Naming.SHAPE) or as_vector is Naming.NAMED
    is_found = means(passage.wording.neighbor(line.index, -1), C.SO) and context.since(context.eigenvalues_at) < 4
    if is_vector and (is_found or not (is_critical and as_vector is Naming.LIKELY and not line.label)):
        passage.focus.is_gathering = False
        readings = tuple(pairs.vector_readings(line, pair, as_vector))
        if not assert_readings(passage, line, readings, node.span):
            context.vectors_given += 1  # any other has been counted
        return True
    others = [*pairs.vector_readings(line, pair, Naming.SHAPE)] if as_vector > Naming.FALLBACK else []
    is_after = context.since(context.eigenvalues_at) < 8
    others = [*others * is_after, *pairs.number_readings(line, pair)] if as_point is Naming.SHAPE else []
    _point(passage, line, pair, as_point, line.statement.span if line.head else node.span, tuple(others))
    return True


def _point(
    passage: Passage, line: Line, pair: Pair, naming: Naming, span: Span, others: tuple[Reading, ...] = ()
) -> None:
    context, focus = passage.context, passage.focus
    at = pairs.as_place(line, pair)
    place = focus.place_at(at, context.values)
    is_start = passage.wording.is_after_a_start(line.index) or (
        naming < Naming.NAMED and line.named(C.ORBIT) > Naming.SHAPE
    )
    if (
        naming is Naming.SHAPE
        and not place.is_critical
        and not is_start
        and not means(passage.wording.neighbor(line.index, -1), C.AT)
    ):
        naming = Naming.LIKELY if place.origin is not None or focus.stands_for_another(at, context.values) else naming
    reading = pairs.point_reading(line, pair, naming)
    variants = (one for sides in line.statement.other_sides for one in pairs.pairs_in(line, sides[-1]))
    others = (*others, *(replace(reading, values=one) for one in (*variants, *pairs.unscaled(line, pair))))
    is_repeated = place in focus.asserted and naming < Naming.NAMED and not line.head and place.is_critical
    understood = None
    if not is_repeated and not (is_start and not place.is_critical):
        is_mention = not line.head and naming is Naming.SHAPE
        stance = passage.stance(line, (reading,))
        if naming < Naming.NAMED and not line.head and means(passage.wording.neighbor(line.index, -1), C.PLAIN):
            stance = min(stance, Stance.DOUBTFUL)  # as in "the orbit from (1, 2)"
        assertion = Assertion(span, (reading, *others), focus.subject(), stance, tuple(shapes.links(line)))
        understood = passage.examiner.examine(replace(assertion, is_mention=is_mention))
    if understood and understood.reading.topic is Topic.POINT:
        focus.asserted |= {place}
        context.point_at = context.count
    if understood and understood.reading.topic is not Topic.POINT:
        learn(passage, line, understood)
        return
    if understood and understood.is_true and understood.reading.values != reading.values:
        place = focus.place_at((understood.reading.values[0], understood.reading.values[1]), context.values)
    if understood and not understood.is_true and not place.is_critical and place.origin is None:
        place = Place(at, False, understood.origin, understood.places[0].at if understood.places else None)
    if is_start and not place.is_critical:
        context.start = at
    is_subject = means(passage.wording.neighbor(line.index, -1), C.AT) or place.is_critical or place.origin is not None
    after = passage.wording.neighbor(line.index, 1)
    if is_subject or getattr(after, "link", None) is Link.COLON or means(after, C.IS):
        focus.name((place,))
        _label(passage, line, place)
    else:
        focus.places = (place,)
        focus.loosen()


def _label(passage: Passage, line: Line, place: Place) -> None:
    """Remembers E₁ from "E₁ = (0, 0)" or "E₁: (0, 0)"."""
    names = [side.name for side in line.sides[:-1]]
    before = passage.items[line.index - 1] if line.index else None
    if isinstance(before, Statement) and line.statement.link is Link.COLON:
        names.append(before.sides[0].name if not before.relations else "")
    later = passage.items[line.index + 1 : line.index + 6]
    if any(means(item, C.DEFINE) for item in later) and isinstance(
        last := next((i for i in later if isinstance(i, Statement)), None), Statement
    ):
        names.append(last.sides[0].name if not last.relations else "")
    if not any(names) and passage.sentence.says(C.EQUILIBRIUM):  # as in "the last one is E₃, given by …"
        lone = [
            item.sides[0].name
            for item in passage.items[: line.index]
            if isinstance(item, Statement) and not item.relations
        ]
        names = [name for name in lone[-1:] if pairs.is_point_name(line, name) and not passage.focus.called(name)]
    for name in names:
        if name and not passage.context.glossary.is_own(name):
            passage.focus.names[name.replace("_", "")] = place


def _coordinates(passage: Passage, line: Line) -> bool:
    """Reads "x = 3, y = 2" and "x = y = 0" as one point."""
    first = assigned(line)
    at = (
        line.index
        + 1
        + (
            line.index + 1 < len(passage.items)
            and is_and(passage.items[line.index + 1])
            and not means(passage.items[line.index + 1], C.OR)
        )
    )
    other = (
        passage.line(at)
        if len(first) == 1 and at < len(passage.items) and isinstance(passage.items[at], Statement)
        else None
    )
    ends_its_row = (
        line.statement.link is Link.IMPLIES
        and other is not None
        and other.statement.link is Link.ROW
        and means(passage.wording.neighbor(at, 1), C.AND)
    )
    second = assigned(other) if other and other.statement.link not in (Link.OR, Link.CHAIN) and not ends_its_row else {}
    both = {**first, **second}
    if len(both) != 2 or len(first) + len(second) != 2 or line.named(C.NULLCLINE, C.AVERAGE) > Naming.SHAPE:
        return False
    points = [(one[0], one[1]) for one in s.both_signs(sp.Tuple(both[0], both[1]))]
    naming = pairs.point_naming(line)
    is_critical = all(passage.context.facts.is_critical(point, passage.context.values) for point in points)
    is_start = any(side.op is Op.APPLY and side.parts[0].is_zero for side in line.sides)
    is_placed = means(passage.wording.neighbor(line.index, -1), C.AT)
    if (
        not (is_critical or is_placed or naming > Naming.SHAPE or not _are_nullclines(line, both))
        or is_start
        or _is_nullcline_list(passage, line)
    ):
        return False
    passage.taken |= {at} if second else set()
    span = line.statement.span[0], (other if other and second else line).statement.span[1]
    for point in points:
        _point(passage, line, point, naming if len(points) == 1 else min(naming, Naming.LIKELY), span)
    if other and second and all(Name.of(one.sides[0].name).mark for one in (line, other)):
        letters = frozenset(one.sides[0].name for one in (line, other))
        known = passage.focus.shorthands
        known[letters] = known.get(letters, frozenset()) | {*passage.focus.places[-len(points) :]}
    return True


def _by_shorthand(passage: Passage, node: Node) -> Place | None:
    """The point (x*, y*), unless the writer has used those letters for several."""
    places = passage.focus.shorthands.get(frozenset(entry.name for entry in node.pair or ()), ())
    return next(iter(places)) if len(places) == 1 else None


def _is_nullcline_list(passage: Passage, line: Line) -> bool:
    axis, naming = equations.nullcline_owner(line)
    resting = {equations.resting_axis(line, one) for one in passage.sentence.statements} - {None}
    is_of_one_rate = axis is not None and (naming is Naming.NAMED or resting == {axis})
    return is_of_one_rate and not Name.of(line.sides[0].name).mark


def follow_label(passage: Passage, line: Line) -> None:
    """Moves to the point in J(3, 2), J|₍₃,₂₎ or J_{E₁}."""
    focus = passage.focus
    for node in (node for side in line.sides for node in side.walk() if node.op in (Op.AT, Op.APPLY, Op.NAME)):
        where = node.parts[1:] if node.op is Op.AT else node.parts
        is_function = node.op is Op.APPLY and node.text in line.glossary.definitions
        places = () if is_function else _places_in(passage, line, where)
        label = Name.of(node.name).index if line.glossary.is_matrix(node.name) else ""
        places = places or tuple(filter(None, [focus.called(label)]))
        if places:
            focus.is_gathering = False
            focus.name(places)
            focus.is_gathering = False
            return
        if (
            (where or label)
            and line.head
            and node.span[0] < line.sides[0].span[1]
            and line.scalar(node) not in s.ENTRIES
            and not _is_general(line, where)
            and not focus.is_fresh
        ):
            focus.certainty = Certainty.LOOSE


def _places_in(passage: Passage, line: Line, where: tuple[Node, ...]) -> tuple[Place, ...]:
    values = tuple(node.parts[-1] if node.op is Op.EQUATION else node for node in where)
    if len(values) == 1 and (place := passage.focus.called(values[0].name)):
        return (place,)
    node = values[0] if len(values) == 1 else Node(Op.LIST, values, "(")
    if place := _by_shorthand(passage, node):
        return (place,)
    found = [pairs.as_place(line, pair) for pair in pairs.pairs_in(line, node) if pairs.is_place(line, pair)]
    return tuple(passage.focus.place_at(pair, passage.context.values) for pair in found)


def assigned(line: Line) -> dict[int, sp.Expr]:
    """The constant that it gives to each variable at its head."""
    axes = {line.glossary.axis(side.name, is_numbered=True) for side in line.sides[:-1] if side.name} - {None}
    value = line.scalar(line.sides[-1]) if axes and line.statement.is_equation else None
    is_constant = (
        value is not None
        and s.letters_in(value) - {z for z in value.free_symbols if z.is_integer} <= line.glossary.parameters
    )
    return {axis: value for axis in axes if axis is not None and value is not None} if is_constant else {}


def _are_nullclines(line: Line, values: dict[int, sp.Expr]) -> bool:
    """Whether x = … and y = … are each a line on which some rate vanishes."""
    facts = line.context.facts
    lines = ({**facts.values, **line.context.values, facts.variables[axis]: value} for axis, value in values.items())
    return all(any(vanishes(rate, on) for rate in facts.rates) for on in lines)


def _is_general(line: Line, where: tuple[Node, ...]) -> bool:
    return bool(where) and all(line.glossary.is_own(node.name) for node in where)
