"""A lecture as a document: what its templates are given."""

from collections.abc import Iterable
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from derive.algebra.conditions import Relation
from derive.documents.markup.reader import read
from derive.documents.markup.tree import Document
from derive.documents.sheets.context import template_context
from derive.documents.sheets.parts import PARTS
from derive.documents.sheets.point_layout import readable
from derive.documents.sheets.solution import figure_words
from derive.documents.templating.environment import Templates
from derive.documents.templating.formulas import Formulas
from derive.documents.templating.texts import Texts
from derive.lectures import exercises, outline
from derive.lectures.chapter_systems import chapter_systems
from derive.lectures.notation import THEORY_LETTERS, notation_for
from derive.lectures.oscillation import center_of
from derive.lectures.pictures import LectureFigures
from derive.lectures.predator_prey import Chapter, coefficients_of
from derive.lectures.theory import Theory, theorems_for, wronskian
from derive.steps.analysis import Analysis
from derive.steps.interpretation import interpret
from derive.steps.verification.verified import verified
from derive.systems.problem import Problem
from derive.systems.system import System


@dataclass(frozen=True)
class Lecture:
    analysis: Analysis  # in the predator–prey chapter, of the general case
    theory: Theory
    chapter: Chapter | None
    sections: tuple[str, ...]


def lecture(problem: Problem, sections: str | Iterable[str] | None, seconds: float) -> Lecture:
    if found := chapter_systems(problem, seconds):
        chosen, chapter = outline.chosen_sections(sections, outline.PREDATOR_PREY), Chapter(found)
        return Lecture(chapter.general, Theory(found.notation), chapter, chosen)
    chosen = outline.chosen_sections(sections, outline.ANY_SYSTEM)
    notation = notation_for(problem.system, THEORY_LETTERS, seconds)
    analysis = verified(replace(problem, system=notation.system), seconds).analysis
    return Lecture(analysis, Theory(notation.in_x_and_y()), None, chosen)


def document(lecture: Lecture, slides: bool, title: str | None, override: Path | None) -> tuple[Document, Templates]:
    texts, formulas = Texts(), Formulas(lecture.analysis.system)
    templates = Templates(override, finalize=formulas, filters={"text": texts.protect})
    figures = LectureFigures(lecture.theory, lecture.chapter, figure_words(templates))
    context = template_context(lecture.analysis, PARTS, formulas) | _lecture_context(lecture, figures)
    context |= {"title": (title or "").strip(), "section": "###", "on_slides": slides}
    markdown = templates.render("slides/slides.md.j2" if slides else "notes/notes.md.j2", **context)
    with templates.blame():
        return read(markdown, texts, figures.pictures), templates


def _lecture_context(lecture: Lecture, figures: LectureFigures) -> dict[str, Any]:
    """Functions are given where a section that is left out should cost nothing."""
    notation, sections = lecture.theory.notation, lecture.sections
    topics = outline.topics(sections)
    return {
        "sections": sections,
        "topics": topics,
        "folder": "predator-prey" if lecture.chapter else "any-system",
        "needs_introduction": outline.needs_introduction(sections),
        "on_topic": lambda listed: [item for item, *about in listed if set(about) & set(topics)],
        "practice": exercises.Practice(lecture.analysis, topics, figures.illustration),
        "theorems_for": theorems_for,
        "assignments": _assignments,
        "theory": lecture.theory,
        "chapter": lecture.chapter,
        "extra": notation.letters,
        "general": [None] * len(lecture.analysis.points),
        "worked_out": notation.analyzed,
        "drawn": figures.drawn,
        "gallery_of": figures.gallery,
        "illustrated": figures.illustration,
        "interpreted": interpret,
        "readable": readable,
        "center_of": center_of,
        "coefficients_of": coefficients_of,
        "wronskian": wronskian,
        "peak_level": exercises.peak_level,
        "probe": exercises.ordinary_point,
        "reversed_in_time": exercises.reversed_in_time,
    }


def _assignments(system: System) -> list[Relation]:
    letters = system.in_letters().symbols
    return [Relation(letters[name], "=", value.exact) for name, value in system.values.items()]
