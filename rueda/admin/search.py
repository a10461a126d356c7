"""Searching the large tables without reading them: a text is first turned into the keys of what it names."""

import re
from collections.abc import Mapping
from typing import NamedTuple

from django.contrib.admin.utils import lookup_spawns_duplicates
from django.db import models
from django.db.models import Q

from brokers.clients.models import Client
from exchange.core.access import Actor
from exchange.core.scoping import any_of, visible
from exchange.core.screens.filters import matching
from exchange.listings.models import Security
from exchange.members.models import Member
from exchange.trades.models import Trade

MOST_WORDS = 4
CONTROL_NUMBER = re.compile(r"[0-9]{1,18}")  # what surely fits in a bigint


class Paths(NamedTuple):
    """The lookups that lead from a list's records to each thing that they are found by."""

    firm: tuple[str, ...]
    security: str = ""
    trade: str = ""
    client: str = ""
    receipt: str = ""


class Match(NamedTuple):
    condition: Q
    is_exact: bool  # an index leads straight to its records, so it needs no period


def having(model: type[models.Model], keys_by_path: Mapping[str, list[int]]) -> Q:
    """The records from which any of the paths leads to one of its keys, each once."""
    condition = any_of((f"{path}__in", keys) for path, keys in keys_by_path.items())
    if any(lookup_spawns_duplicates(model._meta, path) for path in keys_by_path):
        return Q(pk__in=model._default_manager.filter(condition).values("pk"))
    return condition


class Search:
    def __init__(self, actor: Actor, model: type[models.Model], paths: Paths) -> None:
        self.actor = actor
        self.model = model
        self.paths = paths

    def match(self, text: str) -> Match | None:
        """The records of what the whole text names or, failing that, of what every one of its words does."""
        words = text.split()
        whole = self._named(" ".join(words))
        if whole or not 1 < len(words) <= MOST_WORDS:
            return whole
        matches = []
        for word in words:
            match = self._named(word)
            if match is None:
                return None
            matches.append(match)
        conditions = [match.condition for match in matches]
        return Match(Q(*conditions), is_exact=any(match.is_exact for match in matches))

    def _named(self, text: str) -> Match | None:
        """A firm's code comes first, since 003 would also read as a control number."""
        if firms := _keys(Member.objects.filter(code=text)):
            return Match(having(self.model, dict.fromkeys(self.paths.firm, firms)), is_exact=False)
        return self._identified(text) or self._by_name(text)

    def _identified(self, text: str) -> Match | None:
        """By a trade's number or reference, a client's document, or a control number."""
        paths = self.paths
        lookups: list[tuple[str, object]] = []
        if paths.trade:
            trades = Trade.visible_to(self.actor).filter(Q(number=text) | Q(reference=text))
            lookups.append((f"{paths.trade}__in", _keys(trades)))
        if paths.client:
            # The index of documents begins with the firm.
            clients = Client.visible_to(self.actor).filter(member__in=_keys(Member.objects.all()))
            lookups.append((f"{paths.client}__in", _keys(clients.filter(document_number__in=_spellings(text)))))
        if paths.receipt and CONTROL_NUMBER.fullmatch(text):
            lookups.append((paths.receipt, int(text)))
        records = visible(self.model, self.actor).order_by()
        candidates = [records.filter(lookup).values("pk") for lookup in lookups]
        found = [keys for keys in candidates if keys.exists()]
        if not found:
            return None
        first, *others = found
        return Match(Q(pk__in=first.union(*others)), is_exact=True)  # with OR, no index would serve

    def _by_name(self, text: str) -> Match | None:
        """By part of a firm's name or NIT, or of a security's mnemonic or ISIN. Both registers are small."""
        keys_by_path: dict[str, list[int]] = {}
        if firms := _keys(matching(Member.objects.all(), ("code", "name", "nit"), text)):
            keys_by_path |= dict.fromkeys(self.paths.firm, firms)
        if self.paths.security:
            securities = _keys(Security.objects.filter(mnemonic__iexact=text))
            securities = securities or _keys(matching(Security.objects.all(), ("mnemonic", "isin"), text))
            if securities:
                keys_by_path[self.paths.security] = securities
        return Match(having(self.model, keys_by_path), is_exact=False) if keys_by_path else None


def _keys(records: models.QuerySet[models.Model]) -> list[int]:
    return list(records.order_by().values_list("pk", flat=True))


def _spellings(document: str) -> list[str]:
    """A document is typed with or without dots, and a NIT with or without its check digit."""
    number = document.replace(".", "").upper()
    return [document, number, *(f"{number}-{digit}" for digit in range(10))]
