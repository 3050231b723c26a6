"""Writing to a terminal whose encoding may lack the mathematics."""

import codecs
import sys
import unicodedata
from typing import TextIO

from derive.errors import InputError

_SPELLINGS = {
    "−": "-",
    "–": "-",
    "±": "+/-",
    "√": "sqrt",
    "≈": "~",
    "≥": ">=",
    "≤": "<=",
    "≠": "!=",
    "·": "*",
    "×": "*",
}
_SPELLINGS |= {"’": "'", "‘": "'", "“": '"', "”": '"', "⁻": "-", "∞": "infinity"}
_LOGGED_STEPS = 10
_RAISED = "⁰¹²³⁴⁵⁶⁷⁸⁹⁻"


def _spelled_out(error: UnicodeError) -> tuple[str, int]:
    assert isinstance(error, UnicodeEncodeError)
    text, at = error.object, error.start
    name = unicodedata.name(text[at], "")
    if name.startswith("GREEK") and " LETTER " in name:
        word = name.split()[-1].replace("LAMDA", "LAMBDA")
        return (word.capitalize() if "CAPITAL" in name else word.lower()) + " " * text[
            at + 1 : at + 2
        ].isalpha(), at + 1
    caret = "^" * (text[at] in _RAISED and text[at - 1] not in _RAISED)
    bare = unicodedata.normalize("NFKD", text[at]).encode("ascii", "ignore").decode()
    return caret + _SPELLINGS.get(text[at], bare or "?"), at + 1


codecs.register_error("derive-spelled-out", _spelled_out)


def say(text: str, stream: TextIO | None = None) -> None:
    """For people: what the stream cannot encode is spelled out."""
    stream = stream or sys.stdout
    encoding = stream.encoding or "utf-8"
    _write(stream, text.encode(encoding, "derive-spelled-out").decode(encoding))


def show_progress(what: str, done: int, total: int) -> None:
    """A terminal gets one line that counts up, and a log gets a few."""
    if sys.stderr.isatty():
        say(f"{what}: {done} of {total}" + ("\n" if done == total else "\r"), sys.stderr)
    elif _LOGGED_STEPS * done // total > _LOGGED_STEPS * (done - 1) // total:
        say(f"{what}: {done} of {total}\n", sys.stderr)


def emit(text: str) -> None:
    """For files and programs: always UTF-8."""
    if hasattr(sys.stdout, "reconfigure"):
        sys.stdout.reconfigure(encoding="utf-8")
    _write(sys.stdout, text)


def _write(stream: TextIO, text: str) -> None:
    try:
        stream.write(text)
        stream.flush()
    except BrokenPipeError:
        raise
    except OSError as error:
        raise InputError(f"cannot write the output: {error.strerror}") from None
