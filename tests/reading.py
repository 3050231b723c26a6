"""Reads derive's JSON back into SymPy, as a program that uses it would."""

import json
import re

import sympy as sp

import derive

FUNCTIONS = {"sqrt", "log", "exp", "sin", "cos", "tan", "acos", "asin", "atan", "Abs", "CRootOf", "pi"}
TEXTBOOK = {
    "first": {"a": 1, "alpha": "1/2", "c": "3/4", "gamma": "1/4"},
    "second": {"a": 2, "alpha": "1/2", "c": "1/2", "gamma": 1},
    "third": {"a": 1, "alpha": "1/2", "c": "1/4", "gamma": "1/2"},
}


def solved(*problem, **options):
    return json.loads(derive.solve(*problem, **options).render("json"))


def read(text, imaginary="I"):
    """Every name is a positive symbol, whatever it means to SymPy or Python."""
    if isinstance(text, list):
        return [read(part, imaginary) for part in text]
    names = set(re.findall(r"(?<![\d.])[A-Za-z]\w*", text)) - FUNCTIONS
    symbols = {f"_{name}": sp.I if name == imaginary else sp.Symbol(name, positive=True) for name in names}
    return sp.sympify(re.sub(r"(?<![\d.])[A-Za-z]\w*", lambda m: "_" * (m[0] in names) + m[0], text), symbols)


def same(found, expected, imaginary="I"):
    if isinstance(expected, list):
        return len(found) == len(expected) and all(same(a, b, imaginary) for a, b in zip(found, expected, strict=True))
    return sp.simplify(read(found, imaginary) - read(expected)) == 0


def proportional(found, expected, *variables):
    """Up to a constant factor, and a constant added."""
    first, second = ([read(text).diff(read(name)) for name in variables] for text in (found, expected))
    ratio = sp.simplify(first[0] / second[0])
    return ratio != 0 and not ratio.has(*read(list(variables))) and sp.simplify(first[1] - ratio * second[1]) == 0


def point_at(answer, *at):
    (point,) = (point for point in answer["points"] if same(point["at"], list(at)))
    return point
