"""Paragraphs, lists, headings and tables, in the formats that draw them with lines of text."""

import re
from collections.abc import Iterator

from derive.checker.manuscript import BLOCK, CELL, HEADING
from derive.checker.readers.traced import END_TABLE, HELD, TABLE, Edit, Traced
from derive.checker.readers.words import has_words

_ITEM = re.compile(r" *(?:(?P<sign>[-+])|[*•◦]|\(?(?:\d{1,2}|[a-h]|i{1,3}|iv|vi{0,3})\)|(?:\d{1,2}|#)\.)[ \t]+(?=\S)")
# What follows a dash that cannot be a minus: a formula, a word, a point, or a name and its value.
_AFTER_BULLET = re.compile(rf"[{HELD}#]|[^\W\d]{{2,}}[ :,]+[\w({HELD}]|\([^()]*,|[\w/'′]+(?:\([^()]*\))? ?[=:]")
_UNFINISHED = re.compile(r"(?:[-+=*/(]|\b(?:and|or|is|are))$")
_RULE = re.compile(r" *([-=~^*_#+\"`])(?: ?\1){2,}+ *")
_HASHES = re.compile(r" *#{1,6}[ \t]+")
_TABLE_RULE = re.compile(r"(?=.*\|)(?=.*-)[-:|+ \t]+")
_HEADER = re.compile(r" *\|(?: *[^\W\d]{3}[\w ()]*\|){2,} *")  # words between bars need no rule under them


def blocks(text: Traced, *, plain: bool, keep_lines: bool) -> Traced:
    return text.edited(_edits(text, plain, keep_lines))


def _edits(text: Traced, plain: bool, keep_lines: bool) -> Iterator[Edit]:
    lines = list(re.finditer(r"(?m)^.*$", text.text))
    texts = ["", *(line[0] for line in lines), ""]
    in_table = False
    for previous, line, following in zip(texts, lines, texts[2:], strict=False):
        start, end = line.span()
        is_header = _TABLE_RULE.fullmatch(following) or (_HEADER.fullmatch(line[0]) and "|" in following)
        opens_table = not in_table and "|" in line[0] and is_header
        ending = "\n" if keep_lines or line[0].endswith(("  ", "\\")) else " "
        if in_table or opens_table:
            in_table = "|" in following
            yield start, end, _row(text.group(line), bool(opens_table), not in_table)
            ending = ""
        elif not line[0].strip() or _RULE.fullmatch(line[0]):
            yield start, end, ""
            ending = BLOCK
        else:
            item = _ITEM.match(line[0])
            inside = item.end() if item and _is_item(item, previous, plain) else 0
            hashes = _HASHES.match(line[0], inside)
            if hashes or (_RULE.fullmatch(following) and not previous.strip("=-~^*# ") and "=" not in line[0]):
                yield start, start + (hashes.end() if hashes else inside), BLOCK + HEADING
                end, ending = start + len(line[0].rstrip("# ")), BLOCK
            elif inside:
                yield start, start + inside, BLOCK
            elif not keep_lines:
                yield start, end - len(line[0].lstrip()), ""
            end -= line[0].endswith("\\") and ending == "\n"
        yield max(start, end), line.end() + 1, ending


def _is_item(item: re.Match[str], previous: str, plain: bool) -> bool:
    if _UNFINISHED.search(previous.rstrip()[-5:]) and not _RULE.fullmatch(previous):
        return False
    rest = item.string[item.end() :]
    if not item["sign"] or _AFTER_BULLET.match(rest) or has_words(rest[:12]):
        return True
    return not plain and ("=" not in previous or bool(_ITEM.match(previous)))


def _row(line: Traced, is_first: bool, is_last: bool) -> Traced:
    line = line.stripped()
    cells = [] if _TABLE_RULE.fullmatch(line.text) else line.sub(r"^\||\|$", "").split(r"(?<!\\)\|")
    parts = [line.made(BLOCK + TABLE, 0, 0)] if is_first else []
    for cell in cells:
        parts += [cell.stripped(), (cell or line).made(CELL, len(cell), len(cell))]
    return Traced.joined(
        [*parts[: -1 if cells else None], line.made(END_TABLE * is_last + BLOCK, len(line), len(line))]
    )
