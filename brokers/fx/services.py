"""Registering currency trades (CU 3.18.2, MEC 2.6.2)."""

import re
from collections.abc import Iterable
from datetime import date, datetime, timedelta
from typing import Any

from django.db import transaction
from django.db.models import Max, Min, QuerySet, Sum
from django.utils import timezone
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from brokers.fx import dated
from brokers.fx.doubts import doubts_of_party, doubts_of_rate
from brokers.fx.models import Deal, Dealer, Party
from exchange.core import clock, db, formats
from exchange.core.access import Actor, Faculty
from exchange.core.batches import check_figure
from exchange.core.doubts import raise_doubts
from exchange.core.money import pesos, rounded
from exchange.core.refusals import Refusal
from exchange.market.services import PLAUSIBLE
from exchange.members.models import Member, Operator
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


def _active_dealers() -> QuerySet[Dealer]:
    return Dealer.objects.exclude(representative="")


def require_dealing(by: Actor, book: Rulebook) -> None:
    """Refuse anyone but a registered trader of an active dealer, within the register's hours."""
    by.require(*DEALING)
    code = Operator.objects.get(pk=by.operator_id or 0).code
    if not _active_dealers().filter(member=by.member_id, traders__contains=[code]).exists():
        cause = gettext("Only a registered trader of a registered firm deals in currencies.")
        raise Refusal("not-a-dealer", cause, article="CU 3.18.1")
    Standings().require_active(Members().acted_for(by, None), clock.now(), "")
    today = clock.today()
    book.require_open(today)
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
    """`prefix` is that of the party's fields on the form, for the refusal to name."""
    if not re.fullmatch("[0-9]{4}", party.numeral):
        cause = gettext("An exchange-control code has four digits.")
        raise Refusal("bad-numeral", cause, article="CU 3.18.2", field=f"{prefix}numeral")
    if party.price is None:
        return party
    rate = party.deal.rate
    check_figure(party.price, field=f"{prefix}price", places=4, most=2 * rate)
    commission = party.price - rate if party.direction == Direction.BUY else rate - party.price
    is_own_account = not party.holder
    if commission < 0 or (commission > 0 and is_own_account):
        cause = gettext("A commission raises a buyer's price and lowers a seller's, and the own account pays none.")
        raise Refusal("bad-price", cause, article="CU 3.18.2", field=f"{prefix}price")
    return party


def require_a_client(deal: Deal, parties: Iterable[Party], field: str) -> None:
    """A firm does not deal with itself."""
    if not deal.seller_id and not any(party.holder for party in parties):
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

    A late one is accepted and flagged, since the market must still learn of it.
    """
    rulebook = Rulebook()
    require_dealing(by, rulebook)
    key = by.key(key)
    db.lock(f"deal:{key}")
    if same := Deal.objects.filter(key=key).first():
        return same
    now = clock.now()
    firm = by.member_id or 0
    terms, party_details = _split_by_party(stated)
    deal = Deal(
        key=key,
        member_id=firm,
        done_at=done_at,
        registered_at=now,
        day=now.date(),
        settlement_date=settlement_date or now.date(),
        **terms,
    )
    if done_at > now:
        cause = gettext("{day} has not come yet.").format(day=formats.moment(done_at))
        raise Refusal("bad-range", cause, field="done_at")
    work_out(deal)
    deal.seller = _selling_firm(seller, deal) if seller else None
    deal.late = _is_late(done_at, now, rulebook)
    own_sides = [Direction.BUY] if deal.seller else Direction.values
    parties = [Party(deal=deal, member_id=firm, direction=side, **party_details[side]) for side in own_sides]
    doubts = list(doubts_of_rate(deal))
    for party in parties:
        check_party(party, f"{party.direction}_")
        doubts += doubts_of_party(party, f"{party.direction}_")
    require_a_client(deal, parties, "sell_holder")
    raise_doubts(doubts)  # before the trade draws its number
    deal.save()
    for party in parties:
        party.save()
    if deal.seller:
        open_duties([duty(COMPLETE, deal, due=deal.day, member_id=deal.seller_id)])
    return deal


def _split_by_party(stated: dict[str, Any]) -> tuple[dict[str, Any], dict[str, dict[str, Any]]]:
    """The deal's own terms, and each side's details: `buy_holder` is the `holder` of side `buy`."""
    terms = {}
    party_details: dict[str, dict[str, Any]] = {side: {} for side in Direction.values}
    for name, value in stated.items():
        side, _underscore, field = name.partition("_")
        if side in party_details:
            party_details[side][field] = value
        else:
            terms[name] = value
    return terms, party_details


def _selling_firm(code: str, deal: Deal) -> Member:
    seller = Members().get(code, "seller")
    if seller.pk == deal.member_id or not _active_dealers().filter(member=seller).exists():
        cause = gettext("The seller must be another firm of the currency register.")
        raise Refusal("not-a-dealer", cause, article="CU 3.18.1", field="seller")
    Standings().require_active(seller, deal.done_at, "seller")
    return seller


def _is_late(done_at: datetime, now: datetime, rulebook: Rulebook) -> bool:
    """The minutes allowed run from the trade, or from the register's next opening if it was closed."""
    day = timezone.localdate(done_at)
    if _has_closed(done_at, rulebook):
        day = rulebook.calendar.add(day, 1)
    opens, _closes = hours_of(day, rulebook)
    allowed = timedelta(minutes=rulebook.value(dated.WITHIN, now.date()))
    return now > max(done_at, opens) + allowed


def _has_closed(moment: datetime, rulebook: Rulebook) -> bool:
    """Whether the register takes nothing more that day."""
    day = timezone.localdate(moment)
    if not rulebook.calendar.is_open(day):
        return True
    _opens, closes = hours_of(day, rulebook)
    return moment > closes


@transaction.atomic
def complete_deal(*, by: Actor, deal: Deal, **party: Any) -> None:
    require_dealing(by, Rulebook())
    waiting = Deal.objects.select_for_update().filter(pk=deal.pk, seller=by.member_id, annulled_at=None).first()
    if not waiting or waiting.parties.filter(direction=Direction.SELL).exists():
        raise Refusal("not-waiting", gettext("This trade does not wait for your firm."), article="CU 3.18.2")
    seller = check_party(Party(deal=waiting, member_id=by.member_id or 0, direction=Direction.SELL, **party))
    raise_doubts([*doubts_of_rate(waiting), *doubts_of_party(seller)])
    seller.save()
    mark_done(COMPLETE, waiting, by=by)


def summary(day: date) -> list[dict[str, Any]]:
    """The confirmed trades, by market. The mean is by dollars, and the close is the last registered."""
    deals = Deal.confirmed().filter(day=day)
    markets = deals.order_by("market").values("market")
    rows = []
    for sums in markets.annotate(usd=Sum("dollars"), cop=Sum("pesos"), low=Min("rate"), high=Max("rate")):
        last = deals.filter(market=sums["market"]).latest("id")
        rows.append({**sums, "mean": rounded(sums["cop"] / sums["usd"]), "close": last.rate})
    return rows
