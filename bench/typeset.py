"""Typesets documents with other programs, checks the results, and counts the verdicts that they keep.

Usage: python bench/typeset.py FILE... [--route NAME]... [--cache FOLDER] [--each]
It needs pandoc (3.2 or later for Typst), and pdflatex, Chromium or LibreOffice for those routes. The route `pandoc`
goes to Word and back to Markdown, and so shows what the converter alone loses.
A verdict is kept if the result has one of the same kind and verdict on the same subject.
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
from pathlib import Path

import typst
from matplotlib._mathtext_data import tex2uni

import derive
from derive.checker.readers.files import read_file
from derive.checker.review import review
from derive.documents.environment import Templates
from derive.documents.report import Findings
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
"""
MARKDOWN = "markdown+tex_math_single_backslash+lists_without_preceding_blankline-blank_before_header"
NO_PICTURES = "function Image() return {} end"  # an excerpt lacks their files, and nothing is to be fetched

Verdict = tuple[str, str, str]  # verdict, kind and subject


def run(*command: str | Path, cwd: Path) -> None:
    subprocess.run(command, cwd=cwd, stdin=subprocess.DEVNULL, capture_output=True, timeout=120, check=False)


def is_plain(source: Path) -> bool:
    return source.suffix == ".txt"


def pandoc(source: Path, target: Path, *options: str) -> Path:
    reader = {".tex": "latex", ".rst": "rst", ".docx": "docx"}.get(source.suffix, MARKDOWN)
    if is_plain(source):
        fenced = target.with_name("plain.md")
        fenced.write_text(f"~~~~~~\n{source.read_text('utf-8')}\n~~~~~~\n", "utf-8")
        source = fenced
    target.with_name("filter.lua").write_text(NO_PICTURES)
    options = "--lua-filter=filter.lua", "--no-highlight", *options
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
    tex = (source if source.suffix == ".tex" else pandoc(source, folder / "body.tex")).read_text("utf-8")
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


def by_chromium(source: Path, folder: Path) -> Path:
    page = source
    if source.suffix != ".html":
        page = folder / "out.html"
        text = source.read_text("utf-8")
        body = f"<pre>{html.escape(text)}</pre>" if is_plain(source) else pandoc(source, page, "--mathml").read_text()
        page.write_text(HEAD + body, "utf-8")
    options = f"--user-data-dir={folder}/profile", f"--print-to-pdf={folder}/out.pdf"
    run(*CHROMIUM, *options, page.as_uri(), cwd=folder)
    return folder / "out.pdf"


def by_word(source: Path, folder: Path) -> Path:
    return pandoc(source, folder / "out.docx")


def by_libreoffice(source: Path, folder: Path) -> Path:
    profile = f"-env:UserInstallation={(folder.parent / 'libreoffice-profile').as_uri()}"
    run("soffice", profile, "--headless", "--convert-to", "pdf", by_word(source, folder), cwd=folder)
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
                made.rename(store / f"{stem}{made.suffix}")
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


def verdicts(path: Path, store: Path) -> list[tuple[Verdict, str]]:
    """Each with its text."""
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
    return [((verdict, kind, subject), text) for verdict, kind, subject, text in json.loads(saved.read_text())]


def measure(sources: list[Path], route: str, store: Path, each: bool) -> str:
    total: Counter[str] = Counter()
    for source in sources:
        if (result := converted(source, route, store)) is None:
            total["unconverted"] += 1
            continue
        found = verdicts(source, store), verdicts(result, store)
        before, after = (Counter(verdict for verdict, _ in side) for side in found)
        lost, gained = before - after, after - before
        accusations = sum(count for verdict, count in gained.items() if verdict[0] in ACCUSATIONS)
        total.update(files=1, source=before.total(), lost=lost.total(), accused=accusations)
        total.update(approved=gained.total() - accusations)
        if accusations or (each and (lost or gained)):
            print(f"{result}: lost {lost.total()} of {before.total()}, gained {gained.total()}")
            for label, changed, side in ("lost", lost, found[0]), ("GAINED", gained, found[1]):
                for verdict, count in changed.items():
                    if each or verdict[0] in ACCUSATIONS:
                        texts = " | ".join(text[:70] for one, text in side if one == verdict)
                        print(f"    {label} {count} {verdict[0]}, {verdict[2]}: {texts[:200]}")
    kept = total["source"] - total["lost"]
    return (
        f"{route:<12}{total['files']:4} files ({total['unconverted']} not converted): kept {kept} of {total['source']} "
        f"({kept / max(1, total['source']):.1%}), gained {total['accused']} accusations and {total['approved']} right"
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
