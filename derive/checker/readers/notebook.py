"""A notebook's text cells, with the places that their characters have in the JSON."""

import json
import re
from typing import Any

from derive.checker.manuscript import Markup
from derive.checker.readers.traced import Place, Traced
from derive.checker.verdicts import Span

_STRING = re.compile(r'"(?:[^"\\]++|\\.)*+(?:"(\s*:)?|\\?\Z)', re.DOTALL)
_CHARACTER = re.compile(r"\\u[dD][89abAB]..\\u[dD][c-fC-F]..|\\u....|\\.|.")
_WORK = re.compile(r"(?m)^[ \t]*+(?!import |from \S+ import |using |library\(|[%!])\S")
_NO_NOTEBOOK = (ValueError, LookupError, TypeError, AttributeError, RecursionError)


def written(source: str, markup: Markup) -> Traced:
    """The text cells of a notebook, and the whole of any other file."""
    cells = _text_cells(source) if markup == "markdown" else None
    return Traced.of(source) if cells is None else cells


def other_cells(source: str) -> list[Span]:
    """A place within each cell that is not text, unless it is empty or only imports."""
    try:
        return [
            _span(cell["cell_type"])
            for cell, plain in zip(_located_cells(source), json.loads(source)["cells"], strict=True)
            if plain["cell_type"] != "markdown" and (plain.get("outputs") or _WORK.search("".join(plain["source"])))
        ]
    except _NO_NOTEBOOK:
        return []


def _located_cells(source: str) -> Any:
    """The parser gives no places, so each string but the keys is first replaced by its own."""
    if not re.match(r"\s*\{", source):
        raise ValueError("not a JSON object")
    located = _STRING.sub(lambda string: string[0] if string[1] else f'"{string.start()}:{string.end()}"', source)
    return json.loads(located)["cells"]


def _text_cells(source: str) -> Traced | None:
    """None if this is no notebook."""
    parts = []
    try:
        for cell in _located_cells(source):
            if _string(source, cell["cell_type"]).text == "markdown":
                lines = [cell["source"]] if isinstance(cell["source"], str) else cell["source"]
                text = Traced.joined(_string(source, line) for line in lines)
                parts += [text, text.made("\n\n", len(text), len(text))] if text else []
    except _NO_NOTEBOOK:
        return None
    return Traced.joined(parts).sub("\r", "").sub("[\ud800-\udfff]", "\ufffd")


def text_size(source: str) -> int | None:
    """The characters in its text cells, counted far more quickly than they can be traced. None if it is no notebook."""
    try:
        cells = json.loads(source)["cells"]
        return sum(len("".join(cell["source"])) for cell in cells if cell["cell_type"] == "markdown")
    except _NO_NOTEBOOK:
        return None


def _span(located: str) -> Span:
    start, end = map(int, located.split(":"))
    return start, end


def _string(source: str, located: str) -> Traced:
    start, end = _span(located)
    found = list(_CHARACTER.finditer(source, start + 1, end - 1))
    text = "".join(json.loads(f'"{match[0]}"') if match[0][0] == "\\" else match[0] for match in found)
    return Traced(text, [Place(*match.span()) for match in found])
