"""A class to mark. Its problem is x' = x(2 − y), y' = y(−1 + x/2), worked here by hand."""

import csv
import io
from pathlib import Path

import derive

ROSTER = "id,name\n007,Student One\n0071,Student Two\n300,<b>Student</b> Three\n"
FULL = {"nullclines": 2, "points": 2, "jacobian": 3, "eigenvalues": 4, "type": 4, "ellipses": 3, "integral": 3}
ANSWERS = {
    "a": "x: x=0, y=2; y: y=0, x=2",
    "b": "(0,0), (2,2)",
    "c": "[[2-y, -x],[y/2, x/2-1]]\n(0,0): [[2,0],[0,-1]]\n(2,2): [[0,-2],[1,0]]",
    "d": "(0,0): 2, -1\nvectors (1,0), (0,1)\n(2,2): ±1.41i",
    "e": "(0,0) saddle\n(2,2) center, stable",
    "f": "u^2 + 2v^2 = k, T = sqrt(2) pi",
    "g": "2 ln y - y + ln x - x/2 = C",
}


def typed(**changes: str) -> str:
    return "".join(f"({letter}) {answer}\n" for letter, answer in (ANSWERS | changes).items())


def marks(text: str, name: str = "007.txt", folder: str = "md") -> dict[str, float | None]:
    Path(name).write_text(text, encoding="utf-8")
    parts = derive.mark(folder, name, output=f"{folder}.csv").students[0].parts
    return {part: parts[part] for part in FULL}


def table(name: str = "md.csv") -> list[dict[str, str]]:
    return list(csv.DictReader(io.StringIO(Path(name).read_text(encoding="utf-8-sig"))))
