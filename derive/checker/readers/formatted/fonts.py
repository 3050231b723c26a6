"""The fonts that keep Greek letters and signs at the codes of other characters."""

import re

from derive.checker.manuscript import LOST

_SYMBOL = {
    **dict(zip("abcdefghijklmnopqrstuvwxyz", "αβχδεφγηιϕκλμνοπθρστυϖωξψζ", strict=True)),
    **dict(zip("ABCDEFGHIJKLMNOPQRSTUVWXYZ", "ABXΔEΦΓHIϑKΛMNOΠΘPΣTYςΩΞΨZ", strict=True)),
    **dict(zip("\"$'*-@\\^~", "∀∃∍*−≅∴⊥∼", strict=True)),
    **dict(zip(map(chr, range(0xA2, 0xBD)), "′≤/∞f♣♦♥♠↔←↑→↓°±″≥×∝∂•÷≠≡≈…", strict=True)),
    **dict(zip(map(chr, range(0xC6, 0xE2)), "∅∩∪⊃⊇⊄⊂⊆∈∉∠∇®©™∏√⋅¬∧∨⇔⇐⇑⇒⇓◊⟨", strict=True)),
    **dict(zip("\xe5\xe6\xe7\xe8\xe9\xea\xeb\xf1\xf2\xf6\xf7\xf8\xf9\xfa\xfb", "∑⎛⎜⎝⎡⎢⎣⟩∫⎞⎟⎠⎤⎥⎦", strict=True)),
    **{sign: sign for sign in " \xa0\t\n!#%&()+,./0123456789:;<=>?[]_{|}"},
}
# Word's AutoCorrect turns -->, ==> and <=> into these.
_WINGDINGS = {"\xe0": "→", "\xe8": "⇒", "\xf0": "⇒", "\xf3": "⇔", "\xfc": "✓", "\xa7": "•", " ": " "}
_FONTS = {"symbol": _SYMBOL, "symbolmt": _SYMBOL, "wingdings": _WINGDINGS}
_PICTORIAL = re.compile(r"w[ie]\w+dings.*|mt extra|zapf ?dingbats|euclid (?:symbol|extra|math).*")
_PRIVATE = re.compile("[\ue000-\uf8ff]")


def in_unicode(text: str, font: str = "") -> str:
    """A character that only its font could explain is LOST."""
    font = font.strip("\"' ").lower()
    if font in _FONTS or _PICTORIAL.fullmatch(font):
        signs = _FONTS.get(font, {})
        codes = (chr(ord(sign) - 0xF000) if "\uf020" <= sign <= "\uf0ff" else sign for sign in text)
        text = "".join(signs.get(code, LOST) if code <= "\xff" else code for code in codes)
    return _PRIVATE.sub(LOST, text)
