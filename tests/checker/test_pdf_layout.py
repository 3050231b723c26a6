"""The words of a PDF come back in their order and their blocks, and its verdicts name their pages."""

import json

import pytest
from checker.pdf_files import by_hand, by_pdflatex, by_typst, formulas, line, recovered, stream

import derive
from derive.checker.manuscript import LOST, PICTURE
from derive.checker.readers.files import read_bytes, read_source

WORDS = "The characteristic polynomial determines the eigenvalues unambiguously and therefore the classification. "
TWO_PAGES = """#set page(numbering: "1", header: [Mathematics 201 #h(1fr) Sheet 4])
Consider $ dot(x) = x(1 - y/2), quad dot(y) = y(-3/4 + x/4). $
The critical points are $(0, 0)$ and $(3, 2)$.
#pagebreak()
The Jacobian at $(3, 2)$ is $ J = mat(0, 3/2; 1/2, 0). $
The region $x + y < 9$ is trapping."""


def test_paragraphs_are_joined_across_lines_columns_and_pages(program, tmp_path):
    long_sum = " + ".join(f"a_{{{number}}}" for number in range(40))
    body = rf"\pagestyle{{myheadings}}\markright{{Sheet four}} {WORDS * 75} Then ${long_sum} = 0$ holds. {WORDS * 60}"
    source = read_source(by_pdflatex(program, tmp_path, body, "twocolumn"), "work.pdf")
    expected = f"Sheet four 1 {WORDS * 75} Then ${long_sum} = 0$ holds. {WORDS * 60}"
    assert source.text.split() == expected.split()
    assert len(source.pages) > 1


def test_headings_lists_and_tables():
    source = """= Homework
    #set enum(numbering: "(a)")
    + $x = 0$ or $y = 2$
    + The origin is #strike[a node] a _saddle_, and #underline[not stable].#footnote[See the notes.]
    #table(columns: 2, [Point], [Type], [$(0, 0)$], [saddle], [$(3, 1/2)$], [stable node])"""
    assert recovered(by_typst(source)).split("\n\n") == [
        "# Homework",
        "(a) $x = 0$ or $y = 2$",
        "(b) The origin is a saddle, and not stable.¹",
        "| Point | Type |\n|---|---|\n| $(0, 0)$ | saddle |\n| $\\left(3, \\frac{1}{2}\\right)$ | stable node |",
        "¹See the notes.\n",
    ]


def test_answers_that_are_set_out_with_tabs_keep_their_letters():
    rows = [("(a)", "saddle", "unstable"), ("(b)", "center", "stable")]
    content = "".join(line(text, 72 + 80 * x, 700 - 14 * y) for y, row in enumerate(rows) for x, text in enumerate(row))
    assert [tuple(block.split()) for block in recovered(by_hand(content)).split("\n\n")] == rows


@pytest.mark.parametrize(("ending", "blocks"), [("a saddle", 2), ("as in part", 1)])
def test_a_letter_after_a_full_line_begins_a_part_unless_it_is_cited(ending, blocks):
    content = line(f"{WORDS[:78]} {ending}", y=600) + line("(b) it is stable", y=586)
    assert len(recovered(by_hand(content)).split("\n\n")) == blocks


def test_the_documents_own_signs_stay_text():
    typed = r"# It costs $5 or $6: see \input{a} and \newcommand{\b}{c}"
    manuscript = read_bytes(by_hand(line(typed)), "work.pdf")
    assert manuscript.text.strip() == typed and not any(manuscript.math)


def test_typed_scripts_keep_their_levels():
    assert (
        recovered(by_typst("Then x#sub[1] = y#super[2] + e#super(typographic: false)[-t]")) == "Then x₁ = y² + e^{-t}\n"
    )


def test_the_signs_of_a_sentence_stay_out_of_its_formulas():
    sentence = "The $x$-nullcline (that is, $y = 2$) meets $x = 0$ – an axis – at $(0, 2)$; so tr$J = 1$."
    assert formulas(recovered(by_typst(sentence))) == ["x", "y=2", "x=0", "(0,2)", r"\operatorname{tr}J=1"]


def test_printed_plain_text_keeps_its_lines():
    typed = "x' = x(1 - y)\ny' = y(x - 1)\n\nJ = [ 0  -1 ]\n    [ 1   0 ]\n"
    assert recovered(by_typst(f"```\n{typed}```")) == typed


