"""The same answers earn the same marks in each format."""

import json

import pytest
from marked_class import ANSWERS, FULL
from word_files import docx, item, numbering, paragraph, run, text_box

import derive


def lettered_list():
    body = ""
    for first, *rest in (answer.split("\n") for answer in ANSWERS.values()):
        body += item(first) + "".join(map(paragraph, rest))
    return docx(body, numbering=numbering("lowerLetter"))


def with_part(letter, piece):
    parts = ((key, answer.split("\n")) for key, answer in ANSWERS.items())
    own = paragraph(f"({letter})") + paragraph(piece)
    return docx(
        "".join(own if key == letter else "".join(map(paragraph, [f"({key})", *lines])) for key, lines in parts)
    )


def online_text():
    items = "".join(f"<li>{'<br>'.join(answer.splitlines())}</li>" for answer in ANSWERS.values())
    items = items.replace("±1.41i", "<s>±2i</s> ±<math><msqrt>2</msqrt></math>i")
    return f'<ol type="a">{items}</ol>'.encode()


def notebook():
    cells = (f"## ({letter})\n\n" + answer.replace("\n", "\n\n") for letter, answer in ANSWERS.items())
    return json.dumps({"cells": [{"cell_type": "markdown", "source": cell} for cell in cells]}).encode()


PAPERS = {
    "list.docx": (lettered_list(), {}),
    "box.docx": (with_part("c", text_box(*map(paragraph, ANSWERS["c"].split("\n")))), {}),
    "struck.docx": (with_part("b", run("(2,0), ", "<w:strike/>") + run(ANSWERS["b"])), {}),
    "picture.docx": (with_part("g", "<w:r><w:drawing/></w:r>"), {"integral": None}),
    "object.docx": (with_part("g", "<w:r><w:object/></w:r>"), {"integral": None}),
    "onlinetext.html": (online_text(), {}),
    "cells.ipynb": (notebook(), {}),
}


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    root = tmp_path_factory.mktemp("formats")
    (root / "roster.csv").write_text("id,name\n" + "".join(f"{700 + at},Student {at}\n" for at in range(len(PAPERS))))
    values = {"a": 2, "alpha": 1, "c": 1, "gamma": "1/2"}
    derive.make_class(values=values, roster=root / "roster.csv", format="md", folder=root / "class")
    return root


@pytest.mark.parametrize(("at", "name"), list(enumerate(PAPERS)))
def test_marks(folder, at, name):
    data, changes = PAPERS[name]
    (paper := folder / f"{700 + at}_{name}").write_bytes(data)
    parts = derive.mark(folder / "class", paper, output=folder / "grades.csv").students[at].parts
    assert {part: parts[part] for part in FULL} == FULL | changes
