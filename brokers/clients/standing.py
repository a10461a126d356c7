"""Whether a client's file is in order, and whether the firm may take new business for them."""

from collections.abc import Collection, Sequence
from datetime import date, timedelta
from typing import Any

from dateutil.relativedelta import relativedelta
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from brokers.clients import dated
from brokers.clients.models import Client
from brokers.clients.signals import clients_engaging, clients_saved
from exchange.core import clock, db, formats
from exchange.core.access import Actor, Faculty
from exchange.core.refusals import Problem, Refusal
from exchange.rulebook.book import Rulebook
from exchange.workflow.duties import duty, mark_done, open_duties, still_open
from exchange.workflow.kinds import DutyKind

KEEPERS = frozenset({Faculty.COMPLEMENT, Faculty.COMPLIANCE})
COMPLETION = DutyKind(
    "client-completion",
    _("Complete a client's file"),
    "CU 2.2.4",
    frozenset({Faculty.COMPLIANCE}),
    needs_document=False,
    overseen=False,
    work_url="client",
)
UPDATE = DutyKind(
    "client-update",
    _("A client's yearly update"),
    "CU 2.2.4",
    KEEPERS,
    needs_document=False,
    overseen=False,
    work_url="client",
)


class Standing:
    """Today's standing of a batch of clients."""

    def __init__(self, clients: Collection[Client] = ()) -> None:
        self.today = clock.today()
        self.life = relativedelta(months=Rulebook().value(dated.UPDATE_MONTHS, self.today))
        self.barred: set[int] = set()
        if clients:
            answers: Sequence[tuple[object, Any]] = clients_engaging.send(Client, clients=clients)
            for _receiver, barred_ids in answers:
                self.barred.update(barred_ids)

    def due(self, client: Client) -> date | None:
        """The day by which the client's form must be updated."""
        return client.form_date + self.life if client.form_date else None

    def is_overdue(self, client: Client) -> bool:
        due = self.due(client)
        return due is not None and due < self.today

    def warning(self, client: Client, row: int | None = None) -> Problem | None:
        if self.is_overdue(client):
            cause = gettext("The form of {client} was due for its update on {day}.")
            day = formats.day(self.due(client) or self.today)
            return Problem("form-overdue", cause.format(client=client, day=day), "CU 2.2.4", row=row)
        if not client.is_complete:
            cause = gettext("The file of {client} lacks: {fields}.").format(client=client, fields=client.lacks)
            return Problem("form-incomplete", cause, "CU 2.2.4", row=row)
        return None

    def require_enabled(self, client: Client, field: str) -> None:
        # The same words whatever the cause, with no article and nobody to ask (CU 2.2.6).
        if client.pk in self.barred:
            cause = gettext("The account of {client} is not enabled for new business.").format(client=client)
            raise Refusal("account-not-enabled", cause, field=field)


def follow_up(*, by: Actor, created: Sequence[Client], changed: Sequence[Client]) -> None:
    """Bring the work queue into step with clients that were just saved."""
    incomplete = [client for client in created if not client.is_complete]
    db.copy_in([duty(COMPLETION, client, member_id=client.member_id) for client in incomplete])
    completed = [client for client in changed if client.is_complete]
    mark_done(COMPLETION, *completed, by=by)

    # An update's period is the date of the form that it asks to renew, so a later form meets it.
    form_dates = {client.pk: str(client.form_date) for client in changed}
    updates = still_open(*changed, kind=UPDATE)
    met_ids = [update.pk for update in updates if update.period < form_dates[update.subject_id]]
    still_open(*changed).filter(pk__in=met_ids).update(done_on=clock.today(), done_by_id=by.operator_id)
    if created or changed:
        clients_saved.send(Client, clients=[*created, *changed])


def open_updates(day: date) -> None:
    """Put in the work queue each client whose yearly update falls due within the days of notice."""
    standing = Standing()
    notice = timedelta(days=Rulebook().value(dated.UPDATE_NOTICE_DAYS, day))
    open_duties(
        duty(UPDATE, client, due=standing.due(client), period=str(client.form_date), member_id=client.member_id)
        for client in Client.objects.filter(form_date__lte=day + notice - standing.life).iterator(2000)
    )
