"""The sections that a lecture has, and a user's choice among them."""

from collections.abc import Iterable, Sequence

from derive.errors import InputError, suggestion
from derive.systems.problem import listed_names

PREDATOR_PREY = "model linear stability analysis integral examples nature criticism summary exercises".split()
ANY_SYSTEM = "model linear stability analysis meaning summary exercises".split()


def chosen_sections(sections: str | Iterable[str] | None, known: Sequence[str]) -> tuple[str, ...]:
    """By name, or by the number that each has in the whole lecture. They always come in the lecture's order."""
    if sections is None:
        return tuple(known)
    by_number = {str(number): name for number, name in enumerate(known, 1)}
    names = [by_number.get(name, name.lower()) for name in listed_names(sections)]
    for name in names or [""]:
        if name not in known:
            raise InputError(f"these notes have no section {name!r}. {suggestion(name, known)}")
    return tuple(name for name in known if name in names)
