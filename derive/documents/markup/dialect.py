"""The Markdown that templates write: CommonMark with tables, formulas, references and a few containers."""

import re
from functools import cache, lru_cache

from markdown_it import MarkdownIt
from markdown_it.rules_block import StateBlock
from markdown_it.rules_inline import StateInline
from markdown_it.tree import SyntaxTreeNode
from mdit_py_plugins.container import container_plugin

from derive.documents.templating.environment import MarkupError

PASSAGES = ("definition", "theorem", "exercise")
# A display is read as part of its paragraph too, in case it does not begin a line.
_INLINE = {
    "display": re.compile(r"\$\$((?:\\.|[^$\\])+)\$\$", re.DOTALL),
    "math": re.compile(r"\$((?:\\.|[^$\\])+)\$", re.DOTALL),
    "reference": re.compile(r"\[@\s*([^\]\s]+)\s*\]"),
}


def block_nodes(markdown: str) -> list[SyntaxTreeNode]:
    """Running text is left unread, as the `content` of each block's first child."""
    return SyntaxTreeNode(_parser(with_inlines=False).parse(markdown)).children


@lru_cache(maxsize=2048)
def inline_nodes(text: str) -> list[SyntaxTreeNode]:
    """The sheets of a class share most of their sentences."""
    return SyntaxTreeNode(_parser(with_inlines=True).parseInline(text)).children[0].children


@cache
def _parser(with_inlines: bool) -> MarkdownIt:
    # Without code blocks, a template may indent its lines freely.
    markdown = MarkdownIt("zero", {"typographer": True})
    markdown.enable(["heading", "list", "table", "emphasis", "escape", "entity", "newline", "smartquotes"])
    markdown.block.ruler.before("table", "display", _display, {"alt": ["paragraph", "blockquote", "list"]})
    markdown.block.ruler.before("table", "mark", _mark, {"alt": ["paragraph", "blockquote", "list"]})
    markdown.inline.ruler.before("escape", "formula", _formula_or_reference)
    for name in ("figure", "picture", "room", "blank", *PASSAGES):
        markdown.use(container_plugin, name)
    return markdown if with_inlines else markdown.disable(["inline", "smartquotes", "text_join"])


def _display(state: StateBlock, start: int, end: int, silent: bool) -> bool:
    """Takes a display's lines whole, since one that begins with a sign would otherwise start a list."""
    begin = state.bMarks[start] + state.tShift[start]
    match = _INLINE["display"].match(state.src, begin, state.eMarks[end - 1])
    if not match:
        return False
    last = start + match[0].count("\n")
    rest = re.fullmatch(r"\s*(?:\[#\s*(\S+?)\s*\])?\s*", state.src[match.end() : state.eMarks[last]])
    if not rest:
        return False
    if not silent:
        token = state.push("display", "", 0)
        token.content, token.info = match[1], rest[1] or ""
        state.line = last + 1
    return True


def _mark(state: StateBlock, start: int, end: int, silent: bool) -> bool:
    line = state.src[state.bMarks[start] : state.eMarks[start]].strip()
    if line not in ("[contents]", "[pause]", "[newpage]"):
        return False
    if not silent:
        state.push(line[1:-1], "", 0)
        state.line = start + 1
    return True


def _formula_or_reference(state: StateInline, silent: bool) -> bool:
    for kind, pattern in _INLINE.items():
        if match := pattern.match(state.src, state.pos, state.posMax):
            if not silent:
                state.push(kind, "", 0).content = match[1]
            state.pos = match.end()
            return True
    if state.src[state.pos] == "$":
        rest = state.src[state.pos :].split("\n")[0][:40]
        message = f"A formula is empty or has no closing dollar sign, at: {rest} (write \\$ for the sign itself)."
        raise MarkupError(message, rest, rest[:8])
    return False
