"""The catalog: the model files that come with derive."""

from functools import cache
from pathlib import Path

from derive.errors import InputError, suggestion
from derive.systems.model import Model
from derive.systems.model_file import read_model

DEFAULT = "lotka-volterra"
_FOLDER = Path(__file__).parent / "catalog"


def names() -> list[str]:
    return sorted((path.stem for path in _FOLDER.glob("*.toml")), key=lambda name: (name != DEFAULT, name))


def source(name: str) -> str:
    key = "-".join(name.lower().replace("–", " ").replace("_", " ").split())
    if key not in names():
        raise InputError(f"there is no model called {name!r}. {suggestion(key, names())}")
    return (_FOLDER / f"{key}.toml").read_text("utf-8")


@cache
def load(name: str) -> Model:
    return read_model(source(name), name)
