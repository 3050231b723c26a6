"""What the writer's names mean at one place in a document."""

import re
from collections.abc import Iterable
from dataclasses import dataclass, field
from functools import lru_cache, reduce
from typing import TypeAlias, TypeGuard

import sympy as sp
from sympy.core.function import AppliedUndef

from derive.algebra.calculus import derivative
from derive.algebra.intersections import Pair
from derive.algebra.limits import substituted
from derive.checker.rounding import is_rounded, letters_in
from derive.checker.terms import Rows, Term, determinant, in_time, trace
from derive.checker.truth import Truth
from derive.errors import InputError
from derive.notation.alphabet import split_name

Value: TypeAlias = sp.Expr | sp.ImmutableMatrix
_Items: TypeAlias = tuple[tuple[tuple[str, str], Value], ...]
TIME = sp.Symbol("t")
_MARK = re.compile(r"(\d*)(star|bar|hat|avg|ave|mean|diff|eq|ss|e|s|c|)")
_AT_REST = ("star", "bar", "hat", "eq", "ss", "e", "s", "c")


@lru_cache(maxsize=1024)
def decorated(name: str) -> tuple[tuple[str, str], str]:
    """The key of the undecorated name, and its mark: x₁* gives (("x", "1"), "star")."""
    letter, index = split_name(name)
    parts = _MARK.fullmatch(index)
    return ((letter, parts[1]), parts[2]) if parts else ((letter, index), "")


def name_of(key: tuple[str, str]) -> str:
    """Undoes `split_name`."""
    return "_".join(filter(None, key))


def is_column(value: Value | None) -> TypeGuard[sp.ImmutableMatrix]:
    """Whether it is a point or a vector."""
    return isinstance(value, sp.MatrixBase) and value.shape == (2, 1)


@dataclass
class Vocabulary:
    """Names without a meaning stay plain symbols. The system's own have assumptions, which tells them apart."""

    truth: Truth
    definitions: dict[tuple[str, str], Value] = field(default_factory=dict)
    changes: dict[tuple[str, str], sp.Expr] = field(default_factory=dict)  # new variables, in the system's own
    displacements: tuple[str, str] | None = None
    free: set[str] = field(default_factory=set)  # letters that run along a curve of critical points

    @property
    def own(self) -> dict[tuple[str, str], sp.Expr]:
        return self.truth.own

    def axis(self, name: str) -> int | None:
        """Which of the system's variables this name is, whatever mark it carries."""
        keys = [split_name(variable.name) for variable in self.truth.variables]
        key = decorated(name)[0]
        found = key if key in keys else (key[0], "") if split_name(name) not in self.own else None
        return keys.index(found) if found in keys else None

    def variable(self, name: str, here: Pair | None) -> sp.Expr | None:
        """An old or new variable, in terms of the old ones."""
        key, variables = split_name(name), self.truth.variables
        if self.own.get(key) in variables:
            return self.own[key]
        if key in self.changes:
            return self.changes[key]
        if self.displacements and name in self.displacements:
            index = self.displacements.index(name)
            return variables[index] - (here[index] if here else 0)
        return None

    def is_new(self, name: str) -> bool:
        """Whether the name, with any prime or mark, is a variable that the writer introduced."""
        key = decorated(name.rstrip("'"))[0]
        return key in self.changes or key in map(split_name, self.displacements or ())

    def uses_new(self, *terms: Term) -> bool:
        return any(self.is_new(symbol.name) for term in terms for symbol in term.expr.free_symbols)

    def unknown(self, value: sp.Basic) -> set[sp.Symbol]:
        return {s for s in letters_in(value) if s.is_real is None and s.name not in self.free}

    def meaning(self, term: Term, here: Pair | None, rest: Pair | None, keep: Iterable[str] = ()) -> Value:
        """`rest` is what x* stands for. Derivatives become `in_time` of what they differentiate."""
        said = tuple(self.definitions.items()), tuple(self.changes.items()), self.displacements
        return _meaning(self.truth, said, term.expr, tuple(term.matrices.items()), here, rest, frozenset(keep))

    def worked_out(self, term: Term, here: Pair | None, rest: Pair | None, kept: frozenset[str]) -> Value:
        matrices: dict[sp.Expr, sp.ImmutableMatrix] = {}

        def held(value: Value) -> sp.Expr:
            if isinstance(value, sp.MatrixBase):
                matrices[placeholder := sp.Dummy()] = value
                return placeholder
            return value

        def named(symbol: sp.Symbol) -> sp.Expr:
            name = symbol.name
            if symbol in term.matrices:
                return held(sp.ImmutableMatrix([[read(entry) for entry in row] for row in term.matrices[symbol]]))
            if is_rounded(symbol) or (name in kept and split_name(name) not in self.own):
                return symbol
            if name.endswith("'"):
                return in_time(read(sp.Symbol(name[:-1])))
            found = self._lookup(name, here, rest)
            if found is None and name in ("n", "k", "m") and sp.Tuple(term.expr, *term.matrices.values()).has(sp.pi):
                return sp.Symbol(name, integer=True)
            return symbol if found is None else held(found)

        def read(expr: sp.Expr) -> sp.Expr:
            if expr.is_Symbol:
                return named(expr)
            if expr.func in (determinant, trace):
                inner = _multiplied(read(expr.args[0]), matrices)
                if not isinstance(inner, sp.MatrixBase) or not inner.is_square:
                    return expr.func(sp.Symbol("J"))
                return sp.expand(inner.det(method="berkowitz") if expr.func is determinant else inner.trace())
            if isinstance(expr, AppliedUndef) and expr.func is not in_time:
                arguments = [read(part) for part in expr.args]
                return held(self._applied(expr, arguments, named(sp.Symbol(expr.func.__name__)), matrices))
            return substituted(expr, {part: read(part) for part in expr.args})

        return _multiplied(read(term.expr), matrices)

    def _lookup(self, name: str, here: Pair | None, rest: Pair | None) -> Value | None:
        key, (base, mark) = split_name(name), decorated(name)
        if key in self.own:
            return self.own[key]
        if (variable := self.variable(name, here)) is not None:
            return variable
        if key in self.definitions:
            return self.definitions[key]
        if mark == "diff":
            of = TIME if base == ("t", "") else self.variable(name_of(base), here)
            return None if of is None else sp.S.One if of == TIME else in_time(of)
        if mark in _AT_REST and rest and (axis := self.axis(name)) is not None:
            return rest[axis]
        function = self.definitions.get((key[0], ""))
        by = [
            self.variable(letter, here) for letter in ([key[1]] if self.variable(key[1], here) is not None else key[1])
        ]
        if key[1] and isinstance(function, sp.Expr) and None not in by:
            moving = (one.free_symbols.intersection(self.truth.variables).pop() for one in by if one is not None)
            return reduce(derivative, moving, function)
        return {"i": sp.I, "j": sp.I, "e": sp.E}.get(name)

    def _applied(
        self, call: sp.Expr, arguments: list[sp.Expr], head: sp.Expr, matrices: dict[sp.Expr, sp.ImmutableMatrix]
    ) -> Value:
        name, function = call.func.__name__, matrices.get(head, head)
        if len(arguments) == 1:
            (argument,) = arguments
            if argument == TIME or (split_name(name) in self.definitions and argument in self.truth.variables):
                return function if function != sp.Symbol(name) or argument != TIME else call
            if head in self.truth.variables and argument == 0:
                return sp.Symbol(f"{name}_0")
            return head * argument if split_name(name) in self.own else call
        if len(arguments) == 2 and re.fullmatch(r"[cC]_?[12]", name):  # c₁(1, −4) is a multiple of a vector
            return sp.ImmutableMatrix(arguments) * head
        if function == sp.Symbol(name):
            return call
        return function.xreplace(dict(zip(self.truth.variables, arguments, strict=True)))


