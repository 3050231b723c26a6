"""Respells in standard LaTeX the commands of packages such as physics, empheq and systeme."""

import re
from collections.abc import Iterator
from dataclasses import dataclass
from functools import lru_cache
from itertools import pairwise

from derive.checker.readers.traced import CUT, Edit, Traced

_COMMAND = re.compile(r"\\(?:(?P<side>begin|end) ?\{(?P<environment>[a-zA-Z]+)\*?\}|(?P<name>[a-zA-Z]+)\*?|.)")
_MATRIX = re.compile(r"s?(?P<kind>[pbvP]?)mqty|s?mdet|(?:small)?matrixquantity")
_MATRIX_KINDS = {"(": "p", "[": "b", "|": "v", "{": ""}
_PARTNERS = {"(": ("(", ")"), "[": ("[", "]"), "|": ("|", "|"), "{": (r"\{", r"\}")}
_FENCES = {"pqty": "(", "bqty": "[", "Bqty": "{", "vqty": "|", "abs": "|", "absolutevalue": "|"}
_D, _PARTIAL = r"\mathrm{d}", r"\partial "
_DERIVATIVES = dict.fromkeys(("dv", "odv", "derivative"), _D) | dict.fromkeys(("pdv", "partialderivative"), _PARTIAL)
# With one group, these are as likely to be a writer's own name for something else.
_QUOTIENTS = dict.fromkeys(("diff", "deriv", "od"), _D) | dict.fromkeys(("diffp", "pderiv", "pd"), _PARTIAL)
_LIKE_A_DERIVATIVE = re.compile(r"(?P<partial>p[pd]\w*|parti?(?:al)?d\w*|par|del)|[dD](?:[dDi]|e[rv]|if)\w{0,6}|ode")
_LIKE_A_MATRIX = re.compile(r"(?i)mat(?:rix|two)?$|(?:two|col|column)vec(?:tor)?$|^vec(?:two|tor)$")
_TWO_NAMES = re.compile(r"\{[^{}]{1,12}(?:\{[^{}]{1,6}\})?\} ?\{ ?(?:[a-zA-Z]|\\[a-z]+)(?:_\w|_\{\w\})? ?\}")
_WITH_ARGUMENT = {"vb": r"\mathbf", "va": r"\vec", "vu": r"\hat"}
_LINKS = "and or if then else otherwise unless given using assume since let for all even odd integer as in".split()
_RENAMED = (
    {accent: "\\" + accent.lower() for accent in "Hat Bar Dot Ddot Tilde Vec".split()}
    | {f"q{word}": rf"\text{{ {word} }}" for word in _LINKS}
    | dict.fromkeys("centering raggedright raggedleft noindent indent protect relax displaybreak".split(), CUT)
    | dict.fromkeys("smallskip medskip bigskip boldmath unboldmath tiny scriptsize LARGE huge Huge".split(), CUT)
    | {"qc": r",\quad ", "qcomma": r",\quad "}
)
_FUNCTION = re.compile(r"(?:arc)?(?:sin|cos|tan|cot|sec|csc)h?|ln|log")
_POWER = re.compile(r"\[(?:-?\d+|[a-z])\](?= *(?:[({]|\\left|\\qty))")
_SIZE = re.compile(r"\s*+(?:\\[bB]igg?(?![a-zA-Z])\s*+)?")
_SCOPE = re.compile(
    r"(?P<open>\{|\\left(?![a-zA-Z])\s*+(?:\\[a-zA-Z]+|\\?.)|\\begin\{(?:array\}\{[^{}]*|[a-zA-Z*]+)\})"
    r"|(?P<close>\}|\\right(?![a-zA-Z])|\\end\{[a-zA-Z*]+\}|\Z)|(?P<next>&|\\\\)|(?P<over>\\over(?![a-zA-Z]) *)|\\."
)
_TAKES_ARGUMENT = re.compile(r"(?:[_^}\]]|\\(?!q?quad|cdot|times|pm|over )[a-zA-Z]+) *$")


def respelled(formula: Traced) -> Traced:
    text = (formula.edited(_Shorthands(formula).edits()) if "\\" in formula.text else formula).without_cuts()
    return text.edited(_fractions(text)) if r"\over" in text.text else text


