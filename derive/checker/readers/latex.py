"""The outline of a LaTeX file."""

import re
import unicodedata
from collections.abc import Iterator

from derive.checker.manuscript import BLOCK, CELL, HEADING
from derive.checker.readers.delimiters import formulas_held
from derive.checker.readers.macros import expanded
from derive.checker.readers.struck import unstruck
from derive.checker.readers.traced import END_TABLE, HELD, TABLE, Edit, Held, Traced
from derive.checker.readers.words import GREEK

_UNREAD = re.compile(
    r"\\begin\{(verbatim\*?|Verbatim|lstlisting|minted|comment|tikzpicture|pspicture|picture|thebibliography"
    r"|filecontents\*?)\}"
    r".*?(?:\\end\{\1\}|\Z)|\\iffalse\b.*?(?:\\fi\b|\Z)|\\(?:verb\*?|lstinline)([^\w\s{\[])[^\n]{0,200}?\2"
    r"|%[^\n]*(?:\n[ \t]*+(?!\n))?|(?P<kept>\\[\\%])",
    re.DOTALL,
)
_HEADINGS = re.compile(r"chapter|(?:sub)*(?:section|paragraph)|(?:frame)?(?:sub)?title")
_EXERCISES = re.compile(r"(?:problem|exercise|example|(?:titled)?question)\*?", re.IGNORECASE)
_LISTS = {"enumerate", "itemize", "description"}
_LABEL_WORD = re.compile(r"\\(?:text)?color\{\w*\}|\\[a-zA-Z]+|\b[ivxIVX]+\b|([^\W\d_]{2,})")
_OVERLAY = re.compile(r"(?:<[^<>]{1,20}>)?")
_BEAMER = re.compile(r"uncover|only|onslide|(?:in)?visible|alert|alt|temporal|action|structure|text(?:bf|it)|emph")
_LONGEST_TITLE = 200
_DROPPED = re.compile(
    r"(?!href).*ref|.*cite.*|.*graphics.*|label|index|footnote|thanks|url|[hv]space|color|input|include|usepackage"
    r"|(?:set|addto|step)(?:counter|length)|(?:re)?newenvironment|newtheorem|(?:this)?pagestyle|bibliography.*"
    r"|author|date|c(?:mid)?(?:line|rule)|rule|documentclass|tikz.*|lstinputlisting"
)
_STYLES = re.compile(r"text(?:bf|it|rm|sf|sc|tt|sl|up|normal)?|emph|underline|mbox")
_SKIPPED_ARGUMENTS = {"textcolor": 1, "colorbox": 1, "href": 1, "multicolumn": 2, "multirow": 2, "parbox": 1}
_SIGNS = {"ldots": "…", "dots": "…", "par": BLOCK, "newline": "\n", "LaTeX": "LaTeX", "textendash": "–", "ss": "ß"}
_ACCENTS = dict(zip("'`^\"~", "\u0301\u0300\u0302\u0308\u0303", strict=True))


def uncommented(text: Traced) -> Traced:
    """Without comments, code and pictures."""
    return text.sub(_UNREAD, lambda match: text.group(match, "kept") if match["kept"] else "")


def outline(text: Traced, macros: str = "") -> Traced:
    text = expanded(uncommented(text), macros)
    preamble, begins, _ = text.text.partition(r"\begin{document}")
    start = len(preamble + begins) if begins else 0
    end = text.text.find(r"\end{document}", start)
    text = unstruck(formulas_held(text[start : end if end >= 0 else None]), markdown=False)
    text = text.sub(r"\n\s*\n", BLOCK).sub(r"[\s~](?<!\u2029)[ \t\n~]*", " ")
    text = text.sub(r"\\(?:begin|end)\{subequations\}", "")
    return text.edited(_prose(text)).sub(f"{HEADING}[ {BLOCK}]*+(?={HEADING})", "")


def stray_commands_removed(text: Traced) -> Traced:
    """For Markdown, where any other backslash may belong to unmarked mathematics."""
    edits: list[Edit] = []
    for match in re.finditer(r"\\@?([a-zA-Z]+)(?=[{\[(])", text.text):
        if match[0] == r"\@ref":
            label = re.compile(r"\([\w:.-]*\)").match(text.text, match.end())
            edits.append((match.start(), (label or match).end(), ""))
        elif _DROPPED.fullmatch(match[1]) or match[1] in ("begin", "end"):
            edits.append((match.start(), text.after_arguments(match.end()), ""))
        elif _STYLES.fullmatch(match[1]) and (group := text.braces(match.end())):
            edits += [(match.start(), group[0] + 1, ""), (group[1] - 1, group[1], "")]
    return text.edited(edits)


