"""Tagged PDF, through Typst."""

import re
from dataclasses import dataclass

import typst

from derive.documents.environment import MarkupError, Templates
from derive.documents.fitting import COLUMN_GAP, INLINE_SHARE, LIST_INDENT, breakable, columns, cut, fitted, words
from derive.documents.page import LINE_WIDTH, Page, figure_word
from derive.documents.speech import plain, spoken
from derive.documents.tree import (
    Blank,
    Block,
    Blocks,
    Display,
    Document,
    Figure,
    Heading,
    Inline,
    Inlines,
    Listing,
    Math,
    Paragraph,
    Reference,
    Room,
    Styled,
    Table,
    Text,
    flattened,
)
from derive.documents.writers.missing_font import MissingFont
from derive.documents.writers.typst_math import string, typst_math
from derive.notation.breaking import broken
from derive.notation.width import width

MAIN = "main.typ"
_MISSING_GLYPH = re.compile(r'the text `?"(.*)"`? could not be displayed')
_SHORT_FORMULA = 9  # em; a shorter one is never broken across lines


def write(document: Document, page: Page, templates: Templates) -> bytes:
    return compiled(sources(document, page, templates))


def check_printable(text: str, templates: Templates) -> None:
    fonts = templates.render("page/scripts.typ.j2")
    compiled({MAIN: f'#set document(title: "-")\n{fonts}\n#{string(text)}'.encode()})


def sources(document: Document, page: Page, templates: Templates) -> dict[str, bytes]:
    source = templates.render(
        "page/page.typ.j2",
        title=_inlines(cut(document.title, LINE_WIDTH / 2)),
        plain_title=string(plain(document.title).strip() or "–"),
        course=_inlines((Text(page.course_line),)),
        paper=page.paper,
        figure_word=string(figure_word(templates)),
        body=_Writer(LINE_WIDTH).blocks(fitted(document.blocks, LINE_WIDTH)),
    )
    figures = [block for block in flattened(document.blocks) if isinstance(block, Figure)]
    return {MAIN: source.encode()} | {f"{each.label}.svg": each.picture.render("svg") for each in figures}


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


@dataclass(frozen=True)
class _Writer:
    room: float

    def blocks(self, blocks: Blocks) -> str:
        return "\n\n".join(
            f"#lead-in[{self.block(block)}]"
            if isinstance(block, Paragraph) and _needs_lead_in(following)
            else self.block(block)
            for block, following in zip(blocks, (*blocks[1:], None), strict=False)
        )

    def block(self, block: Block) -> str:
        match block:
            case Paragraph(content):
                return _inlines(content)
            case Display(latex):
                layout = broken(latex, self.room)
                rows = " \\\n".join(" & ".join(map(typst_math, row)) for row in layout.rows)
                options = f"shrink: {_truth(layout.too_wide)}, long: {_truth(len(layout.rows) > 5)}"
                return f"#displayed({string(spoken(latex))}, {options}, $ {rows} $)"
            case Heading(level, content, number=number):
                numbering = f", numbering: (..) => [{number}#h(0.6em)]" if number else ""
                return f"#heading(level: {level}{numbering})[{_inlines(content)}]"
            case Listing(items, start):
                inner = _Writer(self.room - LIST_INDENT)
                opening = "#list(" if start is None else f"#enum(start: {start}, "
                return opening + ", ".join(f"[{inner.blocks(item)}]" for item in items) + ")"
            case Table():
                fit = columns(block, self.room)
                sizes = [f"{size + COLUMN_GAP:.2f}em" for size in fit.widths or ()] or ["auto"] * len(block.rows[0])
                rows = ",\n".join(f"({''.join(f'[{_inlines(cell)}], ' for cell in row)})" for row in fit.table.rows)
                return f"#tabulated(({', '.join(sizes)},),\n{rows})"
            case Figure(label, picture, caption, description, number):
                image = f'image("{label}.svg", width: {picture.width:g}in, alt: {string(plain(description))})'
                return f"#pictured({number}, {image})[{_inlines(caption)}]" if caption else f"#axes({image})"
            case Room(millimeters):
                return f"#room({millimeters}mm)"
            case Blank(content):
                return f"#blank[{_inlines(content)}]"


def _needs_lead_in(block: Block | None) -> bool:
    return isinstance(block, Display | Table | Listing | Room) or (isinstance(block, Figure) and not block.caption)


def _truth(value: bool) -> str:
    return str(value).lower()


def _inlines(content: Inlines) -> str:
    return "".join(_word(word) if isinstance(word, tuple) else _inline(word) for word in words(content))


def _word(word: Inlines) -> str:
    size = sum(width(part.latex, display=False) for part in word if isinstance(part, Math))
    if size > INLINE_SHARE * LINE_WIDTH:
        return f"#box(fit[{''.join(map(_inline, word))}])"
    return f"#box[{''.join(map(_inline, word))}]" if size < _SHORT_FORMULA else "#sym.wj".join(map(_inline, word))


def _inline(inline: Inline) -> str:
    match inline:
        case Text(text):
            return "#sym.zws".join(f"#{string(part)}" for part in breakable(text) if part)
        case Math(latex):
            return f"#formula({string(spoken(latex))}, ${typst_math(latex)}$, tall: {_truth('frac' in latex)})"
        case Reference(_, number):
            return f'#"{number}"'
        case Styled(style, content):
            return f"#{'strong' if style == 'bold' else 'emph'}[{_inlines(content)}]"
