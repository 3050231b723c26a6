import html
import re
import subprocess
import sys
from pathlib import Path

import jinja2
import outputs
import pytest
from hypothesis import example, given
from hypothesis import strategies as st
from markdown_it import MarkdownIt

from derive.documents import formats
from derive.documents.templating.environment import Templates
from derive.documents.writers import typesetting
from derive.documents.writers.typst_math import typst_math
from derive.errors import InputError

HERE = Path(__file__).parent
SAMPLE = (HERE / "sample.md").read_text(encoding="utf-8")
UNWIELDY = jinja2.Template((HERE / "unwieldy.md.j2").read_text(encoding="utf-8"), trim_blocks=True).render()
either_sheet = pytest.mark.parametrize("sheet", [SAMPLE, UNWIELDY], ids=["sample", "unwieldy"])
AWKWARD = r"""1. O'Brien & Søn_#1 <b> $x$ \input{a} #read("a") *50%* [@a] ~^| -- `c` // =+"""
EVERYWHERE = "# TEXT\n\nTEXT\n\n## TEXT\n\n- TEXT\n\n| TEXT |\n|-|\n| TEXT |\n\n::: figure field\nTEXT\n\nTEXT\n:::"
TEMPLATES = Templates()


@either_sheet
@pytest.mark.parametrize(("paper", "size"), [("a4", "A4"), ("letter", "letter")])
def test_pdf_is_tagged_and_keeps_its_margins(read, saved, program, sheet, paper, size):
    pdf = saved(read(sheet), "sheet.PDF", paper=paper)
    outputs.assert_inside_margins(program, pdf)
    info = outputs.run(program("pdfinfo"), pdf)
    assert re.search(r"Tagged: +yes", info) and f"({size})" in info and "Date" not in info
    assert b"pdfuaid" in pdf.read_bytes()
    assert saved(read(sheet), "again.pdf", paper=paper).read_bytes() == pdf.read_bytes()


@either_sheet
def test_latex_compiles_with_no_overfull_box_or_bitmap_font(read, saved, program, sheet):
    tex = saved(read(sheet), "sheet.tex", course="$5 ± 1 “β” – Dvořák_~")
    assert outputs.overfull_boxes(program, tex) == []
    pdf = tex.with_name("sheet-latex.pdf")
    outputs.assert_inside_margins(program, pdf)
    assert not re.search(r"\[none\] +Type 3", outputs.run(program("pdffonts"), pdf))


@either_sheet
def test_markdown_keeps_to_the_common_subset(read, saved, program, sheet):
    markdown = saved(read(sheet), "sheet.md")
    outputs.assert_common_markdown(markdown.read_text(encoding="utf-8"))
    assert "<math" in outputs.pandoc(program, markdown)


@pytest.mark.parametrize("formula", ["$a\\,b$", "$a<b$", "$ a$", "2$a$", "$$a$$", "$\\bar{x}_1$", "$a \\\\ b$", "$a"])
def test_the_markdown_check_can_fail(formula):
    with pytest.raises(AssertionError):
        outputs.assert_common_markdown(f"# T\n\n{formula}\n")


@pytest.mark.parametrize(("sheet", "unbreakable"), [(SAMPLE, 0), (UNWIELDY, 3)], ids=["sample", "unwieldy"])
def test_html_fits_a_phone(read, saved, program, sheet, unbreakable):
    page = saved(read(sheet), "sheet.html")
    assert outputs.assert_no_sideways_scroll(program, page) <= unbreakable
    assert not re.search(r'(src|href)="(?!data:)|url\((?!data:)|<script', page.read_text(encoding="utf-8"))


def test_references_agree_in_print(read, saved, program):
    tex = saved(read(SAMPLE), "sheet.tex")
    outputs.overfull_boxes(program, tex)
    for pdf in (tex.with_name("sheet-latex.pdf"), saved(read(SAMPLE), "sheet.pdf")):
        assert "section 1 is ringed by closed curves (figure 2)" in outputs.pdf_text(program, pdf)


def test_a_formula_stays_on_its_line_in_pdf(read, saved, program):
    pdf = saved(read("# T\n\nOne ($1$-fold), two $2 + 2 + 2 + 2 + 2 + 2 = 12$, three."), "s.pdf")
    lines = outputs.run(program("pdftotext"), "-layout", pdf, "-").replace(" ", "").replace("\u2060", "").split("\n")
    assert "One(1-fold),two2+2+2+2+2+2=12,three." in lines


def test_a_fragment_styles_only_itself(read):
    fragment = formats.html_fragment(read(SAMPLE), TEMPLATES)
    selectors = re.findall(r"^ *([^@/\s][^{\n]*)\{", fragment.split("</style>")[0], re.MULTILINE)
    assert selectors and all(selector.startswith(".derive-sheet") for selector in selectors)
    assert "<html" not in fragment and "<body" not in fragment


