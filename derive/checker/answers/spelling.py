"""An answer hangs on a few words, so those are known in any language, and when they are misspelled."""

from dataclasses import replace
from difflib import get_close_matches
from functools import cache, lru_cache

from derive.checker.claims.types import TYPE_WORDS
from derive.checker.language.concepts import Concept as C
from derive.checker.language.lexicon import LANGUAGES, entries, lexicon
from derive.checker.language.sentences import Sentence, Word

_KEY_WORDS = frozenset({*TYPE_WORDS, C.ORIGIN, C.NULLCLINE, C.EIGENVALUE, C.EIGENVECTOR, C.PERIOD})
_SHORTEST, _LIKENESS = 5, 0.8


def respelled(sentence: Sentence, text: str) -> Sentence:
    items = [
        replace(item, concepts=_meaning(text[slice(*item.span)].lower()))
        if isinstance(item, Word) and not item.concepts and item.span[1] - item.span[0] >= _SHORTEST
        else item
        for item in sentence.items
    ]
    return replace(sentence, items=items)


@lru_cache(maxsize=4096)
def _meaning(word: str) -> frozenset[C]:
    known = [found for language in LANGUAGES if (found := lexicon(language).match([word])[1])]
    alike = [one for one in _spellings() if one[0] == word[0] and abs(len(one) - len(word)) <= 1]
    nearest = [] if known else get_close_matches(word, alike, 1, _LIKENESS)
    return (known[0] if known else _spellings()[nearest[0]] if nearest else frozenset()) & _KEY_WORDS


@cache
def _spellings() -> dict[str, frozenset[C]]:
    words = (
        word.strip() for name, text in entries(LANGUAGES[0]).items() if name in _KEY_WORDS for word in text.split(",")
    )
    return {word: lexicon(LANGUAGES[0]).match([word])[1] for word in words if word.isalpha()}
