import csv
import json
import re
import subprocess
from fractions import Fraction

import pytest

import derive
from derive import InputError
from derive.classroom import class_file, class_folder
from derive.cli.main import main

VALUES = {"a": "1", "alpha": "1/2", "c": "7.5e-1", "gamma": "1/4"}
NAMES = ["O'Test & Søn_#1", "<b>", "=1+1"]


def make(tmp_path, rows, **options):
    roster = tmp_path / "roster.csv"
    roster.write_text("id,name\n" + "".join(f"{row}\n" for row in rows), encoding="utf-8")
    return derive.make_class(**{"parts": "points", "format": "md", **options}, roster=roster, folder=tmp_path / "out")


def contents(folder):
    return {path: (path.read_bytes(), path.stat().st_ino) for path in folder.rglob("*") if path.is_file()}


def text_of(program, path):
    return subprocess.run([program("pdftotext"), path, "-"], capture_output=True, encoding="utf-8", check=True).stdout


@pytest.fixture(scope="module")
def printed(tmp_path_factory):
    rows = [f"00{number},{name}" for number, name in enumerate(NAMES, 1)]
    return make(tmp_path_factory.mktemp("class"), rows, format="pdf", parts="points,sketch", seed=3)


def test_each_row_of_the_answers_solves_that_students_system(printed):
    with (printed.folder / "answers.csv").open(encoding="utf-8-sig", newline="") as file:
        rows = list(csv.DictReader(file))
    assert [row["name"] for row in rows] == ["O'Test & Søn_#1", "<b>", "'=1+1"]
    problems = [tuple(Fraction(row[name]) for name in VALUES) for row in rows]
    assert len(set(problems)) == 3
    for row, (a, alpha, c, gamma) in zip(rows, problems, strict=True):
        assert f"({c / gamma}, {a / alpha})" in row["points"]


def test_every_sheet_starts_on_the_front_of_a_leaf(printed, program):
    pages = text_of(program, printed.folder / "all-sheets.pdf").split("\f")
    for student in printed.students:
        first = next(at for at, page in enumerate(pages) if student.code in page)
        assert first % 2 == 0
        assert pages[first] == text_of(program, printed.folder / "sheets" / f"{student.id}.pdf").split("\f")[0]


def test_the_printed_answers_show_names_as_text(printed, program):
    text = text_of(program, printed.folder / "answers.pdf")
    assert all(student.name in text and student.code in text for student in printed.students)


def test_a_large_class_comes_in_volumes(tmp_path, monkeypatch, program):
    monkeypatch.setattr(class_folder, "VOLUME", 2)
    made = make(tmp_path, ["1,A", "2,B", "3,C"], format="pdf")
    texts = [text_of(program, made.folder / f"all-sheets-{number}.pdf") for number in (1, 2)]
    assert [[each.id for each in made.students if each.code in text] for text in texts] == [["1", "2"], ["3"]]
    make(tmp_path, ["1,A"], format="pdf")
    assert [path.name for path in made.folder.glob("all-*")] == ["all-sheets.pdf"]


def test_a_changed_roster_keeps_earlier_problems(tmp_path):
    one, two = make(tmp_path, ["1,Test One", "2,Test Two"]).students
    three, renamed = make(tmp_path, ["3,Test Three", "1,Test Renamed"]).students
    assert (renamed.values, renamed.code) == (one.values, one.code)
    assert three.values not in (one.values, two.values)
    assert "Test Renamed" in (tmp_path / "out/sheets/1.md").read_text("utf-8")
    assert "Test Two" not in (tmp_path / "out/answers.csv").read_text("utf-8")
    assert make(tmp_path, ["2,Test Two"]).students == (two,)


@pytest.mark.parametrize(
    ("before", "after"),
    [
        ("Name\nStudent One", "Name,ID number\nStudent One,7"),
        ("Identifier\nParticipant 4711", "Identifier,Full name,Email\nParticipant 4711,Student One,one@example.org"),
        ("Identifier,Full name\nParticipant 4711,Student One", "Identifier,Full name\nParticipant 52,Student One"),
    ],
)
def test_a_student_with_a_new_kind_of_id_keeps_their_problem(tmp_path, before, after):
    found = []
    for text in (before, after, after):
        (tmp_path / "roster.csv").write_text(text)
        made = derive.make_class(roster=tmp_path / "roster.csv", folder=tmp_path / "out", parts="points", format="md")
        found += [(student.id, student.code, student.values) for student in made.students]
    assert found == [found[0]] * 3


def test_a_namesake_does_not_inherit_from_a_participant_who_left(tmp_path):
    make(tmp_path, ["Participant 1,Student One", "Participant 2,Student Twin"])
    made = make(tmp_path, ["Participant 1,Student One", "Participant 3,Student Twin"])
    assert made.students[1].id == "Participant 3"


