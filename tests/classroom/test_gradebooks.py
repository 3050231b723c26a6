"""From a gradebook's roster to the file that goes back to it."""

from dataclasses import replace

import pytest
from grades_desk import GROUP

from derive import InputError
from derive.classroom.class_file import Student
from derive.classroom.grades.gradebooks import export
from derive.classroom.grades.rows import Result, Row
from derive.classroom.roster import read_roster

DONE = Row(by_hand={"total": (7.5,)})
WORKSHEETS = [
    (
        "Identifier,Full name,Status,Grade,Maximum grade,Last modified (submission),Last modified (grade)",
        "Participant ",
    ),
    ("ID,Vollständiger Name,Status,Bewertung,Bestwertung,x,Zuletzt geändert (Bewertung)", "Teilnehmer/in"),
    ("Identifiant,Nom complet,Statut,Note,Note maximale,x,Dernière modification (note)", "Participant"),
    ("Identificador,Nombre completo,Estado,Calificación,x,y,Última modificación (calificación)", "Participante"),
    ("Identificativo,Nome,Stato,Valutazione,Valutazione massima,x,Ultima modifica (valutazione)", "Partecipante"),
    ("Identificador,Nome completo,Estado,Avaliação,Nota máxima,x,Última atualização (avaliação)", "Participante"),
    ("Identificatie,Volledige naam,Status,Cijfer,Maximaal cijfer,x,Laatst gewijzigd (beoordeling)", "Deelnemer"),
]


@pytest.fixture
def exported(tmp_path):
    def lines(roster, gradebook="moodle", rows=(), title="Week 5", has_other_numbers=False):
        (tmp_path / "roster.csv").write_text(roster, "utf-8")
        students = tuple(Student(e.id, e.name, "", {}, "", e.columns) for e in read_roster(tmp_path / "roster.csv")[0])
        marks = {student.id: DONE for student in students} | dict(rows)
        data, notices = export(gradebook, replace(GROUP, students=students), marks, title, has_other_numbers)
        return data.decode("utf-8-sig").splitlines(), "\n".join(notices)

    return lines


@pytest.mark.parametrize(("header", "word"), WORKSHEETS)
def test_participants_go_back_as_a_grading_worksheet_in_its_own_language(exported, header, word):
    roster = f"{header}\n{word}4711,Student One,,,10,-,-\n"
    lines, notices = exported(roster)
    headings = header.split(",")
    assert lines == [f"{headings[0]},{headings[3]},{headings[6]}", f"{word}4711,7.5,-"]
    assert "upload it in the assignment" in notices
    with pytest.raises(InputError, match="worksheet of another assignment"):
        exported(roster, has_other_numbers=True)


def test_only_keys_that_everyone_has_are_offered(exported):
    roster = "Name,ID number,Email address\nStudent One,1,one@example.org\nStudent Two,,two@example.org\n"
    assert exported(roster)[0][:2] == ["Email address,Name,Week 5", "one@example.org,Student One,7.5"]


@pytest.mark.parametrize(
    "roster",
    [
        "Name\nStudent One\nStudent Two\n",
        "Name,ID number,Email address\nStudent One,1,\nStudent Two,,two@example.org\n",
        "Student,ID,Section\nStudent Two,4411,A\n",
    ],
)
def test_moodle_gets_no_key_that_it_cannot_know(exported, roster):
    with pytest.raises(InputError, match=r"has none for .*Student Two"):
        exported(roster)


@pytest.mark.parametrize("gradebook", ["moodle", "canvas"])
def test_only_final_marks_have_a_row(exported, gradebook):
    rows = {
        "2": Row(),
        "3": Row({"points": Result(2), "type": Result(4), "sketch": Result(None)}),
        "4": replace(DONE, held="newer work"),
        "5": Row(by_hand={"total": (7, 8)}),
        "6": Row(by_hand={"total": (0,)}),
    }
    lines, notices = exported("id\n1\n2\n3\n4\n5\n6\n", gradebook, rows)
    assert [line.strip(",").replace(",", " ").split() for line in lines[-2:]] == [["1", "7.5"], ["6", "0"]]
    assert len(lines) == (4 if gradebook == "canvas" else 3)
    assert "handed in nothing: 2\n" in notices and notices.endswith("await review: 3, 4, 5")


def test_a_title_that_canvas_would_drop_is_refused(exported):
    with pytest.raises(InputError, match="another title"):
        exported("id\n1\n", "canvas", title="Final Score 1")
