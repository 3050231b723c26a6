"""Writes a row down: as LaTeX, or as words with formulas between dollars."""

import re
import unicodedata
from collections.abc import Sequence
from itertools import pairwise

from derive.checker.manuscript import LOST
from derive.checker.readers.pdf.boxes import QUAD, SPACE, Box, Face
from derive.checker.readers.pdf.libreoffice import restored
from derive.checker.readers.pdf.symbols import OPERATORS, RELATIONS
from derive.checker.readers.pdf.tokens import Token, runs, tokens

NEXT_PAGE = "\0"  # stands once for each page that is turned, until the text is whole

# The checker takes a full-width sign for the narrow one, but only once it has read the markup.
_INERT = str.maketrans({"$": "＄", "\\": "＼", "#": "＃"})
_PRINTED_LATEX = re.compile(
    r"＄＄(?=[^＄]*＼)(?:[^＄$\n]|\n(?!\n))++＄＄"
    r"|＼begin\{(?P<name>align|equation|gather|eqnarray|[pbv]matrix)\*?\}"
    r"(?:(?!＼(?:begin|end)\{(?P=name)|\n\n)[^＄$])*+"
    r"＼end\{(?P=name)\*?\}"
)
_IN_LATEX = {
    "{": r"\{",
    "}": r"\}",
    "%": r"\%",
    "&": "＆",
    "−": "-",
    "′": "'",
    "″": "''",
    "’": "'",
    "∗": "*",
    "ℝ": r"\mathbb{R}",
}
_ACCENTS = {"\u0307": "dot", "\u0308": "ddot", "\u0304": "bar", "\u0302": "hat", "\u0303": "tilde", "\u20d7": "vec"}
_ACCENTS |= {"\u0301": "bar"}  # which LibreOffice makes of a bar
_OWN_COMMANDS = re.compile(r"(?:arc)?(?:sin|cos|tan)|(?:sin|cos|tan)h|cot|sec|csc|exp|ln|log|det|lim|max|min")
_RAISED, _LOWERED = str.maketrans("0123456789-'*", "⁰¹²³⁴⁵⁶⁷⁸⁹⁻'*"), str.maketrans("0123456789", "₀₁₂₃₄₅₆₇₈₉")


def inert(text: str) -> str:
    """So that the document's own signs are not taken for markup."""
    return text.translate(_INERT)


def with_printed_latex(text: str) -> str:
    """A converter that cannot set a formula prints its LaTeX instead, which is markup after all."""

    def revived(match: re.Match[str]) -> str:
        if match[0].count("{") != match[0].count("}"):
            return match[0]
        source = re.sub(r"＼ (?=[a-z]{2})", "＼", match[0])  # a line may be broken after a backslash
        return source.replace("＄", "$").replace("＼", "\\").replace("’", "'")

    return _PRINTED_LATEX.sub(revived, text)


def latex(row: Sequence[Box], *, in_script: bool = False) -> str:
    """The words in it are set as text."""
    row = restored(row, in_script=in_script)
    if in_script:
        return _formula(tokens(row)).replace(" ", "") if len(row) == 1 else _formula(tokens(row))
    parts, found = list[str](), tokens(row)
    formulas = {token.boxes[0] for is_formula, run in runs(row) if is_formula for token in run}
    start = 0
    for at, token in enumerate([*found, None]):
        is_dash = token and token.text == "–" and any(after.is_word for after in found[at + 1 : at + 2])
        if token is None or (token.boxes[0] not in formulas and (is_dash or _is_text(token))):
            parts.append(_formula(found[start:at], found[start - 1] if start else None))
            if token:
                parts.append(r" \quad " * (at > 0 and token.gap > QUAD) + rf"\text{{ {plain(token)} }}")
            start = at + 1
    return re.sub(r" \} *\\text\{ ", " ", "".join(parts)).strip()


def _is_text(token: Token) -> bool:
    if Face.WORDS in token.face:
        return True
    if not token.is_letters or token.is_function or token.boxes[-1].above or token.boxes[-1].below:
        return False
    return token.length > (3 if Face.ITALIC in token.face else 1)


def prose(row: Sequence[Box], *, keeps_gaps: bool = False) -> str:
    """With `keeps_gaps`, a wide gap is several spaces, as between the entries of a typed matrix."""
    parts: list[str] = []
    for is_formula, run in runs(restored(row)):
        for token in run[:1] if is_formula else run:
            wide = 3 if token.gap > QUAD else 2 if token.gap > 0.5 and keeps_gaps else token.gap > SPACE
            wide *= not (token.is_one_of(".,;:") and token.gap < 0.5 and parts[-1:] != [] and parts[-1].endswith("$"))
            torn = LOST * (token.text == ",")  # no formula begins so, unless the rest of it stands elsewhere
            parts.append(" " * wide * bool(parts) + (f"${torn}{_formula(run)}$" if is_formula else plain(token)))
    return "".join(parts)


