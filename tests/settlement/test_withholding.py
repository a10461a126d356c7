"""A nominal of 100,000,000 throughout, at the 4% of 2026 unless a test says otherwise."""

from datetime import date
from decimal import Decimal
from itertools import product
from typing import NamedTuple

import pytest

from exchange.members.models import TaxStatus
from settlement.netting.services import net_day
from tests.world import (
    ANA,
    BETO,
    CARLA,
    FONDO,
    TODAY,
    D,
    at,
    broken_invariants,
    liquidations,
    load_text,
    pdf_text,
    refused,
    report,
    side_of,
    signed_in,
)

PAIRS = list(product(TaxStatus.values, repeat=2))
SUBJECT = TaxStatus.SUBJECT


class Taxes(NamedTuple):
    """What is withheld from the buyer and from the seller, what the buyer transfers, and the certificate issued."""

    from_buyer: Decimal
    from_seller: Decimal
    transfer: Decimal
    certificate: str


def taxes(world, paper, seller=SUBJECT, buyer=SUBJECT, *, certificate=None, **terms):
    world.client("017", CARLA, "Carla Peña", tax_status=seller)
    world.client("003", ANA, "Ana Muñoz", tax_status=buyer)
    trade = world.paper_trade(paper, **terms)
    world.complement(trade, "buy", ANA)
    world.complement(trade, "sell", CARLA, **certificate or {})
    (bought,) = liquidations(trade, "buy")
    (sold,) = liquidations(trade, "sell")
    assert bought.total == trade.gross + bought.withholding + bought.transfer
    assert sold.total == trade.gross - sold.withholding + bought.transfer
    return Taxes(bought.withholding, sold.withholding, bought.transfer, bought.certificate)


NOTHING = (0, 0, 0, "")
WITHHELD = {"certificate": "withholding", "certificate_date": date(2026, 1, 9)}


@pytest.mark.article("CU 4.1.2", "CU 4.1.5")
@pytest.mark.parametrize("in_advance", [False, True], ids=["discount", "advance"])
def test_every_seller_and_buyer_of_discount_paper_and_of_interest_in_advance(world, in_advance):
    paper = world.bond(in_advance=True) if in_advance else world.discount_paper()
    for seller, buyer in PAIRS:  # 4% of the discount of 10,000,000 is 400,000
        plain = (400_000, 0, 0, "withholding") if buyer == SUBJECT else NOTHING
        assert taxes(world, paper, seller, buyer, price=90) == plain
        certified = plain if seller == TaxStatus.NOT_SUBJECT else (0, 0, 400_000, "")
        assert taxes(world, paper, seller, buyer, price=90, certificate=WITHHELD) == certified


@pytest.mark.article("CU 4.1.2")
def test_every_seller_and_buyer_of_interest_in_arrears(world):
    expected = {  # by whether the seller, and the buyer, are subject
        (True, True): (0, 0, -200_000, ""),  # 4% of the gain of 5,000,000
        (True, False): (0, 200_000, 0, ""),
        (False, True): (0, 0, 0, "disposal"),
        (False, False): NOTHING,
    }
    bond = world.bond()
    for seller, buyer in PAIRS:
        assert taxes(world, bond, seller, buyer) == expected[seller == SUBJECT, buyer == SUBJECT]


@pytest.mark.article("CU 4.1.2", "CU 3.3.3")
@pytest.mark.parametrize(
    ("dated", "transfer"),
    [
        (date(2026, 1, 9), -120_000),  # 4% of the gain from 102 to 105
        (date(2026, 1, 8), -200_000),  # lapsed, so from 100 to 105
    ],
)
def test_a_disposal_certificate_counts_only_within_the_current_coupon_period(world, dated, transfer):
    certificate = {"certificate": "disposal", "certificate_date": dated, "certificate_price": 102}
    assert taxes(world, world.bond(issue_date=date(2025, 1, 9)), certificate=certificate).transfer == transfer


@pytest.mark.article("CU 3.3.3")
def test_a_certificate_that_applies_must_be_complete_and_one_that_does_not_is_ignored(world):
    trade = world.paper_trade(world.bond())
    for details in ({}, {"certificate_date": TODAY}, {"certificate_date": date(2026, 8, 1), "certificate_price": 101}):
        with refused("bad-certificate"):
            world.complement(trade, "sell", CARLA, certificate="disposal", **details)
    outcome = world.complement(trade, "sell", (CARLA, None, 0), **WITHHELD)
    assert [warning.code for warning in outcome.warnings] == ["ignored"]
    assert side_of(trade, "sell").certificate == ""


