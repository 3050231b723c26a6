"""Finds the mathematics in text that does not mark it."""

import re
from itertools import pairwise

from derive.checker.manuscript import BLOCK, CELL, END_MATRIX, HEADING, MATRIX, ROW, Manuscript
from derive.notation.alphabet import GREEK
from derive.notation.tokens import FUNCTIONS

_NAMES = "|".join(sorted([*GREEK, *FUNCTIONS, "sqrt", "lamda", "lam"], key=len, reverse=True))
_QUANTITIES = "det|determinant|tr|trace|diag|const|constant|[a-zA-Z]_?d?dot"
_CHUNK = re.compile(rf"(?:{MATRIX}[^{END_MATRIX}]*{END_MATRIX}|[^\s{HEADING}{CELL}])+")
_LABEL = re.compile(r"(?:\\?\()?(?:[a-hA-H]|[ivx]{1,4}|[A-Z]?\d{1,2})[.)]:?|[-*•>]")
_PROSE = re.compile(
    r"\[\d+\]|[A-Za-z]+['’](?:s|t|m|d|re|ve|ll)\b\W*|\W*(?:[a-z]\.){2,}\W*|\d+(?:st|nd|rd|th)\b.*"
    r"|[a-z]{2,}[-/][a-z]{3,}\W*"
)
_ARROW = re.compile(r"<?[-=]+>|[→⇒⟹⇔⟺↦∴]")
_SIGNS = "-−–+*/^=≈<>≤≥±·×√"
_SHORT_WORDS = frozenset("an and are as at be but by for has if in is it no not of on or so the to we with".split())
_GAP = re.compile(f"[\n{BLOCK}{CELL}{ROW}]")


def math_mask(manuscript: Manuscript) -> list[bool]:
    """True for each character that belongs to a formula, marked or not."""
    mask = list(manuscript.math)
    prose = "".join(ROW if marked else character for character, marked in zip(manuscript.text, mask, strict=True))
    chunks = list(_CHUNK.finditer(prose))
    gaps = [prose[a.end() : b.start()] for a, b in pairwise(chunks)]
    joined = [False, *(not _GAP.search(gap) for gap in gaps), False]
    previous = False
    for index, chunk in enumerate(chunks):
        before = chunks[index - 1][0] if joined[index] else ""
        after = chunks[index + 1][0] if joined[index + 1] else ""
        found = _is_math(chunk[0], before, after, previous and joined[index])
        if found:
            start = chunks[index - 1].end() if previous and joined[index] else chunk.start()
            mask[start : chunk.end()] = [True] * (chunk.end() - start)
        previous = found
    return mask


def _is_math(chunk: str, before: str, after: str, follows_math: bool) -> bool:
    if MATRIX in chunk:
        return True
    if _PROSE.fullmatch(chunk) or _ARROW.fullmatch(chunk) or chunk in ("—", "--"):
        return False
    signed = (bool(after) and not after.strip(_SIGNS)) or after.startswith(("=", "≈"))
    signed = signed and not _ARROW.fullmatch(after)
    if not before and _LABEL.fullmatch(chunk) and (chunk[-1] in ".):" or after[:1].isalpha() or after[:1] == "("):
        return chunk[-1] == ")" and signed
    bound = signed or (follows_math and before[-1] in _SIGNS)
    word = chunk.strip('()[].,;:!?"“”')
    if not word.isalpha():
        runs = re.findall(r"[^\W\d_]+", re.sub(rf"{_QUANTITIES}|{_NAMES}|_[a-z]+|\\[a-zA-Z]+", " ", chunk))
        return bool(word) and all(len(run) <= 4 for run in runs)
    if re.fullmatch(_NAMES, word) or (len(word) <= 3 and not word.isascii() and re.search("[α-ωẋẏ]", word)):
        return True
    if len(word) == 1:
        article = word in "aAI" and chunk.lstrip("(") == word and after not in ("and", "or", "")
        return (
            bound
            or not article
            or bool(re.match(rf"(?:{_NAMES})\b|\(?[-\w]\W*$", after) and not after[0].isdigit() and after != "I")
        )
    if re.fullmatch("d[^oe]", word) and follows_math:
        return True
    if re.fullmatch("det|tr|trace", word) and re.match(r"[A-Z(]\w?\b", after):
        return True
    if word in _SHORT_WORDS:
        return bound and word in ("by", "an") and follows_math and before[-1] in _SIGNS
    return bound and (len(re.sub(_NAMES, "x", word)) <= 4 or bool(re.fullmatch(_QUANTITIES, word, re.IGNORECASE)))
