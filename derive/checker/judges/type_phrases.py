"""Types in prose: which phrases are verdicts, on which points, and under what conditions."""

import re

import sympy as sp
from sympy.core.function import AppliedUndef

from derive.algebra.intersections import Pair
from derive.algebra.signs import Given
from derive.checker.judges.type_words import with_signs
from derive.checker.rounding import exactly
from derive.checker.statements import Sentence
from derive.checker.vocabulary import is_column
from derive.checker.working import Working
from derive.errors import InputError

_ADJECTIVE = (
    r"(?:locally|globally|linearly|neutrally|marginally|asymptotically|asympt\.?|(?:un)?stable|attracting|repelling"
    r"|improper|proper|degenerate|true|genuine|linear|nonlinear|nodal|spiral|star|neutral)"
)
_NOUN = (
    r"(?:saddle(?:[- ]?(?:point|node))?|node|spiral|focus|cent(?:er|re)|sink|source|attractor|repell?[eo]r"
    r"|(?:un)?stable)"
)
CLOSED = (
    r"(?:orbits|trajectories|curves|solutions)(?: \w+){0,3} are (?:all |therefore )?(?:closed|periodic)"
    r"|in closed (?:orbits|curves|loops)"
)
PHRASE = re.compile(rf"(?P<type>{CLOSED}|\b(?:{_ADJECTIVE},? +)*{_NOUN}s?\b(?: +(?:node|point|sink|source))?)")
ATTRIBUTIVE = re.compile(
    r"[- ]*(?:manifold|direction|eigen|subspace|limit|cycle|orbit|branch|separatri|line|axis|curve|terms?|of\b|on\b"
    r"|code|connection|bifurcation|population|oscillation|mode|out|in(?:to|ward)?\b|toward|away|around|solutions? of"
    r"|along\b|to (?:\w+ )?perturbations? (?:in|along|of the)|structure|situation|side|part|enough)"
)
HEDGED = re.compile(
    r"\b(?:could|can|may|might|would|either|whether|or|neither|nor|not|no|never|cannot|unless|called|any|every|all"
    r"|always gives|looks?|seems?|appears?|suggests?|expect\w*|guess|hope|recall|in general|generally|definition|say"
    r"|theorem|rather|instead|than|unlike|from|into|becomes?|between|show|prove|decide|determine|classify|check|sure"
    r"|were|only)\b|n't|\?"
)
CONDITION = re.compile(
    r"\b(?:if|when|whenever|provided|otherwise|as long as|assuming|suppose)\b|\b(?:for|where) +§ *(?:,|\.|$|and|the|it"
    r"|we)"
)
# All that may stand before a type for it to be the writer's verdict on the point, and not a remark.
_VERDICT = re.compile(
    r"(?:[\s,§(.*-]|\b(?:it|its|it's|this|that|the|origin|critical|fixed|rest|steady|state|point|equilibrium|is|are"
    r"|an?|also|"
    r"another|again|we|i|have|has|get|got|in|fact|then|there|here|at|makes|making|gives|giving|and|must|be|type|"
    r"linear\w*|non-?linear|full|system|model|predicts|approximation|of|coexistence|interior|positive|other|second|"
    r"one|conclude|find|really|now|too|i\.e|indeed|locally|always|as|classified|(?:un)?stable|saddle|node|spiral|"
    r"identifies|indicates|tells|us|looking|dealing|with|left|time|case|clearly|evidently|turns|out|to"
    r"|follows|proves|shows|means|implies)\b)*"
)
_SUBJECTS = re.compile(r"(?:§ +is(?: an?)?|§(?: *, *§)*,? +and +§ +are(?: both| all)?) +$")


def conditions(phrase: re.Match[str], sentence: Sentence, working: Working) -> Given | None:
    """The inequalities on which the phrase is made to depend. None if it has a condition that cannot be used."""
    words = sentence.words
    later = PHRASE.search(words, phrase.end())
    own = words[phrase.end() : later.start() if later else None]
    start, end = (phrase.end(), phrase.end() + len(own)) if CONDITION.search(own) else (0, phrase.start())
    is_conditional = bool(CONDITION.search(words[start:end]))
    if not is_conditional and "§" not in words[start:end]:
        return None if CONDITION.search(words) else ()
    given = []
    for statement in (s for s in sentence.statements if start <= s.at < end and s.relations):
        try:
            values = [working.meaning(working.script.term(statement, side)) for side in statement.sides]
        except InputError:
            return None if is_conditional else ()
        if not is_conditional:
            continue
        if set(statement.relations) - {"<", ">"} or any(
            isinstance(v, sp.MatrixBase) or working.names.unknown(v) or v.atoms(AppliedUndef) for v in values
        ):
            return None
        for left, relation, right in zip(values, statement.relations, values[1:], strict=False):
            given.append(with_signs(exactly(left - right if relation == ">" else right - left), working))
    return tuple(given) if given or not is_conditional else None


def reads_as_verdict(before: str, clause: str, names_points: bool) -> bool:
    """Whether the words before a type say it of a critical point, and of nothing else."""
    if re.search(r"(?:cycle|orbit|manifold|axis)\b[^§]*\b(?:it|which) is (?:\w+ )?$", before):
        return False
    if names_points:
        clause = re.sub(r"\b(?:the|both) (?:\w+ ){0,3} *(?=§)", "", clause)
    elif re.search(r"\bthe +§ +is +$", clause):  # "the y-axis is stable"
        return False
    return bool(_VERDICT.fullmatch(re.sub(r"\b(?:both|all) +$", "", clause)))


def subjects(phrase: re.Match[str], sentence: Sentence, working: Working) -> list[Pair]:
    """The critical points in "(3, 0) and (0, 2) are saddles", or in "(3, 0) is a saddle"."""
    listed = _SUBJECTS.search(sentence.words, 0, phrase.start())
    named = [s for s in sentence.statements if listed and listed.start() <= s.at < listed.end()]
    pairs = [working.meaning(working.script.read(statement)[-1]) for statement in named]
    found = [
        at
        for pair in pairs
        if is_column(pair)
        for at in working.truth.places
        if working.same_place((pair[0], pair[1]), at)
    ]
    return found if len(found) == len(pairs) else []
