from html import escape

import pytest
import sympy as sp
from hypothesis import given, settings
from hypothesis import strategies as st
from word_files import built, docx, equation, math, paragraph

import derive
from derive.checker.readers.files import read_source
from derive.systems.values import read_value

ROOT = "<math><msqrt><mn>6</mn></msqrt></math>"
ANNOTATED = r'<math><semantics><msqrt><mn>6</mn></msqrt><annotation encoding="application/x-tex">\own</annotation>'
ANNOTATED += "</semantics></math>"


def lines(page):
    text = read_source(page.encode(), "onlinetext.html").text
    return [" ".join(line.split()) for line in text.split("\n") if line.strip()]


def rows(*lines):
    return "".join(f"<mtr>{''.join(f'<mtd><mi>{cell}</mi></mtd>' for cell in line)}</mtr>" for line in lines)


@pytest.mark.parametrize(
    "copy",
    [
        "<math><msqrt>6</msqrt></math>",
        ANNOTATED,
        r'<math><semantics><mrow></mrow><annotation encoding="TeX">\sqrt{6}</annotation></semantics></math>',
        "<m:math><m:msqrt><m:mn>6</m:mn></m:msqrt></m:math>",
        f'<span class="katex"><span class="katex-mathml">{ANNOTATED}</span><span class="katex-html">6</span></span>',
        f'<span class="MathJax_Preview">6</span><span class="MathJax" id="E-1-Frame">√6{ROOT}</span>'
        r'<script type="math/tex" id="E-1">\sqrt{6}</script>',
        f'<span class="MathJax_SVG" data-mathml="{escape(ROOT)}"><svg></svg></span>',
        f"<mjx-container><svg></svg><mjx-assistive-mml>{ROOT}</mjx-assistive-mml></mjx-container>",
        f'<span class="mwe-math-element"><span style="display: none">{ROOT}</span><img alt="6"></span>',
        rf'<img class="equation_image" data-equation-content="\sqrt{{6}}"><span class="hidden-readable">{ROOT}</span>',
        r'<img class="texrender" alt="\sqrt{6}">',
        r'<img alt="$\sqrt{6}$">',
        f'<img class="Wirisformula" data-mathml="{ROOT.replace("<", "«").replace(">", "»")}">',
        r'<span class="math inline">\sqrt{6}</span>',
        "<!--[if gte msEquation 12]><m:oMath><m:rad><m:deg></m:deg><m:e><i><m:r>6</m:r></i></m:e></m:rad></m:oMath>"
        "<![endif]--><![if !msEquation]><span><!--[if gte vml 1]><v:shape/><![endif]--><![if !vml]><img><![endif]>"
        "</span><![endif]>",
        f'<style>.spoken {{ clip-path: inset(50%) }}</style>{ROOT}<span class="spoken">root of 6</span>',
    ],
)
def test_a_formula_is_read_once_however_it_was_typeset(copy):
    assert lines(f"<p>take {copy} here</p><p><img></p>") == [r"take $\sqrt{6}$ here", "[picture]"]


@pytest.mark.parametrize(
    ("inside", "expected"),
    [
        ("<mroot><mi>x</mi><mn>3</mn></mroot><msubsup><mi>λ</mi><mn>1</mn><mo>′</mo></msubsup>", r"\sqrt[3]{x}λ_{1}'"),
        ("<mover><mi>x</mi><mo>˙</mo></mover><mover><mi>y</mi><mo>¯</mo></mover>", r"\dot{x}\bar{y}"),
        ("<mi>ln</mi><mo>&ApplyFunction;</mo><mi>x</mi><mn>2</mn><mo>&it;</mo><mn>3</mn>", r"\ln x2 \cdot 3"),
        ("<mfenced><mn>3</mn><mn>2</mn></mfenced><mspace width='2em'/><mtext>is stable</mtext>",
         r"(3,2) \quad \text{is stable}"),
        (f"<mo>|</mo><mtable>{rows('ab', 'cd')}</mtable><mo>|</mo>", r"\begin{vmatrix}a & b \\ c & d\end{vmatrix}"),
        (f"<mo>{{</mo><mtable>{rows('x=1', 'y=2')}</mtable>", r"\begin{cases}x = 1 \\ y = 2\end{cases}"),
        ("<menclose notation='box'><mi>x</mi></menclose><menclose notation='horizontalstrike'><mi>y</mi></menclose>",
         "x"),
        ("<mi>x</mi><merror><mtext>Undefined</mtext></merror>", "x⁇"),
        ("<mfrac><mn>1</mn></mfrac>", "⁇"),
        ("<apply><plus/><ci>x</ci><cn>1</cn></apply>", "⁇"),
    ],
)  # fmt: skip
def test_mathml(inside, expected):
    assert lines(f"<math>{inside}</math>") == [f"${expected}$"]


