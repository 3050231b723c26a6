"""Lines that give a name its meaning: changes of variables, values of parameters, and abbreviations."""

import re

import sympy as sp
from sympy.core.function import AppliedUndef

from derive.algebra.calculus import derivative
from derive.checker.beliefs import Belief
from derive.checker.judges.points import mention
from derive.checker.rounding import Fit, exactly, letters_in
from derive.checker.script import IS
from derive.checker.statements import Statement
from derive.checker.terms import Term, in_time
from derive.checker.vocabulary import TIME, decorated, name_of
from derive.checker.working import Working
from derive.notation.alphabet import split_name

_EPSILON = sp.Symbol("epsilon")  # in x = 3 + εu it only marks u as small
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
    fresh = [*(names.displacements or ()), *map(name_of, names.changes)]
    value = working.meaning(terms[1], keep=fresh)
    if head.endswith("'") or terms[0].expr.args not in ((), (TIME,)):
        return False
    if isinstance(value, sp.MatrixBase) or value.has(in_time, TIME):
        return False
    strangers = names.unknown(value) - {_EPSILON}
    if old and len(strangers) == 2 and (waves := value.atoms(sp.cos, sp.sin)):
        angle = waves.pop().args[0]
        for radius in strangers - {angle}:
            names.changes |= {split_name(radius.name): sp.sqrt(x**2 + y**2), split_name(str(angle)): sp.atan(y / x)}
        return True
    if old and len(strangers) == 1 and not value.has(x, y):
        (new,) = strangers
        if not _introduces(new, value, statement, working):
            return False
        slope = derivative(value, new).xreplace({_EPSILON: sp.S.One})
        definition = (names.own[split_name(head)] - value.xreplace({new: sp.S.Zero})) / slope
        _declare(new.name, definition, statement, working)
        return True
    if strangers or not _is_new_coordinate(head, value, working):
        return False
    _declare(head, value, statement, working)
    return True


def _introduces(new: sp.Symbol, value: sp.Expr, statement: Statement, working: Working) -> bool:
    """Whether x = 3 + u makes u a variable. It does not if u is a constant such as C, or a marked x such as x*."""
    is_marked = working.names.axis(new.name) is not None and decorated(new.name)[1] not in ("hat", "")
    if is_marked or re.fullmatch(r"[CKck](_?\d)?|\w_?0|n", new.name):
        return False
    return not derivative(value, new).has(new) and bool(value.is_Add or _SHIFT.search(statement.lead))


def _is_new_coordinate(name: str, value: sp.Expr, working: Working) -> bool:
    """Whether u = x − 3 makes u a variable: its name is free, and it is linear in just one of the old ones."""
    names, (x, y) = working.names, working.truth.variables
    is_marked = names.axis(name) is not None and decorated(name)[1] != "hat"
    if is_marked or split_name(name) in names.own or name[0] in "fgFG" or value.has(x) == value.has(y):
        return False
    return not derivative(value, x).has(x, y) and not derivative(value, y).has(x, y)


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
    x, y = truth.variables
    if terms[0].expr == sp.Symbol("r") ** 2 and working.meaning(terms[1]) == x**2 + y**2:
        if ("r", "") not in names.own:
            names.changes |= {("r", ""): sp.sqrt(x**2 + y**2), ("theta", ""): sp.atan(y / x)}
        return True
    for head, body in _heads_and_bodies(terms):
        key, value = split_name(head.name), working.meaning(body)
        is_name = head.name and not head.name.endswith("'") and not head.name.startswith(("_", "~"))
        if not is_name or isinstance(value, sp.MatrixBase):
            continue
        value = working.along(value, truth.rates)
        if names.own.get(key) in truth.system.parameters and not head.expr.args:
            if head is terms[0] and not letters_in(value):
                letters = (names.own.get(split_name(term.name)) for term in terms[:-1] if term.expr.is_Symbol)
                for letter in (letter for letter in letters if letter in truth.system.parameters):  # a = c = 1
                    _give_value(letter, exactly(value), statement, working)
            return False
        if not _is_definable(head, working) or names.unknown(value) or value.atoms(AppliedUndef):
            continue
        if key[0] in "fgFG" and value.has(x, y) and _as_rate_function(head, value, statement, working):
            return len(terms) == 2
        if names.definitions.get(key) not in truth.rates or key[0] not in "fgFG":
            names.definitions[key] = value
    return False


def _heads_and_bodies(terms: list[Term]) -> list[tuple[Term, Term]]:
    """The name comes first, as in f = … = 0; or it may come last, as in … = f(x, y)."""
    last = terms[-1]
    found = [(terms[0], terms[-2] if len(terms) > 2 and last.expr == 0 else last)]
    return [*found, (last, terms[-2])] if last.expr.args or last.name in ("f", "g") else found


def _is_definable(head: Term, working: Working) -> bool:
    """Not a name that has a meaning already, nor a partial derivative such as f_x, nor a value such as f(1, 2)."""
    names, name = working.names, head.name
    letter, index = key = split_name(name)
    if key in names.own or name == "t" or letter in working.eigenvalue_letters:
        return False
    if names.variable(name, None) is not None or names.axis(name) is not None:
        return False
    if index and (letter, "") in names.definitions and names.variable(index[0], None) is not None:
        return False
    return all(part.is_Symbol and names.axis(part.name) is not None for part in head.expr.args)


def as_stated_value(statement: Statement, working: Working) -> bool:
    """We set r to 0.8."""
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
    close, expected = working.fits(value - rates[axis]) == Fit.NEARLY, working.shown(sp.expand(rates[axis]))
    origin = working.conclude("algebra", statement.span, (None, close), "value", expected=expected)
    if origin is not None:
        working.rates = Belief((value, believed[1]) if axis == 0 else (believed[0], value), origin)
    working.names.definitions[split_name(head.name)] = rates[axis]
    return True
