import shutil
from pathlib import Path

import pytest
from marked_class import ROSTER

import derive


@pytest.fixture(scope="session")
def made(tmp_path_factory: pytest.TempPathFactory) -> Path:
    root = tmp_path_factory.mktemp("marking")
    (root / "roster.csv").write_text(ROSTER)
    values = {"a": 2, "alpha": 1, "c": 1, "gamma": "1/2"}
    derive.make_class(values=values, roster=root / "roster.csv", format="md", folder=root / "md")
    derive.make_class(count=2, seed=3, format="tex", folder=root / "tex")
    return root


@pytest.fixture
def desk(made: Path, tmp_path: Path, monkeypatch: pytest.MonkeyPatch) -> None:
    """Works in a folder that holds the class `md`, of one problem, and the class `tex`, of drawn ones."""
    for name in ("md", "tex"):
        shutil.copytree(made / name, tmp_path / name)
    monkeypatch.chdir(tmp_path)
