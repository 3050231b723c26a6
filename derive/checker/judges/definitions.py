"""Lines that give a name its meaning: changes of variables, values of parameters, and abbreviations."""

import re

import sympy as sp
from sympy.core.function import AppliedUndef

from derive.algebra.calculus import derivative
from derive.checker.judges.points import mention
from derive.checker.rounding import Fit, exactly, letters_in
from derive.checker.script import IS
from derive.checker.statements import Statement
from derive.checker.terms import Term, in_time
from derive.checker.vocabulary import TIME, decorated
from derive.checker.working import Belief, Working
from derive.notation.alphabet import split_name

_READ_OFF = re.compile(r"we (?:see|have|read)|\b(?:here|so|comparing|that is)\b")
_SHIFT = re.compile(
    r"\b(?:let|put|set|setting|writ\w+|with|substitut\w+|shift\w*|defin\w+|where|introduc\w+|variables?|coordinates"
    r"|take|using)\b"
)


def as_change(statement: Statement, working: Working) -> bool:
    """u = x − 3, x = 3 + u, or polar coordinates."""
    terms, names, (x, y) = working.script.read(statement), working.names, working.truth.variables
    if len(terms) != 2 or not terms[0].name:
        return False
    head = terms[0].name
    old = names.own.get(split_name(head)) in (x, y)
    fresh = [*(names.displacements or ()), *("_".join(filter(None, key)) for key in names.changes)]
    value = working.meaning(terms[1], keep=fresh)
    if (
        isinstance(value, sp.MatrixBase)
        or head.endswith("'")
        or terms[0].expr.args not in ((), (TIME,))
        or value.has(in_time, TIME)
    ):
        return False
    strangers = names.unknown(value) - {sp.Symbol("epsilon")}
    if old and len(strangers) == 2 and (waves := value.atoms(sp.cos, sp.sin)):
        angle = waves.pop().args[0]
        for radius in strangers - {angle}:
            names.changes |= {split_name(radius.name): sp.sqrt(x**2 + y**2), split_name(str(angle)): sp.atan(y / x)}
        return True
    if old and len(strangers) == 1 and not value.has(x, y):
        (new,) = strangers
        slope = derivative(value, new)
        if (
            slope.has(new)
            or not (value.is_Add or _SHIFT.search(statement.lead))
            or (names.axis(new.name) is not None and decorated(new.name)[1] not in ("hat", ""))
            or re.fullmatch(r"[CKck](_?\d)?|\w_?0|n", new.name)
        ):
            return False
        name, definition = (
            new.name,
            (names.own[split_name(head)] - value.xreplace({new: sp.S.Zero}))
            / slope.xreplace({sp.Symbol("epsilon"): sp.S.One}),
        )
    elif not old and split_name(head) not in names.own and not strangers and value.has(x) != value.has(y):
        if (
            derivative(value, x).has(x, y)
            or derivative(value, y).has(x, y)
            or head[0] in "fgFG"
            or (names.axis(head) is not None and decorated(head)[1] != "hat")
        ):
            return False
        name, definition = head, value
    else:
        return False
    _declare(name, definition, statement, working)
    return True


def _declare(name: str, definition: sp.Expr, statement: Statement, working: Working) -> None:
    names, variables = working.names, working.truth.variables
    axis = int(definition.has(variables[1]))
    partner = working.pairs.pop(f"change {1 - axis}", None)
    if partner is None or statement not in working.script.ahead(partner[0])[:2]:
        working.pairs[f"change {axis}"] = (statement, sp.Tuple(sp.Symbol(name), definition))
        names.changes[split_name(name)] = definition
        return
    both = [partner[1], (sp.Symbol(name), definition)][:: 1 if axis else -1]
    center = tuple(sp.expand(v - d / derivative(d, v)) for v, (_, d) in zip(variables, both, strict=True))
    names.displacements = None
    if mention(center, working) != Fit.YES and working.local.origin is None:
        working.move(None)
    names.displacements = (both[0][0].name, both[1][0].name)
    names.changes |= {split_name(symbol.name): d for symbol, d in both}


