"""Strips a LaTeX formula of all that only affects its looks."""

import re
from collections.abc import Iterator
from functools import lru_cache

from derive.checker.manuscript import ROW
from derive.checker.readers.environments import laid_out
from derive.checker.readers.traced import SEAM, Edit, Place, Traced
from derive.checker.readers.words import FUNCTIONS, has_words

_WORDS, _END_WORDS = "\ue016", "\ue017"
_RENAMED = (
    dict.fromkeys("dfrac tfrac cfrac nicefrac sfrac".split(), r"\frac")
    | dict.fromkeys([*",;:> \n", *"thinspace medspace thickspace enspace space hfill".split()], " ")
    | dict.fromkeys(
        "! displaystyle textstyle scriptstyle nonumber notag limits nolimits hline strut mathstrut allowbreak "
        "qedhere rm bf it cal sf small large Large normalsize footnotesize middle xspace".split(),
        SEAM,
    )
    | {"lt": "<", "gt": ">", "lbrace": r"\{", "rbrace": r"\}", "lbrack": "[", "rbrack": "]", "cr": r"\\"}
)
_DROPPED = set("label tag phantom hphantom vphantom color hspace vspace mspace index footnote eqref ref".split())
_TEXTS = set(
    "text mbox hbox textrm textit textbf textsf texttt textnormal textup emph intertext shortintertext".split()
)
_FONTS = set("mathbf boldsymbol bm pmb vec mathit mathrm mathsf mathnormal operatorname mathcal mathscr rm".split())
_WRAPPERS = set(
    "boxed fbox underbrace overbrace cancel bcancel xcancel underline ensuremath smash mathop lefteqn".split()
)
_SECOND_KEPT = {"textcolor", "colorbox", "cancelto", "overset", "underset", "stackrel"}
_DERIVATIVES = {"dv": "d", "odv": "d", "pdv": r"\partial "}
_STAYS = re.compile(rf"[\W\d]*(?:(?:{FUNCTIONS}|[a-z]|d[a-z])[\W\d]*)?", re.IGNORECASE)
_LINKS = {"and", "or", "at", "so", "if", "for"}


def flattened(formula: Traced) -> Traced:
    if not formula:
        return formula
    flat, old = _flat(formula.text), formula.places
    ends = ((old[start], old[end - 1], math) for start, end, math, _ in flat.places)
    return Traced(flat.text, [Place(min(a.start, b.start), max(a.end, b.end), math) for a, b, math in ends])


@lru_cache(maxsize=2048)
def _flat(latex: str) -> Traced:
    """With places counted within the formula, since the same formula recurs."""
    formula = Traced(latex, [Place(at, at + 1) for at in range(len(latex))])
    text = formula.sub(r"\(\\?#eq:[\w:.-]*\)|[\n\t~]", " ").sub(r" +_ +(?=\{)", "_")
    text = text.edited(_sizes(text)).sewn()
    text = laid_out(text.edited(_commands(text)).sewn()).sub(r"  +", " ").stripped()
    places, words, inner = [], 0, False
    for character, place in zip(text.text, text.places, strict=True):
        words += (character == _WORDS) - (character == _END_WORDS)
        inner ^= character == "$"
        places.append(Place(place.start, place.end, words <= 0 or inner))
    row = [text.made(ROW, 0, 0), Traced(text.text, places), text.made(ROW, len(text), len(text))]
    return Traced.joined(row if text else []).sub(f" ?(?:[{_WORDS}{_END_WORDS}${ROW}] ?)+", ROW)


def _sizes(text: Traced) -> Iterator[Edit]:
    opened: list[re.Match[str]] = []
    for match in re.finditer(
        r"\\\\|\\(left|right|[bB]igg?[lrm]?)(?![a-zA-Z]) *(?:(\.)|(?=(\\[{}]|\\[lr]brace)?))", text.text
    ):
        if match[1] == "left":
            opened.append(match)
        elif match[1] == "right" and opened:
            left = opened.pop()
            for side, other in ((left, match), (match, left)):
                yield side.start(), side.end(3) if side[3] and other[2] else side.end(), SEAM
        elif match[1]:
            yield *match.span(), SEAM
    yield from ((left.start(), max(left.end(), left.end(3)), SEAM) for left in opened)


def _commands(text: Traced) -> Iterator[Edit]:
    script_end = 0
    for match in re.finditer(r"\\(?:(operatorname|tag|[hv]space)\*|([a-zA-Z]+|.))|[_^] *", text.text):
        name, (start, end) = match[1] or match[2], match.span()
        first, last, after = text.argument(end)
        if not name:
            script_end = max(script_end, after)
        elif name in _DROPPED:
            yield start, after, " "
        elif name in _TEXTS or (name in _FONTS and (name != "rm" or after > last)):
            bare_script = start < script_end == end
            if bare_script:
                script_end = after
            inside = text.text[first : min(last, first + 200)]
            before, behind = ("{", "}") if bare_script else _around(name, inside, start < script_end)
            yield start, first, before
            yield last, after + (inside == "d" and text.text[after : after + 1] == " "), behind
        elif name in _WRAPPERS or name in _SECOND_KEPT:
            if name in _SECOND_KEPT:
                first, last, after = text.argument(after)
            if name.endswith("brace") and text.text[after : after + 1] in ("_", "^"):
                after = text.argument(after + 1)[2]
            yield from ((start, first, SEAM), (last, after, SEAM))
        elif name in _DERIVATIVES and after > last:
            sign = _DERIVATIVES[name]
            if below := text.braces(after):
                yield from ((start, first, rf"\frac{{{sign}"), (last, below[0] + 1, f"}}{{{sign}"))
            else:
                yield start, first, rf"\frac{{{sign}}}{{{sign}"
        elif name in _RENAMED:
            yield start, end, _RENAMED[name]


def _around(command: str, inside: str, in_script: bool) -> tuple[str, str]:
    """What takes the place of a font's or a text's two ends."""
    if in_script:
        return SEAM, SEAM
    if command in _TEXTS:
        is_prose = not _STAYS.fullmatch(inside)
    else:
        is_prose = command in ("mathrm", "rm", "mathit") and (has_words(inside) or inside.strip(" \\,;") in _LINKS)
    if is_prose:
        return _WORDS, _END_WORDS
    is_name = command == "operatorname" or re.fullmatch(FUNCTIONS, inside, re.IGNORECASE)
    return (" ", " ") if is_name else (SEAM, SEAM)
