"""A document as the files of one format. Each writer is imported only when it is asked for."""

import re
import zlib
from base64 import b64encode
from pathlib import Path
from typing import Literal

from derive.documents.environment import Templates
from derive.documents.page import Page
from derive.documents.tree import Document, Figure, flattened
from derive.errors import InputError
from derive.figures.picture import VectorFormat

__all__ = ["SUFFIXES", "Page", "files", "html_fragment", "source"]

SUFFIXES = (".pdf", ".tex", ".md", ".html")


def files(document: Document, page: Page, templates: Templates, path: Path) -> dict[Path, bytes]:
    """The document at `path`, in the format of its suffix, and then any figures that it links to."""
    suffix = path.suffix.lower()
    if suffix not in SUFFIXES:
        raise InputError(f"Cannot tell a format from the name {path}. End it with one of: {', '.join(SUFFIXES)}.")
    with templates.blame():
        if suffix == ".pdf":
            from derive.documents.writers import pdf

            return {path: pdf.write(document, page, templates)}
        if suffix == ".html":
            from derive.documents.writers import html

            return {path: html.write(document, page, templates, _embedded(document), fragment=False).encode()}
        kind: VectorFormat = "svg" if suffix == ".md" else "pdf"
        links = {figure.label: f"{_folder(path)}/{figure.label}.{kind}" for figure in _figures(document)}
        text = _text(document, page, templates, suffix[1:], links)
    pictures = {path.parent / links[figure.label]: figure.picture.render(kind) for figure in _figures(document)}
    return {path: text.encode(), **pictures}


def source(document: Document, page: Page, templates: Templates, format: Literal["md", "tex"]) -> str:
    """The document as one text, with no files beside it."""
    if format == "tex" and _figures(document):
        raise InputError("LaTeX keeps its figures in files, so a document with figures needs a file name.")
    with templates.blame():
        return _text(document, page, templates, format, _embedded(document))


def html_fragment(document: Document, templates: Templates) -> str:
    """The document for a place within another page, whose style it leaves alone."""
    from derive.documents.writers import html

    with templates.blame():
        return html.write(document, Page(), templates, _embedded(document), fragment=True)


def _text(document: Document, page: Page, templates: Templates, format: str, links: dict[str, str]) -> str:
    if format == "md":
        from derive.documents.writers import markdown

        return markdown.write(document, page, templates, links)
    from derive.documents.writers import latex

    return latex.write(document, page, templates, links)


def _figures(document: Document) -> list[Figure]:
    return [block for block in flattened(document.blocks) if isinstance(block, Figure)]


def _embedded(document: Document) -> dict[str, str]:
    return {
        figure.label: f"data:image/svg+xml;base64,{b64encode(figure.picture.render('svg')).decode()}"
        for figure in _figures(document)
    }


def _folder(path: Path) -> str:
    """A name that needs no escaping in TeX or a URL. A checksum keeps two simplified names apart."""
    name = "-".join(re.findall(r"[A-Za-z0-9_]+", path.stem))[:60]
    if name != path.stem:
        name = f"{name}-{zlib.crc32(path.stem.encode(errors='backslashreplace')):08x}".lstrip("-")
    return f"{name}-figures"
