"""XML elements by their local names: strict and transitional OOXML differ only in namespaces, and HTML has none."""

from collections.abc import Iterator
from functools import lru_cache
from xml.etree.ElementTree import Element

DEEPEST = 150  # the readers recurse, a few calls to a level
TOO_DEEP = f"it is nested more deeply than the limit of {DEEPEST} levels"


class Unreadable(Exception):
    """Its argument is the cause, as a clause about the file."""


@lru_cache(maxsize=4096)
def _local(tag: str) -> str:
    return tag.rpartition("}")[2].rpartition(":")[2].lower()


def name(element: Element) -> str:
    """In lower case. A comment has none."""
    return _local(element.tag) if isinstance(element.tag, str) else ""


def children(element: Element | None, *names: str) -> list[Element]:
    return [] if element is None else [child for child in element if name(child) in names]


def child(element: Element | None, *path: str) -> Element | None:
    for step in path:
        element = next(iter(children(element, step)), None)
    return element


def descendants(element: Element | None, *names: str) -> Iterator[Element]:
    """The element itself is among them."""
    return (one for one in (() if element is None else element.iter()) if name(one) in names)


def attribute(element: Element | None, key: str, default: str = "") -> str:
    pairs = () if element is None else element.items()
    return next((value for full, value in pairs if _local(full) == key), default)


def number(text: str, default: int) -> int:
    try:
        return int(text)
    except ValueError:
        return default


def is_on(switch: Element | None) -> bool:
    """OOXML turns a property on by naming it, unless it gives a value that says otherwise."""
    return switch is not None and attribute(switch, "val") not in ("0", "false", "off")


def run_properties(run: Element) -> list[Element]:
    """In an equation, the mark of an insertion stands within the run, around its properties."""
    return [group for holder in (run, *children(run, "ins", "moveto")) for group in children(holder, "rpr")]


def shallow(root: Element) -> Element:
    level = [root]
    for _ in range(DEEPEST):
        if not (level := [inner for outer in level for inner in outer]):
            return root
    raise Unreadable(TOO_DEEP)
