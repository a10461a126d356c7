"""Doubtful figures: what the rules allow, but is more likely a slip.

A use case calls `raise_doubts` once its checks have passed. What follows depends on who is listening:

- a screen is `asking`, so the use case is undone until the user has confirmed those very figures;
- a file, the API and a request's preview are `gathering`, so it goes on, and they show the doubts as warnings;
- with nobody listening it goes on too, and gets the doubts back for its outcome's warnings.
"""

from collections.abc import Collection, Iterable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass
from decimal import Decimal
from hashlib import sha256
from itertools import islice
from typing import Self

from django.utils.translation import gettext as _
from django_stubs_ext import StrOrPromise

from exchange.core import formats
from exchange.core.access import Actor
from exchange.core.refusals import Problem

MOST_DOUBTS = 10_000  # of one batch


@dataclass(frozen=True)
class Stated:
    """A figure as it is shown, and the pesos that it comes to."""

    figure: str
    amount: Decimal | None = None

    @classmethod
    def of(cls, amount: Decimal) -> Self:
        """A figure that is itself in pesos."""
        return cls(f"${formats.money(amount)}")

    @property
    def pesos(self) -> str:
        return "" if self.amount is None else f"${formats.money(self.amount)}"

    def __str__(self) -> str:
        return f"{self.figure} ({self.pesos})" if self.pesos else self.figure


@dataclass(frozen=True)
class Doubt(Problem):
    """A warning that a screen asks the user to confirm. One about a repeat has only its cause, and no figures."""

    subject: str = ""
    stated: Stated | None = None
    usual: Stated | None = None
    source: str = ""  # of the usual figure
    firm: int | None = None  # if it is one member's own business

    @property
    def fingerprint(self) -> str:
        """The cause holds every figure that is shown, so another figure needs another confirmation."""
        return sha256(f"{self.code}|{self.row}|{self.cause}".encode()).hexdigest()[:16]

    def is_for(self, actor: Actor) -> bool:
        return self.firm in (None, actor.member_id) or actor.sees_every_firm


def unusual(
    code: str,
    subject: StrOrPromise,
    stated: Stated,
    usual: Stated,
    source: StrOrPromise,
    *,
    field: str,
    row: int | None = None,
    firm: int | None = None,
) -> Doubt:
    """A doubt about a figure that is far from the usual one. `source` says what that is: "the price of 8 July"."""
    cause = _("Doubtful figure. {subject}: {stated}, against {usual}, {source}.")
    cause = cause.format(subject=subject, stated=stated, usual=usual, source=source)
    return Doubt(
        code,
        cause,
        field=field,
        row=row,
        subject=str(subject),
        stated=stated,
        usual=usual,
        source=str(source),
        firm=firm,
    )


class Unconfirmed(Exception):
    """It undoes the use case as a refusal does. It is no `Refusal`, so that nothing on the way takes it for one."""

    def __init__(self, doubts: list[Doubt]) -> None:
        super().__init__(*(doubt.cause for doubt in doubts))
        self.doubts = doubts


class _Listener:
    """It ignores what it hears, without working it out."""

    def hear(self, doubts: Iterable[Doubt]) -> None:
        pass


class _Gatherer(_Listener):
    def __init__(self, actor: Actor) -> None:
        self.actor = actor
        self.heard: list[Doubt] = []
        self._known: set[Doubt] = set()  # a request's check and its rehearsal may raise the same one

    def hear(self, doubts: Iterable[Doubt]) -> None:
        for doubt in islice(doubts, MOST_DOUBTS - len(self.heard)):
            if doubt.is_for(self.actor) and doubt not in self._known:
                self._known.add(doubt)
                self.heard.append(doubt)


class _Asker(_Gatherer):
    def __init__(self, actor: Actor, confirmed: Collection[str]) -> None:
        super().__init__(actor)
        self.confirmed = confirmed

    def hear(self, doubts: Iterable[Doubt]) -> None:
        super().hear(doubts)
        if any(doubt.fingerprint not in self.confirmed for doubt in self.heard):
            raise Unconfirmed(self.heard)


_listener = ContextVar[_Listener | None]("doubts", default=None)


@contextmanager
def _listening(listener: _Listener) -> Iterator[None]:
    token = _listener.set(listener)
    try:
        yield
    finally:
        _listener.reset(token)


def raise_doubts(doubts: Iterable[Doubt]) -> list[Problem]:
    """Tell whoever is listening, and give back the doubts if nobody is.

    Call it inside the use case's transaction, before a file is stored or a number drawn. Pass a generator, so that
    nothing is read where doubts are ignored.
    """
    listener = _listener.get()
    if listener is None:
        return list(islice(doubts, MOST_DOUBTS))
    listener.hear(doubts)
    return []


@contextmanager
def asking(actor: Actor, confirmed: Collection[str]) -> Iterator[None]:
    """A doubt whose fingerprint is not among the `confirmed` raises `Unconfirmed`."""
    with _listening(_Asker(actor, confirmed)):
        yield


@contextmanager
def gathering(actor: Actor) -> Iterator[list[Doubt]]:
    """Gives the list that the block's doubts go into, but for those that are another firm's business."""
    gatherer = _Gatherer(actor)
    with _listening(gatherer):
        yield gatherer.heard


@contextmanager
def ignoring() -> Iterator[None]:
    """Around figures that nobody is typing now, such as a match of two offers that were each doubted when entered."""
    with _listening(_Listener()):
        yield
