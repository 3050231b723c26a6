"""The outline of a reStructuredText file."""

import re

from derive.checker.readers.delimiters import formulas_held, held
from derive.checker.readers.lines import blocks
from derive.checker.readers.markdown import emphasis_removed, typed
from derive.checker.readers.traced import Held, Traced

_INDENTED = r"(?P<body>.*(?:\n(?:[ \t]*\n)*+(?P=indent)[ \t]+.*)*)"
_NOTES = "note|warning|tip|hint|important|admonition|topic|sidebar|container|only|rubric|exercise|solution|proof|table"
_DIRECTIVE = re.compile(rf"(?m)^(?P<indent> *)\.\.(?: +(?:(?:{_NOTES})::|(?P<name>[\w:-]+)::{_INDENTED})|(?=\s))")
_COMMENT = re.compile(rf"(?m)^(?P<indent> *)\.\.(?=\s){_INDENTED}")
_LITERAL = re.compile(r"(?m)^(?P<indent> *+).*:(?P<all>:\n\n(?P<body>(?:\n*+(?P=indent) +.*)+))")
_ROLE = re.compile(r"``(?P<code>[^`]+)``|(?::(?P<role>[\w-]{1,20}):)?`(?P<text>[^`<]*)(?P<rest>[^`]*)`_{0,2}")


def outline(text: Traced) -> Traced:
    text = _literals_read(_directives_read(text).sub(_COMMENT, ""))
    return blocks(emphasis_removed(formulas_held(_roles_read(text))), plain=False, keep_lines=False)


def _directives_read(text: Traced) -> Traced:
    def read(match: re.Match[str]) -> Traced | str:
        if match["name"] == "list-table":
            return _with_bars(text.group(match, "body"))
        if match["name"] != "math":
            return "" if match[0].strip() != ".." else text.group(match)
        body = text.group(match, "body").sub(r"(?m)^ *:[\w-]+:.*", "").stripped()
        return held(text, match, Held("display", body.sub(r"\n\s*\n", r" \\ ")))

    return text.sub(_DIRECTIVE, read)


def _with_bars(body: Traced) -> Traced:
    """A list-table as the table of bars that it stands for."""
    parts = []
    for number, row in enumerate(body.split(r"(?m)^ *\* +- ")[1:]):
        for cell in row.split(r"\n *-(?: |$)"):
            parts += [cell.made("| ", 0, 0), cell.stripped().sub(r"\s*\n\s*", " ")]
        parts.append(row.made("|\n" + "|---|\n" * (number == 0), len(row), len(row)))
    return Traced.joined(parts) if parts else body[:0]


def _literals_read(text: Traced) -> Traced:
    found = _LITERAL.finditer(text.text)
    return text.edited((*match.span("all"), typed(text, match, "body")) for match in found)


def _roles_read(text: Traced) -> Traced:
    def read(match: re.Match[str]) -> Traced | str:
        if match["code"]:
            return typed(text, match, "code")
        if match["role"] == "math" or (not match["role"] and "\\" in match[0]):
            return held(text, match, Held("inline", text[match.start("text") : match.end("rest")]))
        return "" if match["role"] in ("ref", "eq", "numref", "cite", "doc") else text.group(match, "text")

    return text.sub(_ROLE, read)
