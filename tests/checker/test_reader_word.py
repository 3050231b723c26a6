import subprocess

import pytest
from word_files import STRICT, built, docx, equation, item, math, numbering, paragraph, run, table, text_box, zipped

import derive
from derive.checker.readers.files import read_source

SYSTEM = paragraph("x' = x(2 - y), y' = y(x - 3)")
ITALIC, STRUCK = "<w:i/>", "<w:strike/>"
RAISED, LOWERED = '<w:vertAlign w:val="superscript"/>', '<w:vertAlign w:val="subscript"/>'
PICTURE, OBJECT = "<w:r><w:drawing><pic:pic/></w:drawing></w:r>", "<w:r><w:object><v:imagedata/></w:object></w:r>"
ROOT = built("rad", {"degHide": 1}, deg="", e="6")


def lines(body, **parts):
    text = read_source(docx(body, **parts), "work.docx").text
    return [" ".join(line.split()) for line in text.split("\n") if line.strip()]


def matrix(*rows):
    return built("m", mr=["".join(f"<m:e>{math(entry)}</m:e>" for entry in row) for row in rows])


def field(*pieces):
    begin, separate, end = (f'<w:r><w:fldChar w:fldCharType="{step}"/></w:r>' for step in ("begin", "separate", "end"))
    return f"{begin}<w:r><w:instrText>{pieces[0]}</w:instrText></w:r>{separate}{''.join(map(run, pieces[1:]))}{end}"


@pytest.fixture
def verdicts(tmp_path):
    def of(*paragraphs):
        (tmp_path / "a.docx").write_bytes(docx("".join(paragraphs)))
        return [(claim.kind, claim.verdict) for claim in derive.check(tmp_path / "a.docx").files[0].claims]

    return of


def test_typed_matrices_are_judged(verdicts):
    typed = "J = [[2 - y, -x], [y, x - 3]]", "At (0,0), J = [[2, 0], [0, 3]].", "At (3,2), J = [0 -3; 2 0]."
    found = verdicts(SYSTEM, *map(paragraph, typed))
    assert [verdict for kind, verdict in found if kind == "jacobian"] == ["right", "wrong", "right"]


@pytest.mark.parametrize(
    "system",
    [
        paragraph(equation(built("sSup", e="x", sup="'"), "=x(2-y)"))
        + paragraph(equation(built("sSup", e="y", sup="′"), "=y(x-3)")),
        paragraph(run("x", ITALIC), "' = 2", run("x", ITALIC), " - ", run("xy", ITALIC))
        + paragraph(run("y", ITALIC), "’ = ", run("xy", ITALIC), " – 3", run("y", ITALIC)),
        table(["", equation(built("acc", {"chr": "\u0307"}, e="x"), "=x(2-y)"), "(1)"], ["", "y' = y(x - 3)", "(2)"]),
    ],
    ids=["primes", "italics", "numbered in a table"],
)
def test_the_system_is_found(verdicts, system):
    assert verdicts(system, paragraph("The critical points are (0,0) and (3,2).")) == [("equilibrium", "right")] * 2


def test_a_struck_line_is_not_accused(verdicts):
    corrected = paragraph("At (0,0), the eigenvalues are 2 and ", run("3", STRUCK), " -3.")
    found = verdicts(SYSTEM, corrected, paragraph(run("At (3,2), the eigenvalues are ±6i.", STRUCK)))
    assert ("eigenvalues", "right") in found and {verdict for _, verdict in found} == {"right"}


@pytest.mark.parametrize(
    ("pieces", "expected"),
    [
        (["At (3,2), λ = ±", equation(ROOT), " i."], ["right"]),
        (["At (3,2), λ = ±2", equation(ROOT), "i."], ["wrong"]),
        (["At (3,2), ", equation("λ=±", ROOT), "i."], ["right"]),
        (["At (3,2), λ = ±2 ", OBJECT, " i."], []),
    ],
)
def test_a_formula_that_is_partly_typed_is_judged_whole(verdicts, pieces, expected):
    found = verdicts(SYSTEM, paragraph(*pieces))
    assert [verdict for kind, verdict in found if kind == "eigenvalues" and verdict != "unchecked"] == expected


