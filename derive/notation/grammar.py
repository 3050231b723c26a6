"""The one grammar: tokens to a tree. Nothing that a user types is evaluated."""

import logging
import re
from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cache, lru_cache
from itertools import pairwise, takewhile

import lark

from derive.algebra import limits
from derive.errors import InputError
from derive.notation.alphabet import plain_name, split_name
from derive.notation.tokens import DerivativeNotation, Scanner, Token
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
    Radical,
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
_BETWEEN = {"PLUS", "MINUS", "TIMES", "OVER"}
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
        return Call("sqrt", radicand) if index == "2" else Radical(radicand, Quotient(Number("1"), self.number(index)))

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
    marking: DerivativeNotation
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
    time = scanner.time or _time_in_brackets(scanner.tokens, variables)
    if scanner.time in variables:
        raise InputError(f"{plain_name(time)} cannot be both a variable and the time")
    tokens = list(_without_time(scanner.tokens, variables, time))
    _query_doubtful_names(scanner, tokens, variables, words)
    _refuse_unknown_functions(scanner, tokens, variables, words)
    sides = []
    for equation in _pieces(_without_numbering(scanner, tokens)):
        if [t.kind for t in equation[:4]] == ["DERIVATIVE", "EQUALS"] * 2 and equation[0].value == equation[2].value:
            equation = equation[2:]  # ẋ = dx/dt = …
        equation = _balanced(scanner, equation)
        signs = [index for index, token in enumerate(equation) if token.kind == "EQUALS"]
        if not signs:
            raise scanner.error("this is not an equation: it has no =", equation[0].start, equation[-1].end)
        if len(signs) > 1:
            second = equation[signs[1]]
            raise scanner.error("a second = in one equation; separate equations with ;", second.start, second.end)
        left, sign, right = equation[: signs[0]], equation[signs[0]], equation[signs[0] + 1 :]
        sides.append((_parse(scanner, left, sign.start), _parse(scanner, right, equation[-1].end)))
    return ParsedEquations(tuple(sides), scanner.marking, time)


def _query_doubtful_names(
    scanner: Scanner, tokens: Sequence[Token], variables: set[str], words: Collection[str]
) -> None:
    """Beside a variable x, `x2` is more likely a pasted x² than a new parameter, and `Δx` is seldom a product."""
    for token, following in zip(tokens, [*tokens[1:], *tokens[-1:]], strict=True):
        if token.value == "Delta" and following.value in variables and "Delta" not in {*variables, *words}:
            _warn_of_product(scanner, token, following)
        if token.kind == "NAME" and token.value[:-1] in variables and token.value[-1] in "23456789":
            name, digit = token.value[:-1], token.value[-1]
            if token.value not in {*variables, *words}:
                raise scanner.error(f"write {name}^{digit}, {digit}{name} or {name}_{digit}", token.start, token.end)


def _refuse_unknown_functions(
    scanner: Scanner, tokens: Sequence[Token], variables: set[str], words: Collection[str]
) -> None:
    """`f(x)` would be read as f times x. But `f(1 - x)` and `k(x')^3` are products, and their brackets have a use."""
    for index, (head, opening) in enumerate(pairwise(tokens)):
        if head.kind != "NAME" or opening.value != "(" or head.value in {*variables, *words}:
            continue
        inside = list(takewhile(lambda token: token.kind not in ("CLOSE", "OPEN"), tokens[index + 2 :]))
        closing, following = [*tokens[index + 2 + len(inside) :], opening, opening][:2]
        if closing.value != ")" or not any(token.value.rstrip("'") in variables for token in inside):
            continue
        letter = split_name(head.value)[0]
        is_needed = following.kind in ("POWER", "OPEN") and following is not opening
        is_one_term = not any(token.kind in ("PLUS", "MINUS") for token in inside[1:])
        is_list = any(token.value == "," for token in inside)
        if is_list or (len(inside) == 1 and letter in "fghFG") or (is_one_term and letter in "fF"):
            advice = "write this function out, or drop the brackets if it is a product"
            raise scanner.error(advice, head.start, closing.end)
        if len(inside) == 1 and not is_needed:
            _warn_of_product(scanner, head, closing)


def _warn_of_product(scanner: Scanner, first: Token, last: Token) -> None:
    """It is not refused, since programs and stored classes may mean the product."""
    logging.getLogger("derive").warning(
        "%s is read as a product. To say so, put * in it.", scanner.text[first.start : last.end]
    )


def _time_in_brackets(tokens: Sequence[Token], variables: Collection[str]) -> str:
    """The s of `x'(s) = …`, else t."""
    for rate, opening, name, closing, sign in (tokens[index : index + 5] for index in range(len(tokens) - 4)):
        shape = rate.kind, opening.value, name.kind, closing.value, sign.kind
        if shape == ("DERIVATIVE", "(", "NAME", ")", "EQUALS") and name.value not in variables:
            return name.value
    return "t"


def _without_time(tokens: Sequence[Token], variables: Collection[str], time: str) -> Iterator[Token]:
    """Reads x(t) as x, and x'(t) as x'."""
    index = 0
    while index < len(tokens):
        token, after = tokens[index], [t.value for t in tokens[index + 1 : index + 4]]
        yield token
        of_time = token.value.rstrip("'") in variables and after == ["(", time, ")"]
        index += 4 if of_time and time not in variables else 1


def _without_numbering(scanner: Scanner, tokens: Sequence[Token]) -> list[Token]:
    """Drops the (2) that stands well apart after an equation. Nearer, or before one, it might be a factor."""
    kept = list(tokens)
    for label in re.finditer(r"\((?:\d+(?:\.\d+)*[a-z]?|[a-z])\)|^[^\S\n]*-(?= +\S+ *=)", scanner.text, re.MULTILINE):
        before = [token for token in tokens if token.end <= label.start()]
        after = [token for token in tokens if token.start >= label.end()]
        if len(before) + len(after) == len(tokens):
            continue
        gap = scanner.text[before[-1].end : label.start()] if before else ""
        is_first = not before or before[-1].kind == "SEPARATOR"
        is_last = not after or after[0].kind == "SEPARATOR"
        is_trailing = is_last and label[0][1:2].isdigit() and (is_first or before[-1].kind in _ENDS_OPERAND)
        is_leading = is_first and after and after[0].kind == "DERIVATIVE" and after[0].start > label.end()
        if is_trailing and (is_first or "&" in gap or len(gap) > 1):
            kept = [token for token in kept if not label.start() <= token.start < label.end()]
        elif (is_trailing and gap) or is_leading:
            raise scanner.error("if this is a label, leave it out; if not, close it up", *label.span())
    return kept


def _pieces(tokens: Sequence[Token]) -> list[list[Token]]:
    """One list for each equation. A line break with no = after it only continues the equation before."""
    pieces: list[list[Token]] = []
    current: list[Token] = []
    separators: set[str] = set()
    for token in [*tokens, Token("SEPARATOR", ";", 0, 0)]:
        if token.kind != "SEPARATOR":
            current.append(token)
            continue
        if current:
            is_rest = pieces and not separators & {",", ";"} and all(t.kind != "EQUALS" for t in current)
            # After a wide space comes a remark, unless a sign ties it to what went before.
            is_spaced = any("quad" in one or "and" in one for one in separators)
            is_tied = is_rest and (pieces[-1][-1].kind not in _ENDS_OPERAND or current[0].kind in _BETWEEN)
            if is_rest and (is_tied or not is_spaced):
                pieces[-1] += current
            else:
                pieces.append(current)
            current, separators = [], set()
        separators.add(token.value)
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
