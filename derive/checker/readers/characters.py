"""Replaces the characters that only look like others, and those that the readers use as marks."""

import re

from derive.checker.manuscript import BLOCK, END_MATRIX, ENTRY, MATRIX, MATRIX_ROW, ROW
from derive.checker.readers.traced import Traced

_SPACES = f"[{BLOCK}{ROW}\ue010-\ue01f\xa0\u2000-\u200a\u202f\u205f\u3000\x00-\x08\x0b\x0c\x0e-\x1f\x7f-\x9f]"
_NARROW = {code + 0xFEE0: chr(code) for code in range(0x21, 0x7F)} | {ord("。"): ".", ord("、"): ","}
# A full-width ％ begins no comment, so signs of markup stay wide until the markup has been read.
_LOOK_ALIKES = {code: sign for code, sign in _NARROW.items() if sign not in "$%&#\\`*_"}
_LOOK_ALIKES |= {ord(MATRIX): "[", ord(END_MATRIX): "]", ord(ENTRY): "|", ord(MATRIX_ROW): ":"}


def cleaned(text: Traced) -> Traced:
    text = text.sub(_SPACES, " ").sub("[\ufeff\u200b\u2060\xad]", "")
    return Traced(_translated(text.text, _LOOK_ALIKES), text.places)


def narrowed(text: str) -> str:
    return _translated(text, _NARROW)


def _translated(text: str, table: dict[int, str]) -> str:
    """`translate` is slow over a text that is not all ASCII."""
    return re.sub(r"[^\0-\x7f]+", lambda run: run[0].translate(table), text)
