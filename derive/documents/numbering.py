"""Numbers sections and figures, and gives each reference its number."""

from dataclasses import replace
from itertools import count

from derive.documents.environment import MarkupError
from derive.documents.tree import (
    Block,
    Blocks,
    Document,
    Figure,
    Heading,
    Inline,
    Inlines,
    Reference,
    Styled,
    rewritten,
    with_inlines,
)
from derive.errors import suggestion


def numbered(document: Document) -> Document:
    sections, figures = count(1), count(1)
    numbers: dict[str, int] = {}

    def number(block: Block) -> Blocks:
        if not ((isinstance(block, Figure) and block.caption) or (isinstance(block, Heading) and block.numbered)):
            return (block,)
        value = next(figures if isinstance(block, Figure) else sections)
        if block.label in numbers:
            raise MarkupError(f"The label {block.label} is used twice.", f"#{block.label}]", f"figure {block.label}")
        if block.label:
            numbers[block.label] = value
        return (replace(block, number=value),)

    def resolve(inline: Inline) -> Inline:
        match inline:
            case Reference(label) if label not in numbers:
                message = f"[@{label}] refers to no numbered section or figure. {suggestion(label, numbers)}"
                raise MarkupError(message, f"[@{label}]")
            case Reference(label):
                return Reference(label, numbers[label])
            case Styled(style, content):
                return Styled(style, resolve_all(content))
        return inline

    def resolve_all(content: Inlines) -> Inlines:
        return tuple(map(resolve, content))

    blocks = rewritten(document.blocks, number)
    return Document(resolve_all(document.title), rewritten(blocks, lambda block: (with_inlines(block, resolve_all),)))
