"""The state of a derivation: which point is meant, and what the writer believes after a slip."""

from __future__ import annotations

import copy
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, field, replace
from functools import lru_cache
from typing import TypeVar

import sympy as sp
from sympy.core.function import AppliedUndef

from derive.algebra.calculus import along_orbits, partials
from derive.algebra.forms import is_finite, tidy
from derive.algebra.intersections import Pair, Variables
from derive.algebra.limits import substituted
from derive.checker.beliefs import Belief, Finding
from derive.checker.results import Result, is_easier
from derive.checker.rounding import Fit, exactly, fit
from derive.checker.script import Script
from derive.checker.statements import Sentence, Statement
from derive.checker.terms import Term, in_time
from derive.checker.truth import Truth
from derive.checker.verdicts import Claim, Span, Verdict
from derive.checker.vocabulary import Value, Vocabulary, name_of
from derive.notation.arrangement import arranged
from derive.notation.printer import Plain

T = TypeVar("T")


@dataclass
class Local:
    """What has been said of one point. Any `Belief` here is a slip."""

    at: Pair | None = None
    origin: int | None = None  # set if the point itself is a slip
    is_sure: bool = False
    said: set[str] = field(default_factory=set)  # kinds of claim; a second of one kind may be about another point
    matrix: Belief[sp.ImmutableMatrix] | None = None
    invariants: Belief[Pair] | None = None  # trace and determinant
    eigenvalues: dict[str, sp.Expr] = field(default_factory=dict)  # by name, right or wrong
    eigenvectors: list[Belief[tuple[sp.Expr, sp.ImmutableMatrix]]] = field(default_factory=list)
    period: Belief[sp.Expr] | None = None

    def may_have_moved(self) -> None:
        """From here on, a claim that fits another point is taken to be about that one."""
        self.said |= {"jacobian", "characteristic", "eigenvalues", "type"}


