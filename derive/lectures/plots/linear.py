"""Figures for the theory: the gallery, the trace–determinant plane, the kinds of stability, and perturbations."""

from collections.abc import Mapping

import numpy as np
import sympy as sp

from derive.documents.templating.formulas import Formulas
from derive.figures import style
from derive.figures.chart import Axis, Chart, Formula, Layer, Note, Panel, Plate, phrase
from derive.figures.charts import ticks
from derive.figures.geometry.view import Places, View, runs
from derive.lectures.plots.strokes import THIN, arrowed, circle, segment
from derive.lectures.theory import Theory
from derive.steps.analysis import Analysis
from derive.steps.plane.linearization import Linearization

WIDE = 6.2  # inches
_PAGE = 72 * WIDE
_HALF = 47.0  # of a side of a small portrait
_CHANGES = {1: style.Pen(style.BLUE, 1.3), -1: style.Pen(style.RED, 1.3, (3, 1.5))}  # by the sign of a perturbation


def gallery(theory: Theory, words: Mapping[str, str]) -> Plate:
    layers, notes = [], []
    for index, (name, analysis) in enumerate(theory.gallery.items()):
        middle = complex(_PAGE * (index % 4 + 0.5) / 4, 208 - 130 * (index // 4))
        frame = middle + _HALF * np.array([-1 - 1j, 1 - 1j, 1 + 1j, -1 + 1j, -1 - 1j])
        straight, curved = ([middle + _HALF * line for line in lines] for lines in _miniature(analysis))
        layers += [Layer(style.FRAME, [frame]), *arrowed(style.ORBIT, curved, (0.45,), 0.8)]
        layers += [
            *arrowed(style.SEPARATRIX, straight, (0.5,)),
            Layer(style.Marker("o", 3, style.BLACK), [np.array([middle])]),
        ]
        notes.append(Note(middle - 1j * (_HALF + 12), (words[name],)))
        notes.append(Note(middle - 1j * (_HALF + 24), (_eigenvalues(_linearization(analysis), theory),)))
    return Plate(complex(_PAGE, 258), layers, notes)


def _eigenvalues(linearization: Linearization, theory: Theory) -> Formula:
    if linearization.roots == "complex":
        latex = Formulas(theory.system).plus_minus(linearization)
        return Formula("{\\pm}" + latex.removeprefix(r"\pm") if latex.startswith(r"\pm") else latex.replace("-", "{-}"))
    return Formula(r",\ ".join(ticks.inline(value, theory.system).latex for value in linearization.eigenvalues))


def _miniature(analysis: Analysis) -> tuple[list[Places], list[Places]]:
    """The straight orbits and some others, within the square of side 2."""
    linearization = _linearization(analysis)
    directions = [complex(*map(float, pair.vector)) for pair in linearization.eigenvectors if pair.value.is_real]
    units = [side * z / abs(z) for z in directions for side in (1, -1)]
    starts: list[complex]
    if linearization.trace == 0:
        starts = [0.3, 0.6, 0.9]
    elif linearization.roots == "complex":
        starts = [0.8, -0.8]
    elif linearization.determinant < 0:
        starts = [size * 1j**n for n in range(4) for size in (0.35, 0.7)]
    elif len(directions) == 1:
        starts = [0.25j, -0.25j, 0.6j, -0.6j, -0.9 + 0.8j, 0.9 - 0.8j]
    elif linearization.roots == "repeated":
        starts = [0.5 * np.exp(1j * np.pi * n / 6) for n in range(12) if n % 3]
    else:
        starts = [0.55, 0.55j, -0.55, -0.55j, 0.9 + 0.5j, 0.9 - 0.5j, -0.9 + 0.5j, -0.9 - 0.5j]
    straight, curved = ([_visible(analysis, start) for start in group] for group in (units, starts))
    return straight, curved


def _visible(analysis: Analysis, start: complex) -> Places:
    """The stretch of an orbit that passes through the start without leaving the square."""
    period = analysis.points[0].ellipses and float(analysis.points[0].ellipses.period)
    line = _orbit(analysis, start, np.linspace(0, period, 200) if period else np.linspace(-4, 4, 1601))
    pieces = runs(line, (np.maximum(np.abs(line.real), np.abs(line.imag)) <= 1) & (np.abs(line) > 0.03))
    return min(pieces, key=lambda piece: np.abs(piece - start).min())


def _orbit(analysis: Analysis, start: complex, times: np.ndarray) -> Places:
    """From the derived general solution."""
    t = analysis.system.letters.time
    modes = [(mode.shape[0] + sp.I * mode.shape[1]) * sp.exp(mode.rate * t) for mode in _linearization(analysis).modes]
    first, second = map(sp.lambdify(t, modes, [np], dummify=True, docstring_limit=0), (0.0, times))
    constants = np.linalg.solve([np.real(first), np.imag(first)], [start.real, start.imag])
    return np.asarray(constants @ np.array(second), complex)


def _linearization(analysis: Analysis) -> Linearization:
    assert analysis.linear is not None
    return analysis.linear.linearization


def invariants(theory: Theory, words: Mapping[str, str]) -> Chart:
    p, q = theory.by_invariants.trace, theory.by_invariants.determinant
    (border,) = sp.solveset(theory.by_invariants.discriminant, q)
    view, traces = View((-4, 4, -1.6, 4)), np.linspace(-4, 4, 161)
    parabola = view.places(traces, sp.lambdify(p, border)(traces))
    layers = [
        Layer(style.BASINS[1], [view.places(np.array([-4, 0, 0, -4]), np.array([0, 0, 4, 4]))], (words["attracts"],)),
        Layer(style.Pen(style.BLACK, 0.9), [view.places(traces[[0, -1]], np.zeros(2))]),
        Layer(style.VARIABLES[1], [parabola], phrase(words["equal_roots"], equation=_formula(theory, q, border))),
        Layer(style.Pen(style.BLUE, 2.2), [view.places(np.zeros(2), np.array([0, 4]))], (words["centers"],)),
    ]
    places = {"saddle": (0.0, -0.9), "stable_node": (-3, 0.45), "unstable_node": (3, 0.45)}
    places |= {"stable_spiral": (-1.5, 2.7), "unstable_spiral": (1.5, 2.7)}
    across, upward = (
        Axis([(0, Formula("0"))], phrase(words["quantity"], meaning=words[name], variable=_formula(theory, letter)))
        for name, letter in (("trace", p), ("determinant", q))
    )
    return Chart(across, [Panel(view, upward, layers, [Note(view.place(at), (words[k],)) for k, at in places.items()])])


def stabilities(theory: Theory, words: Mapping[str, str]) -> Plate:
    """One orbit of each kind, from inside the smaller circle."""
    outer, inner = (_formula(theory, theory.notation.letters[role]) for role in ("tolerance", "margin"))
    kinds = {
        "stays": (theory.gallery["center"], 0.35j, 3.15),
        "attracts": (theory.gallery["stable_spiral"], 0.38j, 3),
        "leaves": (theory.gallery["unstable_spiral"], 0.27j, 1.52),
    }
    layers, notes = [], []
    for index, (name, (analysis, start, duration)) in enumerate(kinds.items()):
        middle, radius = complex(_PAGE * (index + 0.5) / 3, 78), 54
        line = middle + radius * _orbit(analysis, start, np.linspace(0, duration, 300))
        layers += [Layer(THIN, [circle(middle, radius), circle(middle, 0.47 * radius)])]
        layers += arrowed(style.Pen(style.BLUE, 1.1), [line], (0.3, 0.8))
        layers += [Layer(style.Marker("o", 3, style.BLACK), [np.array([middle])]), Layer(style.START, [line[:1]])]
        notes += [Note(middle - 1j * (radius + 18), (words[name],))]
        notes += [Note(middle + 0.8 * radius * (-1 + 1j), (outer,)), Note(middle + radius * (0.3 + 0.47j), (inner,))]
    return Plate(complex(_PAGE, 146), layers, notes)


def perturbations(theory: Theory, words: Mapping[str, str]) -> Plate:
    """Where the eigenvalues go in the complex plane, for each sign of the change."""
    small = theory.notation.letters["tolerance"]
    layers, notes = [], []
    for index, linearization in enumerate(theory.perturbed.values()):
        origin, unit = complex(_PAGE * (0.25 + 0.6 * index), 68), 44
        left, right = (-1.6, 1.6) if index == 0 else (-2.4, 0.8)
        layers.append(Layer(style.FRAME, [origin + unit * segment(left, right), origin + unit * segment(-1.4j, 1.4j)]))
        notes += [
            Note(origin + unit * right + 3 - 3j, (words["real"],), 0),
            Note(origin + 4 + 56j, (words["imaginary"],), 0),
        ]
        for value in linearization.eigenvalues:
            home = origin + unit * complex(value.xreplace({small: sp.S.Zero}))
            for side, pen in _CHANGES.items():
                moved = origin + unit * complex(value.xreplace({small: side * sp.S.Half}))
                layers += arrowed(pen, [segment(home, moved)], (1,), 1.1)
                label = Formula(f"{_formula(theory, small).latex} {'>' if side > 0 else '<'} 0")
                offset, anchor = (-3 + 8j, 0.7) if index else (7 * side - 2.5j, (1 - side) / 2)
                notes += [Note(moved + offset, (label,), anchor)] * (value == linearization.eigenvalues[0])
            layers.append(Layer(style.POINT, [np.array([home])]))
    return Plate(complex(_PAGE, 136), layers, notes)


def _formula(theory: Theory, *sides: sp.Expr) -> Formula:
    return Formula(" = ".join(ticks.inline(side, theory.system).latex for side in sides))
