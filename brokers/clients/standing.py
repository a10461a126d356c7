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
_ON_THE_CLIENT = {"needs_document": False, "overseen": False, "work_url": "client"}
COMPLETION = DutyKind(
    "client-completion",
    _("Complete a client's file"),
    "CU 2.2.4",
    frozenset({Faculty.COMPLIANCE}),
    **_ON_THE_CLIENT,  # type: ignore[arg-type]
)
UPDATE = DutyKind("client-update", _("A client's yearly update"), "CU 2.2.4", KEEPERS, **_ON_THE_CLIENT)  # type: ignore[arg-type]


class Standing:
    """Today's standing of a batch of clients."""

    def __init__(self, clients: Collection[Client] = ()) -> None:
        self.today = clock.today()
        self.life = relativedelta(months=Rulebook().value(dated.UPDATE_MONTHS, self.today))
        answers: list[Any] = clients_engaging.send(Client, clients=clients) if clients else []
        self.barred = {pk for _receiver, ids in answers for pk in ids}

    def due(self, client: Client) -> date | None:
        return client.form_date and client.form_date + self.life

    def is_overdue(self, client: Client) -> bool:
        return (self.due(client) or date.max) < self.today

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
    db.copy_in([duty(COMPLETION, each, member_id=each.member_id) for each in created if not each.is_complete])
    mark_done(COMPLETION, *(each for each in changed if each.is_complete), by=by)
    dates = {each.pk: str(each.form_date) for each in changed}
    renewed = [each.pk for each in still_open(*changed, kind=UPDATE) if each.period < dates[each.subject_id]]
    still_open(*changed).filter(pk__in=renewed).update(done_on=clock.today(), done_by_id=by.operator_id)
    if created or changed:
        clients_saved.send(Client, clients=[*created, *changed])


def open_updates(day: date) -> None:
    standing, notice = Standing(), timedelta(days=Rulebook().value(dated.UPDATE_NOTICE_DAYS, day))
    open_duties(
        duty(UPDATE, client, due=standing.due(client), period=str(client.form_date), member_id=client.member_id)
        for client in Client.objects.filter(form_date__lte=day + notice - standing.life).iterator(2000)
    )
