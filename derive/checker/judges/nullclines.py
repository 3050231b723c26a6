"""Nullclines: an equation is one if a rate vanishes wherever it holds."""

import re
from dataclasses import replace
from string import ascii_lowercase

import sympy as sp

from derive.algebra.calculus import derivative
from derive.algebra.forms import factors, numerator
from derive.algebra.intersections import solved_for
from derive.checker.beliefs import Belief
from derive.checker.results import Aspect, Result
from derive.checker.rounding import Fit, exactly
from derive.checker.statements import Statement
from derive.checker.terms import EITHER_SIGN, Term, both_signs, in_time
from derive.checker.working import Working

WORD = re.compile(r"null.?clin|iso.?clin|zero.growth")
_VANISHES = re.compile(r"vanish|is zero|vertical|horizontal")
_RELEVANT = re.compile(f"{WORD.pattern}|{_VANISHES.pattern}|trivial|equation|factor|zero")
_NUMBERED_RATE = re.compile(
    r"\b(first|second) (?:rate|component|derivative|equation|right.hand side) "
    r"(?:(?:equal )?to zero|vanishes|is zero)(?!.*\b(?:first|second)\b)(.*)"
)
_AT_REST = re.compile(r"\b(?:prey|predators?) (?:population )?(?:stops? changing|do(?:es)? not change)(.*)")
_LINK = re.compile(
    r"(?:[\s,:;⇒()]|\b(?:when|if|iff|only|and|or|on|at|either|so|gives?|giving|means|implies|is|are|the|lines?|curves?|"
    r"along|we|get|have|i\.e|exactly|whenever|requires|for|parabola|straight|vertical|horizontal|vanishes|zero|prey|"
    r"predators?|given|by|of|axis)\b|\S*(?:null|iso).?clin\w+|\.)*"
)


def rate_set_to_zero(statement: Statement, working: Working) -> int | None:
    """Which rate the statement sets to zero, as x' = 0 and x(1 − y) = 0 do."""
    values = [working.meaning(term) for term in working.script.read(statement)]
    if any(isinstance(value, sp.MatrixBase) for value in values) or (len(values) > 1 and 0 not in values):
        return None
    for axis, (variable, rate) in enumerate(zip(working.truth.variables, working.truth.rates, strict=True)):
        whole = len(values) > 1 and any(
            value != 0 and not value.has(in_time) and working.agrees(value - rate) for value in values
        )
        if whole or (in_time(variable) in values and (len(values) > 1 or _VANISHES.match(statement.after))):
            return axis
    return None


def _is_one_curve(axis: int, working: Working) -> bool:
    return len(working.truth.nullclines.families[axis].curves) == 1


def _subject(statement: Statement, working: Working) -> tuple[set[int], bool]:
    """The rates that the words before it are about, and whether it is plainly offered as a nullcline of theirs.

    It looks back along the sentence for a cue. The offer is plain if only linking words lie between.
    """
    chain = [statement, *reversed(statement.preceding)]
    linked = True
    for link, earlier in zip(chain, [*chain[1:], None], strict=True):
        words = link.before
        if named := list(WORD.finditer(words)):
            since = words[named[-1].start() :].lstrip(ascii_lowercase)
            return _named_axes(words, earlier, working), linked and bool(_LINK.fullmatch(since))
        if earlier is None and (numbered := _NUMBERED_RATE.search(words)):
            # The writer's order of the equations is known only if the system is the document's own.
            axes = {0, 1} if working.is_given else {int(numbered[1] == "second")}
            return axes, linked and bool(_LINK.fullmatch(numbered[2]))
        if earlier is None and (resting := _AT_REST.search(words)):
            return {0, 1}, linked and bool(_LINK.fullmatch(resting[1]))
        linked &= bool(_LINK.fullmatch(words))
        if earlier is not None and (axis := rate_set_to_zero(earlier, working)) is not None:
            if not _names_a_rate(earlier, working) and words in (",", ";", "and") and _is_one_curve(axis, working):
                continue  # for x' = y, "y = 0" is itself an item of the list
            return ({0, 1}, False) if _sets_both_to_zero(earlier, axis, statement.cues, working) else ({axis}, linked)
    return {0, 1}, linked and bool(WORD.search(statement.sentence.introduction))


