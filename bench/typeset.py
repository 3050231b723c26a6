"""Typesets documents with other programs, checks the results, and counts the verdicts that they keep.

Usage: python bench/typeset.py FILE... [--route NAME]... [--cache FOLDER] [--each]
It needs pandoc (3.2 or later for Typst), and pdflatex, Chromium or LibreOffice for those routes. The route `pandoc`
goes to Word and back to Markdown, and so shows what the converter alone loses.
A verdict is kept if the result has the same one on the same subject, or on the same text. A file counts as garbled if
pandoc warns of a formula, TeX meets an error, or LibreOffice prints its mark for a formula that it cannot set.
"""

import argparse
import hashlib
import html
import json
import os
import re
import subprocess
import tempfile
import unicodedata
from collections import Counter
from collections.abc import Callable
from contextlib import suppress
from functools import cache
from operator import attrgetter
from pathlib import Path
from typing import NamedTuple

import typst
from matplotlib._mathtext_data import tex2uni

import derive
from derive.checker.readers.files import read_file
from derive.checker.review import review
from derive.documents.reports.remarks import Findings
from derive.documents.templating.environment import Templates
from derive.errors import InputError

ACCUSATIONS = ("wrong", "follows", "unjustified")
CHROMIUM = (
    "chromium --headless --disable-gpu --disable-quic --no-first-run --disable-background-networking "
    "--disable-component-update --disable-sync"
).split() + ["--no-sandbox"] * (os.geteuid() == 0)
# Raw HTML in a document may name scripts and pictures on the web.
HEAD = (
    """<!DOCTYPE html><meta charset="utf-8"><meta http-equiv="Content-Security-Policy" content="default-src 'none'; """
    """style-src 'unsafe-inline'"><style>pre { white-space: pre-wrap }</style>"""
)
PREAMBLE = r"""\documentclass[11pt]{article}
\usepackage[T1]{fontenc}\usepackage{lmodern}\usepackage[margin=2cm]{geometry}\usepackage[demo]{graphicx}
\usepackage{amsmath,amssymb,amsthm,mathtools,bm,cancel,xcolor,longtable,booktabs,array,calc,float,alltt,hyperref}
\providecommand{\tightlist}{}\providecommand{\pandocbounded}[1]{#1}\newcounter{none}
\providecommand{\gt}{>}\providecommand{\lt}{<}
"""
MARKDOWN = (
    "markdown+tex_math_single_backslash+lists_without_preceding_blankline-blank_before_header-superscript-subscript"
)
# An excerpt lacks its pictures, and nothing is to be fetched. The rest is what MathJax allows, and pandoc does not.
FILTER = r"""
function Image() return {} end
function Math(formula)
  local tex = formula.text:gsub("\\label%b{}", ""):gsub("%(\\?#eq:.-%)", ""):gsub("\\begin{equation%*?}", "")
  tex = tex:gsub("\\end{equation%*?}", ""):gsub("\n%s*\n", "\n"):gsub("^%s+", ""):gsub("%s+$", ""):gsub("\\\\$", "")
  if FORMAT == "latex" and tex:find("^\\begin{[ae][lq][in][ga][nr][*}r]") then return pandoc.RawInline("tex", tex) end
  if tex:find("\\\\") and not tex:find("\\begin") then tex = "\\begin{aligned}" .. tex .. "\\end{aligned}" end
  return pandoc.Math(formula.mathtype, tex)
end
function RawInline(raw)
  if raw.format == "tex" and raw.text:find("^\\begin") then return Math(pandoc.Math("DisplayMath", raw.text)) end
end
function RawBlock(raw)
  local formula = RawInline(raw)
  return formula and pandoc.Para(formula)
end
"""


class Verdict(NamedTuple):
    verdict: str
    kind: str
    subject: str
    text: str

    @property
    def skeleton(self) -> str:
        """What is left of its text in any notation."""
        return re.sub(r"\\(?:begin|end)\{\w+\}|\\[a-zA-Z]+|[^a-zA-Z0-9]", "", unicodedata.normalize("NFKD", self.text))


def run(*command: str | Path, cwd: Path) -> None:
    done = subprocess.run(command, cwd=cwd, stdin=subprocess.DEVNULL, capture_output=True, timeout=120, check=False)
    if re.search(rb"(?m)Could not convert TeX math|^! ", done.stdout + done.stderr):
        (cwd / "garbled").touch()


def is_plain(source: Path) -> bool:
    return source.suffix == ".txt"


