"""What the approver of a held API call is shown, and what the approval does.

A firm's request is read by colleagues who may not see clients, so it names none.
"""

from collections.abc import Iterator
from dataclasses import replace
from decimal import Decimal
from functools import partial

from django.db import models
from django.utils.text import capfirst
from django.utils.translation import gettext as _

from exchange.core import clock, formats
from exchange.core.access import Actor
from exchange.core.doubts import raise_doubts
from exchange.core.dry_runs import is_dry_run
from exchange.core.refusals import Refusal
from exchange.core.screens.display import Fact, link
from exchange.keys.models import TokenAct
from exchange.keys.tokens import narrow
from exchange.workflow.figures import Figure, Reader, Reading, Subject, figures_of
from rueda.api.calls import Call, Route
from rueda.api.sent import note_clients, route_of, sent_facts, title_of

SHOWN_RECORDS = 15


def carry_out(act: TokenAct, *, approver: Actor) -> TokenAct:
    """As it was sent, and as the token's holder."""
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
    act.reviewed_by_id = approver.operator_id
    act.reviewed_at = clock.now()
    act.save()
    return act


def facts_of(act: TokenAct) -> list[Fact]:
    note_clients(act)
    return [
        (_("Token"), act.token.name),
        *sent_facts(act, with_clients=act.member_id is None),
        (_("What was sent"), link(act.get_absolute_url(), _("See all of it"))),
    ]


def subject_of(act: TokenAct) -> Subject:
    if act.amount is None:
        sentence = _("{act}, as the program “{name}” sent it")
    else:
        sentence = _("{act}, for ${amount}, as the program “{name}” sent it")
    text = sentence.format(act=title_of(act), name=act.token.name, amount=formats.money(act.amount or 0))
    return Subject(text, act.amount)


def watch(act: TokenAct, touched: list[int]) -> Reader:
    """`touched` has the records that it created or changed when it was rehearsed."""
    stored = route_of(act).write.gives.model._default_manager
    existing = list(stored.filter(pk__in=touched).values_list("pk", flat=True))
    newest = stored.aggregate(newest=models.Max("pk", default=0))["newest"]
    return partial(_read, act.pk, existing, newest)


def _read(act_id: int, existing: list[int], newest: int) -> Reading:
    """The figures of the first records that it changes or creates."""
    act = TokenAct.objects.get(pk=act_id)
    route = route_of(act)
    yield Figure(_("The call"), _("Carried out") if act.answer else act.get_state_display())
    answered = route.rows(act.answer) if act.answer else []
    made = [row["id"] for row in answered if row["id"] > newest][:SHOWN_RECORDS]
    records = route.write.gives.model._default_manager.filter(pk__in=[*existing, *made]).order_by("pk")
    for place, record in enumerate(records, start=1):
        is_named = act.member_id is None and record.pk in existing  # a new one's number is not final in a preview
        yield from _figures(route, record, f"{capfirst(record._meta.verbose_name)} {record if is_named else place}")


def _figures(route: Route, record: models.Model, section: str) -> Iterator[Figure]:
    """Those of its numbers that the API gives, and its state."""
    columns = route.write.gives.columns.split()
    for field in record._meta.fields:
        is_number = isinstance(field, models.DecimalField)
        if field.name in columns and (is_number or field.name == "state"):
            (figure,) = figures_of(record, field.name, section=section)
            has_decimals = isinstance(figure.value, Decimal) and figure.value % 1 != 0
            yield replace(figure, places=2) if has_decimals else figure
