"""Judges of rates, conserved quantities, solutions, periods and averages."""

from collections.abc import Iterator
from dataclasses import replace

import sympy as sp

from derive.algebra.calculus import along_orbits, derivative, partials
from derive.algebra.forms import numerator
from derive.checker.claims.readings import Reading
from derive.checker.judges.judge import Diagnosis, Judge, Reach
from derive.checker.judges.linear import holds
from derive.checker.judges.numeric_tests import Fit, Level, Mode, Premise, Test, best_fit, fit, sign_of
from derive.checker.judges.points import true_point
from derive.checker.results import Aspect, Result
from derive.checker.scopes import symbols as s
from derive.checker.scopes.facts import Facts
from derive.checker.scopes.samples import Bindings, Sample

_LINEAR = (Mode.LINEAR, Mode.DISPLACED)


def _rates_from(gap: sp.Expr) -> Bindings:
    """A false relation between the rates is believed by changing one of them."""
    linear = numerator(gap)
    for rate in (s.G, s.F):
        slope = derivative(linear, rate)
        if slope != 0 and not slope.has(rate):
            return {rate: -linear.xreplace({rate: sp.S.Zero}) / slope}
    return {}


class FlowJudge(Judge):
    reach = Reach.EITHER

    def fit(self, reading: Reading, premise: Premise) -> Fit:
        gaps = (reading.values[0] - reading.values[1],)
        tests = [Test(gaps, Mode.FREE)]
        is_of_a_variable = reading.values[0] in s.RATES and reading.kind == "algebra"
        if is_of_a_variable and premise.place and not reading.values[1].has(*premise.facts.variables):
            tests.append(Test(gaps, Mode.AT))
        elif is_of_a_variable and reading.values[1] != 0:  # with the other population absent
            absent = [variable for variable in premise.facts.variables if not reading.values[1].has(variable)]
            tests += [Test(gaps, Mode.FREE, bindings={variable: sp.S.Zero}) for variable in absent]
        return best_fit(tests, premise)

    def believed(self, reading: Reading, premise: Premise) -> Bindings:
        believed = dict(_rates_from(reading.values[0] - reading.values[1]))
        for rate in (
            [*believed.keys() & {*s.RATES}] if reading.values[0] in s.RATES and reading.kind != "separation" else ()
        ):
            row = partials((believed[rate],), premise.facts.variables)
            there = dict(zip(premise.facts.variables, s.POINT, strict=True))
            believed |= dict(zip(s.JACOBIAN.row(s.RATES.index(rate)), row.xreplace(there), strict=True))
        return believed

    def diagnosis(self, reading: Reading, premise: Premise) -> Diagnosis:
        facts, (left, right) = premise.facts, reading.values
        if reading.kind == "system":
            return Diagnosis("system", {"expected": str(facts.truth)})
        if reading.kind == "separation":
            x, y = map(facts.shown, facts.variables)
            return Diagnosis("slope", {"expected": f"d{y}/d{x} = {premise.shown(s.G / s.F, mode=Mode.FREE)}"})
        is_at = premise.place and not right.has(*facts.variables) and left in s.RATES
        return Diagnosis("value", {"expected": premise.shown(left, mode=Mode.AT if is_at else Mode.FREE)})


class LinearFlowJudge(Judge):
    def tests(self, reading: Reading, facts: Facts) -> Iterator[Test]:
        return (Test((reading.values[0] - reading.values[1],), mode) for mode in _LINEAR)

    def believed(self, reading: Reading, premise: Premise) -> Bindings:
        left, right = reading.values
        if left not in s.RATES:
            return _rates_from(left - right)
        return dict(zip(s.JACOBIAN.row(s.RATES.index(left)), partials((right,), premise.facts.variables), strict=True))

    def diagnosis(self, reading: Reading, premise: Premise) -> Diagnosis:
        shown = [premise.shown(entry) for entry in s.ENTRIES]
        return Diagnosis("linearized", {"expected": f"[[{shown[0]}, {shown[1]}], [{shown[2]}, {shown[3]}]]"})


