"""The ways in which a point is written: as a pair, as two equations, or after a name."""

from dataclasses import replace
from typing import NamedTuple

import sympy as sp

from derive.algebra.intersections import Pair
from derive.checker.claims import pairs
from derive.checker.claims.context import Line
from derive.checker.claims.passage import is_and
from derive.checker.claims.read_points import assigned
from derive.checker.claims.wording import means
from derive.checker.formulas.statements import Link, Statement
from derive.checker.formulas.tree import Node, Op
from derive.checker.language.concepts import Concept as C
from derive.checker.scopes import symbols as s
from derive.checker.verdicts import Span


class Written(NamedTuple):
    span: Span
    at: Pair
    name: str = ""
    last: int | None = None  # if it is given by two equations, the item that has the second


def written_points(line: Line) -> list[Written]:
    return _as_pairs(line) or _by_equations(line)


def _as_pairs(line: Line) -> list[Written]:
    side = line.sides[-1]
    label = next((one.name for one in line.sides[:-1] if one.name and not line.glossary.is_own(one.name)), "")
    nodes = side.parts if side.op is Op.LIST and all(map(is_pair, side.parts)) else (side,)
    return [
        Written(node.span, pair, node.name)
        if len(nodes) > 1
        else Written(line.statement.span, pair, node.name or label)
        for node in nodes
        for pair in pairs.pairs_in(line, replace(node, op=Op.LIST, text="(") if _is_named_pair(line, node) else node)
        if pairs.is_place(line, pair)
    ]


def is_pair(node: Node) -> bool:
    return bool(node.pair) or (node.op is Op.APPLY and len(node.parts) == 2)


def _is_named_pair(line: Line, node: Node) -> bool:
    """As in P₁(0, 0)."""
    return is_pair(node) and bool(node.name) and not line.head and node.name not in ("J", "H", "f", "g")


def _by_equations(line: Line) -> list[Written]:
    items, values, at = line.wording.items, assigned(line), line.index
    if len(values) == 1:
        at += 1 + (at + 1 < len(items) and is_and(items[at + 1]) and not means(items[at + 1], C.OR))
        other = items[at] if at < len(items) else None
        if not isinstance(other, Statement) or other.link in (Link.OR, Link.CHAIN):
            return []
        values = values | assigned(Line(other, at, line.wording, line.context))
    if len(values) != 2:
        return []
    span = line.statement.span[0], items[at].span[1]
    return [Written(span, (x, y), "", at) for x, y in s.both_signs(sp.Tuple(values[0], values[1]))]
