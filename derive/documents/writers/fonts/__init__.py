"""The mathematics font that HTML pages carry."""

from base64 import b64encode
from functools import cache
from importlib.resources import files


@cache
def math_font() -> str:
    """In base 64, to be embedded in a style sheet."""
    return b64encode((files(__name__) / "math.woff").read_bytes()).decode()
