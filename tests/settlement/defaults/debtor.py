"""What the tests of defaults share. Interest on arrears is 25% a year."""

from datetime import date

from django.db import transaction
from django.db.models import Sum

from exchange.core.access import SYSTEM
from exchange.members.models import Member
from settlement.amendments import changes, effects
from settlement.day.cycles import close_day, settle_day
from settlement.defaults import requests
from settlement.defaults.models import Claim
from settlement.dividends.services import declare_dividend
from settlement.guarantees.collateral import pledge_in_general
from settlement.ledger.models import Account
from settlement.payments.models import Default, Payment
from settlement.payments.positions import debts
from tests.settlement.clearing.house import FRIDAY, whole_day
from tests.world import DUE, D, at, broken_invariants

WEDNESDAY = date(2026, 7, 15)
THURSDAY = date(2026, 7, 16)
NEXT_FRIDAY = date(2026, 7, 17)
TUESDAY = date(2026, 7, 21)  # the 20th is a holiday


def firm(code):
    return Member.objects.get(code=code)


def owe_dividends(market):
    """On Wednesday 003 owes a dividend of 500 a share: 2,000,000 to 017 and 1,000,000 to 024."""
    market.give("003", "PETROANDE", 6000)
    security = market.deal("003", "017", quantity=4000).security
    market.deal("003", "024", quantity=2000)
    declare_dividend(by=SYSTEM, security=security, per_share=D(500), ex_from=FRIDAY, paid_on=DUE)
    whole_day(market, DUE)


def guarantee(code, asset, quantity):
    return pledge_in_general(by=SYSTEM, member=code, asset=asset, quantity=D(quantity), key="general")


def close(world, day, *, failing=("003",)):
    """Run the day, in which every firm but those failing pays what it owes."""
    with at(f"{day} 16:30"):
        settle_day(day)
        for member in Member.objects.filter(pk__in=debts(day)).exclude(code__in=failing):
            world.pay(member.code, day)
    with at(f"{day} 18:00"):
        close_day(day)
    assert broken_invariants() == []
    assert at_the_bank() >= 0


def approved(world, kind, **terms):
    default = Default.objects.latest("id")
    return world.approve(requests.ask(by=world.staff.actor, kind=kind, default=default, **terms))


def paid_out(day):
    rows = Payment.objects.filter(day=day, amount__lt=0).order_by().values_list("member__code")
    return {code: -amount for code, amount in rows.annotate(Sum("amount"))}


def waiting():
    """What each party is still owed, interest included."""
    owed = {}
    for claim in Claim.objects.filter(paid_on=None):
        name = claim.member.code if claim.member else str(claim.advance or claim.kind)
        owed[name] = owed.get(name, 0) + claim.outstanding
    return owed


def owed_by(code, day):
    return debts(day).get(firm(code).pk, 0)


def at_the_bank():
    """All that ever entered the clearing bank, less all that left it."""
    return Account.objects.filter(place="BANK", pocket="clearing").aggregate(sum=Sum("balance", default=0))["sum"]


def annul(trade):
    with transaction.atomic():
        locked = effects.lock(trade.pk)
        with effects.restating(locked):
            changes.annul(locked)
