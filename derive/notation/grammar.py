"""The one grammar: tokens to a tree. Nothing that a user types is evaluated."""

from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cache, lru_cache

import lark

from derive.algebra import limits
from derive.notation.tokens import Marking, Scanner, Token
from derive.notation.tree import (
    Call,
    Derivative,
    Name,
    Negative,
    Node,
    Number,
    Power,
    Product,
    Quotient,
    Sum,
    children,
    factors_of,
)

# The parser shifts where it could reduce, which is what makes `sin 2x` the sine of 2x.
_GRAMMAR = """
sum: signed (_PLUS signed | subtracted)*
subtracted: _MINUS signed -> negative
?signed: term | _PLUS term | _MINUS term -> negative
?term: factor | term factor -> product | term _TIMES operand -> product | term _OVER operand -> quotient
?operand: factor | _MINUS factor -> negative
?factor: power | FUNCTION bare -> call | FUNCTION _POWER NUMBER (bare | group) -> raised_call
       | FUNCTION _POWER group (bare | group) -> raised_call
?bare: simple | bare simple -> product
?simple: letter | letter _POWER exponent -> raised | fraction
?power: atom | atom _POWER exponent -> raised
?exponent: power | _MINUS power -> negative
?atom: letter | group | fraction | ROOT atom -> root | FUNCTION group -> call
?fraction: _FRAC atom atom -> quotient
?group: _OPEN sum _CLOSE | _OPENBAR sum _CLOSEBAR -> absolute
letter: NUMBER -> number | NAME -> name | DERIVATIVE -> derivative
%declare NUMBER NAME DERIVATIVE FUNCTION ROOT _PLUS _MINUS _TIMES _OVER _POWER _FRAC _OPEN _CLOSE _OPENBAR _CLOSEBAR
"""
_VALUED = {"NUMBER", "NAME", "DERIVATIVE", "FUNCTION", "ROOT"}
_ENDS_OPERAND = {"NUMBER", "NAME", "DERIVATIVE", "CLOSE", "CLOSEBAR"}
_INVERSES = {"sin": "arcsin", "cos": "arccos", "tan": "arctan"}


@lark.v_args(inline=True)
class _Builder(lark.Transformer[lark.Token, Node]):
    negative, quotient, raised = Negative, Quotient, Power

    def sum(self, *terms: Node) -> Node:
        return Sum(terms) if len(terms) > 1 else terms[0]

    def product(self, left: Node, right: Node) -> Node:
        return Product((*factors_of(left), *factors_of(right)))

    def call(self, function: str, argument: Node) -> Node:
        return Call(str(function), argument)

    def raised_call(self, function: str, exponent: Node | str, argument: Node) -> Node:
        if exponent == Negative(Number("1")) and function in _INVERSES:
            return Call(_INVERSES[function], argument)
        return Power(self.call(function, argument), self.number(exponent) if isinstance(exponent, str) else exponent)

    def root(self, index: str, radicand: Node) -> Node:
        return Call("sqrt", radicand) if index == "2" else Power(radicand, Quotient(Number("1"), self.number(index)))

    def absolute(self, inner: Node) -> Node:
        return Call("abs", inner)

    def number(self, digits: str) -> Node:
        return Number(str(digits))

    def name(self, name: str) -> Node:
        return Name(str(name))

    def derivative(self, name: str) -> Node:
        return Derivative(name.rstrip("'"), name.count("'"))


@cache
def _parser() -> lark.Lark:
    return lark.Lark(_GRAMMAR, start="sum", parser="lalr", lexer="basic", transformer=_Builder())


@dataclass(frozen=True)
class ParsedEquations:
    sides: tuple[tuple[Node, Node], ...]
    marking: Marking
    time: str


def parse_expression(text: str, words: Collection[str] = ()) -> Node:
    return _expression(text, tuple(words))


@lru_cache(maxsize=4096)
def _expression(text: str, words: tuple[str, ...]) -> Node:
    scanner = Scanner(text, words)
    tokens = [token for token in scanner.tokens if token.value != "\n"]
    return _parse(scanner, _balanced(scanner, tokens), len(scanner.text))


def parse_equations(text: str, words: Collection[str] = ()) -> ParsedEquations:
    scanner = Scanner(text, words)
    variables = {token.value.rstrip("'") for token in scanner.tokens if token.kind == "DERIVATIVE"}
    tokens = list(_without_time(scanner.tokens, variables))
    _refuse_lost_powers(scanner, tokens, variables, words)
    _refuse_unknown_functions(scanner, tokens, variables, words)
    sides = []
    for equation in _pieces(tokens):
        equation = _balanced(scanner, equation)
        signs = [index for index, token in enumerate(equation) if token.kind == "EQUALS"]
        if not signs:
            raise scanner.error("this is not an equation: it has no =", equation[0].start, equation[-1].end)
        if len(signs) > 1:
            second = equation[signs[1]]
            raise scanner.error("a second = in one equation; separate equations with ;", second.start, second.end)
        left, sign, right = equation[: signs[0]], equation[signs[0]], equation[signs[0] + 1 :]
        sides.append((_parse(scanner, left, sign.start), _parse(scanner, right, equation[-1].end)))
    return ParsedEquations(tuple(sides), scanner.marking, scanner.time)


def _refuse_lost_powers(scanner: Scanner, tokens: Sequence[Token], variables: set[str], words: Collection[str]) -> None:
    """Beside a variable x, `x2` is more likely a pasted x² than a new parameter."""
    for token in tokens:
        if token.kind == "NAME" and token.value[:-1] in variables and token.value[-1] in "23456789":
            name, digit = token.value[:-1], token.value[-1]
            if token.value not in {*variables, *words}:
                raise scanner.error(f"write {name}^{digit}, {digit}{name} or {name}_{digit}", token.start, token.end)