def test_a_program_among_the_words_is_left_out():
    assert "rate" not in recovered(by_typst(f"{WORDS}\n```python\nimport numpy\nrate = 3\n```\n{WORDS}"))


@pytest.mark.parametrize(("turn", "rotate"), [("1 0 0 1 0 0", 90), ("0 1 -1 0 800 0", 90), ("-1 0 0 -1 612 792", 0)])
def test_a_turned_page(turn, rotate):
    content = f"{turn} cm {line('The origin is', y=500)}{line('A saddle.', y=480)}"
    assert recovered(by_hand(content, page=f"/Rotate {rotate}")).split() == "The origin is A saddle.".split()


def test_the_lettering_of_a_figure_is_no_claim():
    strokes = "".join(f"#place(line(start: (0pt, {y}pt), end: (150pt, {100 - y}pt)))" for y in (0, 20, 100))
    figure = f"#box(width: 150pt, height: 100pt)[{strokes}#place(dx: 60pt, dy: 10pt)[$x = 7$]]"
    text = recovered(by_typst(f"Before, $y = 1$.\n\n{figure}\n\nAfter."))
    assert text.split("\n\n") == ["Before, $y = 1$.", PICTURE, "After.\n"]


def test_an_image_is_marked_and_hides_what_lies_under_it():
    image = stream(b"\0" * 4, "/Subtype /Image /Width 2 /Height 2 /ColorSpace /DeviceGray /BitsPerComponent 8")
    content = line("x = 1") + line("hidden", y=650) + "q 200 0 0 60 60 620 cm /I Do Q " + line("End", y=590)
    assert recovered(by_hand(content, image, resources="/XObject << /I 4 0 R >>")).split() == [*"x=1", PICTURE, "End"]


def test_letters_under_a_small_clear_image_are_lost():
    image = stream(b"\0" * 2, "/Subtype /Image /Width 2 /Height 2 /ImageMask true")
    text = recovered(
        by_hand(line("x = y") + "q 40 0 0 20 70 695 cm /I Do Q", image, resources="/XObject << /I 4 0 R >>")
    )
    assert f"x{LOST}" in text and f"y{LOST}" in text and PICTURE in text


def test_text_that_nobody_can_see_is_not_read():
    assert recovered(by_hand(line("Shown") + "1 g" + " " + line("white", y=680))).strip() == "Shown"


def test_what_is_added_to_a_worksheet_stands_under_its_question():
    notes = """/Annots [
        << /Subtype /FreeText /Rect [90 660 300 690] /Contents (x = 0 or y = 2) >>
        << /Subtype /Widget /Rect [90 560 300 590] /FT /Tx /V (a saddle) >>
        << /Subtype /Ink /Rect [90 420 300 490] >>
        << /Subtype /StrikeOut /Rect [70 395 200 412] >> ]"""
    content = "".join(line(text, y=700 - 100 * at) for at, text in enumerate(["(a) One", "(b) Two", "(c) Three", "No"]))
    blocks = recovered(by_hand(content, page=notes)).strip().split("\n\n")
    assert blocks == ["(a) One", "x = 0 or y = 2", "(b) Two", "a saddle", "(c) Three", PICTURE]


def test_verdicts_name_their_pages(tmp_path):
    (tmp_path / "work.pdf").write_bytes(by_typst(TWO_PAGES))
    report = derive.check(tmp_path / "work.pdf")
    found = json.loads(report.render("json"))["files"][0]
    assert {(claim["verdict"], claim["page"]) for claim in found["claims"]} == {("right", 1), ("wrong", 2)}
    assert [entry["page"] for entry in found["skipped"]] == [2]
    assert "page 2: wrong: Jacobian at (3, 2)" in report.render() and "on page 2" in report.render()
    page = report.save(tmp_path / "report.html").read_text("utf-8")
    assert page.count('<p class="page">') == 2 and page.count("Mathematics 201") == 1


def test_other_files_have_no_pages():
    assert "page" not in derive.check(text="x' = y, y' = -x\nThe critical point is (1, 0).\nx < 9").render("json")


def test_our_own_solution_keeps_its_verdicts(tmp_path):
    solution = derive.solve("x' = x(1 - y/2); y' = y(x - 3)")
    paths = [tmp_path / "sheet.md", tmp_path / "sheet.pdf"]
    for path in paths:
        solution.save(path)
    source, typeset = ([(claim.kind, claim.verdict) for claim in file.claims] for file in derive.check(*paths).files)
    assert typeset == source and formulas(recovered(paths[1].read_bytes()))
