"""Decides what a pair of equations is: a new system, the same one again, or a claim about it."""

import re
from enum import Enum, auto

import sympy as sp

from derive.algebra.intersections import Pair
from derive.algebra.limits import substituted
from derive.checker.beliefs import Belief
from derive.checker.judges.definitions import as_definition
from derive.checker.judges.links import as_chain
from derive.checker.rounding import exactly
from derive.checker.systems import Candidate
from derive.checker.terms import Term
from derive.checker.truth import Truth
from derive.checker.working import Working
from derive.notation.alphabet import split_name
from derive.systems.recognition import matching_values
from derive.systems.system import System

_REWRITTEN = re.compile(r"\b(?:tidy\w*|factor(?:ing|ed|i[sz]\w+)|collecting|multiplying out|multiplied out)\b")
_NEW = re.compile(
    r"consider|example|exercise|problem|question|another|(?:second|new) system|next|now|suppose|instead|take\b|given"
    r"|model"
)
_LINEARIZED = re.compile(r"lineari[sz]|neglect|dropp|first.order approx|linear (?:part|approx)")


class Role(Enum):
    NEW = auto()
    SAME = auto()  # restated, or given values, or put in letters
    CLAIM = auto()


def leads_up(found: Candidate) -> bool:
    """x' = ax and y' = −cy, each species alone, are not yet the system."""
    words = " ".join(statement.sentence.words for statement in found.statements)
    return found.is_linear and bool(re.search(r"absence|alone|without|\bno (?:prey|pred)", words))


def accept(found: Candidate, working: Working, is_restated: bool = False) -> Role:
    """The equations need no other judge, though each may go on as a chain."""
    for statement in found.statements:
        working.done.add(statement)
        if len(working.script.read(statement)) > 2:
            as_definition(statement, working)
            as_chain(statement, working)
        if is_restated and not any(claim.span == statement.span for claim in working.claims[-2:]):
            working.report("system", "right", statement.span)
    return Role.SAME


def role_of(found: Candidate, working: Working) -> Role:
    names, first = working.names, found.statements[0]
    cues = f"{first.sentence.previous_words} {first.cues}"
    own = [names.own.get(split_name(name)) for name in found.variables]
    if set(own) == set(working.truth.variables):
        return _in_the_same_variables(found, own, cues, working)
    if _is_no_pair(found, shares_a_variable=own != [None, None]):
        return Role.CLAIM
    is_announced = bool(_NEW.search(first.lead))
    changes = [names.variable(name, None) for name in found.variables]
    if found.is_second_order:
        is_local = found.is_linear and working.local.at is not None and not _NEW.search(cues)
        return Role.CLAIM if (changes[0] is not None or is_local) and not is_announced else Role.NEW
    strangers = [name for name in found.parameters if names.unknown(working.meaning(Term(sp.Symbol(name), first.span)))]
    if strangers:
        is_theory = len(strangers) > 1 and found.is_linear and not is_announced and not working.truth.system.is_linear
        return Role.CLAIM if is_theory else Role.NEW
    if None not in changes and not _is_rescaled(found, changes, cues, working):
        working.linearized |= set(found.statements)
        return Role.CLAIM
    if found.is_linear and _is_linearization(found, cues, working):
        names.displacements = found.variables
        for name in found.variables:
            names.changes.pop(split_name(name), None)
        working.linearized |= set(found.statements)
        return Role.CLAIM
    return Role.NEW


def _is_no_pair(found: Candidate, shares_a_variable: bool) -> bool:
    """Two rates may merely stand near each other, such as a test value and a line of theory."""
    (x, y), (f, g) = map(sp.Symbol, found.variables), found.rates
    is_coupled = f.has(y) or g.has(x)
    return not is_coupled and (shares_a_variable or not (f.has(x) and g.has(y)))


