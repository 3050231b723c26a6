import pytest

from derive import InputError
from derive.classroom.roster import read_roster

BOTH = [("007", "Tëst One"), ("12", "Test Two")]
CANVAS = """Student,ID,SIS User ID,SIS Login ID,Section,Homework (9)
,,,,,Manual Posting
    Points Possible,,,,,10.00
"One, Test",4411,00123,t1,Section A,
"Student, Test",4499,,abcdef,Section A,
"""


def read(tmp_path, text, encoding="utf-8"):
    path = tmp_path / "roster.csv"
    path.write_bytes(text.encode(encoding))
    return read_roster(path)[0]


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "cp1252"])
@pytest.mark.parametrize("delimiter", ",;\t")
def test_any_encoding_and_delimiter(tmp_path, encoding, delimiter):
    text = "Class list, spring\r\n\r\nid|name\r\n007|Tëst One\r\n|\r\n12|Test Two\r\n".replace("|", delimiter)
    assert [(each.id, each.name) for each in read(tmp_path, text, encoding)] == BOTH


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("First name,Surname,ID number\nTëst,One,007\nTest,Two,12\n", BOTH),
        ("Name;Vorname;Matrikelnummer\nOne;Tëst;007\nTwo;Test;12\n", BOTH),
        ('sep=;\nStudent #;Full name\n="007";Tëst One\n\'12;Test Two\nTotal: 2;\n', BOTH),
        ("007,Tëst One\n12,Test Two\n", BOTH),
        ("Tëst,One,007\nTest,Two,12\n", BOTH),
        ("Tunnus,Nimi\n007,Tëst One\n12,Test Two\n", BOTH),
        ("id;name\n1;One, Test\n2;Two, Test\n", [("1", "One, Test"), ("2", "Two, Test")]),
        ("Test One\nTest Two\n", [("Test One", "Test One"), ("Test Two", "Test Two")]),
        ("Name\nOne, Test\n", [("One, Test", "One, Test")]),
        ("007\n12\n", [("007", ""), ("12", "")]),
        ("Name,ID number,Email address\nA,1,a@example.org\nB,,b@example.org\n", [("1", "A"), ("b@example.org", "B")]),
    ],
)
def test_layouts(tmp_path, text, expected):
    assert [(each.id, each.name) for each in read(tmp_path, text)] == expected


def test_canvas_keeps_its_own_columns_and_only_its_students(tmp_path):
    (entry,) = read(tmp_path, CANVAS)
    assert (entry.id, entry.name) == ("4411", "One, Test")
    assert entry.columns == {"canvas_id": "4411", "sis_user_id": "00123", "sis_login_id": "t1", "section": "Section A"}


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("id,name\n1,A\n\n2,B\n1,C\n", "1 is in rows 2 and 5"),
        ("id,name\n1,A\n,B\n", r"row 3 \(B\) has no id"),
        ("id,name\n1.23457E+11,A\n", "a spreadsheet has rounded"),
        ("id,name\n1,One, Test\n", "row 2 has more cells"),
        ('id,name\n1,"A\n2,B\n3,C\n', "row 2 has a quotation mark"),
        ("1,2,A\n3,4,B\n", "cannot tell which columns"),
        ("id,name\n", "no students"),
        ("", "no students"),
        ("PK\x03\x04", "workbook"),
    ],
)
def test_refusals_name_the_cause(tmp_path, text, message):
    with pytest.raises(InputError, match=message):
        read(tmp_path, text)


@pytest.mark.parametrize(("name", "encoding"), [("Иван Петров", "cp1251"), ("Νίκος", "cp1253"), ("王小明", "gbk")])
def test_another_code_page_is_refused_and_not_misread(tmp_path, name, encoding):
    (path := tmp_path / "roster.csv").write_bytes(f"id,name\n1,{name}\n".encode(encoding))
    with pytest.raises(InputError, match="UTF-8"):
        read_roster(path)
    path.write_bytes(f"id,name\n1,{name}\n".encode())
    assert read_roster(path)[0][0].name == name


@pytest.mark.parametrize(
    "header",
    [
        "Vorname,Nachname,ID-Nummer,Institution,E-Mail-Adresse",
        "Prénom,Nom de famille,Numéro d’identification,Institution,Adresse de courriel",
        "Nombre,Apellido(s),Número de ID,Institución,Dirección de correo",
        "Nome,Cognome,Codice identificativo,Istituzione,Indirizzo email",
        "Nome,Apelido,Número de identificação (ID),Instituição,E-mail",
        "Nome,Sobrenome,Número de identificação,Instituição,Endereço de email",
        "Voornaam,Achternaam,Nummer (ID),Instituut,E-mailadres",
    ],
)
def test_moodle_s_exports_in_other_languages(tmp_path, header):
    (entry,) = read(tmp_path, f"{header}\nStudent,One,007,,one@example.org\n")
    assert (entry.id, entry.name) == ("007", "Student One")
    assert entry.columns == {"id_number": "007", "email": "one@example.org"}


def test_the_german_worksheet(tmp_path):
    (entry,) = read(tmp_path, "ID,Vollständiger Name\nTeilnehmer/in4711,Student One\n")
    assert (entry.id, entry.name, entry.columns["participant"]) == ("Teilnehmer/in4711", "Student One", entry.id)


@pytest.mark.parametrize(
    "text",
    [
        "LastName,FirstName,ID,SIS User ID,SIS Login ID,Section\n"
        "  Points Possible,,,,,\nOne,Student,1,7,s,A\nStudent,Test,2,,x,A\n",
        "LastName,FirstName,ID,Section\nOne,Student,1,A\nStudent,Test,2,A\n",
        "Student,ID,Section\nStudent One,1,A\nTest Student,2,A\n",
        f"Student,ID,SIS Login ID,Section\nStudent One,1,s,A\nTestteilnehmer,2,{'3f' * 20},A\n",
    ],
)
def test_canvas_s_test_student_is_skipped(tmp_path, text):
    assert [(each.columns["canvas_id"], each.name) for each in read(tmp_path, text)] == [("1", "Student One")]


@pytest.mark.parametrize(
    ("header", "said"),
    [
        ("id,name", None),
        ("ID,Nimi", "ids are from 'ID'; names are from 'Nimi'"),
        ("Tunnus,Name", "no column of ids was found, so the names serve; names are from 'Name'"),
        ("Tunnus,Nimi", "ids are from column 1; names are from column 2"),
    ],
)
def test_the_columns_chosen_are_named_where_a_heading_is_unknown(tmp_path, header, said):
    (path := tmp_path / "roster.csv").write_text(f"{header}\n007,Student One\n12,Student Two\n")
    assert read_roster(path)[1] == ([f"{path}: {said}"] if said else [])