class IntegralJudge(Judge):
    reach = Reach.EITHER
    modes: tuple[Mode, ...] = (Mode.FREE,)

    def tests(self, reading: Reading, facts: Facts) -> Iterator[Test]:
        for expr in s.both_signs(reading.values[0]):
            change = (along_orbits(expr, s.RATES, facts.variables),)
            if not all(map(expr.has, facts.variables)):
                return
            for mode in self.modes:
                yield Test(change, mode)
                # A constant that is not simply added takes the value that puts the curve through the sample.
                if reading.about and change[0].has(*reading.about):
                    yield Test(change, mode, expr, reading.about)

    def believed(self, reading: Reading, premise: Premise) -> Bindings:
        (expr,) = reading.values
        for constant in reading.about:
            slope = derivative(expr, constant)
            expr = expr if slope.has(constant) or slope == 0 else expr.xreplace({constant: sp.S.Zero}) / slope
        return _rates_from(along_orbits(expr, s.RATES, premise.facts.variables))

    def diagnosis(self, reading: Reading, premise: Premise) -> Diagnosis:
        integral = premise.facts.exact(premise.values).integral
        shown = (premise.facts.shown(part) for part in integral.parts if part != 0) if integral else ()
        return Diagnosis("integral", {"expected": " + ".join(shown).replace("+ −", "− ")})

    def results(self, reading: Reading, premise: Premise, holds: bool) -> Iterator[Result]:
        yield Result(Aspect.INTEGRAL)


class EllipseJudge(IntegralJudge):
    reach = Reach.POINT
    modes = _LINEAR

    def diagnosis(self, reading: Reading, premise: Premise) -> Diagnosis:
        point = premise.place and premise.facts.point(premise.place, premise.values)
        return Diagnosis(
            "ellipse", {"expected": premise.facts.shown(point.ellipses.form) if point and point.ellipses else ""}
        )

    def results(self, reading: Reading, premise: Premise, holds: bool) -> Iterator[Result]:
        yield Result(Aspect.ELLIPSE, true_point(premise))


class SolutionJudge(Judge):
    reach = Reach.EITHER

    def fit(self, reading: Reading, premise: Premise) -> Fit:
        modes = (Mode.FREE, *_LINEAR) if premise.place else (Mode.FREE,)
        found = best_fit((test for mode in modes for test in self._tests(reading, premise.facts, mode)), premise)
        # In a nonlinear system, one coordinate cannot be refuted without the other.
        is_half = (
            len(reading.values) == 1 and reading.about[0] in premise.facts.variables and not premise.facts.is_linear
        )
        is_coupled = is_half and premise.facts.rates[premise.facts.variables.index(reading.about[0])].free_symbols >= {
            *premise.facts.variables
        }
        return replace(found, is_weak=True) if is_coupled else found

    def _tests(self, reading: Reading, facts: Facts, mode: Mode) -> Iterator[Test]:
        x, y = facts.variables
        motion: dict[sp.Symbol, sp.Expr] = {}
        for head, value in zip(reading.about, reading.values, strict=True):
            variable = x if head.has(x) else y
            if derivative(head, variable) == 1:
                motion[variable] = value - (head - variable) * int(mode is not Mode.DISPLACED)
            elif head == sp.sqrt(x**2 + y**2) and mode is Mode.FREE:
                along = {x: value * sp.Rational(3, 5), y: value * sp.Rational(4, 5)}
                yield Test((derivative(value, s.TIME) - (3 * s.F + 4 * s.G) / 5,), mode, bindings=along)
        gaps = tuple(derivative(value, s.TIME) - s.RATES[(x, y).index(variable)] for variable, value in motion.items())
        if motion:
            yield Test(gaps, mode, bindings=motion)
        if len(motion) == 1:
            ((variable, value),) = motion.items()
            yield Test(gaps, mode, bindings=motion | {x if variable == y else y: sp.S.Zero})
            if mode is not Mode.FREE or facts.is_linear:
                pace = derivative(value, s.TIME)
                rest = s.POINT[(x, y).index(variable)] * int(mode is Mode.LINEAR)
                yield Test((derivative(pace, s.TIME) - s.TRACE * pace + s.DETERMINANT * (value - rest),), mode)

    def diagnosis(self, reading: Reading, premise: Premise) -> Diagnosis:
        return Diagnosis("solution")


