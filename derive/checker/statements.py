"""A manuscript as sentences, and the statements in them: formulas, split into the sides of their relations."""

from __future__ import annotations

import re
from collections.abc import Iterator
from dataclasses import dataclass, field

from derive.checker.manuscript import BLOCK, CELL, END_MATRIX, HEADING, MATRIX, ROW, Manuscript
from derive.checker.unmarked import math_mask
from derive.checker.verdicts import Span

FORMULA = "§"
_LONGEST_SENTENCE = 1000  # characters, with one for each formula
_IMPLIES = r"\\(?:implies|iff|(?:[Ll]ong)?(?:[Rr]ight|[Ll]eftright)arrow|therefore)(?![a-zA-Z])|<?[-=]+>|[→⇒⟹⇔⟺∴]"
_SEPARATOR = re.compile(
    rf"{_IMPLIES}|\\(?:q?quad|to|mapsto|l?and|lor|vee|wedge|in|colon|checkmark)(?![a-zA-Z])|[,;↦∈✓?!]|:(?!=)"
    r"|\.(?!\d)(?<!\.\.)(?!\.)"
)
_RELATION = re.compile(r"\\(?:approx|simeq|equiv|neq?|leq?|geq?|ll|gg|sim|coloneqq)(?![a-zA-Z])|[:=!<>~]=|[=≈≃≡≠≤≥<>~]")
_RELATIONS = {"≈": r"\approx \simeq \sim ≈ ≃ ~ ~=", "≠": r"\ne \neq != ≠", "<": r"< \ll", ">": r"> \gg"}
_RELATIONS |= {"≤": r"\le \leq <= ≤", "≥": r"\ge \geq >= ≥"}
_BRACKET = re.compile(rf"\\[{{}}]|[()\[\]{{}}{MATRIX}{END_MATRIX}]")
_CONTINUES = re.compile(r"\s*(?:\\q?quad\s*|\{\}\s*)*(=(?!>)|≈|\\approx|\+|\\times|\\cdot|[-−](?!>))")
_UNFINISHED = re.compile(r"(?:[-−+=≈*]|\\cdot|\\times)\s*$")
_OPEN_ENDED = re.compile(r"(?:[,:]|\b(?:and|or|is|are|the|of|to|at|with|gives?|get|so|for|that|an?))\s*$")
_ABBREVIATION = re.compile(
    r"(?:\b(?:i\.e|e\.g|eqs?|eqn|fig|resp|cf|vs|approx|char|pt|pts)|\b[a-z]\.[a-z])$", re.IGNORECASE
)


@dataclass(eq=False)
class Sentence:
    """`words` is its prose in lower case, with a sign in place of each statement."""

    words: str
    places: list[int]  # for each character of `words`, its place in the manuscript's text
    statements: list[Statement]
    previous: Sentence | None
    opens_block: bool
    is_heading: bool
    question: str = ""  # what it answers, in the words that would have introduced it
    is_theory: bool = False

    def span_of(self, phrase: re.Match[str]) -> Span:
        return self.places[phrase.start()], self.places[phrase.end() - 1] + 1

    @property
    def previous_words(self) -> str:
        return self.previous.words if self.previous else ""

    @property
    def block_so_far(self) -> list[Sentence]:
        """This sentence, and up to five before it in the same paragraph; the latest first."""
        found = [self]
        while not found[-1].opens_block and found[-1].previous and len(found) < 6:
            found.append(found[-1].previous)
        return found

    @property
    def introduction(self) -> str:
        """The words that lead up to this sentence, where it is an item under them and says little itself."""
        if self.question and len(re.findall("[a-z]{3,}", self.words)) <= 3:
            return self._lead_in if len(re.findall("[a-z]{3,}", self._lead_in)) > 1 else self.question
        return self._lead_in

    @property
    def _lead_in(self) -> str:
        sentence = self
        for _ in range(8):
            before = sentence.previous
            if before is None or before.question != self.question or len(re.findall("[a-z]{3,}", sentence.words)) > 3:
                break
            if before.is_heading or before.words.rstrip().endswith(":") or not before.statements:
                return before.words
            sentence = before
        is_bare = not re.search("[a-z]{2}", self.words) and not self.opens_block
        return self.previous.words if self.previous and is_bare and self.previous.question == self.question else ""


