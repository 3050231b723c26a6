"""Learns the style in which to print from the formulas that the user typed."""

from collections.abc import Sequence
from itertools import combinations, product

import sympy as sp

from derive.algebra.calculus import derivative
from derive.notation.arrangement import Style
from derive.notation.meaning import Symbols, expression
from derive.notation.tree import (
    Name,
    Negative,
    Node,
    Number,
    Product,
    Quotient,
    Radical,
    Sum,
    names_in,
    walk,
)

_LONGEST_EXPANSION = 40


def style_of(rates: Sequence[Node], values: Sequence[Node], variables: Sequence[str], symbols: Symbols) -> Style:
    """`symbols` already holds the values, so orders are learnt for the sums that will be printed."""
    nodes = [node for tree in (*rates, *values) for node in walk(tree)]
    moving = [symbols[name] for name in variables]
    sums = [[expression(term, symbols) for term in node.terms] for node in nodes if isinstance(node, Sum)]
    expansions = [_expansion(rate, symbols) for rate in rates]
    derivatives = [[derivative(term, variable) for term in terms] for terms in expansions for variable in moving]
    orders: dict[sp.Expr, tuple[sp.Expr, ...]] = {}
    constants = [[side * term for term in terms if not term.has(*moving)] for terms in sums for side in (1, -1)]
    for terms in (*sums, *expansions, *derivatives, *constants):
        total, kept = sp.Add(*terms), tuple(term for term in terms if term != 0)
        if total.is_Add and set(total.args) == set(kept) and len(kept) == len(total.args):
            orders.setdefault(total, kept)
    degrees = [[_degree(term, moving) for term in terms] for terms in sums]
    return Style(
        variables=tuple(variables),
        parameters=_parameter_order(rates, variables),
        orders=orders,
        ascending=sum((d[0] < d[-1]) - (d[0] > d[-1]) for d in degrees) >= 0,
        minus_first=any(isinstance(node, Sum) and isinstance(node.terms[0], Negative) for node in nodes),
        decimals=any(isinstance(node, Number) and not node.digits.isdigit() for node in nodes),
        radicals=any(isinstance(node, Radical) for node in nodes),
        fractions=frozenset(filter(None, (_typed_fraction(node, symbols) for node in nodes))),
    )


def _degree(term: sp.Expr, variables: Sequence[sp.Symbol]) -> int:
    return sum(int(power) for base, power in term.as_powers_dict().items() if base in variables and power.is_Integer)


def _typed_fraction(node: Node, symbols: Symbols) -> sp.Rational | None:
    if isinstance(node, Quotient) and isinstance(node.bottom, Number) and node.bottom.digits.isdigit():
        coefficient = expression(node, symbols).as_coeff_Mul()[0]
        return abs(coefficient) if coefficient.is_Rational else None
    return None


def _expansion(node: Node, symbols: Symbols) -> list[sp.Expr]:
    """The terms that multiplying out gives, in the order that a person would write them."""
    match node:
        case Negative(operand):
            return [-term for term in _expansion(operand, symbols)]
        case Sum(terms):
            return [part for term in terms for part in _expansion(term, symbols)]
        case Product(factors):
            result = [sp.S.One]
            for factor in factors:
                result = [left * right for left, right in product(result, _expansion(factor, symbols))]
                if len(result) > _LONGEST_EXPANSION:
                    return [expression(node, symbols)]
            return result
    return [expression(node, symbols)]


def _parameter_order(rates: Sequence[Node], variables: Sequence[str]) -> tuple[str, ...]:
    """First appearance, except that letters typed as `ea` stay in that order."""
    order = [name for name in names_in(*rates) if name not in variables]
    for node in (node for rate in rates for node in walk(rate) if isinstance(node, Product)):
        typed = [factor.name for factor in node.factors if isinstance(factor, Name) and factor.name in order]
        for first, second in combinations(typed, 2):
            if order.index(first) > order.index(second):
                order.remove(first)
                order.insert(order.index(second), first)
    return tuple(order)
