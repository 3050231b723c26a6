"""Sentences whose formulas the writer does not assert of the system. Nothing in them is called wrong."""

import re
from itertools import chain, groupby

from derive.checker.statements import Sentence

_DISOWNED = re.compile(
    r"\b(?:mistake[ns]?|mistakenly|a slip|incorrect(?:ly)?|wrong(?:ly)?|erroneous\w*|common error|misprint|typo"
    r"|tempting|is false|(?:might|may|could) (?:guess|think|expect|hope)|naive\w*|but (?:it|this|that) is(?: not"
    r"|n't))\b"
)
_SUPPOSED = re.compile(
    r"true or false|for (?:a )?contradiction|\b(?:students|people) (?:\w+ )?(?:think|believe|write|get)"
)
_DENIED = re.compile(r"(?:\bnot|n't|\brather than|\binstead of)(?: equal to)? *$")
_OTHER_MATRIX = re.compile(
    r"hessian|\binverse\b(?! of the period)|left eigen|adjoint|\btranspose\b"
    r"|reversed time|time is reversed|monodromy|next.generation"
    r"|\b(?:euler|runge.kutta)\b(?!'?s? (?:formula|identity))|\b(?:discrete|poincar[eé]|return|time.one) map"
)
_NAMED_MATRIX = re.compile(
    r"\bthe (?!jacobi|community|coefficient|linear|stability|variation|derivative|system|following|resulting|same"
    r"|general|above|associated|corresponding|other|first|second|last|constant|diagonal|triangular|new)\w+ matrix"
    r"|(?:matrix|jacobian) of (?:the )?(?:change|transform|map|per.capita|eigenvec|substitution)"
    r"|(?:for example|for instance)[, ]+(?:take |consider )?(?:the|a) matrix"
    r"|\b(?:compare(?: with)?|unlike|in contrast (?:to|with)) (?:the|an?) (?!origin|first|other)[\w -]+, (?:wh|for wh)"
)
_CHANGED = re.compile(
    r"\b(?:with|under|adding|add|including) (?:\w+ )?"
    r"(?:harvesting|fishing|hunting|damping|friction|crowding|pesticides?)"
    r"|\bif we (?:now )?(?:double|halve|increase|decrease|raise|lower|reverse)"
)
_EFFECT = re.compile(r"\b(?:moves?|shifts?|becomes?|changes?|rises?|falls?|drops?|turns?|now|would|new)\b")
_A_CASE = re.compile(
    r"[\W\d]*(?:(?:eigenvalues|roots): )?(?:(?:two|both|purely|pure) )?"
    r"(?:real|complex|imaginary|equal|unequal|distinct|different|repeated)\b"
)
_FEWEST_CASES = 3


def mark_classifications(sentences: list[Sentence]) -> None:
    """A list or table that goes through the kinds of eigenvalues, one after another, is about no point at all."""
    blocks: list[list[Sentence]] = []
    for sentence in sentences:
        blocks += [[]] * (sentence.opens_block or not blocks)
        blocks[-1].append(sentence)
    for is_case, run in groupby(blocks, lambda block: bool(_A_CASE.match(block[0].words.partition("§")[0]))):
        if is_case and len(cases := list(run)) >= _FEWEST_CASES:
            for sentence in chain(*cases):
                sentence.is_theory = True


def aside(sentence: Sentence, at: int) -> str:
    """Why a false claim at this place in the sentence's words may be no mistake; empty if it is one."""
    words = sentence.words
    if _DISOWNED.search(words) or _SUPPOSED.search(words) or _DENIED.search(words[:at]):
        return "disowned"
    subject = re.split(r"jacobian|lineari[sz]", words[:at])[-1]
    if _OTHER_MATRIX.search(subject) or _NAMED_MATRIX.search(words[:at]):
        return "other subject"
    if _CHANGED.search(words) and _EFFECT.search(words):
        return "other subject"
    if (earlier := sentence.previous) and re.match(r"\s*(?:its|it has)\b", words):
        return "other subject" * (aside(earlier, len(earlier.words)) == "other subject")
    return ""
