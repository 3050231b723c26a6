"""`derive.models`."""

from derive.systems import library


def models() -> dict[str, str]:
    """Each catalog model's name, with the text of its file."""
    return {name: library.source(name) for name in library.names()}
