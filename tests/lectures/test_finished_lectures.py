"""Whole lectures, opened in the programs that people will use, and put through the checker."""

import json

import outputs
import pytest

import derive
from derive.documents.markup.reader import read
from derive.documents.templating.texts import Texts
from derive.documents.writers.deck import deck

# The section on linear systems is the same for all, so it is built for only a few.
WHOLE = ("lotka-volterra", "linear")
SHORTER = "model,stability,analysis,meaning,summary,exercises"


@pytest.mark.parametrize("name", derive.models())
def test_every_format_builds_fits_and_is_free_of_mistakes(name, tmp_path, program):
    notes = derive.notes(name, sections=None if name in WHOLE else SHORTER)
    pdf, tex, markdown, html = (tmp_path / f"notes.{suffix}" for suffix in ("pdf", "tex", "md", "html"))
    notes.save(pdf, tex, markdown, html)
    notes.save(tmp_path / "slides.pdf", tmp_path / "slides.tex", slides=True)

    outputs.assert_inside_margins(program, pdf)
    outputs.assert_common_markdown(markdown.read_text("utf-8"))
    assert "Answers" in outputs.pdf_text(program, pdf) and "rgb(" not in outputs.pdf_text(program, pdf)
    assert outputs.overfull_boxes(program, tex) == outputs.overfull_boxes(program, tmp_path / "slides.tex") == []
    for slides in ("slides.pdf", "slides-latex.pdf"):
        outputs.assert_inside_slides(program, tmp_path / slides)
    for source in (markdown, tex)[: 1 + (name in WHOLE)]:
        verdicts = [claim["verdict"] for claim in json.loads(derive.check(source).render("json"))["files"][0]["claims"]]
        assert set(verdicts) <= {"right", "unchecked"} and verdicts.count("right") > 15
    if name in WHOLE:
        assert "<math" in outputs.pandoc(program, markdown)
        outputs.assert_no_sideways_scroll(program, html)


def test_a_long_slide_goes_on_and_loses_nothing():
    items = [f"- Item {n}, which says enough to fill most of one line of a slide." for n in range(30)]
    slides = deck(read("\n".join(["# T", "### Long", *items]), Texts(), {}), "(continued)")
    shown = [item for slide in slides for step in slide.steps for block in step for item in block.items]
    assert len(slides) >= 3 and [item[0].content[0].text for item in shown] == [item[2:] for item in items]
    assert [len(slide.title) for slide in slides] == [1] + [2] * (len(slides) - 1)


def test_a_title_stays_text_on_slides(tmp_path, program):
    title = r"O'Brien & #1 $x$ \bye"
    derive.notes(sections="summary").save(tmp_path / "a.pdf", tmp_path / "a.tex", slides=True, title=title, course="5%")
    assert outputs.overfull_boxes(program, tmp_path / "a.tex") == []
    assert f"{title} 5%" in outputs.pdf_text(program, tmp_path / "a.pdf")