def test_a_negative_base_is_zero_and_an_excess_at_redemption_adds_to_it(world):
    assert taxes(world, world.bond(), price=95) == NOTHING
    assert taxes(world, world.discount_paper(), price=101) == NOTHING
    assert taxes(world, world.discount_paper(redemption=D(130)), price=120).from_buyer == 400_000  # 4% of 130 − 120


@pytest.mark.article("CU 4.1.1")
def test_exempt_issues_and_primary_trades_pay_none(world):
    assert taxes(world, world.bond(tax_exempt=True)) == NOTHING
    assert taxes(world, world.discount_paper(primary_market=True), market="primary", price=90) == NOTHING


@pytest.mark.article("CU 4.1.4")
def test_a_principal_pays_none_and_a_coupon_pays_on_the_days_held(world):
    dates = {"issue_date": date(2026, 3, 31), "maturity_date": date(2026, 10, 17)}  # 100 of 200 days have run
    assert taxes(world, world.discount_paper(strip="principal", **dates), price=90) == NOTHING
    coupon = world.discount_paper(strip="coupon", **dates)
    assert taxes(world, coupon, price=90) == (0, 0, -2_000_000, "")  # 4% of half the nominal
    assert taxes(world, coupon, buyer="non-taxpayer", price=90) == (0, 2_000_000, 0, "")
    assert taxes(world, coupon, seller="self-withholder", price=90) == (0, 0, 0, "disposal")
    ten_days = {"certificate": "disposal", "certificate_date": date(2026, 6, 29)}
    assert taxes(world, coupon, price=90, certificate=ten_days).transfer == -200_000  # 4% of 10 ÷ 200 of it


@pytest.mark.article("CU 4.1.6")
@pytest.mark.parametrize(("unit", "series"), [("UVR", "UVR"), ("USD", "TRM")])
def test_uvr_and_dollar_paper_pay_on_the_gain_at_the_days_value(world, unit, series):
    load_text("rates", f"date,series,value\n2026-07-09,{series},400.5")
    bond = world.bond(unit=unit)
    certificate = {"certificate": "disposal", "certificate_date": TODAY, "certificate_price": 103}
    assert taxes(world, bond, buyer="exempt", quantity=10_000).from_seller == 8010  # 500 × 400.5 × 4%
    assert taxes(world, bond, quantity=10_000, certificate=certificate).transfer == -3204  # 200 × 400.5 × 4%


def test_the_rate_is_that_of_the_trade_date(world):
    with at("2013-10-31 11:00"):
        paper = world.discount_paper(issue_date=date(2013, 1, 9))
        # 7% of the discount of 10,000,000, and not the 4% of the day that it settles
        assert taxes(world, paper, price=90, settlement_date=date(2013, 11, 1)).from_buyer == 700_000


@pytest.mark.article("CU 4.1.3", "CU 3.6.2", "MEC 1.1.3.5")
@pytest.mark.parametrize("depository", ["DECEVAL", "DCV"])
def test_a_split_purchase_can_bring_the_seller_both_withholding_and_transfer(world, depository):
    trade = world.paper_trade(world.bond(), depository=depository)
    world.complement(trade, "sell", CARLA)
    world.complement(trade, "buy", (ANA, 30_000_000), (FONDO, 70_000_000))
    (sold,) = liquidations(trade, "sell")
    # The tax is 4% of the gain of 5,000,000. Ana's 30% of it is transferred, and the fund's 70% withheld.
    assert (sold.transfer, sold.withholding, sold.total) == (-60_000, 140_000, 104_800_000)
    net_day(day=TODAY)
    fee = D("4474.40")  # 2,500 + 12 × 105, and 19%
    paid = 105_000_000 - 60_000 if depository == "DECEVAL" else 0  # the DCV settles gross, outside the balance
    assert [row["net"] for row in report("net-balance")] == [-paid - fee, paid - 140_000 - fee]
    assert broken_invariants() == []


@pytest.mark.article("MEC 2.7.5")
def test_the_tax_status_is_frozen_on_the_liquidation(world):
    taxes(world, world.discount_paper(), price=90)
    world.client("003", ANA, "Ana Muñoz", tax_status="exempt")
    assert [(row["tax_status"], row["withholding"]) for row in report("liquidations", member="003")] == [
        ("subject", 400_000)
    ]


