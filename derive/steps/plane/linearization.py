"""A 2×2 matrix: its characteristic polynomial, eigenvalues, eigenvectors and real solutions."""

from dataclasses import dataclass
from typing import Literal

import sympy as sp

from derive.algebra.forms import factors, has_many_terms, is_inexact, square_root, tidy
from derive.algebra.intersections import Pair
from derive.algebra.signs import Given, open_factors, oriented, sign
from derive.steps.local.jacobian import value_at
from derive.systems.system import System

Roots = Literal["real", "repeated", "complex", "unknown"]
_LONGEST_TIDIED = 100  # operations; factoring roots within roots takes minutes, and shortens nothing
_LONGEST_IN_LETTERS, _LONGEST_IN_NUMBERS = 9, 14  # operations in the root of the discriminant


@dataclass(frozen=True)
class Eigenvector:
    value: sp.Expr
    row: Pair  # a row of J − λI, which must send the vector to zero
    vector: Pair


@dataclass(frozen=True)
class Mode:
    """One real solution: `shape` times e^(rate·t)."""

    shape: Pair
    rate: sp.Expr


@dataclass(frozen=True)
class Linearization:
    matrix: sp.ImmutableMatrix
    shifted: sp.ImmutableMatrix  # J − λI
    trace: sp.Expr
    determinant: sp.Expr
    discriminant: sp.Expr
    triangular: bool
    roots: Roots
    middle: sp.Expr  # the eigenvalues are middle ± spread
    spread: sp.Expr
    eigenvalues: Pair
    eigenvectors: tuple[Eigenvector, ...]
    generalized: Pair | None  # w with (J − λI)w = v, where the matrix is defective
    modes: tuple[Mode, ...]
    provisos: tuple[sp.Expr, ...]  # with letters, the eigenvectors need these to be nonzero

    @property
    def characteristic(self) -> tuple[sp.Expr, sp.Expr, sp.Expr]:
        return sp.S.One, -self.trace, self.determinant

    @property
    def frequency(self) -> sp.Expr:
        return self.spread / sp.I

    @property
    def is_radical(self) -> bool:
        """Whether the eigenvalues read best as one formula with ±."""
        return not self.triangular and any(not power.exp.is_Integer for power in self.spread.atoms(sp.Pow))

    @property
    def is_unwieldy(self) -> bool:
        """Whether they read best in terms of the trace and the determinant, with the discriminant left unexpanded."""
        longest = _LONGEST_IN_LETTERS if self.spread.free_symbols else _LONGEST_IN_NUMBERS
        return self.is_radical and (sp.count_ops(self.spread) > longest or has_many_terms(self.spread))

    def fundamental(self, t: sp.Symbol) -> sp.Matrix:
        """One real solution in each column."""
        return sp.Matrix([[entry * sp.exp(mode.rate * t) for entry in mode.shape] for mode in self.modes]).T

    @property
    def needed_for_eigenvector(self) -> list[sp.Expr]:
        """The provisos without which `eigenvector_for` may give zero."""
        return [base for base, _ in factors(self.matrix[1, 0]) if base in self.provisos]

    def eigenvector_for(self, eigenvalue: sp.Symbol) -> Pair:
        return eigenvalue - self.matrix[1, 1], self.matrix[1, 0]


def linearize(general: sp.ImmutableMatrix, at: Pair, given: Given, system: System) -> Linearization:
    p, q, r, s = general
    a, b, c, d, trace, determinant, discriminant = (
        oriented(value_at(expr, at, system), given)
        for expr in (p, q, r, s, p + s, p * s - q * r, (p - s) ** 2 + 4 * q * r)
    )
    matrix = sp.ImmutableMatrix([[a, b], [c, d]])
    triangular = b == 0 or c == 0
    known = 1 if sign(b * c, given) == 1 or sign(determinant, given) == -1 else sign(discriminant, given)
    if triangular:
        middle, spread, eigenvalues = trace / 2, (a - d) / 2, (a, d)
        roots: Roots = "repeated" if discriminant == 0 else "real"
    else:
        middle, (spread, roots) = tidy(trace / 2), _spread(discriminant, known, given)
        eigenvalues = middle + spread, middle - spread
        if spread.is_rational_function() and roots == "real":
            eigenvalues = tidy(eigenvalues[0]), tidy(eigenvalues[1])
    if roots == "repeated" and b == c == 0:
        vectors = [Eigenvector(a, (b, c), unit) for unit in ((sp.S.One, sp.S.Zero), (sp.S.Zero, sp.S.One))]
    else:
        vectors = [_eigenvector(matrix, value, roots) for value in eigenvalues[: 1 + (roots != "repeated")]]
    generalized = _generalized(matrix, vectors[0]) if len(vectors) == 1 else None
    needed = []
    if known is None and not b == c == 0:
        needed.append(a - d if triangular else discriminant)
    if not triangular:
        needed.append(c)
    elif generalized:
        needed.append(b + c)
    return Linearization(
        matrix=matrix,
        shifted=matrix - system.letters.eigenvalue * sp.ImmutableMatrix.eye(2),
        trace=trace,
        determinant=determinant,
        discriminant=discriminant,
        triangular=triangular,
        roots=roots,
        middle=middle,
        spread=spread,
        eigenvalues=eigenvalues,
        eigenvectors=tuple(vectors),
        generalized=generalized,
        modes=_modes(vectors, generalized, roots, system.letters.time),
        provisos=tuple(dict.fromkeys(base for expr in needed for base in _may_vanish(expr, given))),
    )


