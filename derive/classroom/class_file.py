"""`class.json`: everything that marking needs to know about a class."""

import json
import re
from collections.abc import Mapping
from dataclasses import asdict, dataclass, field
from functools import cached_property
from pathlib import Path
from typing import Any, TypeVar

from derive.errors import InputError
from derive.notation.decoding import MOST_BYTES, decoded, read_data
from derive.systems.model import Model
from derive.systems.model_file import read_model
from derive.systems.problem import Problem, read_problem

NAME = "class.json"
FORMAT = 1
T = TypeVar("T")


@dataclass(frozen=True)
class Student:
    id: str
    name: str
    code: str  # printed on the sheet, so that a submission can be traced to it
    values: Mapping[str, str]  # every parameter, exactly, as it is printed
    file: str = ""  # the name of the student's files, without a suffix: the id, if that is safe
    # From the roster, for a gradebook: canvas_id, sis_user_id, sis_login_id, section, id_number, username, email.
    columns: Mapping[str, str] = field(default_factory=dict)


@dataclass(frozen=True)
class Part:
    name: str  # one of the standard parts, or the name of an instructor's own question
    letter: str
    points: float


@dataclass(frozen=True)
class StoredModel:
    """The model by its text, so that a later catalog or a moved file changes nothing."""

    text: str  # of the model's file, or the typed equations
    name: str | None = None  # None for typed equations
    file: str | None = None  # None in the catalog

    @cached_property
    def read(self) -> Model | str:
        return self.text if self.name is None else read_model(self.text, self.name, self.file)


@dataclass(frozen=True)
class Settings:
    """What the instructor asked for, apart from the model and the seed."""

    values: Mapping[str, str] = field(default_factory=dict)
    starts: tuple[str, ...] = ()
    domain: str | None = None
    real: tuple[str, ...] = ()
    window: str | None = None
    parts: tuple[str, ...] | None = None
    hints: bool = False
    format: str = "pdf"
    title: str | None = None
    course: str | None = None
    paper: str = "a4"
    templates: str | None = None  # a checksum of the overrides


@dataclass(frozen=True)
class ClassFile:
    model: StoredModel
    seed: int
    settings: Settings
    parts: tuple[Part, ...] = ()
    students: tuple[Student, ...] = ()
    former: tuple[Student, ...] = ()  # left the roster; their problems stay reserved

    @property
    def title(self) -> str | None:
        return self.settings.title

    @property
    def course(self) -> str | None:
        return self.settings.course

    def problem(self, student: Student | None = None) -> Problem:
        """The student's own problem; without a student, the problem before any value is drawn."""
        given = self.settings
        values = student.values if student else given.values
        return read_problem(self.model.read, values, given.starts, given.domain, given.real, given.window)

    def as_json(self) -> str:
        return json.dumps({"format": FORMAT, **asdict(self)}, indent=1, ensure_ascii=False) + "\n"


def load(folder: Path) -> ClassFile:
    path = folder / NAME
    if not path.exists():
        raise InputError(f"{folder} is not a class folder: it has no {NAME}. `derive class` makes one.")
    text = decoded(read_data(path, 50 * MOST_BYTES))
    try:
        return from_json(text or "")
    except InputError as error:
        raise InputError(f"Cannot use {path}: {error}.") from None


def from_json(text: str) -> ClassFile:
    try:
        table = json.loads(text)
    except (ValueError, RecursionError) as error:
        raise InputError(f"it is damaged ({error})") from None
    if (version := _get(table, "format", int)) != FORMAT:
        raise InputError(f"it has format {version}, and this derive reads format {FORMAT}; upgrade derive")
    model = _get(table, "model", dict)
    return ClassFile(
        StoredModel(_get(model, "text", str), _optional(model, "name"), _optional(model, "file")),
        _get(table, "seed", int),
        _settings(_get(table, "settings", dict)),
        tuple(map(_part, _get(table, "parts", list))),
        tuple(map(_student, _get(table, "students", list))),
        tuple(map(_student, _get(table, "former", list))),
    )


def _settings(table: dict[str, Any]) -> Settings:
    return Settings(
        values=_named_texts(table, "values"),
        starts=_texts(table, "starts"),
        real=_texts(table, "real"),
        parts=None if table.get("parts") is None else _texts(table, "parts"),
        hints=_get(table, "hints", bool),
        format=_get(table, "format", str),
        paper=_get(table, "paper", str),
        **{key: _optional(table, key) for key in ("domain", "window", "title", "course", "templates")},
    )


def _part(table: object) -> Part:
    return Part(_get(table, "name", str), _get(table, "letter", str), _get(table, "points", float, int))


def _student(table: object) -> Student:
    id, name, code, file = (_get(table, key, str) for key in ("id", "name", "code", "file"))
    if not re.fullmatch(r"\w[\w.@+-]*", file):
        raise _damaged("file")
    return Student(id, name, code, _named_texts(table, "values"), file, _named_texts(table, "columns"))


def _get(table: object, key: str, kind: type[T], *others: type) -> T:
    if not isinstance(table, dict) or type(table.get(key)) not in (kind, *others):
        raise _damaged(key)
    value: T = table[key]
    return value


def _optional(table: dict[str, Any], key: str) -> str | None:
    return None if table.get(key) is None else _get(table, key, str)


def _texts(table: object, key: str) -> tuple[str, ...]:
    texts = _get(table, key, list)
    if not all(isinstance(text, str) for text in texts):
        raise _damaged(key)
    return tuple(texts)


def _named_texts(table: object, key: str) -> dict[str, str]:
    texts = _get(table, key, dict)
    if not all(isinstance(text, str) for text in texts.values()):
        raise _damaged(key)
    return texts


def _damaged(key: str) -> InputError:
    return InputError(f'it is damaged (an entry "{key}" is missing or unusable)')
