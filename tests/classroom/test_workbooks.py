"""Rosters as .xlsx, and files as a real spreadsheet saves them."""

import subprocess
import zipfile
from pathlib import Path

import pytest
from grades_desk import cells, enter, paper, run
from openpyxl import Workbook

from derive import InputError
from derive.classroom.roster import read_roster

HEADER = ["ID number", "Name"]


@pytest.fixture(autouse=True)
def _desk(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


@pytest.fixture
def calc(program, tmp_path):
    def convert(name, to, *options):
        profile = f"-env:UserInstallation={(tmp_path / 'profile').as_uri()}"
        words = [program("soffice"), profile, "--headless", *options, "--convert-to", to, "--outdir", "saved", name]
        subprocess.run(words, check=True, capture_output=True, timeout=200)
        return Path("saved", name).with_suffix("." + to.partition(":")[0])

    return convert


def workbook(format="General", **sheets):
    book = Workbook()
    for title, lines in sheets.items():
        sheet = book.create_sheet(title)
        sheet.sheet_state = "hidden" if title == "Hidden" else "visible"
        for line in lines:
            sheet.append(line)
        for cell in sheet["A"]:
            cell.number_format = format
    book.save("roster.xlsx")
    return Path("roster.xlsx")


def read(path):
    return [(entry.id, entry.name) for entry in read_roster(path)[0]]


@pytest.mark.parametrize(
    ("cell", "format", "id"),
    [
        (7, "General", "7"),
        (7.0, "0.00", "7"),
        ("007", "@", "007"),
        (7, "00000", "00007"),
        (1234, "000", "1234"),
        (7, '"S"000', "S007"),
        (1234, r"000\-00", "012-34"),
        (123456789012345, "General", "123456789012345"),
    ],
)
def test_an_id_is_read_as_it_is_shown(cell, format, id):
    lines = [["Class list"], [], HEADER, [cell, "Stüdent One"], [], ["Total", None]]
    assert read(workbook(format, List=lines)) == [(id, "Stüdent One")]


def test_the_sheet_with_everyone_is_chosen_and_named():
    one, two = [1, "Student One"], [2, "Student Two"]
    path = workbook(Notes=[["Spring term"]], Hidden=[HEADER, [3, "Left"]], Late=[HEADER, two], All=[HEADER, one, two])
    entries, notices = read_roster(path)
    assert (len(entries), notices) == (2, ["roster.xlsx: the students are those of the sheet 'All'"])
    with pytest.raises(InputError, match="the sheets 'A' and 'B' list different students"):
        read(workbook(A=[HEADER, one], B=[HEADER, two]))


def test_a_formula_gives_the_value_that_was_saved_with_it(calc):
    path = workbook(List=[HEADER, ["=100+1", '="Student "&"One"'], ['=""', '=""']])
    with pytest.raises(InputError, match=r"row 2 has .* from a formula without a value"):
        read(path)
    assert read(calc(path.name, "xlsx")) == [("101", "Student One")]


def test_other_files_are_named():
    def zipped(name, text):
        with zipfile.ZipFile("roster.xlsx", "w", zipfile.ZIP_DEFLATED) as archive:
            archive.writestr(name, text)
        return Path("roster.xlsx").read_bytes()

    office = b"\xd0\xcf\x11\xe0\xa1\xb1\x1a\xe1"
    for data, cause in [
        (office, r"\.xls workbook"),
        (office + "EncryptedPackage".encode("utf-16-le"), "encrypted"),
        (zipped("mimetype", "application/vnd.oasis.opendocument.spreadsheet"), r"\.ods workbook"),
        (zipped("word/document.xml", ""), r"not an \.xlsx workbook"),
        (zipped("xl/workbook.xml", " " * 51_000_000), "limit of 50 MB"),
        (zipped("xl/workbook.xml", "<"), "damaged"),
        (workbook(List=[HEADER]).read_bytes()[:-40], "damaged"),
        (workbook(List=[HEADER, [1e17, "Student One"]]).read_bytes(), "a spreadsheet has rounded"),
        (workbook().read_bytes(), "no students"),
    ]:
        Path("roster.xlsx").write_bytes(data)
        with pytest.raises(InputError, match=cause):
            read(Path("roster.xlsx"))


@pytest.mark.parametrize(
    ("locale", "saving", "mark"), [("en-US", "44,34,76", b",2.5,"), ("de-DE", "59,34,1", b";2,5;")]
)
def test_a_grades_file_survives_a_spreadsheet(calc, locale, saving, mark):
    """The German one saves with semicolons and decimal commas, in Windows-1252."""
    Path("profile/user").mkdir(parents=True)
    Path("profile/user/registrymodifications.xcu").write_text(
        '<oor:items xmlns:oor="http://openoffice.org/2001/registry"><item oor:path="/org.openoffice.Setup/L10N">'
        f'<prop oor:name="ooSetupSystemLocale"><value>{locale}</value></prop></item></oor:items>'
    )
    run(papers={"001": paper(1.33, 4), "002": paper(None, None, faults="λ; is a scan")})
    enter("001", sketch="2.5")
    run()
    grades = Path("grades.csv")
    whole = grades.read_bytes()
    calc(grades.name, f"csv:Text - txt - csv (StarCalc):{saving}", "--infilter=CSV:44/59/9,34,76,1,,1033").replace(
        grades
    )
    assert mark in grades.read_bytes() and b"001" not in grades.read_bytes()
    assert run() == ""
    assert (grades.read_bytes(), cells("001")) == (whole, "1.33 4 2.5 7.83")
