"""The value of a rate at a point that the sentence names, as in sketching a direction field."""

import re

from derive.checker.statements import Statement
from derive.checker.terms import in_time
from derive.checker.vocabulary import is_column
from derive.checker.working import Working

_BETWEEN = re.compile(
    r"(?:[\s,:§]|\b(?:we|i|have|get|got|find|found|that|say|where|and|gives?|an?|ordinary|regular|point)\b)*"
)


def as_velocity(statement: Statement, working: Working) -> bool:
    """At (5, 7), x' = −40."""
    terms = working.script.read(statement)
    first = working.meaning(terms[0])
    axis = next((n for n, v in enumerate(working.truth.variables) if first == in_time(v)), None)
    if axis is None or len(terms) < 2 or (value := working.constant(terms[-1])) is None or value == 0:
        return False
    named = [s for s in statement.preceding if not s.relations]
    if len(named) != 1 or not re.search(r"\b(?:at|point)$", named[0].before):
        return False
    at = working.meaning(working.script.read(named[0])[-1])
    if not is_column(at) or not all(c.is_number for c in at):
        return False
    if not _BETWEEN.fullmatch(statement.lead[named[0].at :]):
        return False
    place = (at[0], at[1])
    found = working.best(working.believed_fields(linear=False), lambda rates: [value - working.at(rates[axis], place)])
    true = working.at(working.truth.rates[axis], place)
    if found[0] is None and true.free_symbols and not value.free_symbols:
        return False
    working.conclude("algebra", statement.span, found, "value", terms[-1].span, expected=working.shown(true, value))
    return True
