import csv
from copy import deepcopy
from datetime import date

import pytest

from brokers.complementation.models import Fraction, Side
from settlement.receipts.models import Printout, Receipt
from tests.forms.users import Program, User, row
from tests.world import (
    ANA,
    BETO,
    CARLA,
    FONDO,
    NOON,
    D,
    client_of,
    content,
    liquidations,
    pdf_text,
    side_of,
)


@pytest.fixture
def clerk(world):
    return User(world.clerks["003"])


def add_a_fraction(user):
    """What the page's script does when its button is pressed."""
    html = user.page.html
    (count,) = html.xpath("//input[@name='form-TOTAL_FORMS']")
    (template,) = html.xpath("//template[@id='new-fraction']")
    fraction = deepcopy(template[0])
    for field in fraction.xpath(".//input"):
        field.name = field.name.replace("__prefix__", count.value)
    html.get_element_by_id("fractions").append(fraction)
    count.value = str(int(count.value) + 1)


def totals(trade, direction):
    return [liquidation.total for liquidation in liquidations(trade, direction)]


def holders(trade, direction):
    fractions = Fraction.objects.filter(side=side_of(trade, direction), current=True).order_by("position")
    return list(fractions.values_list("client", "quantity", "commission_percent", "net_yield", "net_price"))


@pytest.mark.article("CU 3.5.1")
@pytest.mark.example("complement")
def test_a_purchase_is_split_between_a_client_and_the_firm(world, clerk):
    trade = world.trade()
    world.complement(trade, "sell", "own")
    add_a_fraction(clerk.open("blotter").click("Complement…"))

    for_ana = row(0, client=client_of(ANA).label, quantity="3,000", commission_percent="0.33")
    clerk.press("Save", **for_ana, **row(1, own=True, quantity="2,000"))

    assert totals(trade, "buy") == [6_023_562, 4_000_000]  # 6,000,000 + 19,800 of commission + 3,762 of VAT


@pytest.mark.example("complement")
def test_saving_one_side_opens_the_next(world, clerk):
    first = world.trade()
    second = world.trade(buyer="017", seller="003")
    world.complement(second, "buy", "own")

    clerk.open(side_of(first, "buy")).press("Save and open the next", **row(0, own=True))
    assert clerk.page.address.startswith(side_of(second, "sell").get_absolute_url())
    clerk.press("Save and open the next", **row(0, client=BETO, commission_percent="0.5"))

    assert totals(second, "sell") == [9_940_500]  # 10,000,000 − 50,000 of commission − 9,500 of VAT
    assert clerk.page.address == "/blotter/"


@pytest.mark.example("complement")
@pytest.mark.parametrize(
    ("agreed", "typed"),
    [
        ({"yield_rate": 10}, {"net_yield": "9.875"}),
        ({"yield_rate": 10}, {"commission_percent": "0.125"}),
        ({"price": 105}, {"net_price": "105.125"}),
    ],
)
def test_a_bonds_purchase_that_is_saved_again_untouched_stays_as_it_was(world, clerk, agreed, typed):
    trade = world.paper_trade(world.bond(), **agreed)
    world.complement(trade, "sell", "own")
    clerk.open(side_of(trade, "buy")).press("Save", release=True, **row(0, client=ANA, **typed))
    ((name, figure),) = typed.items()
    assert getattr(Fraction.objects.get(client__isnull=False), name) == D(figure)
    before = (holders(trade, "buy"), totals(trade, "buy"), side_of(trade, "buy").mark)

    clerk.open(side_of(trade, "buy")).press("Save")

    assert (holders(trade, "buy"), totals(trade, "buy"), side_of(trade, "buy").mark) == before


@pytest.mark.example("complement")
def test_another_client_is_named_and_brings_the_account_on_its_file(world, clerk):
    trade = world.liquidated()

    clerk.open(side_of(trade, "buy")).press("Save", **row(0, client=BETO))

    assert liquidations(trade, "buy")[0].fraction.depository_account == BETO[-7:]


@pytest.mark.example("complement")
def test_an_account_stated_by_hand_stays_with_its_client_and_does_not_pass_to_another(world, clerk):
    trade = world.trade()
    world.complement(trade, "buy", ANA, depository_account="4455")
    world.complement(trade, "sell", CARLA)
    clerk.open(side_of(trade, "buy")).press("Save", **row(0, client=ANA, commission_percent="0.5"))
    assert liquidations(trade, "buy")[0].fraction.depository_account == "4455"

    clerk.open(side_of(trade, "buy"))
    assert "Account 4455 was stated for the previous holder" in clerk.is_refused("Save", **row(0, client=BETO))

    clerk.press("Save", **row(0, depository_account=""))
    assert liquidations(trade, "buy")[0].fraction.depository_account == BETO[-7:]


@pytest.mark.article("CU 3.3.3")
@pytest.mark.example("complement")
def test_a_seller_presents_a_disposal_certificate_which_a_later_save_keeps(world):
    trade = world.paper_trade(world.bond())
    world.complement(trade, "buy", FONDO)
    certificate = {"certificate": "disposal", "certificate_date": date(2026, 6, 9), "certificate_price": "104"}
    seller = User(world.clerks["017"]).open(side_of(trade, "sell"))
    seller.press("Save", **certificate, **row(0, client=CARLA, commission_percent="0"))
    seller.open(side_of(trade, "sell")).press("Save")

    (sale,) = liquidations(trade, "sell")
    assert sale.withholding == 40_000  # 4% of 105,000,000 − 104,000,000


