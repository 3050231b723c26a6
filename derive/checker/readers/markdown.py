"""The outline of a Markdown file. markdown-it gives no places within a line, and takes `a*b*c` for emphasis."""

import html
import re

from derive.checker.manuscript import BLOCK, CELL
from derive.checker.readers.delimiters import formulas_held, held
from derive.checker.readers.latex import stray_commands_removed
from derive.checker.readers.lines import blocks
from derive.checker.readers.macros import expanded
from derive.checker.readers.struck import unstruck
from derive.checker.readers.traced import END_TABLE, HELD, TABLE, Held, Place, Traced
from derive.checker.readers.words import is_code, is_working

_FRONT_MATTER = r"(?s)\A---[ \t]*\n(?=[\w-]+:|#).*?\n(?:---|\.\.\.)[ \t]*(?=\n|\Z)"
# A quote runs to the next blank line. Within a paragraph, a > before anything but a display may be a relation.
_QUOTE = r"(?m)(?:\A|(?<=\n\n)|^(?= {0,3}>[> ]*+(?:\$\$|\\\[|\\begin))) {0,3}>.*\n?(?:[ \t]*+(?!```|~~~)\S.*\n?)*+"
_CODE = re.compile(
    r"^[ \t]*+(?P<fence>`{3,}+|~{3,}+|:{3,}+(?=\{math\}))(?P<label>[^`\n]*)\n"
    r"(?P<block>.*?)(?:^[ \t]*+(?P=fence)[`~:]*[ \t]*$|\Z)"
    r"|\{%-? *highlight\b.*?(?:\{%-? *endhighlight *-?%\}|\Z)|\{%-? *(?:end)?raw *-?%\}"
    r"|<!--.*?(?:-->|\Z)|<(?P<tag>script|style)\b[^<>\n]*>.*?(?:</(?P=tag)>|\Z)"
    r"|(?:\$|\{math\})`(?P<math>[^`]+)`\$?|(?<!`)(?P<ticks>`{1,3})(?P<span>[^`\n]+(?:\n[^`\n]+)?)(?P=ticks)",
    re.DOTALL | re.MULTILINE,
)
# MyST fences its theorems, notes and exercises as it does code.
_DIRECTIVE = re.compile(
    r" *\{(?:prf:\w+|note|admonition|exercise|solution|example|dropdown|toggle|tip|hint|important|warning)\}"
)
_OPTION = r"(?m)^ *:[\w-]+:.*\n"
_TAGS = "a|b|i|u|p|em|strong|span|div|img|center|font|details|summary|small|big|ul|ol|li|h[1-6]|hr|figure|figcaption"
_TAGS += "|blockquote|mark|code|pre|thead|tbody|td|th|tr|table|br|sub|sup"
_TAG_SIGNS = {"br": "\n", "sub": "_{", "sup": "^{", "/sub": "}", "/sup": "}", "/td": CELL, "/th": CELL}
_TAG_SIGNS |= {"table": BLOCK + TABLE, "/table": END_TABLE + BLOCK} | dict.fromkeys(("/tr", "/p", "li"), BLOCK)
_UNREAD = (
    r"(?m)!\[[^\[\]]*\](?:\([^()]*\))?(?:\{[^{}\n]*\})?|\^\[[^\[\]]*\]|\[\^[\w-]+\]:?|\[-?@[^\[\]]*\]|<https?:[^<>\s]*>"
    r"|\{[#.][a-zA-Z][^{}\n]*\}|^ *:::.*|^ *\[[^\[\]\n]+\]: +\S*[/#]\S*.*|\[![A-Z]+\]"
)
_LINK = r"(\[)[^\[\]]*(\]\((?=[^()\s]*(?:[a-z]\.[a-z]|#|://))[^()]*\))"
# A mark that touches a letter or a bracket on its outer side is a product, a star or a subscript.
_EMPHASIS = (
    r"(?<![\w*^)\]}}\\'])({0})(?=[^\s{1}])"
    r"(?:[^{1}\n]|\n(?!\n)|(?<=[\w)])[{1}](?=[\w(])){{1,600}}?(?<![\s^])(\1)(?![\w({1}])"
)


