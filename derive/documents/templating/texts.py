"""Carries users' text past Jinja and the Markdown parser, so that it never becomes markup."""

import re

# Private-use characters mean nothing to Markdown, and no change of case alters them.
_PLACEHOLDER = re.compile("\ue000([0-9]+)\ue001")
_LINE_ENDS = re.compile("\r\n|[\t-\r\x1c-\x1f\x85\u2028\u2029]")
_CONTROLS = re.compile("[\x00-\x1f\x7f-\x9f\ufeff]")
_NO_CHARACTERS = re.compile("[\ud800-\udfff\ufdd0-\ufdef\ufffe\uffff]")


class Texts:
    def __init__(self) -> None:
        self._texts: dict[str, str] = {}

    def protect(self, text: str) -> str:
        """A placeholder for the text. Empty text stays empty, so that a template can test for it."""
        if not text:
            return ""
        placeholder = f"\ue000{len(self._texts)}\ue001"
        self._texts[placeholder] = printable(text)
        return placeholder

    def restore(self, text: str) -> str:
        return _PLACEHOLDER.sub(lambda match: self._texts.get(match[0], match[0]), text)


def printable(text: str) -> str:
    """The text on one line, without the control characters that no format can show."""
    return _NO_CHARACTERS.sub("\ufffd", _CONTROLS.sub("", _LINE_ENDS.sub(" ", text)))