@dataclass
class Working:
    script: Script
    truth: Truth
    names: Vocabulary
    place: int | None  # where the system is stated
    values: dict[sp.Symbol, sp.Expr]
    is_numerical: bool = False  # whether a claim has yet relied on the values
    uses_letters: bool = False  # whether the writer has yet calculated with a parameter's name
    is_given: bool = False  # the system was named by whoever asked for the check
    awaits_copy: bool = False  # and the writer has not yet written it out
    other_values: list[dict[sp.Symbol, sp.Expr]] = field(default_factory=list)  # earlier, or only supposed
    instance: Statement | None = None  # the equations in numbers that fixed the values
    named: Sentence | None = None  # where the writer last said which point is meant
    local: Local = field(default_factory=Local)
    visited: dict[Pair, Local] = field(default_factory=dict)
    rates: Belief[Pair] | None = None
    jacobian: Belief[sp.ImmutableMatrix] | None = None
    fields: list[Belief[Pair]] = field(default_factory=list)  # direction fields that follow from a slip
    false_points: list[Belief[Pair]] = field(default_factory=list)
    false_curves: list[Belief[sp.Expr]] = field(default_factory=list)
    lost_curves: list[Belief[sp.Expr]] = field(default_factory=list)
    mentioned: list[Pair] = field(default_factory=list)
    pairs: dict[str, tuple[Statement, sp.Expr]] = field(default_factory=dict)  # first halves, awaiting a partner
    eigenvalue_letters: set[str] = field(default_factory=lambda: {"lambda"})
    invariant_letters: dict[str, str] = field(default_factory=dict)  # τ may have been named the trace
    strictly_positive: list[int] = field(default_factory=list)  # where the writer takes x, y > 0
    linearized: set[Statement] = field(default_factory=set)  # pairs of rates that were found to be claims
    done: set[Statement] = field(default_factory=set)
    claims: list[Claim] = field(default_factory=list)  # placed in the manuscript's text, not yet in its source
    # Judgments that need the whole document.
    afterwards: list[tuple[Span, Callable[[Working], None]]] = field(default_factory=list)

    def fork(self) -> Working:
        """A copy on which another reading can be tried."""
        return _forked(self, names=_forked(self.names), local=_forked(self.local), truth=self.truth)

    def meaning(self, term: Term, keep: Iterable[str] = ()) -> Value:
        if not term.expr.is_Symbol or term.matrices:
            self.uses_letters = self.uses_letters or not term.letters.isdisjoint(self.truth.parameter_names)
        here, inside = self.local.at, self.truth.off_the_axes
        rest = inside[0] if len(inside) == 1 and (here is None or sp.S.Zero in here) else here
        return self.names.meaning(term, here, rest, keep)

    def constant(self, term: Term) -> sp.Expr | None:
        """Its meaning, if that is a number or a formula in the parameters."""
        value = self.meaning(term)
        unknown = isinstance(value, sp.MatrixBase) or self.names.unknown(value) or value.atoms(AppliedUndef)
        return None if unknown or value.has(*self.truth.variables) else value

    def known_sides(self, terms: Iterable[Term], values: Iterable[sp.Expr]) -> list[tuple[Term, sp.Expr]]:
        """Those in which every name and function has a meaning."""
        return [
            (term, value)
            for term, value in zip(terms, values, strict=True)
            if not self.names.unknown(value) and not value.atoms(AppliedUndef) - value.atoms(in_time)
        ]

    def fits(self, *residuals: sp.Expr) -> Fit:
        """In letters, or at the values that the writer gave them."""
        if not all(map(is_finite, residuals)):
            return Fit.NO
        found = fit(residuals)
        for values in (self.values, *self.other_values[-3:]):
            if found != Fit.YES and values:
                numbers = [substituted(residual, values) for residual in residuals]
                found = max(found, fit(numbers) if all(map(is_finite, numbers)) else Fit.NO)
                self.is_numerical |= found == Fit.YES and values is self.values
        return found

    def agrees(self, *residuals: sp.Expr) -> bool:
        return self.fits(*residuals) == Fit.YES

    def same_place(self, first: Pair, second: Pair) -> bool:
        return self.agrees(first[0] - second[0], first[1] - second[1])

    def move(self, at: Pair | None, origin: int | None = None, surely: bool = False) -> None:
        """From here on, this point is meant; None is some other point than before."""
        is_displaced = self.names.displacements and (self.names.changes or "jacobian" in self.local.said)
        if at == (0, 0) and is_displaced and self.local.at not in (None, at) and not surely:
            self.local.is_sure = False  # it may be the origin of the displacements
            return
        if at is not None and self.local.at is not None and self.same_place(at, self.local.at):
            self.local.is_sure = True
            return
        if self.local.at is not None:
            self.visited[self.local.at] = self.local
        known = self.visited.pop(at, None) if at is not None else None
        self.local = (
            _forked(known, is_sure=True, said=known.said & {"jacobian"}) if known else Local(at, origin, at is not None)
        )
        if self.names.displacements:
            self.names.changes = {
                k: e for k, e in self.names.changes.items() if name_of(k) not in self.names.displacements
            }

    def at(self, expr: T, point: Pair) -> T:
        return _moved(expr, self.truth.variables, tuple(point))  # type: ignore[no-any-return]

    def false_jacobians(self) -> list[Belief[sp.ImmutableMatrix]]:
        """The general Jacobian as it was miswritten, and as it follows from miscopied rates."""
        slips = [self.jacobian] if self.jacobian else []
        slips += [Belief(partials(self.rates.value, self.truth.variables), self.rates.origin)] if self.rates else []
        return slips

    def matrices(self, kind: str, anywhere: bool = False) -> list[Belief[sp.ImmutableMatrix]]:
        """The Jacobians that a claim of this kind may be about, the likeliest first."""
        local, general, slips = self.local, self.truth.jacobian.matrix, self.false_jacobians()
        if self.truth.system.is_linear:
            return [
                Belief(general, None, local.at or next(iter(self.truth.places), None)),
                *filter(None, [local.matrix]),
                *slips,
            ]

        def evaluated(points: Iterable[Belief[Pair]]) -> Iterator[Belief[sp.ImmutableMatrix]]:
            for source in (Belief(general), *slips):
                for point in points:
                    origin = source.origin if point.origin is None else point.origin
                    yield Belief(self.at(source.value, point.value), origin, point.value)

        found = list(evaluated([Belief(local.at, local.origin)])) if local.at else []
        found[1:1] = filter(None, [local.matrix])
        if anywhere or not local.is_sure or kind in local.said or local.origin is not None:
            meant = [point.at for point in self.false_points if point.value == local.at]
            places = sorted(self.truth.places, key=lambda at: at not in meant)
            found += evaluated([*map(Belief, places), *self.false_points])
        else:
            # A writer may give every Jacobian first, and then work through them without naming the points again.
            for at, other in self.visited.items():
                if other.said == {"jacobian"} and local.said == {"jacobian"}:
                    found += [*evaluated([Belief(at, other.origin)]), *filter(None, [other.matrix])]
        return [belief for belief in found if is_finite(belief.value)]

    def believed_fields(self, linear: bool) -> list[Belief[Pair]]:
        """The flow and the slips made of it; or its linearizations, about their points and about the origin."""
        if not linear:
            return [Belief(self.truth.rates), *filter(None, [self.rates]), *self.fields]
        found = []
        for matrix in self.matrices("field", anywhere=True):
            for center in dict.fromkeys([matrix.at or (0, 0), (0, 0)]):
                rates = _linear_rates(matrix.value, self.truth.variables, center)
                found.append(Belief(rates, matrix.origin, matrix.at))
        return found

    def along(self, expr: sp.Expr, rates: Pair) -> sp.Expr:
        """With each derivative in time worked out along these rates."""
        return expr.replace(in_time, lambda of: along_orbits(of, rates, self.truth.variables))

    def best(self, beliefs: Iterable[Belief[T]], residuals: Callable[[T], Iterable[sp.Expr]]) -> Finding[T]:
        """The first belief under which a claim holds; and, if there is none, whether one came close."""
        close = False
        for belief in beliefs:
            found = self.fits(*residuals(belief.value))
            if found == Fit.YES:
                return belief, False
            close |= found == Fit.NEARLY
        return None, close

    def settle_on(self, belief: Belief[T], kind: str) -> None:
        """A claim that fits another point shows that the writer has gone on to it."""
        if belief.at is not None and (self.local.at is None or not self.same_place(belief.at, self.local.at)):
            false = [point.origin for point in self.false_points if point.value == belief.at]
            self.move(belief.at, next(iter(false), None), surely=True)
        self.local.said.add(kind)

    def shown(self, value: Value | Pair | None, like: sp.Basic | None = None) -> str:
        """In the writer's letters, or with their values if the claim that it is `like` has no letters."""
        if value is None:
            return ""
        if isinstance(value, tuple) or (isinstance(value, sp.MatrixBase) and value.cols == 1):
            return f"({', '.join(self.shown(part, like) for part in value)})"
        if isinstance(value, sp.MatrixBase):
            rows = (", ".join(self.shown(entry, like) for entry in row) for row in value.tolist())
            return f"[[{'], ['.join(rows)}]]"
        # Someone who was set a problem in numbers has never seen the model's letters.
        in_numbers = self.is_given and not self.uses_letters
        numeric = in_numbers or (like is not None and not like.has(*self.truth.system.parameters))
        expr = exactly(substituted(value, self.values) if numeric else value)
        expr = expr if expr.has(*self.truth.variables) and expr.is_Add else tidy(expr)
        return Plain("e" not in self.truth.system.letters.taken)(arranged(expr, self.truth.system.style))

    def shown_sum(self, terms: Iterable[sp.Expr], like: sp.Basic | None = None) -> str:
        """In this order, which SymPy would not keep."""
        shown = (self.shown(term, like) for term in terms)
        return " + ".join(term for term in shown if term != "0").replace("+ −", "− ")

    def report(
        self,
        kind: str,
        verdict: Verdict,
        span: Span,
        reason: str = "",
        mark: Span | None = None,
        origin: int | None = None,
        **details: str,
    ) -> None:
        self.claims.append(Claim(kind, verdict, span, mark or span, reason, details, origin))

    def offers(self, *results: Result) -> None:
        """Records what the latest claim gives as an answer: in numbers, and at the point that the writer was after."""
        if not self.is_given:
            return
        claim = self.claims[-1]
        trivial = claim.verdict == "follows" and any(self._is_trivial(claim.origin, result.at) for result in results)
        exact = tuple(replace(r, at=self._exact(self._meant(r.at)), value=self._exact(r.value)) for r in results)
        self.claims[-1] = replace(claim, results=exact, is_trivial=trivial)

    def _exact(self, value: T) -> T:
        if isinstance(value, tuple):
            return tuple(map(self._exact, value))  # type: ignore[return-value]
        return value if value is None else exactly(substituted(value, self.values))

    def _meant(self, at: Pair | None) -> Pair | None:
        return next((point.at for point in self.false_points if point.value == at), at)

    def _is_trivial(self, origin: int | None, at: Pair | None) -> bool:
        """Whether the slip left a Jacobian with nothing to substitute, or with eigenvalues that can be read off."""
        general, meant = self.truth.jacobian.matrix, self._meant(at)
        if self.jacobian and self.jacobian.origin == origin and not self.jacobian.value.has(*self.truth.variables):
            return not self.truth.system.is_linear or is_easier(self.jacobian.value, general)
        slips = [m.value for m in self.matrices("", anywhere=True) if (m.origin, m.at) == (origin, at)]
        return meant is not None and any(is_easier(self._exact(m), self._exact(self.at(general, meant))) for m in slips)

    def conclude(
        self,
        kind: str,
        span: Span,
        found: Finding[T],
        reason: str,
        mark: Span | None = None,
        **details: str,
    ) -> int | None:
        """Reports what `best` found, and returns where the slip began if the claim is false."""
        belief, close = found
        if belief is not None and belief.origin is None:
            details.pop("expected", None)
            self.report(kind, "right", span, "", None, None, **details)
            return None
        if belief is not None:
            self.report(kind, "follows", span, reason, None, belief.origin, **details)
            return belief.origin
        self.report(kind, "unchecked" if close else "wrong", span, "digits" if close else reason, mark, None, **details)
        return None if close else (mark or span)[0]


@lru_cache(maxsize=1024)
def _moved(value: Value, variables: Variables, point: Pair) -> Value:
    values = dict(zip(variables, point, strict=True))
    if isinstance(value, sp.MatrixBase):
        return value.applyfunc(lambda entry: substituted(entry, values))
    return substituted(value, values)


@lru_cache(maxsize=256)
def _linear_rates(matrix: sp.ImmutableMatrix, variables: Variables, center: Pair) -> Pair:
    f, g = matrix * (sp.Matrix(variables) - sp.Matrix(center))
    return f, g


def _forked(record: T, **changes: object) -> T:
    fields = {name: copy.copy(value) for name, value in vars(record).items() if isinstance(value, list | dict | set)}
    return replace(record, **(fields | changes))  # type: ignore[type-var]
