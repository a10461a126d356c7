"""A TRM contract is 5,000 dollars, so a peso of price is 5,000 pesos."""

from datetime import date

import pytest

from exchange.core import clock
from exchange.core.refusals import Refusal
from exchange.rulebook.book import Rulebook
from exchange.workflow.duties import queue_of
from settlement.futures import risk, services, settling
from settlement.futures.contracts import open_maturities
from settlement.futures.models import Balance, Close, Position, Risk
from settlement.futures.requests import name_or_ask
from settlement.futures.views import receipt_of
from tests.world import (
    ANA,
    FONDO,
    TODAY,
    D,
    at,
    broken_invariants,
    client_of,
    load_text,
    pdf_text,
    refused,
    report,
    signed_in,
)

JL3 = date(2026, 7, 15)


def future(contracts=10, price=4000, buyer="003", seller="017", code="JL3", underlying="TRM"):
    row = f"F{Position.objects.count()},{clock.today()} 10:00,{underlying},{code},{buyer},{seller},{contracts},{price}"
    (created,) = load_text(
        "futures", f"reference,traded_at,underlying,code,buyer,seller,contracts,price\n{row}"
    ).created
    return created.positions.get(direction="buy")


def name(world, position, client, commission=0):
    services.name_client(
        by=world.clerks["003"].actor, position=position, client=client_of(client), commission=D(commission)
    )


def valued(firm="003"):
    risk.value_futures(clock.today())
    return Risk.objects.filter(member__code=firm).first()


def amounts(valuation, formula):
    return [D(line["amount"]) for line in valuation.workings if line["formula"] == formula]


@pytest.mark.article("CU 3.13.3", "CU 3.13.9")
def test_nine_weekly_and_four_monthly_maturities_are_open_each_with_its_guarantee(world):
    of_trm = [maturity for maturity in open_maturities(TODAY, Rulebook()) if maturity.underlying == "TRM"]
    nearest = [("JL3", 7), ("JL4", 7), ("JL5", 7)]
    other_weekly = [("AG1", 8), ("AG2", 8), ("AG3", 8), ("AG4", 8), ("SE1", 8), ("SE2", 8)]
    only_monthly = [("SE3", 9), ("OC3", 9)]
    assert [(maturity.code, maturity.basic) for maturity in of_trm] == nearest + other_weekly + only_monthly
    with refused("no-maturity"):
        future(code="SE4")


@pytest.mark.article("CU 3.13.1", "CU 3.13.2")
def test_a_future_settles_by_difference_in_its_own_balance_with_withholding(world):
    first = future()
    name(world, first, ANA, 20_000)
    name(world, future(), FONDO)
    with at(f"{JL3} 08:00"):
        with pytest.raises(Refusal, match="no TRM"):
            risk.value_futures(JL3)
        load_text("rates", f"date,series,value\n{JL3},TRM,4020")
        risk.value_futures(JL3)
        risk.value_futures(JL3)
        creditor, debtor = Balance.objects.all()
        assert debtor.net == -2_000_000  # 20 contracts × 5,000 × 20
        assert creditor.net == 1_965_000  # less 3.5% of Ana's 1,000,000; the fund is exempt
        assert (report("net-balance", JL3), broken_invariants()) == ([], [])
        with refused("not-collected"):
            settling.record_paid(by=world.staff.actor, balance=creditor)
        for balance in (debtor, creditor):
            settling.record_paid(by=world.staff.actor, balance=balance)
    first.refresh_from_db()
    registration = pdf_text(receipt_of(first, settled=False))
    assert "200.000.000,00 Comisión, pagadera el día del registro 20.000,00" in registration  # 10 × 5,000 × 4,000
    assert "Total a recibir $ 965.000,00 Constancia" in pdf_text(receipt_of(first, settled=True))
    certificate = signed_in(world.clerks["003"]).get(f"/futures/{first.pk}/withheld/")
    assert "1.000.000,00 35.000,00" in pdf_text(certificate.content)


def test_the_buyer_of_a_dtf_gains_when_the_rate_falls(world):
    position = future(1, 10, underlying="DTF")
    with at(f"{JL3} 08:00"):
        load_text("rates", "date,series,value\n2026-07-14,DTF,0")
        risk.value_futures(JL3)
    position.refresh_from_db()
    assert float(position.result) == pytest.approx(10**8 * (1 - 1.1 ** (-90 / 365)), abs=0.01)


@pytest.mark.article("CU 3.1.8", "RES 3.2.4.13")
def test_opposite_positions_are_offset_in_their_window_and_only_their_loss_is_guaranteed(world):
    position = future(10, 4000)
    clerk = world.clerks["003"].actor
    future(4, 3990, buyer="024", seller="003")
    services.set_close(by=world.staff.actor, underlying="TRM", code="JL3", price=D(3900))
    with at("2026-07-09 13:56"), refused("out-of-hours"):
        name(world, position, ANA)
    with at("2026-07-09 14:00"), refused("out-of-hours"):
        services.offset_positions(by=clerk)
    # The purchase loses 10 × 5,000 × 100. The sale's gain does not count.
    assert (valued().basic, valued().variation) == (D("0.07") * (200_000_000 + 79_800_000), 5_000_000)
    with at("2026-07-09 14:30"):
        assert (services.offset_positions(by=clerk), services.offset_positions(by=clerk)) == (4, 0)
    # The six left open lose 6 × 5,000 × 100, and the four that were offset lock in a loss of 4 × 5,000 × 10.
    assert (valued().basic, valued().variation) == (D("0.07") * 120_000_000, 3_000_000 + 200_000)


