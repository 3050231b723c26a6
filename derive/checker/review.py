"""Goes through a manuscript, finds its systems, and has each statement judged under its best reading."""

import re
from collections.abc import Callable, Iterable, Mapping
from dataclasses import replace
from functools import cached_property, partial

import sympy as sp

from derive.algebra.budget import OutOfTime, within
from derive.checker.adoption import Role, accept, leads_up, role_of
from derive.checker.attempts import RANK, attempt
from derive.checker.doubts import doubt
from derive.checker.judges import eigenvalues, lost_points, points, stability
from derive.checker.judges.type_phrases import PHRASE
from derive.checker.manuscript import MATRIX, Manuscript
from derive.checker.script import UNREAD, Script
from derive.checker.statements import Sentence, Statement
from derive.checker.systems import Candidate, candidate
from derive.checker.truth import Truth
from derive.checker.verdicts import Claim, FoundSystem, Review, Span
from derive.checker.vocabulary import Vocabulary
from derive.checker.working import Working
from derive.errors import InputError
from derive.notation.alphabet import split_name
from derive.notation.tokens import spelled
from derive.systems.system import System
from derive.systems.values import Value

_SECONDS = 8
_NEGATIVE = re.compile(r"(\\?[^\W\d]\w{0,30}+)\s*+(?:<|≤|\\leq?\b)\s*+0(?![.\d])")
_LOCATED = re.compile(r"(?: +(?:\w+ )?(?:point|equilibrium|state))? *(?:at +(?:the +)?|(?=§))(?=§|origin|coexist)")
_LOCATED_LAST = re.compile(r"(?:(?!\bat\b)[^§])*§(?:(?:,| and) §)? at §\W*")
# What SymPy raises on a formula that it cannot handle. That must cost one verdict and no more.
_FAILURES = (ArithmeticError, ValueError, TypeError, AttributeError, LookupError, RuntimeError, sp.BasePolynomialError)


def review(
    manuscript: Manuscript,
    system: System | None,
    values: Mapping[str, Value],
    questions: Iterable[tuple[Span, str]] = (),
) -> Review:
    """`system` is the one that the work should be about; without it, the document's own are found.

    `questions` say what stretches of the source answer, such as "critical points:", for answers that do not.
    """
    reviewer = _Reviewer(manuscript, system, system.values if system else values)
    for (start, end), question in questions:
        for sentence in reviewer.script.sentences:
            if start <= manuscript.offsets[sentence.places[len(sentence.words.rstrip()) - 1]] < end:
                sentence.question = question
    return reviewer.run()


