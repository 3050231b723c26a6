"""A formula as it is written: its order and its digits, which SymPy would forget."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass


@dataclass(frozen=True)
class Number:
    digits: str


@dataclass(frozen=True)
class Name:
    name: str


@dataclass(frozen=True)
class Constant:
    """π, the imaginary unit or ∞, under the letter that it is printed with."""

    name: str


@dataclass(frozen=True)
class Derivative:
    name: str
    order: int = 1


@dataclass(frozen=True)
class Negative:
    operand: Node


@dataclass(frozen=True)
class Sum:
    terms: tuple[Node, ...]


@dataclass(frozen=True)
class Product:
    factors: tuple[Node, ...]


@dataclass(frozen=True)
class Quotient:
    top: Node
    bottom: Node


@dataclass(frozen=True)
class Power:
    base: Node
    exponent: Node


@dataclass(frozen=True)
class Radical(Power):
    """The power 1/n, written with a root sign."""


@dataclass(frozen=True)
class Call:
    function: str
    argument: Node


Node = Number | Name | Constant | Derivative | Negative | Sum | Product | Quotient | Power | Call
ZERO, ONE = Number("0"), Number("1")


def sum_of(terms: Iterable[Node]) -> Node:
    kept = tuple(term for term in terms if term != ZERO)
    return Sum(kept) if len(kept) > 1 else kept[0] if kept else ZERO


def product_of(factors: Iterable[Node]) -> Node:
    kept = tuple(part for factor in factors for part in factors_of(factor) if part != ONE)
    return Product(kept) if len(kept) > 1 else kept[0] if kept else ONE


def merged_product(factors: Iterable[Node]) -> Node:
    """In the order given, but a letter that comes again raises the power of the first: x·xy is x²y."""
    merged: list[Node] = []
    letters: dict[Name, tuple[int, int]] = {}  # each one's place, and its power so far
    for factor in factors_of(product_of(factors)):
        base, exponent = (factor.base, factor.exponent) if isinstance(factor, Power) else (factor, ONE)
        if isinstance(base, Name) and isinstance(exponent, Number) and exponent.digits.isdigit():
            place, power = letters.get(base, (len(merged), 0))
            letters[base] = place, power + int(exponent.digits)
            if place < len(merged):
                merged[place] = Power(base, Number(str(letters[base][1])))
                continue
        merged.append(factor)
    return product_of(merged)


def terms_of(node: Node) -> tuple[Node, ...]:
    return node.terms if isinstance(node, Sum) else (node,)


def factors_of(node: Node) -> tuple[Node, ...]:
    return node.factors if isinstance(node, Product) else (node,)


def is_fraction(node: Node) -> bool:
    """Whether it is written as one whole number over another."""
    return all(
        isinstance(part, Quotient | Negative) or (isinstance(part, Number) and part.digits.isdigit())
        for part in walk(node)
    )


def negated(node: Node) -> Node:
    return node.operand if isinstance(node, Negative) else node if node == ZERO else Negative(node)


def rebuilt(node: Node, change: Callable[[Node], Node]) -> Node:
    """The same node, with `change` applied to each child."""
    match node:
        case Negative(operand):
            return Negative(change(operand))
        case Sum(terms):
            return Sum(tuple(map(change, terms)))
        case Product(factors):
            return Product(tuple(map(change, factors)))
        case Quotient(top, bottom):
            return Quotient(change(top), change(bottom))
        case Power(base, exponent):
            return type(node)(change(base), change(exponent))
        case Call(function, argument):
            return Call(function, change(argument))
    return node


def children(node: Node) -> tuple[Node, ...]:
    match node:
        case Sum(parts) | Product(parts):
            return parts
        case Quotient(first, second) | Power(first, second):
            return first, second
        case Negative(child) | Call(_, child):
            return (child,)
    return ()


def walk(node: Node) -> Iterator[Node]:
    """Every node, in reading order."""
    yield node
    for child in children(node):
        yield from walk(child)


def names_in(*nodes: Node) -> list[str]:
    return list(dict.fromkeys(part.name for node in nodes for part in walk(node) if isinstance(part, Name)))


def replaced(node: Node, replacements: dict[Node, Node]) -> Node:
    """Substitutes without working anything out, as in a student's first line: 2(−3)."""
    return replacements.get(node) or rebuilt(node, lambda child: replaced(child, replacements))