@lru_cache(maxsize=4096)
def _meaning(
    truth: Truth,
    said: tuple[_Items, _Items, tuple[str, str] | None],
    expr: sp.Expr,
    matrices: tuple[tuple[sp.Symbol, Rows], ...],
    here: Pair | None,
    rest: Pair | None,
    kept: frozenset[str],
) -> Value:
    """Each judge in turn asks for the same meaning."""
    names = Vocabulary(truth, dict(said[0]), dict(said[1]), said[2])
    return names.worked_out(Term(expr, (0, 0), dict(matrices)), here, rest, kept)


def _multiplied(expr: sp.Expr, matrices: dict[sp.Expr, sp.ImmutableMatrix]) -> Value:
    """Works out a sum of multiples of matrices. In J − λI, what is left over is a multiple of the identity."""
    if expr in matrices or not expr.has(*matrices):
        return matrices.get(expr, expr)
    if expr.func is in_time:
        return sp.ImmutableMatrix(_multiplied(expr.args[0], matrices)).applyfunc(in_time)
    if not (expr.is_Add or expr.is_Mul):
        raise InputError("a matrix stands where a number should")
    parts = [_multiplied(part, matrices) for part in expr.args]
    blocks = sorted((part for part in parts if isinstance(part, sp.MatrixBase)), key=lambda block: -block.cols)
    scalars = [part for part in parts if not isinstance(part, sp.MatrixBase)]
    try:
        if expr.is_Add:
            rest = sp.Add(*scalars).xreplace(dict.fromkeys(sp.symbols("I E I_2 Id"), sp.S.One))
            return sum(blocks[1:], blocks[0] + sp.eye(2) * rest if scalars else blocks[0]).as_immutable()
        if sum(block.cols == 2 for block in blocks) > 1:
            raise InputError("products of square matrices are not checked")
        result = blocks[0] * sp.Mul(*scalars)
        for block in blocks[1:]:
            result = result * block
        return result
    except sp.ShapeError:
        raise InputError("the sizes of its matrices do not fit") from None
