import json

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from derive.checker.manuscript import BLOCK, CELL, HEADING, ROW
from derive.checker.readers.files import read_bytes, read_text
from derive.errors import InputError

SIGNS = str.maketrans({BLOCK: "¶", ROW: "‖", HEADING: "§", CELL: "▏"})
SUFFIXES = ["md", "tex", "rst", "txt"]


def shown(source, suffix):
    return read_bytes(source.encode(), f"work.{suffix}").text.translate(SIGNS).strip("¶ \n")


def origin(manuscript, piece):
    at = manuscript.text.index(piece)
    return manuscript.source[slice(*manuscript.span(at, at + len(piece)))]


@pytest.mark.parametrize(
    ("latex", "expected"),
    [
        (r"\dfrac{\mathrm{d} x}{\mathrm{d}t} = \alpha\mathbf{x}\label{a}", r"\frac{dx}{dt} = \alpha x"),
        (r"\left\{\begin{array}{rcl} x' &=& y \\[2pt] y' &=& -x \end{array}\right.", "x' = y‖y' = -x"),
        (r"\begin{aligned} x &= 1 & y &= 2 \end{aligned}", r"x = 1 \quad y = 2"),
        (r"\left|\begin{array}{cc} a & b \\ c & d \\ \end{array}\right|", "|⟦a¦b⁞c¦d⟧|"),
        (r"\det\begin{vmatrix} a & b \\ c & d \end{vmatrix}", r"\det⟦a¦b⁞c¦d⟧"),
        (r"\bigl(\begin{smallmatrix}1\\2\end{smallmatrix}\bigr) + \binom{3}{4}", "⟦1⁞2⟧ + ⟦3⁞4⟧"),
        (r"\underbrace{a+b}_{\text{growth}} = \boxed{\text{const}}", "a+b = const"),
        (r"x_\text{max} \lt y_{\mathrm{min}} \text{ for all } t", "x_{max} < y_{min}‖for all‖t"),
        (r"\pdv{f}{x} = \dv{x}{t}", r"\frac{\partial f}{\partial x} = \frac{dx}{dt}"),
        (r"\mqty[a & f[1] \\ c & d] \mqty(1\\2) \pmqty{3\\4}", "⟦a¦f[1]⁞c¦d⟧ ⟦1⁞2⟧ ⟦3⁞4⟧"),
        (r"\mqty|a&b\\c&d| = \mdet{a&b\\c&d}", "|⟦a¦b⁞c¦d⟧| = |⟦a¦b⁞c¦d⟧|"),
        (r"\left\lvert \begin{pmatrix}a&b\\c&d\end{pmatrix} \right\rvert", "|⟦a¦b⁞c¦d⟧|"),
        (r"\qty(1 + \qty[x]) \bqty{y} \Bqty{z} \abs{\abs{w} - 1}", r"(1 + [x]) [y] \{z\} ||w| - 1|"),
        (r"\mqty[\eval{f}_{x=0} & 1 \\ 2 & 3]", "⟦f|_{x=0}¦1⁞2¦3⟧"),
        (r"\dv*[2]{x}{t} = \dv{t}(y)", r"\frac{d^{2}x}{dt^{2}} = \frac{d}{dt}(y)"),
        (r"\pdv{f}{x}{y}", r"\frac{\partial ^{2}f}{\partial x \partial y}"),
        (r"\diff{x}{t} = \pd{H}{y} + \diff{z}", r"\frac{dx}{dt} = \frac{\partial H}{\partial y} + \diff{z}"),
        (r"\frac{\dd x}{\dd{t}} = \div \vb{F} + \va{a} + \vu{n}", r"\frac{dx}{dt} = \div F + a + \hat{n}"),
        (r"x = 1 \qand y = 2 \qq{or else} z", "x = 1‖and‖y = 2‖or else‖z"),
        (r"\centering \Aboxed{\Dot{x} &= \tan[2](x)}", r"\dot{x} = \tan^{2}(x)"),
        (r"\lambda\mathbb{I} \in \mathbb{R}", r"\lambda I \in \mathbb{R}"),
        (r"{a \over {b \over c}} + \sqrt{1 \over 2}", r"\frac{a}{\frac{b}{c}} + \sqrt{\frac{1}{2}}"),
        (r"\left(a + b \over c\right)", r"(\frac{a + b}{c})"),
        (r"\systeme{x' = f(x, y), y' = x}", "x' = f(x, y)‖y' = x"),
        (r"\begin{numcases}{} x = 1 \\ y = 2 \end{numcases}", "x = 1‖y = 2"),
        (r"\begin{empheq}[left={[}]{align*} x &= 1 \\ y &= 2 \end{empheq}", "x = 1‖y = 2"),
        (r"\begin{subequations}\begin{rcases} x = 1 \\ y = 2 \end{rcases}\end{subequations}", "x = 1‖y = 2"),
        (r"\left. J \right\vert_{0} = J \Big|_{1} = J\rvert_{2} = J \mid_{3}", "J|_{0} = J|_{1} = J|_{2} = J|_{3}"),
        (r"J|_{\substack{x=0\\y=1}}", "J|_{x=0, y=1}"),
        (r"\left[ x = 1 \right.", "x = 1"),
        (r"\left[ a \right. \\ \left. + b \right]", "[ a‖+ b ]"),
        (r"\begin{matrix} (0;0),\\ (1;-1) \end{matrix}", "(0;0),‖(1;-1)"),
        (r"\begin{array} /a & b \\ c & d \end{array}", "⟦a¦b⁞c¦d⟧"),
        (r"\begin{array} & a & b \\ & c & d \end{array}", "⟦a¦b⁞c¦d⟧"),
        (r"x = 1 \phantom{....} y = 2\hspace{1cm}z = 3", r"x = 1 \quad y = 2 \quad z = 3"),
        (r"x &= 1 && y &= \phantom{-}2\hspace{1pt}a \hspace{1cm} + b", r"x = 1 \quad y = 2 a + b"),
        (r"\text{Det } J = \text{ cos } t \text{ dt }", "Det J = cos t dt"),
        (r"\K_1^{} + 2{}i + \alpha{}x", r"\K_1 + 2i + \alpha x"),
        (r"\left\{ 1, 2 \right\}", r"\{ 1, 2 \}"),
    ],
)
@pytest.mark.parametrize("suffix", SUFFIXES)
def test_formulas_lose_only_their_looks(latex, expected, suffix):
    assert shown(f"$${latex}$$", suffix) == f"‖{expected}‖"


