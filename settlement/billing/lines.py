"""What a member or an issuer owes for a month, as unsaved lines."""

from collections.abc import Iterable, Iterator
from datetime import date, time
from decimal import Decimal

from django.db.models import Q, QuerySet, Sum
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
from settlement.billing.tariffs import Fee
from settlement.delivery.models import State
from settlement.futures.models import Position
from settlement.liquidation.models import Liquidation
from settlement.netting.models import NetBalance
from settlement.offerings.models import Offering
from settlement.offerings.services import result_of

Concept = Line.Concept
Kind = Security.Kind
COLLECTED = Formula(
    "tariff-collected", _("{fees:money} and {vat:money} of VAT, paid through the net balance"), "MEC 1.1.3.5"
)
INACTIVE = Formula("tariff-inactive", "{terms:sum}", "CU 6.2.1")
IN_DOLLARS = Formula(
    "tariff-trm", _("{count} contracts × US$ {each:number} × {rate:number}, of {total} in the month"), "CU 3.13.2"
)
GONE = {Measure.Kind.WITHDRAWAL, Measure.Kind.EXCLUSION}
FINANCIAL = (Issuer.Kind.BANK, Issuer.Kind.INSURER)
_CHARGED_ONCE_PER_ISSUER = (Kind.SHARE, Kind.CDT, Kind.ACCEPTANCE)
_NEVER_CHARGED = (Kind.CERT, Kind.TIDIS)


def _line(concept: str, key: object, fee: Fee, about: object = "", source: str = "") -> Line:
    """`key` is unique within the concept, so that nothing is charged twice. `source` is the page behind the figure."""
    return Line(
        concept=concept, key=f"{concept}:{key}", amount=fee.amount, working=fee.working, about=str(about), source=source
    )


def of_member(member: Member, month: date, book: Rulebook) -> Iterator[Line]:
    """Every line of a member's statement, in order."""
    yield from _standing_charges(member, month, book)
    yield from _futures(member, month, book)
    yield from _offerings(member, month, book)
    yield from _auctions(member, month, book)
    yield from _fees_already_collected(member, month)
    if member.kind in BROKERS:
        yield from _fund_on_trades(member, month, book)
        yield from _fund_on_custody(member, month, book)


def _measures_in_force(member: Member, month: date) -> set[str]:
    """The kind of measure that barred the member as the month began, and as it ended. It is "" where none did."""
    first_day, last_day = month_of(month)
    standings = Standings()
    kinds = set()
    for moment in (clock.at(first_day, time.min), clock.at(last_day, time.max)):
        measure = standings.barring(member, moment)
        kinds.add(measure.kind if measure else "")
    return kinds


def _standing_charges(member: Member, month: date, rulebook: Rulebook) -> Iterator[Line]:
    """What a member pays whether or not it trades."""
    key = f"{member.pk}:{month}"
    _first_day, last_day = month_of(month)
    measures = _measures_in_force(member, month)
    gone_all_month = measures <= GONE
    idle_all_month = measures <= {Measure.Kind.INACTIVITY, *GONE}
    if member.admitted_on > last_day or gone_all_month:
        return
    if idle_all_month and member.kind in BROKERS:
        yield _line(Concept.INACTIVE, key, _inactive_fee(month, rulebook))
        return
    yield _line(Concept.PAPER, key, tariffs.flat(dated.PAPER_FIXED, month, rulebook))
    if member.kind not in BROKERS:
        return
    yield _line(Concept.SHARES, key, tariffs.flat(dated.SHARES_FIXED, month, rulebook))

    terminals = latest(member.pk, "terminals", month) or 0
    extra_terminals = terminals - rulebook.value(dated.FREE_TERMINALS, month)
    if extra_terminals > 0:
        fee = tariffs.per_unit(dated.TERMINAL, extra_terminals, month, rulebook)
        yield _line(Concept.TERMINALS, key, fee, source=url("financials"))

    last_december = Financials.objects.filter(member=member, month=date(month.year - 1, 12, 1))
    if year_end := last_december.exclude(operating_income=None).first():
        fee = tariffs.stepped(dated.ASSOCIATION, year_end.operating_income or ZERO, month, rulebook)
        yield _line(Concept.ASSOCIATION, key, fee, source=url("financials"))
    else:
        yield _line(Concept.ASSOCIATION, key, tariffs.flat(dated.NEW_ASSOCIATION, month, rulebook))


