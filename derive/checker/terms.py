"""One side of a statement as a SymPy expression in the writer's own names, before any is given a meaning.

What the grammar lacks (matrices, points, f(x, y), det, d/dt) is cut out first, read by itself, and put back under a
spare name.
"""

import re
from collections.abc import Callable, Collection
from dataclasses import dataclass, field
from functools import cached_property, lru_cache

import sympy as sp

from derive.algebra import limits
from derive.checker.manuscript import END_MATRIX, ENTRY, MATRIX, MATRIX_ROW
from derive.checker.rounding import rounded_symbol
from derive.checker.spellings import LETTER, NAME, plainly_spelled
from derive.checker.verdicts import Span
from derive.errors import InputError
from derive.notation.alphabet import split_name
from derive.notation.grammar import parse_expression
from derive.notation.meaning import expression
from derive.notation.tokens import FUNCTIONS, spelled
from derive.notation.tree import Call, Constant, Derivative, Name, Node, Number, Power, rebuilt, walk

EITHER_SIGN = sp.Symbol("Q_1")
OVER_A_PERIOD = sp.Symbol("Q_2")
determinant, trace, in_time = (sp.Function(name) for name in ("_det", "_trace", "_ddt"))
Rows = tuple[tuple[sp.Expr, ...], ...]

_GROUP = re.compile(rf"{MATRIX}([^{MATRIX}]*?){END_MATRIX}|[(\[]([^()\[\]]*)[)\]]")
_ENTRY = re.compile(
    rf"(?<=[{MATRIX}{ENTRY}{MATRIX_ROW}])\s*"
    rf"([^{ENTRY}{MATRIX_ROW}{END_MATRIX}]*[^\s{ENTRY}{MATRIX_ROW}{END_MATRIX}])"
)
_SPARE = r"Q_\{\d+\}"
_HEAD = re.compile(rf"(?<![\\a-zA-Z])(D[fFg]|Jac|diag|{NAME})\s*(?:\|?\s*_\s*\{{?)?\s*$")
_TRANSPOSED = re.compile(r"\s*(?:\^\s*\{?\s*(?:T|\\top|\\intercal|t(?=\s*\}))\s*\}?|ᵀ|⊤)")
_SLASHED = re.compile(rf"/\s*(\d+\.?\d*|{LETTER})((?:(?:{LETTER}|√\w+)(?:\^\d|²)?)+)(?![(\w])")


@dataclass(frozen=True)
class Term:
    expr: sp.Expr
    span: Span
    matrices: dict[sp.Symbol, Rows] = field(default_factory=dict)  # a point or a vector is one column
    entries: tuple[Span, ...] = ()  # where the entries stand, in its first matrix
    is_cut_short: bool = False  # it ended in "+ …"
    is_integral: bool = False
    is_ambiguous: bool = False

    @property
    def rows(self) -> Rows | None:
        return self.matrices.get(self.expr)

    @property
    def has_a_square_matrix(self) -> bool:
        return any(len(rows) == len(rows[0]) == 2 for rows in self.matrices.values())

    @cached_property
    def letters(self) -> set[tuple[str, str]]:
        """Every name in it, split from its subscript."""
        return {split_name(symbol.name) for part in self._parts for symbol in part.free_symbols}

    @property
    def has_a_rate(self) -> bool:
        return any("'" in name for name, _ in self.letters) or any(part.has(in_time) for part in self._parts)

    @property
    def _parts(self) -> list[sp.Expr]:
        return [self.expr, *(entry for rows in self.matrices.values() for row in rows for entry in row)]

    @cached_property
    def name(self) -> str:
        """Of a lone name or function: J for both J and J(0, 0)."""
        if self.expr.is_Symbol and self.rows is None:
            return str(self.expr.name)
        return str(self.expr.func.__name__) if isinstance(self.expr, sp.core.function.AppliedUndef) else ""


def both_signs(value: sp.Expr) -> list[sp.Expr]:
    """With ± as + and then as −; just once if it has no ±."""
    return list(dict.fromkeys(value.xreplace({EITHER_SIGN: side}) for side in (sp.S.One, -sp.S.One)))


