"""Which font to install for a character that cannot be printed."""

import re
import unicodedata

from derive.errors import InputError

_EAST_ASIAN = ("CJK", "HANGUL", "HIRAGANA", "KATAKANA", "BOPOMOFO", "IDEOGRAPHIC", "HALFWIDTH", "FULLWIDTH")


class MissingFont(InputError):
    def __init__(self, text: str) -> None:
        super().__init__(text)
        # Typst writes a combining mark as an escape.
        self.text = re.sub(r"\\u\{(\w+)\}", lambda escape: chr(int(escape[1], 16)), text)

    def __str__(self) -> str:
        return (
            f"No font on this computer has the character {self.text}. "
            f"Install one that does, such as {_font(self.text[:1] or ' ')}, or write the sheet as .html or .md."
        )


def _font(character: str) -> str:
    script = unicodedata.name(character, "LATIN").split()[0]
    if script.startswith(_EAST_ASIAN):
        return "Noto Serif CJK (fonts-noto-cjk on Debian and Ubuntu)"
    if script in ("LATIN", "GREEK", "CYRILLIC", "COMBINING") or unicodedata.category(character)[0] not in "LM":
        return "a Noto font"
    return f"Noto Sans {script.title()} (fonts-noto-core on Debian and Ubuntu)"