def _named_axes(words: str, earlier: Statement | None, working: Working) -> set[int]:
    """The axis in "x-nullcline", where the x may be a formula of its own; both, if none is named."""
    names = [variable.name.lower() for variable in working.truth.variables]
    prefixes = re.findall(rf"\b(\w+)[- ](?:{WORD.pattern})", words)
    if prefixes and prefixes[-1] in names:
        return {names.index(prefixes[-1])}
    name = working.script.read(earlier)[0].name.rstrip("'") if earlier and words.startswith("-") else ""
    axis = working.names.axis(name) if name else None
    return {0, 1} if axis is None else {axis}


def _names_a_rate(statement: Statement, working: Working) -> bool:
    return any(term.name.endswith("'") for term in working.script.read(statement))


def _sets_both_to_zero(statement: Statement, axis: int, cues: str, working: Working) -> bool:
    """After "x' = 0 and y' = 0", or x' = y' = 0, come points and not curves."""
    is_second = any(rate_set_to_zero(other, working) == 1 - axis for other in statement.preceding[-1:])
    names = [term.name for term in working.script.read(statement)]
    is_chain = len(names) > 2 and names[0] != names[1] and names[0].endswith("'") and names[1].endswith("'")
    return is_chain or (is_second and not WORD.search(cues))


def lists_nullclines(statement: Statement, working: Working) -> bool:
    """Whether "x = 0 and y = 2" names two curves here, and not a point."""
    axes, is_offered = _subject(statement, working)
    return (is_offered or len(axes) == 1) and not re.search(r"meet|cross|intersect", statement.lead)


def _vanishing(curve: sp.Expr, rate: sp.Expr, working: Working) -> Fit:
    """Whether the rate is zero on every branch of the curve."""
    variables = working.truth.variables
    worst = Fit.YES
    exact = exactly(curve)
    branches = [base for base, power in factors(exact) if power > 0 and base.has(*variables)]
    top = numerator(rate)
    for branch in branches if len(branches) > 1 else [curve]:
        graphs = [{v: graph} for v in reversed(variables) if (graph := solved_for(branch, v)) is not None]
        if graphs:
            worst = min(worst, working.fits(top.xreplace(graphs[0])))
        elif not any(
            working.agrees(derivative(branch / base, v))
            for base, _ in factors(rate)
            if base.has(*variables)
            for v in variables
            if base.has(v)
        ):
            worst = min(worst, Fit.NEARLY if not exact.is_polynomial(*variables) else Fit.NO)
    return worst


def as_nullcline(statement: Statement, working: Working) -> bool:
    """x(1 − y) = 0, or one of its curves, such as y = 1."""
    terms, rates = working.script.read(statement), working.truth.rates
    if len(terms) < 2:
        return False
    if (axis := rate_set_to_zero(statement, working)) is not None:
        if not _names_a_rate(statement, working):
            working.report("nullcline", "right", statement.span)
            if _is_one_curve(axis, working):
                working.offers(*_true_curves(rates[axis], [axis], working))
        return len(terms) == 2
    if (curve := _curve(terms, working)) is None:
        return False
    axes, is_offered = _subject(statement, working)
    branches = both_signs(curve)
    fits = [min(_vanishing(branch, rate, working) for branch in branches) for rate in rates]
    if holding := [n for n in axes if fits[n] == Fit.YES]:
        is_relevant = is_offered or len(axes) == 1 or bool(_RELEVANT.search(statement.cues + statement.after))
        if is_relevant or (statement.preceding and "⇒" in statement.before):
            working.report("nullcline", "right", statement.span)
            working.offers(*_true_curves(sp.Mul(*branches), holding, working))
            _expect_all(statement, curve, holding[0], working)
        return is_relevant
    on_a_point = any(working.agrees(working.at(branches[0], at)) for at in working.truth.places)
    if not is_offered or curve.has(sp.pi):
        return False
    if on_a_point and _may_be_a_coordinate(statement, fits[1 - min(axes)] == Fit.YES):
        return False
    _accuse(statement, curve, axes, fits, working)
    return True


