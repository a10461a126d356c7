"""What a member or an issuer owes for a month, as unsaved lines."""

from collections.abc import Iterator
from datetime import date, time
from decimal import Decimal

from django.db.models import Q, Sum
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from brokers.complementation.models import Side
from exchange.core import clock
from exchange.core.calendar import month_of
from exchange.core.money import ZERO, pesos
from exchange.core.refusals import Refusal
from exchange.core.screens.views import url
from exchange.core.workings import Formula
from exchange.listings.models import Halt, Issuer, Security
from exchange.listings.requests import Listing
from exchange.market.quotes import Quotes
from exchange.members.financials import latest
from exchange.members.models import Financials, Member
from exchange.members.services import BROKERS
from exchange.membership.models import Measure
from exchange.membership.standing import Standings
from exchange.rulebook.book import Rulebook
from exchange.rulebook.shapes import step_for
from exchange.trades.models import Direction, Trade
from exchange.trading.models import Answer, Auction
from exchange.workflow.models import Request
from settlement.billing import dated, tariffs
from settlement.billing.models import IssueSize, Line
from settlement.delivery.models import State
from settlement.futures.models import Position
from settlement.liquidation.models import Liquidation
from settlement.netting.models import NetBalance
from settlement.offerings.models import Offering
from settlement.offerings.services import result_of

Concept, Kind = Line.Concept, Security.Kind
COLLECTED = Formula(
    "tariff-collected", _("{fees:money} and {vat:money} of VAT, paid through the net balance"), "MEC 1.1.3.5"
)
INACTIVE = Formula("tariff-inactive", "{terms:sum}", "CU 6.2.1")
IN_DOLLARS = Formula(
    "tariff-trm", _("{count} contracts × US$ {each:number} × {rate:number}, of {total} in the month"), "CU 3.13.2"
)
GONE = {Measure.Kind.WITHDRAWAL, Measure.Kind.EXCLUSION}
FINANCIAL = (Issuer.Kind.BANK, Issuer.Kind.INSURER)


def _line(concept: str, key: object, fee: tariffs.Fee, about: object = "", source: str = "") -> Line:
    return Line(concept=concept, key=f"{concept}:{key}", amount=fee[0], working=fee[1], about=str(about), source=source)


def of_member(member: Member, month: date, book: Rulebook) -> Iterator[Line]:
    yield from _standing_charges(member, month, book)
    yield from _futures(member, month, book)
    yield from _offers(member, month, book)
    period = month_of(month)
    closed = NetBalance.objects.filter(member=member, netting__day__range=period, netting__current=True)
    if (sums := closed.aggregate(fees=Sum("fees"), vat=Sum("fee_vat")))["fees"]:
        yield _line(
            Concept.COLLECTED,
            f"{member.pk}:{month}",
            (ZERO, COLLECTED(**sums)),
            source=url("report-net-balance", start=period[0], end=period[1], member=member.code),
        )
    if member.kind in BROKERS:
        yield from _fund(member, month, book)


def _states(member: Member, month: date) -> set[str]:
    """What barred the member as the month began, and as it ended."""
    edges, standings = zip(month_of(month), (time.min, time.max), strict=True), Standings()
    return {getattr(standings.barring(member, clock.at(day, hour)), "kind", "") for day, hour in edges}


def _standing_charges(member: Member, month: date, book: Rulebook) -> Iterator[Line]:
    key, last, states = f"{member.pk}:{month}", month_of(month)[1], _states(member, month)
    if member.admitted_on > last or states <= GONE:
        return
    if states <= {Measure.Kind.INACTIVITY, *GONE} and member.kind in BROKERS:
        terms = [book.value(each, month) for each in (dated.PAPER_FIXED, dated.SHARES_FIXED, dated.NEW_ASSOCIATION)]
        yield _line(Concept.INACTIVE, key, (sum(terms, ZERO), INACTIVE(terms=list(map(str, terms)))))
        return
    yield _line(Concept.PAPER, key, tariffs.flat(dated.PAPER_FIXED, month, book))
    if member.kind not in BROKERS:
        return
    yield _line(Concept.SHARES, key, tariffs.flat(dated.SHARES_FIXED, month, book))
    if (count := (latest(member.pk, "terminals", month) or 0) - book.value(dated.FREE_TERMINALS, month)) > 0:
        each = book.ruling(dated.TERMINAL, month)
        yield _line(
            Concept.TERMINALS,
            key,
            (count * each.value, tariffs.EACH(count=count, each=each.value, **each.source)),
            source=url("financials"),
        )
    december = (
        Financials.objects.filter(member=member, month=date(month.year - 1, 12, 1))
        .exclude(operating_income=None)
        .first()
    )
    if december:
        fee = tariffs.stepped(dated.ASSOCIATION, december.operating_income or ZERO, month, book)
        yield _line(Concept.ASSOCIATION, key, fee, source=url("financials"))
    else:
        yield _line(Concept.ASSOCIATION, key, tariffs.flat(dated.NEW_ASSOCIATION, month, book))


