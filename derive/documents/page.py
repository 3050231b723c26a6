"""What every format needs to know about the page."""

from dataclasses import dataclass
from typing import Literal

from derive.documents.environment import Templates
from derive.documents.texts import printable

# In em. The shells set 160 mm of 11-point type on either paper, which is a little more.
LINE_WIDTH = 41.0


@dataclass(frozen=True)
class Page:
    course: str | None = None
    paper: Literal["a4", "letter"] = "a4"

    @property
    def course_line(self) -> str:
        return printable(self.course or "").strip()


def figure_word(templates: Templates) -> str:
    return printable(templates.render("page/figure.txt.j2")).strip()
