"""Marks for typed answers. The class's problem is x' = x(2 − y), y' = y(−1 + x/2), worked here by hand."""

import re
from pathlib import Path

import pytest
from marked_class import ANSWERS, FULL, marks, table, typed

import derive
from derive.classroom import class_file

pytestmark = pytest.mark.usefixtures("desk")


@pytest.mark.parametrize(("format", "keys", "count"), [("md", "md/keys/007.md", 1), ("tex", "tex/keys", 2)])
def test_keys_earn_full_points(format: str, keys: str, count: int) -> None:
    for student in derive.mark(format, keys, output="grades.csv").students[:count]:
        assert student.parts == FULL | {"sketch": None, "meaning": None}
        assert student.total == 21
        assert student.review.endswith("sketch, meaning: mark by hand")


@pytest.mark.parametrize(("letter", "part"), list(zip("abcdefg", FULL, strict=True)))
def test_a_part_left_out_loses_its_own_points(letter: str, part: str) -> None:
    assert {name: mark or 0 for name, mark in marks(typed(**{letter: ""})).items()} == FULL | {part: 0}


@pytest.mark.parametrize(("letter", "part"), [("b", "points"), ("g", "integral")])
def test_a_part_deleted_from_a_key_loses_its_own_points(letter: str, part: str) -> None:
    key = re.sub(rf"(?s)## \\?\({letter}\).*?(?=\n## )", "", Path("md/keys/007.md").read_text(encoding="utf-8"))
    assert {name: mark or 0 for name, mark in marks(key, "007.md").items()} == FULL | {part: 0}


@pytest.mark.parametrize(
    ("changes", "expected"),
    [
        ({}, {}),
        ({"a": "x: x=0, y=2; y: y=0"}, {"nullclines": 1.5}),
        ({"a": ""}, {"nullclines": 0}),
        ({"b": "(0,0), (2,2), (2,0)"}, {"points": None}),
        ({"e": "(0,0) is a center\n(2,2) is a saddle"}, {"type": 0}),
        ({"e": "(0,0) saddle\n(2,2) center or spiral"}, {"type": None}),
        ({"e": "center; saddle"}, {"type": None}),
        ({"f": "u^2 + 2v^2 = k, T = 2 pi"}, {"ellipses": 1.5}),
        ({"f": "u^2 + 2v^2 = k, T = sqrt(2) pi or 7"}, {"ellipses": None}),
        ({"g": "2 ln y + y + ln x - x/2 = C"}, {"integral": 0}),
        ({"g": "2 ln y - y + ln x - x/2 = C\n2 ln y + y + ln x = C"}, {"integral": None}),
        ({"g": "2 ln y - y + ln x - x/(2 = C"}, {"integral": None}),
        # An honest slip costs one matrix of three. One that leaves nothing to do costs the eigenvalues too.
        (
            {"c": ANSWERS["c"].replace("[1,0]]", "[2,0]]"), "d": ANSWERS["d"].replace("1.41i", "2i")},
            {"jacobian": 2},
        ),
        (
            {"c": ANSWERS["c"].replace("-2],[1", "0],[0"), "d": ANSWERS["d"].replace("±1.41i", "0, 0")},
            {"jacobian": 2, "eigenvalues": 2.67},
        ),
    ],
)
def test_each_required_result_has_its_share(changes: dict[str, str], expected: dict[str, float | None]) -> None:
    assert marks(typed(**changes)) == FULL | expected


def test_a_right_answer_without_its_letter_or_its_name_is_never_marked_missing() -> None:
    text = "1. The critical points are (0,0), (2,2)\n2. (x-2)^2 + 2(y-2)^2 = const, T≈4.44\n"
    assert marks(text)["ellipses"] in (None, 3)


def test_an_older_table_of_reasons_still_serves() -> None:
    Path("own/mark").mkdir(parents=True)
    Path("own/mark/review.txt.j2").write_text('{{ {"person": "yours", "absent": "", "unmatched": ""}[doubt] }}')
    Path("007.txt").write_text(typed(g="a ln y - α y + c ln x - γ x = K"), encoding="utf-8")
    review = derive.mark("md", "007.txt", output="md.csv", templates="own").students[0].review
    assert review.startswith("integral: answered in letters")
    assert review.endswith("yours")


def test_unrelated_true_lines_earn_nothing() -> None:
    assert not any(marks("x' = x(2 - y)\ny' = y(x/2 - 1)\n2 + 2 = 4\nx(2 - y) = 2x - xy\n").values())
    other = "Consider p' = p(3 - q), q' = q(p - 5).\nThe critical points are (0, 0) and (5, 3).\n"
    assert not any(marks(f"x' = x(2 - y)\ny' = y(x/2 - 1)\n\n{other}").values())


def test_work_on_a_classmates_numbers_goes_to_review() -> None:
    code = class_file.load(Path("tex")).students[1].code
    key = Path("tex/keys/002.tex").read_text(encoding="utf-8")
    for text in (f"Sheet code: {code}", key[key.index(r"\section*{(a)") : key.index(r"\section*{(d)")]):
        assert set(marks(text, "001.tex", "tex").values()) == {None}
        assert table("tex.csv")[0]["review"].startswith("seems to answer the sheet of 002")
