"""The admin's index, its read-only records and its rules."""

import pytest
from django.contrib import admin
from django.db import connection
from django.test.utils import CaptureQueriesContext
from django.urls import reverse

from exchange.core.access import Faculty
from exchange.rulebook.requests import propose_rule_value
from rueda.admin import lists, records
from rueda.admin.columns import admin_url
from settlement.day.cycles import close_day, settle_day
from settlement.ledger.models import Entry
from settlement.netting.models import NetBalance
from settlement.netting.services import net_day
from settlement.receipts.models import Receipt
from tests.forms.pages import words
from tests.forms.users import User, latest_request
from tests.settlement.test_amendments import ask, carry, receipts
from tests.world import ANA, BETO, CARLA, DUE, FONDO, TODAY, at, liquidations, side_of, signed_in, states

TRADES = "/admin/trades/trade/"
SIDES = "/admin/complementation/side/"
LIQUIDATIONS = "/admin/liquidation/liquidation/"
RECEIPTS = "/admin/receipts/receipt/"
BALANCES = "/admin/netting/netbalance/"
ENTRIES = "/admin/ledger/entry/"
LISTS = (TRADES, SIDES, LIQUIDATIONS, RECEIPTS, BALANCES, ENTRIES)
RULES = "/admin/rulebook/rulevalue/"


@pytest.fixture
def found(world):
    """What a list shows to staff, for a query."""
    browser = signed_in(world.staff)
    return lambda address, **query: list(browser.get(address, query).context["cl"].result_list)


def corrected(world):
    """Ana's purchase, printed and then given to Beto at 0.5%."""
    trade = world.liquidated()
    world.printed(trade, "buy")
    carry(world, ask(world, "complementation", trade, (BETO, None, "0.5")))
    return trade


def settled(world):
    world.give("017", "PETROANDE", 5000, CARLA)
    trade = world.deal("017", "003", sells=CARLA, buys=ANA)
    with at("2026-07-14 11:00"):
        settle_day(day=DUE)
        world.pay_all()
    with at("2026-07-14 20:00"):
        close_day(day=DUE)
    return trade


def current_in_menu(user):
    return [words(link) for link in user.page.html.xpath("//nav[@class='menu']//a[@aria-current]")]


