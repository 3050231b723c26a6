"""A manuscript as statements that can be read as terms, each once."""

import re
from dataclasses import replace

import sympy as sp

from derive.algebra import limits
from derive.checker.asides import mark_classifications
from derive.checker.manuscript import Manuscript
from derive.checker.rounding import exactly
from derive.checker.spellings import bars_as_brackets, differentials_in, with_time_as_t
from derive.checker.statements import Statement, sentences
from derive.checker.terms import Term, read_term
from derive.checker.verdicts import Span
from derive.errors import InputError
from derive.notation.alphabet import split_name

IS = re.compile(r"value:|is|to|to be|of|as|equal to|equals")  # between a letter and its value
UNREAD = sp.Function("_unread")(sp.Symbol("?"))


class Script:
    def __init__(self, manuscript: Manuscript, words: set[str]) -> None:
        self.manuscript = manuscript = replace(manuscript, text=bars_as_brackets(with_time_as_t(manuscript.text)))
        self.sentences = sentences(manuscript)
        mark_classifications(self.sentences)
        self.statements = [statement for sentence in self.sentences for statement in sentence.statements]
        self.prose = " ".join(sentence.words for sentence in self.sentences)
        self.tight = False  # whether a/bc is being read as a/(bc)
        self.d_is_a_letter = False
        self._words = words | {"Df", "DF"}
        self._numbers = {statement: number for number, statement in enumerate(self.statements)}
        self._terms: dict[tuple[Span, bool, bool], Term | InputError] = {}

    def text(self, span: Span) -> str:
        return self.manuscript.text[span[0] : span[1]]

    def term(self, statement: Statement, side: Span) -> Term:
        """Raises InputError."""
        key = side, self.tight, self.d_is_a_letter
        if key not in self._terms:
            found = differentials_in(self.text(statement.span)[: limits.LENGTH], self.d_is_a_letter)
            differentials = [statement.span[0] + place for place in found]
            try:
                self._terms[key] = read_term(self.manuscript.text, side, self._words, differentials, self.tight)
            except InputError as error:
                self._terms[key] = error
        term = self._terms[key]
        if isinstance(term, InputError):
            raise term
        return term

    def read(self, statement: Statement) -> list[Term]:
        """The sides that are said to be equal. One that cannot be read stands as a term with no meaning."""
        terms = []
        for side in statement.equal_sides:
            try:
                terms.append(self.term(statement, side))
            except InputError:
                terms.append(Term(UNREAD, side))
        return terms

    def ahead(self, statement: Statement) -> list[Statement]:
        """The next few equations, across sentences."""
        number = self._numbers[statement]
        return [later for later in self.statements[number + 1 : number + 14] if later.is_equation][:4]

    def values_near(self, statement: Statement, letters: tuple[sp.Symbol, ...]) -> dict[sp.Symbol, sp.Expr]:
        """Numbers given to these letters before the statement, or in a table or list just after it."""
        number, by_name = self._numbers[statement], {split_name(letter.name): letter for letter in letters}
        found: dict[sp.Symbol, sp.Expr] = {}
        for index in range(max(number - 40, 0), min(number + 40, len(self.statements))):
            one = self.statements[index]
            terms = self.read(one) if len(self.text(one.span)) < 40 else []
            listed = [s for s in one.following[:1] if IS.fullmatch(s.before) and len(terms) == len(s.sides) == 1]
            terms = [*terms, *self.read(listed[0])] if listed else terms if index < number else []
            letter = by_name.get(split_name(terms[0].name)) if len(terms) == 2 else None
            if letter is not None and (value := exactly(terms[1].expr)).is_number and not value.has(UNREAD):
                found[letter] = value
        return found
