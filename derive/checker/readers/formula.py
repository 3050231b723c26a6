"""Strips a LaTeX formula of all that only affects its looks."""

import re
from collections.abc import Iterator
from functools import lru_cache

from derive.checker.manuscript import ROW
from derive.checker.readers.environments import GAP, laid_out
from derive.checker.readers.shorthands import respelled
from derive.checker.readers.sizes import unsized
from derive.checker.readers.traced import CUT, Edit, Place, Traced
from derive.checker.readers.words import FUNCTIONS, has_words

_WORDS, _END_WORDS = "\ue016", "\ue017"
_RENAMED = (
    dict.fromkeys("dfrac tfrac cfrac nicefrac sfrac".split(), r"\frac")
    | dict.fromkeys([*",;:> \n", *"thinspace medspace thickspace enspace space hfill".split()], " ")
    | dict.fromkeys(
        "! displaystyle textstyle scriptstyle nonumber notag limits nolimits hline strut mathstrut allowbreak "
        "qedhere rm bf it cal sf small large Large normalsize footnotesize middle xspace".split(),
        CUT,
    )
    | {"lt": "<", "gt": ">", "cr": r"\\"}
)
_DROPPED = set("label tag vphantom color vspace index footnote eqref ref sout xout".split())
_SPACES = {"phantom", "hphantom", "hspace", "mspace"}
# The room for a sign or a digit, and lengths up to about a word space.
_THIN = re.compile(
    r"[-+\d]{0,3}|-.*|[0-4](?:\.\d*)? ?(?:pt|mu|px)|[01](?:\.\d*)? ?mm|0?\.[0-2]\d* ?e[mx]|0?\.[01]\d* ?cm"
)
_TEXTS = set(
    "text mbox hbox textrm textit textbf textsf texttt textnormal textup emph intertext shortintertext".split()
)
_FONTS = set("mathbf boldsymbol bm pmb vec mathit mathrm mathsf mathnormal operatorname mathcal mathscr rm".split())
_WRAPPERS = set(
    "boxed fbox underbrace overbrace cancel bcancel xcancel underline ensuremath smash mathop lefteqn substack".split()
)
_SECOND_KEPT = {"textcolor", "colorbox", "cancelto", "overset", "underset", "stackrel"}
_STAYS = re.compile(rf"[\W\d]*(?:(?:{FUNCTIONS}|[a-z]|d[a-z])[\W\d]*)?", re.IGNORECASE)
_LINKS = {"and", "or", "at", "so", "if", "for"}


def flattened(formula: Traced, *, display: bool) -> Traced:
    if not formula:
        return formula
    flat, old = _flat(formula.text), formula.places
    places = []
    for start, end, math, _, _ in flat.places:
        first, last = old[start], old[end - 1]
        if first is not last:
            first = Place(min(first.start, last.start), max(first.end, last.end))
        places.append(Place(first.start, first.end, math, None, display))
    return Traced(flat.text, places)


@lru_cache(maxsize=2048)
def _flat(latex: str) -> Traced:
    """With places counted within the formula, since the same formula recurs."""
    formula = Traced.of(latex)
    text = formula.sub(r"\(\\?#eq:[\w:.-]*\)|[\n\t~]", " ").sub(r"(?<! ) ++_ +(?=\{)", "_")
    text = text.sub(r"(?<!\\)(?:\\[ ;] *){3,}", lambda _: r"\quad ")
    text = unsized(respelled(text)).sub(r"\\math(?:bb|bbm|ds)(?: ?\{ ?I ?\}| I)", f"{CUT}I").without_cuts()
    text = laid_out(text.edited(_commands(text)).without_cuts())
    text = text.sub(r"(?<!\\)[_^]?\{ ?\}", CUT).without_cuts().sub(r"  +", " ").stripped()
    places, words, inner = [], 0, False
    for character, place in zip(text.text, text.places, strict=True):
        words += (character == _WORDS) - (character == _END_WORDS)
        inner ^= character == "$"
        places.append(Place(place.start, place.end, words <= 0 or inner))
    row = [text.made(ROW, 0, 0), Traced(text.text, places), text.made(ROW, len(text), len(text))]
    return Traced.joined(row if text else []).sub(f" ?(?:[{_WORDS}{_END_WORDS}${ROW}] ?)+", ROW)


def _commands(text: Traced) -> Iterator[Edit]:
    script_end = 0
    for match in re.finditer(r"\\(?:(operatorname|tag|[hv]space)\*|([a-zA-Z]+|.))|[_^] *", text.text):
        name, (start, end) = match[1] or match[2], match.span()
        first, last, after = text.argument(end)
        if not name:
            script_end = max(script_end, after)
        elif name in _DROPPED:
            yield start, after, " "
        elif name in _SPACES:
            yield start, after, " " if _THIN.fullmatch(text.text[first : min(last, first + 20)].strip()) else GAP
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
            yield from ((start, first, CUT), (last, after, CUT))
        elif name in _RENAMED:
            yield start, end, _RENAMED[name]


def _around(command: str, inside: str, in_script: bool) -> tuple[str, str]:
    """What takes the place of a font's or a text's two ends."""
    if in_script:
        return CUT, CUT
    if command in _TEXTS:
        is_prose = not _STAYS.fullmatch(inside)
    else:
        is_prose = command in ("mathrm", "rm", "mathit") and (has_words(inside) or inside.strip(" \\,;") in _LINKS)
    if is_prose:
        return _WORDS, _END_WORDS
    is_name = command == "operatorname" or re.fullmatch(FUNCTIONS, inside, re.IGNORECASE)
    return (" ", " ") if is_name else (CUT, CUT)
