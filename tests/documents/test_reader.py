import pytest

from derive.documents.markup.tree import Display, Heading, Listing, Math, Paragraph, Reference, Styled, Table, Text
from derive.documents.writers.speech import spoken
from derive.errors import InputError

FIGURE = "::: figure field\nCaption.\n\nAlt.\n:::\n"


@pytest.mark.parametrize(
    ("markdown", "blocks"),
    [
        ("the $ x^{ 2 } $-axis", [Paragraph((Text("the "), Math("x^{2}"), Text("-axis")))]),
        (r"$a\text{ or }b$", [Paragraph((Math(r"a\text{ or }b"),))]),
        ("$x^* + y^*$ **up**", [Paragraph((Math("x^* + y^*"), Text(" "), Styled("bold", (Text("up"),))))]),
        ("So\n$$a\n- b,\n$$\nand", [Paragraph((Text("So"),)), Display("a - b,"), Paragraph((Text("and"),))]),
        ("$$a$$ and", [Display("a"), Paragraph((Text(" and"),))]),
        ("3. So\n   $$a$$", [Listing(((Paragraph((Text("So"),)), Display("a")),), 3)]),
        ("| | b |\n|-|-|\n| $1$ | |", [Table((((), (Text("b"),)), ((Math("1"),), ())))]),
        ("    <b>indented</b> \\$5", [Paragraph((Text("<b>indented</b> $5"),))]),
        ("## Checks [-]\n### Part", [Heading(1, (Text("Checks"),)), Heading(2, (Text("Part"),), True)]),
    ],
)
def test_dialect(read, markdown, blocks):
    assert list(read(f"# Title\n\n{markdown}").blocks) == blocks


def test_sections_and_figures_are_counted_apart_and_may_be_named_in_advance(read):
    document = read(f"# T\n\n[@b][@field]\n\n## A\n## U [-]\n## B $x$ [#b]\n{FIGURE}")
    assert document.blocks[0] == Paragraph((Reference("b", "2"), Reference("field", "1")))
    assert document.blocks[3] == Heading(1, (Text("B "), Math("x")), True, "b", "2")


@pytest.mark.parametrize(
    ("markdown", "cause"),
    [
        ("No title", "begin with its title"),
        ("# T\n# Again", "After the title"),
        ("# T\n## A [#orbit]\n[@orbits]", "Did you mean orbit"),
        ("# T\n## A [#a]\n## B [#a]", "used twice"),
        ("# T\n::: figure feild\nA\n\nB\n:::", "Did you mean field"),
        ("# T\n::: figure field\nA\n:::", "two paragraphs"),
        ("# T\n$x + 1", "no closing dollar"),
        ("# T\n$\\frac{1$", "not valid LaTeX"),
        ("# T\n$\\input{notes}$", "not valid LaTeX"),
        ("# T\n$TEXT$", "inside a formula"),
    ],
)
def test_faults_are_named(read, markdown, cause):
    with pytest.raises(InputError, match=cause):
        read(markdown, r"\alpha")


@pytest.mark.parametrize(
    ("latex", "words"),
    [
        ("x^{*} = 3.", "x star equals 3"),
        (r"\frac{1}{2}x", "1 over 2, end fraction, x"),
        (r"\frac{1}{2} + x", "1 over 2 plus x"),
        (r"\mathit{prey}'", "prey prime"),
        (r"\begin{pmatrix} 1 \\ 0 \end{pmatrix} t", "matrix 2 by 1: row 1: 1; row 2: 0, end matrix, t"),
    ],
)
def test_spoken_wording(latex, words):
    assert spoken(latex) == words
