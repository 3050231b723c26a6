"""Checks of finished files with the programs that people will open them in. `program` is the fixture."""

import json
import os
import re
import subprocess
import tempfile
from pathlib import Path

import numpy as np
from PIL import Image

PER_MM = 2
CHROMIUM_FLAGS = (
    "--headless",
    "--disable-gpu",
    "--disable-quic",
    "--no-first-run",
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-sync",
    *(["--no-sandbox"] if hasattr(os, "geteuid") and os.geteuid() == 0 else []),
)


def run(*command, cwd=None):
    done = subprocess.run(command, cwd=cwd, capture_output=True, encoding="utf-8", errors="replace", timeout=120)
    assert done.returncode == 0, f"{command[0]} failed:\n{done.stdout[-2000:]}\n{done.stderr[-2000:]}"
    return done.stdout


def overfull_boxes(program, tex: Path) -> list[str]:
    """Compiles the file to `<stem>-latex.pdf` beside it, and returns the log's complaints of overfull boxes."""
    with tempfile.TemporaryDirectory() as folder:
        # TeX cannot take every file name on its command line.
        copy = Path(folder, "sheet.tex")
        copy.write_bytes(tex.read_bytes())
        options = "-interaction=nonstopmode", "-halt-on-error", "-no-shell-escape", f"-output-directory={folder}"
        for _ in range(2):
            run(program("pdflatex"), *options, copy, cwd=tex.parent)
            log = copy.with_suffix(".log").read_text(errors="replace")
            if "undefined references" not in log:
                break
        assert not re.search(r"Missing character|undefined references|multiply.defined", log), log[-2000:]
        tex.with_name(f"{tex.stem}-latex.pdf").write_bytes(copy.with_suffix(".pdf").read_bytes())
    return re.findall(r"^(?:Overfull|LaTeX Warning: Float too large).*", log, re.MULTILINE)


def pdf_text(program, pdf: Path) -> str:
    return " ".join(run(program("pdftotext"), pdf, "-").split())


def _inks(program, pdf: Path):
    """For each page, where it is not white."""
    with tempfile.TemporaryDirectory() as folder:
        run(program("pdftoppm"), "-gray", "-r", str(25.4 * PER_MM), pdf, Path(folder, "page"))
        pages = sorted(Path(folder).iterdir())
        assert pages
        for page in pages:
            with Image.open(page) as image:
                yield np.asarray(image) < 235


def assert_inside_margins(program, pdf: Path) -> None:
    """No ink lies beside the 160 mm of text, above it, or below the page number."""
    for number, ink in enumerate(_inks(program, pdf), 1):
        side, middle = (ink.shape[1] - 163 * PER_MM) // 2, ink.shape[1] // 2
        ink[-23 * PER_MM : -10 * PER_MM, middle - 4 * PER_MM : middle + 4 * PER_MM] = False
        ink[21 * PER_MM : -22 * PER_MM, side:-side] = False
        assert not ink.any(), f"page {number} of {pdf.name} has ink in a margin"


def assert_inside_slides(program, pdf: Path) -> None:
    """No ink lies near an edge, nor between the two ends of the footer."""
    for number, ink in enumerate(_inks(program, pdf), 1):
        assert not ink[-4 * PER_MM :, 60 * PER_MM : 140 * PER_MM].any(), f"slide {number} of {pdf.name} is too long"
        ink[2 * PER_MM : -PER_MM, 5 * PER_MM : -5 * PER_MM] = False
        assert not ink.any(), f"slide {number} of {pdf.name} has ink at an edge"


def frames_of(beamer: str) -> list[tuple[str, str]]:
    return re.findall(r"\\begin\{frame\}\{(.*?)\}\n(.*?)\\end\{frame\}", beamer, re.DOTALL)


def leftovers(beamer: str) -> list[str]:
    """The slides that were cut from a longer one, and hold no figure, no table and no more than one sentence."""
    frames = [(title.removesuffix(" (continued)"), title, body) for title, body in frames_of(beamer)]
    assert frames
    cut = {name for name, title, _ in frames if name != title}
    texts = [body for name, _, body in frames if name in cut and not re.search(r"\\beside|\\alone|tabular", body)]
    return [body for body in texts if len(re.findall(r"[.:?]\}?\s|\\item", body)) < 2]


def assert_common_markdown(markdown: str) -> None:
    """The formulas keep to what GitHub, Jupyter and pandoc all read alike."""
    display = re.compile(r"(?<=\n\n)( *)\$\$\n((?:.+\n)+?)\1\$\$\n(?=\n|\Z)")
    blocks = [match[2] for match in display.finditer(markdown)]
    prose = re.sub(r"\\.", lambda pair: ".." if pair[0] == r"\$" else pair[0], display.sub("", markdown))
    assert "$$" not in prose, "a display must stand between blank lines, with its dollars on lines of their own"
    inline = list(re.finditer(r"\$([^$\n]+)\$", prose))
    assert prose.count("$") == 2 * len(inline), "a dollar sign has no partner on its line"
    for match in inline:
        outside = prose[match.start() - 1 : match.start()] + prose[match.end() : match.end() + 1]
        assert match[1] == match[1].strip() and not re.search(r"[^\W_]", outside), match[0]
        assert r"\begin" not in match[1], match[0]
    for formula in blocks + [match[1] for match in inline]:
        faults = re.findall(
            r"\\[!-/:-@\[-`{-~]|[<>*|]|[^\w\s]_|\]\(|\\(?:operatorname|phantom|cr|thinspace|rm|textcolor)\b"
            r"|^ *[-+] |^ *=+ *$",
            formula.replace("\\\\\n", "\n") if formula in blocks else f"x {formula}",
            re.MULTILINE,
        )
        assert not faults, f"{faults} in {formula}"


def pandoc(program, markdown: Path, to: str = "html") -> str:
    """Converts the file, and fails on any formula that pandoc cannot read."""
    options = "--fail-if-warnings", "--mathml", "--wrap=none", "--from=markdown", f"--to={to}"
    return run(program("pandoc"), *options, markdown.resolve(), cwd=markdown.parent)


def assert_no_sideways_scroll(program, html: Path, width: int = 375) -> int:
    """Loads the page at a phone's width, and returns how many displays must scroll within their own boxes."""
    # A headless window cannot be as narrow as a phone, but a frame can.
    probe = """<script>onload = async () => {
        await document.fonts.ready;
        const scrolls = box => box.scrollWidth > box.clientWidth + 1;
        const page = document.documentElement;
        const boxes = [...document.querySelectorAll(".display")].filter(scrolls).length;
        parent.postMessage(JSON.stringify([page.scrollWidth, page.clientWidth, boxes]), "*");
    }</script>"""
    with tempfile.TemporaryDirectory() as folder:
        Path(folder, "page.html").write_bytes(html.read_bytes() + probe.encode())
        frame = Path(folder, "frame.html")
        frame.write_text(
            "<script>onmessage = event => { document.querySelector('output').textContent = event.data }</script>"
            f'<output></output><iframe src="page.html" style="width: {width}px; height: 600px; border: 0"></iframe>'
        )
        options = f"--user-data-dir={folder}/profile", "--hide-scrollbars", "--virtual-time-budget=5000", "--dump-dom"
        dom = run(program("chromium"), *CHROMIUM_FLAGS, *options, frame.as_uri())
    content, window, boxes = json.loads(re.search(r"<output>(.*?)</output>", dom)[1])
    assert content <= window == width, f"{html.name} is {content}px wide in a window of {window}px"
    return boxes
