"""Slides as Beamer source that a person can go on editing."""

from collections.abc import Mapping

from derive.documents.markup.tree import Contents, Document, Heading, Listing, Paragraph, Text
from derive.documents.templating.environment import Templates
from derive.documents.writers.deck import Slide, deck
from derive.documents.writers.latex import Writer, in_shell, inlines
from derive.documents.writers.page import Page, page_words
from derive.documents.writers.speech import plain


def write(document: Document, page: Page, templates: Templates, links: Mapping[str, str]) -> str:
    words = page_words(templates)
    body = "\n\n".join(_slide(slide, words, links) for slide in deck(document, words["continued"], page.handout))
    return in_shell("page/slides.tex.j2", body, document, page, templates)


def _slide(slide: Slide | Heading | Contents, words: Mapping[str, str], links: Mapping[str, str]) -> str:
    match slide:
        case Contents(headings):
            # Written out, so that one run of pdflatex is enough.
            listing = Listing(tuple((Paragraph(heading.content),) for heading in headings if heading.level == 1), 1)
            slide = Slide((Text(words["contents"]),), ((listing,),))
        case Heading(content=content):
            return f"\\section{{{inlines(content)}}}"
    first, *later = [Writer(links, slide.room).blocks(step) for step in slide.steps] or [""]
    text = "\n\n".join([first, *(f"\\uncover<{n}->{{%\n{step}\\par}}" for n, step in enumerate(later, 2))])
    command = r"\slide"
    if figure := slide.figure:
        # Without a file, the description holds the figure's place.
        picture = f"\\slidepicture{{{links[figure.label]}}}" if figure.label in links else inlines(figure.description)
        command = f"% {plain(figure.description)}\n" + (f"\\beside{{{picture}}}" if text else f"\\alone{{{picture}}}")
    body = f"{command}{{%\n{text}\n}}" if text else command
    return f"\\begin{{frame}}{{{inlines(slide.title)}}}\n{body}\n\\end{{frame}}"