def pandoc(source: Path, target: Path, *options: str) -> Path:
    reader = {".tex": "latex", ".rst": "rst", ".docx": "docx"}.get(source.suffix, MARKDOWN)
    if reader == MARKDOWN:
        text = source.read_text("utf-8")
        text = f"~~~~~~\n{text}\n~~~~~~\n" if is_plain(source) else re.sub(r"```\{(\w+).*\}", r"```\1", text)
        source = target.with_name("source.md")
        source.write_text(text, "utf-8")
    target.with_name("filter.lua").write_text(FILTER)
    options = "--lua-filter=filter.lua", *options
    run("pandoc", f"--from={reader}", source, "-o", target, *options, cwd=target.parent)
    return target


def tex_signs(text: str) -> str:
    """Teaches pdflatex the signs that the text has in Unicode."""
    names = {chr(code): name for name, code in tex2uni.items() if name.isalpha()} | {"μ": "mu", "ε": "varepsilon"}
    lines = []
    for sign in sorted(set(text)):
        plain, form = unicodedata.normalize("NFKD", sign), unicodedata.decomposition(sign).partition(" ")[0]
        latex = {"−": "-", "′": "{}'", "√": r"\surd", "→": r"\to", "⇒": r"\Rightarrow"}.get(sign)
        if form in ("<super>", "<sub>"):
            latex = ("{}^" if form == "<super>" else "{}_") + plain.replace("−", "-")
        elif plain[1:] == "\u0307":
            latex = rf"\dot {plain[0]}"
        elif not latex and sign in names and sign > "\u036f" and not "\u2010" <= sign <= "\u2026":
            latex = "\\" + names[sign]
        if latex:
            lines.append(rf"\DeclareUnicodeCharacter{{{ord(sign):04X}}}{{\ensuremath{{{latex}}}}}")
    return "\n".join(lines) + "\n"


def by_pdflatex(source: Path, folder: Path) -> Path:
    """An excerpt gets a preamble. TeX goes on past its errors, as it does in most editors."""
    tex = (source if source.suffix == ".tex" else pandoc(source, folder / "body.tex", "--no-highlight")).read_text(
        "utf-8"
    )
    if r"\documentclass" not in tex:
        physics = r"\usepackage{physics}" * bool(re.search(r"\\(?:m?qty|p?dv|eval)\b", tex))
        body = tex if r"\begin{document}" in tex else rf"\begin{{document}}{tex}" + "\n\\end{document}"
        tex = PREAMBLE + physics + tex_signs(tex) + re.sub(r"\\input\{[^{}]*\}", "", body)
    (folder / "out.tex").write_text(tex, "utf-8")
    run("pdflatex", "-interaction=nonstopmode", "-no-shell-escape", "out.tex", cwd=folder)
    return folder / "out.pdf"


def by_typst(source: Path, folder: Path) -> Path:
    text = pandoc(source, folder / "out.typ", "--to=typst-citations").read_text("utf-8")
    text = '#set page(numbering: "1")\n#let horizontalrule = line(length: 50%)\n' + text
    text = re.sub(r"#link\(<[^<>]*>\)|(?<!\\)@[\w:.-]+", "", text)  # an excerpt's labels are elsewhere
    text = text.replace('delim: "||"', 'delim: "|"')  # pandoc's spelling, which Typst refuses
    with suppress(typst.TypstError):
        (folder / "out.pdf").write_bytes(typst.compile(text.encode()))
    return folder / "out.pdf"


def as_web_page(source: Path, folder: Path) -> Path:
    page, text = folder / "out.html", source.read_text("utf-8")
    body = f"<pre>{html.escape(text)}</pre>" if is_plain(source) else pandoc(source, page, "--mathml").read_text()
    page.write_text(HEAD + body, "utf-8")
    return page


def by_chromium(source: Path, folder: Path) -> Path:
    page = source if source.suffix == ".html" else as_web_page(source, folder)
    options = f"--user-data-dir={folder}/profile", f"--print-to-pdf={folder}/out.pdf"
    run(*CHROMIUM, *options, page.as_uri(), cwd=folder)
    return folder / "out.pdf"


def by_word(source: Path, folder: Path) -> Path:
    return pandoc(source, folder / "out.docx")


def by_libreoffice(source: Path, folder: Path) -> Path:
    profile = f"-env:UserInstallation={(folder.parent / 'libreoffice-profile').as_uri()}"
    run("soffice", profile, "--headless", "--convert-to", "pdf", by_word(source, folder), cwd=folder)
    if (
        "¿".encode()
        in subprocess.run(["pdftotext", "out.pdf", "-"], cwd=folder, capture_output=True, check=False).stdout
    ):
        (folder / "garbled").touch()
    return folder / "out.pdf"


def by_pandoc(source: Path, folder: Path) -> Path:
    markdown = "--to=markdown_strict+tex_math_dollars+pipe_tables"
    return pandoc(by_word(source, folder), folder / "out.md", markdown, "--wrap=none")


