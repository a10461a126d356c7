"""A carousel's future legs (CU 3.17.2 to 3.17.6). None has a receipt."""

from datetime import date, timedelta
from decimal import Decimal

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
    """Both parties have given their receipts, so the leg ends and its collateral is released."""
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
    """Add a forward sale to a carousel.

    The seller is whoever bought last. The buyer is a client's document, or a member's code.
    """
    by.require(*LINKERS)
    link = Link.visible_to(by).get(pk=link.pk)
    purchase = effects.lock(link.parts.all()[0].side.trade_id)
    link.refresh_from_db()
    side = link.parts.all()[0].side  # read again, now that its trade is locked
    rulebook = Rulebook()
    today = clock.today()
    if link.kind != Link.Kind.CAROUSEL or link.undone_on or fault_of(link):
        raise Refusal("bad-link", _("Only a sound carousel takes legs."), article="CU 3.17.3")
    if by.member_id and today != purchase.trade_date:
        raise Refusal("too-late", _("Its legs must be registered on the day of the trade."), article="CU 3.17.3")
    previous = side.legs.last()
    holder = sole_holder(side)
    _check_day(day, purchase, previous.day if previous else purchase.settlement_date, rulebook)
    party = _find_buyer(by, side.member_id, buyer)
    seller = previous.buyer if previous else label_of(holder)
    if split_label(seller) == split_label(label_of(party)):
        raise Refusal("bad-link", _("A leg's buyer is not its seller."), field="buyer")

    leg = Leg(side=side, day=day, seller=seller, buyer=label_of(party), index=index, buyer_by_letter=_by_letter(party))
    least_rate = -20 if index else 0  # a spread over an index may be negative
    _price(leg, check_figure(rate, field="rate", places=6, least=least_rate, most=200), rulebook)
    by_letter = {}
    if day > rulebook.open_days_after(purchase.trade_date, LONGEST_SPOT):  # within the spot term, nothing is guaranteed
        by_letter["sell"] = previous.buyer_by_letter if previous else _by_letter(holder)
        by_letter["buy"] = leg.buyer_by_letter
    leg.guaranteed = [direction for direction, gives_letter in by_letter.items() if not gives_letter]
    leg.save()
    signing = [direction for direction, gives_letter in by_letter.items() if gives_letter]
    _ask_for_letters_and_receipts(leg, signing, today, rulebook)
    revalue(open_positions().filter(pk=side.pk), today)
    return leg


def _find_buyer(by: Actor, member_id: int, buyer: str) -> Client | Member:
    with about("buyer"):
        document = split_label(buyer)
        party = Members().by_code.get(buyer) or Clients(by, [document]).get(member_id, *document)
        if isinstance(party, Client):
            Standing([party]).require_enabled(party, "buyer")
    return party


def _ask_for_letters_and_receipts(leg: Leg, signing: list[str], today: date, rulebook: Rulebook) -> None:
    """`signing` has the directions whose party gives a letter of commitment."""
    member_id = leg.side.member_id
    receipts_by = rulebook.calendar.add(leg.day, rulebook.value(dated.RECEIPT_DAYS, today))
    letters_by = rulebook.open_days_after(today, dated.LETTER_DAYS)
    duties = []
    for direction in signing:
        signer = leg.buyer if direction == Direction.BUY else leg.seller
        label = f"{leg} · {signer}"
        duties.append(duty(COMMITMENT, leg, due=letters_by, period=f"#{direction}", label=label, member_id=member_id))
    duties.append(duty(SATISFIED, leg, opens=leg.day, due=receipts_by, member_id=member_id))
    open_duties(duties)


def _check_day(day: date, purchase: Trade, after: date, rulebook: Rulebook) -> None:
    """A leg falls after the one before it, within the longest carousel, and before the paper matures."""
    rulebook.require_open(day, "day")
    months = rulebook.value(dated.LONGEST_CAROUSEL, purchase.trade_date)
    eve_of_maturity = (purchase.security.maturity_date or date.max) - timedelta(days=1)
    last = min(purchase.trade_date + relativedelta(months=months), eve_of_maturity)
    if not after < day <= last:
        cause = _("The leg comes after {first}, and by {last}.").format(
            first=formats.day(after), last=formats.day(last)
        )
        raise Refusal("bad-settlement-date", cause, article="CU 3.17.2", field="day")


def _price(leg: Leg, rate: Decimal, rulebook: Rulebook) -> None:
    """Set the leg's yield: its rate, plus its index as of the day of the purchase."""
    trade_date = leg.side.trade.trade_date
    quotes = Marks(trade_date, rulebook).quotes
    leg.rate = rate
    leg.yield_rate = rate
    if leg.index:
        leg.yield_rate += quotes.fixing(leg.index, trade_date).value
    leg.as_trade()  # refuses what cannot be valued