def _is_rescaled(found: Candidate, changes: list[sp.Expr | None], cues: str, working: Working) -> bool:
    """Variables that are stretched, and not just shifted, usually come with a new unit of time."""
    if not found.is_linear:
        slopes = sp.Matrix(changes).jacobian(working.truth.variables)
        if slopes != sp.eye(2) and not slopes.has(*working.truth.variables):
            return True
    written = working.script.text(found.statements[0].span)
    return bool(re.search(r"scal|dimension", cues) or re.search(r"\\tau|τ", written))


def _in_the_same_variables(found: Candidate, own: list[sp.Expr | None], cues: str, working: Working) -> Role:
    truth, first = working.truth, found.statements[0]
    f, g = (working.meaning(Term(found.rates[own.index(variable)], first.span)) for variable in truth.variables)
    if working.agrees(f - truth.rates[0], g - truth.rates[1]):
        working.awaits_copy = False
        return accept(found, working, is_restated=True)
    if not working.is_given and (values := _instance(truth.system, (exactly(f), exactly(g)))):
        working.other_values.append(working.values)
        working.instance = first
        working.values, working.is_numerical = values, True
        working.move(None)
        return accept(found, working)
    if found.is_linear and not truth.system.is_linear:
        if leads_up(found) or (len(working.names.unknown(f + g)) > 1 and not _NEW.search(first.lead)):
            return Role.CLAIM
        if not working.names.unknown(f + g) and _is_linearization(found, cues, working):
            working.linearized |= set(found.statements)
            return Role.CLAIM
    general = found.system(())
    if not truth.system.parameters and general.variables == truth.variables and general.parameters:
        stated = working.script.values_near(first, general.parameters)
        fitting = working.agrees(*(substituted(a, stated) - b for a, b in zip(general.rates, truth.rates, strict=True)))
        if values := stated if fitting else _instance(general, truth.rates):
            working.truth = working.names.truth = Truth(general)
            working.values, working.is_numerical = values, True
            working.move(None)
            return accept(found, working)
    is_rewritten = _REWRITTEN.search(first.lead) and not _NEW.search(first.lead) and not working.names.unknown(f + g)
    return _miscopied(found, (f, g), own, working) if working.awaits_copy or is_rewritten else Role.NEW


def _instance(general: System, rates: Pair) -> dict[sp.Symbol, sp.Expr] | None:
    """The numbers at which a system in letters has these rates."""
    unknowns = [letter for letter in general.parameters if not any(rate.has(letter) for rate in rates)]
    values = matching_values(general.rates, rates, general.variables, unknowns) if unknowns else None
    return values if values and all(value.is_number and value != 0 for value in values.values()) else None


def _is_linearization(found: Candidate, cues: str, working: Working) -> bool:
    """A linear system that the words call a linearization, or that is mostly the same as one."""
    if _LINEARIZED.search(found.statements[0].cues):
        return True
    matrix = sp.Matrix(found.rates).expand().jacobian([sp.Symbol(name) for name in found.variables])
    written = [working.meaning(Term(entry, (0, 0))) for entry in matrix]
    trial = working.fork()
    trial.local.is_sure = False

    def likeness(jacobian: sp.ImmutableMatrix) -> int:
        return sum(
            1 + (ours != 0) for ours, theirs in zip(written, jacobian, strict=True) if trial.agrees(ours - theirs)
        )

    return max((likeness(belief.value) for belief in trial.matrices("")), default=0) >= (6 if _NEW.search(cues) else 3)


def _miscopied(found: Candidate, rates: Pair, own: list[sp.Expr | None], working: Working) -> Role:
    working.awaits_copy = False
    for statement, variable in zip(found.statements * 2, own, strict=False):
        axis = working.truth.variables.index(variable)
        true, written = working.truth.rates[axis], rates[axis]
        expected = f"{working.shown(variable)}' = {working.shown(true, written)}"
        result = (Belief(true) if working.agrees(true - written) else None), False
        if (origin := working.conclude("system", statement.span, result, "system", expected=expected)) is not None:
            working.rates = working.rates or Belief(rates, origin)
        working.done.add(statement)
    return Role.SAME
