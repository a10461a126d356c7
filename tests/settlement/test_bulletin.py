from datetime import date

import pytest
from django.test import Client as Browser

from exchange.market.models import IndexRange, Price
from settlement.bulletin.tasks import publish
from settlement.delivery.services import annul
from tests.settlement.positions import AUGUST, figures, price
from tests.world import TODAY, D, at, load_text, pdf_text


def quotes():
    return list(Price.objects.filter(day=TODAY).values_list("price", flat=True))


@pytest.mark.article("RES 3.2.2.2", "CU 3.3.7")
def test_the_official_quote_is_the_mean_of_spot_trades_once_one_sets_a_price_and_feeds_the_revaluation(world):
    world.trade(quantity=3499, price=2000)
    world.trade(price=9000, excluded=True)
    world.trade(price=2000, kind="term", settlement_date=AUGUST)
    publish(TODAY)
    assert quotes() == []
    world.trade(quantity=6501, price=2100)
    wrong = world.trade(price=5000)
    publish(TODAY)
    annul(wrong)
    assert publish(TODAY) == publish(TODAY)
    assert quotes() == [D("2065.01")]  # (3,499 × 2,000 + 6,501 × 2,100) ÷ 10,000
    load_text("yield-index", "date,from_days,to_days,rate,deviation\n2026-07-09,0,9999,0,0")
    assert [side.variation for side in figures()] == [0, 5000 * D("65.01")]
    price(1999)
    publish(TODAY)
    assert quotes() == [1999]


def test_the_yield_index_is_the_mean_and_deviation_by_value_and_an_idle_range_keeps_its_own(world):
    load_text("yield-index", "date,from_days,to_days,rate,deviation\n2026-07-08,0,300,7,0.5\n2026-07-08,301,999,8,0.5")
    paper = world.discount_paper()
    # The first two are worth a hundred million each, so their mean is 11, give or take 1. The cross does not count.
    for rate, nominal, seller in ((10, 110, "017"), (12, 112, "017"), (30, 100, "003")):
        world.paper_trade(paper, yield_rate=rate, quantity=nominal * 10**6, seller=seller)
    publish(TODAY)
    assert list(IndexRange.objects.filter(day=TODAY).values_list("rate", "deviation")) == [(7, D("0.5")), (11, 1)]


@pytest.mark.article("MEC 1.1.2.10", "RES 3.2.2.6")
def test_anyone_reads_the_bulletin_as_a_page_a_pdf_and_data_and_it_names_no_client(world):
    world.change_rule("trading.index", TODAY, "PETROANDE; 100")
    price(1600, date(2026, 7, 8))
    world.liquidated()
    world.trade(price=2100, kind="term", settlement_date=AUGUST)
    annul(world.trade(quantity=77))
    publish(TODAY)
    page = Browser().get("/bulletin/")
    document = Browser().get("/bulletin/pdf/")
    data = Browser().get("/bulletin/data/")
    assert data.json()["shares"] == [
        {
            "mnemonic": "PETROANDE",
            "trades": "1",
            "quantity": "5000",
            "value": "10000000",
            "low": "2000",
            "high": "2000",
            "official": "2000",
        }
    ]
    assert data.json()["term"][0]["official"] == "2100"
    assert data.json()["annulments"][0]["quantity"] == "77"
    assert data.json()["index"] == [{"level": "1250", "percent": "25"}]  # 1,000 × 2,000 ÷ 1,600
    assert "<svg" in page.text
    assert "Ana" not in page.text + data.text
    assert "10.500.000,00" in pdf_text(document.content)


def test_a_quote_goes_with_its_annulled_trade_and_the_next_trade_makes_another(world):
    trade = world.trade(price=5000)
    publish(TODAY)
    annul(trade)
    publish(TODAY)
    assert not Price.objects.exists()
    world.trade(price=2000)
    publish(TODAY)
    assert Price.objects.get().price == 2000


def test_the_yield_index_gains_a_range_when_it_first_trades(world):
    world.paper_trade(world.discount_paper(), yield_rate=10)
    publish(TODAY)
    with at("2026-07-10 12:00"):
        world.paper_trade(world.bond(), yield_rate=11)
        friday = date(2026, 7, 10)
        publish(friday)
    assert sorted(IndexRange.objects.filter(day=friday).values_list("from_days", "rate")) == [(181, 10), (366, 11)]


def test_the_share_index_stays_flat_while_the_official_quotes_do(world):
    world.change_rule("trading.index", TODAY, "PETROANDE; 100")
    price(2000, date(2026, 7, 8))
    for day in (TODAY, date(2026, 7, 10)):
        with at(f"{day} 12:00"):
            world.trade(price=1900)
            world.trade(price=2100)
            assert publish(day).sections["index"] == [["1000", "0"]]
