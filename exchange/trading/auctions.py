"""Primary auctions (MEC 2.2.4). Each rate awarded is a new series, issued that day at par."""

from collections.abc import Collection, Iterator
from datetime import date, datetime, timedelta
from decimal import Decimal
from typing import Any

from dateutil.relativedelta import relativedelta
from django.db import transaction
from django.db.models import QuerySet, Sum
from django.utils import timezone
from django.utils.translation import gettext as _

from exchange.core import clock, db, doubts, formats
from exchange.core.access import SYSTEM, Actor, Faculty
from exchange.core.batches import check_figure
from exchange.core.money import PERCENT, pesos
from exchange.core.refusals import Refusal
from exchange.listings.models import Issuer, Security
from exchange.listings.services import Securities, SecurityEntry, save_securities
from exchange.market.usual import Limits, money_market_rate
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
    """Invite other firms to answer with a rate, to raise funds or to place them. `terms` are the auction's fields."""
    by.require(Faculty.TRADE)
    db.lock("trading")
    key = by.key(key)
    if already_called := Auction.objects.filter(key=key).first():
        return already_called
    rules = Rulebook()
    now = clock.now()
    members = Members()
    caller = members.acted_for(by, None)
    security = Securities({mnemonic}).get(mnemonic)
    auction = Auction(member=caller, operator_id=by.operator_id or 0, security=security, key=key, **terms)
    auction.invited = sorted({members.get(code, "invited").pk for code in invited} - {caller.pk})
    if caller.kind in PUBLIC_KINDS:
        auction.blind = True
    Standings().require_active(caller, now, "")
    bands.require_trading(security, now)
    if not security.primary_market or security.is_share:
        raise Refusal(
            "no-primary",
            _("{security} is not open to primary trades.").format(security=security),
            article="MEC 2.2.4.1.5",
            field="mnemonic",
        )
    least = rules.value(dated.LEAST_INVITED, now.date())
    if len(auction.invited) < least:
        cause = _("Invite at least {least} firms.").format(least=least)
        raise Refusal("too-few", cause, article="MEC 2.2.4.1.1", field="invited")
    _check_terms(auction.quantity, auction.reserve, "reserve")
    check_figure(Decimal(auction.days), field="days", places=0, least=30 * auction.coupon_months, most=360 * 30)
    _check_hours(auction, now, rules)
    doubts.raise_doubts(_doubts_of_rate(auction, auction.quantity, auction.reserve, "reserve"))
    auction.save()
    limits.require_operator_within(by.operator_id or 0, rules)
    limits.require_room_to_invite(auction, rules)
    return auction


def _check_terms(quantity: Decimal, rate: Decimal, field: str) -> None:
    check_figure(quantity, field="quantity", places=0)
    check_figure(rate, field=field, places=3, most=100, article="MEC 2.2.4.2.3")


def _doubts_of_rate(auction: Auction, quantity: Decimal, rate: Decimal, field: str) -> Iterator[doubts.Doubt]:
    """Against the money market, since the caller's worst rate is not for those who answer to learn."""
    in_pesos = auction.security.unit == Security.Unit.COP

    def with_interest(percent: Decimal) -> doubts.Stated:
        interest = pesos(quantity, percent, PERCENT, Decimal(auction.days) / 360)
        return doubts.Stated(formats.percent(percent), interest if in_pesos else None)

    if usual := Limits().rate_against(rate, money_market_rate(clock.today()) if in_pesos else None):
        subject = _("Rate and interest on {quantity}").format(quantity=formats.number(quantity))
        stated = with_interest(rate)
        yield doubts.unusual("doubtful-rate", subject, stated, with_interest(usual.value), usual.source, field=field)