def as_definition(statement: Statement, working: Working) -> bool:
    """Gives a parameter a value, or a new name a meaning. The links of a longer chain are still judged."""
    terms, names, truth = working.script.read(statement), working.names, working.truth
    if len(terms) < 2:
        return False
    if (
        terms[0].expr == sp.Symbol("r") ** 2
        and working.meaning(terms[1]) == truth.variables[0] ** 2 + truth.variables[1] ** 2
    ):
        if ("r", "") not in names.own:
            names.changes |= {
                ("r", ""): sp.sqrt(working.meaning(terms[1])),
                ("theta", ""): sp.atan(truth.variables[1] / truth.variables[0]),
            }
        return True
    last = terms[-2] if len(terms) > 2 and terms[-1].expr == 0 else terms[-1]
    for head, body in ((terms[0], last), (terms[-1], terms[-2]))[
        : 1 + (len(terms[-1].expr.args) > 0 or terms[-1].name in ("f", "g"))
    ]:
        key, value = split_name(head.name), working.meaning(body)
        applied = head.expr.args
        if (
            not head.name
            or head.name.endswith("'")
            or head.name.startswith(("_", "~"))
            or isinstance(value, sp.MatrixBase)
        ):
            continue
        value = working.along(value, truth.rates)
        if names.own.get(key) in truth.system.parameters and not applied:
            if head is terms[0] and not letters_in(value):
                letters = (names.own.get(split_name(term.name)) for term in terms[:-1] if term.expr.is_Symbol)
                for letter in (letter for letter in letters if letter in truth.system.parameters):  # a = c = 1
                    _give_value(letter, exactly(value), statement, working)
            return False
        general = not applied or all(part.is_Symbol and names.axis(part.name) is not None for part in applied)
        partial = key[1] and (key[0], "") in names.definitions and names.variable(key[1][0], None) is not None
        if (
            key in names.own
            or names.variable(head.name, None) is not None
            or not general
            or partial
            or names.axis(head.name) is not None
        ):
            continue
        if (
            not names.unknown(value)
            and not value.atoms(AppliedUndef)
            and key[0] not in working.eigenvalue_letters
            and head.name != "t"
        ):
            if key[0] in "fgFG" and value.has(*truth.variables) and _as_rate_function(head, value, statement, working):
                return len(terms) == 2
            if names.definitions.get(key) not in truth.rates or key[0] not in "fgFG":
                names.definitions[key] = value
    return False


def as_stated_value(statement: Statement, working: Working) -> bool:
    """ "We set r to 0.8." """
    terms, (number, *_) = working.script.read(statement), [*statement.following, None]
    letter = working.names.own.get(split_name(terms[0].name)) if len(terms) == 1 else None
    if letter not in working.truth.system.parameters or number is None or not IS.fullmatch(number.before):
        return False
    values = [exactly(term.expr) for term in working.script.read(number)]
    if len(values) == 1 and values[0].is_Rational:
        _give_value(letter, values[0], statement, working)
        working.done.add(number)
    return True


def _give_value(letter: sp.Symbol, value: sp.Expr, statement: Statement, working: Working) -> None:
    changed = working.values | {letter: value}
    if working.values.get(letter, value) == value:
        working.values = changed
    elif re.search(r"\b(?:if|would|were)\b", statement.sentence.words):
        working.other_values.append(changed)
    elif working.instance and statement.span[0] - working.instance.span[1] < 400 and _READ_OFF.search(statement.lead):
        working.report("algebra", "wrong", statement.span, "value", expected=working.shown(working.values[letter]))
    else:
        # Several are changed one by one, and only the whole earlier set is worth keeping.
        if not any(other.is_equation for other in statement.preceding):
            working.other_values.append(working.values)
        working.values = changed


def _as_rate_function(head: Term, value: sp.Expr, statement: Statement, working: Working) -> bool:
    """f = … names a rate. It is a false copy only if the words say that it is the system's own."""
    rates = working.truth.rates
    axis = next((n for n in (0, 1) if working.agrees(value - rates[n])), None)
    if axis is not None:
        working.names.definitions[split_name(head.name)] = rates[axis]
        if len(working.script.read(statement)) == 2 and not working.script.read(statement)[1].name:
            working.report("algebra", "right", statement.span)
        return True
    axis = "fg".find(head.name.lower())
    if axis < 0 or not re.search(r"expand|multipl|right.hand|identify", statement.lead):
        return False
    believed = working.rates.value if working.rates else rates
    origin = working.conclude(
        "algebra",
        statement.span,
        (None, working.fits(value - rates[axis]) == Fit.NEARLY),
        "value",
        expected=working.shown(sp.expand(rates[axis])),
    )
    if origin is not None:
        working.rates = Belief((value, believed[1]) if axis == 0 else (believed[0], value), origin)
    working.names.definitions[split_name(head.name)] = rates[axis]
    return True
