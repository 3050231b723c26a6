"""Slides as a tagged PDF, through Typst."""

from collections.abc import Mapping

from derive.documents.markup.tree import Contents, Document, Heading
from derive.documents.templating.environment import Templates
from derive.documents.writers.deck import Slide, deck
from derive.documents.writers.page import Page, page_words
from derive.documents.writers.pdf import in_shell
from derive.documents.writers.speech import plain
from derive.documents.writers.typesetting import compiled
from derive.documents.writers.typst import Writer, inlines
from derive.documents.writers.typst_math import string


def write(document: Document, page: Page, templates: Templates) -> bytes:
    words = page_words(templates)
    body = "\n\n".join(_slide(slide, words) for slide in deck(document, words["continued"], page.handout))
    return compiled(in_shell("page/slides.typ.j2", body, document, page, templates))


def _slide(slide: Slide | Heading | Contents, words: Mapping[str, str]) -> str:
    match slide:
        case Contents(headings):
            sections = "".join(f"[{inlines(heading.content)}], " for heading in headings if heading.level == 1)
            return f"#contents({string(words['contents'])}, ({sections}))"
        case Heading(content=content, number=number):
            return f"#section({string(number or '')})[{inlines(content)}]"
    steps = "".join(f"[{Writer(words, slide.room).blocks(step)}],\n" for step in slide.steps)
    picture = "none"
    if figure := slide.figure:
        alt = string(plain(figure.description))
        picture = f'image("{figure.label}.svg", width: 100%, height: 100%, fit: "contain", alt: {alt})'
    return f"#slide([{inlines(slide.title)}], {picture}, (\n{steps}))"