@pytest.mark.parametrize(
    ("pieces", "expected"),
    [
        ([built("f", num="𝑥", den="2"), built("f", {"type": "lin"}, num="a", den="b")], r"\frac{x}{2}\frac{a}{b}"),
        ([built("f", {"type": "lin"}, num="a+b", den="c")], r"\frac{a+b}{c}⁇"),
        ([built("f", num="1", den="")], r"\frac{1}{⁇}"),
        ([built("rad", deg="3", e="x"), ROOT], r"\sqrt[3]{x}\sqrt{6}"),
        ([built("sSubSup", e="λ", sub="1", sup="2"), built("sSup", e="xy", sup="2")], "λ_{1}^{2}xy^{2}"),
        ([built("sSup", e=math("a", built("sSup", e="x", sup="*")), sup="2")], "a{x^{*}}^{2}"),
        ([built("acc", {"chr": "\u0308"}, e="x"), built("acc", e="y"), built("limUpp", e="z", lim=".")],
         r"\ddot{x}\hat{y}\dot{z}"),
        ([built("bar", {"pos": "top"}, e="x"), built("acc", {"chr": "\u0301"}, e="y")], r"\bar{x}y⁇"),
        ([built("d", {"sepChr": ","}, e=["3", "2"]), built("d", {"begChr": "|", "endChr": "|"}, e="x")], "(3,2)|x|"),
        ([built("d", e=matrix("ab", "cd"))], r"\begin{pmatrix}a & b \\ c & d\end{pmatrix}"),
        (["[", matrix("a", "b"), "]"], r"\begin{bmatrix}a \\ b\end{bmatrix}"),
        ([built("d", e=built("f", {"type": "noBar"}, num="1", den="0"))], r"\begin{pmatrix}1 \\ 0\end{pmatrix}"),
        ([built("d", e=built("eqArr", e=["1  2", "3  4"]))], r"\begin{pmatrix}1\; 2⁇ \\ 3\; 4⁇\end{pmatrix}"),
        ([built("d", {"begChr": "{", "endChr": ""}, e=built("eqArr", e=["x&=1#(1)", "y&=2"]))],
         r"\begin{cases}x =1 \\ y =2\end{cases}"),
        ([matrix(["r", "x=1"], ["s", "2"])], r"\begin{aligned}r & x=1⁇ \\ s & 2⁇\end{aligned}"),
        ([built("nary", {"supHide": "on"}, sub="0", sup="", e="x"), "dx"], "∫_{0} xdx"),
        ([built("func", fName='<m:r><m:rPr><m:sty m:val="p"/></m:rPr><m:t>ln</m:t></m:r>', e="x"), "-y"], r"\ln x -y"),
        (["x=0", "<m:r><m:rPr><m:nor/></m:rPr><m:t> or </m:t></m:r>", "y=2    z=1"], r"x=0\text{ or }y=2 \quad z=1"),
        (["<m:r><m:rPr><m:nor/></m:rPr><m:t>x = 2xy</m:t></m:r>"], "x = 2xy"),
        ([built("borderBox", e="x"), built("borderBox", {"strikeH": 1}, e="y"), built("box", e="z")], "xz"),
        ([built("limLow", e=built("groupChr", e="a+b"), lim="c")], r"\underbrace{a+b}_{c}"),
        ([built("groupChr", {"chr": "⇒", "vertJc": "bot"}, e="1")], r"\overset{1}{⇒}"),
        (["x", built("phant", {"show": 0}, e="-"), built("sPre", sub="1", sup="2", e="C"), "<m:new/>"], "x ⁇⁇"),
        (["x=", f"<w:del>{math('1')}</w:del><w:ins>{math('2')}</w:ins><m:r><w:rPr>{STRUCK}</w:rPr><m:t>3</m:t></m:r>"],
         "x=2"),
        (["x", built("f", num=f"<w:del>{math('1')}</w:del>", den=f"<w:del>{math('2')}</w:del>")], "x"),
        ([built("d", {"begChr": "["}, e="x"), built("d", {"begChr": "["}, e="0,1")], "[x][0,1)"),
        ([matrix(["x'", "y"], ["y'", "x"])], r"\begin{aligned}x' & =⁇y \\ y' & =⁇x\end{aligned}"),
        (["x", f"<m:r><w:ins><w:rPr>{STRUCK}</w:rPr><m:t>y</m:t></w:ins></m:r><m:r><w:del><m:t>z</m:t></w:del></m:r>"],
         "x"),
        (["x⋅ (1-y)"], r"x\cdot (1-y)"),
        (["x=2y=3"], "x=2⁇y=3"),
        (["{5%}"], r"\{5\%\}"),
        ([r"\frac{x}{2}"], r"\frac{x}{2}"),
    ],
)  # fmt: skip
def test_equations(pieces, expected):
    assert lines(paragraph(equation(*pieces))) == [f"${expected}$"]


