"""Clients, and the people on their forms, against the watch lists."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from typing import Any

from django.db.models import F
from django.utils.translation import gettext_lazy as _

from brokers.aml.alerts import Finding, raise_alerts
from brokers.aml.models import Pattern
from brokers.clients.models import Client, Party
from brokers.watchlists.matching import Index
from brokers.watchlists.models import ListedName
from brokers.watchlists.services import index_of, key_of
from exchange.core import db
from exchange.core.workings import Formula

SAME_DOCUMENT = Formula("aml-document", _("{person} has the document of “{listed}”, on list {source}."), "CU 2.2.3.3")
SAME_NAME = Formula("aml-name", _("The name of {person} is like “{listed}”, on list {source}."), "CU 2.2.3.3")


def screen_clients(*, clients: Sequence[Client], **_signal: Any) -> None:
    published = index_of(None)
    by_firm = defaultdict(list)
    for client in clients:
        by_firm[client.member_id].append(client)
    findings: list[Finding] = []
    for member_id, of_firm in by_firm.items():
        indexes = [index for index in (published, index_of(member_id)) if index.entries]
        if not indexes:
            continue
        for client, person in _people(of_firm):
            for index in indexes:
                findings.extend(_matches(index, client, person))
    raise_alerts(findings)


def screen_all(member_id: int | None = None) -> None:
    clients = Client.objects.filter(member=member_id) if member_id else Client.objects.all()
    for batch in db.batches(clients.order_by("member", "id").iterator(5000), 5000):
        screen_clients(clients=batch)


def _people(clients: list[Client]) -> Iterator[tuple[Client, Client | Party]]:
    """Each person to screen, beside the client whose case a match would join."""
    yield from ((client, client) for client in clients)
    with_form = {client.pk: client for client in clients if client.version}
    for party in Party.in_force().filter(form__client__in=with_form).annotate(client_pk=F("form__client")):
        yield with_form[party.client_pk], party


def _matches(index: Index[ListedName], client: Client, person: Client | Party) -> Iterator[Finding]:
    """A match by document is new evidence, even where one by name was dismissed."""
    by_document = index.by_document(key_of(person.document_type, person.document_number))
    certain = {listed.identity for listed in by_document}
    by_name = [listed for listed in index.by_name(person.name) if listed.identity not in certain]
    for formula, matches in ((SAME_DOCUMENT, by_document), (SAME_NAME, by_name)):
        for listed in matches:
            source = f"{listed.identity.upper()} {listed.note}".strip()
            working = formula(person=f"{person.name} ({person.document})", listed=listed.name, source=source)
            yield Finding(client, Pattern.LISTED, f"{formula.name}:{listed.identity}:{person.document}", working)