@pytest.mark.article("RES 3.2.4.13")
@pytest.mark.parametrize(("close", "call"), [("3860.002", 0), ("3860", 700_000)])  # 5,000 × 140, half of 1,400,000
def test_a_call_comes_when_the_loss_leaves_half_the_basic(world, close, call):
    load_text("financials", "member,month,primary_capital\n003,2026-06-30,1000000000")
    future(1)
    future(99, buyer="024")
    risk.move_guarantee(by=world.staff.actor, member="003", amount=D(1_400_000), key="1")
    with refused("no-excess"):
        risk.move_guarantee(by=world.staff.actor, member="003", amount=D(-1), key="2")
    services.set_close(by=world.staff.actor, underlying="TRM", code="JL3", price=D(close))
    assert valued().call == call
    calls_in_queue = queue_of(world.clerks["003"].actor).filter(kind="futures-call").count()
    assert calls_in_queue == (1 if call else 0)


@pytest.mark.article("CU 3.13.6")
@pytest.mark.parametrize(("contracts", "times"), [(7, None), (8, 0), (10, 0), (11, 1), (15, 1), (16, 3)])
def test_a_concentrated_client_is_warned_and_then_owes_more(world, contracts, times):
    name(world, future(contracts), ANA)
    future(100 - contracts, buyer="024")
    assert amounts(valued(), "futures-client") == ([] if times is None else [contracts * 1_400_000 * times])


@pytest.mark.article("CU 3.13.6")
@pytest.mark.parametrize(("contracts", "extra"), [(22, []), (23, [0]), (25, [0]), (26, [2_800_000])])
def test_a_concentrated_firm_owes_twice_the_basic_of_its_excess(world, contracts, extra):
    future(contracts)
    future(100 - contracts, buyer="024")
    assert amounts(valued(), "futures-firm") == extra  # 2 × 1,400,000 for a contract beyond 25 of the 100


@pytest.mark.article("CU 3.13.7", "CU 3.13.8")
def test_value_at_risk_beyond_the_risk_capital_needs_a_guarantee_and_a_cross_counts_once(world):
    rows = "".join(
        f"003,2026-0{month}-01,{assets}000000,1000000,4000000\n" for month, assets in ((3, 99), (4, 3), (5, 5), (6, 7))
    )
    load_text("financials", f"member,month,current_assets,current_liabilities,primary_capital\n{rows}")
    world.trade(kind="term", settlement_date=date(2026, 8, 10))
    future(10)
    future(5, seller="003")
    valuation = valued()
    # Working capital, less the deviation of 2, 4 and 6 million, plus primary capital, less 1% of the term trade.
    assert valuation.capital == 6_000_000 - 2_000_000 + 4_000_000 - 100_000
    assert valuation.at_risk == 9_000_000  # 3% of 15 contracts × 20,000,000
    assert amounts(valuation, "futures-beyond") == [1_100_000]  # 9,000,000 − 7,900,000


@pytest.mark.article("CU 3.13.6")
def test_contracts_that_others_offset_do_not_dilute_a_concentration(world):
    name(world, future(10), ANA)
    extra = valued().extra
    future(1000, buyer="017", seller="024")
    future(1000, buyer="024", seller="017")
    with at("2026-07-09 14:10"):
        for firm in ("017", "024"):
            services.offset_positions(by=world.clerks[firm].actor)
        assert valued().extra == extra > 0


@pytest.mark.article("CU 3.1.8")
def test_after_the_hour_a_client_is_named_with_the_exchanges_approval(world):
    position = future()
    with at("2026-07-10 09:00"):
        asked = name_or_ask(by=world.clerks["003"].actor, position=position, client=client_of(ANA), commission=D(1000))
        assert Position.objects.get(pk=position.pk).client is None
        world.approve(asked)
    assert Position.objects.values_list("client__document_number", "vat").get(pk=position.pk) == (
        ANA,
        190,
    )  # 19% of 1,000


def test_an_annulled_future_sets_no_price_and_needs_no_guarantee(world):
    wrong = future(10)
    assert valued().basic > 0
    services.annul_future(by=world.staff.actor, future=wrong.future, reason="Precio errado")
    assert (valued().basic, Close.objects.count(), broken_invariants()) == (0, 0, [])


def test_a_dtf_future_waits_for_the_rate_of_its_own_week(world):
    load_text("rates", "date,series,value\n2026-07-06,DTF,12")
    future(10, 9, underlying="DTF")
    with at(f"{JL3} 08:00"), pytest.raises(Refusal, match="no DTF for the week"):
        risk.value_futures(JL3)
    assert not Balance.objects.exists()


def test_a_missing_final_trm_leaves_the_basic_guarantee_as_it_was(world):
    future(10)
    for day in (JL3, date(2026, 7, 16)):
        with at(f"{day} 13:15"), pytest.raises(Refusal):
            risk.value_futures(day)
    basics = Risk.objects.filter(member__code="003").values_list("basic", flat=True)
    assert set(basics) == {14_000_000}  # 7% of 10 × 20,000,000