@pytest.mark.parametrize(
    ("body", "expected"),
    [
        (paragraph("λ", run("1", LOWERED), " = e", run("-", RAISED), run("2 t ", RAISED), "x"), ["λ_{1} = e^{-2t} x"]),
        (paragraph(run("l ± a", '<w:rFonts w:ascii="Symbol"/>'), '<w:r><w:sym w:font="Symbol" w:char="F0D6"/></w:r>'),
         ["λ ± α√"]),
        (paragraph("x = 2", '<w:r><w:sym w:font="MT Extra" w:char="F026"/></w:r>'), ["x = 2⁇"]),
        (paragraph("a", run("b", "<w:vanish/>"), run("c", "<w:dstrike/>"), run("d", '<w:strike w:val="0"/>')), ["ad"]),
        (paragraph(*(f"<w:{tag}>{run(tag)}</w:{tag}>" for tag in ("del", "ins", "moveFrom", "moveTo"))),
         ["insmoveTo"]),
        (paragraph("x = 1", settings="<w:rPr><w:del/></w:rPr>") + paragraph("2"), ["x = 12"]),
        (f"<w:sdt><w:sdtContent>{paragraph('a')}</w:sdtContent></w:sdt>"
         f"<w:sdt><w:sdtPr><w:showingPlcHdr/></w:sdtPr><w:sdtContent>{paragraph('Click')}</w:sdtContent></w:sdt>",
         ["a"]),
        (paragraph("see ", field("REF x", "(1)"), " and ", field(r"EQ \f(1,2)")), ["see (1) and [picture]"]),
        (paragraph("(b)", text_box(paragraph("J = 1"))) + paragraph("(c)"), ["(b)", "J = 1", "(c)"]),
        (paragraph(text_box(paragraph("y")).replace("<wps:txbx>", "<wps:wsp/><wps:txbx>")), ["[picture]", "y"]),
        (paragraph("x", run("2-y", RAISED), "2"), ["x^{2-y}⁇2"]),
        (paragraph("a", PICTURE, PICTURE) + paragraph(OBJECT), ["a [picture]", "[picture]"]),
        (paragraph(r"$x$ and \(y\) cost $5, ", equation("z")), [r"$x$ and \(y\) cost ＄5, $z$"]),
        (paragraph("the ", equation("x"), "-nullcline (", equation("y=2"), "), a ", equation("x=0")),
         ["the $x$-nullcline ($y=2$), a $x=0$"]),
        (paragraph(equation("x=0"), " y ", equation("y=0")), ["$x=0$ y $y=0$"]),
        (paragraph("at (3, ", equation(ROOT), ")."), [r"at $(3, \sqrt{6})$."]),
        (paragraph("If") + paragraph(f"<m:oMathPara>{equation('a=1,')}</m:oMathPara>") + paragraph("then so"),
         ["If $$", "a=1,", "$$ then so"]),
        (paragraph("J =") + table(["a", "-x"], ["y", "0"]), [r"J = $\begin{pmatrix}a & -x \\ y & 0\end{pmatrix}$"]),
        (table(["J =", "[", "2", "0", "]"], ["", "[", "0", "-3", "]"]),
         [r"J = $\begin{pmatrix}2 & 0 \\ 0 & -3\end{pmatrix}$"]),
        (table("xy", "32"), ["| x | y |", "| --- | --- |", "| 3 | 2 |"]),
        (table(["(0,0)", "saddle"], ["(3,2)", "|a|"]),
         ["| | |", "| --- | --- |", "| (0,0) | saddle |", r"| (3,2) | \|a\| |"]),
        (table(["(a)", "one"], ["(b)", "two"]), ["(a) one", "(b) two"]),
    ],
)  # fmt: skip
def test_text(body, expected):
    assert lines(body) == lines(body, spaces=STRICT) == expected


def test_a_matrix_drawn_in_two_paragraphs(verdicts):
    assert ("jacobian", "right") in verdicts(SYSTEM, paragraph("J = [ 2 - y   -x ]"), paragraph("\t[ y   x - 3 ]"))


