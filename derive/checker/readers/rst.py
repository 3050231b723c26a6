"""The outline of a reStructuredText file."""

import re

from derive.checker.readers.delimiters import formulas_held, held
from derive.checker.readers.lines import blocks
from derive.checker.readers.markdown import emphasis_removed, typed
from derive.checker.readers.traced import Held, Traced

_INDENTED = r"(?P<body>.*(?:\n(?:[ \t]*\n)*+(?P=indent)[ \t]+.*)*)"
_NOTES = "note|warning|tip|hint|important|admonition|topic|sidebar|container|only|rubric|exercise|solution|proof"
_DIRECTIVE = re.compile(rf"(?m)^(?P<indent> *)\.\.(?: +(?:(?:{_NOTES})::|(?P<name>[\w:-]+)::{_INDENTED})|(?=\s))")
_COMMENT = re.compile(rf"(?m)^(?P<indent> *)\.\.(?=\s){_INDENTED}")
_LITERAL = re.compile(r"(?m)^(?P<indent> *+).*:(?P<all>:\n\n(?P<body>(?:\n*+(?P=indent) +.*)+))")
_ROLE = re.compile(r"``(?P<code>[^`]+)``|(?::(?P<role>[\w-]{1,20}):)?`(?P<text>[^`<]*)(?P<rest>[^`]*)`_{0,2}")


def outline(text: Traced) -> Traced:
    text = _literals_read(_directives_read(text).sub(_COMMENT, ""))
    return blocks(emphasis_removed(formulas_held(_roles_read(text))), plain=False, keep_lines=False)


def _directives_read(text: Traced) -> Traced:
    def read(match: re.Match[str]) -> Traced | str:
        if match["name"] != "math":
            return "" if match[0].strip() != ".." else text.group(match)
        body = text.group(match, "body").sub(r"(?m)^ *:[\w-]+:.*", "").stripped()
        return held(text, match, Held("display", body.sub(r"\n\s*\n", r" \\ ")))

    return text.sub(_DIRECTIVE, read)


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
