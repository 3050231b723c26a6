"""Marks for typed answers. The class's problem is x' = x(2 − y), y' = y(−1 + x/2), worked here by hand."""

import csv
import io
import re
import shutil
import zipfile
from pathlib import Path, PurePosixPath

import pytest
from hypothesis import given, seed, settings
from hypothesis import strategies as st

import derive
from derive.classroom import class_file
from derive.classroom.class_file import Student
from derive.classroom.marking.owners import Owners
from derive.classroom.marking.submissions import Submitted
from derive.cli.main import main

ROSTER = "id,name\n007,Student One\n0071,Student Two\n300,<b>Student</b> Three\n"
FULL = {"nullclines": 2, "points": 2, "jacobian": 3, "eigenvalues": 4, "type": 4, "ellipses": 3, "integral": 3}
ANSWERS = {
    "a": "x=0, y=2, y=0, x=2",
    "b": "(0,0), (2,2)",
    "c": "[[2-y, -x],[y/2, x/2-1]]\n(0,0): [[2,0],[0,-1]]\n(2,2): [[0,-2],[1,0]]",
    "d": "(0,0): 2, -1\nvectors (1,0), (0,1)\n(2,2): ±1.41i",
    "e": "(0,0) saddle\n(2,2) center, stable",
    "f": "u^2 + 2v^2 = k, T = sqrt(2) pi",
    "g": "2 ln y - y + ln x - x/2 = C",
}


def typed(**changes: str) -> str:
    return "".join(f"({letter}) {answer}\n" for letter, answer in (ANSWERS | changes).items())


@pytest.fixture(scope="module")
def made(tmp_path_factory: pytest.TempPathFactory) -> Path:
    root = tmp_path_factory.mktemp("marking")
    (root / "roster.csv").write_text(ROSTER)
    values = {"a": 2, "alpha": 1, "c": 1, "gamma": "1/2"}
    derive.make_class(values=values, roster=root / "roster.csv", format="md", folder=root / "md")
    derive.make_class(count=2, seed=3, format="tex", folder=root / "tex")
    return root


@pytest.fixture(autouse=True)
def _desk(made: Path, tmp_path: Path, monkeypatch: pytest.MonkeyPatch) -> None:
    for name in ("md", "tex"):
        shutil.copytree(made / name, tmp_path / name)
    monkeypatch.chdir(tmp_path)


def marks(text: str, name: str = "007.txt", folder: str = "md") -> dict[str, float | None]:
    Path(name).write_text(text, encoding="utf-8")
    parts = derive.mark(folder, name, output=f"{folder}.csv").students[0].parts
    return {part: parts[part] for part in FULL}


def table(name: str = "md.csv") -> list[dict[str, str]]:
    return list(csv.DictReader(io.StringIO(Path(name).read_text(encoding="utf-8-sig"))))


def resave(rows: list[dict[str, str]]) -> None:
    """As a German spreadsheet does: semicolons, decimal commas, Windows-1252, and ids without their zeros."""
    with Path("md.csv").open("w", encoding="cp1252", newline="") as file:
        cells = [[re.sub(r"^'?0+(?=\d)", "", cell).replace(".", ",") for cell in row.values()] for row in rows]
        csv.writer(file, delimiter=";").writerows([list(rows[0]), *cells])


@pytest.mark.parametrize(("format", "keys", "count"), [("md", "md/keys/007.md", 1), ("tex", "tex/keys", 2)])
def test_keys_earn_full_points(format: str, keys: str, count: int) -> None:
    for student in derive.mark(format, keys, output="grades.csv").students[:count]:
        assert student.parts == FULL | {"sketch": None, "meaning": None}
        assert student.total == 21
        assert student.review.endswith("sketch, meaning: mark by hand")


@pytest.mark.parametrize(("letter", "part"), list(zip("abcdefg", FULL, strict=True)))
def test_a_part_left_out_loses_its_own_points(letter: str, part: str) -> None:
    assert {name: mark or 0 for name, mark in marks(typed(**{letter: ""})).items()} == FULL | {part: 0}


@pytest.mark.parametrize(("letter", "part"), [("b", "points"), ("g", "integral")])
def test_a_part_deleted_from_a_key_loses_its_own_points(letter: str, part: str) -> None:
    key = re.sub(rf"(?s)## \\?\({letter}\).*?(?=\n## )", "", Path("md/keys/007.md").read_text(encoding="utf-8"))
    assert {name: mark or 0 for name, mark in marks(key, "007.md").items()} == FULL | {part: 0}


@pytest.mark.parametrize(
    ("changes", "expected"),
    [
        ({}, {}),
        ({"a": "x=0, y=2, y=0"}, {"nullclines": 1.5}),
        ({"a": ""}, {"nullclines": 0}),
        ({"b": "(0,0), (2,2), (2,0)"}, {"points": None}),
        ({"e": "(0,0) is a center\n(2,2) is a saddle"}, {"type": 0}),
        ({"e": "(0,0) saddle\n(2,2) center or spiral"}, {"type": None}),
        ({"e": "center; saddle"}, {"type": None}),
        ({"f": "u^2 + 2v^2 = k, T = 2 pi"}, {"ellipses": 1.5}),
        ({"f": "u^2 + 2v^2 = k, T = sqrt(2) pi or 7"}, {"ellipses": None}),
        ({"g": "2 ln y + y + ln x - x/2 = C"}, {"integral": 0}),
        ({"g": "2 ln y - y + ln x - x/2 = C\n2 ln y + y + ln x = C"}, {"integral": None}),
        ({"g": "2 ln y - y + ln x - x/(2 = C"}, {"integral": None}),
        # An honest slip costs one matrix of three. One that leaves nothing to do costs the eigenvalues too.
        (
            {"c": ANSWERS["c"].replace("[1,0]]", "[2,0]]"), "d": ANSWERS["d"].replace("1.41i", "2i")},
            {"jacobian": 2},
        ),
        (
            {"c": ANSWERS["c"].replace("-2],[1", "0],[0"), "d": ANSWERS["d"].replace("±1.41i", "0, 0")},
            {"jacobian": 2, "eigenvalues": 2.67},
        ),
    ],
)
def test_each_required_result_has_its_share(changes: dict[str, str], expected: dict[str, float | None]) -> None:
    assert marks(typed(**changes)) == FULL | expected


