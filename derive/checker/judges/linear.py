"""Judges of the Jacobian, and of what is worked out from it."""

from collections.abc import Iterable, Iterator
from dataclasses import replace
from functools import lru_cache

import sympy as sp

from derive.algebra.calculus import derivative
from derive.algebra.forms import square_root, tidy
from derive.checker.claims.readings import Reading
from derive.checker.judges.judge import Diagnosis, Judge, Reach
from derive.checker.judges.numeric_tests import Fit, Level, Mode, Premise, Test, best_fit, fit
from derive.checker.judges.points import true_point
from derive.checker.results import Aspect, Result
from derive.checker.scopes import symbols as s
from derive.checker.scopes.facts import Facts
from derive.checker.scopes.samples import Bindings

FIRST, SECOND = s.EIGENVALUES
_SWAPPED = {FIRST: SECOND, SECOND: FIRST}


def holds(gaps: Iterable[sp.Expr], premise: Premise) -> bool:
    return fit(Test(tuple(gaps)), premise).level is Level.YES


def at_the_point(expr: sp.Expr, facts: Facts) -> sp.Expr:
    return expr.xreplace(dict(zip(facts.variables, s.POINT, strict=True)))


def _differences(written: Iterable[sp.Expr], true: Iterable[sp.Expr]) -> tuple[sp.Expr, ...]:
    return tuple(s.difference(a, b) for a, b in zip(written, true, strict=True))


