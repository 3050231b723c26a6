"""The worked solution as a document: what its templates are given."""

from collections.abc import Collection, Iterable, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import lru_cache
from pathlib import Path
from typing import TYPE_CHECKING, Any

import sympy as sp

from derive.algebra.budget import OutOfTime, within
from derive.algebra.forms import is_inexact
from derive.documents.environment import Templates
from derive.documents.formulas import Formulas, PlainFormulas, rounded
from derive.documents.texts import Texts, printable
from derive.errors import InputError, suggestion
from derive.notation.tree import Node
from derive.steps.analysis import Analysis
from derive.steps.first_integral import real_form
from derive.steps.general_results import general_centers
from derive.steps.illustration import Illustration
from derive.steps.interpretation import interpret
from derive.steps.linearization import Linearization
from derive.steps.points import Point
from derive.steps.solution import Worked
from derive.systems.model import MARKS
from derive.systems.problem import names_in
from derive.systems.recognition import match
from derive.systems.system import System

if TYPE_CHECKING:
    from derive.documents.tree import Document

PARTS = tuple(MARKS)
_SPARE_SECONDS = 2
_LONGEST_EXACT = 16


@dataclass(frozen=True)
class Coefficient:
    """One row of the table that says which letter means what."""

    letter: sp.Expr | None
    value: Node | sp.Expr | None
    meaning: str


def chosen_parts(parts: str | Iterable[str] | None) -> frozenset[str]:
    if parts is None:
        return frozenset(PARTS)
    names = [name.lower() for name in names_in(parts)]
    for name in names or [""]:
        if name not in PARTS:
            raise InputError(f"there is no part {name!r}. {suggestion(name, PARTS)}")
    return frozenset(names)


def sheet(
    worked: Worked, parts: Collection[str], illustration: Illustration | None, title: str | None, override: Path | None
) -> tuple["Document", Templates]:
    """Without an illustration, the sheet has no figures."""
    return worked_through("sheet/sheet.md.j2", worked, parts, illustration, override, title=(title or "").strip())


def worked_through(
    template: str,
    worked: Worked,
    parts: Collection[str],
    illustration: Illustration | None,
    override: Path | None,
    **more: object,
) -> tuple["Document", Templates]:
    """A document whose template may include any section of the worked solution."""
    from derive.documents.reader import read
    from derive.figures.gallery import gallery

    analysis, texts, formulas = worked.analysis, Texts(), Formulas(worked.analysis.system)
    templates = Templates(override, finalize=formulas, filters={"text": texts.protect})
    figures = gallery(illustration, figure_words(templates)) if illustration else None
    general: Sequence[Linearization | None] = [None] * len(analysis.points)
    with suppress(OutOfTime):
        general = within(_SPARE_SECONDS, lambda: general_centers(analysis))
    markdown = templates.render(
        template,
        **template_context(analysis, parts, formulas),
        **more,
        worked=worked,
        gallery=figures,
        pictures=figures.pictures if figures else {},
        illustration=illustration,
        general_show=Formulas(analysis.system.in_letters()),
        general=general,
        statements=interpret(analysis),
    )
    with templates.blame():
        return read(markdown, texts, figures.pictures if figures else {}), templates


def summary(worked: Worked, parts: Collection[str], title: str | None, override: Path | None) -> str:
    formulas = PlainFormulas(worked.analysis.system)
    templates = Templates(override, finalize=formulas, filters={"text": printable})
    context = template_context(worked.analysis, parts, formulas)
    return templates.render("summary.txt.j2", **context, worked=worked, title=(title or "").strip())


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


def figure_words(templates: Templates) -> Mapping[str, str]:
    return templates.words("figures/labels.txt.j2")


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