def _inactive_fee(month: date, rulebook: Rulebook) -> Fee:
    amounts = [rulebook.value(rule, month) for rule in (dated.PAPER_FIXED, dated.SHARES_FIXED, dated.NEW_ASSOCIATION)]
    return Fee(sum(amounts, ZERO), INACTIVE(terms=[str(amount) for amount in amounts]))


def _futures(member: Member, month: date, rulebook: Rulebook) -> Iterator[Line]:
    """A line for each day's contracts. The month's whole count of TRM contracts sets the rate for all of them."""
    positions = Position.objects.filter(
        member=member, future__trade_date__range=month_of(month), future__annulled_because=""
    ).order_by("future__trade_date")

    on_trm = positions.filter(future__underlying="TRM").values_list("future__trade_date")
    contracts_by_day = dict(on_trm.annotate(Sum("future__contracts")))
    total = sum(contracts_by_day.values())
    dollars_each = step_for(rulebook.value(dated.TRM_FEE, month), Decimal(total))
    for day, count in contracts_by_day.items():
        rate = Quotes().unit_value("USD", day)
        working = IN_DOLLARS(count=count, each=dollars_each, rate=rate, total=total)
        fee = Fee(pesos(Decimal(count), dollars_each, rate), working)
        yield _line(Concept.FUTURES, f"TRM:{member.pk}:{day}", fee, f"TRM {day}", url("futures", date=day))

    on_dtf = positions.filter(future__underlying="DTF").values_list("future__trade_date", "future__maturity")
    for day, maturity, count in on_dtf.annotate(Sum("future__contracts")):
        near_maturity = rulebook.open_days_after(day, dated.LATE_DTF_DAYS) >= maturity
        fee = tariffs.per_unit(dated.LATE_DTF_FEE if near_maturity else dated.DTF_FEE, count, day, rulebook)
        key = f"DTF:{member.pk}:{day}:{maturity}"
        yield _line(Concept.FUTURES, key, fee, f"DTF-90 {day}", url("futures", date=day))


def _offerings(member: Member, month: date, rulebook: Rulebook) -> Iterator[Line]:
    for offering in Offering.objects.filter(member=member, ended_on__range=month_of(month)).order_by("id"):
        fee = _offering_fee(offering, rulebook)
        yield _line(Concept.OFFER, offering.pk, fee, offering.security, offering.get_absolute_url())


def _offering_fee(offering: Offering, rulebook: Rulebook) -> Fee:
    shares, value = result_of(offering)
    if offering.is_martillo:
        # Standing offers pay no fee (CU 3.16.2.9).
        standing = offering.tenders.filter(role="standing").aggregate(sum=Sum("awarded", default=0))["sum"]
        sold = pesos(shares - standing, offering.price)
        offered = pesos(offering.quantity, offering.price)
        solidarity = offering.purpose == Offering.Purpose.SOLIDARITY
        return tariffs.martillo(sold, offered, offering.day, rulebook, solidarity=solidarity)
    security = offering.security
    outstanding = _required(security.shares_outstanding, security, gettext("its shares outstanding"))
    return tariffs.takeover(value, 100 * shares / outstanding, offering.day, rulebook)


