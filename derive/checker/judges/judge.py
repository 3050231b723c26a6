"""What every judge does, and the records that judges share."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from enum import Enum, auto

from derive.checker.claims.readings import Reading
from derive.checker.judges.numeric_tests import Fit, Premise, Test, best_fit
from derive.checker.results import Result
from derive.checker.scopes.facts import Facts
from derive.checker.scopes.samples import Bindings


class Reach(Enum):
    """Where a claim of some topic may hold."""

    SYSTEM = auto()  # it is about no one point
    POINT = auto()  # at the point in question
    EITHER = auto()
    ANY_POINT = auto()  # at some critical point, whichever is in question


@dataclass(frozen=True)
class Diagnosis:
    reason: str  # selects the message
    details: Mapping[str, str] = field(default_factory=dict)
    faulty: int | None = None  # which of the reading's values


class Judge:
    reach = Reach.POINT

    def tests(self, reading: Reading, facts: Facts) -> Iterable[Test]:
        """The reading holds if any one of these does."""
        return ()

    def fit(self, reading: Reading, premise: Premise) -> Fit:
        return best_fit(self.tests(reading, premise.facts), premise)

    def believed(self, reading: Reading, premise: Premise) -> Bindings:
        """What the facts would be if this false reading were true."""
        return {}

    def diagnosis(self, reading: Reading, premise: Premise) -> Diagnosis:
        return Diagnosis("value")

    def results(self, reading: Reading, premise: Premise, holds: bool) -> Iterable[Result]:
        """The answers that it gives, for marking."""
        return ()
