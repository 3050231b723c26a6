import re

import outputs
import pytest
from hypothesis import given
from hypothesis import strategies as st

from derive.notation.atoms import atoms
from derive.notation.breaking import broken, broken_inline
from derive.notation.width import width

LEAVES = st.sampled_from(["x", "W", "N P", r"\gamma ", "12345 y^{2}", r"\sqrt{2}", r"\ln x", "H(x, y)", "e^{-3t/4}"])
SHAPES = ["%s + %s", "%s - %s", r"%s \cdot %s", r"%s\left(%s\right)", r"\frac{%s}{%s}", r"(%s + %s)^{3}"]
SUMS = st.lists(
    st.recursive(LEAVES, lambda inner: st.builds(lambda s, *p: s % p, st.sampled_from(SHAPES), inner, inner)),
    min_size=1,
    max_size=8,
).map(" + ".join)
JOINTS = st.sampled_from([" = ", r" \implies ", r", \qquad "])
FORMULAS = st.builds(
    lambda first, rest: first + "".join(map("".join, rest)), SUMS, st.lists(st.tuples(JOINTS, SUMS), max_size=3)
)


def content(latex):
    """What a formula says, without the brackets, spaces and signs of multiplication that breaking may change."""
    layout = r"\\(?:left|right|bigg?[lr]|q?quad|times|frac|(?:begin|end)\{\w+\}|\\)|[\s{}()\[\]&/]"
    return re.sub(layout, "", latex)


@given(FORMULAS, st.integers(12, 45))
def test_breaking_loses_nothing_and_fits(latex, room):
    layout = broken(latex, room)
    assert "".join(atom.latex for atom in atoms(latex)) == latex
    assert content(layout.latex) == content(latex) == content("".join(broken_inline(latex, room)))
    assert layout.too_wide or max(width(" ".join(row)) for row in layout.rows) <= room + 0.5
    for line in layout.lines:
        assert line.count(r"\left") == line.count(r"\right") and line.count("{") == line.count("}")


@pytest.mark.parametrize(
    ("latex", "room", "lines"),
    [
        ("a = b + c", 20, ["a = b + c"]),
        (r"a = b + c, \qquad u = v + w", 8, ["a &= b + c,", "u &= v + w"]),
        (r"a = b + c \implies u = v + w", 10, ["a &= b + c", r"\implies u &= v + w"]),
        ("a = b + c + e = u + v + w", 8, ["a &= b + c + e", "&= u + v + w"]),
        ("a = 1111 + 2222 - 3333 + 4444", 10, ["a &= 1111 + 2222", r"&\quad {}- 3333 + 4444"]),
        ("a = (1111 + 2222)(3333 + 4444)", 12, ["a &= (1111 + 2222)", r"&\quad {}\times (3333 + 4444)"]),
        (
            r"a = \frac{1111 + 2222 + 3333 + 4444 + 5555}{7 + x}",
            13,
            [r"a &= \bigl( 1111 + 2222 + 3333", r"&\quad {}+ 4444 + 5555 \bigr) / \bigl( 7 + x \bigr)"],
        ),
    ],
)
def test_where_a_display_breaks(latex, room, lines):
    assert broken(latex, room).lines == lines


def test_a_quotient_that_is_a_factor_is_enclosed():
    latex = broken(r"\frac{1111 + 2222 + 3333 + 4444 + 5555}{7 + x} y", 14).latex
    assert r"\biggl[" in latex and r"\biggr] y" in latex


def test_a_piece_of_a_formula_can_be_broken_again():
    piece = r"{}- \bigl\lvert 1111 + 2222 + 3333 + 4444 + 5555 \bigr\rvert \bigr)"
    assert re.findall(r"\\big[lr]\S*", broken(piece, 10).latex) == [r"\bigl\lvert", r"\bigr\rvert", r"\bigr)"]


def test_tex_sets_no_formula_wider_than_estimated(program, tmp_path):
    units = ["N P ", "I S ", "r t ", r"\gamma ", "x^{2} + ", r"a \iff ", r"\text{ or }", r"\left(\frac{1}{2}\right)"]
    formulas = [unit * 8 + "x" for unit in (*units, r"\begin{pmatrix} 1 \\ 0 \end{pmatrix}")]
    boxes = "".join(rf"\setbox0\hbox{{$\displaystyle {f}$}}\typeout{{W=\the\wd0}}" for f in formulas)
    source = rf"\documentclass[11pt]{{article}}\usepackage{{amsmath}}\begin{{document}}{boxes}\end{{document}}"
    (tmp_path / "w.tex").write_text(source)
    log = outputs.run(program("pdflatex"), "-interaction=nonstopmode", "w.tex", cwd=tmp_path)
    for formula, points in zip(formulas, re.findall(r"W=([\d.]+)pt", log), strict=True):
        assert 0.8 < float(points) / 10.95 / width(formula) < 1.01, formula
