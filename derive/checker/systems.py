"""Finds the systems in a document: two neighboring equations for two rates, or one of second order."""

import re
from collections.abc import Collection
from dataclasses import dataclass

import sympy as sp
from sympy.core.function import AppliedUndef

from derive.algebra.calculus import derivative, partials
from derive.checker.rounding import exactly, letters_in
from derive.checker.script import Script
from derive.checker.statements import Statement
from derive.checker.terms import EITHER_SIGN, Term
from derive.checker.vocabulary import TIME
from derive.errors import InputError
from derive.notation.arrangement import Style, arranged
from derive.notation.grammar import parse_expression
from derive.notation.meaning import with_constants
from derive.notation.tree import Node, names_in
from derive.systems.equations import Equations
from derive.systems.system import System


@dataclass(frozen=True)
class Candidate:
    """Equations that may be a new system, or may be claims about the one before."""

    variables: tuple[str, str]
    rates: tuple[sp.Expr, sp.Expr]  # in plain symbols
    statements: tuple[Statement, ...]
    written: tuple[str, ...] = ()
    is_second_order: bool = False

    @property
    def parameters(self) -> list[str]:
        return sorted({s.name for rate in self.rates for s in letters_in(rate)} - set(self.variables))

    @property
    def is_linear(self) -> bool:
        symbols = tuple(map(sp.Symbol, self.variables))
        return not partials(tuple(map(sp.expand, self.rates)), symbols).has(*symbols)

    def system(self, real: Collection[str]) -> System:
        decimals = any(letters_in(rate) != rate.free_symbols for rate in self.rates)
        style = Style(self.variables, tuple(self.parameters), decimals=decimals)
        trees = [arranged(exactly(rate), style) for rate in self.rates]
        for index, text in enumerate(self.written):
            trees[index] = _as_written(text, trees[index], self)
        order = tuple(name for name in names_in(*trees) if name not in self.variables)
        return System(
            Equations(self.variables, (trees[0], trees[1]), order, "prime", "t", None), {}, set(real) & set(order)
        )


def _as_written(text: str, arranged_tree: Node, candidate: Candidate) -> Node:
    """The writer's own order of terms, where the plain grammar can read it."""
    names = [*candidate.variables, *candidate.parameters]
    try:
        tree = with_constants(parse_expression(text, names), frozenset(names))
    except InputError:
        return arranged_tree
    is_faithful = set(names_in(tree)) == set(names_in(arranged_tree)) and not re.search(r"/\s*\w\w", text)
    return tree if is_faithful else arranged_tree


def _plain(expr: sp.Expr) -> sp.Expr | None:
    """With x(t) as x and a(x) as a product; None if something is left that no rate holds."""
    for call in expr.atoms(AppliedUndef):
        if len(call.args) != 1 or call.func.__name__[0] in "_fghFG":
            return None
        head = sp.Symbol(call.func.__name__)
        expr = expr.xreplace({call: head if call.args[0] == TIME else head * call.args[0]})
    marked = any(re.search(r"^#|^Q_|(?:diff|star|bar|hat)$", symbol.name) for symbol in expr.free_symbols)
    return None if marked or expr.has(TIME, EITHER_SIGN) else expr


def _rate(terms: list[Term]) -> tuple[str, sp.Expr, Term] | None:
    """For x' = … : the variable, its rate, and the side that gives it."""
    if len(terms) > 2 and terms[0].name in ("f", "g", "F", "G"):
        terms = terms[1:]
    if len(terms) < 2 or not re.fullmatch(r"[^']+'", terms[0].name):
        return None
    for term in terms[1:]:
        rate = _plain(term.expr)
        if rate is not None and not term.is_cut_short and not any(s.name.endswith("'") for s in rate.free_symbols):
            is_name = rate.is_Symbol and rate.name in ("f", "g", "F", "G")
            if not is_name and (rate != 0 and terms[-1].expr != 0):
                return terms[0].name[:-1], rate, term
    return None


