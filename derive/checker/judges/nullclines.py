"""Nullclines: an equation is one if a rate vanishes wherever it holds."""

import re
from dataclasses import replace

import sympy as sp

from derive.algebra.calculus import derivative
from derive.algebra.forms import factors, numerator
from derive.algebra.intersections import solved_for
from derive.checker.results import Aspect, Result
from derive.checker.rounding import Fit, exactly
from derive.checker.statements import Statement
from derive.checker.terms import EITHER_SIGN, in_time
from derive.checker.working import Belief, Working

WORD = re.compile(r"null.?clin|iso.?clin|zero.growth")
_VANISHES = re.compile(r"vanish|is zero|vertical|horizontal")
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
    """The rates that the words before it are about, and whether it is plainly offered as a nullcline of theirs."""
    names = [variable.name.lower() for variable in working.truth.variables]
    chain = [statement, *reversed(statement.preceding)]
    linked = True
    for link, earlier in zip(chain, [*chain[1:], None], strict=True):
        words = link.before
        if named := list(WORD.finditer(words)):
            linked &= bool(_LINK.fullmatch(words[named[-1].start() :].lstrip("abcdefghijklmnopqrstuvwxyz")))
            axes = {
                names.index(n) for n in re.findall(r"\b(\w+)[- ]" + f"(?:{WORD.pattern})", words)[-1:] if n in names
            }
            if (
                earlier
                and not axes
                and words.startswith("-")
                and (term := working.script.read(earlier)[0].name.rstrip("'"))
            ):
                axes = {axis for axis in [working.names.axis(term)] if axis is not None}
            return axes or {0, 1}, linked
        if earlier is None and (numbered := _NUMBERED_RATE.search(words)):
            # The writer's order of the equations is known only if the system is the document's own.
            axes = {0, 1} if working.is_given else {int(numbered[1] == "second")}
            return axes, linked and bool(_LINK.fullmatch(numbered[2]))
        if earlier is None and (resting := _AT_REST.search(words)):
            return {0, 1}, linked and bool(_LINK.fullmatch(resting[1]))
        linked &= bool(_LINK.fullmatch(words))
        if earlier is not None and (axis := rate_set_to_zero(earlier, working)) is not None:
            is_bare = not any(term.name.endswith("'") for term in working.script.read(earlier))
            if is_bare and words in (",", ";", "and") and _is_one_curve(axis, working):
                continue  # for x' = y, "y = 0" is itself an item of the list
            together = any(
                rate_set_to_zero(s, working) == 1 - axis for s in earlier.preceding[-1:]
            ) and not WORD.search(statement.cues)
            together |= (
                len(working.script.read(earlier)) > 2
                and all(t.name.endswith("'") for t in working.script.read(earlier)[:2])
                and working.script.read(earlier)[0].name != working.script.read(earlier)[1].name
            )
            return ({0, 1}, False) if together else ({axis}, linked)
    listed = bool(WORD.search(statement.sentence.introduction))
    return {0, 1}, listed and linked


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
    terms, truth = working.script.read(statement), working.truth
    if len(terms) < 2:
        return False
    if (axis := rate_set_to_zero(statement, working)) is not None:
        if not any(term.name.endswith("'") for term in terms):
            working.report("nullcline", "right", statement.span)
            if _is_one_curve(axis, working):
                working.offers(*_true_curves(truth.rates[axis], [axis], working))
        return len(terms) == 2
    first, last = (working.meaning(term) for term in (terms[0], terms[-1]))
    if isinstance(first, sp.MatrixBase) or isinstance(last, sp.MatrixBase):
        return False
    curve = first - last
    if not curve.has(*truth.variables) or curve.has(in_time) or working.names.unknown(curve) - {EITHER_SIGN}:
        return False
    if any(working.names.is_new(s.name) for t in terms for s in t.expr.free_symbols):
        return False
    axes, is_offered = _subject(statement, working)
    branches = list(dict.fromkeys(curve.xreplace({EITHER_SIGN: side}) for side in (sp.S.One, -sp.S.One)))
    fits = {n: min(_vanishing(branch, truth.rates[n], working) for branch in branches) for n in (0, 1)}
    relevant = (
        is_offered
        or len(axes) == 1
        or re.search(
            f"{WORD.pattern}|{_VANISHES.pattern}|trivial|equation|factor|zero", statement.cues + statement.after
        )
    )
    if holding := [n for n in axes if fits[n] == Fit.YES]:
        if relevant or (len(statement.preceding) > 0 and "⇒" in statement.before):
            working.report("nullcline", "right", statement.span)
            working.offers(*_true_curves(sp.Mul(*branches), holding, working))
            _expect_all(statement, curve, holding[0], working)
        return bool(relevant)
    on_a_point = any(working.agrees(working.at(branches[0], at)) for at in truth.places)
    if (
        not is_offered
        or curve.has(sp.pi)
        or (on_a_point and not WORD.search(statement.cues) and fits[1 - min(axes)] != Fit.YES)
    ):
        return False
    if (
        on_a_point
        and not WORD.search(statement.cues)
        and "⇒" not in statement.before
        and re.search(r"\b(?:so|and)\b", statement.before)
    ):
        return False
    slips = [
        Belief(curve, slip.origin) for slip in working.false_curves if _vanishing(curve, slip.value, working) == Fit.YES
    ]
    if working.rates and any(_vanishing(curve, working.rates.value[n], working) == Fit.YES for n in axes):
        slips.append(Belief(curve, working.rates.origin))
    true = [c.equation for n in sorted(axes) for c in truth.nullclines.families[n].curves]
    expected = " or ".join(f"{working.shown(e.left)} = {working.shown(e.right, curve)}" for e in true)
    reason = "other nullcline" if Fit.YES in fits.values() else "nullcline"
    found = next(iter(slips), None), Fit.NEARLY in fits.values()
    origin = working.conclude("nullcline", statement.span, found, reason, expected=expected)
    working.offers(Result(Aspect.NULLCLINE, value=curve, axis=min(axes) if len(axes) == 1 else None))
    if origin is not None:
        working.false_curves.append(Belief(curve, origin))
    return True


def _true_curves(curve: sp.Expr, axes: list[int], working: Working) -> list[Result]:
    return [
        Result(Aspect.NULLCLINE, value=true.factor, axis=axis)
        for axis in axes
        for true in working.truth.nullclines.families[axis].curves
        if _vanishing(true.factor, curve, working) == Fit.YES
    ]


def _expect_all(statement: Statement, curve: sp.Expr, axis: int, working: Working) -> None:
    """ "The only nullcline is …" is false if it leaves out a factor."""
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
