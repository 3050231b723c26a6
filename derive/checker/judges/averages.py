"""The average of a variable over a period."""

import re

import sympy as sp

from derive.algebra.signs import sign
from derive.checker.beliefs import Belief
from derive.checker.statements import Statement
from derive.checker.terms import OVER_A_PERIOD, Term
from derive.checker.vocabulary import decorated
from derive.checker.working import Working
from derive.steps.averages import averages

_AVERAGE = re.compile(r"averag|\bmeans?\b(?! that)|\bm[eé]dia")
_SPECIES = re.compile(
    r"(?:(?:time.)?average|mean)(?: (?:number|value|size|level|population|of|the))* (?P<first>prey|predator)s?"
    r"(?: (?:population|density|level|over|per|an?|one|each|full|complete|cycle|period|loop|orbit))*"
    r" ?(?:is|equals|value:|[=:])$"
    r"|averaged over [\w ]+, the (?P<last>prey|predator)s?(?: population| density)? (?:is|equals)$"
)


def _species(statement: Statement, working: Working) -> list[int]:
    """The axis of "the mean prey population": the prey is the one that the other harms."""
    # In "mean prey = 3" the last word has been taken for the equation's left side.
    left = f" {working.script.text(statement.sides[0]).strip().lower()} =" * (len(statement.equal_sides) == 2)
    named = _SPECIES.search(statement.before + left)
    if not named:
        return []
    jacobian = working.truth.jacobian.matrix
    positive = {v: sp.Dummy(positive=True) for v in working.truth.variables}
    effects = [sign(jacobian[n, 1 - n].xreplace(positive)) for n in (0, 1)]
    wanted = -1 if "prey" in named.groups() else 1
    return [effects.index(wanted)] if set(effects) == {-1, 1} else []


def _spoken(statement: Statement, working: Working) -> list[int]:
    """The axis of "the average of x is …"."""
    if not statement.preceding or not re.fullmatch(r"(?:\w+ ){0,4}(?:(?:is|equals)(?: \w+)?|\w* ?:)", statement.before):
        return []
    subject = statement.preceding[-1]
    if not re.search(rf"(?:{_AVERAGE.pattern})\w* (?:\w+ )?of(?: the \w+)?$", subject.before):
        return []
    axis = working.names.axis(working.script.read(subject)[0].name or "#")
    return [] if axis is None else [axis]


def _averaged(term: Term, statement: Statement, working: Working) -> int | None:
    """The axis whose average the term stands for."""
    if term.expr.has(OVER_A_PERIOD):
        value = working.meaning(term)
        axes = [
            n
            for n, v in enumerate(working.truth.variables)
            if value.has(v) and not (value / v).has(*working.truth.variables)
        ]
        return axes[0] if axes and term.expr.as_numer_denom()[1].is_Symbol else None
    mark = decorated(term.name)[1] if term.expr.is_Symbol else ""
    nearby = f"{statement.sentence.previous_words} {statement.cues} {statement.after}"
    is_average = mark in ("avg", "ave", "mean") or (
        mark == "bar" and bool(_AVERAGE.search(nearby) or any(c.kind == "average" for c in working.claims))
    )
    return working.names.axis(term.name) if is_average else None


def as_average(statement: Statement, working: Working) -> bool:
    terms = working.script.read(statement)
    axes = [axis for term in terms[:-1] if (axis := _averaged(term, statement, working)) is not None]
    if len(terms) == 1:
        axes = _spoken(statement, working)
    if len(terms) <= 2 and not axes:
        axes = _species(statement, working)
    value = working.constant(terms[-1])
    if not axes or value is None:
        return any(term.expr.has(OVER_A_PERIOD) for term in terms)
    truth = working.truth
    found = averages(tuple(truth.settled(at) for at in truth.off_the_axes), truth.system)
    if found is None:
        working.report("average", "unchecked", statement.span, "average")
        return True
    beliefs = [Belief(found.means), *working.false_points]
    expected = working.shown(found.means[axes[0]], value)
    working.conclude(
        "average",
        statement.span,
        working.best(beliefs, lambda at: [value - at[axes[0]]]),
        "value",
        expected=expected,
    )
    return True
