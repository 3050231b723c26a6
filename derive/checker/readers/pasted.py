"""Text copied out of a PDF, in which every bracket, row and half of a fraction has fallen onto a line of its own."""

import re

from derive.checker.manuscript import BLOCK, END_MATRIX, ENTRY, LOST, MATRIX, MATRIX_ROW
from derive.checker.readers.traced import Traced

_LETTER = "[A-Za-zα-ω]"
_SIGN = "[-−+=±√]"


def is_pasted(source: str) -> bool:
    return len(re.findall(r"(?m)^(?:[()]|dt)$", source)) >= 3


def reassembled(text: Traced) -> Traced:
    text = text.sub(r"\$+| \\\\(?=\n)", "")  # if it was typeset again, its signs were taken for formulas
    text = _kept(text, rf"\bd{_LETTER}?(\n+)d{_LETTER}\b", "/")
    text = text.sub(r"\(\n([^()]*(?:\([^()\n]*\)[^()]*)*)\n\)", lambda match: _matrix(text, match))
    text = _kept(text, rf"(?:[(,] ?{_LETTER})(\n+)(?={_LETTER}\n+[,)])", "/")
    text = _kept(text, r"(?<![\w)(])(\(\d+\.\d+\))", " ")  # the numbers of equations
    text = _kept(text, r"[a-z]{2}(-\n+)[a-z]{2}", "")
    text = _kept(text, rf"(?:{_SIGN}|d/dt|,)(\n+)|(\n+)(?:[=,){MATRIX}]|\. |\.$)|{END_MATRIX}(\n+)[=+e;]", " ")
    formula = rf"(?:\S*[\dα-ω()−/]\S*|{_LETTER}|d{_LETTER})"
    text = text.edited(
        (*m.span(1), LOST) for m in re.finditer(rf"(?<!\S){formula}(?<![.,:])(\n+)(?={formula}(?!\S))", text.text)
    )
    text = _kept(text, r"(?:[.:] *)(\n\s*\n)", BLOCK).sub(r"\n\s*", " ")
    # Raised and lowered signs have come down to the line.
    text = text.sub(r"(?<![a-zA-Z])e(−?[\d.]*[a-zα-ω]?t)\b(?<!east)", lambda match: _raised(text, match))
    indexed = set(re.findall(rf"(?<![A-Za-z])({_LETTER})1", text.text))
    return text.sub(
        rf"(?<![A-Za-z]{{3}})({_LETTER})([23])(?![\d.])",
        lambda m: text.group(m) if m[1] in indexed else _raised(text, m, 2),
    )


def _kept(text: Traced, pattern: str, new: str) -> Traced:
    """Replaces only the group that matched."""
    return text.edited((*match.span(match.lastindex or 0), new) for match in re.finditer(pattern, text.text))


def _raised(text: Traced, match: re.Match[str], group: int = 1) -> Traced:
    start, end = match.span(group)
    return Traced.joined(
        [text[match.start() : start], text.made("^(", start, start), text[start:end], text.made(")", end - 1, end)]
    )


def _matrix(text: Traced, match: re.Match[str]) -> Traced:
    """A space parts entries, unless it touches a sign that has something on its left: `2− r 0`, but `0 −0.5`."""
    rows = [row.split(r"(?<![-−+,]) (?![-−+] )") for row in text.group(match, 1).split(r"\n+") if row]
    parts = [text.made(MATRIX, match.start(), match.start())]
    if len(rows) != 2 or len(rows[0]) != len(rows[1]):
        rows = [[text.made(LOST, *match.span(1))]]
    for row in rows:
        for entry in row:
            parts += [entry, entry.made(MATRIX_ROW if entry is row[-1] else ENTRY, len(entry), len(entry))]
    return Traced.joined([*parts[:-1], text.made(END_MATRIX, match.end() - 1, match.end())])