def _refuse_unknown_functions(
    scanner: Scanner, tokens: Sequence[Token], variables: set[str], words: Collection[str]
) -> None:
    """`f(x)` would be read as f times x."""
    for head, opening, argument, closing in (tokens[index : index + 4] for index in range(len(tokens) - 3)):
        applied = (opening.value, closing.value) == ("(", ")") and argument.value in variables
        if applied and head.value in ("f", "g", "h", "F", "G") and head.value not in {*variables, *words}:
            advice = "write this function out, or drop the brackets if it is a product"
            raise scanner.error(advice, head.start, closing.end)


def _without_time(tokens: Sequence[Token], variables: Collection[str]) -> Iterator[Token]:
    """Reads x(t) as x."""
    index = 0
    while index < len(tokens):
        token = tokens[index]
        yield token
        of_time = token.value in variables and [t.value for t in tokens[index + 1 : index + 4]] == ["(", "t", ")"]
        index += 4 if of_time and "t" not in variables else 1


def _pieces(tokens: Sequence[Token]) -> list[list[Token]]:
    """One list for each equation. A line break with no = after it only continues the equation before."""
    pieces: list[list[Token]] = []
    current: list[Token] = []
    continues = True
    for token in [*tokens, Token("SEPARATOR", ";", 0, 0)]:
        if token.kind != "SEPARATOR":
            current.append(token)
            continue
        if current and pieces and continues and all(t.kind != "EQUALS" for t in current):
            pieces[-1] += current
        elif current:
            pieces.append(current)
        continues = (continues or bool(current)) and token.value not in ",;"
        current = []
    return pieces


def _balanced(scanner: Scanner, tokens: Sequence[Token]) -> list[Token]:
    """Checks the brackets, and tells opening bars from closing ones."""
    opened: list[Token] = []
    result: list[Token] = []
    for token in tokens:
        if token.kind == "BAR":
            closes = bool(opened) and opened[-1].value == "|" and result[-1].kind in _ENDS_OPERAND
            token = replace(token, kind="CLOSEBAR" if closes else "OPENBAR")
        if token.kind.startswith("OPEN"):
            opened.append(token)
            if len(opened) > limits.NESTING:
                raise scanner.error(f"brackets nest deeper than the limit of {limits.NESTING}", token.start, token.end)
        elif token.kind.startswith("CLOSE"):
            if not opened:
                raise scanner.error("this bracket closes nothing", token.start, token.end)
            if (opening := opened.pop().value) + token.value not in ("()", "[]", "{}", "||"):
                raise scanner.error(f"this bracket does not match the {opening} before it", token.start, token.end)
        result.append(token)
    if opened:
        raise scanner.error("this bracket is never closed", opened[-1].start, opened[-1].end)
    return result


def _refuse_ambiguity(scanner: Scanner, tokens: Sequence[Token]) -> None:
    """People mean different things by `a/bc` and `e^2x`, and a wrong guess would solve another system."""
    for index in range(1, len(tokens) - 1):
        before, sign = tokens[index - 1 : index + 1]
        rest = tokens[index + 1 + (tokens[index + 1].kind == "MINUS") :][:2]
        if len(rest) < 2 or rest[0].kind not in ("NAME", "NUMBER") or rest[1].kind != "NAME":
            continue
        first, second = (scanner.text[token.start : token.end] for token in rest)
        touching = rest[0].end == rest[1].start and not second.startswith("\\")
        if sign.kind == "OVER" and touching and not before.kind == rest[0].kind == "NUMBER":
            advice = f"write /({first}{second}) to divide by both, or /{first}*{second} to divide by {first} alone"
        elif sign.kind == "POWER" and touching and before.value == "e" and scanner.text[sign.start] in "^*":
            advice = "put the exponent in brackets"
        else:
            continue
        raise scanner.error(f"this can be read in two ways: {advice}", sign.start, rest[1].end)


def _parse(scanner: Scanner, tokens: Sequence[Token], end: int) -> Node:
    _refuse_ambiguity(scanner, tokens)
    parser = _parser().parse_interactive("")
    for index, token in enumerate(tokens):
        previous = tokens[index - 1] if index else token
        after_fraction = any(t.kind == "FRAC" for t in tokens[max(index - 3, 0) : index])
        if token.kind == previous.kind == "NUMBER" and index and not after_fraction:
            raise scanner.error("two numbers stand side by side; a sign is missing", previous.start, token.end)
        try:
            parser.feed_token(lark.Token(token.kind if token.kind in _VALUED else f"_{token.kind}", token.value))
        except lark.UnexpectedToken:
            found = scanner.text[token.start : token.end]
            raise scanner.error(f"{found} cannot stand here", token.start, token.end) from None
    try:
        tree: Node = parser.feed_token(lark.Token("$END", ""))
    except lark.UnexpectedToken:
        raise scanner.error("something is missing here", end, end) from None
    if _depth(tree) > 4 * limits.NESTING:
        raise scanner.error(f"the formula nests deeper than the limit of {limits.NESTING}", tokens[0].start, end)
    return tree


def _depth(tree: Node) -> int:
    """Counted level by level, since a long tower of powers would overflow the stack."""
    level, depth = [tree], 0
    while level:
        level, depth = [child for node in level for child in children(node)], depth + 1
    return depth
