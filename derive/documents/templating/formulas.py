"""How templates print what the steps found. These functions arrange formulas and never work anything out."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import fields, is_dataclass, replace
from typing import Any, Literal, TypeVar, get_args

import sympy as sp

from derive.algebra.conditions import Relation, solved
from derive.algebra.forms import approximate, has_many_terms, is_inexact
from derive.algebra.intersections import Pair
from derive.algebra.signs import Given, sign
from derive.notation.arrangement import arranged, arranged_sum
from derive.notation.printer import Latex, Plain
from derive.notation.tree import (
    ZERO,
    Call,
    Derivative,
    Name,
    Negative,
    Node,
    Number,
    Power,
    Quotient,
    factors_of,
    merged_product,
    names_in,
    negated,
    product_of,
    rebuilt,
    replaced,
    sum_of,
)
from derive.steps.local.cases import Cause
from derive.steps.plane.linearization import Linearization, Mode
from derive.steps.plane.points import Point
from derive.systems.system import System

T = TypeVar("T")
_LONGEST = 20  # operations in a condition
_NODES = get_args(Node)
_RELATIONS = {"≠": r"\ne", "≥": r"\ge", "≤": r"\le", "≈": r"\approx", "±": r"\pm"}


def rounded(value: T) -> T:
    """A record, or any part of one, with each irrational number as a float."""
    result: Any = value
    if isinstance(value, sp.ImmutableMatrix):
        result = value.applyfunc(rounded)
    elif isinstance(value, sp.Expr):
        result = _rounded_expression(value)
    elif isinstance(value, tuple):
        result = tuple(map(rounded, value))
    elif is_dataclass(value) and not isinstance(value, type):
        result = replace(value, **{field.name: rounded(getattr(value, field.name)) for field in fields(value)})
    return result  # type: ignore[no-any-return]


def _rounded_expression(expr: sp.Expr) -> sp.Expr:
    if expr.is_Rational or expr.is_Symbol or expr == sp.I:
        return expr
    if expr.is_number:
        return sp.expand(approximate(expr))
    if expr.is_Add or expr.is_Mul:
        number, rest = expr.as_independent(*expr.free_symbols)
        return expr.func(_rounded_expression(number), *map(_rounded_expression, expr.make_args(rest)))
    return expr.func(*map(_rounded_expression, expr.args))


def _accented(accent: str, name: str) -> str:
    letter, mark, index = name.partition("_")
    return rf"\{accent}{{{letter}}}{mark}{index}"


class Formulas:
    """LaTeX in one system's style. Calling it prints any value that a template puts between braces."""

    def __init__(self, system: System) -> None:
        self._system = system
        self.shortened: dict[sp.Expr, tuple[str, int]] = {}
        self._print = self._printer("e" not in system.letters.taken)

    def _printer(self, euler: bool) -> Latex:
        return Latex(euler)

    def __call__(self, value: object) -> str:
        if isinstance(value, sp.MatrixBase):
            return self.matrix(value.tolist())
        if isinstance(value, tuple):
            return self._pair([self.tree(part) for part in value])
        if isinstance(value, Relation):
            mark = self.equals(value.left, value.right) if value.sign == "=" else self._sign(value.sign)
            return f"{self(value.left)} {mark} {self(value.right)}"
        if isinstance(value, (sp.Expr, float, *_NODES)):
            return self._print(self.tree(value))
        return str(value)

    def each(self, values: Iterable[object], fence: str = "$") -> list[str]:
        return [f"{fence}{self(value)}{fence}" for value in values]

    def as_in(self, system: System, caller: Callable[[], str]) -> str:
        """For Jinja's `call`: its body is printed in the style of another system, which has the same letters."""
        own, self._system = self._system, system
        try:
            return caller()
        finally:
            self._system = own

    def tree(self, value: sp.Expr | Node | float) -> Node:
        if isinstance(value, int):
            value = sp.Integer(value)
        if isinstance(value, float):
            value = sp.Float(value) if value else sp.S.Zero
        if not isinstance(value, sp.Expr):
            return value
        return arranged(rounded(value) if is_inexact(value) else value, self._system.style)

    def _sign(self, sign: str) -> str:
        return _RELATIONS.get(sign, sign)

    def _pair(self, parts: Sequence[Node]) -> str:
        inner = ", ".join(map(self._print, parts))
        return rf"\left({inner}\right)" if any(map(self._print.is_tall, parts)) else f"({inner})"

    def equals(self, *values: Any) -> str:
        """The sign that truthfully stands before these values."""
        return self._sign("≈") if is_inexact(sp.Tuple(*values)) else "="

    def decimal(self, value: sp.Expr | Pair) -> str:
        """What follows an exact number to give its size, if that is not plain already."""
        if isinstance(value, tuple):
            return ""
        plain = value.is_Rational and (value.q < 100 or "." in self(value))
        return (
            ""
            if plain or not value.is_number or is_inexact(value)
            else f" {self._sign('≈')} {self(approximate(value))}"
        )

    def matrix(self, rows: Iterable[Iterable[object]], kind: str = "pmatrix") -> str:
        body = r" \\ ".join(" & ".join(map(self, row)) for row in rows)
        return rf"\begin{{{kind}}} {body} \end{{{kind}}}"

    def column(self, entries: Iterable[object]) -> str:
        return self.matrix([entry] for entry in entries)

    def braced(self, value: object) -> str:
        return f"{{{self(value)}}}"

    def sub(self, letter: object, *indices: object) -> str:
        return f"{self(letter)}_{{{self(product_of(map(self.tree, indices)))}}}"

    def indexed(self, letter: sp.Symbol, index: int) -> Node:
        return Name(f"{letter.name}_{index}")

    def exponential(self, exponent: sp.Expr | Node) -> str:
        return self(Call("exp", self.tree(exponent)))

    def squared(self, letter: sp.Symbol) -> str:
        return self(letter**2)

    def over(self, top: object, bottom: object) -> str:
        """A fraction. Those within it take slashes, so that no tower is built."""
        flat = Latex(self._print.euler, slashes=True)
        above, below = (flat(self.tree(part)) if isinstance(part, _NODES) else self(part) for part in (top, bottom))
        return self(top) if below == "1" else rf"\frac{{{above}}}{{{below}}}"

    def slashed(self, value: sp.Expr) -> str:
        return Latex(self._print.euler, slashes=True)(self.tree(value))

    def between(self, low: float, variable: sp.Symbol, high: float) -> str:
        first, last = (self(sp.Integer(end) if end == int(end) else end) for end in (low, high))
        return f"{first} {self._sign('≤')} {self(variable)} {self._sign('≤')} {last}"

    def mean(self, variable: sp.Symbol) -> str:
        return _accented("bar", self(variable))

    def averaged(self, expr: sp.Expr) -> str:
        """With a bar over each variable."""
        marked: dict[Node, Node] = {Name(name): Derivative(name) for name in self._system.equations.variables}
        printer = Latex(self._print.euler, derivative=lambda name, _: _accented("bar", self(Name(name))))
        return printer(replaced(self.tree(expr), marked))

    def add(self, *parts: sp.Expr | Node) -> Node:
        """A sum in the order given, with each part kept whole."""
        return sum_of(map(self.tree, parts))

    def plus(self, *parts: sp.Expr) -> Node:
        """A sum in the order given."""
        return arranged_sum([rounded(part) if is_inexact(part) else part for part in parts], self._system.style)

    def dot(self, row: Pair, column: Pair) -> Node:
        return self.plus(row[0] * column[0], row[1] * column[1])

    def times(self, *parts: sp.Expr | Node) -> Node:
        """A product in the order given, with nothing multiplied out."""
        first, *rest = map(self.tree, parts)
        if isinstance(first, Negative):
            return negated(merged_product([first.operand, *rest]))
        return merged_product([first, *rest])

    def operand(self, value: sp.Expr | Node) -> str:
        """Bracketed if it could not follow a sign or an integral sign as it is."""
        return self._print.term(self.tree(value))

    def differential(self, variable: object) -> str:
        return (r"\mathrm{d}" if "d" in self._system.letters.taken else "d") + self(variable)

    def integral(self, integrand: sp.Expr, variable: sp.Symbol) -> str:
        return rf"\int {'' if integrand == 1 else self.operand(integrand)}\,{self.differential(variable)}"

    def rate(self, of: object, order: int = 1) -> str:
        """The derivative in time, marked as the user marked theirs."""
        text, marking = self(of), self._system.equations.marking
        d, dt = self.differential(""), self.differential(self._system.letters.time)
        if not isinstance(of, sp.Symbol | Name):
            return f"({text})'" if marking == "prime" else rf"\frac{{{d}}}{{{dt}}} {text}"
        if marking == "leibniz":
            return rf"\frac{{{d}{text}}}{{{dt}}}" if order == 1 else rf"\frac{{{d}^{{2}}{text}}}{{{dt}^{{2}}}}"
        if marking == "dot":
            return _accented("d" * order + "ot", text)
        return text + "'" * order

    def typed(self, node: Node) -> str:
        """A side of a typed equation, derivatives and all."""
        return Latex(self._print.euler, derivative=lambda name, order: self.rate(Name(name), order))(node)

    def substituted(self, matrix: sp.ImmutableMatrix, at: Pair) -> str:
        """With the point's coordinates written in place of the variables."""
        names = self._system.equations.variables
        values: dict[Node, Node] = {Name(name): self.tree(c) for name, c in zip(names, at, strict=True)}

        def flattened(node: Node) -> Node:
            """y/2 as (1/2)·y, so that a fraction put in for y makes no tower."""
            if isinstance(node, Quotient) and not set(names_in(node.bottom)) & set(names):
                moving = [factor for factor in factors_of(node.top) if set(names_in(factor)) & set(names)]
                if any(self._print.is_tall(replaced(factor, values)) for factor in moving):
                    fixed = product_of(factor for factor in factors_of(node.top) if factor not in moving)
                    return product_of([Quotient(fixed, node.bottom), *moving])
            return rebuilt(node, flattened)

        def written(entry: sp.Expr) -> Node:
            tree = replaced(flattened(self.tree(entry)), values)
            return ZERO if tree == Negative(ZERO) else tree

        return self.matrix([written(entry) for entry in row] for row in matrix.tolist())

    def shorten_conditions(self, points: Iterable[Point]) -> None:
        """From now on, a long condition that only fixes the sign of an invariant is printed as that."""
        for point in points:
            here = self(point.location.label)
            names = {Cause.TRACE: self.trace() + here, Cause.DETERMINANT: self.determinant() + here}
            for condition, cause, side in ((t.positive, t.cause, t.side) for t in point.thresholds if t.side):
                if has_many_terms(condition) if cause is Cause.DISCRIMINANT else sp.count_ops(condition) > _LONGEST:
                    name = names.get(cause, self(self._system.letters.discriminant))
                    self.shortened |= {condition: (name, side), -condition: (name, -side)}

    def conditions(self, positive: Given, given: Given = ()) -> list[Relation | str]:
        """Each may lean on `given`, and on those before it."""
        found: list[Relation | str] = []
        for n, one in enumerate(positive):
            if one in self.shortened:
                name, side = self.shortened[one]
                found.append(f"{name} {'>' if side > 0 else '<'} 0")
            else:
                found.append(solved(one, self._system.preferred, (*given, *positive[:n])))
        return found

    def boundary(self, expr: sp.Expr, sign: Literal["=", "≠"] = "=", given: Given = ()) -> Relation | str:
        if expr in self.shortened:
            return f"{self.shortened[expr][0]} {self._sign(sign)} 0"
        return replace(solved(expr, self._system.preferred, given), sign=sign)

    def not_zero(self, exprs: Iterable[sp.Expr]) -> list[Relation | str]:
        return [self.boundary(expr, "≠") for expr in exprs]

    def restrictions(self) -> list[Relation]:
        """Where the rates have a meaning."""
        signs: dict[str, Literal["≠", ">", "≥"]] = {"nonzero": "≠", "positive": ">", "nonnegative": "≥"}
        return [Relation(r.expr, signs[r.kind], sp.S.Zero) for r in self._system.restrictions if r.kind in signs]

    def trace(self) -> str:
        return rf"\mathrm{{tr}}\,{self(self._system.letters.jacobian)}"

    def determinant(self) -> str:
        return rf"\det {self(self._system.letters.jacobian)}"

    def discriminant(self, linearization: Linearization) -> Node:
        """Not multiplied out if it is long, and as a sum of positive terms if it is one."""
        a, b, c, d = linearization.matrix
        if not linearization.is_unwieldy:
            return self.tree(linearization.discriminant)
        base, rest = (a - d, b * c) if sign(b * c) == 1 else (linearization.trace, -linearization.determinant)
        root = self.tree(-base if base.could_extract_minus_sign() else base)
        return self.add(Power(root, Number("2")), sp.Mul(4, rest, evaluate=not rest.is_Add))

    def equations(self, lefts: Iterable[object], rights: Iterable[object]) -> str:
        """Side by side."""
        pairs = zip(lefts, rights, strict=True)
        return r", \qquad ".join(f"{self(left)} = {self(right)}" for left, right in pairs)

    def rates(self, variables: Iterable[sp.Symbol], rights: Iterable[object]) -> str:
        return self.equations(map(self.rate, variables), rights)

    def expansion(self, variables: Iterable[sp.Symbol], terms: Iterable[tuple[sp.Expr, sp.Expr, bool]]) -> str:
        """Each rate as its linear terms and the next ones, with dots where more follow."""
        rights = (self(self.plus(linear, rest)) + r" + \cdots" * (not is_all) for linear, rest, is_all in terms)
        return self.rates(variables, rights)

    def characteristic(self, linearization: Linearization, factored: bool = False) -> Node:
        """`factored` leaves it as the product of the diagonal, where the matrix is triangular."""
        if (
            factored
            and linearization.triangular
            and linearization.roots == "real"
            and 0 not in linearization.eigenvalues
        ):
            return self.times(*linearization.shifted.diagonal())
        letter = self._system.letters.eigenvalue
        one, middle, last = linearization.characteristic
        return self.plus(one * letter**2, middle * letter, last)

    def plus_minus(self, linearization: Linearization) -> str:
        spread = linearization.spread
        spread = -spread if spread.could_extract_minus_sign() else spread
        middle = "" if linearization.middle == 0 else f"{self(linearization.middle)} "
        return f"{middle}{self._sign('±')}{self._gap(bool(middle))}{self.operand(spread)}"

    def _gap(self, between: bool) -> str:
        return " "

    def combination(self, modes: Sequence[Mode]) -> str:
        """C₁ times the first solution, plus C₂ times the second."""
        letters = self._system.letters
        growth = ["" if m.rate == 0 else " " + self.exponential(m.rate * letters.time) for m in modes]
        terms = (f"{self(letters.constant)}_{{{n + 1}}} {self.column(m.shape)}{growth[n]}" for n, m in enumerate(modes))
        return " + ".join(terms)


class PlainFormulas(Formulas):
    """The same formulas in Unicode, for a terminal."""

    def _printer(self, euler: bool) -> Latex:
        return Plain(euler)

    def _sign(self, sign: str) -> str:
        return sign

    def _gap(self, between: bool) -> str:
        return " " * between

    def trace(self) -> str:
        return f"tr {self(self._system.letters.jacobian)}"

    def determinant(self) -> str:
        return f"det {self(self._system.letters.jacobian)}"

    def rate(self, of: object, order: int = 1) -> str:
        if self._system.equations.marking == "leibniz":
            return f"d{self(of)}/d{self(self._system.letters.time)}"
        return self(of) + "'" * order

    def matrix(self, rows: Iterable[Iterable[object]], kind: str = "pmatrix") -> str:
        return "[" + ", ".join("[" + ", ".join(map(self, row)) + "]" for row in rows) + "]"