def _futures(member: Member, month: date, book: Rulebook) -> Iterator[Line]:
    """The month's whole count of TRM contracts sets the rate for all of them."""
    own = Position.objects.filter(
        member=member, future__trade_date__range=month_of(month), future__annulled_because=""
    ).order_by("future__trade_date")
    of_trm = dict(
        own.filter(future__underlying="TRM").values_list("future__trade_date").annotate(Sum("future__contracts"))
    )
    each = step_for(book.value(dated.TRM_FEE, month), Decimal(total := sum(of_trm.values())))
    for day, count in of_trm.items():
        rate = Quotes().unit_value("USD", day)
        fee = pesos(Decimal(count), each, rate), IN_DOLLARS(count=count, each=each, rate=rate, total=total)
        yield _line(Concept.FUTURES, f"TRM:{member.pk}:{day}", fee, f"TRM {day}", url("futures", date=day))
    of_dtf = own.filter(future__underlying="DTF").values_list("future__trade_date", "future__maturity")
    for day, maturity, count in of_dtf.annotate(Sum("future__contracts")):
        late = book.open_days_after(day, dated.LATE_DTF_DAYS) >= maturity
        ruling = book.ruling(dated.LATE_DTF_FEE if late else dated.DTF_FEE, day)
        fee = count * ruling.value, tariffs.EACH(count=count, each=ruling.value, **ruling.source)
        yield _line(
            Concept.FUTURES, f"DTF:{member.pk}:{day}:{maturity}", fee, f"DTF-90 {day}", url("futures", date=day)
        )


def _offers(member: Member, month: date, book: Rulebook) -> Iterator[Line]:
    for each in Offering.objects.filter(member=member, ended_on__range=month_of(month)).order_by("id"):
        shares, value = result_of(each)
        if each.is_martillo:  # standing offers pay no fee (CU 3.16.2.9)
            shares -= each.tenders.filter(role="standing").aggregate(sum=Sum("awarded", default=0))["sum"]
            solidarity = each.purpose == Offering.Purpose.SOLIDARITY
            fee = tariffs.martillo(
                pesos(shares, each.price), pesos(each.quantity, each.price), each.day, book, solidarity=solidarity
            )
        else:
            whole = _known(each.security.shares_outstanding, each.security, gettext("its shares outstanding"))
            fee = tariffs.takeover(value, 100 * shares / whole, each.day, book)
        yield _line(Concept.OFFER, each.pk, fee, each.security, each.get_absolute_url())
    called = Auction.objects.filter(
        member=member, kind=Auction.Kind.DEMAND, closed=True, opens_at__date__range=month_of(month)
    )
    placed = Sum("answers__trade__gross", filter=Q(answers__trade__annulled_at=None), default=0)
    for auction in called.annotate(placed=placed).order_by("id"):
        fee = tariffs.auction(auction.placed, month, book)
        yield _line(Concept.AUCTION, auction.pk, fee, auction.pk, auction.get_absolute_url())


def _fund(member: Member, month: date, book: Rulebook) -> Iterator[Line]:
    """Clients' fractions of first legs, by day. An annulment in a later month changes nothing (CU 7.1.1)."""
    period = month_of(month)
    sides = Side.objects.filter(member=member, trade_date__range=period, trade__repo=None)
    sides = sides.exclude(trade__delivery__state__in=(State.TERMINATED, State.ANNULLED))
    if side := sides.filter(Q(revision=0) | Q(other__revision=0)).first():
        cause = gettext("{member} is not billed until trade {trade} is complemented.")
        raise Refusal("not-complemented", cause.format(member=member, trade=side.trade), article="CU 7.1.1")
    parts = Liquidation.objects.filter(
        member=member,
        trade__trade_date__range=period,
        superseded=None,
        trade__repo=None,
        fraction__client__isnull=False,
    )
    parts = parts.exclude(trade__annulled_at__date__lte=period[1]).exclude(
        trade__market=Trade.Market.PRIMARY, direction=Direction.SELL
    )
    for day, base in parts.order_by("trade__trade_date").values_list("trade__trade_date").annotate(Sum("gross")):
        yield _line(
            Concept.FUND,
            f"{member.pk}:{day}",
            tariffs.share(dated.FUND, base, day, book),
            day,
            url("report-liquidations", date=day, member=member.code),
        )
    if not _states(member, month) <= GONE and (custody := latest(member.pk, "custody", month)):
        yield _line(
            Concept.FUND,
            f"{member.pk}:custody:{month}",
            tariffs.share(dated.FUND_CUSTODY, custody, month, book),
            source=url("financials"),
        )