def _prose(text: Traced) -> Iterator[Edit]:
    tables = done = 0
    lists: list[str] = []
    for match in re.finditer(rf"\\([a-zA-Z]+)\*?|\\(.)|[{{}}&{BLOCK}]|``|''(?<![a-zA-Z]'')", text.text):
        name, sign, (start, end) = match[1], match[2], match.span()
        if start < done:
            continue
        new: str | Traced = ""
        if name in ("begin", "end"):
            first, last, end = text.argument(end)
            kind = text.text[first : min(last, first + 20)]
            new = BLOCK
            if kind in _LISTS:
                lists[-1:] = [*lists[-1:], kind] if name == "begin" else []
            if kind.startswith(("tabular", "longtable")):
                tables = max(0, tables + (1 if name == "begin" else -1))
                new, end = (BLOCK + TABLE, text.after_arguments(end)) if name == "begin" else (END_TABLE + BLOCK, end)
            elif name == "begin" and (kind == "frame" or _EXERCISES.fullmatch(kind)):
                new, end, closing = _titled(text, end, is_exercise=kind != "frame")
                yield from closing
            elif name == "begin":
                end = _after_settings(text, end)
        elif name in ("item", "part", "task"):
            new = BLOCK + (HEADING + BLOCK) * (lists == ["enumerate"])
            label_end = text.after_option(end := _after_overlay(text, end))
            label = text.text[end:label_end]
            if HELD in label:  # The formula may be the point that the item is about.
                yield label_end - 1, label_end, ": "
                end += 1
            elif any(_LABEL_WORD.findall(label)):
                yield label_end - 1, label_end, BLOCK
                new, end = BLOCK + HEADING, end + 1
            else:
                end = label_end
        elif name and _EXERCISES.fullmatch(name):
            new, end, closing = _titled(text, end, is_exercise=True)
            yield from closing
        elif name and _HEADINGS.fullmatch(name) and (title := text.braces(text.after_option(end))):
            yield title[1] - 1, title[1], BLOCK
            new, end = BLOCK + HEADING, title[0] + 1
        elif name == "ensuremath" and (group := text.braces(end)):
            end = group[1]
            new = text.made(HELD, start, end, Held("inline", text[group[0] + 1 : end - 1]))
        elif name in _SKIPPED_ARGUMENTS:
            for _ in range(_SKIPPED_ARGUMENTS[name]):
                end = text.argument(end)[2]
        elif name and _DROPPED.fullmatch(name):
            end = text.after_arguments(end)
        elif name:
            new = match[0] if re.fullmatch(GREEK, name) else _SIGNS.get(name, " " * name.endswith(("quad", "fill")))
            end = _after_overlay(text, end) if _BEAMER.fullmatch(name) else end
        elif sign == "\\":
            new, end = BLOCK if tables else "\n", text.after_option(end)
        elif sign in _ACCENTS:
            first, last, end = text.argument(end)
            new = unicodedata.normalize("NFC", text.text[first:last].lstrip("\\")[:1] + _ACCENTS[sign])
        elif sign:
            new = sign if sign in "%&$#_{}" else "" if sign in "-/@!" else " "
        else:
            new = {"&": CELL if tables else " ", BLOCK: " " if tables else BLOCK, "``": '"', "''": '"'}.get(
                match[0], ""
            )
        done = end
        yield start, end, new


def _titled(text: Traced, at: int, *, is_exercise: bool) -> tuple[str, int, list[Edit]]:
    """What opens a frame or an exercise, where that ends, and the edit that closes its title."""
    at = _after_overlay(text, at)
    after = text.after_option(at)
    if (title := text.braces(after)) and title[1] - title[0] < _LONGEST_TITLE:
        words = text.text[slice(*title)]
        if BLOCK not in words and not (is_exercise and HELD in words):  # or else it is the exercise itself
            return BLOCK + HEADING, title[0] + 1, [(title[1] - 1, title[1], BLOCK)]
    if is_exercise and any(_LABEL_WORD.findall(text.text[at:after])):
        return BLOCK + HEADING, at + 1, [(after - 1, after, BLOCK)]
    return BLOCK + (HEADING + BLOCK) * is_exercise, after, []


def _after_overlay(text: Traced, at: int) -> int:
    return overlay.end() if (overlay := _OVERLAY.match(text.text, at)) else at


def _after_settings(text: Traced, at: int) -> int:
    """Past an environment's arguments. A long group, or one with a formula, is already its content."""
    while True:
        after = text.after_option(at)
        if after == at and (group := text.braces(at)) and group[0] == at and group[1] - at < _LONGEST_TITLE:
            after = at if HELD in text.text[at : group[1]] else group[1]
        if after == at:
            return at
        at = after
