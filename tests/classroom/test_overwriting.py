"""No command replaces a file that it did not write, and one run at a time works on a class."""

import os
import shutil
import subprocess
import sys
from pathlib import Path

import pytest
from marked_class import ROSTER, marks, table, typed

import derive
from derive import InputError
from derive.classroom.locking import locked

pytestmark = pytest.mark.usefixtures("desk")
posix = pytest.mark.skipif(os.name != "posix", reason="needs links")
ROSTERS = [
    ROSTER,
    "\ufeffID number,Name,Group\r\n007,Student One,1\r\n",
    "\ufeffStudent,ID,SIS User ID,SIS Login ID,Section,Quiz\r\nPoints Possible,,,,,5\r\nStudent One,1,007,,,4\r\n",
    "id,name,total\n007,Student One,5\n",
    "my own notes\n",
]


def everything():
    return {path: path.is_file() and path.read_bytes() for path in Path().rglob("*")}


def refused(cause, output, gradebook=None, submission="007.txt"):
    Path("007.txt").write_text(typed(), "utf-8")
    before = everything()
    with pytest.raises(InputError, match=cause):
        derive.mark("md", submission, output=output, gradebook=gradebook)
    assert everything() == before


@pytest.mark.parametrize("gradebook", [None, "moodle", "canvas"])
@pytest.mark.parametrize("text", ROSTERS)
def test_a_roster_is_never_an_output(gradebook, text):
    Path("students.csv").write_bytes(text.encode())
    refused("another name", "students.csv", gradebook)


@posix
@pytest.mark.parametrize("gradebook", [None, "canvas"])
def test_nor_are_a_class_s_answers_by_any_name(gradebook):
    Path("soft.csv").symlink_to("md/answers.csv")
    Path("hard.csv").hardlink_to("md/answers.csv")
    for name in ("md/answers.csv", "soft.csv", "hard.csv", "tex/answers.csv"):
        refused("another name", name, gradebook)
    Path("md/answers.csv").unlink()
    refused("keeps its answers", "soft.csv", gradebook)


def test_our_own_export_is_replaced_until_someone_changes_it():
    shutil.copytree("md", "week-6")
    marks(typed())
    for folder, gradebook in (("md", "canvas"), ("md", "moodle"), ("week-6", "moodle")):
        derive.mark(folder, "007.txt", output="upload.csv", gradebook=gradebook)
    refused("lacks this class's columns", "upload.csv")
    Path("upload.csv").write_bytes(ROSTERS[1].encode())
    refused("is not an export as derive wrote it", "upload.csv", "moodle")


def test_last_week_s_page_is_not_left_for_a_student_to_be_given():
    shutil.copytree("md", "week-6")
    marks(typed())
    Path("md.csv").unlink()
    Path("300.txt").write_text(typed(), "utf-8")
    derive.mark("week-6", "300.txt", output="md.csv")
    assert "007.txt" not in Path("md-feedback/007.html").read_text("utf-8")


@pytest.mark.parametrize("name", ["md-feedback/007.html", "md-feedback/300.html", "md-summary.html"])
def test_a_submission_where_a_page_would_go_is_refused(name):
    Path("md-feedback").mkdir()
    Path(name).write_text(f"<pre>{typed()}</pre>", "utf-8")
    refused("derive did not write it", "md.csv", submission=".")


def test_among_our_own_files_only_submissions_are_marked():
    shutil.rmtree("tex")
    marks(typed(a=""))
    derive.mark("md", "007.txt", output="upload.csv", gradebook="canvas")
    Path("md-feedback/300.txt").write_text(typed(), "utf-8")
    made = derive.mark("md", ".", output="md.csv")
    assert ([row["total"] for row in table()], made.unmatched) == (["19", "", "21"], ())


def make(roster, folder="out"):
    return derive.make_class(roster=roster, folder=folder, parts="points", format="md", seed=1)


def test_a_class_leaves_a_roster_or_a_mark_sheet_that_is_called_answers():
    Path("roster.csv").write_text("id,name\n1,Student One\n")
    answers = make("roster.csv").folder / "answers.csv"
    header, row = answers.read_text("utf-8").splitlines()
    Path("roster.csv").write_text("id,name\n1,Student One\n2,Student Two\n")
    for text, roster, cause in [
        (f"{header}\n{row}\n2,Student Two\n", answers, "Move it out first"),
        (f"{header},mark\n{row},2\n", "roster.csv", "not as derive wrote it"),
        ("id,name\n1,Student One\n", "roster.csv", "not as derive wrote it"),
    ]:
        answers.write_text(text, "utf-8")
        before = everything()
        with pytest.raises(InputError, match=cause):
            make(roster)
        assert everything() == before


def test_a_second_run_is_refused_while_the_first_draws_or_marks():
    Path("roster.csv").write_text("id,name\n1,Student One\n")

    def second_class(*_):
        with pytest.raises(InputError, match="Another run of derive is working on new"):
            derive.make_class(count=1, folder="new/class")

    derive.make_class(count=1, folder="new/class", parts="points", format="md", progress=second_class)
    with locked(Path("md")):
        refused("Another run", "md.csv")
    assert not list(Path().rglob(".*"))


def test_a_killed_run_leaves_no_lock_that_holds():
    script = (
        "import pathlib, derive.classroom.locking as m\nwith m.locked(pathlib.Path('md')): print(flush=True); input()"
    )
    with subprocess.Popen([sys.executable, "-c", script], stdin=subprocess.PIPE, stdout=subprocess.PIPE) as first:
        first.stdout.readline()
        refused("Another run", "md.csv")
        first.kill()
    assert marks(typed())["points"] == 2
