import csv
import re
import zipfile
from pathlib import Path

import pytest
from marked_class import FULL, ROSTER, marks, table, typed

import derive
from derive.cli.main import main

pytestmark = pytest.mark.usefixtures("desk")


def resave(rows: list[dict[str, str]]) -> None:
    """As a German spreadsheet does: semicolons, decimal commas, Windows-1252, and ids without their zeros."""
    with Path("md.csv").open("w", encoding="cp1252", newline="") as file:
        cells = [[re.sub(r"^'?0+(?=\d)", "", cell).replace(".", ",") for cell in row.values()] for row in rows]
        csv.writer(file, delimiter=";").writerows([list(rows[0]), *cells])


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
    assert "it is a damaged PDF" in two["review"]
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