def _formula(found: Sequence[Token], before: Token | None = None) -> str:
    parts, seams = [], _seams(found)
    for at, token in enumerate(found):
        after = found[at + 1] if at + 1 < len(found) else None
        if before:
            is_spaced = _is_spaced(before, token) or _begins_equation(before, token, after)
            if token.text == LOST and token.gap > 0.5 and not any(one.is_one_of(RELATIONS) for one in found[:at]):
                parts.append(" = ")  # so that what follows a rate is an unread system, and not a remark on the last one
            else:
                parts.append(r" \quad " if at in seams or _parts(before, token, after) else " " * is_spaced)
        parts.append(_symbol(token))
        before = token
    return re.sub("  +", " ", "".join(parts)).strip()


def _seams(found: Sequence[Token]) -> set[int]:
    """Where an equation ends and the name of the next begins, with only a word's space between them."""
    equals = [at for at, token in enumerate(found) if token.text == "="]
    return {
        second - 1
        for first, second in pairwise(equals)
        if second > first + 2
        and not (name := found[second - 1]).text.startswith((")", r"\left"))
        and (Face.SPACED in name.face or (name.gap > 0.3 and found[second - 2].text != "f"))
        and not (found[second - 2].is_one_of(OPERATORS + RELATIONS + ",;") or found[second - 2].is_function)
    }


def _is_spaced(before: Token, token: Token) -> bool:
    """A slanted capital, or an f, has some room after it that is no space."""
    leans = (before.text.isupper() or before.text == "f") and not token.is_one_of(OPERATORS + RELATIONS)
    clings = token.is_one_of("′″'’,.)]") or before.is_one_of("([")
    return token.gap > (0.26 if leans and not token.text.isdigit() else SPACE) and not clings


def _begins_equation(before: Token, token: Token, after: Token | None) -> bool:
    """TeX sets `λ_1 = 1 λ_2 = 3` without the space, which the checker needs to part the two."""
    is_name = token.text[0].isalpha() and bool(token.boxes[-1].above.strip("0123456789") or token.boxes[-1].below)
    return is_name and before.text.isdigit() and after is not None and after.text == "="


def _parts(before: Token, token: Token, after: Token | None) -> bool:
    """Whether a gap parts two formulas. Beside a sign it only lines them up."""
    if LOST in (before.text, token.text):
        return False
    if token.gap < 1.5 and token.text.startswith(("(", r"\left(")) and not before.is_one_of(",;"):
        return False  # browsers leave this much room between two factors
    is_binary = token.is_one_of(OPERATORS) and after is not None and after.gap > SPACE
    is_sign = token.is_one_of("−-±") and after is not None and after.gap < 0.08  # as in a row of a matrix
    return token.gap > (0.45 if is_sign else QUAD) and not (
        is_binary or token.is_one_of(RELATIONS) or before.is_one_of(OPERATORS + RELATIONS + "([")
    )


def _symbol(token: Token) -> str:
    if token.is_function:
        own = _OWN_COMMANDS.fullmatch(token.text)
        name = rf"\{token.text}" if own else rf"\operatorname{{{token.text}}}"
        return _turned(token) + name + (_scripts(token.boxes[-1]) or " ")
    return _turned(token) + "".join(map(_sign, token.boxes)) + _scripts(token.boxes[-1])


def _sign(box: Box) -> str:
    if Face.BUILT in box.face or box.text.startswith(r"\mathbb"):
        return box.text
    if box.text in _IN_LATEX:
        return _IN_LATEX[box.text]
    text = unicodedata.normalize("NFD", box.text) if box.text[0].isalpha() else box.text
    letters = inert("".join(sign for sign in text if not unicodedata.combining(sign)))
    for mark in filter(unicodedata.combining, text):
        letters = rf"\{_ACCENTS[mark]}{{{letters}}}" if mark in _ACCENTS else LOST
    return letters.replace(r"\dot{\dot{", r"\ddot{{")


def _scripts(box: Box) -> str:
    power = box.above.lstrip("' ")
    primes = "'" * box.above[: len(box.above) - len(power)].count("'")
    return (f"_{{{box.below}}}" if box.below else "") + primes + (f"^{{{power}}}" if power else "")


def plain(token: Token) -> str:
    if Face.WORDS in token.face:
        return _turned(token) + token.text
    box, text = token.boxes[-1], unicodedata.normalize("NFC", inert(token.text)).replace("\u20d7", "")
    if (token.is_word and token.length > 3 and not box.below) or token.is_one_of(".,;:"):
        return (
            _turned(token) + text + (box.above if not box.above.isdigit() else "")
        )  # the mark of a footnote is dropped
    if re.fullmatch(r"\d*", box.below) and re.fullmatch(r"-?\d+|['*]*", box.above):
        return _turned(token) + text + box.below.translate(_LOWERED) + box.above.translate(_RAISED)
    return _turned(token) + text + _scripts(box)


def _turned(token: Token) -> str:
    return NEXT_PAGE * sum(box.page for box in token.boxes)
