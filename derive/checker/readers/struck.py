"""What the writer crossed out, in Markdown and LaTeX."""

import re
from collections.abc import Iterator

from derive.checker.readers.traced import Traced
from derive.checker.verdicts import Span

# A tilde is a space in LaTeX, so Markdown's pair must touch its text on the inside.
_MARKDOWN = re.compile(
    r"(?<![~\\])~~(?=[^\s~])(?:[^~\n]|~(?!~)|\n(?![ \t]*\n))++(?<!\s)~~(?!~)"
    r"|<(?P<tag>s|del|strike)(?: [^<>]*)?>(?:(?!</?(?P=tag)\b).)*+</(?P=tag)>"
    r"|<(?P<styled>span|p|div) [^<>]*line-through[^<>]*>(?:(?!</?(?P=styled)\b).)*+</(?P=styled)>",
    re.DOTALL | re.IGNORECASE,
)
_LATEX = re.compile(r"\\(?:sout|xout|st|textst)(?=\{)")


def struck(text: Traced, *, markdown: bool) -> Iterator[Span]:
    """Give it the text with its formulas held, or blanked: in a formula, `~~` is a space and `\\st` "such that"."""
    for command in _LATEX.finditer(text.text):
        if group := text.braces(command.end()):
            yield command.start(), group[1]
    if markdown:
        yield from (match.span() for match in _MARKDOWN.finditer(text.text))


def unstruck(text: Traced, *, markdown: bool) -> Traced:
    return text.edited((*span, "") for span in struck(text, markdown=markdown))
