"""Primary auctions (MEC 2.2.4). Each rate awarded is a new series, issued that day at par."""

from collections.abc import Collection
from datetime import datetime, timedelta
from decimal import Decimal
from typing import Any

from dateutil.relativedelta import relativedelta
from django.db import transaction
from django.db.models import QuerySet, Sum
from django.utils import timezone
from django.utils.translation import gettext as _

from exchange.core import clock, db
from exchange.core.access import SYSTEM, Actor, Faculty
from exchange.core.batches import check_figure
from exchange.core.refusals import Refusal
from exchange.listings.models import Issuer
from exchange.listings.services import Securities, SecurityEntry, save_securities
from exchange.members.models import Member
from exchange.members.services import Members
from exchange.membership.standing import Standings
from exchange.pricing.terms import PAR
from exchange.rulebook.book import Rulebook
from exchange.trades.models import Trade
from exchange.trades.services import register_trades
from exchange.trades.terms import TradeEntry
from exchange.trading import bands, dated, limits
from exchange.trading.engines import primary
from exchange.trading.models import Answer, Auction

PUBLIC_KINDS = (Member.Kind.TREASURY, Member.Kind.CENTRAL_BANK, Member.Kind.PUBLIC_ENTITY)


@transaction.atomic
def call_auction(*, by: Actor, mnemonic: str, invited: Collection[str], key: str = "", **terms: Any) -> Auction:
    by.require(Faculty.TRADE)
    db.lock("trading")
    if known := Auction.objects.filter(key=(key := by.key(key))).first():
        return known
    rules, now, members = Rulebook(), clock.now(), Members()
    caller, security = members.acted_for(by, None), Securities({mnemonic}).get(mnemonic)
    auction = Auction(member=caller, operator_id=by.operator_id or 0, security=security, key=key, **terms)
    auction.invited = sorted({members.get(code, "invited").pk for code in invited} - {caller.pk})
    auction.blind |= caller.kind in PUBLIC_KINDS
    Standings().require_active(caller, now, "")
    bands.require_trading(security, now)
    if not security.primary_market or security.is_share:
        raise Refusal(
            "no-primary",
            _("{security} is not open to primary trades.").format(security=security),
            article="MEC 2.2.4.1.5",
            field="mnemonic",
        )
    if len(auction.invited) < (least := rules.value(dated.LEAST_INVITED, now.date())):
        raise Refusal(
            "too-few", _("Invite at least {least} firms.").format(least=least), article="MEC 2.2.4.1.1", field="invited"
        )
    _check_terms(auction.quantity, auction.reserve, "reserve")
    check_figure(Decimal(auction.days), field="days", places=0, least=30 * auction.coupon_months, most=360 * 30)
    _check_hours(auction, now, rules)
    auction.save()
    limits.require_operator_within(by.operator_id or 0, rules)
    limits.require_room_to_invite(auction, rules)
    return auction


def _check_terms(quantity: Decimal, rate: Decimal, field: str) -> None:
    check_figure(quantity, field="quantity", places=0)
    check_figure(rate, field=field, places=3, most=100, article="MEC 2.2.4.2.3")


def _check_hours(auction: Auction, now: datetime, rules: Rulebook) -> None:
    rules.require_open(day := now.date())
    shortest, longest = (rules.value(each, day) for each in (dated.SHORTEST_AUCTION, dated.LONGEST_AUCTION))
    opens, closes = (clock.at(day, each) for each in rules.value(dated.HOURS["continuous"], day)[:2])
    answering, awarding = (
        (b - a) / timedelta(minutes=1)
        for a, b in ((auction.opens_at, auction.closes_at), (auction.closes_at, auction.award_by))
    )
    if not (
        max(now, opens) < auction.opens_at
        and auction.award_by <= closes
        and shortest <= answering <= longest
        and 0 < awarding <= longest
    ):
        cause = _(
            "It must lie ahead, within today's session, with {least} to {most} "
            "minutes to answer and at most {most} to award."
        )
        raise Refusal(
            "bad-hours", cause.format(least=shortest, most=longest), article="MEC 2.2.4.2.1", field="opens_at"
        )


@transaction.atomic
def answer_auction(
    *, by: Actor, auction: Auction, quantity: Decimal, rate: Decimal, replaces: Answer | None = None, key: str = ""
) -> Answer:
    """An answer can be changed until the close, and never withdrawn."""
    by.require(Faculty.TRADE)
    db.lock("trading")
    if known := Answer.objects.filter(key=(key := by.key(key))).first():
        return known
    rules, now = Rulebook(), clock.now()
    if (
        by.member_id not in auction.invited
        or Auction.objects.filter(pk=auction.pk, closed=True).exists()
        or not auction.opens_at <= now < auction.closes_at
        or (replaces and replaces.member_id != by.member_id)
    ):
        raise Refusal(
            "not-open", _("Only an invited firm answers, and only while answers are taken."), article="MEC 2.2.4.2.7"
        )
    _check_terms(quantity, rate, "rate")
    least = Decimal(primary.PARTS) if auction.partial else auction.quantity
    check_figure(quantity, field="quantity", places=0, least=least, most=auction.quantity, article="MEC 2.2.4.2.8")
    answer = replaces or Answer(auction=auction, member_id=by.member_id or 0, key=key)
    answer.operator_id, answer.at, answer.quantity, answer.rate = by.operator_id or 0, now, quantity, rate
    Standings().require_active(answer.member, now, "")
    answer.save()
    limits.require_operator_within(answer.operator_id, rules)
    would_be = Trade(
        buyer_id=answer.member_id, seller_id=auction.member_id, trade_date=now.date(), settlement_date=now.date()
    )
    if not limits.counterparties_within([would_be], rules):
        raise limits.no_limit()
    return answer


