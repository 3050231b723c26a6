"""Tells the formulas in a row from its words, by their fonts and their spacing."""

import re
import unicodedata
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import groupby

from derive.checker.readers.pdf.boxes import SPACE, Box, Face
from derive.checker.readers.pdf.symbols import BULLETS, CLOSERS, OPENERS, OPERATORS, RELATIONS
from derive.checker.readers.words import FUNCTIONS

_APPLIED = re.compile(f"{FUNCTIONS}|div|grad|sen", re.IGNORECASE)
_FUNCTIONS = re.compile(r"(?:arc)?(?:sin|cos|tan|cot|sec|csc)h?|sen|exp|ln|log|det|[Tt]r|Re|Im|diag|sgn|lim|max|min")
_SHORT_WORDS = set(
    "is be so if to at in an of or as it on we no et ou es de la le en se si um zu da and all any".split()
)
_VOWEL = re.compile("[aeiou]|[^\0-\x7f]")
_PROSE_SIGNS = '“”‘"«»„?¿¡—…§†' + BULLETS
_SIGNS = OPERATORS + RELATIONS + "^–"


@dataclass
class Token:
    """A run of letters in a font for text, or any other box."""

    boxes: list[Box]
    text: str
    is_letters: bool
    is_applied: bool = False  # a bracket follows it directly

    @property
    def length(self) -> int:
        return len(self.text) if self.text.isascii() else sum(not unicodedata.combining(sign) for sign in self.text)

    @property
    def gap(self) -> float:
        return self.boxes[0].gap

    @property
    def face(self) -> Face:
        return self.boxes[0].face

    @property
    def is_math(self) -> bool:
        is_name = Face.INDEXED in self.face and len(self.boxes) == 1
        return (is_name or Face.MATH in self.face) and not self.is_one_of(BULLETS + "\\")

    @property
    def is_function(self) -> bool:
        return self.is_letters and bool((_APPLIED if self.is_applied else _FUNCTIONS).fullmatch(self.text))

    @property
    def is_word(self) -> bool:
        return self.is_letters and self.length > 2 and not self.is_function

    def is_one_of(self, signs: str) -> bool:
        return len(self.text) == 1 and self.text in signs


def is_word(letters: str) -> bool:
    """As against a product, where the font does not tell."""
    return letters.lower() in _SHORT_WORDS or len(letters) > 4 or (len(letters) > 2 and bool(_VOWEL.search(letters, 1)))


def _is_letter(box: Box) -> bool:
    is_latin = box.text[0].isalpha() and not "Α" <= box.text[0] <= "ϵ"
    return is_latin and Face.MATH not in box.face and Face.WORDS not in box.face


def tokens(row: Sequence[Box]) -> list[Token]:
    found: list[Token] = []
    for box in row:
        if Face.STRUCK in box.face:
            continue
        is_letter = _is_letter(box)
        if is_letter and found and found[-1].is_letters and _is_same_word(found[-1].boxes[-1], box):
            found[-1].boxes.append(box)
            found[-1].text += box.text
        else:
            if found:
                found[-1].is_applied = box.gap < 0.2 and box.text.startswith(("(", r"\left("))
            found.append(Token([box], box.text, is_letter))
    return found


def _is_same_word(last: Box, box: Box) -> bool:
    is_alike = (Face.ITALIC in last.face) == (Face.ITALIC in box.face)
    return is_alike and box.gap < SPACE and not (last.above or last.below)


def runs(row: Sequence[Box]) -> Iterator[tuple[bool, list[Token]]]:
    """Each stretch of the row, and whether it is a formula. What was merely typed is not marked as one."""
    found = tokens(row)
    marks = [False] * len(found)
    for start, end in _spans(found):
        start, end = _trimmed(found, start, end)
        if any(token.is_math for token in found[start:end]):
            marks[start:end] = [True] * (end - start)
    for is_formula, run in groupby(zip(marks, found, strict=True), lambda pair: pair[0]):
        yield is_formula, [token for _, token in run]


def _spans(found: Sequence[Token]) -> Iterator[tuple[int, int]]:
    start = depth = 0
    for at, token in enumerate(found):
        before, after = found[at - 1] if at > start else None, found[at + 1] if at + 1 < len(found) else None
        depth = max(0, depth + token.is_one_of(OPENERS) - token.is_one_of(CLOSERS))
        if Face.WORDS in token.face:
            is_part = False
        elif token.is_letters:
            is_part = _is_symbol(token, before, found[at + 1 : at + 3])
        elif token.is_one_of(".,;:") and (not after or after.gap > SPACE):
            is_own = token.is_math or Face.ITALIC in token.face or depth > 0
            is_part = is_own and not (token.text == "." and depth == 0)
        else:
            is_part = not token.is_one_of(_PROSE_SIGNS) and not _is_hyphen(token, after)
        if not is_part:
            yield start, at
            start, depth = at + 1, 0
    yield start, len(found)


def _is_hyphen(token: Token, after: Token | None) -> bool:
    """Or a dash before a word."""
    if token.is_math or after is None or not after.is_letters or after.is_function:
        return False
    return (token.is_one_of("-–’") and after.is_word and after.gap < SPACE) or (
        token.text == "–" and is_word(after.text)
    )


def _is_symbol(token: Token, before: Token | None, following: Sequence[Token]) -> bool:
    """Whether letters in a font for text belong to a formula, as in tr J, dx or a product that was typed."""
    after = following[0] if following else None
    is_italic = Face.ITALIC in token.face
    if token.is_function:
        return after is not None and not after.is_word
    if before and (before.is_one_of(OPERATORS) and before.is_math and not token.is_word):
        return True
    if token.length > (4 if is_italic else 3) or token.text == "th" or (is_word(token.text) and not is_italic):
        return False
    if token.boxes[-1].above or token.boxes[-1].below:
        return True
    if before and token.gap < SPACE and not before.is_one_of(OPENERS + "’"):
        return True
    if after and after.gap < SPACE and not after.is_one_of(".,;:!-’" + CLOSERS + _PROSE_SIGNS):
        return True
    if before and after and before.text + after.text == "()" and before.gap > SPACE and not is_italic:
        return False  # the label of a part
    if token.length == 1 and (is_italic or Face.BOLD in token.face):
        return token.text not in "aAI" or not (after and after.is_word)
    if is_word(token.text):
        return False
    is_binary = len(following) > 1 and following[0].is_one_of(_SIGNS) and following[1].gap > following[0].gap / 2
    is_bound = is_binary or (before is not None and before.is_one_of(_SIGNS))
    return is_bound or (is_italic and after is not None and not after.is_letters and after.gap < 0.25)


def _trimmed(found: Sequence[Token], start: int, end: int) -> tuple[int, int]:
    """Without the punctuation and the unmatched brackets of the sentence around it."""
    while start < end:
        depth = sum(token.is_one_of(OPENERS) - token.is_one_of(CLOSERS) for token in found[start:end])
        first, last = found[start], found[end - 1]
        if last.is_one_of(".,;:!") or (
            not last.is_math and (last.is_one_of(OPENERS) or (depth < 0 and last.text == ")"))
        ):
            end -= 1
        elif not first.is_math and (first.is_one_of(CLOSERS + ",;:") or (depth > 0 and first.text == "(")):
            start += 1
        else:
            break
    return start, end
