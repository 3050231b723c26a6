"""PDFs for the tests: typeset by a real program, or written by hand where no program would make them."""

import re
import zlib

import typst
from outputs import CHROMIUM_FLAGS, run

from derive.checker.readers.files import read_source


def recovered(data):
    return read_source(data, "work.pdf").text


def bare(latex):
    """Without what only affects a formula's looks."""
    return re.sub(r"\s|\\left|\\right", "", latex)


def formulas(text):
    return [bare(formula) for formula in re.findall(r"\$+([^$]+)\$+", text)]


def by_typst(source):
    return typst.compile(source.encode(), ignore_system_fonts=True)


def by_pdflatex(program, folder, body, options="", preamble=""):
    head = rf"\documentclass[{options}]{{article}}\usepackage{{amsmath}}{preamble}"
    (folder / "work.tex").write_text(f"{head}\\begin{{document}}\n{body}\n\\end{{document}}\n")
    run(program("pdflatex"), "-interaction=nonstopmode", "-halt-on-error", "work.tex", cwd=folder)
    return (folder / "work.pdf").read_bytes()


def by_chromium(program, folder, html):
    (folder / "work.html").write_text(html, "utf-8")
    options = f"--user-data-dir={folder}/profile", f"--print-to-pdf={folder}/work.pdf"
    run(program("chromium"), *CHROMIUM_FLAGS, *options, (folder / "work.html").as_uri())
    return (folder / "work.pdf").read_bytes()


def stream(data, entries=""):
    packed = zlib.compress(data)
    return f"<< {entries} /Filter /FlateDecode /Length {len(packed)} >>\nstream\n".encode() + packed + b"\nendstream"


def line(text, x=72, y=700, font="F", size=12):
    escaped = text.replace("\\", "\\\\").replace("(", r"\(").replace(")", r"\)")
    return f"BT /{font} {size} Tf {x} {y} Td ({escaped}) Tj ET\n"


def by_hand(content, *more, resources="", fonts="", page="", pages=1, trailer=""):
    """Helvetica is the font F. The objects in `more` are numbered from 4."""
    helvetica = "/F << /Type /Font /Subtype /Type1 /BaseFont /Helvetica /Encoding /WinAnsiEncoding >>"
    resources += f" /Font << {helvetica} {fonts} >>"
    leaf = f"<< /Type /Page /Parent 2 0 R /MediaBox [0 0 612 792] /Contents 3 0 R {page} >>"
    kids = " ".join(f"{4 + len(more) + number} 0 R" for number in range(pages))
    objects = [
        "<< /Type /Catalog /Pages 2 0 R >>",
        f"<< /Type /Pages /Kids [{kids}] /Count {pages} /Resources << {resources} >> >>",
        stream(content.encode("latin-1")) if isinstance(content, str) else content,
        *more,
        *[leaf] * pages,
    ]
    data, table = b"%PDF-1.7\n", "0000000000 65535 f \n"
    for number, body in enumerate(objects, 1):
        table += f"{len(data):010} 00000 n \n"
        data += b"%d 0 obj\n%b\nendobj\n" % (number, body.encode() if isinstance(body, str) else body)
    count = len(objects) + 1
    ending = (
        f"xref\n0 {count}\n{table}trailer\n<< /Size {count} /Root 1 0 R {trailer} >>\nstartxref\n{len(data)}\n%%EOF\n"
    )
    return data + ending.encode()