def candidate(statement: Statement, script: Script) -> Candidate | None:
    terms = script.read(statement)
    if not any(term.has_a_rate for term in terms):
        return None
    others = [(other, script.read(other)) for other in script.ahead(statement)]
    if found := _in_matrix_form(statement, terms):
        return found
    first = _rate(terms)
    if first is None:
        return _of_second_order(statement, terms, others)
    for index, (other, other_terms) in enumerate(others):
        second = _rate(other_terms)
        if (
            second
            and other.sentence is not statement.sentence
            and _opens_a_pair(other, second[0], first[0], others[index + 1 :])
        ):
            return None
        if second is None and other_terms and other_terms[0].name.endswith("'") and len(other_terms) > 1:
            break
        if second and second[0] != first[0] and other.span[0] - statement.span[1] < 400:
            if not any(rate.has(sp.Symbol(first[0]), sp.Symbol(second[0])) for rate in (first[1], second[1])):
                return None
            written = tuple(script.text(side.span) for side in (first[2], second[2]))
            return Candidate((first[0], second[0]), (first[1], second[1]), (statement, other), written)
        if second:
            break
    return None


def _opens_a_pair(statement: Statement, variable: str, earlier: str, later: list[tuple[Statement, list[Term]]]) -> bool:
    """Whether this rate's partner comes next in its own sentence, so that an earlier rate has no claim on it."""
    partners = [_rate(terms) for other, terms in later[:1] if other.sentence is statement.sentence]
    return any(partner and partner[0] not in (variable, earlier) for partner in partners)


def _in_matrix_form(statement: Statement, terms: list[Term]) -> Candidate | None:
    if len(terms) < 2:
        return None
    right = terms[1] if len(terms[1].matrices) > 1 or len(terms) == 2 else terms[-1]
    squares = [(symbol, rows) for symbol, rows in right.matrices.items() if len(rows) == len(rows[0]) == 2]
    columns = [(symbol, rows) for symbol, rows in right.matrices.items() if len(rows) == 2 and len(rows[0]) == 1]
    left = [entry for rows in terms[0].matrices.values() for (entry, *_) in rows]
    is_rate = (
        terms[0].name.endswith("'") or "_ddt" in str(terms[0].expr) or any(str(entry).endswith("'") for entry in left)
    )
    if not is_rate or len(squares) != 1 or len(columns) > 1 or not right.expr.is_Mul:
        return None
    if columns:
        names = [str(_plain(entry)) for (entry,) in columns[0][1]]
    else:
        names = [f"{terms[0].name[:-1]}_{n}" for n in (1, 2)] if terms[0].name.endswith("'") else []
    matrix = sp.Matrix(squares[0][1])
    if (
        len(set(names)) != 2
        or not all(re.fullmatch(r"[A-Za-z]\w*", name) for name in names)
        or any(_plain(e) is None for e in matrix)
    ):
        return None
    f, g = matrix * sp.Matrix([sp.Symbol(name) for name in names])
    return Candidate((names[0], names[1]), (f, g), (statement,))


def _of_second_order(
    statement: Statement, terms: list[Term], others: list[tuple[Statement, list[Term]]]
) -> Candidate | None:
    equation = _plain(terms[0].expr - terms[-1].expr) if len(terms) == 2 else None
    highest = [s for s in equation.free_symbols if s.name.endswith("''")] if equation is not None else []
    if equation is None or len(highest) != 1 or derivative(equation, highest[0]).has(highest[0]):
        return None
    name = highest[0].name[:-2]
    slope = sp.Symbol(f"{name}'")
    named = [
        t.name
        for _, pair in others
        if len(pair) == 2 and slope in (pair[0].expr, pair[1].expr)
        for t in pair
        if t.expr != slope and t.expr.is_Symbol
    ]
    speed = sp.Symbol(named[0] if named else "omega" if name == "theta" else "v" if name == "y" else "y")
    acceleration = -equation.xreplace({highest[0]: sp.S.Zero}) / derivative(equation, highest[0])
    rate = sp.expand(acceleration).xreplace({slope: speed})
    if any(s.name.endswith("'") for s in rate.free_symbols):
        return None
    return Candidate((name, speed.name), (speed, rate), (statement,), is_second_order=True)
