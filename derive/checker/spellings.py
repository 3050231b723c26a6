"""Rewrites the habits of hand derivations (x*, x̄, ±, ∂f/∂x, dx) as names that the grammar can read."""

import re
import unicodedata
from collections.abc import Sequence

from derive.checker.manuscript import END_MATRIX, ENTRY, MATRIX, ROW
from derive.notation.alphabet import GREEK, GREEK_VARIANTS, SUBSCRIPTS

_GREEK = "|".join(sorted([*GREEK, *GREEK_VARIANTS], key=len, reverse=True))
LETTER = rf"(?:\\(?:{_GREEK})(?![a-zA-Z])|[A-Za-zα-ωΑ-Ω])"
_INDEX = rf"(?:_\{{[^{{}}]*\}}|_\\?\w+|[{SUBSCRIPTS}]+|\d(?![\d.]))"
NAME = rf"(?:(?:{_GREEK})(?![a-z])|{LETTER}){_INDEX}?"
_PARTS = rf"(?P<letter>{LETTER})(?P<index>{_INDEX})?"
_PARTIAL = r"(?:\\partial|∂)\s*"
_RAISED = "⁰¹²³⁴⁵⁶⁷⁸⁹⁺⁻⁽⁾ᵃᵇᶜᵈᵏⁿⁱᵗˣʸᐟ"
_DIFFERENTIAL = re.compile(rf"(?<!\\)d\s*(?P<of>{NAME})(?:\s*\(t\))?(?=\s*(?:[-−+=/)}}\]]|$))")
_D = rf"d\s*{NAME}(?:\s*\(t\))?"
_SLOPE = re.compile(rf"\{{\s*{_D}\s*\}}\s*\{{\s*{_D}\s*\}}|{_D}\s*/\s*{_D}")
_RATE = re.compile(
    rf"\{{\s*d[^{{}}]*(?:\{{[^{{}}]*\}}[^{{}}]*)?\}}\s*\{{\s*d\s*(?:t|τ|\\tau)\s*\}}|{_D}\s*/\s*d\s*(?:t|τ)"
)
_BARE_ARGUMENT = re.compile(r"((?:sin|cos|tan)h?|ln|log|exp)(?![a-z])\s*([^(){}+\-−=/^\s]+?)(?:\s|\\[,; !])*$")

_DECORATIONS = [
    (rf"{_PARTS}\s*\^\s*(?P<brace>\{{)?\s*(?:\*|\\ast|\\star|∗|⋆)\s*(?(brace)\}})", "star"),
    (rf"{_PARTS}[*∗](?=\s*(?:$|[,)\]=¦⁞⟧/]|[-+−] ))", "star"),
    (rf"\\(?:[Bb]ar|overline)\s*(?P<brace>\{{)?\s*{_PARTS}\s*(?(brace)\}})", "bar"),
    (rf"\\(?:wide)?(?:hat|tilde)\s*(?P<brace>\{{)?\s*{_PARTS}\s*(?(brace)\}})", "hat"),
    (rf"(?:\\langle|⟨|<)\s*{_PARTS}\s*(?:\\rangle|⟩|>)", "avg"),
    (rf"{_PARTS}_?bar\b", "bar"),
    (rf"(?P<letter>{LETTER})[\u0304\u0305](?P<index>{_INDEX})?", "bar"),
    (rf"(?P<letter>{LETTER})[\u0302\u0303](?P<index>{_INDEX})?", "hat"),
]
_BRACKETED = r"\((?P<inner>(?:[^()]|\([^()]*\))*)\)"
_IN_TIME = r"\\frac{d}{dt}(\g<inner>\g<log>)"
_REWRITES = [
    (r"\\(?:mathrm|mathit|text|rm|operatorname)\s*\{([^{}]*)\}", r"{\1}"),
    (r"(_)\{\{([^{}]*)\}\}", r"\1{\2}"),
    (r"_\s*(?:\{\s*(?:\\pm|±|\+|-|1\s*[,/]\s*2)\s*\}|\\pm|1,2)|₁,₂|[₊₋]", "_{12}"),
    (r"\\pm|±|\+/-|\+-(?=\s)|^\s*\+-", "+ Q_{1} "),
    (r"\\mp|∓|-/\+", "- Q_{1} "),
    (r"(?<![a-zA-Z])(?:\{const(?:ant)?\.?\}|const(?:ant)?\b\.?)", " C_{const} "),
    (r"(?:\\int|∫)\s*(?:\\limits)?\s*(?:_\s*\{?0\}?|₀)\s*(?:\^\s*(?:\{[^{}]*\}|\\?\w+?(?![a-z]))|ᵀ)|\\oint", " Q_{2} "),
    (r"(?:\\int|∫)(?![_a-z])", " "),
    (rf"\\frac\s*\{{\s*{_PARTIAL}({NAME})\s*\}}\s*\{{\s*{_PARTIAL}({LETTER})\s*\}}", r" \1_{\2}"),
    (rf"{_PARTIAL}({NAME})\s*/\s*{_PARTIAL}({LETTER})", r" \1_{\2}"),
    (rf"(\{{\s*d\s*{NAME})\s*\([^()]*\)(\s*\}})", r"\1\2"),
    (rf"\\frac\s*\{{\s*d\s*(?:{_BRACKETED}|(?P<log>\\(?:ln|log)\s*{NAME}))\s*\}}\s*\{{\s*d\s*t\s*\}}", _IN_TIME),
    (rf"(?<![a-zA-Z\\])d\s*(?:{_BRACKETED}|(?P<log>(?:ln|log) {NAME}))\s*/\s*dt\b", _IN_TIME),
    (r"\\ell(?![a-z])|ℓ", "l"),
    (r"(?<![a-zA-Z\\])lam(?![a-z])", "lambda"),
    (r"(?<![a-zA-Z\\])e\^(-?\s*[\d.]*[a-zA-Zα-ω]{1,3})(?![\w(])", r"e^{\1}"),
    (r"(?<![a-zA-Z\\])(?:np|math)\.", ""),
    (r"\{\s*\}|\\q?quad|[\u2028\n]", " "),
]