ROUTES: dict[str, Callable[[Path, Path], Path]] = {
    "pdflatex": by_pdflatex,
    "typst": by_typst,
    "chromium": by_chromium,
    "libreoffice": by_libreoffice,
    "word": by_word,
    "html": as_web_page,
    "pandoc": by_pandoc,
}


def digest(data: bytes) -> str:
    return hashlib.sha256(data).hexdigest()[:12]


def converted(source: Path, route: str, store: Path) -> Path | None:
    """None if the converter gives up."""
    stem = f"{source.name}-{digest(source.read_bytes())[:6]}-{route}"
    if not any(store.glob(f"{stem}.*")):
        with tempfile.TemporaryDirectory(dir=store) as folder:
            try:
                made = ROUTES[route](source.resolve(), Path(folder))
                made.rename(store / f"{stem}{'.garbled' * made.with_name('garbled').exists()}{made.suffix}")
            except (OSError, subprocess.TimeoutExpired):
                (store / f"{stem}.failed").touch()
    found = next(store.glob(f"{stem}.*"))
    return None if found.suffix == ".failed" else found


@cache
def checker_version() -> str:
    """Of all that lies between a file's text and its verdicts."""
    files = sorted((Path(derive.__file__).parent / "checker").rglob("*.*"))
    kept = [file for file in files if file.suffix in (".py", ".toml") and file.parent.name != "pdf"]
    return digest(b"".join(map(Path.read_bytes, kept)))


def verdicts(path: Path, store: Path) -> list[Verdict]:
    try:
        manuscript = read_file(path)
    except InputError:
        return []
    saved = store / f"verdicts-{checker_version()}-{digest((manuscript.markup + manuscript.source).encode())}.json"
    if not saved.exists():
        findings = Findings(path.name, manuscript.source, manuscript.markup, review(manuscript, None, {}))
        remarks = [one for one in findings.remarks(Templates(), False) if one.claim.verdict != "unchecked"]
        rows = [[one.claim.verdict, one.claim.kind, one.subject, " ".join(one.text.split())] for one in remarks]
        saved.write_text(json.dumps(rows))
    return [Verdict(*row) for row in json.loads(saved.read_text())]


def differences(before: list[Verdict], after: list[Verdict]) -> tuple[list[Verdict], list[Verdict]]:
    """Those that are lost, and those that are gained."""
    lost, gained = list(before), list(after)
    for key in (attrgetter("verdict", *names) for names in (("subject", "skeleton"), ("subject",), ("skeleton",))):
        for one in list(lost):
            if twin := next((other for other in gained if key(other) == key(one)), None):
                lost.remove(one)
                gained.remove(twin)
    return lost, gained


def measure(sources: list[Path], route: str, store: Path, each: bool) -> str:
    totals: dict[str, Counter[str]] = {"all": Counter(), "not garbled": Counter()}
    for source in sources:
        if (result := converted(source, route, store)) is None:
            continue
        before = verdicts(source, store)
        lost, gained = differences(before, verdicts(result, store))
        accusations = [one for one in gained if one.verdict in ACCUSATIONS]
        for total in list(totals.values())[: 1 if ".garbled" in result.suffixes else 2]:
            total.update(files=1, source=len(before), kept=len(before) - len(lost), accused=len(accusations))
            total.update(approved=len(gained) - len(accusations))
        if accusations or (each and (lost or gained)):
            print(f"{result}: lost {len(lost)} of {len(before)}, gained {len(gained)}")
            for label, changed in ("lost", lost * each), ("GAINED", gained if each else accusations):
                for one in changed:
                    print(f"    {label} {one.verdict}, {one.subject}: {one.text[:100]}")
    return "\n".join(
        f"{route:<12}{name:<12}{total['files']:4} of {len(sources)} files: kept {total['kept']} of {total['source']} "
        f"({total['kept'] / max(1, total['source']):.1%}), "
        f"gained {total['accused']} accusations and {total['approved']} right"
        for name, total in totals.items()
    )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("files", type=Path, nargs="+")
    parser.add_argument("--route", action="append", choices=ROUTES, help="all of them, if none is named")
    parser.add_argument("--cache", type=Path, help="a folder that keeps the typeset files and the verdicts")
    parser.add_argument("--each", action="store_true", help="list every verdict that is lost or gained")
    given = parser.parse_args()
    with tempfile.TemporaryDirectory() as scratch:
        store = (given.cache or Path(scratch)).resolve()
        store.mkdir(parents=True, exist_ok=True)
        for route in given.route or ROUTES:
            print(measure(given.files, route, store, given.each), flush=True)


if __name__ == "__main__":
    main()