def _curve(terms: list[Term], working: Working) -> sp.Expr | None:
    """What is zero on the curve, if the equation is one in the system's own variables."""
    first, last = working.meaning(terms[0]), working.meaning(terms[-1])
    if isinstance(first, sp.MatrixBase) or isinstance(last, sp.MatrixBase):
        return None
    curve = first - last
    if not curve.has(*working.truth.variables) or curve.has(in_time) or working.names.unknown(curve) - {EITHER_SIGN}:
        return None
    return None if working.names.uses_new(*terms) else curve


def _may_be_a_coordinate(statement: Statement, fits_the_other_rate: bool) -> bool:
    """Whether an equation that holds at a critical point may be a step towards that point, and no nullcline."""
    if WORD.search(statement.cues):
        return False
    is_deduced = "⇒" not in statement.before and re.search(r"\b(?:so|and)\b", statement.before)
    return not fits_the_other_rate or bool(is_deduced)


def _accuse(statement: Statement, curve: sp.Expr, axes: set[int], fits: list[Fit], working: Working) -> None:
    slips = [
        Belief(curve, slip.origin) for slip in working.false_curves if _vanishing(curve, slip.value, working) == Fit.YES
    ]
    if working.rates and any(_vanishing(curve, working.rates.value[n], working) == Fit.YES for n in axes):
        slips.append(Belief(curve, working.rates.origin))
    true = [c.equation for n in sorted(axes) for c in working.truth.nullclines.families[n].curves]
    expected = " or ".join(f"{working.shown(e.left)} = {working.shown(e.right, curve)}" for e in true)
    reason = "other nullcline" if Fit.YES in fits else "nullcline"
    found = next(iter(slips), None), Fit.NEARLY in fits
    origin = working.conclude("nullcline", statement.span, found, reason, expected=expected)
    working.offers(Result(Aspect.NULLCLINE, value=curve, axis=min(axes) if len(axes) == 1 else None))
    if origin is not None:
        working.false_curves.append(Belief(curve, origin))


def _true_curves(curve: sp.Expr, axes: list[int], working: Working) -> list[Result]:
    return [
        Result(Aspect.NULLCLINE, value=true.factor, axis=axis)
        for axis in axes
        for true in working.truth.nullclines.families[axis].curves
        if _vanishing(true.factor, curve, working) == Fit.YES
    ]


def _expect_all(statement: Statement, curve: sp.Expr, axis: int, working: Working) -> None:
    """To call one curve the only nullcline is false if that leaves out a factor."""
    alone = not any(other.is_equation for other in (*statement.preceding, *statement.following))
    if not alone or not re.search(rf"\b(?:only|sole|single)\b.*(?:{WORD.pattern})", statement.lead):
        return
    if working.strictly_positive or re.search(r"non-?trivial|interior|positive", statement.lead):
        return
    lost = [
        c for c in working.truth.nullclines.families[axis].curves if _vanishing(c.factor, curve, working) != Fit.YES
    ]
    if lost:
        found = working.claims.pop().results
        expected = " and ".join(f"{working.shown(c.equation.left)} = {working.shown(c.equation.right)}" for c in lost)
        working.report("nullcline", "wrong", statement.span, "lost nullcline", expected=expected)
        working.offers(*(replace(result, is_sound=True) for result in found))
        working.lost_curves += [Belief(c.factor, statement.span[0]) for c in lost]
