"""Reads the product's records into plain facts."""

from collections import defaultdict
from decimal import Decimal

from django.db.models import F, Q, Sum

from exchange.core import clock
from exchange.members.models import Member
from settlement.clearing.models import Instruction, Movement
from settlement.defaults.models import Advance, Claim, Repayment
from settlement.delivery.models import Delivery, State
from settlement.fails.models import Fail
from settlement.guarantees.models import Pledge
from settlement.ledger.models import FROM_AN_ISSUER, Account, Entry, Pocket, Posting
from settlement.liquidation.models import Liquidation
from settlement.netting.bookings import is_closed
from settlement.netting.models import Charge
from settlement.payments.models import Default, Means, Payment
from settlement.payments.positions import arrears_on, nets_on
from tests.market import facts
from tests.market.facts import PESOS

AT_THE_BANK = Q(pocket=Pocket.CLEARING, security=None)


def read_facts():
    today = clock.today()
    closed = is_closed(today)
    deliveries = list(Delivery.objects.select_related("trade__repo"))
    names = {delivery.trade_id: name_of(delivery.trade) for delivery in deliveries}
    charges = Charge.objects.values_list("member__code", "kind", "trade", "amount")
    nets = {} if closed else _certain_nets(today, deliveries)
    paid_today = _totals(Payment.objects.filter(day=today), "amount")
    with_own_bank = Payment.objects.exclude(means=Means.SEBRA).exclude(key__startswith="collateral:")
    return facts.Facts(
        now=clock.now(),
        day_is_closed=closed,
        trades=_statuses(deliveries),
        charges=[facts.Charge(firm, kind, names.get(trade), amount) for firm, kind, trade, amount in charges],
        fails=_fails(names),
        defaults=[facts.Default(*row) for row in Default.objects.order_by("id").values_list("member__code", "day")],
        seizures=_seizures(),
        held=_by_asset(Account.objects.exclude(pocket=Pocket.OUTSIDE).exclude(AT_THE_BANK), "balance"),
        in_general_guarantees=_by_asset(Pledge.objects.filter(side=None, released_on=None), "quantity"),
        due_from_house=_by_asset(Instruction.objects.all(), "outstanding"),
        settled_in_cash=_by_asset(Instruction.objects.all(), "in_cash"),
        received_from_house=_totals(Movement.objects.all(), "quantity", "instruction__member__code"),
        interest_earned=_totals(Repayment.objects.exclude(claim__member=None), "interest", "claim__member__code"),
        banked=_totals(with_own_bank, -F("amount")),
        owed=_owed(today, nets),
        balance_today=_added(nets, paid_today),
        arrears_today=_by_code(arrears_on(today)),
        in_the_bank=_total(Account.objects.filter(AT_THE_BANK), "balance"),
        from_issuers=_total(Posting.objects.filter(entry__key__startswith=FROM_AN_ISSUER, amount__gt=0), "amount"),
        advanced=_total(Advance.objects.all(), "drawn"),
        repaid_to_funders=_total(Repayment.objects.exclude(claim__advance=None), F("principal") + F("interest")),
    )


def name_of(trade):
    """A history names each trade. The second leg of T1 is T1/R, and a close-out goes by its number."""
    if trade.market == trade.Market.CLOSE_OUT:
        return trade.number
    return f"{trade.repo.reference}/R" if trade.repo else trade.reference


def _total(rows, column):
    return rows.aggregate(total=Sum(column, default=Decimal(0)))["total"]


def _totals(rows, column, firm="member__code"):
    return defaultdict(Decimal, rows.order_by().values_list(firm).annotate(total=Sum(column)))


def _added(*parts):
    totals = defaultdict(Decimal)
    for part in parts:
        for firm, amount in part.items():
            totals[firm] += amount
    return totals


def _by_asset(rows, column):
    totals = defaultdict(Decimal)
    for firm, mnemonic, quantity in rows.order_by().values_list("member__code", "security__mnemonic", column):
        totals[firm, mnemonic or PESOS] += quantity
    return totals


def _statuses(deliveries):
    fees = defaultdict(lambda: defaultdict(Decimal))
    prices = defaultdict(Decimal)
    standing = Liquidation.objects.filter(superseded=None).order_by()
    for trade, firm, direction, price, fee in standing.values_list(
        "trade", "member__code", "direction", F("gross") + F("transfer"), F("fee") + F("fee_vat")
    ):
        fees[trade][firm] += fee
        if direction == "buy":
            prices[trade] += price
    return {
        name_of(delivery.trade): facts.Status(
            state=delivery.state,
            route=delivery.route,
            due=delivery.due,
            settled_on=delivery.settled_on,
            price=prices[delivery.trade_id],
            fees=fees[delivery.trade_id],
        )
        for delivery in deliveries
    }


def _fails(names):
    return [
        facts.Fail(
            trade=names[fail.delivery.trade_id],
            day=fail.day,
            at_fault=frozenset(member.code for member in fail.at_fault),
            innocent=fail.innocent and fail.innocent.code,
            outcome=fail.outcome,
            lapsed=fail.outcome == Fail.Outcome.TERMINATED and bool(fail.choose_by) and not fail.signed_by,
        )
        for fail in Fail.objects.select_related("delivery__buyer", "delivery__seller").order_by("id")
    ]


def _seizures():
    """The releases of pledges that went to another firm."""
    released = Posting.objects.filter(entry__kind=Entry.Kind.UNPLEDGE, account__member__isnull=False)
    legs = defaultdict(list)
    for entry, mnemonic, firm, amount in released.order_by("entry", "amount").values_list(
        "entry", "account__security__mnemonic", "account__member__code", "amount"
    ):
        legs[entry, mnemonic or PESOS].append((firm, amount))
    seizures = []
    for (_entry, asset), ((giver, _taken), *others) in legs.items():
        seizures += [facts.Seizure(giver, firm, asset, got) for firm, got in others if got > 0 and firm != giver]
    return seizures


def _certain_nets(today, deliveries):
    """Today's nets, without the trades that could still fail."""
    uncertain = [delivery.trade_id for delivery in deliveries if delivery.state not in (State.SETTLED, State.NOVATED)]
    return _by_code(nets_on(today, without=uncertain))


def _by_code(by_member_id):
    codes = dict(Member.objects.values_list("pk", "code"))
    return defaultdict(Decimal, {codes[member_id]: amount for member_id, amount in by_member_id.items()})


def _owed(today, nets_today):
    on_account = _totals(Account.objects.filter(AT_THE_BANK, member__isnull=False), "balance")
    in_later_balances = _totals(Charge.objects.filter(day__gt=today), "amount")
    deferred = _totals(Claim.objects.exclude(member=None), "principal")
    return _added(on_account, nets_today, in_later_balances, deferred)