class MatrixJudge(Judge):
    reach = Reach.EITHER

    def tests(self, reading: Reading, facts: Facts) -> Iterator[Test]:
        for entries in s.both_signs(sp.Tuple(*reading.values)):
            yield Test(_differences(entries, s.ENTRIES))

    def believed(self, reading: Reading, premise: Premise) -> Bindings:
        return {
            entry: at_the_point(value, premise.facts) for entry, value in zip(s.ENTRIES, reading.values, strict=True)
        }

    def diagnosis(self, reading: Reading, premise: Premise) -> Diagnosis:
        written, facts = reading.values, premise.facts
        shown = [premise.shown(entry) for entry in s.ENTRIES]
        details = {"expected": f"[[{shown[0]}, {shown[1]}], [{shown[2]}, {shown[3]}]]"}
        off = [n for n, gap in enumerate(_differences(written, s.ENTRIES)) if not holds([gap], premise)]
        if holds(_differences(written, s.JACOBIAN.T), premise):
            return Diagnosis("transposed", details)
        if not off or len(off) > 3:
            return Diagnosis("matrix", details)
        first = off[0]
        general = replace(premise, place=None).shown(s.ENTRIES[first])
        details |= {"row": str(first // 2 + 1), "column": str(first % 2 + 1), "others": str(len(off) - 1)}
        details |= {"entry": shown[first], "general": general * (general != shown[first] and not facts.is_linear)}
        is_sign = holds([written[first] + s.ENTRIES[first]], premise)
        return Diagnosis("entry sign" if is_sign else "entry", details, first)

    def results(self, reading: Reading, premise: Premise, holds: bool) -> Iterator[Result]:
        if not reading.about:
            value = None if holds else tuple(premise.worked_out(entry, Mode.FREE) for entry in reading.values)
            is_general = not premise.place or any(entry.has(*premise.facts.variables) for entry in reading.values)
            yield (
                Result(Aspect.GENERAL_JACOBIAN, None, value)
                if is_general
                else Result(Aspect.JACOBIAN, true_point(premise), value)
            )


class ShiftedMatrixJudge(Judge):
    def tests(self, reading: Reading, facts: Facts) -> Iterator[Test]:
        for side in (1, -1):
            a, b, c, d = (side * value for value in reading.values)
            yield Test((b - s.ENTRIES[1], c - s.ENTRIES[2], a - d - s.ENTRIES[0] + s.ENTRIES[3], a * d - b * c))

    def diagnosis(self, reading: Reading, premise: Premise) -> Diagnosis:
        return Diagnosis("shifted")


class DiagonalFormJudge(Judge):
    def tests(self, reading: Reading, facts: Facts) -> Iterator[Test]:
        a, b, c, d = reading.values
        yield Test((a + d - s.TRACE, a * d - b * c - s.DETERMINANT, b * c * (a - d)))
        if (a, c) != (0, 0) != (b, d) and (b, c) != (0, 0):
            yield Test((_across((a, c)), _across((b, d))))

    def diagnosis(self, reading: Reading, premise: Premise) -> Diagnosis:
        return Diagnosis("eigenvalues", {"expected": shown_eigenvalues(premise)})


class QuantityJudge(Judge):
    reach = Reach.EITHER

    def tests(self, reading: Reading, facts: Facts) -> Iterator[Test]:
        for gaps in s.both_signs(sp.Tuple(*_differences(reading.values, reading.about))):
            # Which eigenvalue is the first may differ from sample to sample.
            yield Test(tuple(gap * other if (other := gap.xreplace(_SWAPPED)) != gap else gap for gap in gaps))
            if gaps.has(sp.re):
                yield Test(tuple(gaps.replace(sp.re, lambda _: s.TRACE / 2)))

    def believed(self, reading: Reading, premise: Premise) -> Bindings:
        known = {
            s.DISCRIMINANT: s.TRACE**2 - 4 * s.DETERMINANT,
            s.TRACE: FIRST + SECOND,
            s.DETERMINANT: FIRST * SECOND,
        }
        meant = (
            next((z for z, formula in known.items() if sp.expand(one - formula) == 0), one) for one in reading.about
        )
        return {
            z: at_the_point(value, premise.facts) for z, value in zip(meant, reading.values, strict=True) if z.is_Symbol
        }

    def diagnosis(self, reading: Reading, premise: Premise) -> Diagnosis:
        pairs = zip(reading.values, reading.about, strict=True)
        quantity = next((true for value, true in pairs if not holds([value - true], premise)), reading.about[0])
        names = {
            s.TRACE: "trace",
            s.DETERMINANT: "determinant",
            s.DISCRIMINANT: "discriminant",
            s.FREQUENCY: "frequency",
        }
        if quantity.has(sp.re):
            return Diagnosis("eigenvalues", {"expected": shown_eigenvalues(premise)})
        name = (
            "divergence" if reading.kind == "algebra" else "entry" if quantity in s.ENTRIES else names.get(quantity, "")
        )
        return Diagnosis("value", {"expected": premise.shown(quantity), "quantity": name})


def _coefficients(reading: Reading) -> tuple[sp.Expr, sp.Expr]:
    """The trace and determinant that a polynomial implies."""
    (polynomial,), (unknown,) = reading.values, reading.about
    slope = derivative(polynomial, unknown)
    leading, zero = derivative(slope, unknown) / 2, {unknown: sp.S.Zero}
    return -(slope / leading).xreplace(zero), (polynomial / leading).xreplace(zero)


class PolynomialJudge(Judge):
    reach = Reach.EITHER

    def tests(self, reading: Reading, facts: Facts) -> Iterator[Test]:
        yield Test(_differences(_coefficients(reading), (s.TRACE, s.DETERMINANT)))

    def believed(self, reading: Reading, premise: Premise) -> Bindings:
        trace, determinant = (at_the_point(value, premise.facts) for value in _coefficients(reading))
        return {s.TRACE: trace, s.DETERMINANT: determinant}

    def diagnosis(self, reading: Reading, premise: Premise) -> Diagnosis:
        trace, determinant = _coefficients(reading)
        terms = [f"{premise.facts.shown(reading.about[0])}²"]
        for value, unknown in (
            (-premise.worked_out(s.TRACE), reading.about[0]),
            (premise.worked_out(s.DETERMINANT), 1),
        ):
            is_negative = value.could_extract_minus_sign() and not value.is_Add
            if value != 0:
                size = premise.facts.shown(-value if is_negative else value)
                is_bare = unknown == 1 or (value.is_Atom and (value.is_Integer or value.is_Symbol))
                factor = "" if size == "1" and unknown != 1 else size if is_bare and not value.is_Add else f"({size})"
                terms.append(
                    f"{'−' if is_negative else '+'} {factor}{'' if unknown == 1 else premise.facts.shown(unknown)}"
                )
        is_sign = holds([trace + s.TRACE, determinant - s.DETERMINANT], premise)
        return Diagnosis("trace sign" if is_sign else "polynomial", {"expected": " ".join(terms)})


def true_eigenvalues(premise: Premise) -> tuple[sp.Expr, sp.Expr]:
    """The middle and the spread, or the diagonal of a triangular matrix."""
    a, b, c, d = map(premise.worked_out, s.ENTRIES)
    if b * c == 0:
        return a, d
    outside, inside = square_root(premise.worked_out(s.DISCRIMINANT))
    middle, spread = tidy((a + d) / 2), outside * sp.sqrt(inside) / 2
    return middle + spread, middle - spread


def shown_eigenvalues(premise: Premise) -> str:
    facts = premise.facts
    first, second = true_eigenvalues(premise)
    middle, spread = tidy((first + second) / 2), (first - second) / 2
    if spread.is_Rational or not (spread.has(sp.I) or any(not p.exp.is_Integer for p in spread.atoms(sp.Pow))):
        return f"{facts.shown(tidy(first))} and {facts.shown(tidy(second))}"
    spread = -spread if spread.could_extract_minus_sign() else spread
    return f"±{facts.shown(spread)}" if middle == 0 else f"{facts.shown(middle)} ± {facts.shown(spread)}"


def _eigenvalue_tests(values: tuple[sp.Expr, ...]) -> Iterator[Test]:
    yield from (Test(_differences(values, order[: len(values)])) for order in (s.EIGENVALUES, s.EIGENVALUES[::-1]))
    # In letters, which eigenvalue is the larger differs from sample to sample.
    if s.letters_in(*values) or values == (0,):
        roots = tuple((value - FIRST) * (value - SECOND) for value in values)
        yield Test(roots if len(values) == 1 else (*roots, sum(values) - FIRST - SECOND))


class EigenvaluesJudge(Judge):
    reach = Reach.EITHER

    def tests(self, reading: Reading, facts: Facts) -> Iterator[Test]:
        return _eigenvalue_tests(reading.values)

    def believed(self, reading: Reading, premise: Premise) -> Bindings:
        values = [at_the_point(value, premise.facts) for value in reading.values]
        if len(values) == 1:
            return {FIRST: values[0]}
        return {FIRST: values[0], SECOND: values[1], s.TRACE: FIRST + SECOND, s.DETERMINANT: FIRST * SECOND}

    def diagnosis(self, reading: Reading, premise: Premise) -> Diagnosis:
        def is_mended(values: Iterable[sp.Expr]) -> bool:
            return best_fit(_eigenvalue_tests(tuple(values)), premise).level is Level.YES

        details, values = {"expected": shown_eigenvalues(premise)}, reading.values
        middle = sum(values) / 2 if len(values) == 2 else 0
        if is_mended(middle + sp.I * (value - middle) for value in values):
            return Diagnosis("stray i" if values[0].has(sp.I) else "dropped i", details)
        signs = [(-1, -1), (1, -1), (-1, 1)]
        is_sign = any(is_mended(side * value for side, value in zip(sides, values, strict=False)) for sides in signs)
        return Diagnosis("eigenvalue sign" if is_sign else "eigenvalues", details)

    def results(self, reading: Reading, premise: Premise, holds: bool) -> Iterator[Result]:
        for value in reading.values:
            is_sound = holds or best_fit(_eigenvalue_tests((value,)), premise).level is Level.YES
            yield Result(Aspect.EIGENVALUE, true_point(premise), premise.facts.number(value), is_sound=is_sound)


@lru_cache(maxsize=1024)
def _across(vector: tuple[sp.Expr, ...]) -> sp.Expr:
    """Zero if the matrix sends the vector to a multiple of itself."""
    (p, q), (a, b, c, d) = vector, s.ENTRIES
    return (a * p + b * q) * q - (c * p + d * q) * p


class EigenvectorJudge(Judge):
    reach = Reach.EITHER

    def tests(self, reading: Reading, facts: Facts) -> Iterator[Test]:
        if not reading.about:
            yield Test((_across(reading.values),))
            return
        (p, q), (value,), (a, b, c, d) = reading.values, reading.about, s.ENTRIES
        first, second = (a - value) * p + b * q, c * p + (d - value) * q
        yield Test((first, second))

    def fit(self, reading: Reading, premise: Premise) -> Fit:
        found = super().fit(reading, premise)
        # With a double eigenvalue, any vector is a generalized eigenvector.
        may_be_generalized = found.level is Level.NO and reading.is_second and holds([s.DISCRIMINANT], premise)
        return Fit(Level.UNKNOWN) if may_be_generalized else found

    def diagnosis(self, reading: Reading, premise: Premise) -> Diagnosis:
        a, b, c, d = map(premise.worked_out, s.ENTRIES)
        true = true_eigenvalues(premise)
        named = [z for z in true if reading.about and holds([premise.facts.ours(z) - reading.about[0]], premise)]
        vectors = []
        for value in named[:1] or dict.fromkeys(true):
            p, q = (b, tidy(value - a)) if (b, tidy(value - a)) != (0, 0) else (tidy(value - d), c)
            vectors.append(premise.facts.shown(*((sp.S.One, tidy(q / p)) if p != 0 else (sp.S.Zero, sp.S.One))))
        is_swapped = reading.about and holds([_across(reading.values)], premise)
        return Diagnosis("swapped vectors" if is_swapped else "eigenvector", {"expected": " or ".join(vectors)})

    def results(self, reading: Reading, premise: Premise, holds: bool) -> Iterator[Result]:
        yield Result(Aspect.EIGENVECTOR, true_point(premise), tuple(map(premise.facts.number, reading.values)))


class EigenvectorRowJudge(Judge):
    def tests(self, reading: Reading, facts: Facts) -> Iterator[Test]:
        yield Test((_across((reading.values[1], -reading.values[0])),))

    def diagnosis(self, reading: Reading, premise: Premise) -> Diagnosis:
        return Diagnosis("shifted")
