"""Finding a person on a list without comparing every pair. No Django.

A name is a bag of words. Two names match when their words pair up, each pair at most one typing error apart; a name
of three words or more may also lack one word of the other. Words are found through their one-letter deletions, and
names through the words that they share, so only a handful of names is ever compared with a client's.
"""

import re
from collections import defaultdict
from collections.abc import Iterable, Sequence
from itertools import combinations
from typing import Generic, TypeVar

from rapidfuzz.distance import OSA

from exchange.core.identifiers import folded

T = TypeVar("T")
Words = tuple[str, ...]

_COMPANY_FORMS_IN_SPANISH = {"sa", "sas", "ltda", "limitada", "cia", "compania", "sca", "eu", "esp", "cv", "srl"}
_OTHER_COMPANY_FORMS = {"ltd", "limited", "llc", "inc", "co", "corp", "plc", "company", "gmbh"}
_PARTICLES = {"de", "del", "la", "las", "los", "el", "y", "e", "en", "and", "of", "the"}
NOISE = frozenset({*_COMPANY_FORMS_IN_SPANISH, *_OTHER_COMPANY_FORMS, *_PARTICLES})
SHORTEST_MISTYPED = 4  # shorter words must be exact
MOST_TYPOS = 2


def words_of(name: str) -> Words:
    text = re.sub(r"['’`]", "", folded(name))
    text = re.sub(r"\b(?:\w\b[. ]*){2,}", lambda letters: re.sub(r"\W", "", letters[0]) + " ", text)  # S. A. is sa
    words = re.findall(r"[^\W_]+", text)
    return tuple(word for word in words if word not in NOISE) or tuple(words)


def document_key(number: str, *, colombian: bool) -> str:
    """A Colombian number is kept without a NIT's check digit, since a person's NIT is their card's number."""
    if colombian:
        without_check_digit = re.sub(r"-\d$", "", number.strip())
        return "CO:" + re.sub(r"\D", "", without_check_digit).lstrip("0")
    return "XX:" + re.sub(r"[\W_]", "", number).upper()


def _deletions(word: str) -> set[str]:
    shorter = (word[:at] + word[at + 1 :] for at in range(len(word)))
    return {word, *shorter} if len(word) >= SHORTEST_MISTYPED else {word}


def _alike(one: str, other: str) -> bool:
    long_enough = min(len(one), len(other)) >= SHORTEST_MISTYPED
    return one == other or (long_enough and OSA.distance(one, other, score_cutoff=1) <= 1)


def same_name(one: Words, other: Words) -> bool:
    short, long = sorted((one, other), key=len)
    words_to_spare = 1 if len(short) >= 3 else 0
    if not short or len(long) - len(short) > words_to_spare:
        return False
    spare = list(long)
    mistyped = []
    for word in short:
        if word in spare:
            spare.remove(word)
        else:
            mistyped.append(word)
    return len(mistyped) <= MOST_TYPOS and _pair_up(mistyped, spare)


def _pair_up(words: list[str], spare: list[str]) -> bool:
    """Whether each word can be given a spare word of its own that is like it."""
    if not words:
        return True
    word, *rest = words
    for at, partner in enumerate(spare):
        if _alike(word, partner) and _pair_up(rest, spare[:at] + spare[at + 1 :]):
            return True
    return False


class Index(Generic[T]):
    """A list, ready to search by document or by name. The sets of numbers are positions in `entries`."""

    def __init__(self, entries: Iterable[tuple[T, str, Sequence[str]]]) -> None:
        """Each entry is anything, with its name and its documents' keys."""
        self.entries: list[tuple[T, Words]] = []
        self.compared = 0
        self._by_document: dict[str, set[int]] = defaultdict(set)
        self._by_spelling: dict[str, set[int]] = defaultdict(set)
        self._by_word: dict[str, set[int]] = defaultdict(set)
        self._by_deletion: dict[str, set[str]] = defaultdict(set)
        self._near: dict[str, set[int]] = {}
        for at, (entry, name, documents) in enumerate(entries):
            words = words_of(name)
            self.entries.append((entry, words))
            self._by_spelling["".join(words)].add(at)
            for document in documents:
                self._by_document[document].add(at)
            for word in words:
                self._by_word[word].add(at)
        for word in self._by_word:
            for deletion in _deletions(word):
                self._by_deletion[deletion].add(word)

    def by_document(self, key: str) -> list[T]:
        return self._entries_at(self._by_document.get(key, set()))

    def by_name(self, name: str) -> list[T]:
        words = words_of(name)
        if not words:
            return []
        matches = set(self._by_spelling.get("".join(words), ()))  # "Aero Continente" is "Aerocontinente"
        for at in self._candidates(words):
            self.compared += 1
            _entry, listed_words = self.entries[at]
            if same_name(words, listed_words):
                matches.add(at)
        return self._entries_at(matches)

    def _entries_at(self, positions: set[int]) -> list[T]:
        chosen = (self.entries[at] for at in sorted(positions))
        return [entry for entry, _words in chosen]

    def _candidates(self, words: Words) -> set[int]:
        """All the words but one must be there, so the rarest few are enough to narrow the list down."""
        rarest = sorted(map(self._names_with, words), key=len)[:4]
        needed = min(len(rarest), 3)
        candidates: set[int] = set()
        for name_sets in combinations(rarest, needed):
            candidates.update(set.intersection(*name_sets))
        return candidates

    def _names_with(self, word: str) -> set[int]:
        """The names that have this word, or one a typing error away."""
        if word not in self._near:
            near = {listed for deletion in _deletions(word) for listed in self._by_deletion.get(deletion, ())}
            self._near[word] = set[int]().union(*(self._by_word[listed] for listed in near if _alike(word, listed)))
        return self._near[word]
