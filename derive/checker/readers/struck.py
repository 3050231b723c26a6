"""What the writer crossed out or commented out, in Markdown and LaTeX."""

import re
from collections.abc import Iterable, Iterator

from derive.checker.manuscript import Markup
from derive.checker.readers.delimiters import FORMULA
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
_IN_FORMULAS = re.compile(r"\\[sx]out(?=\{)")
_COMMENTS = {
    "latex": re.compile(r"(?<!\\)%.*|(?s:\\begin\{comment\}.*?(?:\\end\{comment\}|\Z))"),
    "markdown": re.compile(r"(?s)<!--.*?(?:-->|\Z)"),
}


def _struck(text: Traced, *, markdown: bool) -> Iterator[Span]:
    """Give it the text with its formulas held, or blanked: in a formula, `~~` is a space and `\\st` "such that"."""
    yield from _commands(text, _LATEX)
    if markdown and ("~~" in text.text or "</" in text.text):
        yield from (match.span() for match in _MARKDOWN.finditer(text.text))


def _commands(text: Traced, pattern: re.Pattern[str]) -> Iterator[Span]:
    for command in pattern.finditer(text.text):
        if group := text.braces(command.end()):
            yield command.start(), group[1]


def withdrawn(text: Traced, markup: Markup) -> list[Span]:
    """The places of comments, and of what is struck out."""
    comments = [match.span() for match in _COMMENTS[markup].finditer(text.text)] if markup in _COMMENTS else []
    rest = Traced(covered(text.text, comments, " "), text.places)
    if not re.search(r"~~|</|\\(?:[sx]out|st|textst)\{", rest.text):
        return comments
    prose = Traced(without_formulas(rest.text), text.places)
    return [*comments, *_struck(prose, markdown=markup == "markdown"), *_commands(rest, _IN_FORMULAS)]


def without_formulas(text: str) -> str:
    # Markdown's writers escape a label's brackets, which then look like those of a formula.
    formulas = (found for found in FORMULA.finditer(text) if found.lastgroup and len(found["round"] or "  ") > 1)
    return covered(text, (formula.span() for formula in formulas), "$")


def covered(text: str, spans: Iterable[Span], sign: str) -> str:
    """Every character keeps its place."""
    parts, done = list[str](), 0
    for start, end in sorted(spans):
        parts += text[done:start], sign * (end - max(start, done))
        done = max(done, end)
    return "".join(parts) + text[done:]


def unstruck(text: Traced, *, markdown: bool) -> Traced:
    return text.edited((*span, "") for span in _struck(text, markdown=markdown))