@pytest.mark.article("MEC 2.7.4")
def test_the_receipt_is_the_certificate(world):
    discount = world.discount_paper()
    bond = world.bond()
    taxes(world, discount, price=90)
    taxes(world, bond, seller="exempt")
    withheld = pdf_text(world.printed(discount.trades.get(), "buy"))
    disposal = pdf_text(world.printed(bond.trades.get(), "buy"))
    assert (
        "Constancia de valores retenidos del 09/07/2026: se retuvieron $ 400.000,00, el 4 % de $ 10.000.000,00"
        in withheld
    )
    assert "Constancia de enajenación del 09/07/2026, al 105,000 %" in disposal
    assert len(signed_in(world.clerks["003"]).get("/taxes/certificates/").context["table"].rows) == 2


@pytest.mark.article("RES 3.1.5.1", "CU 3.5.1")
def test_the_receipt_shows_the_yields_and_the_commission_of_the_side(world):
    trade = world.paper_trade(world.discount_paper(), yield_rate=25)  # a year to run, so the price is 80
    world.complement(trade, "buy", FONDO, net_yield=24)  # 100 ÷ 1.24 = 80.645
    world.complement(trade, "sell", (CARLA, None, "0.5"))  # 100 ÷ 79.6 = 1.25628
    (bought,) = liquidations(trade, "buy")
    (sold,) = liquidations(trade, "sell")
    assert (bought.commission, bought.net_yield, bought.points) == (645_000, 24, 1)
    assert (sold.commission, sold.net_yield, sold.points) == (400_000, D("25.628"), D("0.628"))
    receipt = pdf_text(world.printed(trade, "buy"))
    for said in ("25,000 % · 24,000 %", "$ 645.000,00 · 1,000 pts", "Contado"):
        assert said in receipt


@pytest.mark.article("CU 3.5.1")
def test_a_net_price_goes_with_a_trade_by_price_and_cannot_beat_it(world):
    trade = world.paper_trade(world.bond())
    for terms in ({"net_yield": 9}, {"net_price": "104.9"}):
        with refused("bad-commission"):
            world.complement(trade, "buy", ANA, **terms)
    with refused("two-commissions"):
        world.complement(trade, "buy", (ANA, None, 1), net_price=106)
    world.complement(trade, "buy", ANA, net_price="105.25")
    world.complement(trade, "sell", CARLA, net_price="104.9")
    # 0.25 and 0.1 points away from the price of 105
    assert [liquidation.commission for liquidation in trade.liquidations.all()] == [250_000, 100_000]
    assert broken_invariants() == []


def test_the_preview_waits_for_the_other_side_to_show_tax(world):
    side = side_of(world.paper_trade(world.bond()), "sell")
    clerk = signed_in(world.clerks["017"])
    form = {
        "side": side.selection,
        "officer": "A",
        "form-TOTAL_FORMS": 1,
        "form-INITIAL_FORMS": 1,
        "form-0-client": CARLA,
    }
    form |= {"form-0-quantity": "100000000", "form-0-net_price": "105"}
    form |= {"certificate": "disposal", "certificate_date": "2026-06-01", "certificate_price": "102"}
    assert "Known once the other side" in clerk.post(side.get_absolute_url(), form, HTTP_HX_REQUEST="true").text
    world.complement(side.trade, "buy", ANA)
    # 105,000,000 − 4% of the gain of 3,000,000 since the certificate
    assert "104,880,000.00" in clerk.post(side.get_absolute_url(), form, HTTP_HX_REQUEST="true").text
    clerk.post(side.get_absolute_url(), form)
    assert 'value="102"' in clerk.get(side.get_absolute_url()).text


def test_a_member_gets_each_clients_taxes_for_a_month_and_a_year(world):
    paper = world.discount_paper(issue_date=date(2026, 1, 9))
    for moment in ("2026-06-10 11:00", "2026-07-09 11:00"):
        with at(moment):
            taxes(world, paper, price=90)
    taxes(world, paper, price=95, certificate=WITHHELD)
    world.liquidated(buyer="024")
    clerk = signed_in(world.clerks["003"])
    for month, withheld in (("7", 400_000), ("", 800_000)):
        (row,) = clerk.get("/taxes/", {"year": 2026, "month": month}).context["table"].data
        assert row["fraction__client__document_number"] == ANA
        assert row["withheld"] == withheld  # 400,000 for each purchase at 90
        assert row["transfers_paid"] == 200_000  # 4% of the discount of 5,000,000
    document = pdf_text(clerk.get(f"/taxes/{row['fraction__client']}/pdf/?year=2026").content)
    assert "Total 275.000.000,00 0,00 0,00 0,00 800.000,00 200.000,00 0,00" in document
    assert BETO not in document
    (sold,) = report("client-taxes", date(2026, 1, 1), end=date(2026, 12, 31), member="017")
    assert sold["transfers_received"] == 200_000
