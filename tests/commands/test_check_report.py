"""What the terminal, the JSON and the HTML report say, and which words a badge points to."""

import json
import re
from collections import Counter
from html import unescape
from pathlib import Path

import pytest

import derive
from derive.api.checking import Report
from derive.checker.manuscript import Markup
from derive.checker.verdicts import Claim, FoundSystem, Review, Span
from derive.documents.reports.remarks import Findings
from derive.errors import InputError

SYSTEM = "x' = x(2 − y), y' = y(x − 5)"


def report_on(source: str, markup: Markup = "markdown", reason: str = "value", **statuses: list[str]) -> Report:
    """Gives each status to the pieces of the source that are listed under it."""

    def span(piece: str) -> Span:
        return source.index(piece), source.index(piece) + len(piece)

    skipped = tuple(map(span, statuses.pop("skipped", [])))
    claims = tuple(
        Claim(
            "algebra",
            "unchecked" if status == "query" else status,
            span(piece),
            span(piece),
            reason,
            {"expected": SYSTEM if reason == "misread" else "4711"},
            is_query=status == "query",
        )
        for status, pieces in statuses.items()
        for piece in pieces
    )
    return Report([Findings("work", source, markup, Review((FoundSystem(SYSTEM, 0),), claims, skipped=skipped))])


def body(report: Report) -> str:
    return report._repr_html_().partition("</style>")[2]


def words(html: str) -> str:
    """Marks read as [right: ...] and keys as #1."""
    html = re.sub(r'<\w+ class="key[^>]*data-key="(\d+)"></\w+>', r"#\1", html)
    text, closings = "", []
    for piece in re.split("(<[^>]*>)", html):
        if piece.startswith("</"):
            text += closings.pop()
        elif piece.startswith("<") and not piece.endswith("/>"):
            tone = "wrong" if piece == "<mark>" else "".join(re.findall(r'class="is-(\w+)"', piece))
            text += f"[{tone}: " if tone else ""
            closings.append("]" if tone else "")
        elif not piece.startswith("<"):
            text += unescape(piece)
    return text.strip()


def rows(report: Report) -> list[str]:
    return [words(row) for row in re.findall(r'<div class="(?:prose|typed|cells)">(.*)</div>', body(report))]


def badges(report: Report) -> list[str]:
    return [" ".join(words(badge).split()) for badge in re.findall(r"<li .*?</li>", body(report), re.S)]


def test_the_three_outputs_agree():
    # The rates vanish at (0, 0) and (5, 2) alone, and the Jacobian at the origin is diag(2, -5).
    report = derive.check(
        text="$$x' = x(2 - y), \\quad y' = y(x - 5)$$\n\n"
        "The critical points are $(0,0)$ and $(4,2)$.\n\n"
        "The origin is a saddle.\n\n"
        "We also know that $q = z^3 + w$.\n"
    )
    (file,) = json.loads(report.render("json"))["files"]
    assert [(claim["verdict"], claim["lines"][0]) for claim in file["claims"]] == [
        ("right", 3),
        ("wrong", 3),
        ("right", 5),
    ]
    assert [formula["lines"] for formula in file["skipped"]] == [[7, 7]]
    summary = "2 right, 1 wrong; not checked: line 7"
    assert report.render().splitlines()[-1] == summary and summary in body(report)
    assert re.findall(r'<li class="(\w+)"', body(report)) == ["right", "wrong", "right", "unchecked"]


def test_a_query_is_neither_wrong_nor_unchecked_in_any_output():
    report = report_on("$a=1$\n\n$b=2$\n\n$c=3$\n\n$d=4$", query=["a=1"], unchecked=["b=2"], skipped=["c=3", "d=4"])
    (file,) = json.loads(report.render("json"))["files"]
    message = file["claims"][0]["message"]
    assert [claim.get("query") for claim in file["claims"]] == [True, None] and "4711" in message
    assert [formula["text"] for formula in file["skipped"]] == ["b=2", "c=3", "d=4"]
    assert Counter(re.findall(r'<li class="(\w+)"', body(report))) == {"query": 1, "unchecked": 3}
    assert badges(report)[0] == f"? query: formula {message}"
    for written in report.render(), body(report):
        assert "0 right, 0 wrong, 1 query; not checked: lines 3, 5, 7" in written and message in written


def test_numbers_pair_badges_with_their_text():
    report = report_on("So $a=1$, $b=2$ and $c=3$: a saddle.", right=["a=1", "saddle"], skipped=["b=2", "c=3"])
    assert rows(report) == ["So [right: a=1#1], [unchecked: b=2#2] and [unchecked: c=3#2]: a [right: saddle#3]."]
    assert badges(report) == ["#1 ✓ right: formula", "#2 not checked: 2 formulas", "#3 ✓ right: formula"]


