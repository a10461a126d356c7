"""A carousel's future legs (CU 3.17.2 to 3.17.6). None has a receipt."""

from datetime import date, timedelta
from decimal import Decimal
from functools import partial

from dateutil.relativedelta import relativedelta
from django.db import transaction
from django.utils.translation import gettext_lazy as _

from brokers.clients.models import Client, split_label
from brokers.clients.services import Clients
from brokers.clients.standing import Standing
from exchange.core import clock, formats
from exchange.core.access import Actor, Faculty
from exchange.core.batches import check_figure
from exchange.core.refusals import Refusal, about
from exchange.market.marks import Marks
from exchange.members.models import Member
from exchange.members.services import Members
from exchange.rulebook.book import Rulebook
from exchange.trades.dated import LONGEST_SPOT
from exchange.trades.models import Direction, Trade
from exchange.workflow.duties import duty, open_duties
from exchange.workflow.kinds import DutyKind
from settlement.amendments import effects
from settlement.guarantees import dated
from settlement.guarantees.commitments import SUPERVISED_SECTORS
from settlement.guarantees.letters import COMMITMENT
from settlement.guarantees.models import Leg
from settlement.guarantees.positions import open_positions
from settlement.guarantees.revaluation import end_legs, revalue, wind_up
from settlement.links.conditions import fault_of, label_of, sole_holder
from settlement.links.models import Link
from settlement.links.services import LINKERS
from settlement.liquidation import books


def _end(leg: Leg) -> None:
    books.hold()
    if leg.day > clock.today():
        raise Refusal("future-day", _("{day} has not come yet.").format(day=formats.day(leg.day)))
    end_legs(Leg.objects.filter(pk=leg.pk), clock.today())
    revalue(open_positions().filter(pk=leg.side_id), clock.today())
    wind_up(clock.today())


SATISFIED = DutyKind(
    "leg-receipts",
    _("Both parties' receipts for a carousel's leg"),
    "CU 3.17.4",
    frozenset({Faculty.COMPLEMENT}),
    then=_end,
)


def _by_letter(party: Client | Member) -> bool:
    """Brokers and supervised entities give a letter; anyone else gives guarantees."""
    return isinstance(party, Member) or party.sector.startswith(SUPERVISED_SECTORS)


@transaction.atomic
def add_leg(*, by: Actor, link: Link, day: date, buyer: str, rate: Decimal, index: str = "") -> Leg:
    """The seller is whoever bought last. The buyer is a client's document, or a member's code."""
    by.require(*LINKERS)
    link = Link.visible_to(by).get(pk=link.pk)
    first = effects.lock(link.parts.all()[0].side.trade_id)
    link.refresh_from_db()
    book, today, side = Rulebook(), clock.today(), link.parts.all()[0].side
    if link.kind != Link.Kind.CAROUSEL or link.undone_on or fault_of(link):
        raise Refusal("bad-link", _("Only a sound carousel takes legs."), article="CU 3.17.3")
    if by.member_id and today != first.trade_date:
        raise Refusal("too-late", _("Its legs must be registered on the day of the trade."), article="CU 3.17.3")
    previous, holder = side.legs.last(), sole_holder(side)
    _check_day(day, first, previous.day if previous else first.settlement_date, book)
    with about("buyer"):
        document = split_label(buyer)
        party = Members().by_code.get(buyer) or Clients(by, [document]).get(side.member_id, *document)
        if isinstance(party, Client):
            Standing([party]).require_enabled(party, "buyer")
    seller = previous.buyer if previous else label_of(holder)
    if split_label(seller) == split_label(label_of(party)):
        raise Refusal("bad-link", _("A leg's buyer is not its seller."), field="buyer")
    leg = Leg(side=side, day=day, seller=seller, buyer=label_of(party), index=index, buyer_by_letter=_by_letter(party))
    _price(leg, check_figure(rate, field="rate", places=6, least=-20 if index else 0, most=200), book)
    by_letter = {"sell": previous.buyer_by_letter if previous else _by_letter(holder), "buy": leg.buyer_by_letter}
    if day <= book.open_days_after(first.trade_date, LONGEST_SPOT):
        by_letter = {}  # within the spot term, nothing is guaranteed
    leg.guaranteed = [direction for direction, letter in by_letter.items() if not letter]
    leg.save()
    receipts_by = book.calendar.add(day, book.value(dated.RECEIPT_DAYS, today))
    following, owed = (
        book.open_days_after(today, dated.LETTER_DAYS),
        partial(duty, subject=leg, member_id=side.member_id),
    )
    signers = {each: leg.buyer if each == Direction.BUY else leg.seller for each, letter in by_letter.items() if letter}
    letters = [
        owed(COMMITMENT, due=following, period=f"#{each}", label=f"{leg} · {who}") for each, who in signers.items()
    ]
    open_duties([*letters, owed(SATISFIED, opens=day, due=receipts_by)])
    revalue(open_positions().filter(pk=side.pk), today)
    return leg


def _check_day(day: date, first: Trade, after: date, book: Rulebook) -> None:
    book.require_open(day, "day")
    longest = first.trade_date + relativedelta(months=book.value(dated.LONGEST_CAROUSEL, first.trade_date))
    last = min(longest, (first.security.maturity_date or date.max) - timedelta(days=1))
    if not after < day <= last:
        cause = _("The leg comes after {first}, and by {last}.").format(
            first=formats.day(after), last=formats.day(last)
        )
        raise Refusal("bad-settlement-date", cause, article="CU 3.17.2", field="day")


def _price(leg: Leg, rate: Decimal, book: Rulebook) -> None:
    first = leg.side.trade
    marks = Marks(first.trade_date, book)
    leg.rate, leg.yield_rate = rate, rate + (marks.quotes.fixing(leg.index, first.trade_date).value if leg.index else 0)
    leg.as_trade()  # refuses what cannot be valued
