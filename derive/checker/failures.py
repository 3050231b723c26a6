"""What may go wrong with one formula. That must cost one verdict and no more."""

from collections.abc import Callable
from typing import TypeVar

import sympy as sp

from derive.algebra.budget import OutOfTime, within

T = TypeVar("T")
# What SymPy raises on a formula that it cannot handle
FAILURES = (ArithmeticError, ValueError, TypeError, AttributeError, LookupError, RuntimeError, sp.BasePolynomialError)
_MOST_SECONDS, _LEAST_SECONDS = 8.0, 0.5


class TimeLimit:
    """The time that one statement of a document may take. It halves when one runs out, so that many cannot stall it."""

    def __init__(self) -> None:
        self.seconds = _MOST_SECONDS

    def run(self, work: Callable[[], T]) -> T:
        try:
            return within(self.seconds, work)
        except OutOfTime:
            self.seconds = max(_LEAST_SECONDS, self.seconds / 2)
            raise
