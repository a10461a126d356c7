"""What the use cases share: entries in, an outcome out, and the keeping of a register."""

from collections.abc import Callable, Hashable, Mapping, Sequence
from dataclasses import dataclass, field
from datetime import date
from decimal import Decimal
from typing import Any, Generic, NamedTuple, Self, TypeVar, get_args, get_type_hints

from django.db import models
from django.utils.translation import gettext as _
from django_stubs_ext import StrOrPromise

from exchange.core import db, formats
from exchange.core.money import LARGEST_AMOUNT, decimal_places
from exchange.core.refusals import Problem, Problems, Refusal

M = TypeVar("M", bound=models.Model)
T = TypeVar("T")
MOST_WARNINGS = 10_000


@dataclass(frozen=True, kw_only=True)
class Entry:
    """One item for a use case. Its fields bear the names of the file's columns and the form's fields."""

    row: int | None = field(default=None, compare=False)

    # In a file an empty cell keeps what is stored; on a form it empties the field.
    emptied: frozenset[str] = frozenset()

    def stated(self) -> dict[str, Any]:
        return {name: value for name, value in vars(self).items() if name not in ("row", "emptied")}

    @classmethod
    def restored(cls, data: Mapping[str, Any], **overrides: Any) -> Self:
        """An entry from its JSON, in which decimals and dates are text."""
        values = {}
        for name, hint in get_type_hints(cls).items():
            if data.get(name) is not None:
                values[name] = _from_json(data[name], hint)
        values.update(overrides)
        return cls(**values)


def _from_json(value: Any, hint: object) -> Any:
    """`hint` is the field's type, or a union such as `date | None`."""
    for field_type in (hint, *get_args(hint)):
        if field_type is Decimal:
            return Decimal(value)
        if field_type is date:
            return date.fromisoformat(value)
    return value


E = TypeVar("E", bound=Entry)


@dataclass
class Outcome(Generic[T]):
    """What a use case did with a batch."""

    created: list[T] = field(default_factory=list)
    changed: list[T] = field(default_factory=list)
    unchanged: list[T] = field(default_factory=list)
    warnings: list[Problem] = field(default_factory=list)

    @property
    def all(self) -> list[T]:
        return self.created + self.changed + self.unchanged

    def add(self, part: "Outcome[Any]", *, records: bool) -> None:
        """Add a part's outcome. Without `records` they are only counted, so that a long file does not fill memory."""
        for name in ("created", "changed", "unchanged"):
            added = getattr(part, name)
            if not records:
                added = [None] * len(added)  # placeholders, which keep the count
            getattr(self, name).extend(added)
        if records:
            self.warnings += part.warnings
        else:
            room = max(0, MOST_WARNINGS - len(self.warnings))
            self.warnings += part.warnings[:room]

    def __str__(self) -> str:
        return _("{created} new, {changed} changed, {unchanged} already there.").format(
            created=len(self.created), changed=len(self.changed), unchanged=len(self.unchanged)
        )


class _Wanted(NamedTuple):
    """What a record should hold, and the row that says so."""

    row: int | None
    fields: dict[str, Any]


_Identity = tuple[Hashable, ...]  # the values of the fields that identify a record


def keep_register(
    stored: models.QuerySet[M],
    entries: Sequence[E],
    *,
    key: tuple[str, ...],
    values: Callable[[E], dict[str, Any]],
    check: Callable[[M, dict[str, Any]], None] | None = None,
    only_new: bool = False,
) -> Outcome[M]:
    """Add or update one record for each entry, all or none. Call it inside a transaction.

    `key` names the fields that identify a record. `values` turns an entry into field values, or refuses it.
    `check` sees each new or changed record, with what each changed field held before, and may refuse it.
    """
    db.lock(f"register:{stored.model._meta.label}")
    problems = Problems()
    wanted = _wanted_records(entries, key, values, problems)
    existing = _existing_records(stored, key, wanted)
    outcome = Outcome[M]()
    for identity, (row, fields) in wanted.items():
        with problems.at(row):
            record = existing.get(identity) or stored.model()
            if only_new and record.pk:
                raise Refusal("exists", _("{record} already exists.").format(record=record), field=key[-1])
            replaced = _assign(record, fields)
            if replaced and check:
                check(record, replaced)
            if not record.pk:
                outcome.created.append(record)
            elif replaced:
                outcome.changed.append(record)
            else:
                outcome.unchanged.append(record)
    problems.raise_if_any()
    for record in outcome.changed:
        record.save()
    db.copy_in(outcome.created)
    return outcome


