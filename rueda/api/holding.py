"""Sending a powerful API call to a second person first, while the dated rule says so."""

from exchange.core import clock
from exchange.core.dry_runs import dry_run
from exchange.keys import dated
from exchange.keys.models import TokenAct
from exchange.rulebook.book import Rulebook
from exchange.workflow.models import Request
from exchange.workflow.services import file_request
from rueda.api.calls import Call, Result
from rueda.api.held_calls import SHOWN_RECORDS
from rueda.api.requests import HeldAtExchange, HeldInFirm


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
