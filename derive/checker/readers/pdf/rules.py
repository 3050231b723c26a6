"""Tells the lines of tables and frames from those that may be part of a formula."""

from collections.abc import Sequence

from derive.checker.readers.pdf.boxes import Rect, around


def sorted_out(rules: Sequence[Rect], em: float) -> tuple[list[Rect], list[Rect]]:
    """The level rules that stand free, and those that are fastened to an upright one."""
    level = _joined([rule for rule in rules if rule.width > rule.height])
    upright = [rule for rule in rules if rule.height > max(rule.width, 0.5 * em)]
    free, fastened = list[Rect](), list[Rect]()
    for rule in level:
        ends = [Rect(x, rule.y0, x, rule.y1) for x in (rule.x0, rule.x1)]
        posts = [post for post in upright if post.meets(rule, 0.7)]
        is_frame = all(any(post.meets(end, 0.7) for post in posts) for end in ends) or (posts and rule.width > 6 * em)
        (fastened if is_frame else free).append(rule)
    return free, fastened


def _joined(rules: Sequence[Rect]) -> list[Rect]:
    """A table's rule is often drawn a cell at a time."""
    joined: list[Rect] = []
    for rule in sorted(rules, key=lambda rule: (round(rule.y, 1), rule.x0)):
        if joined and abs(joined[-1].y - rule.y) < 0.15 and joined[-1].meets(rule, 0.2):
            joined[-1] = around([joined[-1], rule])
        else:
            joined.append(rule)
    return joined
