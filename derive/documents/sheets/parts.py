"""The standard parts of a problem, in the textbook's order. Solutions, worksheets, keys and marking all read this."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass

from derive.checker.results import Aspect
from derive.errors import InputError, suggestion
from derive.steps.analysis import Analysis
from derive.steps.interpretation import interpret
from derive.systems.model import PartName
from derive.systems.problem import listed_names


@dataclass(frozen=True)
class StandardPart:
    name: PartName
    points: float  # unless a model says otherwise
    room: int  # millimeters to write in. It is the same for every system, so that it hints at nothing
    applies: Callable[[Analysis], object]  # a part is asked only if the key can answer it
    required: tuple[Aspect, ...] = ()  # the results that marking counts; with none, a person marks it
    has_figure: bool = False

    @property
    def template(self) -> str:
        """Its title, question, hint, answer and place in the key."""
        return f"parts/{self.name}.j2"


_PARTS = (
    StandardPart(
        PartName.NULLCLINES,
        points=2,
        room=45,
        applies=lambda found: found.nullclines and any(family.curves for family in found.nullclines.families),
        required=(Aspect.NULLCLINE,),
        has_figure=True,
    ),
    StandardPart(
        PartName.POINTS,
        points=2,
        room=50,
        applies=lambda found: found.critical and (found.critical.complete or found.points),
        required=(Aspect.POINT,),
    ),
    StandardPart(
        PartName.JACOBIAN,
        points=3,
        room=65,
        applies=lambda found: found.jacobian,
        required=(Aspect.GENERAL_JACOBIAN, Aspect.JACOBIAN),
    ),
    StandardPart(
        PartName.EIGENVALUES,
        points=4,
        room=100,
        applies=lambda found: any(point.linearization for point in found.points),
        required=(Aspect.EIGENVALUE, Aspect.EIGENVECTOR),
    ),
    StandardPart(
        PartName.TYPE,
        points=4,
        room=48,
        applies=lambda found: any(p.cases for p in found.points) or any(c.trace is not None for c in found.curves),
        required=(Aspect.TYPE, Aspect.STABILITY),
    ),
    StandardPart(
        PartName.ELLIPSES,
        points=3,
        room=45,
        applies=lambda found: any(point.ellipses for point in found.points),
        required=(Aspect.ELLIPSE, Aspect.PERIOD),
    ),
    StandardPart(PartName.INTEGRAL, 3, room=50, applies=lambda found: found.integral, required=(Aspect.INTEGRAL,)),
    StandardPart(PartName.ORBIT, points=2, room=35, applies=lambda found: found.orbits),
    StandardPart(PartName.SKETCH, points=4, room=110, applies=lambda found: True, has_figure=True),
    StandardPart(PartName.MEANING, points=2, room=40, applies=interpret),
)
PARTS: dict[str, StandardPart] = {part.name.value: part for part in _PARTS}


def chosen_parts(parts: str | Iterable[str] | None, own: Iterable[str] = ()) -> frozenset[str]:
    """All of them, if none is named. `own` are the names of an instructor's questions."""
    known = [*PARTS, *(name.lower() for name in own)]
    names = known if parts is None else [name.lower() for name in listed_names(parts)]
    for name in names or [""]:
        if name not in known:
            raise InputError(f"there is no part {name!r}. {suggestion(name, known)}")
    return frozenset(names)
