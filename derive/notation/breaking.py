"""Breaks a formula into lines of a given width, where a compositor would."""

import math
from collections.abc import Collection, Iterator
from dataclasses import dataclass, replace
from functools import lru_cache
from itertools import pairwise

from derive.notation.atoms import (
    FRACTIONS,
    IMPLICATIONS,
    PRODUCTS,
    RELATIONS,
    SIGNS,
    SIZED_CLOSERS,
    SIZED_OPENERS,
    SPACES,
    Atom,
    atoms,
    tidy,
    tokens,
)
from derive.notation.width import height, width

# What a break costs, in lines: a further line is better than a break in a worse place.
_CLAUSE, _RELATION, _TERM, _FACTOR, _LETTER, _BRACKET = 0.0, 0.2, 1.5, 4.0, 20.0, 3.0
_INDENT = r"\quad "
_HANGING = 2.3  # the indent, and the sign that a line adds when it continues a product
_SMALL = 7.0  # a bracket or a fraction this short is never opened
_FUNCTIONS = {
    *(r"\ln", r"\log", r"\exp", r"\det", r"\int", r"\partial", r"\arcsin", r"\arccos", r"\arctan"),
    *(r"\sin", r"\cos", r"\tan", r"\sinh", r"\cosh", r"\tanh"),
}
_OPERATORS = IMPLICATIONS | RELATIONS | SIGNS | PRODUCTS | {",", ";", ".", ":", "/"}


@dataclass(frozen=True)
class Layout:
    """A display's rows: one cell each if they are centered, two if they are aligned where the cells meet."""

    rows: tuple[tuple[str, ...], ...]
    too_wide: bool = False

    @property
    def aligned(self) -> bool:
        return len(self.rows[0]) == 2

    @property
    def lines(self) -> list[str]:
        return [" &".join(row).lstrip() for row in self.rows]

    @property
    def latex(self) -> str:
        if len(self.rows) == 1:
            return " ".join(self.rows[0]).lstrip()
        name = "aligned" if self.aligned else "gathered"
        return f"\\begin{{{name}}}\n" + " \\\\\n".join(self.lines) + f"\n\\end{{{name}}}"


@dataclass(frozen=True)
class _Piece:
    """What stays on one line. A break before it has a cost, and `sign` then opens the new line."""

    latex: str
    cost: float = math.inf
    sign: str = ""


@lru_cache(maxsize=4096)
def broken(latex: str, room: float, *, scrolls: bool = False) -> Layout:
    """A display in rows of at most `room` em, or marked too wide if a part of it cannot be broken."""
    if width(latex) <= room:
        return Layout(((latex,),))
    statements = [
        statement
        for formula in _independent(atoms(latex))
        for statement in ([formula] if width(_join(formula)) <= room else _split(formula, IMPLICATIONS))
    ]
    sides = [_sides(statement) for statement in statements]
    beside = room - max(width(left) for left, _ in sides)
    related = all(left and right for left, right in sides)
    if related and all(width("{}" + right) <= beside for _, right in sides):
        return Layout(tuple(sides))
    if all(width(_join(statement)) <= room for statement in statements):
        return Layout(tuple((_join(statement),) for statement in statements))

    pieces = [_pieces(_join(statement), room, True) for statement in statements]
    widest = max(_width(piece, True) for statement in pieces for piece in statement) + _HANGING
    if related and beside >= max(widest, 0.65 * room):
        rows = [
            (left if index == 0 else "", line)
            for left, right in sides
            for index, line in enumerate(_filled(_pieces(right, room, True), beside, True, hanging=False))
        ]
        return Layout(tuple(rows))
    # A display that must shrink has the whole of its widest part's width to fill; one that scrolls has not.
    full = room if scrolls else max(room, widest)
    lines = [line for statement in pieces for line in _filled(statement, full, True, hanging=True)]
    return Layout(tuple(("", line) for line in lines), too_wide=any(width("{}" + line) > room for line in lines))


def broken_inline(latex: str, room: float) -> list[str]:
    """A formula in running text as several, one a line, for a place where no display can stand."""
    if width(latex, display=False) <= room:
        return [latex]
    return _filled(_pieces(latex, room, False), room, False, hanging=False)


def _join(parts: list[Atom]) -> str:
    return tidy("".join(atom.latex for atom in parts))


def _split(parts: list[Atom], heads: Collection[str]) -> list[list[Atom]]:
    cuts = [index for index, atom in enumerate(parts) if index and atom.head in heads]
    return [parts[start:stop] for start, stop in pairwise([0, *cuts, len(parts)])]


def _independent(parts: list[Atom]) -> list[list[Atom]]:
    """The formulas between the wide spaces. A lone word or arrow goes with the formula after it."""
    formulas: list[list[Atom]] = []
    for formula in _split(parts, {r"\qquad"}):
        content = formula[formula[0].head == r"\qquad" :]
        if formulas and all(_is_words(atom) or atom.head in IMPLICATIONS for atom in formulas[-1]):
            formulas[-1] += atoms(_INDENT) + content
        elif content:
            formulas.append(content)
    return formulas or [parts]


def _sides(statement: list[Atom]) -> tuple[str, str]:
    left = _split(statement, RELATIONS)[0]
    return _join(left), _join(statement[len(left) :])


def _is_words(atom: Atom) -> bool:
    return atom.head.startswith(r"\text")


def _is_operand(atom: Atom) -> bool:
    return not (atom.head in _OPERATORS or atom.head in SPACES or _is_words(atom))


