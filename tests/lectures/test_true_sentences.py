"""A sentence that is true of only some systems is printed for those alone. The facts are worked out in the comments."""

import re
from dataclasses import replace
from functools import cache

import pytest

import derive
from derive.algebra.budget import OutOfTime
from derive.lectures import exercises, pictures
from derive.steps.sample_values import illustrate

KINK = "x' = y; y' = -|x|"  # no Jacobian at its one critical point
CHETAEV = "x' = 2y^3 + x^3; y' = x^3 + y^5"
NO_REST = "x' = 1 + x^2; y' = y"
SADDLE_NODE = "x' = x^2; y' = -y"


def written(notes, slides=False):
    return " ".join(notes.render(slides=slides).split())


@cache
def text(model, sections, slides=False, **options):
    return written(derive.notes(model, sections=sections, **options), slides)


@pytest.mark.parametrize(
    ("model", "section", "sentence", "where_true"),
    [
        (KINK, "analysis", "the system is close to a linear one", SADDLE_NODE),
        (NO_REST, "analysis", "put in each point", SADDLE_NODE),
        (NO_REST, "analysis", "The local pictures", "x' = 1 - x^2; y' = -y"),
        # ln|y| + x is undefined on the one nullcline, y = 0.
        ("x' = 1; y' = -y", "analysis", "on the nullclines too", "x' = y; y' = x"),
        (KINK, "exercises", "every eigenvalue changes sign", SADDLE_NODE),
        # Reversed, the saddle-node has the eigenvalue 1, which decides. The pendulum's centers need their energy.
        (SADDLE_NODE, "exercises", "further argument", "x'' + sin(x) = 0"),
        # V = xy takes both signs, and V' = x⁴ + x³y + 2y⁴ + … is positive. For the sink, x² + y² serves.
        (CHETAEV, "stability", "positive around it", "x' = -x^3; y' = -y^3"),
        ("x' = -x^3; y' = -y^3", "stability", "Chetaev", CHETAEV),
        (SADDLE_NODE, "stability", "Andreev", "x' = y; y' = x^2"),
    ],
)
def test_a_sentence_stands_only_where_it_is_true(model, section, sentence, where_true):
    assert sentence not in text(model, section) and sentence in text(where_true, section)


def test_a_system_with_constant_terms_is_not_called_homogeneous():
    assert "Our system is **homogeneous**" not in text("x' = y - 1; y' = 2 - x", "linear")


def test_an_exercise_names_the_domain_that_its_answer_keeps_to():
    # (−1, 0) is critical too, and the answer leaves it out.
    notes = text("x' = 1 - x^2; y' = -y", "exercises", domain="quadrant")
    assert "each critical point in the quadrant?" in notes and "(-1, 0)" not in notes


def test_a_deck_says_where_the_equations_and_the_nullclines_hold():
    deck = text("x' = (x + 1)(y - 1); y' = ln(x) - y", "model,analysis", slides=True, domain="quadrant")
    assert "defined where $x > 0$" in deck and "Within the domain" in deck


@pytest.mark.parametrize("slides", [False, True])
def test_a_summary_explains_its_letters_and_names_its_cases(slides):
    assert "is any integer" in text("x'' + sin(x) = 0", "summary", slides)
    summary = text("competition", "summary", slides)
    assert (
        "by cases" not in summary and "exclusion" in summary and len(re.findall(r"x\^\{(\*|\\ast )\} =", summary)) == 1
    )


@pytest.mark.parametrize("slides", [False, True])
def test_what_time_did_not_allow_is_named(slides, monkeypatch):
    def unfinished(analysis):
        found = illustrate(analysis)
        return replace(found, drawn=replace(found.drawn, unfinished=("cycles",)))

    def never(*_):
        raise OutOfTime

    notes = derive.notes("van-der-pol", sections="analysis,exercises")
    assert "time ran out" not in written(notes, slides)
    with monkeypatch.context() as patched:
        patched.setattr(pictures, "illustrate", unfinished)
        assert "the figure may lack" in written(notes, slides) and "are left out" in written(notes, slides)
    with monkeypatch.context() as patched:
        patched.setattr(exercises, "reversed_in_time", lambda found: replace(found, unfinished=("points",)))
        assert "Some exercises on this system are left out" in written(notes, slides)
    monkeypatch.setattr("derive.figures.gallery.within", never)
    assert "The phase portrait is missing" in written(notes, slides)


def test_a_solution_on_an_axis_is_not_called_periodic():
    # Without prey the predators only decay. Beamer source holds each figure's description.
    deck = written(
        derive.notes(values={"a": 1, "alpha": 1, "c": 1, "gamma": 1}, starts=["0,1"], sections="examples"), True
    )
    assert "against time" in deck and "periodically" not in deck


@pytest.mark.parametrize("slides", [False, True])
@pytest.mark.parametrize("section", ["analysis", "summary"])
def test_an_unfinished_analysis_says_so(section, slides):
    assert "Undecided, because the time limit" in text("rosenzweig-macarthur", section, slides, time_limit=0.001)
