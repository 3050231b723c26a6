"""The critical points in a figure, each traced back to the point in letters that it stands for."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import product

import numpy as np
import sympy as sp

from derive.steps.numerical.long_run import NumericalPoint
from derive.steps.sample_values import Illustration


@dataclass(frozen=True)
class ShownPoint:
    site: NumericalPoint
    at: tuple[sp.Expr, ...]
    label: tuple[sp.Expr, ...]  # what the text calls it: its coordinates, or a shorthand for them
    stated: bool = True  # False if the work in letters did not find it, so that it is known only in numbers


def shown_points(illustration: Illustration, sites: Sequence[NumericalPoint]) -> list[ShownPoint]:
    if not illustration.values:
        return [ShownPoint(site, site.at, site.at) for site in sites]
    members = list(_members(illustration))
    places = [[complex(z.xreplace(illustration.values)) for z in at] for at, _ in members]
    found = []
    for site in sites:
        same = (member for member, at in zip(members, places, strict=True) if np.allclose(at, site.place, 1e-9, 1e-14))
        member = next(same, None)
        found.append(ShownPoint(site, *member) if member else ShownPoint(site, site.at, site.at, stated=False))
    return found


def _members(illustration: Illustration) -> Iterator[tuple[tuple[sp.Expr, ...], tuple[sp.Expr, ...]]]:
    """The coordinates and the label of each point. A family gives those of its members that are near the origin."""
    stated = illustration.stated
    for point in stated.points:
        indices = [index for index in stated.system.letters.indices if sp.Tuple(*point.at).has(index)]
        for numbers in product(map(sp.Integer, range(-3, 4)), repeat=len(indices)):
            member = dict(zip(indices, numbers, strict=True))
            at, label = (tuple(z.xreplace(member) for z in pair) for pair in (point.at, point.location.label))
            yield at, at if indices else label
