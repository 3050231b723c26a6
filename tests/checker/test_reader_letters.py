import json

import pytest

from derive.checker.readers.letters import lettered
from derive.checker.readers.unread import unread


def letters(source, markup="markdown"):
    return "".join(label.letter for label in lettered(source, markup))


def notebook(*cells):
    return json.dumps({"cells": [{"cell_type": kind, "source": text.splitlines(True)} for kind, text in cells]})


@pytest.mark.parametrize(
    "form",
    [
        *r"(@) @) @. @.) **(@)** **@.** __@)__ 1(@) 1@) 1.@) 1@. \(@\) @\. （@） <b>(@)</b> (**@**) \item[(@)]".split(),
        *["Part @", "Part (@):", "PART @.", "## (@)", "Q1 @)", "Problem 2 (@)", "1. (@)", "- (@)", "| (@) |", "> @)"],
        *[r"\section*{(@)}", r"\noindent\textbf{(@)}", r"{\bf @)}", r"\subsection*{Part @}", r"\item[@.]", "**1@**\n"],
    ],
)
@pytest.mark.parametrize("markup", ["text", "markdown", "latex"])
def test_each_way_to_write_a_label(form, markup):
    source = "".join(f"{form.replace('@', letter)} answer {letter * 2}\n" for letter in "abc")
    labels = lettered(source, markup)
    ends = [*(label.start for label in labels[1:]), len(source)]
    answers = [(label.letter, source[label.end : end].strip(" |\n")) for label, end in zip(labels, ends, strict=True)]
    assert answers == [("a", "answer aa"), ("b", "answer bb"), ("c", "answer cc")]


@pytest.mark.parametrize(
    "source",
    [
        "(a, b) is a point",
        "(a) and (b) show it",
        "f(a) = 0",
        "By (g) it is",
        "The rate is a. It grows",
        "The prey grow at the rate\na. They are eaten",
        "as we saw in\n(c) the point is a saddle",
        "A. Student",
        "e. g. this",
        "(a) = 3",
        "2a\n2b",
        "$$\n(a) (b)\n$$",
        "~~(a) x = 0~~",
        "<!--\n(a) x = 0\n-->",
        "```python\n(a) \n```",
        "(i) one\n(ii) two",
        "Part of it",
        "Answer a question",
        "( a )\n( b )",
        "x(a +\nb) y",
        "<ol><li>one<li>two</ol>",
        r"\begin{enumerate}[leftmargin=1cm]\item one \item two\end{enumerate}",
    ],
)
def test_what_only_looks_like_a_label(source):
    assert letters(source) == ""


@pytest.mark.parametrize(
    ("source", "expected"),
    [
        ("g. a saddle", "g"),
        ("(h) one\n(i) two\n(j) three", "hij"),
        ("(a) one\n(i) first\n(ii) second\n(b) two", "ab"),
        ("(a) 3 (b) 4, by (c) and f(c) (c) 5", "abc"),
        ("(a) like (b) below\n(b) 4", "ab"),
        ('<ol type="a"><li>1<ul><li>2</ul></li><li>3</li></ol>', "ab"),
        ('<ol style="list-style-type: lower-alpha" start="3"><li>1<li value="7">2<li>3</ol>', "cgh"),
        ('<ol type="a"><li>(c) one</li></ol>', "c"),
    ],
)
def test_runs_of_labels(source, expected):
    assert letters(source) == expected


@pytest.mark.parametrize(
    ("source", "expected"),
    [
        (r"<[(a)] \item 1 \item 2 >", "ab"),
        (r"<[label=\textbf{(\alph*)}, start=3] \item 1 \item 2 >", "cd"),
        (r"< \item < \item 1 \item 2 > \item 3 >", "ab"),
        (r"< \item <[(i)] \item 1 \item 2 > >", ""),
        (r"<[a)] \item < \item 1 \item 2 > \item 3 >", "ab"),
        (r"< \item[(c)] < \item 1 \item 2 > \item[(d)] 3 >", "cd"),
        (r"<[a.] \item 1 > so <[a., resume] \item 2 \setcounter{enumi}{5} \item 3 >", "abf"),
        ("\\renewcommand{\\labelenumi}{(\\alph{enumi})}\n< \\item 1 \n% \\item 2\n\\item 3 >", "ab"),
        (r"\question \begin{parts} \part[2] 1 \part 2 \end{parts}", "ab"),
    ],
)
def test_the_letters_that_latex_counts(source, expected):
    assert letters(source.replace("<", r"\begin{enumerate}").replace(">", r"\end{enumerate}"), "latex") == expected


def test_a_notebook_with_a_cell_a_part():
    cells = [("code", "import numpy"), ("markdown", "## (a) é\none"), ("markdown", "**(b)**"), ("code", "(c)\nf(1)")]
    source = notebook(*cells)
    first, second = lettered(source, "markdown")
    assert [source[label.start : label.end] for label in (first, second)] == ["## (a)", "**(b)**"]
    assert [start > second.end for start, _ in unread(source, "markdown")] == [True]


@pytest.mark.parametrize(
    ("source", "markup", "count"),
    [
        ("a [picture] $x = ⁇$", "text", 2),
        ("![](a.png) <img src=b>\n```{r}\neigen(J)\n```\n```\nx = 1\n```", "markdown", 3),
        (r"\input{macros}\begin{document}\input{b}\includegraphics{c}\begin{tikzpicture}", "latex", 3),
        (".. image:: a.png", "rst", 1),
        (notebook(("markdown", "![](attachment:a.png)"), ("raw", "x = 1"), ("code", "")), "markdown", 2),
        ("x = 1", "text", 0),
    ],
)
def test_what_is_not_read_has_its_place(source, markup, count):
    assert len(unread(source, markup)) == count
