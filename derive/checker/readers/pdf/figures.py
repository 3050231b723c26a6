"""Finds the pictures on a page, and takes their lettering out of its text."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from derive.checker.manuscript import LOST, PICTURE
from derive.checker.readers.pdf.boxes import Box, Face, Page, Rect, around, standing_for

_LEAST_FIGURE = 3  # ems in height; anything lower may be a formula in a line of text
_MOST_RULES = 3000  # more on one page are the hatching of a drawing
_DENSE = 0.12  # the share of an area that is covered by the glyphs of running text, at the least
_LABEL = re.compile(r"(?:[-−]?\d+(?:\.\d+)?|[^\W\d](?![^\W\d]))++")


@dataclass(eq=False)
class _Cluster:
    frame: Rect
    parts: list[Rect]


def set_figures_apart(page: Page, em: float) -> None:
    """A large picture becomes a note. A small one stays in its line, and makes a formula there unreadable."""
    if len(page.rules) > _MOST_RULES:
        page.shapes, page.rules = [*page.shapes, *page.rules], []
    loose = [*page.images]
    page.notes += [(figure, PICTURE) for figure in page.figures]
    for cluster in _clusters(page.shapes, 2 * em):
        frame = _with_axes(cluster.frame, page.rules, em)
        lettering = sum(glyph.width * glyph.size for glyph in page.glyphs if frame.holds(glyph))
        is_large = min(cluster.frame.width, cluster.frame.height) > _LEAST_FIGURE * em
        if is_large and len(cluster.parts) > 2 and lettering < _DENSE * frame.area:
            _drop_lettering(page, frame, em)
            page.notes.append((frame, PICTURE))
        else:
            loose += cluster.parts
    for cluster in _clusters(loose, 0.4 * em):
        if cluster.frame.height > _LEAST_FIGURE * em:
            page.notes.append((cluster.frame, PICTURE))
        else:
            _set_in_line(page, cluster.frame, em)


def _clusters(parts: Sequence[Rect], reach: float) -> list[_Cluster]:
    clusters: list[_Cluster] = []
    for part in parts:
        new = _Cluster(part, [part])
        while near := [cluster for cluster in clusters if cluster.frame.meets(new.frame, reach)]:
            clusters = [cluster for cluster in clusters if cluster not in near]
            *others, new = sorted([new, *near], key=lambda cluster: len(cluster.parts))
            new.frame = around(cluster.frame for cluster in (new, *others))
            new.parts += [part for cluster in others for part in cluster.parts]
        clusters.append(new)
    return clusters


def _with_axes(frame: Rect, rules: Sequence[Rect], em: float) -> Rect:
    long = [rule for rule in rules if max(rule.width, rule.height) > _LEAST_FIGURE * em]
    return around([frame, *(rule for rule in long if rule.meets(frame, 0.5 * em))])


def _drop_lettering(page: Page, frame: Rect, em: float) -> None:
    kept: list[Box] = []
    for phrase in _phrases(page.glyphs, em):
        # Ticks and the names of axes lie just outside, but so may a line of the text.
        text = "".join(glyph.text for glyph in phrase)
        is_label = _LABEL.fullmatch(text) and all(frame.holds(glyph, 2 * em) for glyph in phrase)
        kept += [] if is_label or all(frame.holds(glyph, 0.3 * em) for glyph in phrase) else phrase
    page.glyphs = kept
    page.rules = [rule for rule in page.rules if not frame.holds(rule, 0.5 * em)]


def _phrases(glyphs: Sequence[Box], em: float) -> Iterator[list[Box]]:
    """Glyphs that were painted one after another, and near one another."""
    phrase: list[Box] = []
    for glyph in glyphs:
        if phrase and not any(glyph.meets(earlier, em) for earlier in reversed(phrase[-12:])):
            yield phrase
            phrase = []
        phrase.append(glyph)
    yield phrase


def _set_in_line(page: Page, frame: Rect, em: float) -> None:
    beside = [glyph for glyph in page.glyphs if glyph.y0 < frame.y1 and frame.y0 < glyph.y1]
    ringed = [glyph for glyph in beside if frame.holds(glyph)]
    is_dot = max(frame.width, frame.height) < 0.6 * em
    if is_dot and not any(glyph.x0 < frame.x1 + 0.2 * em for glyph in beside):
        following = min(beside, key=lambda glyph: glyph.x0, default=None)
        if following and following.x0 < frame.x1 + 2 * em:
            page.glyphs.append(standing_for("•", frame, following.size, following.order, Face.PLAIN))
            page.glyphs[-1].axis = following.axis
    elif len(ringed) == 1 and ringed[0].text.isalnum() and abs(frame.width - frame.height) < 1 < frame.width - 0.8 * em:
        ringed[0].text = f"({ringed[0].text})"  # the label of an item
    elif near := [glyph for glyph in beside if glyph.meets(frame, em)]:
        neighbor = max(near, key=lambda glyph: glyph.size)
        page.glyphs.append(standing_for(LOST, frame, neighbor.size, neighbor.order, Face.MATH | Face.PICTURE))
        page.glyphs[-1].axis = neighbor.axis
    elif not is_dot:
        page.notes.append((frame, PICTURE))
