"""The layouts that Moodle and Canvas import."""

from collections.abc import Mapping

from derive.classroom.class_file import ClassFile, Student
from derive.classroom.marking.grades import Row, shown
from derive.classroom.spreadsheets import as_text, csv_bytes

_CANVAS = {"ID": "canvas_id", "SIS User ID": "sis_user_id", "SIS Login ID": "sis_login_id", "Section": "section"}
_MOODLE = {"ID number": "id_number", "Username": "username", "Email address": "email"}


def moodle(group: ClassFile, rows: Mapping[str, Row], title: str) -> bytes:
    """Moodle abandons an import on any row that is not a user, so there is no row of points."""
    known = {head: key for head, key in _MOODLE.items() if any(s.columns.get(key) for s in group.students)}
    lines = [[*(known or ["ID number"]), "Name", as_text(title)]]
    for student in group.students:
        keys = [student.columns.get(key, "") for key in known.values()] or [student.id]
        lines.append([*map(_key, keys), as_text(student.name), _final(group, rows[student.id])])
    return csv_bytes(lines)


def canvas(group: ClassFile, rows: Mapping[str, Row], title: str) -> bytes:
    possible = shown(sum(part.points for part in group.parts))
    lines = [["Student", *_CANVAS, as_text(title)], ["Points Possible", *[""] * len(_CANVAS), possible]]
    lines += [[as_text(s.name), *map(_key, _canvas_keys(s)), _final(group, rows[s.id])] for s in group.students]
    return csv_bytes(lines)


LAYOUTS = {"moodle": moodle, "canvas": canvas}


def _canvas_keys(student: Student) -> list[str]:
    """A student number under ID would be taken for somebody's Canvas id."""
    columns = student.columns if "canvas_id" in student.columns else {"sis_user_id": student.id, **student.columns}
    return [columns.get(key, "") for key in _CANVAS.values()]


def _key(text: str) -> str:
    """The importer must find an id as it is, so only what a spreadsheet would run is guarded."""
    return as_text(text) if text.startswith(("=", "+", "-", "@")) else text


def _final(group: ClassFile, row: Row) -> str:
    return "" if row.pending(group.parts) else shown(row.total(group.parts))
