"""One side of an equation to a tree. What stands between the operators is read here: numbers, letters, brackets.

The notation of `derive.notation` refuses what is ambiguous. Here nothing can be refused, and a sign's meaning depends
on its neighbors (`\\frac y2`, `x2`, `dx/dt`), so this parser descends over the text itself, with no tokens.
"""

import re
import unicodedata
from dataclasses import replace

from derive.checker.formulas.cursor import COMMAND, Unreadable, past_bracket
from derive.checker.formulas.operators import (
    BAR,
    ENDS_LIST,
    LETTERS,
    OPEN,
    POWER,
    PRIMES,
    RAISED,
    SEPARATOR,
    SIGN,
    TIMES,
    OperatorParser,
)
from derive.checker.formulas.signs import ACCENTS, BRACKETS, FUNCTIONS, UNSUPPORTED, first_word, spelled_index
from derive.checker.formulas.tree import STAR, Name, Node, Op
from derive.checker.manuscript import END_MATRIX, ENTRY, MATRIX, MATRIX_ROW
from derive.notation.alphabet import GREEK, SUBSCRIPTS

_NUMBER = re.compile(
    r"(?P<digits>\d+(?:(?:\.|\{,\})\d+|\.(?![.\d]))?|\.\d+)"
    r"(?:[eE](?P<e>[-+]\d{1,3}(?![\w(])|\d{1,3}(?![\w(]))| +x +10\^[{(]?(?P<ten>-?\d{1,3})[})]?)?",
    re.ASCII,
)
_COMMA_NUMBER = re.compile(r"(?P<digits>\d+,\d+)(?P<e>)(?P<ten>)", re.ASCII)
_FRACTION = re.compile("[¼-¾⅐-⅞]")
_D = re.compile(r"(?:(?P<partial>∂|\\partial)|d) *(?P<twice>\^ *\{? *2 *\}?|²)? *")
_UNBRACED_D = re.compile(r"\\frac *(?:(?P<partial>∂|\\partial)|d) *(?P<twice>)\{")
_SQUARED = re.compile(r"\^ *(?:\{ *2 *\}|2)|²")
_DIFFERENTIAL = re.compile(r"d ?\\?[^\W\d]\w*(?:_?\{\w+\})?\s*(?:$|[-+)}])")
_ROOT = re.compile(r"\\sqrt *\[(?P<index>[2-9])\]|\\?[sS]qrt|√|root\b|(?P<cube>cbrt|∛)")
_INTEGRAL = re.compile(r"\\o?int(?![a-zA-Z])|[∫∮]")
_ACCENTED = re.compile("[ẋẏżṙṡṗṅḣḟṁẇḃḋėċġẊẎŻṠṘṄṖİḢḞĖĊẍÿüȳŷūûŪĀĪĤŜ]")
_ARGUMENTS = re.compile(r" ?\(")
_MAY_BE_ARGUMENTS = re.compile(r"[,;=]|\([^-+()/]{1,30}\)$|\([^-+()/]{1,12}\(t\) ?\)$")
_STAR = re.compile(
    r"\^ *(?:\{ *(?:\*|\\ast|\\star) *\}|\*|\\ast(?![a-zA-Z])|\\star)|(?:\*|\\star)(?= *(?:$|[-+,;)\]}/^¦⁞⟧²])| [^ ])"
)
_INDEX = re.compile(
    rf"[{SUBSCRIPTS}ₑₓ₊₋]+(?:,[{SUBSCRIPTS}]+)?"
    r"|_(?:\d(?:,\d(?![\d.]))?\d*|\\[a-zA-Z]+|[^\W\d_]+|[-+±*])"
)
_DIGITS = re.compile(r"1,2(?![\d.])|\d{1,2}(?![.\d])", re.ASCII)
_COMBINING = re.compile("[\u0302-\u0305]")
_RAISED_BEFORE_INDEX = re.compile(r"\^\{?(\d)\}?(?=_)")
_BRACED_INDEX = re.compile(r" ?_ ?\{")
_LONGEST_INDEX = 48


