import pytest
from hypothesis import given
from hypothesis import strategies as st

from derive.classroom.spreadsheets import as_text, csv_bytes, csv_rows, from_text


@pytest.mark.parametrize(
    ("cell", "written"),
    [
        ("=1+1", "'=1+1"),
        ("@SUM(A1)", "'@SUM(A1)"),
        ("-x + y", "'-x + y"),
        ("007", "'007"),
        ("1234567890123456", "'1234567890123456"),
        ("12E3", "'12E3"),
        ("MAR1", "'MAR1"),
        ("1-2", "'1-2"),
        ("3/4", " 3/4"),
        ("-3/4", " -3/4"),
        *((same, same) for same in ("12", "-3", "0.5", "", "O'Test", "May", "(0, 0); (3, 2)")),
    ],
)
def test_only_what_a_spreadsheet_would_change_is_guarded(cell, written):
    assert as_text(cell) == written


@given(st.lists(st.text("=+-@'\",;/07 aé王").map(str.strip), min_size=3, max_size=3))
def test_cells_come_back_as_they_were(tmp_path_factory, cells):
    path = tmp_path_factory.mktemp("csv") / "table.csv"
    path.write_bytes(csv_bytes([["a", "b", "c"], map(as_text, cells)]))
    assert [from_text(cell) for cell in csv_rows(path.read_bytes(), path)[1]] == cells
    assert not any(as_text(cell).startswith(("=", "+", "@")) for cell in cells)