@dataclass(eq=False)
class Statement:
    span: Span
    sides: list[Span]
    relations: list[str]
    sentence: Sentence = field(init=False)
    at: int = 0  # its sign's place in the sentence's words

    @property
    def lead(self) -> str:
        """The sentence so far."""
        return self.sentence.words[: self.at]

    @property
    def before(self) -> str:
        """The words since the statement before."""
        return self.lead.rpartition(FORMULA)[2].strip()

    @property
    def after(self) -> str:
        return self.sentence.words[self.at + 1 :].partition(FORMULA)[0].strip()

    @property
    def cues(self) -> str:
        return f"{self.sentence.introduction} {self.lead}"

    @property
    def following(self) -> list[Statement]:
        return self.sentence.statements[self.sentence.statements.index(self) + 1 :]

    @property
    def preceding(self) -> list[Statement]:
        return self.sentence.statements[: self.sentence.statements.index(self)]

    @property
    def is_equation(self) -> bool:
        return bool(self.relations) and self.relations[0] in "=≈"

    @property
    def equal_sides(self) -> list[Span]:
        """Up to the first inequality: the first two of λ = −c < 0."""
        count = next((n for n, sign in enumerate(self.relations) if sign not in "=≈"), len(self.relations))
        return self.sides[: count + 1]


def sentences(manuscript: Manuscript) -> list[Sentence]:
    text = manuscript.text
    statements = [found for run in _runs(text, math_mask(manuscript)) for found in _statements(text, *run)]
    words, places, position = list[str](), list[int](), 0
    for start, end in [*(statement.span for statement in statements), (len(text), len(text))]:
        gap = re.sub(_IMPLIES, lambda arrow: "⇒".ljust(len(arrow[0])), text[position:start].replace(FORMULA, " "))
        gap = re.sub(r"\\(?:q?quad|[{}])", lambda mark: " " * len(mark[0]), gap)
        words += [*(character.lower()[0] for character in gap), *FORMULA * (end > start)]
        places += range(position, start + (end > start))
        position = end
    return list(_split("".join(words), places, iter(statements)))


def _runs(text: str, mask: list[bool]) -> Iterator[Span]:
    """Stretches of mathematics, with a formula that goes on in the next row kept whole."""
    flags = "".join(
        "1" if inside and c not in (ROW, BLOCK, CELL) else "0" for c, inside in zip(text, mask, strict=True)
    )
    current: Span | None = None
    for run in re.finditer("1+", flags):
        start, end = run.span()
        if current and not text[current[1] : start].strip(f" \n{ROW}"):
            so_far, sign = text[current[0] : current[1]], _CONTINUES.match(text, start, end)
            additive = sign is not None and sign[1] in "+-−"
            indented = sign is not None and ("quad" in sign[0] or "{}" in sign[0] or sign[1] == "+")
            own = additive and not indented and (_RELATION.search(text, start, end) or not _RELATION.search(so_far))
            if _UNFINISHED.search(so_far) or (sign and not own and not so_far.rstrip().endswith((",", "."))):
                current = current[0], end
                continue
        if current:
            yield current
        current = start, end
    if current:
        yield current


def _flattened(formula: str) -> tuple[str, list[Span]]:
    """The formula with what is inside brackets blanked out, and the brackets that only group statements."""
    opened: list[re.Match[str]] = []
    flat, loose = list(formula), list[Span]()
    for bracket in _BRACKET.finditer(formula):
        if bracket[0][-1] in "([{" + MATRIX:
            opened.append(bracket)
        elif not opened:
            loose.append(bracket.span())
        else:
            opening = opened.pop()
            inner = "".join(flat[opening.end() : bracket.start()])
            listing = (
                opening[0] in ("\\{", "{") and "," in inner and not re.search(r"[_^]\s*$", formula[: opening.start()])
            )
            if listing or (opening[0] != "{" and _RELATION.search(inner)) or (opening[0] == "\\{" and len(inner) < 3):
                loose += [opening.span(), bracket.span()]
            else:
                flat[opening.end() : bracket.start()] = "_" * len(inner)
    return "".join(flat), loose + [bracket.span() for bracket in opened]