class Parser(OperatorParser):
    def _bare_atom(self) -> Node:
        start = self._skip()
        if number := (self.commas and self._take(_COMMA_NUMBER)) or self._take(_NUMBER):
            self.is_ambiguous |= bool(_COMMA_NUMBER.match(self.text, start))
            digits, power = number["digits"].replace("{,}", ".").replace(",", "."), number["e"] or number["ten"]
            return self._node(Op.NUMBER, start, text=digits.rstrip(".") + (f"e{power}" if power else ""))
        if fraction := self._take(_FRACTION):
            halves = unicodedata.normalize("NFKC", fraction[0]).split("⁄")
            return self._node(Op.QUOTIENT, start, *(self._node(Op.NUMBER, start, text=half) for half in halves))
        if self._peek(OPEN):
            return self._group()
        if self._accept(MATRIX):
            return self._matrix(start)
        if self._take(BAR):
            self.bars += 1
            inside = self._sum()
            self.bars -= 1
            if not self._take(BAR):
                raise Unreadable("a bar is never closed")
            return self._node(Op.BARS, start, inside)
        if root := self._take(_ROOT):
            radicand = self._group() if self._peek(OPEN) else self._signed(lambda: self._touching(self._atom))
            return self._node(Op.CALL, start, radicand, text=f"root{root['index'] or (3 if root['cube'] else 2)}")
        if self._take(_INTEGRAL):
            return self._integral(start)
        return self._derivative(start) or self._word(start)

    def _group(self) -> Node:
        start, opening, bars = self._skip(), self._take(OPEN), self.bars
        assert opening
        self.bars = 0
        items = self._items()
        self.bars = bars
        if not any(self._accept(closing) for closing in BRACKETS[opening[0]]):
            raise self._stuck() if self._skip() < len(self.text) else Unreadable("a bracket is never closed")
        bracket = {r"\{": "{", "{": "", r"\langle": "⟨"}.get(opening[0], opening[0])
        if len(items) > 1 or (bracket == "{" and items[0].has(Op.EITHER_SIGN, Op.LIST)):
            return self._node(Op.LIST, start, *items, text=bracket)
        if bracket == "⟨":
            return self._node(Op.CALL, start, items[0], text="mean")
        if bracket == "" and items[0].op is Op.NAME:
            return self._applied(self._decorated(Name.of(items[0].text), start), start)
        return replace(items[0], span=self._node(Op.LIST, start).span)

    def _matrix(self, start: int) -> Node:
        rows: list[list[Node]] = [[]]
        bars, self.bars = self.bars, 0
        while True:
            rows[-1].append(self._sum())
            self._take(SEPARATOR)
            if self._accept(MATRIX_ROW):
                rows.append([])
            elif self._accept(END_MATRIX):
                break
            elif not self._accept(ENTRY):
                raise self._stuck()
        self.bars = bars
        if len({len(row) for row in rows}) > 1:
            raise Unreadable("the rows of the matrix differ in length")
        if len(rows) == len(rows[0]) == 1:
            return rows[0][0]
        return self._node(Op.MATRIX, start, *(Node(Op.LIST, tuple(row)) for row in rows))

    def _tex_argument(self) -> Node:
        """A group, or else one character or command."""
        start = self._skip()
        command = COMMAND.match(self.text, start)
        if self.text[start : start + 1].isalnum() or (command and command[1] in GREEK):
            self.at = command.end() if command else start + 1
            return Parser(self.text[start : self.at], self.offset + start, (), False, False).side()
        return self._group() if self._peek(OPEN) and not self._accept("{") else self._braced(start)

    def _braced(self, start: int) -> Node:
        if self.text[start : start + 1] != "{":
            return self._atom()
        inside = self._items()
        if not self._accept("}") or len(inside) > 1:
            self.is_ambiguous = True
            raise self._stuck()
        return inside[0]

    def _integral(self, start: int) -> Node:
        is_definite = False
        while self._accept("_") or self._accept("^"):
            is_definite = bool(self._signed(self._tex_argument))
        terms = [self._signed(self._term)]
        while not terms[-1].differentials and self._peek(SIGN):
            terms.append(self._signed(self._term))
        return self._node(Op.INTEGRAL, start, *terms, text="definite" * is_definite)

    def _derivative(self, start: int) -> Node | None:
        """Leibniz's notation, as a fraction or with a slash. Anything else is left for the letters."""
        state = self.at, self.bars
        try:
            if top := self._take(_UNBRACED_D):
                return self._leibniz(start, top, is_fraction=True, has_operand=False)
            is_fraction = self._accept(r"\frac") and self._accept("{")
            if (is_fraction or self.at == start) and (top := self._take(_D)):
                return self._leibniz(start, top, is_fraction)
        except Unreadable:
            pass
        self.at, self.bars = state
        return None

    def _leibniz(self, start: int, top: re.Match[str], is_fraction: bool, has_operand: bool = True) -> Node:
        operand = None
        if has_operand and not self.text.startswith("}" if is_fraction else "/", self._skip()):
            operand = self._term() if is_fraction else self._factor()
        if has_operand and not all(map(self._accept, "}{" if is_fraction else "/")):
            raise self._stuck()
        variables = []
        while self._take(_D):
            variables += [self._word(self._skip(), is_applied=False)]
            variables *= 2 if self._take(_SQUARED) else 1
            if len(variables) > bool(top["twice"]):
                break
        if not variables or not all(v.op is Op.NAME for v in variables) or (is_fraction and not self._accept("}")):
            raise self._stuck()
        if operand is None:
            is_bracketed = self._peek(OPEN) or self.text.startswith(MATRIX, self.at)
            operand = self._factor() if is_bracketed else self._term()
        for variable in variables:
            operand = self._node(Op.PARTIAL if top["partial"] else Op.DERIVATIVE, start, operand, text=variable.text)
        return operand

    def _word(self, start: int, is_applied: bool = True) -> Node:
        if self._accept("{"):
            self.at = start
            return self._group()
        if command := self._take(COMMAND):
            if command[1] == "frac":
                return self._node(Op.QUOTIENT, start, self._tex_argument(), self._tex_argument())
            if command[1] in ACCENTS:
                return self._accented(command[1], start)
            if UNSUPPORTED.fullmatch(command[1]):
                raise Unreadable(f"{command[0]} is not understood")
            length, word = first_word(command[1], ())
            word = word if length == len(command[1]) else command[1]
        elif accented := self._take(_ACCENTED):
            letter, accent = tuple(unicodedata.normalize("NFD", accented[0]))
            node = self._node(Op.NAME, start, text=letter + accent * (accent not in "\u0307\u0308"))
            return (
                self._primed(node, start, accent) if node.text == letter else self._decorated(Name.of(node.text), start)
            )
        elif letters := self._peek(LETTERS):
            length, word = first_word(letters[0], self.words)
            self.at += length
        elif self._accept("∇"):
            word = "nabla"
        else:
            raise self._stuck()
        if word in FUNCTIONS:
            return self._function(FUNCTIONS[word], start)
        name = self._decorated(Name(word), start)
        return self._applied(name, start) if is_applied else name

    def _accented(self, command: str, start: int) -> Node:
        inner = self._tex_argument()
        if command.endswith("dot"):
            return self._primed(inner, start, command)
        if not inner.name:
            return self._node(Op.CALL, start, inner, text="mean")
        name = self._decorated(Name.of(inner.text)._replace(mark=ACCENTS[command]), start)
        return self._applied(name, start)

    def _primed(self, node: Node, start: int, mark: str) -> Node:
        order = mark.count("'") + mark.count("prime") or (2 if mark.lstrip("_") in ('"', "\u0308", "ddot") else 1)
        if node.op is Op.NAME:
            node = self._applied(self._decorated(Name.of(node.text), start), start)
        for _ in range(0 if mark == "'s" else min(order, 4)):
            node = self._node(Op.DERIVATIVE, start, node)
        return node

    def _decorated(self, name: Name, start: int) -> Node:
        """With the index and the marks that follow it, in either order."""
        while True:
            if mark := self._take(_COMBINING, touching=True):
                name = name._replace(mark=mark[0].replace("\u0305", "\u0304"))
            elif self._take(_STAR, touching=not self.text.startswith(" ^", self.at)):
                name = name._replace(mark=STAR)
            elif not name.index and (index := self._index(name.letter)):
                name = name._replace(index=index)
            elif late := (not name.index and self._take(_RAISED_BEFORE_INDEX, touching=True)):
                # x^2_1: the index belongs to the letter.
                exponent = self._node(Op.NUMBER, late.start(1), text=late[1])
                return self._node(Op.POWER, start, self._decorated(name, start), exponent)
            else:
                return self._node(Op.NAME, start, text=str(name))

    def _index(self, letter: str) -> str:
        if opening := _BRACED_INDEX.match(self.text, self.at):
            end = past_bracket(self.text, opening.end() - 1)
            inside = self.text[opening.end() : end - 1]
            if re.search(r"[(=⟦]|\\frac", inside) or len(inside) > _LONGEST_INDEX:
                return ""
            self.at = end
            return spelled_index(inside)
        if not PRIMES.match(self.text, self.at) and (index := self._take(_INDEX, touching=True)):
            typed = index[0].lstrip("_")
            # In `a_1x` and `k_xy` the index is one sign, as in LaTeX; in `r_max` and `x_eq` it is the word.
            if typed.isalpha() and len(typed) > 1 and not re.fullmatch("[a-z]{4,}|max|min|eq|ss|crit", typed):
                is_entry = letter in ("J", "H", "V", "E") and len(typed) == 2
                length = 2 if is_entry else first_word(typed, ())[0]
                self.at, typed = self.at - len(typed) + length, typed[:length]
            return spelled_index(typed)
        digits = None if letter in ("i", "j", "pi") else self._take(_DIGITS, touching=True)
        return digits[0] if digits else ""

    def _applied(self, name: Node, start: int) -> Node:
        """Brackets that hold a list, one letter or a zero may be arguments. Any others are a factor."""
        before = self.at
        if name.op is Op.NAME and (opening := _ARGUMENTS.match(self.text, before)):
            end = past_bracket(self.text, opening.end() - 1)
            if _MAY_BE_ARGUMENTS.search(self.text, before, end):
                inside = self._group()
                if inside.op is Op.LIST:
                    return self._node(Op.APPLY, start, *inside.parts, text=name.text)
                if (inside.name and not self._is_raised_factor(inside)) or inside.is_zero or inside.op is Op.EQUATION:
                    return self._node(Op.APPLY, start, inside, text=name.text)
        self.at = before
        return name

    def _is_raised_factor(self, inside: Node) -> bool:
        """The power in a(x*)² is likely the bracket's alone, and that in f(x)² the function's, or else the reverse."""
        before = self.at
        is_raised = inside.name not in ("t", "tau") and bool(self._peek(POWER) or self._peek(RAISED))
        self.at = before
        self.is_ambiguous |= is_raised
        return is_raised and bool(Name.of(inside.name).mark) != self.adjacency_first

    def _function(self, function: str, start: int) -> Node:
        exponent = None
        if self._take(POWER):
            exponent = self._signed(self._tex_argument)
        elif raised := self._take(RAISED, touching=True):
            exponent = Parser(unicodedata.normalize("NFKC", raised[0]).replace("−", "-"), 0, (), True, False).side()
        if self._peek(ENDS_LIST):
            return self._node(Op.CALL, start, text=function)
        if self._peek(OPEN) or self._peek(BAR):
            argument = self._atom()
        else:
            first, factors = self._skip(), [self._factor()]
            while self._goes_on() and self._is_bare_argument():
                factors.append(self._factor())
            argument = self._product(first, factors)
        if exponent == Node(Op.NEGATIVE, (Node(Op.NUMBER, text="1"),)) and f"arc{function}" in FUNCTIONS:
            function, exponent = f"arc{function}", None
        call = self._node(Op.CALL, start, argument, text=function)
        return self._node(Op.POWER, start, call, exponent) if exponent else call

    def _is_bare_argument(self) -> bool:
        """Whether the next factor still belongs to a function without brackets, as t does in cos ωt."""
        before = self.at
        word = self._peek(COMMAND) or self._peek(LETTERS)
        ends = not word or self._peek(_DIFFERENTIAL) or self._peek(TIMES) or self.text.startswith("e^", self.at)
        self.at = before
        if ends or not word:
            return False
        name = word[0].lstrip("\\")
        return first_word(name, ())[1] not in FUNCTIONS and name not in ("frac", "dot", "sqrt")
