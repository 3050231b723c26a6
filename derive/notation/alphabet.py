"""Letters and their spellings. A name is ASCII, with Greek spelled out: `x`, `alpha`, `N_1`, `r_max`."""

import re
from functools import lru_cache

GREEK = dict(
    zip(
        (
            "alpha beta gamma delta epsilon zeta eta theta iota kappa lambda mu nu xi pi rho sigma tau upsilon phi "
            "chi psi omega Gamma Delta Theta Lambda Xi Pi Sigma Phi Psi Omega"
        ).split(),
        "αβγδεζηθικλμνξπρστυφχψωΓΔΘΛΞΠΣΦΨΩ",
        strict=True,
    )
)
GREEK_VARIANTS = {
    "varepsilon": "epsilon",
    "varphi": "phi",
    "vartheta": "theta",
    "varrho": "rho",
    "lamda": "lambda",
    "eps": "epsilon",
}
SPELLED = {letter: name for name, letter in GREEK.items()}
SUBSCRIPTS = "₀₁₂₃₄₅₆₇₈₉"
SUPERSCRIPTS = "⁰¹²³⁴⁵⁶⁷⁸⁹⁻"


@lru_cache(maxsize=4096)
def split_name(name: str) -> tuple[str, str]:
    """The letter and its subscript: `x1` and `x_1` both give ("x", "1")."""
    if match := re.fullmatch(r"([A-Za-z]+)_?(\d+)|([A-Za-z]+)_(\w+)", name):
        return match[1] or match[3], match[2] or match[4]
    return name, ""


def latex_name(name: str) -> str:
    letter, subscript = split_name(name)
    return _latex_word(letter, "mathit") + (f"_{{{_latex_word(subscript, 'mathrm')}}}" if subscript else "")


def _latex_word(word: str, font: str) -> str:
    if word in GREEK:
        return rf"\var{word}" if word in ("epsilon", "phi") else rf"\{word}"
    return word if len(word) == 1 or word.isdigit() else rf"\{font}{{{word}}}"


def plain_name(name: str) -> str:
    letter, subscript = split_name(name)
    if subscript.isdigit():
        return GREEK.get(letter, letter) + "".join(SUBSCRIPTS[int(digit)] for digit in subscript)
    return GREEK.get(letter, letter) + (f"_{GREEK.get(subscript, subscript)}" if subscript else "")
