"""What was not read may hide a system, a point or a slip, so it leaves queries and no accusation.

The first system has its critical points at (0, 0) and (2, 2). The hidden one, x' = x(5 - y), y' = y(x - 3), has (3, 5).
"""

import json

import pytest
from checker.checked_texts import accusations, checked, verdicts
from checker.pdf_files import by_hand, by_typst, formulas, line, recovered

import derive

FIRST = "$x' = x(2 - y)$, $y' = y(-1 + x/2)$.\n\nThe critical points are $(0, 0)$ and $(2, 2)$.\n"
FALSE_POINT = "The critical point is $(3, 5)$."
JACOBIAN = "The Jacobian is [[2 - y, -x], [y/2, x/2 - 1]]."
FILLER = "Words that say nothing of the system. " * 30
OPEN_SYMBOL = "/S << /Type /Font /Subtype /Type1 /BaseFont /OpenSymbol /Encoding /WinAnsiEncoding "
OPEN_SYMBOL += f"/FirstChar 32 /LastChar 255 /Widths [{'550 551 ' * 112}] >>"


def report_on(tmp_path, name, data):
    (tmp_path / name).write_bytes(data)
    return json.loads(derive.check(tmp_path / name).render("json"))["files"][0]


@pytest.mark.parametrize("gap", ["[picture]", "![](system.png)", r"\includegraphics{system}", "$⁇$", "[code]"])
@pytest.mark.parametrize("distance", ["", FILLER], ids=["near", "far"])
def test_nothing_is_accused_after_what_may_hide_a_system(gap, distance):
    report = checked(FIRST, gap, distance, "", FALSE_POINT)
    assert not accusations(report) and "query" in verdicts(report)


@pytest.mark.parametrize("between", ["", f"[picture]\n{JACOBIAN}", f"[picture]\n{FIRST}", f"$⁇$\n{FILLER}\n{JACOBIAN}"])
def test_a_system_that_is_borne_out_again_accuses_again(between):
    assert "(3, 5)" in [claim["text"] for claim in accusations(checked(FIRST, between, "", FALSE_POINT))]


@pytest.mark.parametrize("gap", ["~~![](system.png)~~", "<!-- ![](system.png) -->"])
def test_a_picture_that_is_withdrawn_hides_nothing(tmp_path, gap):
    assert accusations(report_on(tmp_path, "work.md", f"{FIRST}\n{gap}\n\n{FALSE_POINT}\n".encode()))


def test_a_lost_formula_may_hold_the_slip_that_a_later_line_follows():
    rest = "At (0, 0) the trace is 1 and the determinant is -3."  # it is -2
    assert accusations(checked(FIRST, rest))
    assert not accusations(checked(FIRST, "$J = ⁇$", rest))


@pytest.mark.parametrize(("value", "expected"), [("1", "right"), ("4", "query")])
def test_a_guessed_relation_is_never_accused(value, expected):
    assert verdicts(checked(FIRST, f"At (0, 0), $\\det J + 3 ≟ {value}$."), 5) == {expected}


@pytest.mark.parametrize(
    ("pieces", "expected"),
    [
        ([("3+4", 200, 0), ("¿7", 240, 0)], "3+4≟7"),  # the = of a row that is lined up
        ([("3+4", 200, 0), ("¿0", 240, 0)], "3+4=⁇0"),  # as likely a > as an =
        ([("3+4", 200, 0), ("¿0.5", 240, 0)], "3+4≟0.5"),
        ([("¿", 200, 0), ("¿7", 240, 0)], "≟7"),  # after an empty column
        ([("¿3+4=7", 200, 0)], "3+4=7"),
        ([("3+¿4=7", 200, 0)], "3+⁇4=7"),
        ([("2=3", 200, 0), ("¿", 220, 5)], "2=3^{*}"),
    ],
)
def test_the_marks_of_libreoffice(pieces, expected):
    content = "".join(line(text, x, 700 + rise, "S", 8 if rise else 12) for text, x, rise in pieces)
    assert formulas(recovered(by_hand(content.replace("¿", r"\277"), fonts=OPEN_SYMBOL))) == [expected]


def test_latex_that_a_converter_printed_is_read(tmp_path):
    printed = r"$$\begin{aligned} \dot x &= x(2 - y) \\ \dot y &= y(-1 + \frac{x}{2}) \end{aligned}$$"
    page = by_typst(f"Consider #{json.dumps(printed)}\n\nThe critical points are $(0, 0)$ and $(2, 3)$.")
    assert [claim["text"] for claim in accusations(report_on(tmp_path, "work.pdf", page))] == ["(2, 3)"]


def test_a_matrix_that_a_converter_printed_is_read(tmp_path):
    printed = json.dumps(r"J = \begin{pmatrix} 2 - y & -x \\ y/2 & x/2 - 1 \end{pmatrix}")
    report = report_on(tmp_path, "work.pdf", by_typst(f"{FIRST}\nThe Jacobian is #{printed}"))
    assert ("jacobian", "right") in [(claim["kind"], claim["verdict"]) for claim in report["claims"]]


def test_latex_that_is_printed_in_pieces_is_damage(tmp_path):
    printed = json.dumps(r"$$\begin{aligned} \dot x &= x(5 - y)")
    page = by_typst(f"{FIRST}\n#{printed}\n\n{FALSE_POINT}")
    report = report_on(tmp_path, "work.pdf", page)
    assert not accusations(report) and "query" in verdicts(report)


def test_pasted_text_that_was_typeset_again_keeps_its_system():
    pasted = "dx\ndt\n$= x(2- y)$,\ndy\ndt\n$= y(-1 + 0.5x)$.\n(\n1\n0\n)\n\nThe critical point is (2, 2)."
    assert "right" in verdicts(checked(pasted), 12)