def _statements(text: str, start: int, end: int) -> Iterator[Statement]:
    formula = text[start:end]
    if len(formula) > 20_000:
        yield Statement((start, end), [(start, end)], [])
        return
    # Space that indents a continued row parts nothing.
    joined = re.sub(rf"(?<={ROW})\s*(?:\\q?quad\s*)+", lambda space: " " * len(space[0]), formula)
    flat, loose = _flattened(re.sub(r"<(\w)>", r"(\1)", joined))
    # Typed text also parts its formulas by a wide gap, and sets a point straight before the next one.
    gaps = re.finditer(rf"(?<=[\w)\]{END_MATRIX}]) {{3,}}(?=\S+ ?=)|(?<=\)) (?=[A-Zλ]\w* ?=)", flat)
    spaced = [gap.span() for gap in gaps if gap.end() - gap.start() > 1 or not _RELATION.search(flat, 0, gap.start())]
    spaced += [gap.span(1) for gap in re.finditer(r"(?=\([^(),]+,[^(),]+\)( +)\([^(),]+,[^(),]+\))", formula)]
    cuts = sorted([*loose, *spaced, *(mark.span() for mark in _SEPARATOR.finditer(flat)), (len(flat), len(flat))])
    position = 0
    for cut, resume in cuts:
        if (piece := _trimmed(formula, position, cut)) is not None:
            signs = list(_RELATION.finditer(flat, *piece))
            edges = [piece[0], *(edge for sign in signs for edge in sign.span()), piece[1]]
            sides = [_trimmed(formula, a, b) for a, b in zip(edges[::2], edges[1::2], strict=True)]
            kept = [(start + side[0], start + side[1]) for side in sides if side]
            relations = [next((name for name, ways in _RELATIONS.items() if s[0] in ways.split()), "=") for s in signs]
            if kept and all(sides[1:-1]):
                relations = relations[sides[0] is None :][: len(kept) - 1]
                yield Statement((kept[0][0], kept[-1][1]), kept, relations)
        position = max(position, resume)


def _trimmed(formula: str, start: int, end: int) -> Span | None:
    found = re.compile(r"(?:\s|\\ |~)*(.*?)(?:[-–−\s~]|\\ |\\$)*$", re.DOTALL).match(formula, start, max(start, end))
    return found.span(1) if found and re.search(rf"[\w{MATRIX}½-¾⅐-⅞]", found[1]) else None


def _split(words: str, places: list[int], statements: Iterator[Statement]) -> Iterator[Sentence]:
    start, previous, opens = 0, None, True
    for sign, end in _stops(words):
        piece = words[start:end]
        line = piece.rstrip("\n").rpartition("\n")[2]
        wrapped = _OPEN_ENDED.search(line) or (len(line) > 60 and re.match(r" *[a-z]{2}", words[end : end + 40]))
        goes_on = (sign == "\n" and wrapped) or (sign == "." and _ABBREVIATION.search(piece[-12:-1]))
        if goes_on and len(piece) < _LONGEST_SENTENCE:
            continue
        if piece.strip():
            spaced = re.sub(rf"[\s{HEADING}{CELL}]", " ", piece)
            sentence = Sentence(spaced, places[start:end], [], previous, opens, HEADING in piece)
            for formula in re.finditer(FORMULA, piece):
                statement = next(statements)
                statement.sentence, statement.at = sentence, formula.start()
                sentence.statements.append(statement)
            yield sentence
            previous, opens = sentence, False
        opens |= sign == BLOCK
        start = end


def _stops(words: str) -> Iterator[tuple[str, int]]:
    """Where a sentence may end. A runaway one is cut, since each of its statements looks back over all of it."""
    last = 0
    for stop in re.finditer(rf"[.?!](?=[\s{CELL}]|$)|[\n{BLOCK}]|$", words):
        yield from (("", cut) for cut in range(last + _LONGEST_SENTENCE, stop.start(), _LONGEST_SENTENCE))
        yield stop[0], (last := stop.end())
