"""Loading the lists, and keeping an index of each."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import lru_cache

from django.db import transaction
from django.db.models import Count, Max
from django.utils.translation import gettext as _

from brokers.watchlists.matching import Index, document_key, words_of
from brokers.watchlists.models import ListedName, Source
from brokers.watchlists.signals import list_changed
from exchange.core import clock, db
from exchange.core.access import Actor, Faculty
from exchange.core.batches import Entry, Outcome
from exchange.core.identifiers import DocumentType, clean_document
from exchange.core.refusals import Problem, Problems, Refusal


@dataclass(frozen=True, kw_only=True)
class PublishedEntry(Entry):
    reference: str
    name: str
    documents: tuple[str, ...] = ()
    note: str = ""


@dataclass(frozen=True, kw_only=True)
class OwnEntry(Entry):
    name: str
    document_type: str | None = None
    document_number: str | None = None
    note: str | None = None


def key_of(document_type: str, number: str) -> str:
    return document_key(number, colombian=document_type not in (DocumentType.PASSPORT, DocumentType.FOREIGN))


@transaction.atomic
def replace_list(source: Source, *, by: Actor, entries: Sequence[PublishedEntry]) -> Outcome[ListedName]:
    """A published file is the whole list, so whoever is no longer in it leaves."""
    by.require(Faculty.OPERATIONS)
    problems = Problems()
    for entry in entries:
        with problems.at(entry.row):
            if not (0 < len(entry.name) <= 500 and 0 < len(entry.reference) <= 60):
                raise Refusal("not-a-list", _("This entry lacks its name or its reference, or one is too long."))
    problems.raise_if_any()
    names = [
        ListedName(
            source=source, reference=entry.reference, name=entry.name, documents=list(entry.documents), note=entry.note
        )
        for entry in entries
    ]
    outcome, gone = _add(source, None, names)
    if gone:
        ListedName.objects.filter(pk__in=[name.pk for name in gone]).update(removed_on=clock.today())
        cause = _("{count} names are not in this file as they were, and leave the list.").format(count=len(gone))
        outcome.warnings.append(Problem("delisted", cause))
    if outcome.created:
        list_changed.send(ListedName, member_id=None)
    return outcome


@transaction.atomic
def add_own_names(*, by: Actor, entries: Sequence[OwnEntry]) -> Outcome[ListedName]:
    by.require(Faculty.COMPLIANCE)
    problems = Problems()
    names = []
    for entry in entries:
        with problems.at(entry.row):
            names.append(_own_name(entry, by.member_id))
    problems.raise_if_any()
    outcome, _others = _add(Source.OWN, by.member_id, names)
    if outcome.created:
        list_changed.send(ListedName, member_id=by.member_id)
    return outcome


def _own_name(entry: OwnEntry, member_id: int | None) -> ListedName:
    """Its reference is its document, or else the words of its name."""
    if number := entry.document_number:
        kind = entry.document_type or (DocumentType.NIT if "-" in number else DocumentType.CC)
        reference = key_of(kind, clean_document(kind, number))
        documents = [reference]
    else:
        reference = " ".join(sorted(words_of(entry.name)))
        documents = []
    return ListedName(
        source=Source.OWN,
        member_id=member_id,
        name=entry.name,
        note=entry.note or "",
        reference=reference[:60],
        documents=documents,
    )


@transaction.atomic
def remove_own_name(*, by: Actor, name: ListedName) -> None:
    by.require(Faculty.COMPLIANCE)
    own = ListedName.visible_to(by).filter(source=Source.OWN, removed_on=None)
    own.filter(pk=name.pk).update(removed_on=clock.today())


def _add(source: str, member_id: int | None, names: list[ListedName]) -> tuple[Outcome[ListedName], list[ListedName]]:
    """Store the new ones. Also gives the stored ones that are not among `names`."""
    db.lock(f"list:{source}:{member_id}")
    current = ListedName.objects.filter(source=source, member=member_id, removed_on=None)
    stored = _by_content(current)
    wanted = _by_content(names)
    outcome = Outcome[ListedName]()
    today = clock.today()
    for content, name in wanted.items():
        if content in stored:
            outcome.unchanged.append(stored[content])
        else:
            name.listed_on = today
            outcome.created.append(name)
    db.copy_in(outcome.created)
    return outcome, [name for content, name in stored.items() if content not in wanted]


def _by_content(names: Iterable[ListedName]) -> dict[tuple[str, ...], ListedName]:
    return {(listed.reference, listed.name, *listed.documents): listed for listed in names}


def index_of(member_id: int | None) -> Index[ListedName]:
    """A firm's own list, or with None the published ones."""
    current = ListedName.objects.filter(member=member_id, removed_on=None)
    state = current.aggregate(last_id=Max("id"), count=Count("id"))
    return _index(member_id, state["last_id"], state["count"])


@lru_cache(maxsize=2)
def _index(member_id: int | None, _last_id: int | None, _count: int) -> Index[ListedName]:
    # Rows are only added or removed, so the last id and the count name a state of the list.
    current = ListedName.objects.filter(member=member_id, removed_on=None).order_by("id")
    return Index((listed, listed.name, listed.documents) for listed in current)
