r"""Takes \left, \right and \big off a formula's delimiters, and drops those that only brace a list."""

import re
from collections.abc import Iterator

from derive.checker.readers.traced import CUT, Edit, Traced

_NAMED = {"lbrace": r"\{", "rbrace": r"\}", "lbrack": "[", "rbrack": "]", "vert": "|", "lvert": "|", "rvert": "|"}
_NAMES = re.compile(rf"\\({'|'.join(_NAMED)})(?![a-zA-Z])|\\mid *(?=_)|\\\\")
_SIZED = re.compile(
    r"\\\\|\\(?P<size>left|right|[bB]igg?[lrm]?)(?![a-zA-Z]) *+(?:(?P<none>\.)|(?=(?P<sign>\\[a-zA-Z]+|\\?.)?))"
)
_SCRIPT = re.compile(r" *(?:\\(?:no)?limits *)?[_^]")
_LIST = re.compile(r" *\\begin")
_OPENERS = {")": "(", "]": "[", r"\}": r"\{", r"\rangle": r"\langle"}


def unsized(text: Traced) -> Traced:
    named = [match for match in _NAMES.finditer(text.text) if match[0] != r"\\"]
    text = text.edited((*match.span(), _NAMED.get(match[1], "|")) for match in named)
    return text.edited(_edits(text)).without_cuts()


def _edits(text: Traced) -> Iterator[Edit]:
    opened: list[re.Match[str]] = []
    broken: dict[str, list[re.Match[str]]] = {}  # delimiters that a later row may yet close
    for match in _SIZED.finditer(text.text):
        if match["size"] == "left":
            opened.append(match)
        elif match["size"] == "right" and opened:
            left, sign = opened.pop(), match["sign"]
            if left["sign"] and match["none"] and not _LIST.match(text.text, left.end("sign")):
                broken.setdefault(left["sign"], []).append(left)
                yield _kept(match)
            elif not (left["none"] and sign):
                yield from (_dropped(left) if match["none"] else _kept(left), _kept(match))
            elif sign == "|" and _SCRIPT.match(text.text, match.end("sign")):
                yield from (_kept(left), _kept(match))
            elif earlier := broken.get(_OPENERS.get(sign, sign)):
                yield from (_kept(earlier.pop()), _kept(left), _kept(match))
            else:
                yield from (_kept(left), _dropped(match))
        elif match["size"]:
            yield _kept(match)
    yield from (_dropped(left) for lefts in broken.values() for left in lefts)
    yield from (_dropped(left) if left["sign"] == r"\{" else _kept(left) for left in opened)


def _kept(delimiter: re.Match[str]) -> Edit:
    return *delimiter.span(), CUT


def _dropped(delimiter: re.Match[str]) -> Edit:
    return delimiter.start(), max(delimiter.end(), delimiter.end("sign")), CUT
