"""What a kind of request says about the things that it changes. `comparisons` turns these into a before and after."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass
from decimal import Decimal

from django.db import models
from django.utils.text import capfirst
from django_stubs_ext import StrOrPromise

from exchange.core.fields import Amount
from exchange.members.models import Member

EXCHANGE_ONLY = 0  # in place of a firm's id: no firm may see it


@dataclass(frozen=True)
class Figure:
    """One value that a request could change, as it stands. Its section and label identify it."""

    label: StrOrPromise
    value: object
    section: StrOrPromise = ""
    firm: int | None = None  # only this firm and the overseers see it; with none, so does the other firm
    places: int = 0  # the fewest decimals to show; 2 for money
    url: str = ""
    moved_by: Decimal | None = None  # for a balance that is found only after it has moved
    instead_of: StrOrPromise | None = None  # for what only the request itself records: what held without it


@dataclass(frozen=True)
class Total:
    """What one side of a trade pays or receives, as it stands. Its change is what the request costs that side."""

    member: Member
    pays: bool
    amount: Decimal
    is_notional: bool = False  # the size of a position that is settled by difference


Reading = Iterable[Figure | Total]
Reader = Callable[[], Reading]


@dataclass(frozen=True)
class Subject:
    """What a request is about, as things stand before it."""

    sentence: str  # what it changes, without the full stop
    amount: Decimal | None = None  # the pesos at stake
    security: str = ""  # or the contract, or the currency
    cause: str = ""  # for the control log, where a kind has several
    for_counterparty: str = ""  # the sentence, if the other firm may not read that one


@dataclass(frozen=True)
class Rebuilt:
    """What can still be told of a request that was filed before comparisons were stored."""

    subject: Subject
    before: Sequence[Figure | Total] = ()
    after: Sequence[Figure | Total] = ()


def figures_of(
    record: models.Model, *names: str, section: StrOrPromise = "", firm: int | None = None
) -> Iterator[Figure]:
    """The named fields of a record."""
    fields = {field.name: field for field in record._meta.fields}
    for name in names:
        display = getattr(record, f"get_{name}_display", None)
        value = display() if display else getattr(record, name)
        address = getattr(value, "get_absolute_url", None)
        yield Figure(
            label=capfirst(fields[name].verbose_name),
            value=value,
            section=section,
            firm=firm,
            places=2 if isinstance(fields[name], Amount) else 0,
            url=address() if address else "",
        )