@pytest.mark.parametrize(
    ("source", "right", "skipped", "shown"),
    [
        ("$a=1, b=2$", "a=1", "b=2", "[right: a=1]#1,[unchecked: b=2]#2"),
        (r"$$a&=1\\b&=2$$", "a&=1", "b&=2", "[right: a]=[right: 1]#1[unchecked: b]=[unchecked: 2]#2"),
        ("$a=1=b$", "a=1=b", "b", "[right: a=1=][unchecked: b]#1#2"),
        (r"$\odd=1, b<2$", r"\odd=1", "b<2", r"[right: \odd=1#1], [unchecked: b<2#2]"),
        (r"$\sqrt 2+1, b=2$", "2+1", "b=2", r"\sqrt [right: 2+1#1], [unchecked: b=2#2]"),
    ],
    ids=["inline", "aligned", "nested", "not typeset", "a mark would change the formula"],
)
def test_approval_stops_where_its_claim_does(source, right, skipped, shown):
    assert rows(report_on(source, right=[right], skipped=[skipped])) == [shown]


def test_the_faulty_entry_of_a_matrix_is_marked():
    report = report_on(r"$$\begin{pmatrix} 1 & 7 \\ 3 & 4 \end{pmatrix}$$", wrong=["7"])
    assert rows(report) == ["(1[wrong: 7]34)"]


def test_a_claim_is_marked_on_every_line_that_it_runs_over():
    report = report_on("a = 1 +\n2, b = 3", "text", skipped=["a = 1 +\n2"], right=["b = 3"])
    assert rows(report) == ["[unchecked: a = 1 +]", "[unchecked: 2], [right: b = 3#1]"]


def test_much_that_is_not_checked_leaves_the_mistake_in_view():
    formulas = [f"a_{{{n}}}=1" for n in range(200)]
    source = "\n\n".join(f"${formula}$" for formula in ["b=2", *formulas])
    report = report_on(source, wrong=["b=2"], unchecked=formulas[:100], skipped=formulas[100:])
    lines, listed = report.render().splitlines(), "lines " + ", ".join(map(str, range(3, 402, 2)))
    assert len(lines) < 10 and lines[-5] == "work:1:2: wrong: formula"
    assert lines[-1] == "0 right, 1 wrong; not checked: 200 lines" and f"work: not checked: {listed}" in lines
    assert f"</summary>{listed}</details>" in body(report) and len(report.files[0].skipped) == 200


def test_formulas_with_no_system_are_listed_in_the_terminal_too():
    report = Report([Findings("work", "a = 1", "text", Review((), (), skipped=((0, 5),)))])
    assert report.render().startswith("work: no system") and "not checked: line 1" in report.render()


def test_a_misread_system_stands_out():
    report = report_on("$x'=1$\n\n$a=1$", reason="misread", query=["x'=1"], skipped=["a=1"])
    assert "work:1:2: query: THE SYSTEM MAY HAVE BEEN MISREAD" in report.render()
    (banner,) = re.findall(r'<p class="misread">.*', body(report).partition("</header>")[0])
    assert SYSTEM in words(banner)


def test_hints_hide_the_answer_to_a_query(tmp_path):
    report = report_on("$a=1$ and $b=2$", query=["a=1"], wrong=["b=2"])
    for hints in False, True:
        page = report.save(tmp_path / "report.html", hints=hints).read_text("utf-8").partition("</style>")[2]
        for written in page, report.render(hints=hints), report.render("json", hints=hints):
            assert ("4711" in written) != hints


@pytest.mark.parametrize("source", ["a <img src=x> b", r"$a \text{<img src=x>} b, c$", r"$\odd a <img src=x> b, c$"])
def test_marked_text_stays_text(source):
    piece = source[source.index("a ") : source.index(" b") + 2]
    page = body(report_on(source, "text", skipped=[piece]))
    assert "<img" not in page and "&lt;img" in page


def overriding(folder: Path, name: str, template: str) -> Path:
    (folder / "check").mkdir()
    (folder / "check" / name).write_text(template, encoding="utf-8")
    return folder


def test_a_users_table_of_messages_need_not_know_every_reason(tmp_path):
    folder = overriding(tmp_path, "message.txt.j2", '{{ {"value": "falsch"}[claim.reason] }}')
    assert "falsch" in report_on("a=1", wrong=["a=1"]).render(templates=folder)
    newer = report_on("a=1", reason="step", wrong=["a=1"])
    assert newer.render(templates=folder) == newer.render()


def test_a_mistake_in_a_users_message_is_still_reported(tmp_path):
    with pytest.raises(InputError, match="line 1"):
        report_on("a=1", wrong=["a=1"]).render(templates=overriding(tmp_path, "message.txt.j2", "{{ clam }}"))


def test_a_users_summary_counts_skipped_formulas(tmp_path):
    folder = overriding(tmp_path, "summary.txt.j2", '{{ counts["unchecked"] }} unchecked {{ unchecked_lines }}')
    assert "1 unchecked [2]" in report_on("a=1\nb=2", right=["a=1"], skipped=["b=2"]).render(templates=folder)


def test_a_users_page_still_has_the_remarks(tmp_path):
    page = (
        "{% for row in files[0].rows %}{{ row.html }} {{ row.remarks | map(attribute='subject') | join }}{% endfor %}"
    )
    folder = overriding(tmp_path, "report.html.j2", page)
    saved = report_on("a=1, b=2", "text", wrong=["a=1"], skipped=["b=2"]).save(folder / "r.html", templates=folder)
    assert re.sub("<[^>]*>", "", saved.read_text("utf-8")) == "a=1, b=2 formula"
