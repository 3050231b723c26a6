"""The letters that LaTeX and HTML give to the items of a list, which the source does not spell out."""

import re
from collections.abc import Iterator
from dataclasses import dataclass
from string import ascii_lowercase
from typing import NamedTuple


class Label(NamedTuple):
    letter: str  # in lower case
    start: int
    end: int


@dataclass
class _List:
    kind: str
    has_letters: bool
    count: int = 0
    is_within_part: bool = False  # its present item is a part, so the items of a list within it are not


_DEEPEST = 6  # as in LaTeX
_OPTION = r"\[(?P<{}>(?:[^\[\]{{}}]|\{{[^{{}}]*\}})*+)\]"
_LATEX = re.compile(
    r"\\(?P<side>begin|end)\s*\{(?P<list>enumerate|itemize|description|parts|tasks|compactenum|inparaenum)\*?\}"
    rf"(?:\s*{_OPTION.format('options')})?"
    rf"|\\(?P<item>item|part|task)(?![a-zA-Z])(?:\s*{_OPTION.format('own')})?"
    r"|\\setcounter\s*\{(?:enumi+|partno)\}\s*\{(?P<count>\d{1,2})\}"
    r"|\\(?:renewcommand|def)\s*\{?\\(?:label|the)enum(?P<level>i+)(?P<style>.{0,80})"
    r"|\\setlist\s*\[enumerate(?:, *(?P<depth>\d))?\](?P<setting>.{0,80})"
)
_COUNTER = re.compile(r"\\(?:(?P<letters>[aA]lph)|arabic|[rR]oman)|(?<![\w\\=.])(?:(?P<short>[aA])|[1iI])(?![\w=])")
_HTML = re.compile(r"<(?P<closes>/)?(?P<tag>ol|ul|li)\b(?P<attributes>[^<>]*)>", re.IGNORECASE)
_HTML_LETTERS = re.compile(r"""(?i)\btype *= *["']?a\b|(?:lower|upper)-(?:alpha|latin)""")
_NUMBER = re.compile(r"""\b(?:start|value) *= *["']?(\d{1,2})\b""")


def letter_of(number: int) -> str:
    """Empty past the end of the alphabet."""
    return ascii_lowercase[number - 1 : number] if number > 0 else ""


def latex_letters(text: str) -> Iterator[Label]:
    lists: list[_List] = []
    styles = {2: True}  # whether each level of enumerate has letters
    last_count = 0
    for match in _LATEX.finditer(text):
        if match["side"] == "begin":
            kind, options = match["list"], match["options"] or ""
            level = 1 + sum("enum" in outer.kind for outer in lists[:_DEEPEST])
            usual = styles.get(level, False) if "enum" in kind else kind in ("parts", "tasks")
            first = _NUMBER.search(options)
            count = int(first[1]) - 1 if first else last_count * ("resume" in options)
            lists.append(_List(kind, _counts_in_letters(options, usual), count))
        elif match["side"] and lists:
            closed = lists.pop()
            last_count = closed.count if closed.has_letters else last_count
        elif match["level"] or match["setting"]:
            level = len(match["level"] or "") or int(match["depth"] or 1)
            styles[level] = _counts_in_letters(match["style"] or match["setting"], styles.get(level, False))
        elif match["count"] and lists:
            lists[-1].count = int(match["count"])
        elif match["item"] == "item" and match["own"] is not None and lists:
            lists[-1].is_within_part = bool(re.search(r"(?<![\w\\])[a-z][).]", match["own"]))
        elif match["item"] and lists:
            yield from _next_item(lists, match)


def _counts_in_letters(style: str, usual: bool) -> bool:
    counter = _COUNTER.search(style)
    return bool(counter["letters"] or counter["short"]) if counter else usual


def html_letters(text: str) -> Iterator[Label]:
    lists: list[_List] = []
    for match in _HTML.finditer(text):
        tag, number = match["tag"].lower(), _NUMBER.search(match["attributes"])
        if match["closes"]:
            if tag != "li":
                del lists[-1:]
            continue
        if tag != "li":
            lists.append(_List(tag, bool(_HTML_LETTERS.search(match["attributes"]))))
        if lists and number:
            lists[-1].count = int(number[1]) - 1
        if lists and tag == "li":
            yield from _next_item(lists, match)


def _next_item(lists: list[_List], item: re.Match[str]) -> Iterator[Label]:
    inner = lists[-1]
    inner.count += 1
    inner.is_within_part = inner.has_letters
    letter = letter_of(inner.count)
    if letter and inner.has_letters and not any(outer.is_within_part for outer in lists[-_DEEPEST:-1]):
        yield Label(letter, *item.span())
