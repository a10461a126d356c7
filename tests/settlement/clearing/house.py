"""5,000 PETROANDE at 2,000 are 10,000,000, and each side's fee with its VAT is 5,355."""

from datetime import date

from exchange.core.access import SYSTEM
from exchange.members.models import Member
from exchange.members.services import record_equity
from settlement.clearing import packages
from settlement.clearing.models import Acceptance
from settlement.clearing.requests import Advance
from settlement.day.cycles import close_day, settle_day
from settlement.delivery.models import Delivery
from settlement.delivery.requests import ask_change
from tests.settlement.positions import THURSDAY
from tests.world import (
    DUE,
    TODAY,
    D,
    at,
    broken_invariants,
    held,
    report,
)

FEE = D(5355)
FRIDAY = date(2026, 7, 10)
WEDNESDAY = date(2026, 7, 15)
FIFTH = date(2026, 7, 22)  # the 20th is a holiday
LOAN = {"kind": "loan", "repo_rate": "7.3", "return_date": THURSDAY}  # 2,000 pesos a day


def answer(trade):
    return Acceptance.objects.filter(trade=trade).values_list("state", "reason").get()


def cycle(day, hour="10:05"):
    with at(f"{day} {hour}"):
        settle_day(day)
    assert broken_invariants() == []


def whole_day(world, day):
    cycle(day, "16:30")
    with at(f"{day} 18:00"):
        world.pay_all(day)
        close_day(day)
    assert broken_invariants() == []


def nets(day):
    return {row["member"]: row["net"] for row in report("net-balance", day) if row["net"]}


def shares():
    return {(firm, client): quantity for (firm, client, asset), quantity in held().items() if asset == "PETROANDE"}


def instructions(day=DUE):
    rows = report("instructions", day)
    return {(row["member"], row["document_number"]): (row["quantity"], row["cash"]) for row in rows}


def equity(firm, amount):
    record_equity(by=SYSTEM, member=Member.objects.get(code=firm), month=TODAY, amount=D(amount))


def transferred(house):
    clerk = house.clerks["003"].actor
    package = packages.create_package(by=clerk, fraction_ids=[fraction.pk for fraction in packages.packable(clerk)])
    packages.transfer_package(by=clerk, package=package, agent="501")
    return package


def admitted(house, custodian):
    package = transferred(house)
    packages.admit_package(by=custodian.actor, package=package)
    return package


def advance(house, trade, firm, day, **terms):
    return ask_change(
        by=house.clerks[firm].actor, kind=Advance, delivery=Delivery.objects.get(trade=trade), day=day, **terms
    )


def lent(house, **terms):
    house.give("017", "PETROANDE", 5000)
    loan = house.deal("017", "003", **LOAN | terms)
    whole_day(house, TODAY)
    return loan
