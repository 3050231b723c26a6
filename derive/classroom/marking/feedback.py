"""The words of marking: the review column, a page for each student, and the class's summary."""

from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from statistics import fmean

from derive.classroom.class_file import ClassFile, Student
from derive.classroom.grades.resubmission import Attempt
from derive.classroom.grades.rows import Result, Row, checksum, shown
from derive.classroom.marking import page_sections
from derive.classroom.marking.papers import PageStyle, Paper
from derive.classroom.marking.scoring import Mark
from derive.classroom.marking.submissions import Submitted
from derive.documents.reports.remarks import harmless
from derive.documents.templating.environment import Templates

_COMMONEST = 8
_LONGEST_QUOTE = 120


@dataclass(frozen=True)
class Marked:
    paper: Paper
    attempt: Attempt


class Feedback:
    def __init__(self, group: ClassFile, style: PageStyle) -> None:
        self._parts, self._style, self._templates = group.parts, style, Templates(style.templates)

    def reason(self, doubt: str, classmate: str = "") -> str:
        return harmless(self._templates.look_up("mark/review.txt.j2", [doubt], doubt=doubt, classmate=classmate))

    def attempt(self, paper: Paper, files: Sequence[Submitted]) -> Attempt:
        return Attempt(
            checksum(sorted(file.source or file.fault for file in files)),
            checksum(sorted(str(file.path) for file in files)),
            {name: self._result(mark, paper.classmate) for name, mark in paper.marks.items()},
            [name for name, mark in paper.marks.items() if not mark.is_attempted],
            harmless("; ".join(fault.rstrip(".") for fault in paper.faults)),
            tuple(sorted(paper.mistakes)),
        )

    def _result(self, mark: Mark, classmate: str) -> Result:
        reason = self.reason(mark.doubt, classmate) if mark.doubt else ""
        if reason and (quote := " ".join(harmless(mark.quote).split())):
            reason += f': "{quote[:_LONGEST_QUOTE]}{"..." * (len(quote) > _LONGEST_QUOTE)}"'
        lost = (line for line in mark.lines if line.outcome != "right")
        return Result(mark.points, reason, tuple((str(x.aspect), x.place, str(x.outcome), x.count) for x in lost))

    def page(self, student: Student, row: Row, marked: Marked | None, earlier: str) -> str:
        """It goes to the student, so it tells of no suspicion and names no classmate. `earlier` is their last page."""
        table = page_sections.delimited(self._table(student, row))
        page = page_sections.with_table(marked.paper.page if marked else earlier or self._style.render(), table)
        standing = {result.work for result in row.automatic.values() if result.points is not None}
        return page_sections.with_work(page, marked.attempt.work, earlier, standing) if marked else page

    def _table(self, student: Student, row: Row) -> str:
        results = {part: row.automatic.get(part.name, Result(None)) for part in self._parts}
        parts = [
            {
                "part": part,
                "mark": shown(row.mark(part)),
                "by_hand": part.name in row.by_hand and row.mark(part) is not None,
                "lines": [dict(zip(("aspect", "place", "outcome", "count"), x, strict=True)) for x in result.losses],
                "is_full": result.points is not None and result.points >= round(part.points, 2),
            }
            for part, result in results.items()
        ]
        return self._templates.render(
            "mark/marks.html.j2",
            name=harmless(student.name or student.id),
            parts=parts,
            total=shown(row.total(self._parts)),
            is_pending=not row.is_final(self._parts),
        )

    def summary(self, rows: Sequence[Row], unmatched: Iterable[str]) -> str:
        started = [row for row in rows if row.automatic or row.by_hand]
        pending = Counter(part for row in started for part in row.pending(self._parts))
        parts = []
        for part in self._parts:
            marks = [mark for row in started if (mark := row.mark(part)) is not None]
            mean = shown(round(fmean(marks), 2)) if marks else ""
            parts.append({"part": part, "mean": mean, "full": marks.count(part.points), "pending": pending[part]})
        counts = Counter(mistake for row in rows for mistake in row.mistakes)
        return self._templates.render(
            "mark/summary.html.j2",
            title=self._style.title,
            course=self._style.page.course_line,
            students=len(rows),
            handed_in=len(started),
            read=sum(bool(row.works) for row in rows),
            parts=parts,
            mistakes=[(*mistake, count) for mistake, count in counts.most_common(_COMMONEST)],
            unmatched=list(unmatched),
        )
