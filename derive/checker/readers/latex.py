"""The outline of a LaTeX file."""

import re
import unicodedata
from collections.abc import Iterator

from derive.checker.manuscript import BLOCK, CELL, HEADING
from derive.checker.readers.delimiters import formulas_held
from derive.checker.readers.macros import expanded
from derive.checker.readers.traced import END_TABLE, HELD, TABLE, Edit, Held, Traced
from derive.checker.readers.words import GREEK

_UNREAD = re.compile(
    r"\\begin\{(verbatim\*?|Verbatim|lstlisting|minted|comment|tikzpicture|pspicture|picture|thebibliography"
    r"|filecontents\*?)\}"
    r".*?(?:\\end\{\1\}|\Z)|\\iffalse\b.*?(?:\\fi\b|\Z)|\\(?:verb\*?|lstinline)([^\w\s{\[])[^\n]{0,200}?\2"
    r"|%[^\n]*(?:\n[ \t]*+(?!\n))?|(?P<kept>\\[\\%])",
    re.DOTALL,
)
_HEADINGS = re.compile(r"chapter|(?:sub)*(?:section|paragraph)|(?:frame)?title")
_DROPPED = re.compile(
    r"(?!href).*ref|.*cite.*|.*graphics.*|label|index|footnote|thanks|url|[hv]space|color|input|include|usepackage"
    r"|(?:set|addto|step)(?:counter|length)|(?:re)?newenvironment|newtheorem|(?:this)?pagestyle|bibliography.*"
    r"|author|date|c(?:mid)?(?:line|rule)|rule|documentclass|tikz.*|lstinputlisting"
)
_STYLES = re.compile(r"text(?:bf|it|rm|sf|sc|tt|sl|up|normal)?|emph|underline|mbox")
_SKIPPED_ARGUMENTS = {"textcolor": 1, "colorbox": 1, "href": 1, "multicolumn": 2, "multirow": 2, "parbox": 1}
_SIGNS = {"ldots": "…", "dots": "…", "par": BLOCK, "newline": "\n", "LaTeX": "LaTeX", "textendash": "–", "ss": "ß"}
_ACCENTS = dict(zip("'`^\"~", "\u0301\u0300\u0302\u0308\u0303", strict=True))


def outline(text: Traced) -> Traced:
    code = text
    text = expanded(code.sub(_UNREAD, lambda match: code.group(match, "kept") if match["kept"] else ""))
    preamble, begins, _ = text.text.partition(r"\begin{document}")
    start = len(preamble + begins) if begins else 0
    end = text.text.find(r"\end{document}", start)
    text = formulas_held(text[start : end if end >= 0 else None])
    text = text.sub(r"\n\s*\n", BLOCK).sub(r"[\s~](?<!\u2029)[ \t\n~]*", " ")
    return text.edited(_prose(text))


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
    for match in re.finditer(rf"\\([a-zA-Z]+)\*?|\\(.)|[{{}}&{BLOCK}]|``|''(?<![a-zA-Z]'')", text.text):
        name, sign, (start, end) = match[1], match[2], match.span()
        if start < done:
            continue
        new: str | Traced = ""
        if name in ("begin", "end"):
            is_table = re.match(r"\{(?:tabular|longtable)", text.text[end : end + 10])
            tables = max(0, tables + (1 if name == "begin" else -1)) if is_table else tables
            new = (BLOCK + TABLE if name == "begin" else END_TABLE + BLOCK) if is_table else BLOCK
            end = text.after_arguments(end) if name == "begin" else text.argument(end)[2]
        elif name == "item":
            new = BLOCK  # A label stays if it holds a formula, which may be the point that the item is about.
            label_end = text.after_option(end)
            if HELD in text.text[end:label_end]:
                yield label_end - 1, label_end, ": "
                end += 1
            else:
                end = label_end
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
