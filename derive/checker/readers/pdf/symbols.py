"""Which character a glyph stands for, and what characters do in a formula."""

import re
import unicodedata

from pdfminer.encodingdb import name2unicode

from derive.checker.manuscript import LIKELY_EQUALS, LOST

OPENERS, CLOSERS, BARS, RADICAL = "([{⟨⌊⌈", ")]}⟩⌋⌉", "|‖", "√"
DELIMITERS = OPENERS + CLOSERS + BARS
RELATIONS = "=≈≃≅≡≠<>≤≥≪≫∈∼→⇒⟹⟶⇔⟺↦≔" + LIKELY_EQUALS
OPERATORS = "+-−±∓×·⋅∗*/"
LARGE_OPERATORS = "∫∬∮∑∏⋃⋂"
LIMIT = r"\lim "
EXTENDER = "⎪"  # a piece that only makes some delimiter longer
BRACE_TIP = "⏟"  # any part of a brace that lies over or under a formula
NEGATION = "\u0338"
BULLETS = "•◦▪■□‣○●➢✓"

# What each piece of a tall delimiter is a piece of.
PIECES = {
    piece: whole
    for whole, pieces in {
        "(": "⎛⎜⎝\uf8eb\uf8ec\uf8ed",
        ")": "⎞⎟⎠\uf8f6\uf8f7\uf8f8",
        "[": "⎡⎢⎣\uf8ee\uf8ef\uf8f0",
        "]": "⎤⎥⎦\uf8f9\uf8fa\uf8fb",
        "{": "⎧⎨⎩\uf8f1\uf8f2\uf8f3",
        "}": "⎫⎬⎭\uf8fc\uf8fd\uf8fe",
        "∫": "⌠⌡",
        RADICAL: "⎷",
        EXTENDER: "⎪⎮⏐\uf8f4\uf8e6",
    }.items()
    for piece in pieces
}
TOP_PIECES = set("⎛⎞⎡⎤⎧⎫\uf8eb\uf8f6\uf8ee\uf8f9\uf8f1\uf8fc")
# Each sign that may stand over a letter, as a combining character.
ACCENTS = {
    sign: signs[0]
    for signs in (
        "\u0307˙",
        "\u0308¨",
        "\u0304\u0305¯ˉ‾",
        "\u0302ˆ^",
        "\u0303˜~",
        "\u0301´ˊ",
        "\u0300`ˋ",
        "\u030cˇ",
        "\u0306˘",
        "\u030a˚",
        "\u20d7\u20d1→",
    )
    for sign in signs
}

_TEX_DELIMITERS = {"paren": "()", "bracket": "[]", "brace": "{}", "angbracket": "⟨⟩", "floor": "⌊⌋", "ceiling": "⌈⌉"}
# TeX's fonts name glyphs that Adobe's list lacks, and each of them in several sizes.
_TEX_NAMES = {
    name + side: sign
    for name, signs in _TEX_DELIMITERS.items()
    for side, sign in zip(("left", "right"), signs, strict=True)
} | dict(
    pair.split(":")
    for pair in (
        "radical:√ radicalbt:⎷ radicaltp:⎪ radicalvertex:⎪ vextendsingle:| vextenddouble:‖ bardbl:‖ slash:/ prime:′ "
        "integral:∫ contintegral:∮ summation:∑ product:∏ union:⋃ intersection:⋂ hat:ˆ tilde:˜ vector:\u20d7 "
        "negationslash:\u0338 epsilon1:ε phi1:φ rho1:ρ pi1:π theta1:θ lscript:l lessmuch:≪ greatermuch:≫ "
        "similarequal:≃ equivalence:≡ minusplus:∓ lessorequalslant:≤ greaterorequalslant:≥ Rfractur:ℜ Ifractur:ℑ "
        "mapsto:→ square:□ squaresolid:■ check:✓ star:∗ triangle:Δ openbullet:∘ triangleright:‣ dotlessj:j "
        "bracehtipdownleft:⏟ bracehtipdownright:⏟ bracehtipupleft:⏟ bracehtipupright:⏟"
    ).split()
)
_LONGEST_LIGATURE = 8
_TEX_SIZE = re.compile(r"(?:[bB]igg?|BIG|text|display|wide(?:r|st)?)$")
# Word sets the font Symbol in the private use area, by that font's own codes.
_SYMBOL = {
    0xF000 + first + place: sign
    for first, signs in {
        0x20: " !∀#∃%&∋()∗+,−./0123456789:;<=>?≅ΑΒΧΔΕΦΓΗΙθΚΛΜΝΟΠΘΡΣΤΥςΩΞΨΖ[∴]⊥_‾αβχδεφγηιφκλμνοπθρστυπωξψζ{|}∼",
        0xA2: "′≤/∞",
        0xA7: "▪",
        0xAB: "↔←↑→↓°±″≥×∝∂•÷≠≡≈…",
        0xCE: "∈∉∠∇",
        0xD6: "√⋅¬∧∨⇔⇐⇑⇒",
        0xE5: "∑⎛⎜⎝⎡⎢⎣⎧⎨⎩⎪",
        0xF1: "⟩∫⌠⎮⌡⎞⎟⎠⎤⎥⎦⎫⎬⎭",
    }.items()
    for place, sign in enumerate(signs)
}
_SAME = str.maketrans(
    {"∣": "|", "∥": "‖", "\u2329": "⟨", "\u232a": "⟩", "∆": "Δ", "\u2126": "Ω", "µ": "μ", "∙": "⋅"}
    | {"⁄": "/", "\xad": "-", "‐": "-", "‑": "-", "⩽": "≤", "⩾": "≥", "∶": ":", "⋆": "∗", "\ufffd": LOST}
    | dict.fromkeys("⏞︷︸", BRACE_TIP)
    | dict.fromkeys("\t\n\r\xa0\u200b\u2060\u2061\u2062\u2063\u2064\ufeff", " ")
)


def named(name: str) -> str | None:
    """The character that a glyph's name stands for."""
    try:
        return _TEX_NAMES.get(name) or name2unicode(name)
    except (KeyError, ValueError):
        return _TEX_NAMES.get(_TEX_SIZE.sub("", name))


def is_tex_name(name: str) -> bool:
    """For these, the name is surer than the Unicode that the file gives."""
    return _TEX_SIZE.sub("", name) in _TEX_NAMES


def from_symbol_font(text: str) -> str:
    return text.translate(_SYMBOL)


def is_math_letter(text: str) -> bool:
    return "\U0001d400" <= text[:1] <= "\U0001d7ff" or text == "ℎ"


def plain(text: str) -> str:
    """Without ligatures and the styles of mathematical letters. Codes that mean nothing are lost."""
    if len(text) == 2 and text[0] == text[1] and is_math_letter(text):
        text = text[0]  # Word gives each of these twice
    if len(text) > _LONGEST_LIGATURE:
        return LOST
    signs = []
    for sign in text.translate(_SAME):
        category = unicodedata.category(sign)
        if is_math_letter(sign) or "ﬀ" <= sign <= "ﬆ" or sign in "ϵϕϑϱℓⅆⅇⅈ" or category == "Zs":
            sign = unicodedata.normalize("NFKC", sign)
        elif category[0] == "C" and sign not in PIECES:
            sign = LOST
        signs.append(sign)
    return "".join(signs) or LOST
