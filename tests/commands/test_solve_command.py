import json
import os
import subprocess
import sys

import pytest

from derive.cli.main import main


def test_the_main_job(tmp_path, capsys):
    path = tmp_path / "new folder" / "sheet.pdf"
    assert main(["solve", "a=1", "alpha=1/2", "c=3/4", "gamma=1/4", "--start", "2,1", "-o", str(path)]) == 0
    assert capsys.readouterr().out == f"{path}\n" and path.read_bytes().startswith(b"%PDF")


@pytest.mark.parametrize(
    "words",
    [
        ["a=1", "α=0.5", "c=3/4", "γ=.25"],
        ["lotka-volterra", "a=1,", "alpha=1/2,", "c=3/4,", "gamma=1/4"],
        ["a", "=", "1", "alpha=1/2 c=3/4", "--domain", "plane", "gamma=1/4"],
        ["x' = x(1 - by)", "y' = y(x - 3)/4", "b=1/2", "--start", "-1,2"],
    ],
)
def test_arguments_as_people_type_them(words, capsys):
    assert main(["solve", *words, "--format", "json"]) == 0
    assert json.loads(capsys.readouterr().out)["points"][1]["at"] == ["3", "2"]


@pytest.mark.parametrize(
    ("words", "cause"),
    [
        (["alpah=1"], "Did you mean alpha?"),
        (["lotka-voltera"], "Did you mean lotka-volterra?"),
        (["a=0"], "must be positive"),
        (["gamma=-1/4"], "must be positive"),
        (["a=0,5"], "write 0.5"),
        (["a=9^9^9^9"], "limit of 100"),
        (["a=1", "a=2"], "given twice"),
        (["alpha=1", "α=2"], "given twice"),
        (["x=2"], "is a variable"),
        (["--start", "-1,2"], "outside the domain"),
        (["x' = ln x; y' = y", "--start", "0,1"], "outside the domain"),
        (["--start", "2"], "needs 2 numbers"),
        (["--window", "3,1,0,1"], "X0 < X1"),
        (["x' = x(1 - y; y' = y(x - 1)"], "\n        ^"),
        (["missing.toml"], "missing.toml"),
        (["--parts", "jacobean"], "Did you mean jacobian?"),
        (["--paper", "a5"], "a4, letter"),
        (["--strat", "2,1"], "Did you mean --start?"),
        (["--templates", "nowhere"], "nowhere"),
        (["-o", "sheet.docx"], ".pdf, .tex, .md, .html"),
        (["-o", "sheet.md/inner.pdf"], "is a file, not a folder"),
    ],
)
def test_bad_input_gets_one_message_and_damages_nothing(words, cause, tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "sheet.md").write_text("earlier")
    assert main(["solve", "-o", "sheet.md", *words]) == 2
    printed = capsys.readouterr()
    assert printed.out == "" and printed.err.startswith("derive: ") and cause in printed.err
    assert {path.name: path.read_text() for path in tmp_path.iterdir()} == {"sheet.md": "earlier"}


def test_models_lists_the_catalog_and_prints_a_file_that_runs(tmp_path, capsys):
    assert main(["models"]) == 0
    assert "rosenzweig-macarthur" in capsys.readouterr().out
    assert main(["models", "sir"]) == 0
    (tmp_path / "mine.toml").write_text(capsys.readouterr().out, "utf-8")
    assert main(["solve", str(tmp_path / "mine.toml")]) == 0
    assert "every point of I = 0" in capsys.readouterr().out


def test_a_console_without_greek_gets_it_spelled_out():
    environment = os.environ | {"PYTHONIOENCODING": "ascii"}
    done = subprocess.run([sys.executable, "-m", "derive", "solve"], capture_output=True, env=environment, check=True)
    assert b"(c/gamma, a/alpha)" in done.stdout and b"?" not in done.stdout


def test_help_does_not_wait_for_sympy():
    script = "import sys; from derive.cli.main import main; main(['--help']); sys.exit('sympy' in sys.modules)"
    assert subprocess.run([sys.executable, "-c", script], capture_output=True).returncode == 0