class TestFinding:
    def test_a_trade_is_found_by_anything_that_names_it(self, world, found):
        trade = world.liquidated(reference="Mesa 7")
        other = world.paper_trade(world.bond("BONOSUR"), buyer="024", seller="003")
        world.complement(other, "sell", FONDO)
        (receipt,) = receipts(trade, "buy")

        for text in (trade.number, "Mesa 7", "017", "firm 017", "petro", "COZ230206345", "1.990.000.001", str(receipt)):
            assert found(TRADES, q=text) == [trade], text
        for text in ("999083394-7", "999.083.394", "003 bonosur", "994279348"):
            assert found(TRADES, q=text) == [other], text
        assert found(TRADES, q="003") == [other, trade]
        for text in ("nadie", "017 BONOSUR", "9" * 40, "%", "003 nadie"):
            assert found(TRADES, q=text) == [], text

    def test_a_client_leads_to_its_own_side_liquidation_and_receipt(self, world, found):
        trade = world.liquidated()
        (receipt,) = receipts(trade, "sell")
        for text in (CARLA, str(receipt), "017"):
            assert found(SIDES, q=text) == [side_of(trade, "sell")]
            assert found(LIQUIDATIONS, q=text) == liquidations(trade, "sell")
            assert found(RECEIPTS, q=text) == [receipt]

    def test_a_text_that_is_a_reference_and_a_control_number_finds_both_trades(self, world, found):
        first = world.liquidated()
        second = world.trade(reference=str(receipts(first, "buy")[0]))
        assert found(TRADES, q=second.reference) == [second, first]

    def test_an_entry_is_found_once_by_its_postings(self, world, found):
        world.give("017", "PETROANDE", 9000, CARLA)
        world.give("003", "COP", 1000)
        shares, pesos = Entry.objects.order_by("id")
        assert found(ENTRIES, q=CARLA) == found(ENTRIES, q="PETROANDE") == [shares]
        assert found(ENTRIES, member="003") == [pesos]

    def test_a_list_shows_its_last_month_unless_dates_or_a_number_are_given(self, world, found):
        old = world.trade()
        with at("2026-09-09 12:00"):
            new = world.trade()

        assert found(TRADES) == found(TRADES, q="003") == [new]
        assert "1–1 of 1. Since 2026-08-10." in User(world.staff).open(TRADES).sees
        assert found(TRADES, q=old.number) == found(TRADES, to=TODAY) == found(TRADES, settles=DUE) == [old]
        assert found(TRADES, **{"from": TODAY}) == [new, old]
        assert found(TRADES, o=1, **{"from": TODAY}) == [old, new]

    def test_the_filters_tell_what_stands_from_what_was_replaced_or_annulled(self, world, found):
        trade = corrected(world)
        annulled = world.liquidated()
        carry(world, ask(world, "own-motion", annulled, by=world.staff))
        void = Receipt.objects.get(liquidation__fraction__client__document_number=ANA, liquidation__trade=trade)

        assert found(TRADES, state="annulled") == [annulled]
        assert found(TRADES, member="024") == []
        assert found(SIDES, state="annulled", side="sell") == [side_of(annulled, "sell")]
        assert found(LIQUIDATIONS, state="replaced", member="003") == [void.liquidation]
        assert found(LIQUIDATIONS, state="in-force", side="buy") == liquidations(trade, "buy")
        assert found(RECEIPTS, state="void", side="buy", q=trade.number) == [void]

    @pytest.mark.parametrize(
        ("query", "complaint"),
        [("from=ayer", "From: Enter a valid date."), ("member=999", "Member: Choose one from the list.")],
    )
    def test_a_filter_that_cannot_be_read_says_so(self, world, query, complaint):
        world.trade()
        page = signed_in(world.staff).get(f"{TRADES}?{query}")
        assert complaint in page.text
        assert page.context["cl"].result_list == []

    def test_pages_go_on_past_what_is_counted(self, world, monkeypatch):
        monkeypatch.setattr(records.RecordAdmin, "list_per_page", 2)
        monkeypatch.setattr(lists, "COUNTED_AHEAD", 3)
        oldest, *_others = (world.trade() for _trade in range(5))

        staff = User(world.staff).open(TRADES)
        assert "1–2 of more than 3." in staff.sees
        assert "3–4 of 5." in staff.click("Next").sees
        assert oldest.number in staff.click("Next").sees
        for page in ("4", "0", "9" * 30):
            assert staff.browser.get(TRADES, {"p": page}).url == f"{TRADES}?e=1"