def with_time_as_t(text: str) -> str:
    """A letter such as s is the time if two variables are differentiated by it, and it by nothing."""
    quotients = re.findall(rf"d\s*({NAME})\s*(?:\}}\s*\{{|/)\s*d\s*([sT])\b", text)
    for letter in "sT":
        if len({top for top, bottom in quotients if bottom == letter}) > 1 and not re.search(
            rf"d\s*{letter}\s*(?:\}}\s*\{{|/)", text
        ):
            text = re.sub(rf"(?<=d){letter}\b|(?<=d ){letter}\b", "t", text)
    return text


def bars_as_brackets(text: str) -> str:
    """Some write a matrix between bars. It is no determinant if it is a vector, acts on one, or has eigenvalues."""
    body = f"{MATRIX}[^{MATRIX}{END_MATRIX}]*{END_MATRIX}"
    column = f"{MATRIX}[^{MATRIX}{ENTRY}{END_MATRIX}]*{END_MATRIX}"
    plain = rf"\\det (?={column}|{body}\s*(?:\\det )?{column})|(?<=eigenvalues of ){ROW}?\\det (?={MATRIX})"
    plain += rf"|(?:(?<!det)(?<!det )(?<![|(])\b[JA] *=|[Jj]acobian(?: [a-z]+){{0,5}}:)[\s{ROW}]*\\det (?={MATRIX})"
    return re.sub(plain, lambda match: match[0].replace("\\det", "    "), text)


def differentials_in(statement: str, d_is_a_letter: bool) -> list[int]:
    """Where each differential begins. Alone, `dx` may be the parameter d times x, and dx/dt is a rate."""
    text = _RATE.sub(lambda rate: " " * len(rate[0]), statement)
    found = [match for match in _DIFFERENTIAL.finditer(text) if match["of"] not in ("t", "τ", r"\tau") or "int" in text]
    if d_is_a_letter:
        slopes = [match for match in found if any(s.start() <= match.start() < s.end() for s in _SLOPE.finditer(text))]
        found = slopes or [match for match in found if _ends_a_term(text, match)]
    is_enough = len({match["of"] for match in found}) > 1 or re.search(r"\\o?int|∫", text)
    return [match.start() for match in found] if is_enough else []


def _ends_a_term(text: str, match: re.Match[str]) -> bool:
    before, after = text[: match.start()], text[match.end() :]
    depth = sum(map(before.count, "({")) - sum(map(before.count, ")}"))
    return depth == 0 or (depth == 1 and bool(re.match(r"\s*\}\s*\{", after)) and not re.search(r"[-+][^{]*$", before))


def plainly_spelled(text: str, differentials: Sequence[int]) -> str:
    for start in reversed(differentials):
        if match := _DIFFERENTIAL.match(text, start):
            # In sin x dx the differential is no part of the angle.
            before = _BARE_ARGUMENT.sub(r"\1(\2) ", text[:start])
            text = before + _differential(match) + text[match.end() :]
    text = re.sub(f"[{_RAISED}]*[ᵃᵇᶜᵈᵏⁿⁱᵗˣʸ][{_RAISED}]*", _lowered, text).replace("′", "'").replace("’", "'")
    text = unicodedata.normalize("NFD", text)
    for pattern, replacement in _REWRITES:
        text = re.sub(pattern, replacement, text)
    for pattern, mark in _DECORATIONS:
        text = re.sub(pattern, lambda match, mark=mark: _marked(match["letter"], match["index"], mark), text)  # type: ignore[misc]
    return re.sub(r"(_\{\w*?)(star|bar|hat)\}\s*(?:_\{?(\d)\}?)", r"\1\3\2}", text)


def _lowered(run: re.Match[str]) -> str:
    return "^{" + unicodedata.normalize("NFKC", run[0].replace("ᐟ", "/")) + "}"


def _marked(letter: str, index: str | None, mark: str) -> str:
    digits = re.sub(r"\W|_", "", unicodedata.normalize("NFKC", index or ""))
    return f" {letter}_{{{digits}{mark}}}"


def _differential(match: re.Match[str]) -> str:
    parts = re.fullmatch(rf"(?P<letter>(?:{_GREEK})|{LETTER})(?P<index>.*)", match["of"])
    assert parts is not None
    return _marked(parts["letter"], parts["index"], "diff")
