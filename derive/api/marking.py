"""`derive.mark`, and the marks that it returns."""

import os
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path

from derive.api.options import Location, folder_of, page_of
from derive.classroom import class_file, workers
from derive.classroom.class_folder import Progress
from derive.classroom.marking.feedback import Feedback
from derive.classroom.marking.gradebooks import LAYOUTS
from derive.classroom.marking.grades import GradesFile, Row, is_grades_file
from derive.classroom.marking.papers import Bundle, Paper, mark_bundle
from derive.classroom.marking.sorting import sort
from derive.classroom.marking.submissions import gather
from derive.documents import saving
from derive.documents.environment import Templates
from derive.documents.report import harmless
from derive.errors import InputError, suggestion

_WORTH_A_WORKER = 6  # papers; starting one costs about as much as marking these


@dataclass(frozen=True)
class StudentMarks:
    """A row of the grades file. A part that awaits a person is None."""

    id: str
    name: str
    parts: Mapping[str, float | None]
    total: float | None
    review: str


@dataclass(frozen=True)
class Marks:
    students: tuple[StudentMarks, ...]
    out_of: float
    unmatched: tuple[str, ...]  # files whose owner is not known
    paths: tuple[Path, ...]  # what was written: the CSV, the folder of feedback, and the summary


def mark(
    folder: Location,
    *submissions: Location,
    output: Location,
    gradebook: str | None = None,
    title: str | None = None,
    course: str | None = None,
    paper: str = "a4",
    templates: Location | None = None,
    progress: Progress | None = None,
) -> Marks:
    """Marks files, folders and zips for the class in `folder`. Writes `output`, with feedback and a summary beside it.

    Marks that were entered by hand in `output` are kept. With `gradebook` ("moodle" or "canvas"), `output` has that
    system's layout, and takes such marks from the grades file that was written last. Raises InputError.
    """
    if not submissions or not all(isinstance(path, str | os.PathLike) for path in (folder, output, *submissions)):
        raise InputError("name the class folder, and then one or more files, folders or zips to mark")
    home, target = Path(folder), _target(Path(output), gradebook)
    pages, summary = (target.with_name(target.stem + ending) for ending in ("-feedback", "-summary.html"))
    group = class_file.load(home)
    title = title or group.title
    words = Feedback(group, Templates(folder_of(templates)), title, page_of(course or group.course, paper))
    grades = GradesFile(home, group, None if gradebook else target)
    ours = [target, pages, summary, *filter(None, [grades.path])]
    bundles, strays = sort(gather([Path(place) for place in submissions], ours), home, group, folder_of(templates))
    papers, unmatched = _papers(bundles, progress), [harmless(str(file.path)) for file in strays]
    grades.update({one.student.id: words.row(one) for one in papers}, Row(remark=words.reason("absent")))
    if gradebook:
        files = {target: LAYOUTS[gradebook](group, grades.rows, title or home.resolve().name)}
    else:
        files = grades.files([(name, words.reason("unmatched")) for name in unmatched])
    files |= {pages / f"{p.student.file}.html": words.page(p, grades.rows[p.student.id]).encode() for p in papers}
    saving.save(files | {summary: words.summary(papers, grades.rows, unmatched).encode()})
    students = tuple(_marks_of(student, grades.rows[student.id], group.parts) for student in group.students)
    paths = (target, pages, summary) if papers else (target, summary)
    return Marks(students, sum(part.points for part in group.parts), tuple(unmatched), paths)


def _target(path: Path, gradebook: str | None) -> Path:
    if gradebook is not None and gradebook not in LAYOUTS:
        raise InputError(f"there is no gradebook {gradebook!r}. {suggestion(str(gradebook), LAYOUTS)}")
    if path.suffix.lower() != ".csv":
        raise InputError(f"Cannot write {path}: marks go in a CSV file, so end its name with .csv.")
    saving.check_target(path)
    if gradebook and path.exists() and is_grades_file(path):
        raise InputError(
            f"{path} is a grades file, which may hold marks entered by hand. Give the export another name."
        )
    return path


def _papers(bundles: Sequence[Bundle], progress: Progress | None) -> list[Paper]:
    processes = workers.worthwhile(len(bundles), _WORTH_A_WORKER)
    papers = []
    with workers.results(mark_bundle, bundles, processes) as results:
        for paper in results:
            papers.append(paper)
            if progress:
                progress("marking", len(papers), len(bundles))
    return papers


def _marks_of(student: class_file.Student, row: Row, parts: Sequence[class_file.Part]) -> StudentMarks:
    marks = {part.name: row.mark(part) for part in parts}
    return StudentMarks(student.id, student.name, marks, row.total(parts), row.review(parts))
