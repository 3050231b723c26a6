"""`class.json`: everything that marking needs to know about a class."""

from collections.abc import Mapping
from dataclasses import dataclass


@dataclass(frozen=True)
class Student:
    id: str
    name: str
    code: str  # printed on the sheet, so that a submission can be traced to it
    values: Mapping[str, str]  # every parameter, exactly, as it is printed


@dataclass(frozen=True)
class Part:
    name: str  # one of the standard parts, or the name of an instructor's own question
    letter: str
    points: float