@pytest.mark.parametrize(
    ("page", "expected"),
    [
        ("<title>t</title><h2>Work</h2><p>x<sup>2</sup>\n+ λ<sub>1</sub><br>y &lt; 1<script>a</script>",
         ["# Work", "x^{2} + λ_{1}", "y < 1"]),
        ('<p>a<s>b</s><del>c</del><strike>d</strike><b style="text-decoration: line-through">e</b><i hidden>f</i>',
         ["a"]),
        ('<ol type="a"><li><p>one</p><ol type="a"><li>sub</ol><li><li>three</ol>',
         ["(a) one", "• sub", "(b)", "(c) three"]),
        ('<ol start="3" style="list-style-type: lower-alpha"><li>one<li value="7">two</ol>', ["(c) one", "(g) two"]),
        ("<ol><li>one</ol><ul><li>two</ul>", ["1. one", "• two"]),
        ('<style>ol.k{list-style-type:none} .k>li:before{content:"" counter(k,lower-latin) ". "}'
         '.c1{vertical-align:super} .c2{text-decoration:line-through}</style>'
         '<ol class="k"><li>x<span class="c1">2</span><span class="c2">y</span>',
         ["(a) x^{2}"]),
        ('<ul><li><a href="#a">(a) Points</a></ul><h2>(a) Points<a href="#a">¶</a></h2>', ["# (a) Points"]),
        ("<table><tr><th>at<th>λ<tr><td rowspan=2>(0,0)<td>2<tr><td>-3</table>",
         ["| at | λ |", "| --- | --- |", "| (0,0) | 2 |", "| | -3 |"]),
        ("<pre>x' = y\ny' = -x</pre><pre>import numpy</pre><div class='jp-CodeCell'>x = 1</div>",
         ["x' = y", "y' = -x", "[code]", "[code]"]),
        (r"<p>\(x\) and $$y$$</p><p><mjx-container><svg></svg></mjx-container></p>", [r"\(x\) and $$y$$", "$⁇$"]),
        ('<table><tr><td colspan="9999">a<td colspan="-1">b<tr><td>c</table>', ["a b", "c"]),
        ('<p><font face="Symbol">l</font> = 2', ["λ = 2"]),
        ("<html><body>(a) one\n(b) two</body></html>", ["(a) one", "(b) two"]),
    ],
)  # fmt: skip
def test_text(page, expected):
    assert lines(page) == expected


@pytest.mark.parametrize(
    ("declared", "encoding"),
    [("", "utf-8"), ("", "utf-16"), ("windows-1252", "utf-8"), ("windows-1253", "cp1253"), ("utf-8", "utf-8-sig")],
)
def test_encodings(declared, encoding):
    page = f'<!DOCTYPE html><meta charset="{declared}"><p>λ = ±2</p>'
    assert read_source(page.encode(encoding), "a.html").text == "λ = ±2\n"


def test_a_page_is_told_by_its_content_and_names_no_file(tmp_path):
    (tmp_path / "other.html").write_text("<math><mi>z</mi></math>")
    page = f'<!doctype html><p><script type="math/mml">{tmp_path / "other.html"}</script>'
    assert read_source(page.encode(), "-").text == "$⁇$\n"


@pytest.mark.parametrize(
    ("suffix", "struck"),
    [("html", "<s>@</s>"), ("html", "<del>@</del>"), ("md", "~~@~~"), ("md", "<del>@</del>"), ("tex", r"\sout{@}")],
)
def test_a_struck_line_is_not_accused(tmp_path, suffix, struck):
    def verdicts(line):
        (path := tmp_path / f"a.{suffix}").write_text(f"Let $x' = x(2 - y)$, $y' = y(x - 3)$.\n\n{line}\n")
        return {claim.verdict for claim in derive.check(path).files[0].claims}

    line = r"At $(3,2)$, the eigenvalues are $\pm 6i$."
    assert "wrong" in verdicts(line) and "wrong" not in verdicts(struck.replace("@", line))


def leaf(value):
    return sp.Integer(value), math(str(value)), f"<mn>{value}</mn>"


def bracketed(one):
    return one[0], built("d", e=one[1]), f"<mrow><mo>(</mo>{one[2]}<mo>)</mo></mrow>"


def grown(kind, left, right):
    """A formula's value, its OMML and its MathML."""
    (a, a_word, a_web), (b, b_word, b_web) = (left, right) if kind in "+/√" else map(bracketed, (left, right))
    return {
        "+": (a + b, math(a_word, "+", b_word), f"<mrow>{a_web}<mo>+</mo>{b_web}</mrow>"),
        "-": (a - b, math(a_word, "−", b_word), f"<mrow>{a_web}<mo>−</mo>{b_web}</mrow>"),
        "*": (a * b, a_word + b_word, f"<mrow>{a_web}<mo>&it;</mo>{b_web}</mrow>"),
        "/": (a / b, built("f", num=a_word, den=b_word), f"<mfrac>{a_web}{b_web}</mfrac>"),
        "^": (a**2, built("sSup", e=a_word, sup="2"), f"<msup>{a_web}<mn>2</mn></msup>"),
        "√": (sp.sqrt(a), built("rad", deg="", e=a_word), f"<msqrt>{a_web}</msqrt>"),
    }[kind]


FORMULAS = st.recursive(
    st.integers(1, 40).map(leaf), lambda inner: st.builds(grown, st.sampled_from("+-*/^√"), inner, inner), max_leaves=6
)


@settings(max_examples=60)
@given(FORMULAS.filter(lambda formula: formula[0].is_real))
def test_formulas_read_back_equal(formula):
    value, omml, mathml = formula
    for data, name in (docx(paragraph(equation(omml))), "a.docx"), (f"<math>{mathml}</math>".encode(), "a.html"):
        latex = read_source(data, name).text.strip("$\n")
        assert complex(read_value(latex, "the formula").exact) == pytest.approx(complex(value))
