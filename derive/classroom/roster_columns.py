"""Which column of a roster holds what."""

import re
import unicodedata
from collections.abc import Sequence

from derive.classroom import moodle
from derive.errors import InputError

Columns = dict[str, int]
IDS = ("canvas_id", "id_number", "id", "sis_user_id", "username", "sis_login_id", "email", "participant", "number")
GRADEBOOK = ("canvas_id", "sis_user_id", "sis_login_id", "section", "id_number", "username", "email", "participant")
# Patterns for a heading in lower case, without accents, spaces or punctuation.
_HEADINGS = {
    "id_number": "idnumber|idnummer|numerodidentification|numerodeid|codiceidentificativo|nummerid"
    "|numerodeidentificacao(id)?",
    "id": "(student|user|person|campus|university|orgdefined|u|s)?id(no|num|number)?"
    "|(student|candidate|roll|reg|registration|matric|matriculation)(no|nr|num|number|nummer)"
    "|matrikel(nr|nummer)|matricul[ae]|matricola|学号",
    "sis_user_id": "sis(user)?id",
    "sis_login_id": "sisloginid",
    "username": "username|login(id)?|netid|anmeldename|nomdutilisateur|nombredeusuario|gebruikersnaam"
    "|(nome|identificacao)de(utilizador|usuario)",
    "email": "(student)?e?mail(address|adres|adresse)?|adressedecourriel|(direccionde)?correo(electronico)?"
    "|(indirizzo|enderecode)email",
    "participant": "identifier",
    "number": "number|no|nr",
    "section": "section",
    "name": "(student|full|display)?(s|names?)|student|participants?|nombrecompleto|nomcomplet|naam|nome|姓名|氏名"
    "|vollstandigername|nomecompleto|volledigenaam",
    "first": "(student)?(first|given|fore)(names?)?|vorname|prenom|nombres?|voornaam",
    "middle": "middlenames?",
    "last": "(student)?(last|family|sur)(names?)?|nachname|nom(defamille)?|apellidos?|achternaam|cognome"
    "|apelido|sobrenome",
}
# In Moodle's grading worksheet: the grade, and the date on which it last changed.
_GRADE = "grade|bewertung|note|calificacion|valutazione|avaliacao|nota|cijfer|beoordeling|qualificacio"
_MODIFIED = f"(last|zuletzt|derniere|ultima|laatst|darrera).*({_GRADE})"


def headed(row: Sequence[str]) -> Columns:
    """The columns that the row names, if it is a header."""
    columns: Columns = {}
    for at, cell in enumerate(row):
        key = _key(cell)
        for role in (role for role, pattern in _HEADINGS.items() if len(key) > 1 and re.fullmatch(pattern, key)):
            columns.setdefault(role, at)
            break
    if "id" in columns and _is_canvas(row, columns):
        columns["canvas_id"] = columns.pop("id")
    return columns


def _is_canvas(row: Sequence[str], columns: Columns) -> bool:
    layouts = (["Student", "ID", "Section"], ["LastName", "FirstName", "ID", "Section"])
    return bool(columns.keys() & {"sis_user_id", "sis_login_id"}) or any(list(row[: len(x)]) == x for x in layouts)


def _key(heading: str) -> str:
    return re.sub(r"[\W_]", "", unicodedata.normalize("NFKD", heading.lower().replace("#", "no")))


def completed(columns: Columns, header: Sequence[str], body: Sequence[Sequence[str]]) -> Columns:
    """With what only the cells show: Moodle's participants, and the names under an unknown heading."""
    cells = {at: [row[at] for row in body if at < len(row) and row[at]] for at in range(len(header))}
    found = dict(columns)
    for at in (at for at, texts in cells.items() if texts and all(map(moodle.number, texts))):
        found.setdefault("participant", at)
    names = [
        at
        for at, texts in cells.items()
        if at not in found.values() and set(_kinds(texts)) == {"name"} and 2 * len(set(texts)) > len(body) + 1
    ]
    is_guessable = len(names) == 1 and not found.keys() & {"name", "first", "last", "participant"}
    return found | {"name": names[0]} if is_guessable else found


def worksheet_headings(header: Sequence[str], columns: Columns) -> dict[str, str]:
    """Those that Moodle will look for when marks are uploaded."""
    if "participant" not in columns:
        return {}
    grade, modified = (next((h for h in header if re.fullmatch(p, _key(h))), "") for p in (_GRADE, _MODIFIED))
    found = zip(moodle.HEADINGS, (header[columns["participant"]], grade, modified), strict=True)
    return {key: heading for key, heading in found if heading}


def guessed(rows: Sequence[Sequence[str]]) -> tuple[Columns, int]:
    """The columns by their content, and how many rows (titles, or a header in another language) come first."""
    first = next((at for at, row in enumerate(rows) if sum(map(bool, row)) > 1), 0)
    if first > len(rows) / 2:
        first = 0
    if len(rows) > first + 1 and "id" in _kinds(rows[-1]) and "id" not in _kinds(rows[first]):
        first += 1
    kinds = _kinds(rows[first])
    names = [at for at, kind in enumerate(kinds) if kind == "name"]
    if len(names) > 2 or kinds.count("id") > 1:
        raise InputError("cannot tell which columns hold the ids and the names. Head them id and name.")
    columns = {kind: kinds.index(kind) for kind in ("id", "email") if kind in kinds}
    return columns | dict(zip(("first", "last") if names[1:] else ("name",), names, strict=False)), first


def _kinds(row: Sequence[str]) -> list[str]:
    return [
        "email" if "@" in cell else "id" if re.fullmatch(r"\S*\d\S*", cell) else "name" if cell else "" for cell in row
    ]
