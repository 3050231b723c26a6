"""Whose file it is: by the id, name or participant number in its path, or by the sheet's code in its text."""

import re
import unicodedata
from collections import defaultdict
from collections.abc import Mapping, Sequence
from pathlib import PurePosixPath

from derive.classroom import moodle
from derive.classroom.class_file import Student
from derive.classroom.marking.submissions import Submitted

# Moodle's number is that of the participant in one assignment, and Canvas's second is that of the file.
_MOODLE = re.compile(r"(.+?)_(\d+)_assignsubmission_.*")
_CANVAS = re.compile(r"([^_]+)_(?:late_)?(\d+)_(?:\d+_.+|text\.html|link\.html)", re.IGNORECASE)
_CANVAS_ANONYMOUS = re.compile(r"(?:LATE_)?anon_[A-Za-z\d]{5}_(?:\d+_(.+)|(?:text|link)\.html)")
_LONGEST = 8  # words in a name or an id


class Owners:
    def __init__(self, students: Sequence[Student], files: Sequence[Submitted] = ()) -> None:
        """`files` are all those of the run, which show whether the roster's participant numbers hold for them."""
        self._ids, self._names, self._codes, self._canvas = (defaultdict[str, set[str]](set) for _ in range(4))
        self._participants = {moodle.number(moodle.identifier(s)): s.id for s in students if moodle.identifier(s)}
        self._with_numbers = set(self._participants.values())
        self._nameless = {student.id for student in students if not student.name or moodle.is_anonymous(student.name)}
        for student in students:
            for key in (student.id, student.file, *map(student.columns.get, ("username", "sis_login_id", "email"))):
                self._ids[" ".join(_words(key or ""))].add(student.id)
            name = _words(student.name)
            for turn in range(len(name)):
                self._names["".join(name[turn:] + name[:turn])].add(student.id)
            self._codes[" ".join(_words(student.code))].add(student.id)
            self._canvas[student.columns.get("canvas_id", student.id)].add(student.id)
        self.has_other_numbers = any(map(self._has_other_number, files))

    def _has_other_number(self, file: Submitted) -> bool:
        """Whether the file is plainly a student's, and the roster gives them another number."""
        if not self._participants or not (folder := _moodle_folder(file.path)):
            return False
        numbered = self._participants.get(folder[2])
        is_unknown = not numbered and moodle.is_anonymous(folder[1])
        named = self._called(folder[1]) or (self.coded(file.source) if is_unknown else set())
        return bool(named) and named <= self._with_numbers and numbered not in named

    def coded(self, text: str) -> set[str]:
        """The students whose sheet's code the text has."""
        words = f" {' '.join(_words(text))} "
        candidates = {*words.split(), ""}
        found = (code for code in self._codes if code.partition(" ")[0] in candidates and f" {code} " in words)
        return {id for code in found for id in self._codes[code]}

    def of(self, file: Submitted) -> str | None:
        """None unless the clues agree on one student. The code only decides what the path leaves open."""
        if (folder := _moodle_folder(file.path)) and (numbered := self._numbered(folder[1], folder[2])):
            coded = self.coded(file.source)
            return numbered if not coded or numbered in coded else None
        clues = [clue for clue in self._clues(file.path) if clue]
        if not clues or len(set.intersection(*clues)) > 1:
            clues.append(self.coded(file.source))
        agreed = set.intersection(*clues)
        return agreed.pop() if len(agreed) == 1 else None

    def _numbered(self, name: str, number: str) -> str | None:
        """Moodle's participant, where the name cannot tell. The roster's number may be another assignment's."""
        if self.has_other_numbers or (id := self._participants.get(number)) is None:
            return None
        if moodle.is_anonymous(name) or id in self._nameless:
            return id if moodle.is_anonymous(name) or not self._called(name) else None
        return id if len(named := self._called(name)) > 1 and id in named else None

    def _called(self, name: str) -> set[str]:
        return set() if moodle.is_anonymous(name) else self._names.get("".join(_words(name))) or self._named([name])

    def _clues(self, path: PurePosixPath) -> list[set[str]]:
        if folder := _moodle_folder(path):
            return [self._called(folder[1]), self._identified([folder[1]])]
        for part in path.parts:
            if anonymous := _CANVAS_ANONYMOUS.fullmatch(part):  # its numbers are nobody's id
                return self._clues(PurePosixPath(anonymous[1])) if anonymous[1] else []
            if canvas := _CANVAS.fullmatch(part):
                named = self._names.get("".join(_words(canvas[1])), set())
                if named or not re.search(r"\d", canvas[1]):
                    return [named, self._canvas.get(canvas[2], set())]
        parts = [*path.parts[:-1], path.stem]
        # The folder or zip that was given may be named for the course, so it is asked last.
        inner = [self._identified(parts[1:]), self._named(parts[1:])]
        return inner if any(inner) else [self._identified(parts[:1]), self._named(parts[:1])]

    def _identified(self, parts: Sequence[str]) -> set[str]:
        """The 2 of "homework-2" is no id, so a short one must stand alone."""
        whole = {id for part in parts for id in self._ids.get(" ".join(_words(part)) or "?", ())}
        return whole or {id for part in parts for id in _found(_words(part), self._ids, " ")}

    def _named(self, parts: Sequence[str]) -> set[str]:
        return {id for part in parts for id in _found(_words(part), self._names, "")}


def _moodle_folder(path: PurePosixPath) -> re.Match[str] | None:
    return next(filter(None, map(_MOODLE.fullmatch, path.parts)), None)


def _words(text: str) -> list[str]:
    parted = unicodedata.normalize("NFKD", text.casefold())
    accents = dict.fromkeys(ord(sign) for sign in set(parted) if unicodedata.combining(sign))
    return re.findall(r"[^\W_]+", parted.translate(accents) if accents else parted)


def _found(words: list[str], index: Mapping[str, set[str]], joint: str) -> set[str]:
    """Matches of whole words, but not one that lies within a longer match."""
    runs = {
        (start, end): index[key]
        for start in range(len(words))
        for end in range(start + 1, min(start + _LONGEST, len(words)) + 1)
        if (key := joint.join(words[start:end])) in index and (len(key) > 2 or not key.isascii())
    }
    longest = [run for run in runs if not any(o != run and o[0] <= run[0] and run[1] <= o[1] for o in runs)]
    return {id for run in longest for id in runs[run]}
