"""Formulas and text as a screen reader should say them."""

import re
from functools import lru_cache
from html import unescape

import mathra

from derive.documents.markup.tree import Inline, Inlines, Math, Reference, Styled, Text
from derive.notation.atoms import FRACTIONS, bare, each_atom, tokens

# Left alone, mathra says "x to the times", spells out names, and runs on after a matrix.
_BEFORE = (
    (re.compile(r"\^\s*(?:\{\s*(?:\*|\\ast)\s*\}|\*|\\ast\b)"), r"\\text{ star }"),
    (re.compile(r"\\math(?:it|rm)\s*\{([A-Za-z]{2,})\}"), r"\\text{ \1 }"),
    (re.compile(r"\\end\{pmatrix\}"), r"\g<0>\\text{ end matrix }"),
    (re.compile(r"\\end\{vmatrix\}"), r"\g<0>\\text{ end determinant }"),
    (re.compile(r"(?<!\\)[.,;:]$"), ""),
)
_AFTER = (
    (re.compile(r",? (?:end fraction,? )?close fraction"), ", end fraction,"),
    (re.compile(r",? (end matrix|end determinant)"), r", \1,"),
    (re.compile(r",(?=[,;]|$| comma)"), ""),
)
_TITLE = re.compile(r"<title[^>]*>(.*?)</title>", re.DOTALL)
_FACTOR = re.compile(
    r"\s*(?:\\,\s*)?(?:[A-Za-z(]|\\(?!right|end|q?quad|text|[pm][mp]\b|i[mf]|approx|[lgn]eq?\b|to\b)[a-zA-Z])"
)


@lru_cache(maxsize=4096)
def spoken(latex: str) -> str:
    for pattern, replacement in _BEFORE:
        latex = pattern.sub(replacement, latex)
    title = _TITLE.search(mathra.tex_to_svg(_fractions_closed(latex) or "{}"))  # `render` would add braille and more
    words = " ".join(unescape(title[1]).split()) if title else ""
    for pattern, replacement in _AFTER:
        words = pattern.sub(replacement, words)
    return words or "blank"


def plain(content: Inlines) -> str:
    """Running text with its formulas in words, for alt text and metadata."""
    return "".join(map(_plain, content))


def _plain(inline: Inline) -> str:
    match inline:
        case Text(text):
            return text
        case Math(latex):
            return spoken(latex)
        case Reference(_, number):
            return str(number)
        case Styled(_, content):
            return plain(content)


def _fractions_closed(latex: str) -> str:
    """Marks the end of a fraction that a factor follows: "1 over 2 x" could be either of two things."""
    found = tokens(latex) if "frac" in latex else [latex]
    for index in reversed(range(len(found))):
        if bare(found[index]) in FRACTIONS:
            rest = "".join(found[index:])
            fraction = next(each_atom(rest)).latex
            if _FACTOR.match(rest, len(fraction)):
                found.insert(index + len(tokens(fraction)), r"\text{ close fraction }")
    return "".join(found)
