"""Markdown in the subset that GitHub, Jupyter and pandoc all read alike."""

import re
from collections.abc import Mapping
from dataclasses import dataclass
from itertools import groupby

from derive.documents.markup.tree import (
    Blank,
    Block,
    Blocks,
    Contents,
    Display,
    Document,
    Figure,
    Heading,
    Inline,
    Inlines,
    Listing,
    Math,
    NewPage,
    Paragraph,
    Passage,
    Pause,
    Reference,
    Room,
    Styled,
    Table,
    Text,
    opened_with,
)
from derive.documents.templating.environment import Templates
from derive.documents.writers.fitting import NUMBER_ROOM, fitted
from derive.documents.writers.page import LINE_WIDTH, Page, page_words, passage_title
from derive.documents.writers.speech import plain
from derive.notation.atoms import bare, tokens
from derive.notation.breaking import broken

# GitHub reads a formula as Markdown first: it drops a backslash before punctuation, and finds tags and emphasis.
_SAFE = {
    r"\,": r"\hspace{2pt}",
    r"\:": r"\hspace{2pt}",
    r"\;": r"\hspace{3pt}",
    r"\!": "",
    r"\{": r"\lbrace ",
    r"\}": r"\rbrace ",
    r"\|": r"\Vert ",
    "|": r"\vert ",
    "<": r"\lt ",
    ">": r"\gt ",
    "*": r"\ast ",
    r"\operatorname": r"\mathrm",
    "\\\\": "\\\\\n",
}
_EMPTY_LINE = 12  # millimeters, with the space between paragraphs
_MARKUP = re.compile(r"[\\`*_\[\]<>#|$&~^@{}]|(?<=-)-|(?<=\.\.)\.")
_LIST_MARK = re.compile(r"^(?:[-+=:%]|\((?=\w+\))|(?:\d+|[A-Za-z]|[ivxlcdm]+|[IVXLCDM]+)([.)])(?= |$))")
_MATRIX = re.compile(r"\\begin\{([pbv])matrix\}(.*?)\\end\{\1matrix\}")


def write(document: Document, page: Page, templates: Templates, links: Mapping[str, str]) -> str:
    blocks = fitted(document.blocks, LINE_WIDTH, must_display=lambda latex: r"\begin" in latex)
    return templates.render(
        "page/page.md.j2",
        title=_line(document.title),
        course=_line((Text(page.course_line),)),
        body=_Writer(links, page_words(templates)).blocks(blocks),
    )


@dataclass(frozen=True)
class _Writer:
    links: Mapping[str, str]
    words: Mapping[str, str]

    def blocks(self, blocks: Blocks) -> str:
        return "\n\n".join(filter(None, map(self.block, blocks)))

    def block(self, block: Block) -> str:
        match block:
            case Paragraph(content):
                return _line(content)
            case Display(latex, _, None):
                return f"$$\n{_formula(broken(latex, LINE_WIDTH).latex)}\n$$"
            case Display(latex, _, number):
                # Not \tag, which pandoc drops and GitHub misplaces.
                return f"$$\n{_formula(broken(latex, LINE_WIDTH - NUMBER_ROOM).latex)} \\qquad ({number})\n$$"
            case Contents(headings):
                entries = (f"{'  ' * (h.level - 1)}- {_line((Text(f'{h.number} '), *h.content))}" for h in headings)
                return f"**{_escaped(self.words['contents'])}**\n\n" + "\n".join(entries)
            case Passage():
                return self.blocks(opened_with(passage_title(block, self.words), block.blocks))
            case Pause() | NewPage():
                return ""
            case Heading(level, content, number=number):
                return f"{'#' * (level + 1)} {f'{number}. ' if number else ''}{_inlines(content).strip()}"
            case Listing(items, start):
                marks = ["- " if start is None else f"{start + index}. " for index in range(len(items))]
                gap = "\n\n" if any(len(item) > 1 for item in items) else "\n"
                return gap.join(
                    mark + re.sub(r"\n(?=.)", "\n" + " " * len(mark), self.blocks(item))
                    for mark, item in zip(marks, items, strict=True)
                )
            case Table(rows):
                header, *body = (f"| {' | '.join(map(_line, row))} |" for row in rows)
                return "\n".join([header, "|" + " --- |" * len(rows[0]), *body])
            case Figure(label, _, caption, description, number):
                name = Styled("bold", (Text(f"{self.words['figure']} {number}."),))
                if label not in self.links:
                    return _line((name, Text(" "), *caption) if caption else description)
                # The entity keeps pandoc from printing the alt text as a second caption.
                image = f"![{_escaped(plain(description))}]({self.links[label]})&nbsp;"
                return f"{image}\n\n{_line((name, Text(' '), *caption))}" if caption else image
            case Room(millimeters):
                return "\n\n".join(["&nbsp;"] * (millimeters // _EMPTY_LINE or 1))
            case Blank(content):
                return f"{_line(content)} {_escaped('_' * 40)}"


def _line(content: Inlines) -> str:
    def defused(mark: re.Match[str]) -> str:
        return f"{mark[0][:-1]}\\{mark[0][-1]}"

    return _LIST_MARK.sub(defused, _inlines(content).strip())


def _inlines(content: Inlines) -> str:
    result, after_formula = "", False
    for inline in content:
        text, formula = _inline(inline), isinstance(inline, Math)
        # A dollar sign that touches a letter or a digit is taken for money.
        if (formula and re.search(r"[\w$]$", result[-1:])) or (after_formula and text[:1].isalnum()):
            result += " "
        result, after_formula = result + text, formula
    return result


def _inline(inline: Inline) -> str:
    match inline:
        case Text(text):
            return _escaped(text)
        case Math(latex):
            return f"${_formula(_MATRIX.sub(_flat, latex))}$"
        case Reference(_, number):
            return str(number)
        case Styled("bold", content):
            return _marked(_inlines(content), "**")
        case Styled(_, content):
            # GitHub shows no formula in italics.
            runs = groupby(content, lambda part: isinstance(part, Math))
            return "".join(_marked(_inlines(tuple(run)), "" if formula else "*") for formula, run in runs)


def _marked(text: str, mark: str) -> str:
    """Marks go inside the spaces, and italic ones inside punctuation too, or they would not be read as marks."""
    edge = r"[\s.,;:()-]*" if mark == "*" else r"\s*"
    return re.sub(rf"^({edge})(.*?)({edge})$", lambda m: f"{m[1]}{mark}{m[2]}{mark}{m[3]}" if m[2] else m[0], text)


def _escaped(text: str) -> str:
    return _MARKUP.sub(r"\\\g<0>", text)


def _flat(matrix: re.Match[str]) -> str:
    """A matrix as the list of its rows, for a table or a heading, where a formula has only one line."""
    rows = [row.strip().replace(" &", ",").replace("&", ",") for row in matrix[2].split("\\\\")]
    if "&" not in matrix[2]:
        return rf"\left({', '.join(rows)}\right)^{{\mathrm{{T}}}}"
    return (r"\det" if matrix[1] == "v" else "") + rf"\left({'; '.join(rows)}\right)"


def _formula(latex: str) -> str:
    text = ""
    for token in tokens(latex):
        name = bare(token)
        if name == "_" and not text[-1:].isalnum():
            token = " _ "  # between spaces it cannot open emphasis
        elif name == "(" and text.endswith("]"):
            token = " " + token  # not a link
        elif name in ("+", "-") and text[-1:] in ("", "\n"):
            token = name  # not a list
        text += _SAFE.get(name, token)
    return text.strip().rstrip("\\ ")