class TestRecords:
    def test_a_trade_shows_its_sides_requests_and_old_and_new_figures(self, world):
        trade = corrected(world)
        (new,) = receipts(trade, "buy")
        (old,) = new.data["replaces"]

        staff = User(world.staff).open(TRADES).click(trade.number)

        assert "Buyer 003 Firm 003" in staff.sees
        assert "Correction of the complementation 003 A slip" in staff.sees
        # 10,000,000, with a commission of 0.33% and then of 0.5%, and 19% of it
        assert "Ana Muñoz 5,000 10,000,000.00 33,000.00 6,270.00 0.00 10,039,270.00 Replaced" in staff.sees
        assert "Beto Ríos 5,000 10,000,000.00 50,000.00 9,500.00 0.00 10,059,500.00 In force" in staff.sees
        assert f"Replaces {old}" in staff.click(str(new)).sees
        assert "State Void" in staff.click(old).sees
        assert "State: In force → Replaced" in staff.click("History").sees

    def test_the_history_of_a_trade_and_of_its_side_says_what_changed(self, world):
        trade = corrected(world)
        for record in (trade, side_of(trade, "buy")):
            history = User(world.legal).open(admin_url(record)).click("History").sees
            assert "→ Beto Ríos" in history
            assert "Under a request: Correction of the complementation" in history

    def test_a_side_shows_its_fractions_and_leads_to_the_other(self, world):
        trade = corrected(world)
        staff = User(world.staff).open(admin_url(trade)).click("Buy")
        assert f"Ana Muñoz CC {ANA}" in staff.sees
        assert f"Beto Ríos CC {BETO}" in staff.sees
        assert "Carla" not in staff.sees
        assert "Carla Peña" in staff.click("017 Firm 017").sees

    def test_a_liquidation_explains_its_figures(self, world):
        (purchase,) = liquidations(world.liquidated(), "buy")
        sees = User(world.staff).open(admin_url(purchase)).sees
        for explanation in purchase.explanations():
            assert " ".join(explanation.line.split()) in sees
        assert "Total 10,039,270.00" in sees

    def test_a_settled_trade_leads_to_its_postings_and_a_balance_to_its_positions(self, world, found):
        trade = settled(world)
        delivery = Entry.objects.get(trade=trade, kind="delivery")
        staff = User(world.staff).open(admin_url(trade)).click(str(delivery.pk))
        assert "Ana Muñoz 003 PETROANDE Deceval Available 5,000" in staff.sees

        (final,) = found(BALANCES, member="003", state="final")
        staff.open(admin_url(final))
        assert "Bought 10,000,000.00" in staff.sees
        assert "PETROANDE Deceval 5,000 0 5,000" in staff.sees
        assert "Final: No → Yes" in staff.click("History").sees

    def test_a_long_inline_is_paged(self, world, monkeypatch):
        monkeypatch.setattr(records, "INLINE_ROWS", 1)
        world.give("017", "PETROANDE", 9000, CARLA)
        staff = User(world.staff).open(admin_url(Entry.objects.get()))
        first = staff.sees
        second = staff.click("Next").sees
        assert "1–1 of 2." in first
        assert ("Carla" in first) != ("Carla" in second)

    def test_a_receipts_token_is_neither_shown_nor_guessed(self, world, found):
        trade = corrected(world)
        receipt = Receipt.objects.exclude(issued_at=None).first()
        browser = signed_in(world.staff)
        history = reverse("admin:receipts_receipt_history", args=[receipt.pk])
        for address in (RECEIPTS, admin_url(trade), admin_url(receipt), history):
            assert receipt.token not in browser.get(address).text
        assert found(RECEIPTS, token=receipt.token) == found(RECEIPTS, token="other") == found(RECEIPTS)
        assert found(RECEIPTS, q=receipt.token) == []

    def test_nothing_can_be_edited(self, world):
        trade = world.trade()
        assert signed_in(world.staff).post(admin_url(trade), {"_save": ""}).status_code == 403


class TestAmending:
    @pytest.mark.article("MEC 2.3.1.1")
    def test_staff_start_an_annulment_from_the_trade(self, world):
        trade = world.liquidated()
        staff = User(world.staff).open(admin_url(trade))
        (address,) = staff.page.html.xpath("""//a[@aria-label="Annulment of the exchange's own motion: Buy"]/@href""")
        staff.open(address)
        (button,) = staff.page.html.xpath("//main//form//button[contains(@class, 'primary')]")
        staff.press(words(button), reason="Fraud")
        world.approve(latest_request())

        assert states(trade) == ["annulled"]
        assert f"Trade {trade} can no longer change. It is: Annulled." in staff.open(admin_url(trade)).sees
        assert not staff.page.html.xpath("//a[@class='start']")

    def test_what_is_closed_says_why(self, world):
        trade = world.liquidated()
        sees = User(world.staff).open(admin_url(trade)).sees
        assert "Annulment by agreement The time to ask ended on 2026-07-09 10:15:00." in sees

    def test_the_supervisor_reads_and_is_offered_nothing(self, world):
        trade = world.liquidated()
        supervisor = User(world.key(None, Faculty.SUPERVISE))
        for record in (trade, side_of(trade, "buy")):
            assert "Ana Muñoz" in supervisor.open(admin_url(record)).sees
            assert "/amend/" not in supervisor.page.response.text


