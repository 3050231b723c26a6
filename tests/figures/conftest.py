from functools import cache
from pathlib import Path

import numpy as np
import pytest

from derive.figures.charts.phase_plane import PhasePlane
from derive.steps.analysis import analyze
from derive.steps.sample_values import illustrate
from derive.systems.problem import read_problem

LABELS = Path(__file__).parents[2] / "templates" / "figures" / "labels.txt.j2"


@pytest.fixture(scope="session")
def words():
    return dict(line.split(" = ", 1) for line in LABELS.read_text(encoding="utf-8").splitlines() if " = " in line)


@pytest.fixture(scope="session")
def illustrated():
    @cache
    def build(model, *starts, domain=None, window=None, **values):
        return illustrate(analyze(read_problem(model, values, starts, domain, (), window)))

    return build


@pytest.fixture
def scene(illustrated, words):
    """For tests that look inside a figure, under the same treatment of NaN as the gallery gives it."""
    with np.errstate(all="ignore"):
        yield lambda *problem, **options: PhasePlane(illustrated(*problem, **options), words)