class _Reviewer:
    def __init__(self, manuscript: Manuscript, system: System | None, values: Mapping[str, Value]) -> None:
        self.script = Script(manuscript, {*(system.symbols if system else ()), *values})
        self.values = {split_name(name): value.exact for name, value in values.items()}
        self.workings: list[Working] = []
        if system:
            working = self._begin(Truth.in_letters(system), None)
            working.is_given = working.awaits_copy = True

    @cached_property
    def _signed(self) -> set[str]:
        """The letters that are somewhere said to be negative."""
        return {spelled(name) for name in _NEGATIVE.findall(self.script.manuscript.text)}

    def _begin(self, truth: Truth, place: int | None) -> Working:
        system = truth.system
        values = {s: self.values[split_name(s.name)] for s in system.parameters if split_name(s.name) in self.values}
        self.workings.append(Working(self.script, truth, Vocabulary(truth), place, values, bool(values)))
        self.script.d_is_a_letter = "d" in system.symbols
        return self.workings[-1]

    def run(self) -> Review:
        for sentence in self.script.sentences:
            if self.workings:
                _open(sentence, self.workings[-1])
            for event in _events(sentence):
                self._follow(event, sentence)
            if self.workings and any(claim.kind == "type" for claim in self.workings[-1].claims[-1:]):
                self.workings[-1].local.said.add("type")
        for working in self.workings:
            for span, finish in working.afterwards:
                self._guarded(span, partial(finish, working))
        return self._result()

    def _follow(self, event: Statement | re.Match[str], sentence: Sentence) -> None:
        mentions = len(self.workings[-1].mentioned) if self.workings else 0
        if isinstance(event, Statement):
            self._guarded(event.span, partial(self._take, event))
        elif self.workings:
            judge = stability.judge_type if event.lastgroup == "type" else points.follow_words
            self._guarded(sentence.span_of(event), partial(judge, event, sentence, self.workings[-1]))
        if self.workings and len(self.workings[-1].mentioned) > mentions:
            self.workings[-1].named = sentence

    def _guarded(self, span: Span, work: Callable[[], None]) -> None:
        try:
            within(_SECONDS, work)
            return
        except OutOfTime:
            reason, cause = "time", ""
        except InputError as error:
            reason, cause = "unreadable", str(error).splitlines()[0]
        except _FAILURES:
            reason, cause = "beyond", ""
        if self.workings:
            self.workings[-1].local.is_sure &= reason == "unreadable"  # what was cut short may have named a point
            self.workings[-1].report("algebra", "unchecked", span, reason, cause=cause)

    def _take(self, statement: Statement) -> None:
        if self.workings and statement in self.workings[-1].done:
            return
        terms = self.script.read(statement)
        if statement.is_equation and not (self.workings and statement in self.workings[-1].linearized):
            found = candidate(statement, self.script)
            if found and self._adopt(found):
                return
        if not self.workings:
            return
        if statement.relations and not statement.is_equation:
            lost_points.note_restriction(statement, self.workings[-1])
            if not re.search(eigenvalues.EIGENVALUE, statement.cues):
                return
        if terms[-1].expr == UNREAD and (len(terms) > 1 or re.search(f"{MATRIX}|=", self.script.text(statement.span))):
            self.script.term(statement, terms[-1].span)  # raises, with the cause
        self.workings[-1] = self._judged(statement, self.workings[-1], any(term.is_ambiguous for term in terms))

    def _adopt(self, found: Candidate) -> bool:
        """Whether these equations state a system. If not, they are claims about the present one."""
        role = role_of(found, self.workings[-1]) if self.workings else Role.CLAIM if leads_up(found) else Role.NEW
        if role is Role.NEW and not (self.workings and self.workings[-1].awaits_copy):
            working = self._begin(Truth(found.system(self._signed)), found.statements[0].span[0])
            working.values = (
                self.script.values_near(found.statements[0], working.truth.system.parameters) | working.values
            )
            accept(found, working)
            return True
        return role is Role.SAME

    def _judged(self, statement: Statement, working: Working, is_ambiguous: bool) -> Working:
        """Under the reading that does the writer most credit."""
        count, spare = len(working.claims), working.fork()
        rank = attempt(statement, working)
        if rank > RANK["unchecked"] and (other := _elsewhere(statement, spare)):
            return other
        if rank and is_ambiguous:
            other, self.script.tight = spare.fork(), True
            try:
                rank, working = min((rank, working), (attempt(statement, other), other), key=lambda pair: pair[0])
            finally:
                self.script.tight = False
        if rank == RANK["wrong"] and (reason := doubt(statement, working, self.workings[:-1])):
            spare.claims += [
                replace(c, verdict="unchecked", reason=reason) for c in working.claims[count:] if c.verdict == "wrong"
            ]
            spare.done, spare.local.is_sure = working.done, False
            return spare
        return working

    def _result(self) -> Review:
        span = self.script.manuscript.span

        def place(offset: int | None) -> int | None:
            return None if offset is None else span(offset, offset + 1)[0]

        claims: dict[tuple[Span, str, str], Claim] = {
            (c.span, c.kind, c.verdict): replace(c, span=span(*c.span), mark=span(*c.mark), origin=place(c.origin))
            for working in self.workings
            for c in working.claims
        }
        systems = [
            FoundSystem(str(w.truth.with_values(w.values) if w.is_given else w.truth), place(w.place))
            for w in self.workings
        ]
        return Review(
            tuple(systems),
            tuple(sorted(claims.values(), key=lambda claim: claim.span)),
            any(w.is_given and w.other_values for w in self.workings),
        )


def _open(sentence: Sentence, working: Working) -> None:
    if sentence.is_heading:
        working.local.may_have_moved()
    if sentence.previous and sentence.question != sentence.previous.question:
        working.local.is_sure = False  # a new part need not begin at the last one's point


def _elsewhere(statement: Statement, working: Working) -> Working | None:
    """People go on to another point in words that cannot be followed, so what is true of one is about it."""
    sentence, named = statement.sentence, working.named
    fresh = named in sentence.block_so_far or (named is sentence.previous and not working.local.said)
    if fresh or not working.local.is_sure or len(working.truth.places) < 2:
        return None
    trial = working.fork()
    trial.local.is_sure = False
    return trial if attempt(statement, trial) == RANK["right"] else None


def _events(sentence: Sentence) -> list[Statement | re.Match[str]]:
    """In reading order, except that in "a saddle at (0, 0)" the point comes first."""
    events: list[tuple[float, Statement | re.Match[str]]] = [(s.at, s) for s in sentence.statements]
    if _LOCATED_LAST.fullmatch(sentence.words):
        events[-1] = -1, sentence.statements[-1]
    events += [(found.start(), found) for found in points.PLACES.finditer(sentence.words)]
    for found in PHRASE.finditer(sentence.words):
        located = _LOCATED.match(sentence.words, found.end())
        events.append((located.end() + 0.5 if located else found.start(), found))
    return [event for _, event in sorted(events, key=lambda pair: pair[0])]