def _period_in(reading: Reading) -> sp.Expr:
    """A whole number of two digits or more can only be rounded."""
    (value,) = reading.values
    return s.decimal(str(value)) if value.is_Integer and value > 9 else value


class PeriodJudge(Judge):
    def fit(self, reading: Reading, premise: Premise) -> Fit:
        value = _period_in(reading)
        if reading.about:
            period = premise.facts.period_through(reading.about, premise.values)
            return Fit(Level.UNKNOWN) if period is None else fit(Test((value - period,)), premise)
        sample = Sample(0, premise.bindings())
        if not any(sign_of(one, s.DISCRIMINANT) == -1 for one in premise.cases()):
            return Fit(Level.NO, -9, is_weak=True)  # nothing turns here, so another orbit must be meant
        found = fit(Test((value - s.PERIOD,)), premise)
        # A larger orbit takes longer, so a rather longer period may be right for an orbit that is not named.
        is_measured = (
            any(map(s.is_decimal, value.free_symbols)) and not value.has(sp.pi) and not premise.facts.is_linear
        )
        is_longer = sign_of(sample, value - s.PERIOD) == 1 and sign_of(sample, 1.5 * s.PERIOD - value) == 1
        return (
            Fit(Level.UNKNOWN)
            if found.level is Level.NO and is_measured and is_longer and not reading.is_asked
            else found
        )

    def believed(self, reading: Reading, premise: Premise) -> Bindings:
        return {s.PERIOD: _period_in(reading)}

    def diagnosis(self, reading: Reading, premise: Premise) -> Diagnosis:
        if reading.about and (period := premise.facts.period_through(reading.about, premise.values)):
            return Diagnosis("period", {"expected": period.name[1:]})
        if not any(sign_of(one, s.DISCRIMINANT) == -1 for one in premise.cases()):
            return Diagnosis("no period")
        is_inverted = holds([_period_in(reading) - 2 * sp.pi * s.FREQUENCY], premise)
        expected = premise.facts.shown(2 * sp.pi / sp.sqrt(premise.worked_out(-s.DISCRIMINANT / 4)))
        return Diagnosis("period inverted" if is_inverted else "period", {"expected": expected})

    def results(self, reading: Reading, premise: Premise, holds: bool) -> Iterator[Result]:
        if not reading.about:
            yield Result(Aspect.PERIOD, true_point(premise))


class AverageJudge(Judge):
    """Where both rates per head are linear, the averages over a cycle are the coordinates of the center."""

    reach = Reach.ANY_POINT

    def fit(self, reading: Reading, premise: Premise) -> Fit:
        facts = premise.facts
        per_head = tuple(
            sp.expand(rate / variable) for rate, variable in zip(facts.rates, facts.variables, strict=True)
        )
        if partials(per_head, facts.variables).has(*facts.variables) and not facts.is_linear:
            return Fit(Level.UNKNOWN)
        is_inside = facts.is_linear or 0 not in premise.at
        return fit(Test((reading.values[0] - s.POINT[reading.axis],)), premise) if is_inside else Fit(Level.NO, -9)

    def diagnosis(self, reading: Reading, premise: Premise) -> Diagnosis:
        return Diagnosis("value", {"expected": premise.shown(s.POINT[reading.axis])})