def _auctions(member: Member, month: date, rulebook: Rulebook) -> Iterator[Line]:
    called = Auction.objects.filter(
        member=member, kind=Auction.Kind.DEMAND, closed=True, opens_at__date__range=month_of(month)
    )
    placed = Sum("answers__trade__gross", filter=Q(answers__trade__annulled_at=None), default=0)
    for auction in called.annotate(placed=placed).order_by("id"):
        fee = tariffs.auction(auction.placed, month, rulebook)
        yield _line(Concept.AUCTION, auction.pk, fee, auction.pk, auction.get_absolute_url())


def _fees_already_collected(member: Member, month: date) -> Iterator[Line]:
    """Trade fees were paid through the net balance, so their line shows them and charges nothing."""
    first_day, last_day = month_of(month)
    balances = NetBalance.objects.filter(
        member=member, netting__day__range=(first_day, last_day), netting__current=True
    )
    sums = balances.aggregate(fees=Sum("fees"), vat=Sum("fee_vat"))
    if sums["fees"]:
        source = url("report-net-balance", start=first_day, end=last_day, member=member.code)
        yield _line(Concept.COLLECTED, f"{member.pk}:{month}", Fee(ZERO, COLLECTED(**sums)), source=source)


def _fund_on_trades(member: Member, month: date, rulebook: Rulebook) -> Iterator[Line]:
    """The guarantee fund's levy on clients' fractions of first legs, by day.

    An annulment in a later month changes nothing (CU 7.1.1).
    """
    _require_complemented(member, month)
    first_day, last_day = month_of(month)
    for_clients = Liquidation.objects.filter(
        member=member,
        trade__trade_date__range=(first_day, last_day),
        superseded=None,
        trade__repo=None,
        fraction__client__isnull=False,
    )
    levied = for_clients.exclude(trade__annulled_at__date__lte=last_day)
    levied = levied.exclude(trade__market=Trade.Market.PRIMARY, direction=Direction.SELL)
    for day, gross in levied.order_by("trade__trade_date").values_list("trade__trade_date").annotate(Sum("gross")):
        fee = tariffs.percentage(dated.FUND, gross, day, rulebook)
        source = url("report-liquidations", date=day, member=member.code)
        yield _line(Concept.FUND, f"{member.pk}:{day}", fee, day, source)


def _require_complemented(member: Member, month: date) -> None:
    sides = Side.objects.filter(member=member, trade_date__range=month_of(month), trade__repo=None)
    sides = sides.exclude(trade__delivery__state__in=(State.TERMINATED, State.ANNULLED))
    if incomplete := sides.filter(Q(revision=0) | Q(other__revision=0)).first():
        cause = gettext("{member} is not billed until trade {trade} is complemented.")
        raise Refusal("not-complemented", cause.format(member=member, trade=incomplete.trade), article="CU 7.1.1")


def _fund_on_custody(member: Member, month: date, rulebook: Rulebook) -> Iterator[Line]:
    """The guarantee fund's levy on the securities that a firm administers for its clients."""
    gone_all_month = _measures_in_force(member, month) <= GONE
    if gone_all_month:
        return
    if custody := latest(member.pk, "custody", month):
        fee = tariffs.percentage(dated.FUND_CUSTODY, custody, month, rulebook)
        yield _line(Concept.FUND, f"{member.pk}:custody:{month}", fee, source=url("financials"))


def _required(figure: Decimal | None, record: object, what: str) -> Decimal:
    """The figure, or a refusal that says what the record lacks."""
    if figure is None:
        cause = gettext("The fee for {record} needs {figure}.").format(record=record, figure=what)
        raise Refusal("no-figure", cause, article="CU 6.7.1")
    return figure


def of_issuer(issuer: Issuer, month: date, book: Rulebook) -> Iterator[Line]:
    """Listing when it is approved, and upkeep in January for what was listed before the year (CU 6.7.1)."""
    if issuer.kind == Issuer.Kind.GOVERNMENT:
        return
    series = Answer.objects.exclude(trade=None).values("trade__security")  # of an issue that pays for them all
    securities = issuer.securities.exclude(Q(kind=Kind.TES) | Q(pk__in=series)).order_by("listed_on", "id")
    yield from _security_lines(Concept.LISTING, _newly_listed(securities, month), month, book)
    if month.month == 1:
        yield from _security_lines(Concept.UPKEEP, _still_listed(securities, month), month, book)