def _wanted_records(
    entries: Sequence[E], identifying: tuple[str, ...], values: Callable[[E], dict[str, Any]], problems: Problems
) -> dict[_Identity, _Wanted]:
    """Entries may repeat a record, but not disagree about it."""
    wanted: dict[_Identity, _Wanted] = {}
    for entry in entries:
        with problems.at(entry.row):
            fields = dict.fromkeys(entry.emptied) | values(entry)
            identity = tuple(fields[name] for name in identifying)
            first = wanted.setdefault(identity, _Wanted(entry.row, fields))
            if first.fields != fields:
                raise Refusal("repeated", _("Row {row} has the same record with other data.").format(row=first.row))
    return wanted


def _existing_records(
    stored: models.QuerySet[M], identifying: tuple[str, ...], wanted: dict[_Identity, _Wanted]
) -> dict[_Identity, M]:
    """The query narrows by the last identifying field alone, so it may bring more records than are wanted."""
    last_field = identifying[-1]
    last_values = {record.fields[last_field] for record in wanted.values()}
    existing = {}
    for candidate in stored.filter(**{f"{last_field}__in": last_values}):
        identity = tuple(getattr(candidate, name) for name in identifying)
        existing[identity] = candidate
    return existing


def _assign(record: models.Model, fields: dict[str, Any]) -> dict[str, Any]:
    """Set the fields that differ, or all of them on a new record, and give what each held before."""
    before = {name: getattr(record, name) for name in fields}
    replaced = {name: old for name, old in before.items() if not record.pk or old != fields[name]}
    for name in replaced:
        setattr(record, name, fields[name])
    return replaced


def given(**values: Any) -> dict[str, Any]:
    """The values that an entry states. One that it leaves out keeps what is stored, or the default."""
    return {name: value for name, value in values.items() if value is not None}


def one_owner(owners: dict[str, str], value: str, owner: str, *, field: str) -> None:
    """Claim a value that only one record may have, such as a NIT or an ISIN."""
    if value and owners.setdefault(value, owner) != owner:
        cause = _("{value} already belongs to {owner}.").format(value=value, owner=owners[value])
        raise Refusal("taken", cause, field=field)


def look_up(records: Mapping[str, T], key: str, message: StrOrPromise, *, field: str) -> T:
    """The record under `key`, or a refusal that fills the key into `message`."""
    if key not in records:
        raise Refusal("unknown", message.format(key=key), field=field)
    return records[key]


def check_figure(
    value: Decimal,
    *,
    field: str,
    places: int,
    least: Decimal | int | None = None,
    most: Decimal | int = LARGEST_AMOUNT,
    article: str = "",
) -> Decimal:
    """Refuse what could not be stored exactly, or is out of range. Without `least`, the value must be positive."""
    large_enough = value > 0 if least is None else value >= least
    if large_enough and value <= most and decimal_places(value) <= places:
        return value
    shown = formats.number(value)
    if least is None and value <= 0:
        cause = _("{value} must be greater than zero.").format(value=shown)
    elif least is not None and value < least:
        cause = _("{value} is below the least allowed, {least}.").format(value=shown, least=formats.number(least))
    elif value > most:
        cause = _("{value} is above the most allowed, {most}.").format(value=shown, most=formats.number(most))
    elif places:
        cause = _("{value} has more than {places} decimals.").format(value=shown, places=places)
    else:
        cause = _("{value} must be a whole number.").format(value=shown)
    raise Refusal("bad-figure", cause, field=field, article=article)
