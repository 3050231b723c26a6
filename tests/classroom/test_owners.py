from pathlib import PurePosixPath

import pytest
from hypothesis import given, seed, settings
from hypothesis import strategies as st

from derive.classroom.class_file import Student
from derive.classroom.marking.owners import Owners
from derive.classroom.marking.submissions import Submitted


@pytest.mark.parametrize(
    ("path", "text", "owner"),
    [
        ("all.zip/onestudent_LATE_55_901_hw-s12.txt", "", "s1"),
        ("all.zip/LATE_anon_12345_2_hw.txt", "Sheet code: CCCCCC", "s13"),
        ("all.zip/anon_aB3x9_55_s12.txt", "", "s12"),
        ("all.zip/anon_12345_55_hw.txt", "", None),
        ("all.zip/twinstudent_77_902_hw.txt", "", "s13"),
        ("all.zip/Student Twin_4_assignsubmission_file_/hw.txt", "", None),
        ("all.zip/Student Twin_4_assignsubmission_file_/hw.txt", "Sheet code: bbbbbb", "s12"),
        ("in/week-2/s12/deep/hw.txt", "", "s12"),
        ("in/homework-2.txt", "", None),
        ("in/2.txt", "", "2"),
        ("in/One, Student.md", "", "s1"),
        ("in/s12 Student One.md", "", None),
    ],
)
def test_owners(path: str, text: str, owner: str | None) -> None:
    students = [
        Student("s1", "Student One", "AAAAAA", {}, columns={"canvas_id": "55"}),
        Student("s12", "Student Twin", "BBBBBB", {}, columns={"canvas_id": "66"}),
        Student("s13", "Student Twin", "CCCCCC", {}, columns={"canvas_id": "77"}),
        Student("2", "Student Four", "DDDDDD", {}),
    ]
    assert Owners(students).of(Submitted(PurePosixPath(path), text)) == owner


@seed(5)
@settings(max_examples=60, deadline=None, database=None)
@given(st.lists(st.text("01", min_size=3, max_size=6), min_size=2, max_size=8, unique=True))
def test_an_id_within_another_never_misleads(ids: list[str]) -> None:
    owners = Owners([Student(id, "", f"CODE{id}", {}) for id in ids])
    assert [owners.of(Submitted(PurePosixPath(f"in/hw_{id}_final.md"))) for id in ids] == ids


def participants(*names: str) -> list[Student]:
    """Their ids are a, b and c, and their numbers 1, 2 and 3."""
    return [
        Student(id, name, id * 6, {}, columns={"participant": f"Participant {number}"})
        for number, (id, name) in enumerate(zip("abc", names, strict=True), 1)
    ]


@pytest.mark.parametrize(
    ("folders", "text", "owners"),
    [
        (["Participant_1", "Teilnehmerin_2", "Partecipante_3", "Participant_9"], "", ["a", "b", "c", None]),
        (["Student Twin_3", "Student Twin_2", "Student One_1"], "", ["c", "b", "a"]),
        (["Participant_1", "Student Twin_2", "Student Twin_3"], "Sheet code: cccccc", [None, None, "c"]),
        (["Student Nine_1"], "", [None]),
        # The roster is last week's worksheet.
        (["Student One_2", "Student Twin_3"], "", ["a", None]),
        (["Student One_2", "Student Twin_3"], "Sheet code: bbbbbb", ["a", "b"]),
        (["Participant_7", "Participant_1"], "Sheet code: bbbbbb", ["b", "b"]),
    ],
)
def test_moodle_s_participant_numbers(folders: list[str], text: str, owners: list[str | None]) -> None:
    files = [Submitted(PurePosixPath(f"all.zip/{name}_assignsubmission_file/hw.txt"), text) for name in folders]
    found = Owners(participants("Student One", "Student Twin", "Student Twin"), files)
    assert list(map(found.of, files)) == owners


def test_an_anonymous_roster_is_matched_after_the_names_are_revealed() -> None:
    file = Submitted(PurePosixPath("all.zip/Student Two_2_assignsubmission_file_hw.txt"))
    assert Owners(participants("", "", ""), [file]).of(file) == "b"