def test_a_rerun_finishes_an_interrupted_job_and_skips_what_is_done(tmp_path):
    def interrupt(what, done, total):
        raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        make(tmp_path, ["1,A", "2,B"], progress=interrupt)
    before = contents(tmp_path / "out")
    assert {path.name for path in before} == {"class.json", "1.md", "1.txt"}
    make(tmp_path, ["1,A", "2,B"])
    after = contents(tmp_path / "out")
    assert before.items() < after.items()
    assert {path.name for path in after.keys() - before} == {"2.md", "2.txt", "answers.csv", "answers.pdf"}
    make(tmp_path, ["1,A", "2,B"], progress=interrupt)
    assert contents(tmp_path / "out") == after


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"seed": 2}, "seed: 1, not 2"),
        ({"model": "competition"}, "another model"),
        ({"values": {"a": 1}}, "values: none given, not a=1"),
        ({"hints": True}, "hints: off, not on"),
    ],
)
def test_other_settings_are_refused(tmp_path, change, message):
    before = contents(make(tmp_path, ["1,A"], seed=1).folder)
    with pytest.raises(InputError, match=message):
        make(tmp_path, ["1,A"], **change)
    assert contents(tmp_path / "out") == before


def test_someone_elses_files_are_left_alone(tmp_path):
    (tmp_path / "out").mkdir()
    (tmp_path / "out/answers.csv").write_text("mine")
    with pytest.raises(InputError, match="Choose another folder"):
        make(tmp_path, ["1,A"])


def test_awkward_ids_get_safe_distinct_files(tmp_path):
    ids = ["../x", "CON", "a/b", "a-b", "ab", "AB", "..", "nul.txt"]
    made = make(tmp_path, [f"{id},Test" for id in ids], values=VALUES)
    stems = [path.stem.lower() for path in (made.folder / "sheets").iterdir()]
    assert len(set(stems)) == len(ids)
    assert {"a-b", "ab"} < set(stems)
    assert all(re.fullmatch(r"[a-z0-9-]+", stem) and stem != "con" for stem in stems)
    assert all(student.values == VALUES for student in made.students)


def test_too_few_problems_are_counted(tmp_path):
    with pytest.raises(InputError, match=r"only \d+ different good problems, and this class needs 500"):
        derive.make_class(values={"a": 1, "alpha": 1, "c": 1}, count=500, folder=tmp_path / "out")
    assert not list(tmp_path.iterdir())


def test_a_name_without_a_font_stops_only_a_pdf_class(tmp_path):
    rows = ["1,Test \U00016fe4\U00018b00"]
    with pytest.raises(InputError, match=r"name of Test .* \(1\).*Noto"):
        make(tmp_path, rows, format="pdf")
    assert (make(tmp_path, rows).folder / "answers.pdf").exists()


def test_a_faulty_template_writes_nothing(tmp_path):
    (tmp_path / "mine/page").mkdir(parents=True)
    (tmp_path / "mine/page/page.md.j2").write_text("{{ nothing }}")
    with pytest.raises(InputError, match=r"page.md.j2, line 1"):
        make(tmp_path, ["1,A"], templates=tmp_path / "mine")
    assert not (tmp_path / "out").exists()


def test_a_model_file_may_vanish(tmp_path):
    model = tmp_path / "mine.toml"
    model.write_text('format = 1\ntitle = "Test"\nequations = ["x\' = -k x", "y\' = x - y"]\n[parameters.k]\n')
    record = class_file.load(make(tmp_path, ["1,A"], model=model, values={"k": 3}).folder)
    model.unlink()
    assert str(record.problem(record.students[0]).system.rates) == "(-3*x, x - y)"


def test_the_command(tmp_path, capsys):
    assert main(["class", "--count", "2", "--parts", "points", "--seed", "7", "-o", str(tmp_path)]) == 0
    out, err = capsys.readouterr()
    assert str(tmp_path / "all-sheets.pdf") in out.splitlines()
    assert "2 of 2" in err
    assert "seed 7" in err
    stored = json.loads((tmp_path / "class.json").read_text("utf-8"))
    assert (stored["format"], [student["id"] for student in stored["students"]]) == (1, ["001", "002"])


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ([], "either a count"),
        (["--count", "0"], "1 or more"),
        (["--count", "1000000000"], "at most 5000"),
        (["--count", "1", "--format", "docx"], "no format"),
        (["--count", "1", "--parts", "pionts"], "Did you mean points"),
    ],
)
def test_bad_input_writes_nothing(tmp_path, capsys, arguments, message):
    assert main(["class", *arguments, "-o", str(tmp_path / "out")]) == 2
    assert message in capsys.readouterr().err
    assert not list(tmp_path.iterdir())
