"""Reasons to withhold an accusation."""

import re
from collections.abc import Sequence

from derive.checker.asides import aside
from derive.checker.attempts import RANK, attempt
from derive.checker.statements import Statement
from derive.checker.working import Working

_OF_A_MATRIX = ("characteristic", "eigenvalues", "eigenvectors")
_LOOKING_BACK = re.compile(
    r"\b(?:first|earlier|previous|original|above|before|compare\w*|unlike|whereas|back|return\w*)\b"
)


def doubt(statement: Statement, working: Working, earlier: Sequence[Working]) -> str:
    """Why a statement that was just found wrong may be no mistake; empty if it is one.

    `earlier` are the workings of the document's systems before this one.
    """
    if reason := aside(statement.sentence, statement.at):
        return reason
    if working.claims[-1].kind in _OF_A_MATRIX and _follows_a_stray_matrix(statement, working):
        return "other subject"
    if _uses_unstated_values(statement, working):
        return "no values"
    looks_back = _LOOKING_BACK.search(f"{statement.cues} {statement.after}")
    if looks_back and any(_is_right_of(statement, other) for other in earlier[-2:]):
        return "earlier system"
    return ""


def _follows_a_stray_matrix(statement: Statement, working: Working) -> bool:
    """Whether a square matrix was written just before, and nothing was made of it."""
    earlier = statement.sentence.previous
    for other in (*(earlier.statements if earlier else ()), *statement.preceding):
        is_square = any(term.has_a_square_matrix for term in working.script.read(other))
        judged = any(c.span[0] < other.span[1] and other.span[0] < c.span[1] for c in working.claims)
        borne_out = any(
            c.kind in _OF_A_MATRIX and c.verdict == "right" and c.span[0] >= other.span[1] for c in working.claims
        )
        if is_square and not judged and not borne_out:
            return not re.search(r"jacobi|lineari[sz]", other.cues)
    return False


def _uses_unstated_values(statement: Statement, working: Working) -> bool:
    """Whether it is in numbers, though some parameter has no value."""
    script, parameters = working.script, working.truth.system.parameters
    digits = re.search("[2-9.]", re.sub(r"[_^]\{?\d", "", script.text(statement.span)))
    if not digits or set(parameters) <= set(working.values):
        return False
    return not working.meaning(script.read(statement)[-1]).has(*parameters)


def _is_right_of(statement: Statement, working: Working) -> bool:
    """At any of that system's points."""
    trial = working.fork()
    trial.move(None)
    return attempt(statement, trial) == RANK["right"]
