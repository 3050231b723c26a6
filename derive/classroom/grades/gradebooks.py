"""The layouts that Moodle and Canvas import. A blank would clear a mark there, so only final marks have a row."""

import codecs
import re
from collections.abc import Mapping, Sequence
from pathlib import Path

from derive.classroom import moodle as participants
from derive.classroom.class_file import ClassFile, Student
from derive.classroom.grades.intake import listed
from derive.classroom.grades.rows import TOTAL, Row, limits, shown
from derive.classroom.spreadsheets import as_text, csv_bytes, csv_rows
from derive.errors import InputError

NAMES = ("moodle", "canvas")
_CANVAS = {"ID": "canvas_id", "SIS User ID": "sis_user_id", "SIS Login ID": "sis_login_id", "Section": "section"}
_MOODLE = {"ID number": "id_number", "Username": "username", "Email address": "email"}
_DROPPED_BY_CANVAS = re.compile(r"(Current|Final) (Score|Points|Grade)|Override (Score|Grade)")
Totals = Sequence[tuple[Student, str]]


def export(
    gradebook: str, group: ClassFile, rows: Mapping[str, Row], title: str, has_other_numbers: bool
) -> tuple[bytes, list[str]]:
    """The file, and what must be said. `has_other_numbers` if Moodle's zip contradicts the roster's participants."""
    parts = group.parts
    totals = [(s, shown(rows[s.id].total(parts))) for s in group.students if rows[s.id].is_final(parts)]
    if gradebook == "canvas":
        lines, notices = _canvas(totals, title, limits(parts)[TOTAL]), list[str]()
    else:
        lines, notices = _moodle(group.students, totals, title, has_other_numbers)
    left_out: dict[str, list[str]] = {}
    for student in (student for student in group.students if not rows[student.id].is_final(parts)):
        why = "await review" if rows[student.id].automatic or rows[student.id].by_hand else "handed in nothing"
        left_out.setdefault(why, []).append(_called(student))
    notices += [f"left out of the export, as they {why}: {', '.join(names)}" for why, names in left_out.items()]
    return csv_bytes(lines), notices


def _moodle(
    everyone: Sequence[Student], totals: Totals, title: str, has_other_numbers: bool
) -> tuple[list[list[str]], list[str]]:
    """Moodle finds users by one column, and abandons the import at a row that it cannot find, even one of points."""
    students = [student for student, _ in totals] or everyone
    keys = {head: {s.id: s.columns.get(key, "") for s in students} for head, key in _MOODLE.items()}
    notices = []
    if not (complete := {head: column for head, column in keys.items() if all(column.values())}):
        if all(map(participants.identifier, students)):
            return _worksheet(students[0], totals, has_other_numbers)
        presumed = {s.id: keys["ID number"][s.id] or (s.id if _has_own_id(s) else "") for s in students}
        if not all(presumed.values()):
            best = max([presumed, *keys.values()], key=lambda column: sum(map(bool, column.values())))
            raise InputError(
                "Moodle needs an ID number, a username or an email for everyone, all of one kind, and the roster "
                f"has none for {listed([_called(s) for s in students if not best[s.id]])}. Run derive class again "
                "with a roster that has them, or with the assignment's grading worksheet."
            )
        complete = {"ID number": presumed}
        notices.append("the class's ids are given as Moodle's ID numbers; it will refuse the file if they are not")
    lines = [[*(_key(keys[s.id]) for keys in complete.values()), as_text(s.name), total] for s, total in totals]
    return [[*complete, "Name", _key(title)], *lines], notices


def _worksheet(first: Student, totals: Totals, has_other_numbers: bool) -> tuple[list[list[str]], list[str]]:
    """Moodle finds its three columns by their headings, in the teacher's language."""
    if has_other_numbers or not (headings := participants.headings(first)):
        fault = "is the grading worksheet of another assignment" if has_other_numbers else "lacks Moodle's headings"
        raise InputError(
            f"Moodle knows these students only by their participant numbers, and the roster {fault}. "
            "Run derive class again with this assignment's whole grading worksheet as the roster."
        )
    lines = [[_key(participants.identifier(student)), total, "-"] for student, total in totals]
    notice = "this is a grading worksheet: upload it in the assignment itself, and not in the gradebook"
    return [list(map(_key, headings)), *lines], [notice]


def _canvas(totals: Totals, title: str, out_of: float) -> list[list[str]]:
    if _DROPPED_BY_CANVAS.search(title) or title in ("Student", *_CANVAS):
        raise InputError(f"Canvas would not take a column named {title!r} for an assignment. Give another title.")
    lines = [["Student", *_CANVAS, _key(title)], ["Points Possible", *[""] * len(_CANVAS), shown(out_of)]]
    return lines + [[as_text(s.name), *map(_key, _canvas_keys(s)), total] for s, total in totals]


def _canvas_keys(student: Student) -> list[str]:
    """A student number under ID would be taken for somebody's Canvas id."""
    columns = student.columns if "canvas_id" in student.columns else {"sis_user_id": student.id, **student.columns}
    return [columns.get(key, "") for key in _CANVAS.values()]


def _has_own_id(student: Student) -> bool:
    """Whether the id is more than a stand-in: the name, or a key of another kind."""
    others = [text for key, text in student.columns.items() if key != "sis_user_id"]
    return student.id not in (student.name, *others) and not participants.number(student.id)


def _called(student: Student) -> str:
    return f"{student.name} ({student.id})" if student.name not in ("", student.id) else student.id


def _key(text: str) -> str:
    """The importer must find an id as it is, so only what a spreadsheet would run is guarded."""
    return as_text(text) if text.startswith(("=", "+", "-", "@")) else text


def has_layout_of_format_1(data: bytes, path: Path) -> bool:
    """Whether it looks exactly like an export from before their checksums were kept."""
    if not data.startswith(codecs.BOM_UTF8) or not data.endswith(b"\r\n"):
        return False
    header, *rows = csv_rows(data, path)
    is_canvas = header[:-1] == ["Student", *_CANVAS] and bool(rows) and rows[0][:1] == ["Points Possible"]
    is_moodle = len(header) > 2 and header[-2] == "Name" and set(header[:-2]) <= _MOODLE.keys()
    return (is_canvas or is_moodle) and all(
        len(row) == len(header) and re.fullmatch(r"[\d.]*", row[-1]) for row in rows
    )
