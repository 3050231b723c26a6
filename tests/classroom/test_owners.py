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
