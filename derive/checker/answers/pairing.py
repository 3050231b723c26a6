"""Says which eigenvalue each eigenvector is given for."""

from collections.abc import Sequence
from itertools import groupby
from typing import NamedTuple

import sympy as sp

from derive.checker.answers.pieces import Answer, Slot


class Partner(NamedTuple):
    value: sp.Expr
    is_sure: bool  # false if two lists are only taken to be in the same order


def partners(answers: Sequence[Answer]) -> dict[Answer, Partner]:
    """`answers` are those about one point. A vector that is not in the result is given for no one value."""
    indexed = {one.index: one.readings[0].values[0] for one in answers if one.index and one.slot is Slot.EIGENVALUE}
    runs = [list(run) for _, run in groupby(answers, lambda one: one.slot)]
    # In "λ = 3, −4, with (1, 0) for 3 and (0, 1) for −4", values stand at both ends, and the last is said again.
    named = [value for one in answers if one.slot is Slot.EIGENVALUE for value in one.readings[0].values]
    is_repeated = bool(runs) and runs[-1][0].slot is Slot.EIGENVALUE and named[-1] in named[:-1]
    is_after = bool(runs) and runs[0][0].slot is Slot.EIGENVALUE and not (is_repeated and _size(runs[-1]) == 1)
    found = {}
    for at, vectors in enumerate(runs):
        beside = runs[at - 1 : at] if is_after else runs[at + 1 : at + 2]
        if vectors[0].slot is not Slot.EIGENVECTOR or not beside:
            continue
        values = [value for one in beside[0] for value in one.readings[0].values]
        last = beside[0][-1 if is_after else 0].readings[0].values
        for number, vector in enumerate(vectors):
            if len(vectors) == 1 and len(last) == 1 and (len(values) == 1 or vector.index not in indexed):
                found[vector] = Partner(last[0], len(values) != 2)
            elif vector.index in indexed:
                found[vector] = Partner(indexed[vector.index], True)
            elif len(values) == len(vectors):
                found[vector] = Partner(values[number], vector.is_in_turn)
    return found


def _size(run: list[Answer]) -> int:
    return sum(len(one.readings[0].values) for one in run)
