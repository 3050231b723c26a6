"""Every text of a model file stays text, in every document and format."""

import json
import re

import pytest
from outputs import overfull_boxes, pdf_text

import derive

MARKUP = r"<b>zq</b> \input zq #read(zq) **zq** [zq](zq) $zq$ &zq;"
SHOWN = re.sub(r"\s", "", MARKUP)
# As a model's text, braces would be placeholders.
TEMPLATE = "{{ 191 * 191 }} {% raw %}"
EQUATIONS = {"predator and prey": ["x' = x(a - y)", "y' = y(x - 1)"], "another system": ["x' = y", "y' = -a x - y"]}


def model(equations):
    text = json.dumps(MARKUP)
    return f"""
        title = {text}
        called = {text}
        story = {text}
        equations = {json.dumps(equations)}
        variables = {{ x = {text}, y = "<b>zq</b>" }}
        parameters.a = {{ meaning = {text}, default = "2" }}
        sentences = [{{ when = "always", text = {text} }}]
        questions = [{{ text = {text}, answer = {text} }}]
    """


@pytest.mark.parametrize("name", EQUATIONS)
def test_a_models_texts(tmp_path, program, name):
    (path := tmp_path / "model.toml").write_text(model(EQUATIONS[name]), "utf-8")
    sections = "model,analysis,summary" + ",meaning" * (name == "another system")
    sheet, notes = derive.worksheet(path, {"a": 2}), derive.notes(path, sections=sections)
    options = {"course": TEMPLATE}
    for suffix in ("pdf", "tex", "md", "html"):
        sheet.save(tmp_path / f"sheet.{suffix}", key=tmp_path / f"key.{suffix}", **options)
        notes.save(tmp_path / f"notes.{suffix}", **options)
    derive.solve(path).save(*(tmp_path / f"solution.{suffix}" for suffix in ("pdf", "tex", "md", "html")), **options)
    notes.save(tmp_path / "slides.pdf", tmp_path / "slides.tex", slides=True, **options)
    for file in tmp_path.glob("*.pdf"):
        printed = re.sub(r"[\s\u200b]", "", pdf_text(program, file))
        has_own_words = name == "predator and prey" and file.stem in ("notes", "slides")
        assert (SHOWN in printed or has_own_words) and "{{191*191}}{%raw%}" in printed, file.name
    for file in (*tmp_path.glob("*.md"), *tmp_path.glob("*.html")):
        live = (
            r"<b>zq|<strong>zq|<mi>z<.mi><mi>q|href=.zq" if file.suffix == ".html" else r"(?<!\\)(<b>|\*\*zq|\[zq|\$zq)"
        )
        assert not re.search(f"{live}|36481", file.read_text("utf-8")), file.name
    for file in tmp_path.glob("*.tex"):
        assert not re.search(r"(?m)^[^%]*\\input zq", file.read_text("utf-8")), file.name
    overfull_boxes(program, tmp_path / "key.tex")
    assert r"\inputzq" in re.sub(r"\s", "", pdf_text(program, tmp_path / "key-latex.pdf"))
