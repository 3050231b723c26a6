"""A notebook's text cells, with the places that their characters have in the JSON."""

import json
import re

from derive.checker.readers.traced import Place, Traced

_STRING = re.compile(r'"(?:[^"\\]++|\\.)*+(?:"(\s*:)?|\\?\Z)', re.DOTALL)
_CHARACTER = re.compile(r"\\u[dD][89abAB]..\\u[dD][c-fC-F]..|\\u....|\\.|.")


def text_cells(source: str) -> Traced | None:
    """None if this is no notebook."""
    if not re.match(r"\s*\{", source):
        return None
    # The parser gives no places, so each string but the keys is first replaced by its own.
    located = _STRING.sub(lambda string: string[0] if string[1] else f'"{string.start()}:{string.end()}"', source)
    parts = []
    try:
        for cell in json.loads(located)["cells"]:
            if _string(source, cell["cell_type"]).text == "markdown":
                lines = [cell["source"]] if isinstance(cell["source"], str) else cell["source"]
                text = Traced.joined(_string(source, line) for line in lines)
                parts += [text, text.made("\n\n", len(text), len(text))] if text else []
    except (ValueError, LookupError, TypeError, AttributeError, RecursionError):
        return None
    return Traced.joined(parts).sub("\r", "").sub("[\ud800-\udfff]", "\ufffd")


def text_size(source: str) -> int | None:
    """The characters in its text cells, counted far more quickly than they can be traced. None if it is no notebook."""
    try:
        cells = json.loads(source)["cells"]
        return sum(len("".join(cell["source"])) for cell in cells if cell["cell_type"] == "markdown")
    except (ValueError, LookupError, TypeError, RecursionError):
        return None


def _string(source: str, span: str) -> Traced:
    start, end = map(int, span.split(":"))
    found = list(_CHARACTER.finditer(source, start + 1, end - 1))
    text = "".join(json.loads(f'"{match[0]}"') if match[0][0] == "\\" else match[0] for match in found)
    return Traced(text, [Place(*match.span()) for match in found])