def test_a_right_answer_without_its_letter_or_its_name_is_never_marked_missing() -> None:
    text = "1. The critical points are (0,0), (2,2)\n2. (x-2)^2 + 2(y-2)^2 = const, T≈4.44\n"
    assert marks(text)["ellipses"] in (None, 3)


def test_unrelated_true_lines_earn_nothing() -> None:
    assert not any(marks("x' = x(2 - y)\ny' = y(x/2 - 1)\n2 + 2 = 4\nx(2 - y) = 2x - xy\n").values())
    other = "Consider p' = p(3 - q), q' = q(p - 5).\nThe critical points are (0, 0) and (5, 3).\n"
    assert not any(marks(f"x' = x(2 - y)\ny' = y(x/2 - 1)\n\n{other}").values())


def test_work_on_a_classmates_numbers_goes_to_review() -> None:
    code = class_file.load(Path("tex")).students[1].code
    key = Path("tex/keys/002.tex").read_text(encoding="utf-8")
    for text in (f"Sheet code: {code}", key[key.index(r"\section*{(a)") : key.index(r"\section*{(d)")]):
        assert set(marks(text, "001.tex", "tex").values()) == {None}
        assert table("tex.csv")[0]["review"] == "seems to answer the sheet of 002"


def test_a_moodle_zip() -> None:
    first, second = typed().split("(d)")
    with zipfile.ZipFile("course-300.zip", "w") as archive:
        online = "".join(f"<p>{line}</p>" for line in first.splitlines())
        archive.writestr("Student One_300_assignsubmission_onlinetext_/onlinetext.html", online)
        archive.writestr("Student One_300_assignsubmission_file_/rest.txt", f"(d){second}")
        archive.writestr("Student Two_9_assignsubmission_file_/scan.pdf", "%PDF-1.7")
        archive.writestr("__MACOSX/Student Two_9_assignsubmission_file_/._scan.pdf", "\0")
        archive.writestr("Nobody_8_assignsubmission_file_/work.txt", typed())
    assert main(["mark", "md", "course-300.zip", "md/forms/300.txt", "-o", "md.csv"]) == 0
    one, two, three, stray = table()
    assert [row["total"] for row in (one, two, three)] == ["21", "", ""]
    assert "it is a PDF" in two["review"]
    assert three["review"] == "nothing handed in"
    assert stray["name"].endswith("Nobody_8_assignsubmission_file_/work.txt")


def test_feedback_and_summary() -> None:
    marks(typed(f="u^2 + 2v^2 = k, T = 2 pi"), "300.txt")
    page = Path("md-feedback/300.html").read_text(encoding="utf-8")
    assert "Wrong: period at (2, 2)." in page
    assert "&lt;b&gt;Student&lt;/b&gt; Three" in page
    assert re.search(r"period\s*</th><td>a wrong answer</td><td[^>]*>1<", Path("md-summary.html").read_text("utf-8"))


def test_hand_marks_survive_and_reach_the_gradebook() -> None:
    marks(typed(a=""))
    derive.mark("md", "007.txt", output="canvas.csv", gradebook="canvas")
    assert [row["md"] for row in table("canvas.csv")] == ["27", "", "", ""]
    rows = [row | {"comment": ""} for row in table()]
    rows[0] |= {"sketch": "3.5", "meaning": "2", "type": "1", "comment": "très bien"}
    rows[1] |= {"total": "20", "review": "on paper"}
    resave(rows)
    for _ in range(2):
        assert marks(typed()) == FULL | {"type": 1}
        one, two, three = table()
        assert (one["total"], one["review"], one["comment"]) == ("23.5", "", "très bien")
        assert (two["total"], two["notes"], three["total"]) == ("20", "on paper", "")
    derive.mark("md", "007.txt", output="moodle.csv", gradebook="moodle")
    assert [(row["ID number"], row["md"]) for row in table("moodle.csv")] == [
        ("007", "23.5"),
        ("0071", "20"),
        ("300", ""),
    ]


def test_a_late_submission_leaves_the_others_marks() -> None:
    marks(typed())
    assert marks(typed(a=""), "300.txt") == FULL
    assert [row["total"] for row in table()] == ["21", "", "19"]


def test_bad_input_loses_nothing() -> None:
    marks(typed())
    resave([table()[0] | {"sketch": "good"}])
    Path("roster.csv").write_text(ROSTER)
    before = Path("md.csv").read_bytes()
    for output, gradebook, cause in [
        ("md.csv", None, "row 2, sketch: 'good' is not a mark from 0 to 4"),
        ("md.csv", "moodle", "is a grades file"),
        ("roster.csv", None, "lacks this class's columns"),
        ("new.csv", "moodel", "Did you mean moodle"),
    ]:
        with pytest.raises(derive.InputError, match=cause):
            derive.mark("md", "007.txt", output=output, gradebook=gradebook)
    assert (Path("md.csv").read_bytes(), Path("roster.csv").read_text()) == (before, ROSTER)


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
