import csv
import re
import shutil
import zipfile
from pathlib import Path

import pytest
from grades_desk import enter
from marked_class import ANSWERS, FULL, ROSTER, marks, table, typed

import derive
from derive.api import marking
from derive.classroom.marking.papers import Paper
from derive.classroom.marking.scoring import Mark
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
    assert [row["md"] for row in table("canvas.csv")] == ["27"]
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


def test_another_week_is_refused_by_the_command(capsys: pytest.CaptureFixture[str]) -> None:
    shutil.copytree("md", "week-6")
    marks(typed())
    assert main(["mark", "week-6", "007.txt", "-o", "md.csv"]) == 2
    assert "md.csv holds the marks of md, not those of week-6" in capsys.readouterr().err
    assert not Path("week-6/marks.json").exists()


def test_a_renamed_file_and_a_late_paper_give_a_true_total_and_true_feedback() -> None:
    marks(typed(f="u^2 + 2v^2 = k, T = 2 pi"))
    assert "Awaits your instructor" in Path("md-feedback/007.html").read_text("utf-8")
    enter("007", "md.csv", sketch="4", meaning="2")
    Path("md.csv").rename("final.csv")
    Path("300.txt").write_text(typed(), "utf-8")
    Path("007.txt").unlink()
    assert [one.total for one in derive.mark("md", "300.txt", output="final.csv").students] == [25.5, None, 21]
    page = Path("final-feedback/007.html").read_text("utf-8")
    assert "Awaits" not in page and "25.5 / 27" in page
    assert "Wrong: period at (2, 2)." in page and "<h2>007.txt</h2>" in page
    summary = Path("final-summary.html").read_text("utf-8")
    assert "handed in by 2 of 3" in summary and re.search(r"period\s*</th><td>a wrong answer", summary)
    derive.mark("md", "300.txt", output="upload.csv", gradebook="moodle")
    assert [(row["ID number"], row["md"]) for row in table("upload.csv")] == [("007", "25.5")]


def test_an_export_keeps_entries_and_late_work_in_the_record() -> None:
    marks(typed())
    enter("007", "md.csv", sketch="4", meaning="2")
    Path("300.txt").write_text(typed(a=""), "utf-8")
    made = derive.mark("md", "300.txt", output="upload.csv", gradebook="canvas")
    assert made.notices == (
        "left out of the export, as they handed in nothing: Student Two (0071)",
        "left out of the export, as they await review: <b>Student</b> Three (300)",
    )
    assert [row["total"] for row in table()] == ["27", "", "19"]
    assert "27 / 27" in Path("md-feedback/007.html").read_text("utf-8")
    Path("md.csv").unlink()
    with pytest.raises(derive.InputError, match=r"md\.csv is gone"):
        derive.mark("md", "300.txt", output="upload.csv", gradebook="canvas")
    assert [one.total for one in derive.mark("md", "300.txt", output="md.csv").students] == [27, None, 19]


def test_an_unreadable_late_file_wipes_nothing() -> None:
    marks(typed())
    Path("007-late.jpg").write_bytes(b"\xff\xd8\xff\xe0\0\x10JFIF\0")
    student = derive.mark("md", "007-late.jpg", output="md.csv").students[0]
    assert student.total == 21 and "newer work could not all be marked" in student.review
    assert "<h2>007.txt</h2>" in Path("md-feedback/007.html").read_text("utf-8")


def test_a_late_file_of_one_part_leaves_the_others_and_their_feedback() -> None:
    first = typed(g="2 ln y + y + ln x - x/2 = C")
    assert marks(first) == FULL | {"integral": 0}
    for text, name in [(f"(g) {ANSWERS['g']}", "007-late.txt")] * 2 + [(first, "007.txt")]:
        assert marks(text, name) == FULL
        page = Path("md-feedback/007.html").read_text("utf-8")
        assert sorted(re.findall("<h2>(.*?)</h2>", page)) == ["007-late.txt", "007.txt"]
        assert len(ids := re.findall(r' id="(.*?)"', page)) == len(set(ids))


def test_an_unmatched_file_is_listed_until_it_is_dealt_with() -> None:
    Path("work.txt").write_text(typed(a=""), "utf-8")
    derive.mark("md", "work.txt", output="md.csv")
    marks(typed())
    assert table()[-1]["name"] == "work.txt" and "work.txt" in Path("md-summary.html").read_text("utf-8")
    derive.mark("md", Path("work.txt").rename("300.txt"), output="md.csv")
    assert [row["total"] for row in table()] == ["21", "", "19"]


def test_a_review_note_quotes_the_line_and_survives_an_old_code_page(monkeypatch: pytest.MonkeyPatch) -> None:
    quote = '=λ; "saddle/node"\n√2'
    doubted = dict.fromkeys([*FULL, "sketch", "meaning"], Mark(1)) | {"type": Mark(None, "hedged", quote=quote)}
    monkeypatch.setattr(marking, "mark_bundle", lambda bundle: Paper(bundle.student, doubted, ()))
    for _ in range(2):
        marks(typed())
        assert re.fullmatch('type: [^:]*: "=λ; "saddle/node" √2"', table()[0]["review"])
        assert "notes" not in table()[0]
        Path("md.csv").write_bytes(Path("md.csv").read_text("utf-8-sig").encode("cp1252", "replace"))


def test_work_saved_during_the_marking_is_taken() -> None:
    marks(typed())
    made = derive.mark("md", "007.txt", output="md.csv", progress=lambda *_: enter("007", "md.csv", sketch="3"))
    assert made.students[0].total == 24
