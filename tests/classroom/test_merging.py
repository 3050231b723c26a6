"""What becomes of marks when grades files are edited, copied, renamed and damaged."""

import json
import shutil
from contextlib import suppress
from dataclasses import replace
from pathlib import Path

import pytest
from grades_desk import GROUP, STUDENTS, cells, drop, enter, paper, rows, run, table, write

from derive import InputError

stamps = pytest.mark.parametrize("lost", [(), ("written_from",)], ids=["stamped", "unstamped"])


@pytest.fixture(autouse=True)
def _marked(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    assert run(papers={"001": paper(2, 4), "002": paper(1, 2)}) == ""


def everything():
    return {path: path.read_bytes() for path in Path().rglob("*") if path.is_file()}


def refusal(*arguments, **options):
    before = everything()
    with pytest.raises(InputError) as error:
        run(*arguments, **options)
    assert before.items() <= everything().items()
    return str(error.value)


@stamps
@pytest.mark.parametrize("name", ["grades.csv", "renamed.csv"])
@pytest.mark.parametrize("has_own_marks", [False, True])
def test_a_twin_class_is_refused_by_name(lost, name, has_own_marks):
    if has_own_marks:
        run("six.csv", {"001": paper(2, 4), "003": paper(2, 4)}, "week-6")
    drop(*lost)
    Path("grades.csv").rename(name)
    assert "holds the marks of week-5, not those of week-6" in refusal(name, {"001": paper(2, 4)}, "week-6")


def test_a_class_of_the_same_name_is_refused():
    assert "another class called week-5" in refusal(folder="next-year/week-5")
    Path("week-5").rename("last-year")
    assert "holds the marks of last-year" in refusal()


def test_marks_of_unknown_origin_are_taken_only_when_claimed():
    enter("001", sketch="3")
    drop("written_from")
    shutil.rmtree("week-5")
    assert "may be another class's" in refusal(folder="week-6")
    write([row | {"written_from": "week-6"} for row in table()])
    run(papers={"001": paper(2, 4)}, folder="week-6")
    assert [cells(id) for id in ("001", "002")] == ["2 4 3 9", "1 2 - 3"]


def test_a_copy_of_the_class_is_refused_and_a_renamed_one_is_not():
    shutil.copytree("week-5", "week-6")
    assert "week-6 is a copy of week-5" in refusal("six.csv", folder="week-6")
    shutil.rmtree("week-5")
    enter("001", sketch="3")
    assert "holds the marks of week-5" in run(folder="week-6")
    assert cells("001") == "2 4 3 9"


@stamps
@pytest.mark.parametrize("name", ["final.csv", "elsewhere/grades.csv"])
def test_a_renamed_file_keeps_its_entries_and_gets_true_totals(lost, name):
    enter("001", sketch="4")
    drop(*lost)
    Path("elsewhere").mkdir()
    Path("grades.csv").rename(name)
    run(name, {"003": paper(2, 0)})
    assert [cells(id, name) for id in rows(name)] == ["2 4 4 10", "1 2 - 3", "2 0 - 2"]
    run(name, {"002": paper(2, 3)})
    assert cells("002", name) == "2 3 - 5"


@pytest.mark.parametrize(
    ("damage", "said"),
    [
        (lambda: Path("grades.csv").write_text(""), "lost the rows of 001, 002"),
        (lambda: Path("grades.csv").unlink(), "is new"),
        (lambda: write(table()[1:]), "lost the rows of 001,"),
        (lambda: write(table()[::-1]), ""),
        (lambda: drop("sketch", "type", "comment"), "lost the columns type, sketch"),
        (lambda: drop("id", "name"), ""),
        (lambda: drop("written_from", "review", "out_of", "total"), "lost the columns total"),
        (lambda: write([row | {"sketch": ""} for row in table()]), "lost the columns sketch"),
        (lambda: enter("001", points="", type="", sketch="", total="", comment=""), "lost the rows of 001,"),
        (lambda: Path("grades.csv").write_bytes(Path("grades.csv").read_bytes().partition(b",1,3,")[0]), "002"),
    ],
)
def test_a_damaged_file_loses_nothing(damage, said):
    enter("001", sketch="3", type="1", comment="neat")
    enter("002", sketch="2")
    run()
    whole = Path("grades.csv").read_bytes()
    damage()
    notices = run()
    assert said in notices and bool(said) == bool(notices)
    assert Path("grades.csv").read_bytes() == whole


@stamps
def test_a_stale_copy_gives_only_its_real_entries(lost):
    drop(*lost)
    shutil.copy("grades.csv", "open.csv")
    enter("001", sketch="3")
    run(papers={"002": paper(2, 4), "003": paper(2, 2)})
    enter("002", "open.csv", sketch="1")
    shutil.copy("open.csv", "grades.csv")
    assert "the newer marks stand for 001 (sketch), 002 (points, type), 003 (points, type)" in run()
    assert [cells(id) for id in rows()] == ["2 4 3 9", "2 4 1 7", "2 2 - 4"]
    run(papers={"002": paper(0, 0)})
    assert cells("002") == "0 0 1 1"


@stamps
def test_an_old_automatic_mark_may_be_entered_on_purpose(lost):
    run(papers={"002": paper(1, 4)})
    enter("002", type="2")
    drop(*lost)
    run()
    assert cells("002") == "1 2 - 3"


def test_rival_entries_wait_for_a_decision():
    shutil.copy("grades.csv", "tutor.csv")
    enter("001", sketch="3", comment="neat")
    enter("001", "tutor.csv", sketch="1", comment="untidy")
    assert "tutor.csv has entries that were not taken" in run()
    assert "sketch: 1 conflicts with 3" in run("tutor.csv")
    row = rows("tutor.csv")["001"]
    assert (row["sketch"], row["comment"]) == ("", "neat; untidy")
    assert row["review"].startswith("sketch: 3 and 1 were entered")
    enter("001", "tutor.csv", sketch="2")
    run()
    assert (cells("001"), rows()["001"]["review"]) == ("2 4 2 8", "")


def test_a_spreadsheet_that_stays_open_may_correct_itself_but_not_undo_later_work():
    shutil.copy("grades.csv", "open.csv")
    for mark, said in (("3", ""), ("4", "4 replaces 3")):
        enter("001", "open.csv", sketch=mark)
        shutil.copy("open.csv", "grades.csv")
        assert said in run()
        assert rows()["001"]["sketch"] == mark
    enter("001", sketch="1")
    run()
    shutil.copy("open.csv", "grades.csv")
    assert "4 is an old entry" in run()
    assert cells("001") == "2 4 1 7"


def test_entries_in_an_earlier_grades_file_are_not_left_behind():
    enter("001", type="1")
    run("second.csv")
    assert cells("001", "second.csv") == "2 1 - 3"


@stamps
def test_an_emptied_cell_gets_the_automatic_mark_back(lost):
    for _ in range(2):
        enter("001", type="1")
        run()
        assert cells("001") == "2 1 - 3"
        enter("001", type="")
        drop(*lost)
        assert "001, type: the cell was emptied, so your 1 is gone" in run()
        assert cells("001") == "2 4 - 6"


@pytest.mark.parametrize("decision", ["5", "9"])
def test_a_typed_total_never_hides_newer_marks(decision):
    enter("002", total="7")
    run()
    assert (cells("002"), rows()["002"]["review"]) == ("1 2 - 7", "")
    run(papers={"002": paper(1, 4)})
    assert cells("002") == "1 4 - -"
    assert "7 was typed before the parts changed, and they now sum to 5" in rows()["002"]["review"]
    enter("002", total=decision)
    run()
    assert (rows()["002"]["total"], rows()["002"]["review"]) == (decision, "")


@pytest.mark.parametrize("cell", ["2,5", " 2.50 ", "2.5E+00", "２．５", "'2.5"])
def test_a_mark_as_spreadsheets_write_it(cell):
    enter("001", sketch=cell)
    run()
    assert cells("001") == "2 4 2.5 8.5"


def test_a_total_that_a_formula_keeps_is_no_entry():
    enter("001", sketch="3", total="9")
    run()
    run(papers={"001": paper(0, 4)})
    assert cells("001") == "0 4 3 7"


def test_a_late_file_leaves_the_parts_that_it_does_not_touch():
    late = {"002": paper(0, 4, "late.txt", untouched=("points", "sketch"))}
    assert run(papers=late).splitlines() == [
        "002: automatic marks changed: type from 2 to 4",
        "002: the marks of another submission stand for points",
    ]
    for again in (late, {"002": paper(1, 2)}, late):
        run(papers=again)
        assert cells("002") == "1 4 - 5"


def test_a_late_answer_that_goes_to_review_says_what_it_had():
    for _ in range(2):
        run(papers={"002": paper(1, None)})
        assert "type: mark by hand (it had 2 before)" in rows()["002"]["review"]


def test_an_unreadable_late_file_holds_the_row_until_it_is_seen():
    enter("001", sketch="4")
    scan = {"001": paper(None, None, "scan.pdf", faults="it is a scan")}
    for _ in range(2):
        run(papers=scan)
        assert cells("001") == "2 4 4 10"
        assert rows()["001"]["review"].startswith("newer work could not all be marked (it is a scan)")
    enter("001", review="")
    run(papers=scan)
    assert (cells("001"), rows()["001"]["review"]) == ("2 4 4 10", "")


def test_a_student_who_left_keeps_their_marks():
    enter("001", sketch="3")
    smaller = replace(GROUP, students=STUDENTS[1:], former=STUDENTS[:1])
    run(group=smaller)
    assert (list(rows()), rows()["001"]["review"]) == (["002", "003", "001"], "no longer on the roster")
    Path("grades.csv").unlink()
    run(group=smaller)
    run()
    assert (cells("001"), rows()["001"]["review"]) == ("2 4 3 9", "")


def test_identical_reruns_change_nothing():
    enter("001", sketch="2.666667", review="see me")
    write([*table(), {"name": "a guest", "sketch": "1"}])
    assert "belong to no student and do not count, in row 5" in run()
    before = everything()
    run(papers={"001": paper(2, 4), "002": paper(1, 2)})
    assert everything() == before
    assert (rows()["001"]["notes"], rows()[""]["sketch"]) == ("see me", "1")


def test_rows_that_were_torn_apart_are_refused():
    one, two, three = table()
    write([one | {"id": "002"}, two | {"id": "001"}, three])
    assert "row 2: the id is 002, but the row was written for 001" in refusal()
    write([one, two, three])
    Path("grades.csv").write_text(Path("grades.csv").read_text().replace("Student Two,", ""))
    assert "row 3: its cells have slipped" in refusal()


def test_without_its_record_a_class_takes_its_marks_back_from_the_file():
    enter("001", sketch="3")
    enter("002", sketch="1")
    Path("week-5/marks.json").unlink()
    assert "had no marks.json" in run(papers={"001": paper(2, 4)})
    assert [cells(id) for id in ("001", "002")] == ["2 4 3 9", "1 2 1 -"]


def test_a_file_that_is_newer_than_the_record_is_refused():
    backup = Path("week-5/marks.json").read_bytes()
    run(papers={"003": paper(2, 2)})
    Path("week-5/marks.json").write_bytes(backup)
    assert "row 4: week-5/marks.json has no note of writing it" in refusal().replace("\\", "/")


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ('"format": 2', '"format": 3', "format 3.*upgrade"),
        ('"points": 4.0', '"points": NaN', "nan for type"),
        ('"points": 4.0', '"points": -1', "-1 for type"),
        ('"points": 4.0', '"points": 4.5', "not a mark from 0 to 4"),
        ('"points": 4.0', '"points": true', "True for type"),
        ('"by_hand": {}', '"by_hand": {"type": []}', '"by_hand"'),
        ('"by_hand": {}', '"by_hand": {"orbit": [1]}', "not a part of this class"),
        ('"003"', '"004"', "'004', who is not in this class"),
        ('"003"', '"002"', "there twice"),
        ('"class": "', '"class": "x', "another class"),
        ('"rows"', "rows", "damaged"),
    ],
)
def test_a_faulty_record_is_named(old, new, message):
    record = Path("week-5/marks.json")
    record.write_text(record.read_text().replace(old, new))
    with pytest.raises(InputError, match=message):
        run()


def test_no_missing_or_mistyped_entry_of_the_record_gives_a_traceback():
    enter("001", sketch="3", total="5")
    run()
    record = Path("week-5/marks.json")
    whole, grades = json.loads(record.read_text()), Path("grades.csv").read_bytes()

    def spoiled(node):
        yield from (None, [[]], "x")
        for key in node if isinstance(node, dict) else range(len(node)) if isinstance(node, list) else ():
            for value in spoiled(node[key]) if key not in ("002", "003") else ():
                copy = node.copy()
                copy[key] = value
                yield copy

    for faulty in spoiled(whole):
        record.write_text(json.dumps(faulty))
        Path("grades.csv").write_bytes(grades)
        with suppress(InputError):
            run()
