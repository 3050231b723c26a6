"""Puts values into a typed formula without disturbing its order or its brackets."""

from collections.abc import Mapping

import sympy as sp

from derive.notation.arrangement import Style, arranged
from derive.notation.meaning import Symbols, expression
from derive.notation.tree import (
    ONE,
    ZERO,
    Name,
    Negative,
    Node,
    Power,
    Product,
    Quotient,
    Sum,
    names_in,
    negated,
    product_of,
    rebuilt,
    sum_of,
    terms_of,
)


def with_values(node: Node, values: Mapping[str, Node], symbols: Symbols, style: Style) -> Node:
    """x(a − αy) becomes x(1 − y/2): each term is tidied, and brackets and order stay."""

    def put(node: Node) -> Node:
        if not set(names_in(node)) & set(values):
            return node
        if isinstance(node, Sum):
            return collected([part for term in node.terms for part in terms_of(put(term))])
        if isinstance(node, Name) or not any(s.name in style.variables for s in expression(node, symbols).free_symbols):
            return arranged(expression(node, symbols), style)
        if isinstance(node, Negative):
            return negated(put(node.operand))
        if isinstance(node, Product | Quotient):
            return tidy(node)
        if isinstance(node, Power) and expression(node.exponent, symbols) == 1:
            return put(node.base)
        return rebuilt(node, put)

    def collected(terms: list[Node]) -> Node:
        """Terms that differ only in their numbers are added up, where the first of them stood."""
        alike: dict[sp.Expr, list[Node]] = {}
        for term in terms:
            alike.setdefault(expression(term, symbols).as_coeff_Mul()[1], []).append(term)
        totals = (arranged(expression(Sum(tuple(g)), symbols), style) if g[1:] else g[0] for g in alike.values())
        return sum_of(part for total in totals for part in terms_of(total))

    def tidy(node: Node) -> Node:
        monomial, above, below = sp.S.One, list[Node](), list[Node]()
        for factor, power in _factors(node, 1):
            value = expression(factor, symbols)
            is_letter = isinstance(factor.base if isinstance(factor, Power) else factor, Name)
            # A bracket may have shrunk to one term, as 1 − h − y does when h is 1.
            if value.is_number or is_letter or (isinstance(factor, Sum) and not isinstance(put(factor), Sum)):
                monomial *= value**power
            else:
                (above if power > 0 else below).append(put(factor))
        if monomial == 0:
            return ZERO
        negative = monomial.could_extract_minus_sign()
        front = arranged(-monomial if negative else monomial, style)
        if not below:
            result = product_of([front, *above])
        else:
            top, bottom = (front.top, front.bottom) if isinstance(front, Quotient) else (front, ONE)
            result = Quotient(product_of([top, *above]), product_of([bottom, *below]))
        return negated(result) if negative else result

    return put(node)


def _factors(node: Node, power: int) -> list[tuple[Node, int]]:
    match node:
        case Product(factors):
            return [part for factor in factors for part in _factors(factor, power)]
        case Quotient(top, bottom):
            return _factors(top, power) + _factors(bottom, -power)
    return [(node, power)]
