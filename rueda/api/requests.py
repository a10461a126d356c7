"""A powerful API call that waits for a second person, while the dated rule says so."""

from collections.abc import Iterator
from datetime import datetime, time
from functools import partial

from django.db import models
from django.utils.text import capfirst
from django.utils.translation import gettext_lazy as _

from exchange.core import clock, formats
from exchange.core.access import FIRM, STAFF, Actor
from exchange.core.doubts import raise_doubts
from exchange.core.dry_runs import dry_run, is_dry_run
from exchange.core.refusals import Refusal
from exchange.core.screens.display import Fact, link
from exchange.keys import dated
from exchange.keys.models import HARMLESS, TokenAct
from exchange.keys.tokens import narrow
from exchange.rulebook.book import Rulebook
from exchange.workflow.figures import Figure, Reader, Reading, Subject, figures_of
from exchange.workflow.kinds import RequestKind
from exchange.workflow.models import Request
from exchange.workflow.services import file_request
from rueda.api.calls import Call, Result, Route
from rueda.api.sent import note_clients, route_of, sent_facts, title_of

SHOWN_RECORDS = 15


def must_wait(call: Call) -> bool:
    return call.is_powerful and Rulebook().value(dated.API_SECOND_PERSON, clock.today())


def hold(call: Call) -> tuple[Request, Result]:
    """File the call as a request, unless it would be refused now. Gives what it would come to."""
    with dry_run():
        rehearsed = call.carry_out()
    act = call.put_on_record(state=TokenAct.State.HELD, amount=rehearsed.amount)
    act.request = file_request(
        by=call.token.operator.actor,
        kind=HeldInFirm if act.member_id else HeldAtExchange,
        summary=f"POST {call.route.address(act.record_id)}",
        data={"act": act.pk, "touched": rehearsed.touched[:SHOWN_RECORDS]},
    )
    act.save(update_fields=["request"])
    return act.request, rehearsed


def _act_of(request: Request) -> TokenAct:
    return TokenAct.objects.select_related("token__operator").get(pk=request.data["act"])


class HeldCall(RequestKind):
    """What was sent stays with the act, which has fewer readers than a request."""

    article = "CU 3.1.11"
    on_screen_only = True

    def may_decide(self, request: Request, actor: Actor) -> bool:
        return TokenAct.reviewable_by(actor).filter(pk=request.data["act"]).exists()

    def expires_at(self, request: Request) -> datetime:
        return clock.at(Rulebook().calendar.add(request.filed_on, 1), time(23, 59))

    def concerns(self, request: Request) -> TokenAct:
        return _act_of(request)

    def facts(self, request: Request) -> list[Fact]:
        act = _act_of(request)
        note_clients(act)
        return [
            (_("API token"), act.token.name),
            *sent_facts(act, with_clients=not self.stays_in_firm),
            (_("What was sent"), link(act.get_absolute_url(), _("See all of it"))),
        ]

    def apply(self, request: Request, by: Actor) -> TokenAct:
        act = _act_of(request)
        token = act.token
        route = route_of(act)
        narrow(token)
        caller = token.operator.actor
        if not token.is_live or not caller.can(*route.write.faculties):
            raise Refusal("no-token", _("The token that sent it has ended, or may no longer do this."))
        record = route.resource.get(caller, act.record_id, "") if act.record_id else None
        result = Call(route, token, act.key, act.sent, record).carry_out()
        if is_dry_run():
            raise_doubts(result.doubts)  # for the approver's preview
        act.answer = result.answer
        act.amount = result.amount
        act.state = TokenAct.State.APPROVED
        act.reviewed_by_id = by.operator_id
        act.reviewed_at = clock.now()
        act.save()
        return act

    def subject(self, request: Request) -> Subject:
        act = _act_of(request)
        if act.amount is None:
            sentence = _("{act}, as the program “{name}” sent it")
        else:
            sentence = _("{act}, for ${amount}, as the program “{name}” sent it")
        text = sentence.format(act=title_of(act), name=act.token.name, amount=formats.money(act.amount or 0))
        return Subject(text, None if self.stays_in_firm else act.amount)  # staff can read a stored amount

    def watch(self, request: Request) -> Reader:
        stored = route_of(_act_of(request)).write.gives.model._default_manager
        existing = list(stored.filter(pk__in=request.data["touched"]).values_list("pk", flat=True))
        newest = stored.aggregate(newest=models.Max("pk", default=0))["newest"]
        return partial(self._read, request, existing, newest)

    def _read(self, request: Request, existing: list[int], newest: int) -> Reading:
        """The figures of the first records that it changes or creates."""
        act = _act_of(request)
        route = route_of(act)
        yield Figure(_("The call"), _("Carried out") if act.answer else act.get_state_display())
        answered = route.rows(act.answer) if act.answer else []
        made = [row["id"] for row in answered if row["id"] > newest][:SHOWN_RECORDS]
        records = route.write.gives.model._default_manager.filter(pk__in=[*existing, *made]).order_by("pk")
        for place, record in enumerate(records, start=1):
            name = "" if self.stays_in_firm or record.pk in made else record
            yield from _figures(route, record, f"{capfirst(record._meta.verbose_name)} {name or place}")


def _figures(route: Route, record: models.Model, section: str) -> Iterator[Figure]:
    """Those of its numbers that the API gives, and its state. None names a client."""
    columns = route.write.gives.columns.split()
    for field in record._meta.fields:
        if field.name in columns and (isinstance(field, models.DecimalField) or field.name == "state"):
            yield from figures_of(record, field.name, section=section)


class HeldInFirm(HeldCall):
    name = "api-call-in-firm"
    title = _("API call, held in the firm")
    askers = FIRM - HARMLESS
    deciders = FIRM - HARMLESS
    stays_in_firm = True


class HeldAtExchange(HeldCall):
    name = "api-call-at-exchange"
    title = _("API call, held at the exchange")
    askers = STAFF
    deciders = STAFF