@pytest.mark.parametrize(
    ("suffix", "source", "expected"),
    [
        ("md", "---\ntitle: x = 1\n---\n# A\n\n- **b** [c](http://d.e)\n- $f$ <!-- g -->", "§A¶b c¶‖f‖"),
        ("md", "x' = a*x*y - b*y\ny* = 2, x* = x_1 + x_2", "x' = a*x*y - b*y\ny* = 2, x* = x_1 + x_2"),
        ("md", "```python\nx = 1\n```\n`plot(x)` `x' = x(1 - y)`", "x' = x(1 - y)"),
        ("md", "```\nx' = y\ny' = -x\n```", "x' = y\ny' = -x"),
        ("md", "$`a\\\\,b`$ costs $5 or $6", "‖a b‖ costs $5 or $6"),
        ("md", "> $$a\n> = b$$", "‖a = b‖"),
        ("md", "| at | type |\n|--|--|\n| $(0,0)$ | saddle |", "at: ‖(0,0)‖▏type: saddle▏"),
        ("tex", "\\begin{tabular}{ll}at & type\\\\\\hline\n$P$&node\\\\\\end{tabular}", "at: ‖P‖▏type: node▏"),
        ("tex", "\\title{T}\\begin{document}\\paragraph{A}\\emph{b}\\cite[p]{c} 5\\% % $d$\n", "§A¶b 5%"),
        ("tex", r"\newcommand{\p}[2][x]{#1^#2}\def\q#1{\p[y]#1}$\p2+\q{3}$", "‖x^2+y^3‖"),
        ("tex", r"\def\a{\a\a}\def\b#1{\b{#1#1}}$\a+\b{x}$", r"‖\a+\b{x}‖"),
        ("tex", r"\begin{enumerate}\item a\begin{enumerate}\item b\end{enumerate}\item c", "§¶a¶b¶§¶c"),
        ("tex", r"\begin{itemize}\item[Saddle] a \item[(ii)] b\end{itemize}", "§Saddle¶a¶b"),
        ("tex", r"\begin{parts}\part[2] a \part b \st{c $d$}\end{parts} $e \sout{+ f}$", "a¶b¶‖e‖"),
        ("md", "a ~~b $c$~~ $d ~~e~~$ <s>f</s>", "a  ‖d e‖"),
        ("tex", r"\begin{frame}[t]{Title}a\end{frame}\begin{frame}b\end{frame}", "§Title¶a¶b"),
        ("tex", r"\question[5] a \begin{problem}[Foxes]b\end{problem}\problem{So $c$}", "§¶a¶§Foxes¶b¶§¶So ‖c‖"),
        ("tex", r"\newcommand{\problem}[1]{\textbf{No. #1}}a \problem{2}", "a¶§¶No. 2"),
        ("tex", r"\begin{proof}{\color{red}So $x$}\end{proof}", "So ‖x‖"),
        ("tex", "（3，2）＝Ｐ\x03at\x1b5％ more", "(3,2)=P at 5% more"),
        ("md", "a\n\n{% highlight r %}\nx = 1\n\ny = 2\n{% endhighlight %}\n\nb", "a¶b"),
        ("md", "So\n> $$\na\n= b\n> $$", "So ‖a = b‖"),
        ("md", r"<div>$\begin{align}a &= b\end{align}\\$</div>", "‖a = b‖"),
        ("md", r"$$a \$$ so $$b$$", "‖a‖ so ‖b‖"),
        ("txt", "D = | a  b |\n    | c  d |", "D = |⟦a¦b⁞c¦d⟧|"),
        ("rst", "A\n===\n\n.. math::\n   :label: e\n\n   a\n\n   b\n\n.. gone\n\n:math:`c`", "§A¶‖a‖b‖¶‖c‖"),
        ("txt", "x' = 2x\n  - xy\n\n- saddle at (0, 0)", "x' = 2x\n  - xy¶saddle at (0, 0)"),
        ("txt", "(0, 0)\n(1, 1)\nv = [1 0]\nw = [0 1]\nf(x, y; a, b)", None),
        ("txt", "x' = x (4 - x)\ny' = y (3 - y)", None),
    ],
)
def test_markup_goes_and_mathematics_stays(suffix, source, expected):
    assert shown(source, suffix) == (expected or source)