def read_term(text: str, span: Span, words: Collection[str], differentials: list[int], tight: bool) -> Term:
    """`differentials` are their places in the text, and `tight` reads a/bc as a/(bc). Raises InputError."""
    source = text[span[0] : span[1]]
    if len(source) > limits.LENGTH:
        raise InputError(f"it passes the limit of {limits.LENGTH} characters")
    whole, cut = re.subn(r"\+\s*(?:\\[cl]?dots|…|\.{2,}|h\.?o\.?t\.?|[Oo]\s*\(.*\))\s*$", "", source)
    inside = tuple(place - span[0] for place in differentials if span[0] <= place < span[1])
    expr, reader = _read(whole, frozenset(words), inside, tight)
    entries: tuple[Span, ...] = ()
    if source.count(MATRIX) == 1 or source.partition(END_MATRIX)[0].count(ENTRY) == 2:
        found = _ENTRY.finditer(source.partition(END_MATRIX)[0])
        entries = tuple((span[0] + entry.start(1), span[0] + entry.end(1)) for entry in found)
    return Term(
        expr, span, reader.matrices, entries, bool(cut), bool(re.search(r"\\int|∫", source)), reader.is_ambiguous
    )


@lru_cache(maxsize=4096)
def _read(text: str, words: frozenset[str], differentials: tuple[int, ...], tight: bool) -> tuple[sp.Expr, "_Reader"]:
    reader = _Reader(words, tight)
    return reader.read(plainly_spelled(text, differentials)), reader