def _awarding(by: Actor, auction: Auction) -> Auction:
    by.require(Faculty.TRADE)
    db.lock("trading")
    auction = Auction.objects.get(pk=auction.pk)
    if auction.member_id != by.member_id or auction.closed or not auction.closes_at <= clock.now() <= auction.award_by:
        raise Refusal(
            "not-awarding",
            _("Whoever called it awards it, after the answers close and in time."),
            article="MEC 2.2.4.2.9",
        )
    return auction


@transaction.atomic
def award_by_hand(*, by: Actor, answer: Answer, tenths: int) -> None:
    """It becomes a trade when the auction closes, and whatever is left is then awarded automatically."""
    auction = _awarding(by, answer.auction)
    others = auction.answers.exclude(pk=answer.pk).aggregate(sum=Sum("awarded", default=0))["sum"]
    answer.awarded = answer.quantity * tenths / primary.PARTS
    fits = (
        tenths in (range(primary.PARTS + 1) if auction.partial else (0, primary.PARTS))
        and others + answer.awarded <= auction.quantity
    )
    if not fits or auction.level(answer.rate) < auction.level(auction.reserve):
        cause = _("An award is in tenths of an answer, within the quantity called and never at a worse rate.")
        raise Refusal("bad-award", cause, article="MEC 2.2.4.2.9", field="tenths")
    answer.save(update_fields=["awarded"])


@transaction.atomic
def close_auction(*, by: Actor, auction: Auction) -> None:
    _close(_awarding(by, auction), clock.now())


def void(auctions: QuerySet[Auction]) -> None:
    """Those that are running end with no award (MEC 2.2.1.8)."""
    Answer.objects.filter(auction__in=auctions.filter(closed=False)).update(awarded=0)
    auctions.filter(closed=False).update(closed=True)


def close_the_late(now: datetime) -> None:
    for auction in Auction.objects.filter(closed=False, award_by__lte=now).order_by("id"):
        _close(auction, auction.award_by)


def _close(auction: Auction, at: datetime) -> None:
    """An answer that cannot be registered, such as a firm's that was suspended meanwhile, is passed over."""
    db.lock("trade-register")  # before the securities, as a registration takes them
    answers = {each.pk: each for each in auction.answers.all()}
    while True:
        replies = [primary.Reply(pk, auction.level(each.rate), each.quantity) for pk, each in answers.items()]
        by_hand = {pk: each.awarded for pk, each in answers.items() if each.awarded}
        awarded, pk = primary.award(auction.quantity, auction.level(auction.reserve), replies, by_hand), 0
        try:
            with transaction.atomic():
                auction.answers.update(awarded=0)
                for pk, quantity in awarded.items():
                    _issue(answers[pk], quantity, at)
        except Refusal:
            del answers[pk]
        else:
            break
    auction.closed = True
    auction.save()


def _issue(answer: Answer, quantity: Decimal, at: datetime) -> None:
    auction, day = answer.auction, timezone.localdate(at)
    parties = [(answer.member, answer.operator_id), (auction.member, auction.operator_id)]
    (buyer, _one), (seller, _other) = parties if auction.kind == Auction.Kind.DEMAND else parties[::-1]
    model, months, days = auction.security, *divmod(auction.days, 30)
    series = SecurityEntry(
        mnemonic=f"S{auction.pk}-{answer.pk}",
        issuer_nit=(Issuer.objects.filter(nit=seller.nit).first() or model.issuer).nit,
        issue_date=day,
        maturity_date=Rulebook().calendar.following(day + relativedelta(months=months, days=days)),
        coupon_rate=answer.rate,
        coupon_months=auction.coupon_months,
        day_basis="360",
        primary_market=True,
        **{name: getattr(model, name) for name in ("kind", "depository", "unit", "tax_exempt")},
    )
    save_securities(by=SYSTEM, entries=[series])
    firms = {"reference": f"SUBASTA-{answer.pk}", "buyer": buyer.code, "seller": seller.code}
    entry = TradeEntry.restored(
        firms, traded_at=at, mnemonic=series.mnemonic, quantity=quantity, price=PAR, market=Trade.Market.PRIMARY
    )
    (trade,) = register_trades(by=SYSTEM, entries=[entry]).created
    limits.take([trade], [(member.pk, operator) for member, operator in parties])
    Answer.objects.filter(pk=answer.pk).update(awarded=quantity, trade=trade)
