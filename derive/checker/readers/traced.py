"""Text that remembers, through every edit, where each of its characters stood in the file."""

import re
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from functools import cache, cached_property
from operator import itemgetter
from typing import Literal, NamedTuple

# An outline has these besides the manuscript's own marks.
HELD = "\ue012"  # stands for a formula or typed block, out of the reach of the rules for prose
TABLE, END_TABLE = "\ue013", "\ue014"
CUT = "\ue015"  # where something was cut out, until `without_cuts` closes it


class Held(NamedTuple):
    kind: Literal["inline", "display", "typed"]
    body: "Traced"


class Place(NamedTuple):
    start: int
    end: int
    math: bool = False
    held: Held | None = None
    display: bool = False


Edit = tuple[int, int, "str | Traced"]


@dataclass
class Traced:
    """Every edit gives a new one."""

    text: str
    places: list[Place]

    @staticmethod
    def of(source: str) -> "Traced":
        return Traced(source, _places(len(source).bit_length())[: len(source)])

    @staticmethod
    def joined(parts: Iterable["Traced"]) -> "Traced":
        listed = list(parts)
        return Traced("".join(part.text for part in listed), [place for part in listed for place in part.places])

    def __len__(self) -> int:
        return len(self.text)

    def __getitem__(self, part: slice) -> "Traced":
        return Traced(self.text[part], self.places[part])

    def group(self, match: re.Match[str], name: int | str = 0) -> "Traced":
        return self[match.start(name) : match.end(name)]

    def stripped(self) -> "Traced":
        return self[len(self) - len(self.text.lstrip()) : len(self.text.rstrip())]

    def split(self, separator: str) -> list["Traced"]:
        cuts = [0, *(at for match in re.finditer(separator, self.text) for at in match.span()), len(self)]
        return [self[start:end] for start, end in zip(cuts[::2], cuts[1::2], strict=True)]

    def made(self, text: str, start: int, end: int, held: Held | None = None) -> "Traced":
        """New text in the place of a stretch of this one, or of the nearest character if the stretch is empty."""
        old = self.places[start:end] or self.places[start : start + 1] or self.places[-1:] or [Place(0, 0)]
        first, last = old[0], old[-1]
        place = Place(min(first.start, last.start), max(first.end, last.end), first.math, held, first.display)
        return Traced(text, [place] * len(text))

    def edited(self, edits: Iterable[Edit]) -> "Traced":
        """An edit that begins within an earlier one is left out."""
        texts, places, done = list[str](), list[Place](), 0
        for start, end, new in sorted(edits, key=itemgetter(0)):
            if start >= done:
                texts += self.text[done:start], new if isinstance(new, str) else new.text
                places += self.places[done:start]
                places += (self.made(new, start, end) if isinstance(new, str) else new).places if new else ()
                done = end
        return Traced("".join(texts) + self.text[done:], places + self.places[done:]) if texts else self

    def sub(self, pattern: str | re.Pattern[str], new: "str | Callable[[re.Match[str]], str | Traced]") -> "Traced":
        matches = re.finditer(pattern, self.text)
        edits = [(*match.span(), new if isinstance(new, str) else new(match)) for match in matches]
        return self.edited(edits) if edits else self

    def without_cuts(self) -> "Traced":
        """A command must not run into the letter that now follows it."""
        cuts = re.finditer(rf"(\\[a-zA-Z]+)?({CUT}+)(?=([a-zA-Z])?)", self.text) if CUT in self.text else ()
        return self.edited((*cut.span(2), " " if cut[1] and cut[3] else "") for cut in cuts)

    @cached_property
    def _closers(self) -> dict[int, int]:
        closers, opened = {}, []
        for match in re.finditer(r"\\.|[{}]", self.text):
            if match[0] == "{":
                opened.append(match.start())
            elif match[0] == "}" and opened:
                closers[opened.pop()] = match.end()
        return closers

    def braces(self, at: int) -> tuple[int, int] | None:
        """The group that comes next, with its braces."""
        start = _skip(_SPACE, self.text, at)
        return (start, self._closers[start]) if start in self._closers else None

    def argument(self, at: int) -> tuple[int, int, int]:
        """The inside of TeX's next argument, which may be a single token, and the place after it."""
        if group := self.braces(at):
            return group[0] + 1, group[1] - 1, group[1]
        start = _skip(_SPACE, self.text, at)
        end = _skip(_TOKEN, self.text, start)
        return start, end, end

    def after_option(self, at: int) -> int:
        return _skip(_OPTION, self.text, at)

    def after_arguments(self, at: int) -> int:
        """Past all the options and groups that touch this place."""
        while (after := self._closers.get(at) or self.after_option(at)) != at:
            at = after
        return at


_SPACE, _TOKEN, _OPTION = re.compile(r"\s*"), re.compile(r"\\[a-zA-Z]+|\\.|[^{}]"), re.compile(r"\[[^\[\]]*\]")


@cache
def _places(bits: int) -> list[Place]:
    """Documents of like length share these. All the shorter lists together are no longer than the longest."""
    return [Place(at, at + 1) for at in range(2**bits)]


def _skip(pattern: re.Pattern[str], text: str, at: int) -> int:
    return match.end() if (match := pattern.match(text, at)) else at