@pytest.mark.parametrize(
    "typed",
    [
        "J = [[a - 1, -b], [c, d]] here",
        "J = [[a - 1, -b],\n     [c, d]] here",
        "J = [a - 1 -b; c d] here",
        "J = (a - 1, -b; c, d) here",
        "J = [ a - 1   -b ]\n    [ c        d ] here",
        "    ⎡ a - 1   -b ⎤\nJ = ⎣ c        d ⎦ here",
        "    ( a - 1   -b )\nJ =                here\n    ( c        d )",
    ],
)
def test_typed_matrices(typed):
    manuscript = read_bytes(typed.encode(), "-")
    assert manuscript.text == f"J = ⟦a - 1¦-b⁞c¦d⟧ here{BLOCK}"
    assert origin(manuscript, "-b") == "-b"


def test_a_macro_s_argument_keeps_its_place_and_its_body_takes_the_call_s():
    manuscript = read_bytes(rb"\newcommand{\f}[1]{\sqrt{#1}} So $\f{ac} \text{ holds}$", "a.tex")
    assert (origin(manuscript, "ac"), origin(manuscript, r"\sqrt")) == ("ac", r"\f{ac}")
    assert [manuscript.math[manuscript.text.index(word)] for word in ("So", "ac", "holds")] == [False, True, False]


def test_displays_include_their_words():
    read = read_text(r"So $a$, $$b \text{ when } c$$ and \[J = [1, 2; 3, 4]\] z")
    shown_apart = "".join(sign for sign, display in zip(read.text, read.displays, strict=True) if display)
    assert shown_apart.translate(SIGNS) == "‖b‖when‖c‖‖J = ⟦1¦2⁞3¦4⟧‖"


def test_a_string_is_read_like_a_file():
    read = read_text("\\section{A}\r\nb\ud800")
    assert (read.markup, read.source) == ("latex", "\\section{A}\nb\ufffd")
    with pytest.raises(InputError, match="1 MB"):
        read_text("a" * 1_000_001)


def test_a_notebook_s_places_are_in_its_own_file():
    cells = [{"cell_type": "code", "source": ["x = 1"]}, {"cell_type": "markdown", "source": ["é\n", r"$\pm i$"]}]
    manuscript = read_bytes(json.dumps({"cells": cells}, indent=1).encode(), "a.ipynb")
    assert manuscript.text.translate(SIGNS) == r"é ‖\pm i‖¶" and origin(manuscript, r"\pm i") == r"\\pm i"


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-be", "cp1252"])
def test_encodings_change_nothing(encoding):
    data = "x’ =\xa0±y\r\n\rso".encode(encoding)
    assert read_bytes(data, "a.txt").text == f"x’ = ±y{BLOCK}so{BLOCK}"


@pytest.mark.parametrize("data", [b"\x89PNG\r\n", b"\x00\x01\x02\x03\xff"])
def test_other_formats_name_those_that_work(data):
    with pytest.raises(InputError, match="These formats work: Markdown"):
        read_bytes(data, "a.md")


PIECES = (
    r"$ $$ \[ \] \( \) { } [ ] ( ) | ; , & \\ ` ``` * _ - # = x 1 ⎡ ⎤ ⟦ % > :: \text \left \right \binom \dv \item "
    r"\begin{pmatrix} \end{pmatrix} \begin{tabular} \end{tabular} \def\a#1 \a #1 \section \boxed <table> </td> \' \ "
).split()
PIECES += r"\mqty \qty \eval \over \left. \right. \phantom \systeme \question \begin{frame} \dd \begin{empheq}".split()
PIECES += ["\n", "\n\n", " ", "    ", "\n|-|-|\n", ".. math::", BLOCK]


@settings(max_examples=400)
@given(
    st.binary(max_size=40) | st.lists(st.sampled_from(PIECES), max_size=30).map(lambda parts: "".join(parts).encode()),
    st.sampled_from([*SUFFIXES, "ipynb"]),
)
def test_any_bytes_give_a_sound_manuscript_or_an_input_error(data, suffix):
    try:
        read = read_bytes(data, f"a.{suffix}")
    except InputError:
        return
    assert len(read.text) == len(read.offsets) == len(read.ends) == len(read.math) == len(read.displays)
    assert all(0 <= start < end <= len(read.source) for start, end in zip(read.offsets, read.ends, strict=True))
    assert not any("\ue012" <= sign <= "\ue01f" for sign in read.text)