class TestQueries:
    def count(self, browser, address):
        with CaptureQueriesContext(connection) as queries:
            assert browser.get(address).status_code == 200
        return len(queries)

    def test_each_list_makes_as_many_with_many_rows_as_with_few(self, world):
        def grow(times):
            for _time in range(times):
                world.liquidated()
                world.give("017", "PETROANDE", 10, CARLA)
                net_day(day=DUE)

        browser = signed_in(world.staff)
        addresses = [f"{address}{query}" for address in LISTS for query in ("", "?q=017", "?member=017")]
        addresses += [RULES, "/admin/"]
        grow(1)
        browser.get("/admin/")
        few = {address: self.count(browser, address) for address in addresses}
        grow(5)
        world.change_rule("tax.vat", DUE, "21")
        assert {address: self.count(browser, address) for address in addresses} == few
        assert NetBalance.objects.count() == 12

    def test_a_trades_page_makes_as_many_with_many_clients_as_with_one(self, world):
        browser = signed_in(world.staff)
        one = world.deal("017", "003", buys=ANA)
        three = world.deal("017", "003", buys=[(ANA, 1000), (BETO, 1000), (FONDO, 3000)])
        browser.get("/admin/")
        assert self.count(browser, admin_url(three)) == self.count(browser, admin_url(one))

    def test_no_list_counts_a_table(self, world):
        world.liquidated()
        browser = signed_in(world.staff)
        for address in LISTS:
            with CaptureQueriesContext(connection) as queries:
                browser.get(address)
            assert [query["sql"] for query in queries if "COUNT(" in query["sql"]] == []


class TestFrame:
    def test_the_index_is_grouped_by_task_with_the_number_waiting(self, world):
        staff = User(world.staff).open("/admin/")
        assert [words(title) for title in staff.page.html.xpath("//main//h2")] == [
            "Decide",
            "Look up",
            "Rules and calendar",
        ]
        assert "Corrections, annulments and reprints None waiting" in staff.sees

        for _request in range(2):
            ask(world, "own-motion", world.liquidated(), by=world.staff)
        propose_rule_value(by=world.staff.actor, key="tax.vat", since=DUE, value="21", article="Ley 1")

        assert "Corrections, annulments and reprints 2 waiting" in staff.open("/admin/").sees
        assert "Other requests 1 waiting" in staff.sees

    def test_every_list_of_the_admin_is_on_the_index(self, world):
        staff = User(world.staff).open("/admin/")
        offered = set(staff.page.html.xpath("//main//a/@href"))
        registered = [model._meta for model in admin.site._registry]
        assert {reverse(f"admin:{meta.app_label}_{meta.model_name}_changelist") for meta in registered} <= offered

    def test_the_menu_marks_where_one_is(self, world):
        staff = User(world.staff)
        assert current_in_menu(staff.open("/admin/")) == ["Overview"]
        assert current_in_menu(staff.open(RECEIPTS)) == ["Look up"]
        assert current_in_menu(staff.open(admin_url(world.trade())).click("History")) == ["Look up"]
        assert current_in_menu(staff.open("admin:rulebook_closure_add")) == ["Rules and calendar"]
        assert current_in_menu(staff.open("requests")) == ["Requests"]


class TestRules:
    @pytest.mark.parametrize("text", ["vat percent", "IVA PORCENTAJE", "ivá, porcentaje", "tax.vat"])
    def test_a_rule_is_found_by_its_title_in_either_language(self, found, text):
        assert "tax.vat" in {value.key for value in found(RULES, q=text)}
        assert len({value.key for value in found(RULES, q=text)}) <= 2

    def test_accents_need_not_be_typed(self, found):
        assert {value.key for value in found(RULES, q="minutos acordar anulacion")} == {"amendments.agreement"}

    def test_values_are_filtered_by_their_state(self, world, found):
        world.change_rule("tax.vat", DUE, "21")
        assert [value.value for value in found(RULES, key="tax.vat", state="future")] == ["21"]
        assert [value.value for value in found(RULES, key="tax.vat", state="in-force")] == ["19"]
        assert [value.value for value in found(RULES, key="tax.vat", state="replaced")] == ["16"]

    def test_the_form_shows_the_format_of_the_chosen_rule_alone(self, world):
        def hint(page):
            return page.context["adminform"].form.fields["value"].help_text

        browser = signed_in(world.staff)
        assert hint(browser.get(f"{RULES}add/")) == "Choose the rule to see how its value is written."
        refused = browser.post(f"{RULES}add/", {"key": "tax.vat", "since": DUE, "value": "mucho", "article": "Ley 1"})
        assert hint(refused) == "A percentage from 0 to 100: 19 or 0.025."
