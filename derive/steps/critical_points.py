"""Every critical point, by pairing a factor of one rate with a factor of the other."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from itertools import product

import sympy as sp

from derive.algebra.calculus import derivative, partials
from derive.algebra.conditions import where_positive
from derive.algebra.forms import approximate, factors, is_finite, unwound
from derive.algebra.intersections import Crossing, Meeting, Pair, is_curve, meet
from derive.algebra.limits import substituted
from derive.algebra.roots import RootFinder, Unsolved
from derive.algebra.search import Window, search
from derive.algebra.signs import Given, oriented, sign
from derive.algebra.zero import samples, vanishes
from derive.steps.nullclines import Nullcline, Nullclines, curve_equation
from derive.systems.system import System

_REACH = 10.0


@dataclass(frozen=True)
class Location:
    """A point, or a family in whole numbers. It is in the domain where any one of `alternatives` holds."""

    at: Pair
    alternatives: tuple[Given, ...] = ((),)
    real_where: Given = ()

    @property
    def given(self) -> Given:
        """What is known of the letters whenever the point exists."""
        shared = (c for c in self.alternatives[0] if all(c in other for other in self.alternatives))
        return (*self.real_where, *shared)

    @property
    def is_certain(self) -> bool:
        return self.alternatives == ((),) and not self.real_where


@dataclass(frozen=True)
class Pairing:
    first: Nullcline
    second: Nullcline
    meeting: Meeting | None  # None where no exact method applies
    inside: tuple[Pair, ...]
    outside: tuple[Pair, ...]  # beyond the quadrant
    undefined: tuple[Pair, ...]  # where the equations have no meaning
    searched: bool
    is_immediate: bool  # the crossing can be read off, with no working

    @property
    def count(self) -> int:
        return len(self.inside) + len(self.outside) + len(self.undefined)


@dataclass(frozen=True)
class CriticalPoints:
    pairings: tuple[Pairing, ...]
    locations: tuple[Location, ...]
    curves: tuple[Nullcline, ...]
    complete: bool
    window: Window | None  # where a numerical search looked
    nonzero: tuple[sp.Expr, ...]  # assumed of the letters
    monotone: tuple[sp.Expr, ...]  # known to have one root because they never turn back


def critical_points(system: System, nullclines: Nullclines, window: Window | None) -> CriticalPoints:
    finder = RootFinder(system.letters.indices)
    low = 0.0 if system.domain == "quadrant" else -_REACH
    window = window or (low, _REACH, low, _REACH)
    rows, columns = (list(family.curves) for family in nullclines.families)
    common = [*rows, *columns] if 0 in system.rates else [a for a in rows if any(_same(a, b) for b in columns)]
    rows, columns = ([a for a in family if not any(_same(a, b) for b in common)] for family in (rows, columns))
    curves, crossings, complete = _common_zeros(common, system, finder)
    for rate in system.rates:
        for base, exponent in factors(rate):
            if base.free_symbols and not base.has(*system.variables) and exponent != 0:
                finder.assume_nonzero(base)
    pairings, locations = [], [found for c in crossings if isinstance(found := _located(c, system, finder), Location)]
    for first, second in product(rows, columns):
        meeting, crossings, searched = _meeting(first, second, system, finder, window)
        curves += [Nullcline(line, curve_equation(line, system)) for line in (meeting.shared if meeting else ())]
        placed = [(crossing.at, _located(crossing, system, finder)) for crossing in crossings]
        placed.sort(key=lambda pair: _order(pair[0]))
        locations += [place for _, place in placed if isinstance(place, Location)]
        inside = tuple(place.at for _, place in placed if isinstance(place, Location))
        outside, undefined = (tuple(at for at, place in placed if place == word) for word in ("outside", "undefined"))
        pairings.append(
            Pairing(first, second, meeting, inside, outside, undefined, searched, _is_immediate(meeting, system))
        )
        complete &= meeting is not None
    members = [member for place in _distinct(locations, system) for member in _split_family(place, system)]
    members = [special for place in members for special in _degenerate_members(place, system)] + members
    members = [place for place in members if not any(vanishes(c.factor.xreplace(system.at(place.at))) for c in curves)]
    return CriticalPoints(
        pairings=tuple(pairings),
        locations=tuple(sorted(members, key=lambda place: _order(place.at))),
        curves=tuple(dict.fromkeys(curves)),
        complete=complete,
        window=window if any(pairing.searched for pairing in pairings) else None,
        nonzero=tuple(finder.nonzero),
        monotone=tuple(finder.monotone),
    )


def _same(first: Nullcline, second: Nullcline) -> bool:
    return bool(first.factor in (second.factor, -second.factor))


def _common_zeros(
    common: list[Nullcline], system: System, finder: RootFinder
) -> tuple[list[Nullcline], list[Crossing], bool]:
    """A factor of both rates is a curve of critical points, unless, like x² + y², it vanishes only at points."""
    curves, crossings, complete = [], list[Crossing](), True
    for nullcline in common:
        factor = nullcline.factor
        found = is_curve(factor, system.variables, system.domain == "quadrant")
        if found:
            curves.append(nullcline)
            continue
        # Away from the edge of the domain, an isolated zero is an extremum.
        partners = [
            base for v in system.variables for base, _ in factors(derivative(factor, v)) if base.has(*system.variables)
        ]
        try:
            for partner in (*partners, *(system.variables if system.domain == "quadrant" else ())):
                crossings += meet(factor, partner, system.variables, finder).crossings
        except Unsolved:
            found = None
        complete &= found is not None
    return curves, crossings, complete


def _meeting(
    first: Nullcline, second: Nullcline, system: System, finder: RootFinder, window: Window
) -> tuple[Meeting | None, list[Crossing], bool]:
    curves = (first.factor, second.factor)
    try:
        meeting = meet(*curves, system.variables, finder)
        return meeting, list(meeting.crossings), False
    except Unsolved:
        if any(curve.has(*system.parameters) for curve in curves):
            return None, [], False
    try:
        return None, [Crossing(at) for at in search(curves, system.variables, window)], True
    except Unsolved:
        return None, [], False


def _is_immediate(meeting: Meeting | None, system: System) -> bool:
    if meeting is None or meeting.remaining is None:
        return meeting is not None
    constant = meeting.substitution is not None and not meeting.substitution[1].has(*system.variables)
    return constant and not any(derivative(meeting.remaining, v).has(v) for v in system.variables)


def _located(crossing: Crossing, system: System, finder: RootFinder) -> Location | str:
    """The location, or why the crossing is not a critical point in the domain."""
    if sp.Tuple(*crossing.at).has(*finder.indices):
        crossing = replace(crossing, at=(sp.expand(crossing.at[0]), sp.expand(crossing.at[1])))
    if len(simple := where_positive(crossing.given)) == 1:
        crossing = replace(crossing, given=simple[0])
    at = system.at(crossing.at)
    substituted(sp.Tuple(*system.rates), at)  # refuses a point so far out that no later step could be stopped
    needed = list(crossing.at) if system.domain == "quadrant" else []
    for restriction in system.restrictions:
        value = restriction.expr.xreplace(at)
        if not is_finite(value) or restriction.excludes(0 if vanishes(value) else sign(value, crossing.given)):
            return "undefined"
        if restriction.kind in ("positive", "nonnegative"):
            needed.append(value)
        elif restriction.kind == "nonzero" and value.has(*system.parameters) and not sign(value, crossing.given):
            finder.assume_nonzero(value.xreplace(dict.fromkeys(finder.indices, sp.S.Zero)))
    # Families are kept whole here; the sheet says that only their members in the domain count.
    alternatives = where_positive((expr for expr in needed if not expr.has(*finder.indices)), crossing.given)
    if not alternatives:
        return "outside"
    location = Location(crossing.at, tuple(alternatives), crossing.given)
    return replace(location, at=(oriented(crossing.at[0], location.given), oriented(crossing.at[1], location.given)))


def _distinct(locations: list[Location], system: System) -> list[Location]:
    """Without repeats, and without points that a listed family already holds."""
    kept: list[Location] = []
    indices = system.letters.indices
    for place in sorted(locations, key=lambda place: -sum(sp.Tuple(*place.at).has(index) for index in indices)):
        if not any(_holds(other.at, place.at, indices) for other in kept):
            kept.append(place)
    return kept


def _holds(family: Pair, point: Pair, indices: tuple[sp.Symbol, ...]) -> bool:
    ours = {index: sp.Dummy(integer=True) for index in indices if sp.Tuple(*family).has(index)}
    gaps = [a.xreplace(ours) - b for a, b in zip(family, point, strict=True)]
    for unknown in ours.values():
        linear = next((gap for gap in gaps if gap.has(unknown) and not derivative(gap, unknown).has(unknown)), None)
        value = None if linear is None else sp.expand(unknown - linear / derivative(linear, unknown))
        if value is None or not value.is_integer:
            return False
        gaps = [gap.xreplace({unknown: value}) for gap in gaps]
    return all(map(vanishes, gaps))


def _split_family(place: Location, system: System) -> list[Location]:
    """Takes every second, third, … member until the Jacobian is the same at all of them."""
    if not sp.Tuple(*place.at).has(*system.letters.indices):
        return [place]
    jacobian = partials(system.rates, system.variables)
    places = [place]

    def varies(member: Location, index: sp.Symbol) -> bool:
        return any(sp.expand(unwound(entry)).has(index) for entry in jacobian.xreplace(system.at(member.at)))

    for index in system.letters.indices:
        if not sp.Tuple(*place.at).has(index) or not varies(place, index):
            continue
        for step in (2, 3, 4, 6):
            parts = [
                replace(one, at=tuple(sp.expand(c.xreplace({index: step * index + r})) for c in one.at))
                for one in places
                for r in range(step)
            ]
            if not any(varies(part, index) for part in parts):
                places = parts
                break
    return places


def _degenerate_members(place: Location, system: System) -> Iterator[Location]:
    """Where the type changes with the index, the member at the change is in no case, and is listed by itself."""
    indices = sp.Tuple(*place.at).free_symbols & set(system.letters.indices)
    if len(indices) == 1:
        (index,) = indices
        matrix = partials(system.rates, system.variables).xreplace(system.at(place.at)).applyfunc(unwound)
        for base in dict(factors(matrix.det()) + factors(matrix.trace())):
            if base.free_symbols == indices and not derivative(base, index).has(index):
                number = sp.expand(index - base / derivative(base, index))
                if number.is_Integer:
                    yield replace(place, at=(place.at[0].subs(index, number), place.at[1].subs(index, number)))


def _order(at: Pair) -> tuple[float, ...]:
    """From left to right. With letters, the points on the axes come first, as they do in a book."""
    symbols = sp.Tuple(*at).free_symbols
    typical = {symbol: sp.S.Zero if symbol.is_integer else value for symbol, value in next(samples(symbols, 1)).items()}
    lettered = any(not symbol.is_integer for symbol in symbols)
    place = [complex(approximate(c.xreplace(typical))).real for c in at]
    return (lettered, *((at[0] != 0 and at[1] != 0, at[0] == 0) if lettered else (0, 0)), *place)