@pytest.mark.example("complement-many")
def test_the_selected_trades_are_complemented_for_one_client(world, clerk):
    bought = world.trade()
    sold = world.trade(buyer="017", seller="003", quantity=1000)
    left_out = world.trade()
    world.complement(bought, "sell", "own")
    world.complement(sold, "buy", "own")

    selection = [side_of(bought, "buy").selection, side_of(sold, "sell").selection]
    clerk.open("blotter").press("Complement selected", side=selection)
    clerk.press("Save", client=ANA, commission_percent="1")

    assert totals(bought, "buy") == [10_119_000]  # 10,000,000 + 100,000 + 19,000
    assert totals(sold, "sell") == [1_976_200]  # 2,000,000 − 20,000 − 3,800
    assert holders(left_out, "buy") == []


@pytest.mark.example("api:complementations")
def test_a_program_complements_a_side_in_two_fractions(world):
    trade = world.trade()
    world.complement(trade, "sell", "own")
    side = {"trade": trade.reference, "side": "buy"}
    entries = [
        side | {"document_number": ANA, "quantity": "3000", "commission_percent": "0.33"},
        side | {"account": "own", "quantity": "2000"},
    ]

    answer = Program(world.clerks["003"]).post("api:complementations", entries=entries)

    assert [result["revision"] for result in answer["results"]] == [1]
    assert totals(trade, "buy") == [6_023_562, 4_000_000]  # 6,000,000 + 19,800 + 3,762


@pytest.mark.article("CU 3.5.2")
@pytest.mark.example("print", "printout-mail")
def test_a_selected_receipt_is_printed_and_mailed_to_its_client(world, clerk, mailoutbox):
    world.client("003", ANA, "Ana Muñoz", email="ana@example.com")
    side = side_of(world.liquidated(), "buy")
    world.liquidated()

    clerk.open("blotter").press("Print selected", side=[side.selection])
    clerk.press("E-mail 1 to their clients")

    assert list(Side.objects.exclude(printed_at=None)) == [side]
    (letter,) = mailoutbox
    assert letter.to == ["ana@example.com"]
    assert "10.039.270,00" in pdf_text(letter.attachments[0].content)  # 10,000,000 + 33,000 + 6,270


@pytest.mark.example("print")
def test_the_whole_day_is_printed_but_for_what_is_not_liquidated(world, clerk):
    ready = [world.liquidated(), world.liquidated()]
    world.complement(world.trade(), "buy", "own")

    clerk.open("blotter").press("Print the whole day")

    assert {side.trade for side in Side.objects.filter(printed_at=NOON)} == set(ready)
    text = pdf_text(content(clerk.open("printout-file", Printout.objects.get().pk).page.response))
    assert all(str(trade.number) in text for trade in ready)


@pytest.mark.example("api:printouts", "api:printouts-mail")
def test_a_program_prints_a_receipt_and_mails_it(world, mailoutbox):
    world.client("003", ANA, "Ana Muñoz", email="ana@example.com")
    program = Program(world.clerks["003"])
    printout = program.post("api:printouts", sides=[side_of(world.liquidated(), "buy").pk])
    assert program.get("api:printouts-one", printout["id"])["state"] == "done"

    program.post("api:printouts-mail", printout["id"])

    assert [letter.to for letter in mailoutbox] == [["ana@example.com"]]
    assert [Receipt.objects.get(mailed_at=NOON).pk] == printout["receipts"]


@pytest.fixture
def grouped(world, clerk):
    """Ana bought 5,000 at 2,000 and 5,000 at 2,100: 20,500,000, with 67,650 of commission and 12,853.50 of VAT."""
    world.liquidated()
    world.liquidated(price=2100)
    return clerk.open("printouts").click("Grouped liquidation")


@pytest.mark.example("grouped")
@pytest.mark.parametrize(("typed", "total"), [({}, "20.580.503,50"), ({"output": "en"}, "20,580,503.50")])
def test_a_clients_day_is_grouped_in_a_pdf(grouped, typed, total):
    grouped.press("Download", client=ANA, **typed)
    assert total in pdf_text(grouped.page.response.content)


@pytest.mark.example("grouped")
def test_a_clients_purchases_of_one_share_are_grouped_in_a_table(grouped):
    grouped.press("Download", client=ANA, scope="shares", mnemonic="petroande", side="buy", output="csv")
    (group,) = csv.DictReader(content(grouped.page.response).decode("utf-8-sig").splitlines())
    assert (D(group["average_price"]), D(group["total"])) == (2050, D("20580503.50"))

    grouped.open("grouped").press("Download", client=ANA, output="xlsx")
    assert grouped.page.response["Content-Disposition"].endswith('liquidacion-agrupada-2026-07-09.xlsx"')


@pytest.mark.example("commission-limit")
def test_a_firm_that_raises_its_commission_limit_is_no_longer_asked(world, clerk):
    trade = world.trade()
    world.complement(trade, "sell", "own")

    User(world.officer).open("commission-limit").press("Save", percent="5")
    clerk.open("complement", side_of(trade, "buy").pk).press("Save", **row(0, client=ANA, commission_percent="4"))

    assert totals(trade, "buy") == [10_476_000]  # 10,000,000 + 400,000 + 76,000
