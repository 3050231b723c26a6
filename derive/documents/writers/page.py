"""What every format needs to know about the page."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Literal

from derive.documents.markup.tree import Inlines, Passage, Styled, Text
from derive.documents.templating.environment import Templates
from derive.documents.templating.texts import printable

# In em. The shells set 160 mm of 11-point type on either paper, which is a little more.
LINE_WIDTH = 41.0


@dataclass(frozen=True)
class Page:
    course: str | None = None
    paper: Literal["a4", "letter"] = "a4"
    handout: bool = False  # of slides: each once, with all its steps shown

    @property
    def course_line(self) -> str:
        return printable(self.course or "").strip()


def page_words(templates: Templates) -> dict[str, str]:
    return {key: printable(word) for key, word in templates.words("page/words.txt.j2").items()}


def passage_title(passage: Passage, words: Mapping[str, str]) -> Inlines:
    """As in: Theorem 2 (Abel)."""
    name = (Text(" ("), *passage.name, Text(")")) if passage.name else ()
    return (Styled("bold", (Text(f"{words[passage.kind]} {passage.number or ''}".strip()), *name, Text("."))),)