def _may_vanish(expr: sp.Expr, given: Given) -> list[sp.Expr]:
    is_open = expr.free_symbols and not sign(expr, given)
    return [base for base, power in open_factors(expr, given) if power > 0] if is_open else []


def _spread(discriminant: sp.Expr, known: int | None, given: Given) -> tuple[sp.Expr, Roots]:
    """Half the root of the discriminant. A complex pair gets a positive frequency."""
    if known == 0:
        return sp.S.Zero, "repeated"
    outside, inside = (sp.S.One, discriminant) if is_inexact(discriminant) else square_root(discriminant)
    inside = discriminant if outside**2 == 1 and discriminant.is_Add else inside
    outside = outside * side if (side := sign(outside, given)) else outside
    if known == -1:
        root = sp.Mul(*(sp.sqrt(part) for part in _positive_parts(-inside, given)))
        return sp.I * (outside if side else sp.Abs(outside)) * root / 2, "complex"
    real = known == 1 or sign(inside, given) == 1
    return outside * sp.sqrt(inside) / 2, "real" if real else "unknown"


def _positive_parts(product: sp.Expr, given: Given) -> list[sp.Expr]:
    """−(h − a)c as (a − h) and c, so that no root of a negative factor is printed."""
    signs = [(part, sign(part, given)) for part in sp.Mul.make_args(product)]
    return [product] if any(found is None for _, found in signs) else [found * part for part, found in signs]


def _eigenvector(matrix: sp.ImmutableMatrix, value: sp.Expr, roots: Roots) -> Eigenvector:
    a, b, c, d = matrix
    if c != 0 and value.free_symbols and sp.count_ops(value) > _LONGEST_TIDIED:
        return Eigenvector(value, (c, d - value), (value - d, c))
    rows = [(tidy(a - value), b), (c, tidy(d - value))]
    # The second row leaves a 1 in the second place, with no root in a denominator.
    left, right = rows[1] if c != 0 or rows[0] == (0, 0) else rows[0]
    if left == 0 or right == 0:
        vector = (sp.S.One, sp.S.Zero) if left == 0 else (sp.S.Zero, sp.S.One)
    elif roots == "complex":
        real, imaginary = value.as_independent(sp.I, as_Add=True)[0], value.coeff(sp.I)
        vector = (tidy((real - d) / c) + sp.I * tidy(imaginary / c), sp.S.One)
    else:
        vector = _without_fractions(tidy(-right / left))
    return Eigenvector(value, (left, right), vector)


def _without_fractions(ratio: sp.Expr) -> Pair:
    top, bottom = ratio.as_numer_denom()
    if top.free_symbols and top.could_extract_minus_sign() and bottom.is_Add:
        top, bottom = -top, -bottom
    return (ratio, sp.S.One) if is_inexact(ratio) else (top, bottom)


def _generalized(matrix: sp.ImmutableMatrix, eigenvector: Eigenvector) -> Pair:
    _, b, c, _ = matrix
    first, second = eigenvector.vector
    return (tidy(second / c), sp.S.Zero) if c != 0 else (sp.S.Zero, tidy(first / b))


def _modes(vectors: list[Eigenvector], generalized: Pair | None, roots: Roots, t: sp.Symbol) -> tuple[Mode, ...]:
    value, (first, second) = vectors[0].value, vectors[0].vector
    if generalized:
        return Mode((first, second), value), Mode((first * t + generalized[0], second * t + generalized[1]), value)
    if roots == "complex":
        rate, real = (z.as_independent(sp.I, as_Add=True)[0] for z in (value, first))
        cos, sin = (wave(value.coeff(sp.I) * t) for wave in (sp.cos, sp.sin))
        imaginary = first.coeff(sp.I)
        return Mode((real * cos - imaginary * sin, cos), rate), Mode((real * sin + imaginary * cos, sin), rate)
    return tuple(Mode(vector.vector, vector.value) for vector in vectors) if roots != "unknown" else ()