def test_styles_and_footnotes():
    styles = (
        f'<w:style w:styleId="Up"><w:rPr>{RAISED}</w:rPr></w:style>'
        '<w:style w:styleId="Power"><w:basedOn w:val="Up"/></w:style>'
        '<w:style w:styleId="Titre1"><w:name w:val="heading 1"/><w:basedOn w:val="Titre1"/>'
        '<w:pPr><w:numPr><w:numId w:val="1"/></w:numPr></w:pPr></w:style>'
    )
    body = paragraph("Points", settings='<w:pStyle w:val="Titre1"/>')
    body += paragraph("x", run("2", '<w:rStyle w:val="Power"/>'), '<w:r><w:footnoteReference w:id="2"/></w:r>')
    note = f'<w:footnote w:id="2">{paragraph("noted")}</w:footnote>'
    found = lines(body + paragraph("end"), styles=styles, footnotes=note, numbering=numbering("lowerLetter"))
    assert found == ["# (a) Points", "x^{2}", "noted", "end"]


@pytest.mark.parametrize(
    ("formats", "items", "expected"),
    [
        (["lowerLetter"], [(1, 0), (1, 0), (2, 0), (1, 0), (3, 0), (3, 0)], "(a) (b) (c) (d) (c) (d)"),
        (["decimal", "upperLetter"], [(1, 0), (1, 1), (1, 1), (1, 0), (1, 1)], "1. (a) (b) 2. (a)"),
        (["lowerLetter", "lowerLetter", "lowerRoman"], [(1, 0), (1, 1), (1, 2), (1, 0)], "(a) • • (b)"),
    ],
)
def test_lists(formats, items, expected):
    found = lines("".join(item("word", *place) for place in items), numbering=numbering(*formats))
    assert found == [f"{label} word" for label in expected.split()]


def test_an_empty_item_keeps_its_letter_and_a_typed_letter_holds():
    body = item("") + item("two") + item("(e) five")
    assert lines(body, numbering=numbering("lowerLetter")) == ["(a)", "(b) two", "(e) five"]


def test_an_opendocument_text():
    styles = (
        '<style name="Up"><text-properties text-position="super 58%"/></style>'
        '<style name="Out"><text-properties text-line-through-style="solid"/></style>'
        '<list-style name="L"><list-level-style-number level="1" num-format="a"/></list-style>'
    )
    first = '<p>x<span style-name="Up">2</span><span style-name="Out">y</span></p>'
    second = '<p>so <frame><object href="./Object 1"/><image/></frame> <frame><image/></frame></p>'
    items = f'<list style-name="L"><list-item>{first}</list-item><list-item>{second}</list-item></list>'
    parts = {
        "mimetype": "application/vnd.oasis.opendocument.text",
        "content.xml": f"<content>{styles}<body><text><h>Work</h>{items}</text></body></content>",
        "Object 1/content.xml": "<math><msqrt><mn>6</mn></msqrt></math>",
    }
    assert read_source(zipped(parts), "a.odt").text.split() == r"# Work (a) x^{2} (b) so $\sqrt{6}$ [picture]".split()


@pytest.mark.parametrize("options", [["-o", "a.docx"], ["-o", "a.odt"], ["--mathml", "-o", "a.html"]])
def test_a_document_that_pandoc_converted_keeps_its_verdicts(program, tmp_path, options):
    (tmp_path / "a.md").write_text(
        r"""$$\begin{cases} \dot x = x(2 - y) \\ \frac{dy}{dt} = y(x - 3) \end{cases}$$

a) The critical points are $(0, 0)$ and $\left(3, \frac{4}{2}\right)$.
b) At $(3, 2)$, $J = \begin{pmatrix} 0 & -3 \\ 2 & 0 \end{pmatrix}$,
   so $\lambda_{1,2} = \pm\sqrt{5} i$. ~~It is a node.~~
"""
    )
    subprocess.run([program("pandoc"), "a.md", *options], cwd=tmp_path, check=True)
    source, converted = derive.check(tmp_path / "a.md", tmp_path / options[-1]).files
    assert [claim.verdict for claim in source.claims].count("wrong") == 1
    assert [(one.kind, one.verdict) for one in converted.claims] == [(one.kind, one.verdict) for one in source.claims]
