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

NOISE = frozenset(
    [
        "sa",
        "sas",
        "ltda",
        "limitada",
        "cia",
        "compania",
        "sca",
        "eu",
        "esp",
        "cv",
        "srl",
        "ltd",
        "limited",
        "llc",
        "inc",
        "co",
        "corp",
        "plc",
        "company",
        "gmbh",
        "de",
        "del",
        "la",
        "las",
        "los",
        "el",
        "y",
        "e",
        "en",
        "and",
        "of",
        "the",
    ]
)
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
        return "CO:" + re.sub(r"\D", "", re.sub(r"-\d$", "", number.strip())).lstrip("0")
    return "XX:" + re.sub(r"[\W_]", "", number).upper()


def _deletions(word: str) -> set[str]:
    shorter = (word[:at] + word[at + 1 :] for at in range(len(word)))
    return {word, *shorter} if len(word) >= SHORTEST_MISTYPED else {word}


def _alike(one: str, other: str) -> bool:
    long_enough = min(len(one), len(other)) >= SHORTEST_MISTYPED
    return one == other or (long_enough and OSA.distance(one, other, score_cutoff=1) <= 1)


def same_name(one: Words, other: Words) -> bool:
    short, long = sorted((one, other), key=len)
    if not short or len(long) - len(short) > (len(short) >= 3):
        return False
    spare = list(long)
    mistyped = []
    for word in short:
        spare.remove(word) if word in spare else mistyped.append(word)
    return len(mistyped) <= MOST_TYPOS and _pair_up(mistyped, spare)


def _pair_up(words: list[str], spare: list[str]) -> bool:
    return not words or any(
        _alike(words[0], each) and _pair_up(words[1:], spare[:at] + spare[at + 1 :]) for at, each in enumerate(spare)
    )


class Index(Generic[T]):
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
            self.entries.append((entry, words := words_of(name)))
            self._by_spelling["".join(words)].add(at)
            for document in documents:
                self._by_document[document].add(at)
            for word in words:
                self._by_word[word].add(at)
        for word in self._by_word:
            for deletion in _deletions(word):
                self._by_deletion[deletion].add(word)

    def by_document(self, key: str) -> list[T]:
        return [self.entries[at][0] for at in sorted(self._by_document.get(key, ()))]

    def by_name(self, name: str) -> list[T]:
        if not (words := words_of(name)):
            return []
        # All the words but one must be there, so the rarest few are enough to narrow the list down.
        rarest = sorted(map(self._names_with, words), key=len)[:4]
        needed = len(rarest) - (len(words) > 3)
        candidates = set[int]().union(*(set.intersection(*some) for some in combinations(rarest, needed)))
        self.compared += len(candidates)
        found = {at for at in candidates if same_name(words, self.entries[at][1])}
        return [self.entries[at][0] for at in sorted(found | self._by_spelling.get("".join(words), set()))]

    def _names_with(self, word: str) -> set[int]:
        if word not in self._near:
            near = {each for deletion in _deletions(word) for each in self._by_deletion.get(deletion, ())}
            self._near[word] = set[int]().union(*(self._by_word[each] for each in near if _alike(word, each)))
        return self._near[word]
