"""Registering currency trades (CU 3.18.2, MEC 2.6.2)."""

import re
from collections.abc import Iterable
from datetime import date, datetime, timedelta
from typing import Any

from django.db import transaction
from django.db.models import Max, Min, Sum
from django.utils import timezone
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from brokers.fx import dated
from brokers.fx.models import Deal, Dealer, Party
from exchange.core import clock, db, formats
from exchange.core.access import Actor, Faculty
from exchange.core.batches import check_figure
from exchange.core.money import pesos, rounded
from exchange.core.refusals import Refusal
from exchange.market.services import PLAUSIBLE
from exchange.members.models import Operator
from exchange.members.services import Members
from exchange.membership.standing import Standings
from exchange.rulebook.book import Rulebook
from exchange.trades.models import Direction
from exchange.workflow.duties import duty, mark_done, open_duties
from exchange.workflow.kinds import DutyKind

DEALING = (Faculty.REGISTER, Faculty.TRADE)
COMPLETE = DutyKind(
    "deal-seller",
    _("Name a currency trade's seller"),
    "CU 3.18.2",
    frozenset(DEALING),
    needs_document=False,
    work_url="deal",
)


def hours_of(day: date, book: Rulebook) -> tuple[datetime, datetime]:
    hours = book.value(dated.HOURS, day)
    return clock.at(day, hours[0]), clock.at(day, hours[-1])


def require_dealing(by: Actor, book: Rulebook) -> None:
    by.require(*DEALING)
    code = Operator.objects.get(pk=by.operator_id or 0).code
    if not Dealer.objects.filter(member=by.member_id, traders__contains=[code]).exclude(representative="").exists():
        raise Refusal(
            "not-a-dealer",
            gettext("Only a registered trader of a registered firm deals in currencies."),
            article="CU 3.18.1",
        )
    Standings().require_active(Members().acted_for(by, None), clock.now(), "")
    book.require_open(today := clock.today())
    opens, closes = hours_of(today, book)
    if not opens <= clock.now() <= closes:
        cause = gettext("Today, trades are registered from {opens} to {closes}.").format(
            opens=formats.hour(opens), closes=formats.hour(closes)
        )
        raise Refusal("out-of-hours", cause, article="CU 3.18.2")


def work_out(deal: Deal) -> None:
    """Check its terms, and give it its pesos."""
    if deal.settlement_date < timezone.localdate(deal.done_at):
        raise Refusal("bad-range", gettext("It cannot settle before it was made."), field="settlement_date")
    if not re.fullmatch("[A-Z]{3}", deal.currency):
        raise Refusal("bad-currency", gettext("A currency is three capital letters, such as EUR."), field="currency")
    least, most = PLAUSIBLE["TRM"]
    check_figure(deal.dollars, field="dollars", places=0, most=10**10, article="CU 3.18.2")
    check_figure(deal.rate, field="rate", places=4, least=least, most=most)
    deal.pesos = pesos(deal.dollars, deal.rate)


def check_party(party: Party, prefix: str = "") -> Party:
    deal = party.deal
    direction = party.direction
    if not re.fullmatch("[0-9]{4}", party.numeral):
        raise Refusal(
            "bad-numeral",
            gettext("An exchange-control code has four digits."),
            article="CU 3.18.2",
            field=f"{prefix}numeral",
        )
    if party.price is not None:
        check_figure(party.price, field=f"{prefix}price", places=4, most=2 * deal.rate)
        if party.price != deal.rate and (not party.holder or (party.price > deal.rate) != (direction == Direction.BUY)):
            cause = gettext("A commission raises a buyer's price and lowers a seller's, and the own account pays none.")
            raise Refusal("bad-price", cause, article="CU 3.18.2", field=f"{prefix}price")
    return party


def require_a_client(deal: Deal, parties: Iterable[Party], field: str) -> None:
    """A firm does not deal with itself."""
    if not deal.seller_id and not any(each.holder for each in parties):
        raise Refusal("no-party", gettext("Name the buyer or the seller."), article="CU 3.18.2", field=field)


@transaction.atomic
def register_deal(
    *,
    by: Actor,
    done_at: datetime,
    seller: str = "",
    settlement_date: date | None = None,
    key: str = "",
    **stated: Any,
) -> Deal:
    """Each party's details come as `buy_…` and `sell_…`.

    With another member, the buyer registers and the seller completes.

    A late one is taken and marked, since the market must still learn of it.
    """
    require_dealing(by, book := Rulebook())
    key = by.key(key)
    db.lock(f"deal:{key}")
    if same := Deal.objects.filter(key=key).first():
        return same
    now = clock.now()
    firm = by.member_id or 0
    sides = {
        side: {name.removeprefix(f"{side}_"): stated.pop(name) for name in list(stated) if name.startswith(f"{side}_")}
        for side in Direction.values
    }
    deal = Deal(
        key=key,
        member_id=firm,
        done_at=done_at,
        registered_at=now,
        day=now.date(),
        settlement_date=settlement_date or now.date(),
        **stated,
    )
    if done_at > now:
        cause = gettext("{day} has not come yet.").format(day=formats.moment(done_at))
        raise Refusal("bad-range", cause, field="done_at")
    work_out(deal)
    deal.seller = Members().get(seller, "seller") if seller else None
    if deal.seller and (
        deal.seller.pk == firm or not Dealer.objects.filter(member=deal.seller).exclude(representative="").exists()
    ):
        raise Refusal(
            "not-a-dealer",
            gettext("The seller must be another firm of the currency register."),
            article="CU 3.18.1",
            field="seller",
        )
    if deal.seller:
        Standings().require_active(deal.seller, done_at, "seller")
    done_on = timezone.localdate(done_at)
    after_hours = not book.calendar.is_open(done_on) or done_at > hours_of(done_on, book)[1]
    since = max(done_at, hours_of(book.calendar.add(done_on, 1) if after_hours else done_on, book)[0])
    deal.late = now > since + timedelta(minutes=book.value(dated.WITHIN, now.date()))
    deal.save()
    for side in [Direction.BUY] if deal.seller else Direction.values:
        check_party(Party(deal=deal, member_id=firm, direction=side, **sides[side]), f"{side}_").save()
    require_a_client(deal, deal.parties.all(), "sell_holder")
    if deal.seller:
        open_duties([duty(COMPLETE, deal, due=deal.day, member_id=deal.seller_id)])
    return deal


@transaction.atomic
def complete_deal(*, by: Actor, deal: Deal, **party: Any) -> None:
    require_dealing(by, Rulebook())
    waiting = Deal.objects.select_for_update().filter(pk=deal.pk, seller=by.member_id, annulled_at=None).first()
    if not waiting or waiting.parties.filter(direction=Direction.SELL).exists():
        raise Refusal("not-waiting", gettext("This trade does not wait for your firm."), article="CU 3.18.2")
    check_party(Party(deal=waiting, member_id=by.member_id or 0, direction=Direction.SELL, **party)).save()
    mark_done(COMPLETE, waiting, by=by)


def summary(day: date) -> list[dict[str, Any]]:
    """By market. The mean is by dollars, and the close is the last registered."""
    standing = Deal.objects.filter(day=day, annulled_at=None)
    sums = (
        standing.order_by("market")
        .values("market")
        .annotate(usd=Sum("dollars"), cop=Sum("pesos"), low=Min("rate"), high=Max("rate"))
    )
    return [
        {**each, "mean": rounded(each["cop"] / each["usd"]), "close": standing.filter(market=each["market"])[0].rate}
        for each in sums
    ]
