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


def amounts(found, formula):
    return [D(each["amount"]) for each in found.workings if each["formula"] == formula]


@pytest.mark.article("CU 3.13.3", "CU 3.13.9")
def test_nine_weekly_and_four_monthly_maturities_are_open_each_with_its_guarantee(world):
    found = [(each.code, each.basic) for each in open_maturities(TODAY, Rulebook()) if each.underlying == "TRM"]
    weekly = zip(["JL3", "JL4", "JL5", "AG1", "AG2", "AG3", "AG4", "SE1", "SE2"], [7] * 3 + [8] * 6, strict=True)
    assert found == [*weekly, ("SE3", 9), ("OC3", 9)]
    with refused("no-maturity"):
        future(code="SE4")


@pytest.mark.article("CU 3.13.1", "CU 3.13.2")
def test_a_future_settles_by_difference_in_its_own_balance_with_withholding(world):
    name(world, first := future(), ANA, 20_000), name(world, future(), FONDO)
    with at(f"{JL3} 08:00"):
        with pytest.raises(Refusal, match="no TRM"):
            risk.value_futures(JL3)
        load_text("rates", f"date,series,value\n{JL3},TRM,4020"), risk.value_futures(JL3), risk.value_futures(JL3)
        creditor, debtor = Balance.objects.all()
        assert (creditor.net, debtor.net, report("net-balance", JL3), broken_invariants()) == (
            1_965_000,
            -2_000_000,
            [],
            [],
        )
        with refused("not-collected"):
            settling.record_paid(by=world.staff.actor, balance=creditor)
        for each in (debtor, creditor):
            settling.record_paid(by=world.staff.actor, balance=each)
    first.refresh_from_db()
    assert "200.000.000,00 Comisión, pagadera el día del registro 20.000,00" in pdf_text(
        receipt_of(first, settled=False)
    )
    assert "Total a recibir $ 965.000,00 Constancia" in pdf_text(receipt_of(first, settled=True))
    assert "1.000.000,00 35.000,00" in pdf_text(
        signed_in(world.clerks["003"]).get(f"/futures/{first.pk}/withheld/").content
    )


def test_the_buyer_of_a_dtf_gains_when_the_rate_falls(world):
    position = future(1, 10, underlying="DTF")
    with at(f"{JL3} 08:00"):
        load_text("rates", "date,series,value\n2026-07-14,DTF,0"), risk.value_futures(JL3)
    position.refresh_from_db()
    assert float(position.result) == pytest.approx(10**8 * (1 - 1.1 ** (-90 / 365)), abs=0.01)


@pytest.mark.article("CU 3.1.8", "RES 3.2.4.13")
def test_opposite_positions_are_offset_in_their_window_and_only_their_loss_is_guaranteed(world):
    position, clerk = future(10, 4000), world.clerks["003"].actor
    (
        future(4, 3990, buyer="024", seller="003"),
        services.set_close(by=world.staff.actor, underlying="TRM", code="JL3", price=D(3900)),
    )
    with at("2026-07-09 13:56"), refused("out-of-hours"):
        name(world, position, ANA)
    with at("2026-07-09 14:00"), refused("out-of-hours"):
        services.offset_positions(by=clerk)
    assert (valued().basic, valued().variation) == (D("0.07") * (200_000_000 + 79_800_000), 5_000_000)
    with at("2026-07-09 14:30"):
        assert (services.offset_positions(by=clerk), services.offset_positions(by=clerk)) == (4, 0)
    assert (valued().basic, valued().variation) == (D("0.07") * 120_000_000, 3_000_000 + 200_000)


@pytest.mark.article("RES 3.2.4.13")
@pytest.mark.parametrize(("close", "call"), [("3860.002", 0), ("3860", 700_000)])
def test_a_call_comes_when_the_loss_leaves_half_the_basic(world, close, call):
    load_text("financials", "member,month,primary_capital\n003,2026-06-30,1000000000")
    future(1), future(99, buyer="024")
    risk.move_guarantee(by=world.staff.actor, member="003", amount=D(1_400_000), key="1")
    with refused("no-excess"):
        risk.move_guarantee(by=world.staff.actor, member="003", amount=D(-1), key="2")
    services.set_close(by=world.staff.actor, underlying="TRM", code="JL3", price=D(close))
    assert (valued().call, queue_of(world.clerks["003"].actor).filter(kind="futures-call").count()) == (
        call,
        bool(call),
    )


@pytest.mark.article("CU 3.13.6")
@pytest.mark.parametrize(("contracts", "times"), [(7, None), (8, 0), (10, 0), (11, 1), (15, 1), (16, 3)])
def test_a_concentrated_client_is_warned_and_then_owes_more(world, contracts, times):
    name(world, future(contracts), ANA), future(100 - contracts, buyer="024")
    assert amounts(valued(), "futures-client") == ([] if times is None else [contracts * 1_400_000 * times])


@pytest.mark.article("CU 3.13.6")
@pytest.mark.parametrize(("contracts", "extra"), [(22, []), (23, [0]), (25, [0]), (26, [2_800_000])])
def test_a_concentrated_firm_owes_twice_the_basic_of_its_excess(world, contracts, extra):
    future(contracts), future(100 - contracts, buyer="024")
    assert amounts(valued(), "futures-firm") == extra


@pytest.mark.article("CU 3.13.7", "CU 3.13.8")
def test_value_at_risk_beyond_the_risk_capital_needs_a_guarantee_and_a_cross_counts_once(world):
    rows = "".join(
        f"003,2026-0{month}-01,{assets}000000,1000000,4000000\n" for month, assets in ((3, 99), (4, 3), (5, 5), (6, 7))
    )
    load_text("financials", f"member,month,current_assets,current_liabilities,primary_capital\n{rows}")
    world.trade(kind="term", settlement_date=date(2026, 8, 10)), future(10), future(5, seller="003")
    found = valued()
    assert (found.capital, found.at_risk) == (6_000_000 - 2_000_000 + 4_000_000 - 100_000, 9_000_000)
    assert amounts(found, "futures-beyond") == [1_100_000]


@pytest.mark.article("CU 3.13.6")
def test_contracts_that_others_offset_do_not_dilute_a_concentration(world):
    name(world, future(10), ANA)
    extra = valued().extra
    future(1000, buyer="017", seller="024"), future(1000, buyer="024", seller="017")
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
    assert Position.objects.values_list("client__document_number", "vat").get(pk=position.pk) == (ANA, 190)


def test_an_annulled_future_sets_no_price_and_needs_no_guarantee(world):
    wrong = future(10)
    assert valued().basic > 0
    services.annul_future(by=world.staff.actor, future=wrong.future, reason="Precio errado")
    assert (valued().basic, Close.objects.count(), broken_invariants()) == (0, 0, [])


def test_a_dtf_future_waits_for_the_rate_of_its_own_week(world):
    load_text("rates", "date,series,value\n2026-07-06,DTF,12"), future(10, 9, underlying="DTF")
    with at(f"{JL3} 08:00"), pytest.raises(Refusal, match="no DTF for the week"):
        risk.value_futures(JL3)
    assert not Balance.objects.exists()


def test_a_missing_final_trm_leaves_the_basic_guarantee_as_it_was(world):
    future(10)
    for day in (JL3, date(2026, 7, 16)):
        with at(f"{day} 13:15"), pytest.raises(Refusal):
            risk.value_futures(day)
    assert set(Risk.objects.filter(member__code="003").values_list("basic", flat=True)) == {14_000_000}
