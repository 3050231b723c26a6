"""Solutions in time: each must satisfy its equations."""

import re

import sympy as sp
from sympy.core.function import AppliedUndef

from derive.algebra.calculus import derivative, partials
from derive.algebra.intersections import Pair
from derive.checker.beliefs import Belief
from derive.checker.statements import Statement
from derive.checker.terms import EITHER_SIGN, OVER_A_PERIOD, in_time
from derive.checker.verdicts import Span
from derive.checker.vocabulary import TIME
from derive.checker.working import Working


def as_solution(statement: Statement, working: Working) -> bool:
    """u(t) = …, alone or with its partner, or both as a vector: it must solve its equations."""
    terms = working.script.read(statement)
    if len(terms) < 2 or not any(sp.Tuple(t.expr, *t.matrices.values()).has(TIME) and not t.name for t in terms[1:]):
        return False
    value = working.meaning(terms[-1], keep=("C_1", "C_2", "c_1", "c_2", "A", "B", "K", "C"))
    if value.atoms(AppliedUndef) or value.has(*working.truth.variables, OVER_A_PERIOD):
        return True
    if isinstance(value, sp.MatrixBase):
        if value.shape == (2, 1):
            _judge_motion({0: value[0], 1: value[1]}, statement, statement.span, working)
        return True
    name, displacements = terms[0].name, list(working.names.displacements or ())
    variable = working.names.variable(name, working.local.at) if name and not name.endswith("'") else None
    axis = displacements.index(name) if name in displacements else working.names.axis(name or "#")
    if axis is None:
        return variable is None or _as_lone_solution(statement, variable, value, working)
    earlier = working.pairs.pop(str(1 - axis), None)
    if earlier and statement in working.script.ahead(earlier[0])[:2]:
        _judge_motion({1 - axis: earlier[1], axis: value}, statement, statement.span, working)
    elif _judge_motion({axis: value}, statement, statement.span, working):
        working.pairs[str(axis)] = (statement, value)
    return True


def _judge_motion(motion: dict[int, sp.Expr], statement: Statement, span: Span, working: Working) -> bool:
    """One component alone must solve the equation of second order. Returns whether it may be paired."""
    exponents = [part.args[0] for z in motion.values() for part in z.atoms(sp.exp, sp.sin, sp.cos)]
    if not exponents or any(EITHER_SIGN in working.names.unknown(z) for z in motion.values()):
        return False
    if any(working.names.unknown(derivative(exponent, TIME)) - {TIME} for exponent in exponents):
        return False

    def gaps(rates: Pair) -> list[sp.Expr]:
        if len(motion) == 2:
            return [derivative(motion[n], TIME) - working.at(rates[n], (motion[0], motion[1])) for n in (0, 1)]
        ((axis, z),) = motion.items()
        matrix = partials(rates, working.truth.variables)
        if matrix.has(*working.truth.variables):
            return [derivative(z, TIME) - working.at(rates[axis], (z, sp.S.Zero) if axis == 0 else (sp.S.Zero, z))]
        return [_of_second_order(z, matrix.trace(), matrix.det())]

    linear = working.believed_fields(linear=True)
    found = working.best([Belief(working.truth.rates), *linear], gaps)
    if found[0] is None and (slip := _worked_from(motion, working)) is not None:
        found = Belief(working.truth.rates, slip), False
    about_a_point = working.local.at is not None or working.truth.system.is_linear
    if found[0] is None and (
        not about_a_point or re.search(r"\b(?:if|when|absence|alone|without|axis|suppose|try|guess)\b", statement.lead)
    ):
        return False
    true = next((belief for belief in linear if belief.origin is None), None)
    local = working.shown(partials(true.value, working.truth.variables)) if true else ""
    point = working.shown(working.local.at)
    origin = working.conclude("solution", span, found, "solution", expected=local, point=point)
    return origin is None or found[0] is not None


def _of_second_order(z: sp.Expr, trace: sp.Expr, determinant: sp.Expr) -> sp.Expr:
    """Zero if z is a constant plus a component of a linear motion with these invariants."""
    first = derivative(z, TIME)
    second = derivative(first, TIME)
    return derivative(second, TIME) - trace * second + determinant * first


def _worked_from(motion: dict[int, sp.Expr], working: Working) -> int | None:
    """It follows from false eigenvalues if it has their exponents, and from a false eigenvector if it holds it."""
    local = working.local
    if slip := local.invariants:
        gaps = (_of_second_order(z, *slip.value) for z in motion.values())
        if working.agrees(*gaps):
            return slip.origin
    if len(motion) == 2:
        constants = {s for z in motion.values() for s in working.names.unknown(z)} - {TIME}
        parts = [[derivative(z, c) for z in (motion[0], motion[1])] for c in constants] or [[motion[0], motion[1]]]
        for belief in local.eigenvectors:
            if not constants or any(working.agrees(p * belief.value[1][1] - q * belief.value[1][0]) for p, q in parts):
                return belief.origin
    return next(
        (
            c.origin or c.mark[0]
            for c in working.claims[-4:]
            if c.kind == "solution" and c.verdict in ("wrong", "follows")
        ),
        None,
    )


def _as_lone_solution(statement: Statement, variable: sp.Expr, value: sp.Expr, working: Working) -> bool:
    """r(t), where the rate of r depends on r alone: tested on a ray, which then stands for every direction."""
    x, y = working.truth.variables
    if variable != sp.sqrt(x**2 + y**2):
        return True
    radius = sp.Dummy(positive=True)

    def gaps(rates: Pair) -> list[sp.Expr]:
        rate = working.at(working.along(in_time(variable), rates), (3 * radius / 5, 4 * radius / 5))
        return [derivative(value, TIME) - sp.expand(rate).xreplace({radius: value})]

    on_the_axis = (sp.Symbol("r", positive=True), sp.S.Zero)
    true = working.shown(sp.expand(working.at(working.along(in_time(variable), working.truth.rates), on_the_axis)))
    found = working.best(working.believed_fields(linear=False), gaps)
    working.conclude("solution", statement.span, found, "radius", expected=true)
    return True
