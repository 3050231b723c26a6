"""The words of marking: the review column, a page for each student, and the class's summary."""

from collections import Counter
from collections.abc import Mapping, Sequence
from statistics import fmean

from derive.classroom.class_file import ClassFile
from derive.classroom.marking.grades import Row, shown
from derive.classroom.marking.papers import Paper
from derive.documents.environment import Templates
from derive.documents.page import Page
from derive.documents.report import harmless
from derive.documents.report_page import as_html

_COMMONEST = 8


class Feedback:
    def __init__(self, group: ClassFile, templates: Templates, title: str | None, page: Page) -> None:
        self._parts, self._templates, self._page = group.parts, templates, page
        self._title = harmless(title or "")

    def reason(self, doubt: str, classmate: str = "") -> str:
        return harmless(self._templates.render("mark/review.txt.j2", doubt=doubt, classmate=classmate).strip())

    def row(self, paper: Paper) -> Row:
        return Row(
            {name: mark.points for name, mark in paper.marks.items()},
            {name: self.reason(mark.doubt, paper.classmate) for name, mark in paper.marks.items() if mark.doubt},
            harmless("; ".join(fault.rstrip(".") for fault in paper.faults)),
        )

    def page(self, paper: Paper, row: Row) -> str:
        """It goes to the student, so it tells of no suspicion and names no classmate."""
        parts = [
            {
                "part": part,
                "mark": shown(row.mark(part)),
                "by_hand": part.name in row.by_hand,
                "lines": paper.marks[part.name].lines,
            }
            for part in self._parts
        ]
        preface = self._templates.render(
            "mark/marks.html.j2",
            name=harmless(paper.student.name or paper.student.id),
            parts=parts,
            total=shown(row.total(self._parts)),
            is_pending=bool(row.pending(self._parts)),
        )
        title = self._templates.render("mark/title.txt.j2", title=self._title).strip()
        return as_html(
            paper.checked, self._templates, page=self._page, title=title, errors=paper.faults, preface=preface
        )

    def summary(self, papers: Sequence[Paper], rows: Mapping[str, Row], unmatched: Sequence[str]) -> str:
        started = [row for row in rows.values() if row.automatic or row.by_hand]
        parts = []
        for part in self._parts:
            marks = [mark for row in started if (mark := row.mark(part)) is not None]
            mean = shown(round(fmean(marks), 2)) if marks else ""
            pending = sum(part in row.pending(self._parts) for row in started)
            parts.append({"part": part, "mean": mean, "full": marks.count(part.points), "pending": pending})
        counts = Counter(mistake for paper in papers for mistake in sorted(paper.mistakes))
        return self._templates.render(
            "mark/summary.html.j2",
            title=self._title,
            course=self._page.course_line,
            students=len(rows),
            handed_in=len(started),
            read=len(papers),
            parts=parts,
            mistakes=[(*mistake, count) for mistake, count in counts.most_common(_COMMONEST)],
            unmatched=[harmless(name) for name in unmatched],
        )
