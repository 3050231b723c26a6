"""Every kind of page, before the validators that universities use."""

import json
import os
import re
import tempfile
from html import unescape
from pathlib import Path

import pytest
from outputs import CHROMIUM_FLAGS, run

import derive

AXE = Path(__file__).parents[2] / ".venv" / "node_modules" / "axe-core" / "axe.min.js"
VALUES = {"a": 1, "alpha": "1/2", "c": "3/4", "gamma": "1/4"}
WORK = """# Homework

The system is $x' = x(1 - y/2)$, $y' = y(-3/4 + x/4)$.

| Point | Type |
|---|---|
| $(0, 0)$ | saddle |

At $(3, 2)$, $$J = \\begin{pmatrix} 0 & 3/2 \\\\ 1/2 & 0 \\end{pmatrix}$$
so $\\lambda = \\pm\\sqrt{3}/2$, and $H = \\odd$.
"""


def written(folder, suffix):
    derive.solve(values=VALUES, starts=["2,1"]).save(folder / f"solution.{suffix}", course="MATH 201")
    derive.worksheet("competition", seed=1, hints=True).save(folder / f"sheet.{suffix}", key=folder / f"key.{suffix}")
    notes = derive.notes(sections="model,stability,exercises")
    notes.save(folder / f"notes.{suffix}")
    return notes


def test_pdfs_pass_ua_1(program, tmp_path):
    verapdf = program("verapdf")
    written(tmp_path, "pdf").save(tmp_path / "slides.pdf", slides=True)
    derive.make_class(folder=tmp_path / "class", count=2, seed=1)
    files = sorted(tmp_path.rglob("*.pdf"))
    report = run(verapdf, "--flavour", "ua1", "--format", "text", *files)
    assert len(re.findall(r"(?m)^PASS ", report)) == len(files) == 11, report


def test_every_formula_and_figure_of_a_pdf_has_words(program, tmp_path):
    derive.solve(values=VALUES).save(tmp_path / "sheet.pdf")
    structure = run(program("pdfinfo"), "-struct", tmp_path / "sheet.pdf")
    data = (tmp_path / "sheet.pdf").read_bytes()
    assert structure.count("Figure") == 3 and structure.count("Formula") > 100
    assert data.count(b"/Alt") >= structure.count("Figure") + structure.count("Formula")


def test_the_words_say_the_mathematics(tmp_path):
    """The period and the ranges are those of the textbook's orbit through (2, 1)."""
    derive.solve(values=VALUES, starts=["2,1"]).save(tmp_path / "sheet.html")
    page = (tmp_path / "sheet.html").read_text("utf-8")
    nullclines, portrait, series = re.findall(r'<img alt="([^"]+)"', page)
    assert "y equals 2" in nullclines and "x equals 3" in nullclines and "saddle" in portrait and "center" in portrait
    assert all(number in series for number in ("1.174", "6.135", "0.9021", "3.754", "7.608"))
    assert page.count("<math") == len(re.findall(r'<math alttext="[^"]', page)) > 100


def violations(program, page: Path) -> list[str]:
    """At a desk's width, and at a phone's."""
    probe = """<script>onload = async () => {
        const found = [];
        for (const width of ["auto", "350px"]) {
            document.body.style.width = width;
            found.push(...(await axe.run()).violations.map(each => `${each.id}: ${each.nodes[0].html.slice(0, 200)}`));
        }
        document.body.textContent = `FOUND${JSON.stringify(found)}FOUND`;
    }</script>"""
    with tempfile.TemporaryDirectory() as folder:
        copy = Path(folder, "page.html")
        # A page's policy may forbid scripts, the validator's too.
        text = re.sub(r"<meta http-equiv[^>]*>", "", page.read_text("utf-8"))
        copy.write_text(f'{text}<script src="{AXE.as_uri()}"></script>{probe}', "utf-8")
        options = f"--user-data-dir={folder}/profile", "--virtual-time-budget=60000", "--dump-dom"
        dom = run(program("chromium"), *CHROMIUM_FLAGS, *options, copy.as_uri())
    return json.loads(unescape(dom.split("FOUND")[1]))


def test_web_pages_have_no_axe_violation(program, tmp_path):
    if not AXE.exists():
        (pytest.fail if os.environ.get("CI") else pytest.skip)("axe-core is not installed; .ci/run shows how")
    written(tmp_path, "html")
    (tmp_path / "001.md").write_text(WORK, "utf-8")
    derive.check(tmp_path / "001.md").save(tmp_path / "report.html")
    derive.make_class(values=VALUES, folder=tmp_path / "class", count=2, format="md")
    derive.mark(tmp_path / "class", tmp_path / "001.md", output=tmp_path / "grades.csv")
    found = {page.name: violations(program, page) for page in tmp_path.rglob("*.html")}
    assert len(found) == 7 and {name: rules for name, rules in found.items() if rules} == {}
    (tmp_path / "bad.html").write_text('<!doctype html><img src="a.png">')
    assert any(each.startswith("image-alt") for each in violations(program, tmp_path / "bad.html"))
