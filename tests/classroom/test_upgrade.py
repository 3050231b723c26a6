"""Files that version 0.1.0 wrote: `tutor.csv`, then `grades.csv`, which was edited again after the last run."""

import json
import shutil
from pathlib import Path

import pytest
from grades_desk import enter, rows
from marked_class import typed

import derive
from derive import InputError


@pytest.fixture(autouse=True)
def _stored(tmp_path, monkeypatch):
    shutil.copytree(Path(__file__).parent / "format-1/marked", tmp_path, dirs_exist_ok=True)
    monkeypatch.chdir(tmp_path)
    Path("004.txt").write_text(typed(), "utf-8")


@pytest.mark.parametrize("name", ["grades.csv", "renamed.csv"])
def test_every_entry_of_every_file_is_kept(name):
    Path("grades.csv").rename(name)
    assert (
        "those of tutor.csv, grades.csv were put together" in derive.mark("week-5", "004.txt", output=name).notices[0]
    )
    one, two, three, four = rows(name).values()
    assert (one["sketch"], one["meaning"], one["total"]) == ("", "2", "23")
    assert one["review"].startswith("sketch: 2 and 4 were entered")
    assert (two["sketch"], two["meaning"], two["total"], two["comment"]) == ("1", "1.5", "21.5", "seen by the tutor")
    assert (three["total"], three["notes"], three["review"], four["total"]) == ("20", "on paper", "", "21")
    page = Path(name.replace(".csv", "-feedback/002.html")).read_text("utf-8")
    assert "21.5 / 27" in page and "Awaits" not in page and "<h2>002.txt</h2>" in page
    assert page.count('<table class="marks">') == 1
    enter("001", name, sketch="4")
    again = derive.mark("week-5", "004.txt", output=name)
    assert ([one.total for one in again.students], again.notices) == ([27, 21.5, 20, 21], ())


@pytest.mark.parametrize("gradebook", ["canvas", "moodle"])
def test_an_old_export_is_replaced_only_beside_its_summary(gradebook):
    shutil.copy(f"{gradebook}.csv", "students.csv")
    with pytest.raises(InputError, match="not an export"):
        derive.mark("week-5", "004.txt", output="students.csv", gradebook=gradebook)
    derive.mark("week-5", "004.txt", output=f"{gradebook}.csv", gradebook=gradebook)
    assert Path(f"{gradebook}.csv").read_text("utf-8").endswith(",20\n")


@pytest.mark.parametrize("name", ["grades.csv", "renamed.csv"])
def test_an_old_file_is_refused_to_another_class(name):
    Path("week-6").mkdir()
    shutil.copy("week-5/class.json", "week-6")
    Path("grades.csv").rename(name)
    with pytest.raises(InputError, match="holds the marks of week-5, not those of week-6"):
        derive.mark("week-6", "004.txt", output=name)


def test_what_a_renaming_froze_is_not_taken_for_entries():
    record = json.loads(Path("week-5/marks.json").read_text("utf-8"))["../tutor.csv"]
    first = record["001"] | {"by_hand": {}}
    typed_over = {part: mark or 2 for part, mark in first["automatic"].items()}
    frozen = first | {"automatic": {}, "reasons": {}, "by_hand": typed_over | {"total": 21}}
    Path("week-5/marks.json").write_text(json.dumps({"../a.csv": {"001": first}, "../b.csv": {"001": frozen}}))
    student = derive.mark("week-5", "004.txt", output="b.csv").students[0]
    assert student.total is None and "21 was typed before the parts changed, and they now sum to 25" in student.review
    Path("001.txt").write_text(typed(g="2 ln y + y + ln x - x/2 = C"), "utf-8")
    parts = derive.mark("week-5", "001.txt", output="b.csv").students[0].parts
    assert (parts["integral"], parts["sketch"]) == (0, 2)


@pytest.mark.parametrize(("old", "new"), [('"sketch": 4.0', '"sketch": "4"'), ('"remark"', '"mark"'), ("20.0", "NaN")])
def test_a_faulty_old_record_is_named(old, new):
    record = Path("week-5/marks.json")
    record.write_text(record.read_text("utf-8").replace(old, new), "utf-8")
    with pytest.raises(InputError, match=r"Cannot use week-5.marks\.json"):
        derive.mark("week-5", "004.txt", output="grades.csv")
