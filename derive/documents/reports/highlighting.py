"""One row of a checked document as HTML, with the very words and formulas that its badges mean marked."""

import re
from bisect import bisect_left, bisect_right
from collections.abc import Iterator, Sequence
from functools import lru_cache
from html import escape
from itertools import accumulate, groupby, pairwise
from operator import attrgetter
from typing import NamedTuple

from derive.checker.manuscript import CELL
from derive.checker.readers.shorthands import respelled
from derive.checker.readers.traced import HELD, Edit, Held, Traced
from derive.checker.verdicts import Span
from derive.documents.reports.formulas import typeset
from derive.documents.reports.remarks import harmless

# Where stretches overlap the later tone shows, so that approval never covers anything else.
_TONES = ("right", "unchecked", "follows", "query", "unjustified", "wrong")
_FAULTS = ("unjustified", "wrong")
# A claim may begin or end within the braces of a font or an accent, where a mark cannot.
_TOKEN = re.compile(
    r"\\(?:begin|end|text[a-z]*|[mh]box|intertext|operatorname|label|tag|math[a-z]+|boldsymbol|bm|vec|hat|bar|dot)"
    r"\*? *\{[^{}]*\}"
    r"|\\(?:left|right)(?![a-zA-Z]) *(?:\\[a-zA-Z]+|\\?.)|\\[a-zA-Z]+|\\?.",
    re.S,
)
_OPENER = re.compile(r"\{|\\(?:begin|left)(?![a-zA-Z]).+", re.S)
_CLOSER = re.compile(r"\}|\\(?:end|right)(?![a-zA-Z]).+", re.S)
_FILLER = re.compile(r"(?:[\s.,;]|\\[ ,;!]|\\(?:(?:begin|end|label)\{[^{}]*\}))*")


class Stretch(NamedTuple):
    span: Span
    tone: str
    key: int = 0  # the number that it shares with its badge, if any


def marked(text: Traced, stretches: Sequence[Stretch]) -> str:
    """Cells stay divided by `CELL`."""
    if not stretches and HELD not in text.text:
        return "".join(map(_escaped, text.text))
    parts = []
    for (is_held, _), group in groupby(_runs(text, stretches), lambda run: (run.held is not None, run.tone)):
        runs = list(group)
        if is_held:
            parts += [_held(run) for run in runs]
        else:
            parts.append(
                _toned(
                    "".join("".join(map(_escaped, run.text)) + (_keys(run.keys) if run.keys else "") for run in runs),
                    runs[0].tone,
                )
            )
    return "".join(parts)


class _Run(NamedTuple):
    """A formula, the end of a cell, or some text that is all marked alike."""

    text: str
    held: Held | None
    stretches: Sequence[Stretch]
    keys: Sequence[Stretch]  # those that end here

    @property
    def tone(self) -> str:
        return self.stretches[-1].tone if self.stretches else ""


def _runs(text: Traced, stretches: Sequence[Stretch]) -> list[_Run]:
    # A macro's body lies earlier in the file than its use, so places do not always ascend.
    starts = list(accumulate(map(attrgetter("start"), text.places), max))
    ends = list(accumulate(map(attrgetter("end"), text.places), max))
    reaches = []
    for stretch in sorted(stretches, key=lambda one: _TONES.index(one.tone)):
        first, last = bisect_right(ends, stretch.span[0]), bisect_left(starts, stretch.span[1])
        reaches.append((stretch, first, first + len(text.text[first:last].rstrip(CELL))))
    cuts = {at for _, *reach in reaches for at in reach} | {0, len(text)}
    cuts |= {at for mark in re.finditer(f"[{HELD}{CELL}]", text.text) for at in mark.span()}
    runs = []
    for start, end in pairwise(sorted(cuts)):
        over = [(one, last) for one, first, last in reaches if first <= start < last and text.text[start] != CELL]
        keys = [one for one, last in over if one.key and last == end]
        runs.append(_Run(text.text[start:end], text.places[start].held, [one for one, _ in over], keys))
    return runs


