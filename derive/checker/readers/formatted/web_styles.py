"""The few properties of CSS that change what a page says: what is hidden, struck out, raised or lettered."""

import re
from collections.abc import Iterable
from xml.etree.ElementTree import Element

import cssselect2
import tinycss2

from derive.checker.readers.formatted.elements import descendants

Style = dict[str, str]
MARKER = "marker"  # the text that a rule puts before an element, which is how Google Docs letters a list
_PROPERTIES = re.compile(
    r"display|text-decoration(?:-line)?|vertical-align|list-style(?:-type)?|white-space|font-family|clip(?:-path)?"
)
_MATTERS = re.compile(
    r"(?i)display *: *none|line-through|super|sub\b|list-style|white-space *: *pre|symbol|clip|counter\("
)


def styles(root: Element) -> dict[Element, Style]:
    """Each element's own, with nothing inherited. Rules for other media and sheets in other files are not read."""
    matcher = cssselect2.Matcher()
    sheets = [sheet.text for sheet in descendants(root, "style") if sheet.text and _MATTERS.search(sheet.text)]
    for rule in (rule for sheet in sheets for rule in tinycss2.parse_stylesheet(sheet, True, True)):
        if rule.type == "qualified-rule" and (declared := _declared(rule.content)):
            try:
                for selector in cssselect2.compile_selector_list(rule.prelude):
                    matcher.add_selector(selector, declared)
            except cssselect2.SelectorError:
                continue  # as a browser does
    found: dict[Element, Style] = {}
    for wrapper in cssselect2.ElementWrapper.from_html_root(root).iter_subtree() if sheets else ():
        style = found[wrapper.etree_element] = {}
        for _, _, pseudo, declared in matcher.match(wrapper):
            style |= {key: text for key, text in declared.items() if (key == MARKER) == bool(pseudo)}
    for element in root.iter():
        if own := element.get("style"):
            found[element] = found.get(element, {}) | _declared(own)
    return found


def _declared(block: str | Iterable[object]) -> Style:
    style = {}
    for one in tinycss2.parse_blocks_contents(block, True, True):
        if one.type == "declaration" and (_PROPERTIES.fullmatch(one.lower_name) or one.lower_name == "content"):
            key = MARKER if one.lower_name == "content" else re.sub("-(?:line|type|path)$", "", one.lower_name)
            text = tinycss2.serialize(one.value).strip().lower()
            if key != MARKER or "counter(" in text:
                style[key] = text
    return style
