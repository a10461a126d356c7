from datetime import date

import pytest

from tests.world import ANA, BETO, CARLA, D, at, liquidations, report, signed_in


def figures(liquidation, names=("gross", "commission", "vat", "total")):
    return [str(getattr(liquidation, name)) for name in names]


@pytest.mark.article("MEC 2.4.2.2", "MEC 2.4.2.3")
def test_a_trade_is_liquidated_when_its_second_side_comes_in(world):
    trade = world.trade()
    world.complement(trade, "buy", ANA)
    assert not trade.liquidations.exists()
    world.complement(trade, "sell", CARLA)
    assert trade.liquidations.count() == 2


@pytest.mark.article("CU 4.1.8")
def test_the_buyer_pays_commission_and_vat_and_the_seller_has_them_taken_off(world):
    trade = world.liquidated()  # 10,000,000 pesos, at 0.33% and 0.125%
    # VAT is 19% of the commission. The buyer pays 10,000,000 + 33,000 + 6,270, and the seller gets it − 12,500 − 2,375.
    assert figures(liquidations(trade, "buy")[0]) == ["10000000.00", "33000.00", "6270.00", "10039270.00"]
    assert figures(liquidations(trade, "sell")[0]) == ["10000000.00", "12500.00", "2375.00", "9985125.00"]


@pytest.mark.article("CU 4.1.8")
def test_vat_is_on_the_rounded_commission(world):
    # 23 × 0.33% = 0.0759 → 0.08, and 19% of that is 0.0152 → 0.02. The unrounded commission would give 0.01.
    assert figures(liquidations(world.liquidated(quantity=1, price=23), "buy")[0]) == ["23.00", "0.08", "0.02", "23.10"]


@pytest.mark.article("CU 4.1.8")
def test_vat_is_that_of_the_trade_date_and_not_of_settlement(world):
    with at("2016-12-28 12:00"):
        trade = world.liquidated()
    assert trade.settlement_date.year == 2017
    assert liquidations(trade, "buy")[0].vat == D("5280.00")  # 16% of 33,000


def test_a_rule_added_by_staff_governs_from_its_day(world):
    world.change_rule("tax.vat", date(2026, 7, 10), "20")
    assert liquidations(world.liquidated(), "buy")[0].vat == 6270  # 19% of 33,000
    with at("2026-07-10 12:00"):
        assert liquidations(world.liquidated(), "buy")[0].vat == 6600  # 20% of 33,000


@pytest.mark.article("CU 6.1.1")
@pytest.mark.parametrize(
    ("gross", "fee"),
    [
        (10_000_000, "4500.00"),  # 2,000 + 0.025%
        (10_000_001, "5500.00"),  # 3,000 + 0.025%
        (200_000_000, "53000.00"),
        (200_000_001, "55000.00"),  # 5,000 + 0.025%
        (500_000_000, "130000.00"),
        (500_000_001, "105000.00"),  # 5,000 + 0.02%
        (1_000_000_000, "205000.00"),
        (1_000_000_001, "155000.00"),  # 5,000 + 0.015%
    ],
)
def test_each_side_owes_the_fee_of_the_bracket_that_holds_the_whole_gross(world, gross, fee):
    trade = world.liquidated(quantity=gross, price=1)
    owed = (D(fee), D(fee) * D("0.19"))
    assert [(liquidation.fee, liquidation.fee_vat) for liquidation in trade.liquidations.all()] == [owed, owed]


@pytest.mark.article("CU 3.5.1")
def test_a_fee_passed_on_is_shared_by_gross_and_the_firm_keeps_its_own_part(world):
    trade = world.trade(quantity=3, price="1000000.003333")  # gross 3,000,000.01; fee 2,750.00; its VAT 522.50
    world.complement(trade, "sell", CARLA)
    world.complement(trade, "buy", (ANA, 1), (BETO, 1), ("own", 1), pass_fee=True)
    # A third of each, with the odd centavos to the earlier fractions. A client's total is the sum of the three.
    assert [figures(bought, ("gross", "fee", "fee_vat", "total")) for bought in liquidations(trade, "buy")] == [
        ["1000000.01", "916.67", "174.17", "1001090.85"],
        ["1000000.00", "916.67", "174.17", "1001090.84"],
        ["1000000.00", "916.66", "174.16", "1000000.00"],
    ]


def test_the_trades_page_explains_each_figure_with_its_article(world):
    trade = world.liquidated()
    page = signed_in(world.clerks["003"]).get(trade.get_absolute_url()).text
    for line in (
        "5,000 shares × 2,000",
        "T+2 from 2026-07-09",
        "10,000,000.00 × 0.33%",
        "33,000.00 × 19%",
        "CU 4.1.8, from 2017-01-01",
        "2,000.00 + 10,000,000.00 × 0.025%",
        "CU 6.1.1",
        "10,000,000.00 + 33,000.00 + 6,270.00",
    ):
        assert line in page


@pytest.mark.article("CU 3.5.7")
def test_a_firms_file_has_its_liquidations_and_nothing_of_the_counterparty(world):
    world.liquidated()
    (row,) = report("liquidations", by=world.clerks["003"].actor)
    assert (row["side"], row["document_number"], row["total"]) == ("buy", ANA, D("10039270.00"))
    assert not {"017", CARLA, "Carla Peña"} & set(row.values())
    assert report("liquidations", by=world.clerks["003"].actor, member="017") == []
