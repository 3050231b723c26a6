"""Tagged PDF, through Typst."""

import re

import typst

from derive.documents.environment import MarkupError, Templates
from derive.documents.fitting import cut, fitted
from derive.documents.page import LINE_WIDTH, Page, page_words
from derive.documents.speech import plain
from derive.documents.tree import Document, Text, figures
from derive.documents.writers.missing_font import MissingFont
from derive.documents.writers.typst import Writer, inlines
from derive.documents.writers.typst_math import string

MAIN = "main.typ"
_MISSING_GLYPH = re.compile(r'the text `?"(.*)"`? could not be displayed')


def write(document: Document, page: Page, templates: Templates) -> bytes:
    return compiled(sources(document, page, templates))


def check_printable(text: str, templates: Templates) -> None:
    fonts = templates.render("page/scripts.typ.j2")
    compiled({MAIN: f'#set document(title: "-")\n{fonts}\n#{string(text)}'.encode()})


def sources(document: Document, page: Page, templates: Templates) -> dict[str, bytes]:
    body = Writer(page_words(templates), LINE_WIDTH).blocks(fitted(document.blocks, LINE_WIDTH))
    return in_shell("page/page.typ.j2", body, document, page, templates)


def in_shell(shell: str, body: str, document: Document, page: Page, templates: Templates) -> dict[str, bytes]:
    source = templates.render(
        shell,
        title=inlines(cut(document.title, LINE_WIDTH / 2)),
        plain_title=string(plain(document.title).strip() or "–"),
        course=inlines((Text(page.course_line),)),
        paper=page.paper,
        figure_word=string(page_words(templates)["figure"]),
        has_contents=document.has_contents,
        body=body,
    )
    return {MAIN: source.encode()} | {f"{each.label}.svg": each.picture.render("svg") for each in figures(document)}


def compiled(files: dict[str, bytes]) -> bytes:
    # Searching the system's fonts is slow and makes the result depend on the machine, so it is the second try.
    for bundled_only in (True, False):
        try:
            result: bytes = typst.compile(files, ignore_system_fonts=bundled_only, pdf_standards="ua-1")  # type: ignore[call-overload]
        except typst.TypstError as error:
            if not (missing := _MISSING_GLYPH.search(error.message)):
                line = re.search(r"main\.typ:(\d+)", error.diagnostic)
                clue = files[MAIN].decode().split("\n")[int(line[1]) - 1].strip() if line else ""
                raise MarkupError(f"Typst cannot make the PDF: {error.message}.", clue) from None
        else:
            return result
    raise MissingFont(missing[1] if missing else "")