def _check_hours(auction: Auction, now: datetime, rules: Rulebook) -> None:
    day = now.date()
    rules.require_open(day)
    shortest = rules.value(dated.SHORTEST_AUCTION, day)
    longest = rules.value(dated.LONGEST_AUCTION, day)
    opens, closes, *_later_sessions = rules.value(dated.HOURS["continuous"], day)
    minutes_to_answer = (auction.closes_at - auction.opens_at) / timedelta(minutes=1)
    minutes_to_award = (auction.award_by - auction.closes_at) / timedelta(minutes=1)
    if not (
        max(now, clock.at(day, opens)) < auction.opens_at
        and auction.award_by <= clock.at(day, closes)
        and shortest <= minutes_to_answer <= longest
        and 0 < minutes_to_award <= longest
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
    """An invited firm's sealed bid. It can be changed until the close, and never withdrawn."""
    by.require(Faculty.TRADE)
    db.lock("trading")
    key = by.key(key)
    if already_answered := Answer.objects.filter(key=key).first():
        return already_answered
    rules = Rulebook()
    now = clock.now()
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
    answer.operator_id = by.operator_id or 0
    answer.at = now
    answer.quantity = quantity
    answer.rate = rate
    Standings().require_active(answer.member, now, "")
    doubts.raise_doubts(_doubts_of_rate(auction, quantity, rate, "rate"))
    answer.save()
    limits.require_operator_within(answer.operator_id, rules)
    would_be = Trade(
        buyer_id=answer.member_id, seller_id=auction.member_id, trade_date=now.date(), settlement_date=now.date()
    )
    if not limits.counterparties_within([would_be], rules):
        raise limits.no_limit()
    return answer


def _lock_for_award(by: Actor, auction: Auction) -> Auction:
    """The auction as it stands under the trading lock, if this firm may award it now."""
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
    """Allocate tenths of one answer. It becomes a trade at the close, when the rest is awarded automatically."""
    auction = _lock_for_award(by, answer.auction)
    awarded_to_others = auction.answers.exclude(pk=answer.pk).aggregate(sum=Sum("awarded", default=0))["sum"]
    answer.awarded = answer.quantity * tenths / primary.PARTS
    allowed_tenths = range(primary.PARTS + 1) if auction.partial else (0, primary.PARTS)
    fits = tenths in allowed_tenths and awarded_to_others + answer.awarded <= auction.quantity
    if not fits or auction.level(answer.rate) < auction.level(auction.reserve):
        cause = _("An award is in tenths of an answer, within the quantity called and never at a worse rate.")
        raise Refusal("bad-award", cause, article="MEC 2.2.4.2.9", field="tenths")
    answer.save(update_fields=["awarded"])


@transaction.atomic
def close_auction(*, by: Actor, auction: Auction) -> None:
    """Award whatever is left, and register the trades."""
    auction = _lock_for_award(by, auction)
    _close(auction, clock.now())


def void(auctions: QuerySet[Auction]) -> None:
    """Those that are running end with no award (MEC 2.2.1.8)."""
    Answer.objects.filter(auction__in=auctions.filter(closed=False)).update(awarded=0)
    auctions.filter(closed=False).update(closed=True)


def close_the_late(now: datetime) -> None:
    """Award the auctions that their callers did not close in time."""
    for auction in Auction.objects.filter(closed=False, award_by__lte=now).order_by("id"):
        _close(auction, auction.award_by)


def _close(auction: Auction, at: datetime) -> None:
    """An answer that cannot be registered, such as a firm's that was suspended meanwhile, is passed over."""
    db.lock("trade-register")  # before the securities, as a registration takes them
    answers = {answer.pk: answer for answer in auction.answers.all()}
    while refused := _try_to_award(auction, answers, at):
        del answers[refused.pk]
    auction.closed = True
    auction.save()


def _try_to_award(auction: Auction, answers: dict[int, Answer], at: datetime) -> Answer | None:
    """Register every award among these answers. If one is refused, undo them all and return that answer."""
    replies = [primary.Reply(pk, auction.level(answer.rate), answer.quantity) for pk, answer in answers.items()]
    by_hand = {pk: answer.awarded for pk, answer in answers.items() if answer.awarded}
    awarded = primary.award(auction.quantity, auction.level(auction.reserve), replies, by_hand)
    answer_id = 0
    try:
        with transaction.atomic():
            auction.answers.update(awarded=0)
            for answer_id, quantity in awarded.items():
                _issue(answers[answer_id], quantity, at)
    except Refusal:
        return answers[answer_id]
    return None


def _issue(answer: Answer, quantity: Decimal, at: datetime) -> None:
    """List the answer's series, and register its sale at par. Whoever raises the funds sells."""
    auction = answer.auction
    if auction.kind == Auction.Kind.DEMAND:
        buyer = answer.member
        seller = auction.member
    else:
        buyer = auction.member
        seller = answer.member
    series = _series_for(answer, seller, timezone.localdate(at))
    save_securities(by=SYSTEM, entries=[series])
    entry = TradeEntry(
        reference=f"SUBASTA-{answer.pk}",
        buyer=buyer.code,
        seller=seller.code,
        traded_at=at,
        mnemonic=series.mnemonic,
        quantity=quantity,
        price=PAR,
        market=Trade.Market.PRIMARY,
    )
    with doubts.ignoring():  # the answer was doubted when it was given
        (trade,) = register_trades(by=SYSTEM, entries=[entry]).created
    limits.take([trade], [(answer.member_id, answer.operator_id), (auction.member_id, auction.operator_id)])
    Answer.objects.filter(pk=answer.pk).update(awarded=quantity, trade=trade)


def _series_for(answer: Answer, seller: Member, day: date) -> SecurityEntry:
    """A security like the auction's, whose coupon is the answer's rate. The seller issues it, if it is an issuer."""
    auction = answer.auction
    template = auction.security
    issuer = Issuer.objects.filter(nit=seller.nit).first() or template.issuer
    months, days = divmod(auction.days, 30)
    return SecurityEntry(
        mnemonic=f"S{auction.pk}-{answer.pk}",
        issuer_nit=issuer.nit,
        issue_date=day,
        maturity_date=Rulebook().calendar.following(day + relativedelta(months=months, days=days)),
        coupon_rate=answer.rate,
        coupon_months=auction.coupon_months,
        day_basis="360",
        primary_market=True,
        kind=template.kind,
        depository=template.depository,
        unit=template.unit,
        tax_exempt=template.tax_exempt,
    )
