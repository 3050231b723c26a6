"""What a Word file's styles and numbering say of each paragraph and run."""

import re
from collections import defaultdict
from xml.etree.ElementTree import Element

from derive.checker.readers.formatted.body import item_label
from derive.checker.readers.formatted.elements import attribute, child, children, descendants, number, run_properties

Properties = dict[str, Element]
_LONGEST_CHAIN = 20
_LEVELS = 9


def value(element: Element | None, *path: str) -> str:
    return attribute(child(element, *path), "val")


class Styles:
    def __init__(self, root: Element | None) -> None:
        self._styles = {attribute(style, "styleid"): style for style in children(root, "style")}

    def chain(self, key: str) -> list[Element]:
        """The style, and then those that it is based on."""
        found: list[Element] = []
        while key in self._styles and len(found) < _LONGEST_CHAIN:
            found.append(self._styles[key])
            key = value(found[-1], "basedon")
        return found

    def of_paragraph(self, paragraph: Element) -> list[Element]:
        """The paragraph and its styles, the strongest first."""
        return [paragraph, *self.chain(value(paragraph, "ppr", "pstyle"))]

    def of_run(self, run: Element, paragraph: list[Element]) -> Properties:
        own = [group for group in run_properties(run) if "wordprocessingml" in group.tag]
        styles = [*self.chain(value(own[0], "rstyle") if own else ""), *paragraph[1:]]
        groups = [*own, *(group for style in styles for group in children(style, "rpr"))]
        return {one.tag.rpartition("}")[2].lower(): one for group in reversed(groups) for one in group}


def first_value(sources: list[Element], *path: str) -> str:
    return next(filter(None, (value(source, *path) for source in sources)), "")


def has_style(paragraph: list[Element], pattern: str) -> bool:
    """Word keeps the names of its own styles in English, whatever it shows."""
    return any(re.fullmatch(pattern, value(style, "name"), re.IGNORECASE) for style in paragraph[1:])


class Numbering:
    """Lists that share a definition share their counters too, unless one of them gives a start of its own."""

    def __init__(self, root: Element | None, styles: Styles) -> None:
        self._lists = {attribute(one, "numid"): one for one in children(root, "num")}
        self._definitions = {attribute(one, "abstractnumid"): one for one in children(root, "abstractnum")}
        self._styles = styles
        self._counts: defaultdict[Element, dict[int, int]] = defaultdict(dict)
        self._begun: set[tuple[Element, int]] = set()

    def label(self, paragraph: list[Element]) -> str:
        """Counts the paragraph. Empty if it is in no list."""
        instance = self._lists.get(first_value(paragraph, "ppr", "numpr", "numid"))
        if instance is None or (definition := self._definition(instance)) is None:
            return ""
        depth = min(max(number(first_value(paragraph, "ppr", "numpr", "ilvl"), 0), 0), _LEVELS - 1)
        levels = [_level(instance, definition, at) for at in range(_LEVELS)]
        counts = self._counts[definition]
        restart = value(_numbered(instance, "lvloverride", depth), "startoverride")
        if depth not in counts or (restart and (instance, depth) not in self._begun):
            counts[depth] = number(restart or value(levels[depth], "start"), 1) - 1
        self._begun.add((instance, depth))
        counts[depth] += 1
        for deeper in range(depth + 1, _LEVELS):
            if number(value(levels[deeper], "lvlrestart"), deeper) > depth:
                counts.pop(deeper, None)
        if value(levels[depth], "numfmt") == "none":
            return ""
        is_within_part = any(_has_letters(levels[outer]) for outer in counts if outer < depth)
        has_numbers = value(levels[depth], "numfmt").startswith("decimal")
        return item_label(
            counts[depth], has_letters=_has_letters(levels[depth]) and not is_within_part, has_numbers=has_numbers
        )

    def _definition(self, instance: Element) -> Element | None:
        definition = self._definitions.get(value(instance, "abstractnumid"))
        linked = first_value(self._styles.chain(value(definition, "numstylelink")), "ppr", "numpr", "numid")
        return self._definitions.get(value(self._lists.get(linked), "abstractnumid"), definition)


def _numbered(parent: Element, tag: str, depth: int) -> Element | None:
    return next((one for one in children(parent, tag) if attribute(one, "ilvl") == str(depth)), None)


def _level(instance: Element, definition: Element, depth: int) -> Element | None:
    return next(descendants(_numbered(instance, "lvloverride", depth), "lvl"), _numbered(definition, "lvl", depth))


def _has_letters(level: Element | None) -> bool:
    return value(level, "numfmt") in ("lowerLetter", "upperLetter")