@pytest.mark.parametrize(
    ("latex", "typst"),
    [
        (r"x'^2", "attach(x, t: 2, tr: primes(#1))"),
        (r"\sqrt[3]{ab}", "root(3, a b)"),
        (r"\text{\#read(a)}", '"#read(a)"'),
        (r"1,\ -2", r'1 \u{2c} #h(0.2777778em) class("normal", \u{2212}) 2'),
    ],
)
def test_typst_spelling(latex, typst):
    assert typst_math(latex) == typst


@given(st.text(st.sampled_from(AWKWARD + "!()-.:;") | st.characters(categories=["L", "N", "P", "S"]), min_size=1))
@example(AWKWARD)
@example("---")
@example("&amp; ![a](b)")
def test_any_text_stays_text(read, text):
    document = read("# T\n\nTEXT", text)
    markdown = formats.source(document, formats.Page(), TEMPLATES, "md")
    for page in (MarkdownIt().render(markdown), formats.html_fragment(document, TEMPLATES).replace("<wbr>", "")):
        shown = re.search(r"<p>([^<]*)</p>", page)
        assert html.unescape(shown[1] if shown else "").strip() == re.sub("[\ufdd0-\ufdef]", "\ufffd", text).strip()


def test_awkward_text_reaches_every_place_in_every_format(read, saved, program):
    document = read(EVERYWHERE, AWKWARD.replace(" <b>", "\r\n\x00<b>"))
    letters = re.sub(r"\s", "", AWKWARD)
    printed = re.sub(r"[\s\u200b]", "", outputs.pdf_text(program, saved(document, "s.pdf", course=AWKWARD)))
    assert printed.count(letters) == 8
    converted = html.unescape(outputs.pandoc(program, saved(document, "s.md", course=AWKWARD)))
    assert converted.count(r"& Søn_#1 <b> $x$ \input{a} #read(") == 9
    tex = saved(document, "s.tex", course=AWKWARD)
    assert outputs.overfull_boxes(program, tex) == []
    assert re.sub(r"\s", "", outputs.pdf_text(program, tex.with_name("s-latex.pdf"))).count(r"<b>$x$\input{a}") == 8


def test_every_character_that_latex_accepts_compiles(read, saved, program):
    from derive.documents.writers.latex_text import escaped

    def accepted(character):
        try:
            return escaped(character) is not None
        except InputError:
            return False

    characters = "".join(filter(accepted, map(chr, range(0x20, 0x2300))))
    assert set("αΩ±−–“éñßłčșę") <= set(characters)
    document = read("# T\n\nTEXT\n\n$α + \\text{é}$", " ".join(characters))
    assert outputs.overfull_boxes(program, saved(document, "s.tex")) == []


@pytest.mark.parametrize(("name", "text"), [("s.tex", "李"), ("s.pdf", "\U00013000")])
def test_a_character_that_cannot_be_set_is_named(read, saved, name, text, monkeypatch):
    import typst

    compiler = typst.Compiler
    typesetting._compiler.cache_clear()  # an earlier test may have left one that knows the system's fonts
    monkeypatch.setattr(typst, "Compiler", lambda **_: compiler(ignore_system_fonts=True))
    with pytest.raises(InputError, match=f"character {text}"):
        saved(read("# TEXT", text), name)


def test_awkward_file_names_keep_their_figures(read, saved, program, tmp_path):
    document = read("# T\n\n::: figure field\nA\n\nB\n:::")
    assert outputs.overfull_boxes(program, saved(document, "50% [é] #1.tex")) == []
    links = set()
    for name in ("50% [é] #1.md", "50% [ü] #1.md", "sheet.md"):
        links.add(re.search(r'src="(.*?)"', outputs.pandoc(program, saved(document, name)))[1])
    assert len(links) == 3 and "sheet-figures/field.svg" in links
    assert all((tmp_path / link).is_file() for link in links)
    assert "(data:image/svg+xml;base64," in formats.source(document, formats.Page(), TEMPLATES, "md")


def test_an_unknown_suffix_is_refused(read, saved):
    with pytest.raises(InputError, match=r"\.pdf, \.tex, \.md, \.html"):
        saved(read("# T"), "sheet.docx")


def test_markdown_loads_no_other_format():
    script = """
import sys
from derive.documents import formats
from derive.documents.templating import environment
from derive.documents.markup import reader
from derive.documents.templating import texts
formats.source(reader.read("# T $x$", texts.Texts(), {}), formats.Page(), environment.Templates(), "md")
sys.exit(any(name in sys.modules for name in ("typst", "math_core")))"""
    assert subprocess.run([sys.executable, "-c", script]).returncode == 0