def _newly_listed(securities: QuerySet[Security], month: date) -> Iterator[Security]:
    """Those approved in the month, unless the issuer already paid for all of their kind."""
    approved = Request.objects.filter(
        kind=Listing.name, state=Request.State.APPROVED, closed_at__date__range=month_of(month)
    )
    mnemonics = [application["mnemonic"].upper() for application in approved.values_list("data", flat=True)]
    for security in securities.filter(mnemonic__in=mnemonics):
        earlier = securities.filter(kind=security.kind, pk__lt=security.pk)
        if not (security.kind in _CHARGED_ONCE_PER_ISSUER and earlier.exists()):
            yield security


def _still_listed(securities: QuerySet[Security], month: date) -> QuerySet[Security]:
    cancellations = Halt.objects.filter(kind=Halt.Kind.CANCELLATION, starts_at__date__lt=month)
    return securities.filter(listed_on__lt=month).exclude(maturity_date__lt=month).exclude(halts__in=cancellations)


def _security_lines(concept: str, securities: Iterable[Security], month: date, rulebook: Rulebook) -> Iterator[Line]:
    kinds_charged = set()
    bonds = 0
    for security in securities:
        if security.kind in _NEVER_CHARGED or security.kind in kinds_charged:
            continue
        if security.kind in _CHARGED_ONCE_PER_ISSUER:
            kinds_charged.add(security.kind)
        elif security.kind != Kind.COMMERCIAL_PAPER:
            bonds += 1
        fee = listing_fee(security, month, rulebook, upkeep=concept == Concept.UPKEEP, place=bonds)
        yield _line(concept, f"{security.pk}:{month.year}", fee, security, security.get_absolute_url())


def listing_fee(security: Security, day: date, book: Rulebook, *, upkeep: bool, place: int = 1) -> Fee:
    """The fee to list a security or, with `upkeep`, for another year. `place` counts a bond among its issuer's."""
    issuer = security.issuer
    if security.kind == Kind.CDT:
        return tariffs.flat(dated.DEPOSITS, day, book)
    if security.kind == Kind.ACCEPTANCE:
        return tariffs.flat(dated.ACCEPTANCES, day, book)
    if security.kind == Kind.COMMERCIAL_PAPER:
        return tariffs.flat(dated.PAPER_UPKEEP if upkeep else dated.PAPER_LISTING, day, book)
    if security.is_share:
        assets = _required(issuer.assets, issuer, gettext("its assets and liabilities"))
        equity = assets - (issuer.liabilities or 0)
        return tariffs.stepped(dated.SHARE_LISTING, equity, day, book)
    if issuer.kind in FINANCIAL or _is_pension_bond(security):  # CU 6.7.4.a
        if upkeep:
            return tariffs.stepped(dated.BANK_UPKEEP, Decimal(place), day, book)
        return tariffs.flat(dated.BANK_LISTING, day, book)
    if upkeep:
        return tariffs.percentage(
            dated.BOND_UPKEEP, _issue_size(security, "outstanding"), day, book, dated.BOND_UPKEEP_CAP
        )
    return tariffs.percentage(dated.BOND_LISTING, _issue_size(security, "offered"), day, book, dated.BOND_LISTING_CAP)


def _is_pension_bond(security: Security) -> bool:
    applications = Request.objects.filter(kind=Listing.name, state=Request.State.APPROVED, data__pension_bond=True)
    return applications.filter(data__mnemonic__iexact=security.mnemonic).exists()


def _issue_size(security: Security, column: str) -> Decimal:
    size = IssueSize.objects.filter(security=security).values_list(column, flat=True).first()
    return _required(size, security, gettext("the size of the issue"))
