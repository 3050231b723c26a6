"""What the templates are given of an analysis."""

from collections.abc import Collection
from dataclasses import dataclass, replace
from functools import lru_cache
from typing import Any

import sympy as sp

from derive.algebra.forms import is_inexact
from derive.documents.templating.formulas import Formulas, rounded
from derive.notation.tree import Node
from derive.steps.analysis import Analysis
from derive.steps.plane.first_integral import real_form
from derive.steps.plane.points import Point
from derive.systems.recognition import match
from derive.systems.system import System

_LONGEST_EXACT = 16


@dataclass(frozen=True)
class Coefficient:
    """One row of the table that says which letter means what."""

    letter: sp.Expr | None
    value: Node | sp.Expr | None
    meaning: str


def template_context(analysis: Analysis, parts: Collection[str], formulas: Formulas) -> dict[str, Any]:
    system = analysis.system
    return {
        "analysis": analysis,
        "system": system,
        "model": system.reading.model if system.reading else None,
        "letters": system.letters,
        "x": system.variables[0],
        "y": system.variables[1],
        "points": [readable(point) for point in analysis.points],
        "meanings": _variable_meanings(system),
        "coefficients": _coefficients(system),
        "nonzero": analysis.nonzero,
        "parts": parts,
        "in_key": False,
        "on_slides": False,
        "section": "##",
        "show": formulas,
        "real": lambda expr: real_form(expr, system),
        "inexact": lambda *values: is_inexact(sp.Tuple(*values)),
        "indexed": lambda places: [index for index in system.letters.indices if sp.Tuple(*places).has(index)],
        "size": lambda *values: sum(map(_operations, values)),
    }


@lru_cache(maxsize=4096)
def _operations(value: sp.Expr | tuple[sp.Expr, ...]) -> int:
    return int(sp.count_ops(value))


def readable(point: Point) -> Point:
    """Roots within roots are exact, but nobody reads them."""
    if point.linearization is None or point.linearization.matrix.free_symbols:
        return point
    spread = point.linearization.spread
    nested = any(not power.base.is_Atom and power.base.has(sp.Pow) for power in spread.atoms(sp.Pow))
    if not nested and sp.count_ops(point.linearization.eigenvalues[0]) <= _LONGEST_EXACT:
        return point
    return replace(
        point, linearization=rounded(point.linearization), shift=rounded(point.shift), ellipses=rounded(point.ellipses)
    )


def _variable_meanings(system: System) -> dict[sp.Symbol, str]:
    reading = system.reading
    return {reading.roles[name]: text for name, text in reading.model.variables.items() if text} if reading else {}


def _coefficients(system: System) -> list[Coefficient]:
    reading, general = system.reading, system.in_letters()
    if reading is None or reading.model.equations is system.equations:
        meanings = {name: p.meaning for name, p in reading.model.parameters.items()} if reading else {}
        return [
            Coefficient(
                general.symbols[name],
                system.values[name].written if name in system.values else None,
                meanings.get(name, ""),
            )
            for name in meanings or system.equations.parameters
        ]
    lettered = match(reading.model, reading.swapped, general.rates, general.variables) or reading
    rows = []
    for name, parameter in reading.model.parameters.items():
        letter, value = lettered.roles[name], reading.roles[name]
        if value != 0:
            rows.append(
                Coefficient(
                    letter if letter.free_symbols else None,
                    value if value.is_number or value != letter else None,
                    parameter.meaning,
                )
            )
    return rows
