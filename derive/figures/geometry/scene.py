"""What the figures of one sheet share: the view, the points in it, the axes and the words."""

from collections.abc import Mapping, Sequence
from decimal import Decimal
from functools import cached_property, lru_cache

import numpy as np

from derive.figures import style
from derive.figures.chart import Axis, Chart, Formula, Layer, Note, Panel, Phrase, phrase
from derive.figures.charts import ticks
from derive.figures.geometry.contours import zero_lines
from derive.figures.geometry.field import Field
from derive.figures.geometry.tracing import Tracer
from derive.figures.geometry.view import HEIGHT, WIDTH, Places
from derive.figures.geometry.window import choose_view
from derive.notation.alphabet import latex_name
from derive.steps.numerical.long_run import NumericalPoint
from derive.steps.sample_values import Illustration


class Scene:
    def __init__(self, illustration: Illustration, words: Mapping[str, str]) -> None:
        self.words, self.analysis, self.system = words, illustration.drawn, illustration.drawn.system
        self.field = Field(self.analysis)
        self.view = choose_view(self.field)
        self.tracer = Tracer(self.field, self.view)
        self.sites = [site for site in self.field.sites if self.view.shows(site.place)]
        self.symbolic = ticks.symbolic(illustration, self.view, self.sites)
        self.time = latex_name(self.system.letters.time.name)

    def says(self, key: str, **parts: str | Formula) -> Phrase:
        return phrase(self.words[key], **parts)

    def marks(self, sites: Sequence[NumericalPoint]) -> Places:
        return np.array([self.view.place(site.place) for site in sites], complex)

    def letter(self, axis: int) -> Formula:
        return Formula(latex_name(self.system.equations.variables[axis]))

    def quantity(self, axis: int) -> Phrase:
        """A variable with its meaning, if it has one."""
        reading = self.system.reading
        for name, meaning in reading.model.variables.items() if reading else ():
            if reading and meaning.strip() and reading.roles[name] == self.system.variables[axis]:
                return self.says(
                    "quantity", meaning=" ".join(meaning.split()).removeprefix("the "), variable=self.letter(axis)
                )
        return (self.letter(axis),)

    def coordinates(self, site: NumericalPoint) -> Formula:
        """As the axes would give them."""
        parts = []
        for axis, (exact, value) in enumerate(zip(site.at, site.place, strict=True)):
            if self.symbolic:
                parts.append(min(self.symbolic[axis], key=lambda tick: abs(tick[0] - value))[1])
            elif len(str(exact)) <= 7:
                parts.append(ticks.inline(exact, self.system))
            else:
                parts.append(ticks.numeral(Decimal(f"{value:.4g}"), not 1e-3 < abs(value) < 1e6))
        return Formula(rf"({parts[0].latex},\,{parts[1].latex})".replace(r"\dfrac", r"\frac"))

    @cached_property
    def families(self) -> list[list[Places]]:
        """The lines on which each rate vanishes."""
        found = self.analysis.nullclines
        if found is None:
            return [zero_lines([rate], self.field, self.view) for rate in self.system.rates]
        return [zero_lines([c.factor for c in family.curves], self.field, self.view) for family in found.families]

    def nullclines(self, pens: Sequence[style.Pen]) -> list[Layer]:
        labels = [self.says("nullcline", equation=Formula(f"{self._derivative(axis)} = 0")) for axis in (0, 1)]
        return [Layer(*parts) for parts in zip(pens, self.families, labels, strict=True)]

    def _derivative(self, axis: int) -> str:
        letter = self.letter(axis).latex
        head, mark, subscript = letter.partition("_")
        return {
            "prime": rf"{letter}^{{\prime}}",
            "dot": rf"\dot{{{head}}}{mark}{subscript}",
            "leibniz": f"d{letter}/d{self.time}",
        }[self.system.equations.marking]

    def critical_curves(self) -> Layer:
        curves = self.analysis.critical.curves if self.analysis.critical else ()
        lines = zero_lines([curve.factor for curve in curves], self.field, self.view)
        return Layer(style.CRITICAL_CURVE, lines, self.says("critical_curve"))

    def zero_axes(self) -> Layer:
        """Only for the quadrant, whose edges they are. Elsewhere they could be taken for orbits or nullclines."""
        corner = self.view.corners[0]
        edges = [complex(WIDTH, corner.imag), corner, complex(corner.real, HEIGHT)]
        return Layer(style.ZERO, [np.array(edges)] if self.view.quadrant else [])

    def chart(self, layers: Sequence[Layer], notes: Sequence[Note] = ()) -> Chart:
        across, upward = (
            Axis(
                self.symbolic[axis] if self.symbolic else ticks.numbered(self.view, axis, self.sites, self.system),
                self.quantity(axis),
                (self.letter(axis),),
            )
            for axis in (0, 1)
        )
        return Chart(across, [Panel(self.view, upward, layers, notes)])


def scene_of(illustration: Illustration, words: Mapping[str, str]) -> Scene:
    """A sheet and its key share one."""
    return _remembered(illustration, tuple(words.items()))


@lru_cache(maxsize=2)
def _remembered(illustration: Illustration, words: tuple[tuple[str, str], ...]) -> Scene:
    return Scene(illustration, dict(words))