def _pieces(latex: str, room: float, display: bool) -> list[_Piece]:
    pieces: list[_Piece] = []
    for piece in _cut(latex, room - _HANGING - 1.5, display):
        if pieces and piece.cost == math.inf:
            pieces[-1] = replace(pieces[-1], latex=pieces[-1].latex + piece.latex)
        else:
            pieces.append(piece)
    return pieces


def _cut(latex: str, room: float, display: bool) -> Iterator[_Piece]:
    parts = atoms(latex)
    before: Atom | None = None
    for index, atom in enumerate(parts):
        cost, sign = _break_between(before, parts[index - 1], atom) if before else (math.inf, "")
        inside = None
        if atom.arguments and width(atom.latex, display=display) > max(room, _SMALL):
            following = next((other for other in parts[index + 1 :] if other.head not in SPACES), None)
            multiplied = following is not None and (_is_operand(following) or following.head in PRODUCTS)
            governed = before is not None and before.head in _FUNCTIONS | {"/"}
            inside = _opened(atom, multiplied or governed, room, display)
        if inside:
            yield _Piece("", cost, sign)
            yield from (replace(piece, cost=piece.cost + _BRACKET) for piece in inside)
        else:
            yield _Piece(atom.latex, cost, sign)
        if atom.head not in SPACES:
            before = atom


def _break_between(before: Atom, adjacent: Atom, atom: Atom) -> tuple[float, str]:
    """The cost of a break before `atom`, and the new line's sign. `before` is the last atom that is no space."""
    never = math.inf, ""
    if atom.head in SPACES | SIZED_CLOSERS or before.head in SIZED_OPENERS:
        return never
    if atom.head in IMPLICATIONS or before.head in (",", ";") or adjacent.head in (r"\quad", r"\qquad"):
        return _CLAUSE, ""
    if _is_words(atom):
        return _CLAUSE, ""
    if atom.head in RELATIONS:
        return _RELATION, "{}"
    if not _is_operand(before) or before.head in _FUNCTIONS:
        return never
    if atom.head in SIGNS:
        return _TERM, "{}"
    if atom.head in PRODUCTS:
        return _FACTOR, "{}"
    if not _is_operand(atom) or atom.head.isdigit() or "d" in (atom.head, before.head):
        return never
    if atom.brackets and before.head.isalpha() and (atom.head == "(" or "," in atom.body) and width(atom.body) < 8:
        return never  # a function's arguments, as in H(x, y)
    compound = any(side.arguments or side.head == r"\begin" for side in (before, atom))
    return _FACTOR if compound else _LETTER, r"{}\times "


def _opened(atom: Atom, bound: bool, room: float, display: bool) -> list[_Piece] | None:
    """An over-wide atom respelled so that it can be broken. `bound` says that a neighbor acts on all of it."""

    def enclosed(inner: str, opener: str = "(", closer: str = ")", after: str = "") -> list[_Piece]:
        # \left and \right cannot span lines, so the brackets take a fixed size.
        size = r"\bigg" if display and height(inner) > 1.9 else r"\big"
        left, right = (f"{size}l{opener} ", f" {size}r{closer}{after} ")
        return [_Piece(left), *_cut(inner, room - 1, display), _Piece(right)]

    if atom.brackets and "." not in atom.brackets:
        return enclosed(atom.arguments[0], *atom.brackets, after=atom.scripts)
    if atom.head in FRACTIONS and len(atom.arguments) == 2:
        above, below = (
            [_Piece(part + " ")] if part.isdigit() or len(tokens(part)) == 1 else enclosed(part)
            for part in atom.arguments
        )
        quotient = [*above, _Piece("/ ", 0.0), *below]
        if bound or atom.scripts:
            return [_Piece(r"\biggl[ "), *quotient, _Piece(rf"\biggr]{atom.scripts} ")]
        return quotient
    # A root is kept while shrinking it leaves it legible.
    if atom.head == r"\sqrt" and not atom.scripts and width(atom.latex, display=display) > 1.6 * room:
        degree = atom.arguments[0] if len(atom.arguments) == 2 else "2"
        return enclosed(atom.arguments[-1], after=f"^{{1/{degree}}}")
    return None


def _width(piece: _Piece, display: bool) -> float:
    return width(("{}" if piece.cost < math.inf else "") + piece.latex + "{}", display=display)


def _filled(pieces: list[_Piece], room: float, display: bool, *, hanging: bool) -> list[str]:
    """The cheapest lines, and among those the most even. Unless all hang, a relation stays at the margin."""
    widths = [_width(piece, display) for piece in pieces]

    def opening(index: int) -> str:
        piece = pieces[index]
        if index == 0:
            return ""
        if not display:
            return piece.sign
        return "" if piece.cost == _RELATION and not hanging else _INDENT + piece.sign

    best: list[tuple[float, tuple[int, ...]]] = [(0.0, ()), *((math.inf, ()) for _ in pieces)]
    for start, piece in enumerate(pieces):
        used = width(opening(start) + "{}", display=display) if start else 0.0
        for stop in range(start + 1, len(pieces) + 1):
            used += widths[stop - 1]
            if used > room and stop > start + 1:
                break
            unevenness = max(0.0, 1 - used / room) ** 2 * (0.3 if stop == len(pieces) else 1)
            cost = best[start][0] + 1 + unevenness + (piece.cost if start else 0)
            best[stop] = min(best[stop], (cost, (*best[start][1], start)))
    return [
        tidy(opening(start) + "".join(piece.latex for piece in pieces[start:stop]))
        for start, stop in pairwise([*best[-1][1], len(pieces)])
    ]