def _held(run: _Run) -> str:
    assert run.held
    kind, body = run.held
    if kind == "typed":
        return f"<code>{marked(body, run.stretches)}</code>"
    display = kind == "display"
    plain = typeset(body.text, display=display)
    if not run.stretches:
        return plain
    body = respelled(body)
    runs = _runs(body, run.stretches)
    others = "".join(one.text for one in runs if len(one.stretches) < len(run.stretches))
    if (not display and _FILLER.fullmatch(others)) or not any(one.stretches for one in runs):
        return _toned(plain + _keys(run.keys), run.tone)
    inner = _within(body, runs, plain, display)
    if inner is None:
        # The source, marked exactly, is better than a typeset formula that is approved as a whole.
        if not _FILLER.fullmatch(others):
            return f"<code>{marked(body, run.stretches)}</code>"
        return _toned(plain + _keys(run.keys), run.tone)
    # A user's style sheet may know no mark but this element.
    return f'<mark class="holder">{inner}</mark>' if run.tone in _FAULTS else inner


def _within(body: Traced, runs: Sequence[_Run], plain: str, display: bool) -> str | None:
    """The formula with parts of it marked, unless marking them would change it. Labels carry the marks through TeX."""
    tokens = _TOKEN.finditer(body.text)
    over = [run.stretches for run in runs for _ in run.text]
    edits: list[Edit] = []

    def belonging(token: re.Match[str]) -> Sequence[Stretch]:
        return next(filter(None, over[slice(*token.span())]), ())

    ends: dict[Stretch, int] = {}
    for stretches, together in groupby(tokens, belonging):
        for start, end in _groups(list(together)) if stretches else ():
            edits += (start, start, rf"{{\text{{⟦{stretches[-1].tone}⟧}}{{"), (end, end, "}}")
            ends |= dict.fromkeys(stretches, len(edits) - 1)
    if len(ends) < len({stretch for run in runs for stretch in run.stretches}):
        return None
    for stretch, index in sorted(ends.items(), key=lambda item: item[0].key):
        if stretch.key:
            start, end, closing = edits[index]
            edits[index] = start, end, rf"{closing}\text{{⟦{stretch.tone}-{stretch.key}⟧}}"
    html = typeset(body.edited(edits).text, display=display)
    tone = "|".join(_TONES)
    html = re.sub(rf"<mrow><mtext>⟦({tone})⟧</mtext>", r'<mrow class="is-\1">', html)
    html = re.sub(rf"<mtext>⟦({tone})-(\d+)⟧</mtext>", r'<mtext class="key is-\1" data-key="\2"></mtext>', html)
    return html if html.startswith("<math") and _skeleton(html) == _skeleton(plain) else None


def _groups(tokens: Sequence[re.Match[str]]) -> Iterator[Span]:
    """The longest runs of these tokens that may stand in braces: balanced, and within one cell."""
    closers, opened = {}, []
    for index, token in enumerate(tokens):
        if _OPENER.fullmatch(token[0]):
            opened.append(index)
        elif _CLOSER.fullmatch(token[0]) and opened:
            closers[opened.pop()] = index
    index, run = 0, list[Span]()
    while index <= len(tokens):
        word = tokens[index][0] if index < len(tokens) else "&"
        last = closers.get(index, index)
        if word in ("&", r"\\") or _CLOSER.fullmatch(word) or (_OPENER.fullmatch(word) and last == index):
            if run:
                yield run[0][0], run[-1][1]
            run = []
        elif not word.isspace() and (run or word != "="):  # in braces, a leading sign loses its space
            run.append((tokens[index].start(), tokens[last].end()))
        index = last + 1


def _skeleton(html: str) -> str:
    """What a formula says, apart from its grouping and spacing."""
    bare = re.sub(r'</?m(?:row|space)\b[^>]*>|<mtext class="key[^>]*></mtext>', "", html)
    return re.sub(r"<(\w+) [^>]*>", r"<\1>", bare)


def _toned(html: str, tone: str) -> str:
    if tone == "wrong":
        return f"<mark>{html}</mark>"
    tag = "mark" if tone in _FAULTS else "span"
    return f'<{tag} class="is-{tone}">{html}</{tag}>' if tone else html


def _keys(stretches: Sequence[Stretch]) -> str:
    """The style sheet writes the numbers, so that they are never copied as part of a formula."""
    ordered = sorted(stretches, key=lambda one: one.key)
    return "".join(f'<span class="key is-{one.tone}" data-key="{one.key}"></span>' for one in ordered)


@lru_cache(maxsize=1024)
def _escaped(sign: str) -> str:
    return sign if sign in ("\t", CELL) else escape(harmless(sign))
