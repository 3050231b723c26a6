"""The spellings of signs, functions and letters in other people's formulas."""

import re
import unicodedata
from collections.abc import Collection
from functools import lru_cache

from derive.checker.formulas.tree import BAR, HAT, TILDE
from derive.checker.manuscript import LIKELY_EQUALS
from derive.notation.alphabet import GREEK, GREEK_VARIANTS, SPELLED
from derive.notation.tokens import FUNCTIONS as ELEMENTARY
from derive.notation.tokens import LOOKALIKES

FUNCTIONS = (
    ELEMENTARY
    | {name: name for name in "sec csc cot sgn det tr diag div Re Im".split()}
    | {"Ln": "ln", "Log": "ln", "Exp": "exp", "Sin": "sin", "Cos": "cos", "sen": "sin", "tg": "tan", "real": "Re"}
    | dict.fromkeys(("Det", "determinant", "Determinant"), "det")
    | dict.fromkeys(("Tr", "trace", "Trace", "Spur", "spur", "traza"), "tr")
)
ACCENTS = {"bar": BAR, "overline": BAR, "hat": HAT, "widehat": HAT, "tilde": TILDE, "widetilde": TILDE}
ACCENTS |= {"dot": "", "ddot": ""}
BRACKETS = {"(": ")", "[": "]", "{": "}", r"\{": [r"\}"], "⟨": "⟩", r"\langle": [r"\rangle"]}
CONSTANT = "const"
# Any other command is a macro of the writer's, and stands for a letter.
UNSUPPORTED = re.compile(
    r"sum|prod|lim.*|i+nt|.?dots.?|infty|partial|m(?:in|ax)|sup|inf|sign|mathbb|begin|end|left|right|[pm]od|cup|cap"
    r"|setminus|su[bp]set.*|forall|exists|not|circ|mid|colon|text.*|over.*|under.*|[lr]angle|cdot|times|dim|ker|choose"
)
_LETTERS = {name: name for name in (*GREEK, CONSTANT)} | GREEK_VARIANTS | SPELLED
_LETTERS |= {
    "ϵ": "epsilon",
    "ϕ": "phi",
    "ϑ": "theta",
    "µ": "mu",
    "∆": "Delta",
    "lam": "lambda",
    "lamda": "lambda",
    "imath": "i",
}
_LETTERS |= dict.fromkeys(("constant", "cte", "konst", "Const"), CONSTANT)
_LETTERS |= {name: name for name in ("Df", "DF", "Jf", "Jac", "Id")}
_WORDS = sorted((word for word in (*_LETTERS, *FUNCTIONS) if len(word) > 1), key=len, reverse=True)
_SAME_LENGTH = str.maketrans(
    LOOKALIKES | {"∆": "Δ", "∣": "|", "〈": "⟨", "〉": "⟩", "⩽": "≤", "⩾": "≥", LIKELY_EQUALS: "="}
)
_TIMES_THEN_SPACE = re.compile(r"(?<=\S)([×·⋅]) ")  # as "a* x", it would be a starred letter
NAMES = "|".join([*_WORDS, "[sS]qrt"])


def plain_signs(text: str) -> str:
    """One spelling for each sign, with every character keeping its place."""
    return _TIMES_THEN_SPACE.sub(r" \1", text).translate(_SAME_LENGTH)


def first_word(letters: str, words: Collection[str]) -> tuple[int, str]:
    """The length and the meaning of the longest known word that a run of letters starts with, else of one letter."""
    own = max((word for word in words if letters.startswith(word)), key=len, default="")
    length, word = _first_known(letters[:12])
    return (len(own), own) if len(own) >= length else (length, word)


@lru_cache(maxsize=4096)
def _first_known(letters: str) -> tuple[int, str]:
    # The short operators are products too, so they must be the whole run or come before a capital.
    for word in _WORDS:
        rest = letters[len(word) :]
        if letters.startswith(word) and not (
            word in ("tr", "Tr", "Re", "Im", "Id", "tg", "div") and rest[:1].islower()
        ):
            return len(word), _LETTERS.get(word, word)
    letter = unicodedata.normalize("NFKC", letters[0])
    return 1, _LETTERS.get(letter, letter)


def spelled_index(typed: str) -> str:
    """`{E_1}` and `E₁` both give `E1`."""
    text = re.sub(r"\\(?:ast|star)", "*", unicodedata.normalize("NFKC", typed)).replace(r"\pm", "±")
    return "".join(SPELLED.get(sign, sign) for sign in re.sub(r"[\\{}_^\s]", "", text))