def outline(text: Traced, macros: str = "") -> Traced:
    text = text.sub(_FRONT_MATTER, "")
    quoted = text
    text = quoted.sub(_QUOTE, lambda quote: _unquoted(quoted.group(quote)))
    text = _code_read(text)
    text = text.sub(r"\\(?=\\[()]|\\\[\s|\\\](?:\s|$))", "") if re.search(r"\\\\[)\]]", text.text) else text
    text = unstruck(_undoubled(formulas_held(expanded(text, macros))), markdown=True)
    is_marked = any(place.held and place.held.kind != "typed" for place in text.places)
    text = emphasis_removed(stray_commands_removed(_unquoted(_indented_read(text)).sub(_UNREAD, "")))
    text = blocks(_without_groups(text, _LINK), plain=False, keep_lines=not is_marked)
    text = text.sub(rf"<(/?(?:{_TAGS}))(?: +[\w-]+=[^<>]*)? */?>", lambda tag: _TAG_SIGNS.get(tag[1], ""))
    return text.sub(r"\\(?=[*_#$\[\]<>|.'+=-])", "").sub(r"&(?:[a-zA-Z]{2,8}|#\d{2,3});", _entity)


def emphasis_removed(text: Traced) -> Traced:
    for mark, sign in ((r"\*\*\*", "*"), (r"\*\*", "*"), (r"\*", "*"), ("__", "_"), ("_", "_")):
        text = _without_groups(text, _EMPHASIS.format(mark, sign)) if re.search(mark, text.text) else text
    return text


def typed(text: Traced, match: re.Match[str], group: int | str) -> Traced | str:
    """What was set as code is kept as it was typed if it is working, and else left out."""
    return held(text, match, Held("typed", text.group(match, group))) if is_working(match[group]) else ""


def _entity(match: re.Match[str]) -> str:
    return html.unescape(match[0]).replace("\xa0", " ").replace("¦", "|")


def _without_groups(text: Traced, pattern: str) -> Traced:
    return text.edited((*match.span(group), "") for match in re.finditer(pattern, text.text) for group in (1, 2))


def _unquoted(text: Traced) -> Traced:
    return text.sub(r"(?m)^ {0,3}(?:> ?)+", "")


def _code_read(text: Traced) -> Traced:
    def read(match: re.Match[str]) -> Traced | str:
        label = (match["label"] or "").strip(" {}.=").lower()
        if _DIRECTIVE.match(match["label"] or ""):
            return _code_read(text.group(match, "block").sub(_OPTION, ""))
        if match["math"] or label == "math":
            # As dollars, so that macros reach it.
            body, sign = text.group(match, "math" if match["math"] else "block"), "$" if match["math"] else "$$"
            start, end = match.span()
            return Traced.joined(
                [
                    text.made(sign, start, start),
                    body.sub(_OPTION, "").sub(r"\n\s*\n|\$\$", " "),
                    text.made(sign, end - 1, end),
                ]
            )
        if match["span"] and not match["span"].startswith(("r ", "{")):
            return text.group(match, "span") if match["span"].count("$") == 2 else typed(text, match, "span")
        if match["fence"] and label in ("", "text", "txt", "plain", "plaintext", "none"):
            return typed(text, match, "block")
        return ""

    return text.sub(_CODE, read)


def _indented_read(text: Traced) -> Traced:
    def read(match: re.Match[str]) -> Traced | str:
        if HELD in match[0] or re.match(r"\s*(?:[-*+]|\d+\.) ", match[0]):
            return text.group(match)
        # Indented words are more often the rest of a list's item than a program.
        return "" if is_code(match[0]) else typed(text, match, 0) or text.group(match)

    return text.sub(r"(?:\A|(?<=\n\n))(?: {4}|\t).*(?:\n(?: {4}|\t).*)*+(?!\n {0,3}[^\s])", read)


def _undoubled(text: Traced) -> Traced:
    """Writers double a formula's backslashes, and escape its stars, to get them past Markdown."""

    def mended(formula: Held) -> Held:
        body = formula.body
        if formula.kind == "typed" or not re.search(r"\\[\\_*]|&", body.text):
            return formula
        is_doubled = r"\\begin" in body.text or (formula.kind == "inline" and r"\begin" not in body.text)
        signs = ",;:!{}" + "a-zA-Z" * is_doubled
        body = body.sub(rf"\\\\\\\\|\\\\\\(?=\s)|\\\\(?=[{signs}])|\\\\|\\[_*]", lambda run: _single(run, signs))
        return Held(formula.kind, body.sub(r"&(?:lt|gt|amp);", _entity))

    return Traced(text.text, [Place(*at[:3], mended(at.held), at.display) if at.held else at for at in text.places])


def _single(run: re.Match[str], signs: str) -> str:
    if run[0][-1] != "\\":
        return run[0][-1]
    is_escape = len(run[0]) == 2 and re.match(f"[{signs}]", run.string[run.end() : run.end() + 1])
    return "\\" if is_escape else "\\\\"