class _Reader:
    def __init__(self, words: Collection[str], tight: bool) -> None:
        self._words, self._tight = words, tight
        self._spares: dict[str, sp.Expr] = {}
        self.matrices: dict[sp.Symbol, Rows] = {}
        self.is_ambiguous = False

    def read(self, text: str) -> sp.Expr:
        if max(text.count("("), text.count("[")) > 10 * limits.NESTING:
            raise InputError(f"its brackets pass the limit of {limits.NESTING}")
        while group := _GROUP.search(text):
            text = self._without(group)
        return self._flat(text)

    def _spare(self, value: sp.Expr) -> str:
        number = len(self._spares) + 10
        self._spares[f"Q_{number}"] = value
        return f" Q_{{{number}}} "

    def _matrix(self, rows: Rows) -> str:
        if len({len(row) for row in rows}) != 1:
            raise InputError("the rows of its matrix differ in length")
        symbol = sp.Symbol(f"#{len(self.matrices)}")
        self.matrices[symbol] = tuple((entry,) for entry in rows[0]) if len(rows) == 1 else rows
        return self._spare(symbol)

    def _without(self, group: re.Match[str]) -> str:
        """The text with one innermost bracket replaced. An ordinary one is kept, in braces."""
        before, after = group.string[: group.start()], group.string[group.end() :]
        transposed = _TRANSPOSED.match(after)
        if group[1] is not None:
            cells = [row.split(ENTRY) for row in group[1].split(MATRIX_ROW) if row.strip()]
            rows = tuple(tuple(map(self.read, row)) for row in cells)
            rows = tuple(zip(*rows, strict=True)) if transposed and len(rows) == len(rows[0]) else rows
            return before + self._matrix(rows) + after[transposed.end() if transposed else 0 :]
        inner, head = group[2], _HEAD.search(before)
        parts = re.split(r",(?![^{]*\})", inner) if inner.count("{") == inner.count("}") else [inner]
        is_name = head and not re.search(r"\\(?!lambda|chi)|^Q_", head[1])
        name, stem = (spelled(head[1]), before[: head.start()]) if head and is_name else ("", before)
        is_index = before.rstrip().endswith(("_", "{"))
        if len(parts) == 2:
            first, second = map(self._flat, parts)
            after = after[transposed.end() :] if transposed else after
            if name == "diag":
                return stem + self._matrix(((first, sp.S.Zero), (sp.S.Zero, second))) + after
            if name and (is_index or not transposed):
                after = re.sub(r"^\s*\}", "", after) if before.rstrip().endswith("{") else after
                return stem + self._spare(sp.Function(name)(first, second)) + after
            return before + self._matrix(((first,), (second,))) + after
        is_argument = re.fullmatch(rf"\s*(?:0|{NAME})\s*", inner) and not re.match(r"\s*[\^²³]", after)
        if name and name not in FUNCTIONS and not is_index and is_argument:
            return stem + self._spare(sp.Function(name)(self._flat(inner))) + after
        if prime := re.match(r"\s*'", after):
            return before + self._spare(in_time(self._flat(inner))) + after[prime.end() :]
        is_root_index = group[0][0] == "[" and re.search(r"\\sqrt\s*$", before)
        return f"{before}⟨{inner}⟩{after}" if is_root_index else f"{before}{{{inner}}}{after}"

    def _flat(self, text: str) -> sp.Expr:
        """Text with no round or square bracket left."""
        for pattern, function in ((r"\\?det(?:erminant)?", determinant), (r"\\?[Tt]r(?:ace)?", trace)):
            applied = rf"(?<![a-zA-Z\\]){pattern}(?![a-z])\s*(\{{(?:[^{{}}]|\{{[^{{}}]*\}})*\}}|{_SPARE}|D[fF]|{NAME})?"
            text = re.sub(applied, self._applying(function), text, flags=re.IGNORECASE * (function is determinant))
        text = re.sub(rf"\|\s*({_SPARE}|[A-Z]\s*-\s*{NAME}\s*I)\s*\|", self._applying(determinant), text)
        text = re.sub(
            r"(?:\\frac\s*\{\s*d\s*\}\s*\{\s*d\s*t\s*\}|(?<![a-zA-Z])d/dt)\s*(\{[^{}]*\}|[^+-]+)",
            self._applying(in_time),
            text,
        )
        text = re.sub(rf"√\s*({LETTER}{{2,3}})(?![\w(])", self._rooted, text)
        text = _SLASHED.sub(self._divided, text.replace("⟨", "[").replace("⟩", "]"))
        tree = _exponentials(parse_expression(text, self._words))
        names = {
            node.name + "'" * getattr(node, "order", 0) for node in walk(tree) if isinstance(node, Name | Derivative)
        }
        symbols = {name: self._spares[name] if name in self._spares else sp.Symbol(name) for name in names}
        exact = expression(tree, symbols, real=False)
        decimals = {
            node.digits: rounded_symbol(node.digits)
            for node in walk(tree)
            if isinstance(node, Number) and "." in node.digits
        }
        return expression(_named(tree, decimals), symbols | decimals, real=False) if decimals else exact

    def _applying(self, function: sp.FunctionClass) -> Callable[[re.Match[str]], str]:
        return lambda match: self._spare(function(self._flat(match[1] or "J")))

    def _rooted(self, match: re.Match[str]) -> str:
        self.is_ambiguous = True
        return f"√{{{match[1]}}}" if self._tight else match[0]

    def _divided(self, match: re.Match[str]) -> str:
        is_a_word = match[0][1:].strip() in ("pi", "mu", "ln", *self._words)
        if is_a_word or re.fullmatch(r"d(?:t|τ|\\tau)", match[1] + match[2]):
            return match[0]
        if re.match(r"/\s*(?:[a-z]{3,}|\\(?:sqrt|frac|ln|sin|cos))", match[0]):
            return match[0]
        self.is_ambiguous = True
        return f"/{{{match[1]} {match[2]}}}" if self._tight else f"/{match[1]}*{match[2]}"


def _exponentials(node: Node) -> Node:
    """A power of e is the exponential, unless its exponent is a plain number: e may yet be a parameter."""
    if isinstance(node, Power) and node.base == Name("e") and not isinstance(node.exponent, Number):
        return Call("exp", _exponentials(node.exponent))
    return Constant("pi") if node == Name("pi") else rebuilt(node, _exponentials)


def _named(node: Node, decimals: Collection[str]) -> Node:
    if isinstance(node, Number) and node.digits in decimals:
        return Name(node.digits)
    return rebuilt(node, lambda child: _named(child, decimals))