@lru_cache(maxsize=2048)
def _brackets(text: str) -> tuple[dict[int, int], dict[int, list[int]]]:
    """The closer of each bracket and bar, which like TeX's do not pair across braces; and each group's own commas."""
    closers, commas = dict[int, int](), dict[int, list[int]]()
    groups: list[tuple[int, dict[str, list[int]]]] = [(-1, {})]
    for match in re.finditer(r"\\.|[{}()\[\]|,]", text):
        sign, at, (group, opened) = match[0], match.start(), groups[-1]
        if sign == "{":
            groups.append((at, {}))
        elif sign == "}" and len(groups) > 1:
            closers[groups.pop()[0]] = at
        elif waiting := opened.get({")": "(", "]": "[", "|": "|"}.get(sign, "")):
            closers[waiting.pop()] = at
        elif sign in _PARTNERS:
            opened.setdefault(sign, []).append(at)
        elif sign == "," and not opened.get("(") and not opened.get("["):
            commas.setdefault(group, []).append(at)
    return closers, commas


class _Shorthands:
    """Only the ends of a command's arguments are edited, so one pass serves any depth of nesting."""

    def __init__(self, text: Traced) -> None:
        self.text = text
        self.closers, self.commas = _brackets(text.text)

    def edits(self) -> Iterator[Edit]:
        for match in _COMMAND.finditer(self.text.text):
            if match["side"]:
                yield from self.environment(match["side"], match["environment"], *match.span())
            elif match["name"]:
                yield from self.command(match["name"], *match.span())

    def opener(self, at: int) -> tuple[str, int]:
        """The paired bracket that comes next, if any, and its place."""
        at = size.end() if (size := _SIZE.match(self.text.text, at)) else at
        return self.text.text[at] if at in self.closers else "", at

    def wrapped(self, start: int, opener: int, before: str, behind: str) -> tuple[Edit, Edit]:
        return (start, opener + 1, before), (self.closers[opener], self.closers[opener] + 1, behind)

    def environment(self, side: str, name: str, start: int, end: int) -> Iterator[Edit]:
        sign, at = self.opener(end)
        if name == "subequations":
            yield start, end, " "
        elif name == "empheq":
            if side == "begin":
                end = self.text.argument(self.closers[at] + 1 if sign == "[" else end)[2]
            yield start, end, rf"\{side}{{aligned}}"
        elif name == "darray":
            yield start, end, rf"\{side}{{array}}"
        elif name.endswith("numcases") and side == "begin" and sign == "{":
            yield from self.wrapped(start, at, " ", r"\begin{cases}")
        elif name.endswith("cases"):
            yield start, end, rf"\{side}{{cases}}"

    def command(self, name: str, start: int, end: int) -> Iterator[Edit]:
        text, (sign, at) = self.text, self.opener(end)
        if name in _RENAMED:
            yield start, end, _RENAMED[name]
        elif name in _WITH_ARGUMENT and (sign == "{" or re.match(r"\\|[^\W\d]", text.text[at : at + 1])):
            yield start, end, _WITH_ARGUMENT[name]
        elif name in _DERIVATIVES or name in _QUOTIENTS:
            yield from self.derivative(name, start, end)
        elif name == "dd" and self.is_quotient(end):
            yield from self.derivative("diff", start, end)
        elif name == "dd":
            power, end = self.order(end)
            sign, at = self.opener(end)
            yield from self.wrapped(start, at, _D + power, CUT) if sign == "{" else [(start, end, _D + power)]
        elif name == "systeme" and (group := text.braces(text.after_option(text.after_option(end)))):
            yield from ((start, group[0] + 1, r"\begin{cases}"), (group[1] - 1, group[1], r"\end{cases}"))
            yield from ((comma, comma + 1, r"\\ ") for comma in self.commas.get(group[0], ()))
        elif _FUNCTION.fullmatch(name) and _POWER.match(text.text, end):
            yield from self.wrapped(end, end, "^{", "}")
        elif sign and (ends := self.ends(name, sign, at)):
            yield from self.wrapped(start, at, *ends)
        elif sign == "{":
            yield from self.guessed(name, start, end)

    def is_quotient(self, at: int) -> bool:
        return bool(_TWO_NAMES.match(self.text.text, at))

    def guessed(self, name: str, start: int, end: int) -> Iterator[Edit]:
        """A macro that is defined elsewhere is known by its name and the shape of its arguments."""
        if (kind := _LIKE_A_DERIVATIVE.fullmatch(name)) and self.is_quotient(end):
            yield from self.derivative("diffp" if kind["partial"] else "diff", start, end)
        elif _LIKE_A_MATRIX.search(name):
            groups = [self.text.braces(end)]
            while (last := groups[-1]) and len(groups) < 6:
                groups.append(self.text.braces(last[1]))
            found = [group for group in groups if group]
            is_whole = len(found) == 1 and "\\\\" in self.text.text[slice(*found[0])]
            if is_whole or len(found) in (2, 4):
                yield start, found[0][0] + 1, r"\begin{pmatrix} "
                for number, (before, after) in enumerate(pairwise(found)):
                    yield before[1] - 1, after[0] + 1, " & " if len(found) == 4 and number != 1 else r" \\ "
                yield found[-1][1] - 1, found[-1][1], r"\end{pmatrix}"

    def ends(self, name: str, sign: str, at: int) -> tuple[str, str] | None:
        """What stands around the one argument of a command."""
        if matrix := _MATRIX.fullmatch(name):
            kind = "v" if name.endswith("det") else (matrix["kind"] or _MATRIX_KINDS[sign]).lower()
            return rf"\begin{{{kind}matrix}} ", rf"\end{{{kind}matrix}}"
        # siunitx has a \qty too, for a number and its unit.
        is_fence = name in ("qty", "quantity") and not (sign == "{" and self.text.braces(self.closers[at] + 1))
        if is_fence or (name in _FENCES and sign == "{"):
            left, right = _PARTNERS[_FENCES.get(name, sign)]
            return rf"\left{left}", rf"\right{right}"
        if sign != "{":
            return None
        if name in ("eval", "evaluated"):
            return r"\left.", r"\right|"
        return {"norm": (r"\left\|", r"\right\|"), "qq": (r"\text{ ", " }"), "Aboxed": (CUT, CUT)}.get(name)

    def order(self, at: int) -> tuple[str, int]:
        """An optional order as a power, and the place after it."""
        after = self.text.after_option(at)
        return (f"^{{{self.text.text[at + 1 : after - 1]}}}", after) if 2 < after - at < 12 else ("", at)

    def derivative(self, name: str, start: int, end: int) -> Iterator[Edit]:
        sign, (power, end) = (_DERIVATIVES | _QUOTIENTS)[name], self.order(end)
        first, last, after = self.text.argument(end)
        below = self.text.braces(after)
        if below and after > last:
            mixed = self.text.braces(below[1]) if name == "pdv" and not power else None
            yield start, first, rf"\frac{{{sign}{'^{2}' if mixed else power}"
            yield last, below[0] + 1, f"}}{{{sign}"
            if mixed:
                yield below[1] - 1, mixed[0] + 1, f" {sign}"
            elif power:
                yield below[1] - 1, below[1], power + "}"
        elif name in _DERIVATIVES and after > last:
            yield from ((start, first, rf"\frac{{{sign}{power}}}{{{sign}"), (last, after, power + "}"))


@dataclass
class _Scope:
    start: int
    is_group: bool = False
    over: re.Match[str] | None = None


def _fractions(text: Traced) -> Iterator[Edit]:
    r"""TeX's \over divides all that is before it in its group or cell by all that is after it."""
    scopes = [_Scope(0)]
    for match in _SCOPE.finditer(text.text):
        if match["open"]:
            scopes.append(_Scope(match.end(), match[0] == "{"))
        elif match["over"]:
            scopes[-1].over = match
        elif match.lastgroup:
            scope = scopes.pop()
            if over := scope.over:
                start, end = scope.start, match.start()
                is_argument = _TAKES_ARGUMENT.search(text.text, max(0, start - 20), max(0, start - 1))
                braces = scope.is_group and match[0] == "}" and not is_argument
                yield start - braces, start, r"\frac{"
                yield over.start() - (over.start() > start and text.text[over.start() - 1] == " "), over.end(), "}{"
                yield end, end + braces, "}"
            if match["next"] or not scopes:
                scopes.append(_Scope(match.end()))
