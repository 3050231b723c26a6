"""Text as pdflatex can set it in Computer Modern, whose fonts hold little beyond English."""

import re
import unicodedata

from derive.documents.writers.fitting import breakable
from derive.errors import InputError

_SYMBOLS = dict(
    zip(
        "αβγδεϵζηθϑικλμµνξπρσςτυφϕχψωΓΔΘΛΞΠΣΥΦΨΩ±∓−×÷·⋅≤≥≠≈∞→←↔⇒⇔∂∇∫∑∈√•†‡§¶<>|\\{}",
        r"""\alpha \beta \gamma \delta \varepsilon \epsilon \zeta \eta \theta \vartheta \iota \kappa \lambda \mu \mu
        \nu \xi \pi \rho \sigma \varsigma \tau \upsilon \varphi \phi \chi \psi \omega \Gamma \Delta \Theta \Lambda
        \Xi \Pi \Sigma \Upsilon \Phi \Psi \Omega \pm \mp - \times \div \cdot \cdot \le \ge \ne \approx \infty \to
        \leftarrow \leftrightarrow \Rightarrow \Leftrightarrow \partial \nabla \int \Sigma \in \surd \bullet
        \dagger \ddagger \mathsection \mathparagraph < > | \backslash \{ \}""".split(),
        strict=True,
    )
) | {"°": r"^\circ", "′": "'", "″": "''", "½": r"\frac12", "¼": r"\frac14", "¾": r"\frac34"}
_SYMBOLS |= {raised: f"^{digit}" for digit, raised in enumerate("⁰¹²³⁴⁵⁶⁷⁸⁹")}
_SYMBOLS |= {lowered: f"_{digit}" for digit, lowered in enumerate("₀₁₂₃₄₅₆₇₈₉")}
_TEXT = (
    {sign: "\\" + sign for sign in "#%&_"}
    | dict(zip("ΑΒΕΖΗΙΚΜΝΟΡΤΧο", "ABEZHIKMNOPTXo", strict=True))
    # The usual commands for these come from fonts that a small installation has only as bitmaps.
    | {sign: rf"\texttt{{\symbol{{{ord(sign)}}}}}" for sign in '"~^'}
    | {"$": r"\textup{\symbol{36}}", "`": r"\`{}", "*": "{*}", "[": "{[}", "]": "{]}", "\N{NO-BREAK SPACE}": "~"}
    | {"–": "--", "—": "---", "‘": "`", "’": "'", "“": "``", "”": "''", "…": r"\dots{}", "‐": "-", "‑": "-"}
    | {letter: letter for letter in "ßæÆœŒøØłŁı¡¿€£¥©®™ºª"}
    | {letter: rf"{{\fontencoding{{T1}}\selectfont {letter}}}" for letter in "ðÐþÞđĐŋŊąĄęĘįĮųŲ«»‹›„‚"}
)
_ACCENTS = dict(
    zip(
        "\u0300\u0301\u0302\u0303\u0304\u0306\u0307\u0308\u030a\u030b\u030c\u0323\u0326\u0327",
        [*"`'^~=u.\"rHvd", "textcommabelow", "c"],
        strict=True,
    )
)
# Pairs that TeX would join into a dash, a double quote or an inverted mark.
_LIGATURE = re.compile(r"(?<=[-–—])(?=[-–—])|(?<=['’”])(?=['’”])|(?<=[!?‘“])(?=[‘“])")


def escaped(text: str) -> str:
    parts = breakable(unicodedata.normalize("NFC", text))
    return r"\allowbreak{}".join("{}".join("".join(map(_character, run)) for run in _LIGATURE.split(p)) for p in parts)


def escaped_formula(latex: str) -> str:
    """A formula in which a template has typed letters such as α for their commands."""
    return re.sub(r"[^\x00-\x7f]", lambda sign: _in_formula(sign[0]), latex)


def _in_formula(character: str) -> str:
    if character in _SYMBOLS:
        return rf"\ensuremath{{{_SYMBOLS[character]}}}"
    return rf"\text{{{_character(character)}}}"


def _character(character: str) -> str:
    if character in _SYMBOLS:
        return rf"\({_SYMBOLS[character]}\)"
    if character in _TEXT or character.isascii():
        return _TEXT.get(character, character)
    if (category := unicodedata.category(character)) in ("Zs", "Cf"):
        return " " if category == "Zs" else ""
    base, *marks = list(unicodedata.normalize("NFD", character))
    if base.isascii() and base.isalpha() and len(marks) == 1 and marks[0] in _ACCENTS:
        return character if character <= "ÿ" else rf"\{_ACCENTS[marks[0]]}{{{base}}}"
    raise InputError(
        f"pdflatex cannot set the character {character} (U+{ord(character):04X}). "
        "Leave it out, or write the sheet as .pdf, .html or .md."
    )