def _known(figure: Decimal | None, of: object, what: str) -> Decimal:
    if figure is None:
        raise Refusal(
            "no-figure",
            gettext("The fee for {record} needs {figure}.").format(record=of, figure=what),
            article="CU 6.7.1",
        )
    return figure


def of_issuer(issuer: Issuer, month: date, book: Rulebook) -> Iterator[Line]:
    """Listing when it is approved, and upkeep in January for what was listed before the year (CU 6.7.1)."""
    if issuer.kind == Issuer.Kind.GOVERNMENT:
        return
    series = Answer.objects.exclude(trade=None).values("trade__security")  # of an issue that pays for them all
    securities, seen = issuer.securities.exclude(Q(kind=Kind.TES) | Q(pk__in=series)).order_by("listed_on", "id"), set()
    approved = Request.objects.filter(
        kind=Listing.name, state=Request.State.APPROVED, closed_at__date__range=month_of(month)
    )
    new = securities.filter(mnemonic__in=[each["mnemonic"].upper() for each in approved.values_list("data", flat=True)])
    kept = (
        securities.filter(listed_on__lt=month)
        .exclude(maturity_date__lt=month)
        .exclude(halts__in=Halt.objects.filter(kind=Halt.Kind.CANCELLATION, starts_at__date__lt=month))
    )
    for concept, found in ((Concept.LISTING, new), (Concept.UPKEEP, kept if month.month == 1 else ())):
        bonds = 0
        for each in found:
            by_issuer = each.kind in (Kind.SHARE, Kind.CDT, Kind.ACCEPTANCE)
            earlier = concept == Concept.LISTING and securities.filter(kind=each.kind, pk__lt=each.pk).exists()
            if (by_issuer and (earlier or (concept, each.kind) in seen)) or each.kind in (Kind.CERT, Kind.TIDIS):
                continue
            seen.add((concept, each.kind))
            bonds += not by_issuer and each.kind != Kind.COMMERCIAL_PAPER
            fee = listing_fee(each, month, book, upkeep=concept == Concept.UPKEEP, place=bonds)
            yield _line(concept, f"{each.pk}:{month.year}", fee, each, each.get_absolute_url())


def listing_fee(security: Security, day: date, book: Rulebook, *, upkeep: bool, place: int = 1) -> tariffs.Fee:
    issuer, flat = security.issuer, {Kind.CDT.value: dated.DEPOSITS, Kind.ACCEPTANCE.value: dated.ACCEPTANCES}
    flat[Kind.COMMERCIAL_PAPER] = dated.PAPER_UPKEEP if upkeep else dated.PAPER_LISTING
    if security.kind in flat:
        return tariffs.flat(flat[security.kind], day, book)
    if security.is_share:
        equity = _known(issuer.assets, issuer, gettext("its assets and liabilities")) - (issuer.liabilities or 0)
        return tariffs.stepped(dated.SHARE_LISTING, equity, day, book)
    applied = Request.objects.filter(kind=Listing.name, state=Request.State.APPROVED, data__pension_bond=True)
    if issuer.kind in FINANCIAL or applied.filter(data__mnemonic__iexact=security.mnemonic).exists():  # CU 6.7.4.a
        return (
            tariffs.stepped(dated.BANK_UPKEEP, Decimal(place), day, book)
            if upkeep
            else tariffs.flat(dated.BANK_LISTING, day, book)
        )
    size = (
        IssueSize.objects.filter(security=security)
        .values_list("outstanding" if upkeep else "offered", flat=True)
        .first()
    )
    rate, cap = (dated.BOND_UPKEEP, dated.BOND_UPKEEP_CAP) if upkeep else (dated.BOND_LISTING, dated.BOND_LISTING_CAP)
    return tariffs.share(rate, _known(size, security, gettext("the size of the issue")), day, book, cap)
