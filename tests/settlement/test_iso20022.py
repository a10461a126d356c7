import itertools
import re
from datetime import date

import pytest
from lxml import etree

from exchange.listings.models import Security
from exchange.members.models import Member
from exchange.workflow.services import accept_request
from rueda.simulator.connections import advice, confirmation, statement
from settlement.day.cycles import close_day, settle_day
from settlement.delivery.models import Delivery
from settlement.delivery.requests import NewDate, ask_change
from settlement.delivery.services import mark_deliveries
from settlement.fails.models import Fail
from settlement.iso20022 import documents, incoming, tasks
from settlement.iso20022.models import Break, Message
from tests.world import (
    ANA,
    BETO,
    CARLA,
    DUE,
    SHARED,
    TODAY,
    D,
    at,
    broken_invariants,
    held,
    load_text,
    needs_shared,
    nothing_changes,
    refused,
    signed_in,
    states,
)

MILLION = 10**6


def instructed(world, seller="017", buyer="003", **terms):
    trade = world.deal(seller, buyer, mnemonic="TESA", quantity=MILLION, price=100, **terms)
    settle_day(TODAY)
    return trade, Message.objects.filter(trade=trade).first()


def arrive(*files):
    return [incoming.receive(file).state for file in files]


@needs_shared
def test_every_message_is_valid_in_its_schema_under_its_header(outside, tmp_path):
    Member.objects.filter(code="017").update(name="<Ñ> & \x07" + "x" * 150)
    _trade, sent = instructed(outside, buys=[(ANA, 400_000), (BETO, 600_000)])
    outside.give("017", "PETROANDE", 5000)
    outside.deal("017", "003")
    with at("2026-07-14 17:30"):
        settle_day(DUE)
        outside.pay_all()
        close_day(DUE)
        tasks.exchange()
        tasks.exchange()
    written = [file.read_bytes() for file in sorted((tmp_path / "outbox").iterdir())]
    parsed = [documents.parse(data) for data in written]
    payment_terms = [document.text(".//Pmt", ".//IntrBkSttlmAmt") for _header, document in parsed]
    assert payment_terms == ["APMT", "FREE", "9994645"]  # 10,000,000 − 4,500 of fee − 855 of VAT
    replies = [advice(sent, "SttlmSts/Pdg", "LACK"), advice(sent, "PrcgSts/Rjctd", "SAFE"), confirmation(sent)]
    for data in [*written, *replies, statement("DCV", "017", {Security.objects.get(mnemonic="TESA"): D(5)})]:
        for part in etree.fromstring(data):
            name = etree.QName(part).namespace.rpartition(":")[2]
            etree.XMLSchema(file=str(SHARED / f"public/formats/iso20022/{name}.xsd")).assertValid(part)


@pytest.mark.article("CU 3.6.6")
@pytest.mark.parametrize("order", list(itertools.permutations(range(3))))
def test_a_trade_settles_once_on_its_confirmation_whatever_comes_with_it(outside, tmp_path, order):
    trade, sent = instructed(outside)
    settle_day(TODAY)
    tasks.exchange()
    assert (states(trade), Message.objects.count()) == (["sent"], 1)
    replies = [advice(sent, "SttlmSts/Pdg", "LACK"), advice(sent, "SttlmSts/Flng", "MONY"), confirmation(sent)]
    shuffled = [replies[index] for index in order]
    with at("2026-07-09 12:10"):
        for place, data in enumerate([*shuffled, *replies, confirmation(sent)]):
            (tmp_path / "inbox" / f"{place}.xml").write_bytes(data)
        tasks.exchange()
    assert (states(trade), held()) == (["settled"], {("003", None, "TESA"): MILLION, ("017", None, "COP"): MILLION})
    assert (list((tmp_path / "inbox").iterdir()), broken_invariants()) == ([], [])


def test_a_chain_confirmed_backwards_settles_by_itself(outside):
    outside.give("024", "COP", MILLION)
    first, one = instructed(outside)
    second, two = instructed(outside, "003", "024")
    assert arrive(confirmation(two), confirmation(one)) == ["held", "applied"]
    tasks.exchange()
    assert (states(first, second), broken_invariants()) == (["settled"] * 2, [])


@pytest.mark.article("CU 3.6.10")
def test_a_refused_trade_fails_for_the_reason_given_and_a_later_confirmation_moves_nothing(outside):
    trade, sent = instructed(outside)
    with at("2026-07-09 17:30"):
        with refused("unanswered"):
            close_day(TODAY)
        arrive(advice(sent, "SttlmSts/Flng", "LACK"))
        settle_day(TODAY)
        before = held()
        assert arrive(confirmation(sent)) == ["held"]
    assert Fail.objects.values_list("buyer_cause", "seller_cause").get() == ("", "no-securities")
    assert (states(trade), held(), broken_invariants()) == (["failed"], before, [])


def test_staff_give_up_on_an_instruction_and_the_trade_can_be_sent_again(outside):
    trade, sent = instructed(outside)
    assert arrive(confirmation(sent).replace(b">1000000</Amt", b">999999</Amt")) == ["held"]
    signed_in(outside.staff).post(f"/messages/{sent.pk}/set-aside/", {"reason": "Cancelled by telephone"})
    mark_deliveries(by=outside.clerks["003"].actor, trade_ids=[trade.pk])
    settle_day(TODAY)
    again = Message.objects.filter(outgoing=True).first()
    assert (arrive(confirmation(sent), confirmation(again)), states(trade)) == (["held", "applied"], ["settled"])


@pytest.mark.parametrize(
    "data",
    [
        b'<!DOCTYPE a [<!ENTITY b "c"><!ENTITY d "&b;&b;">]><Message>&d;</Message>',
        b'<!DOCTYPE a [<!ENTITY b SYSTEM "secret.txt">]><Message>&b;</Message>',
        b"<Message><AppHdr>",
        b"<a>" * 50_000 + b"</a>" * 50_000,
        b"<a/>" * 500_000,
        b'<?xml version="1.0" encoding="none"?><a/>',
        b"\x00\xff",
    ],
    ids=range(7),
)
def test_xml_that_is_hostile_or_broken_is_held(world, data):
    message = incoming.receive(data)
    assert (message.state, signed_in(world.staff).get(message.get_absolute_url()).status_code) == ("held", 200)


def breaks():
    return sorted(Break.objects.values_list("asset", "ours", "theirs"))


@pytest.mark.article("CU 3.6.1")
def test_a_statement_lists_what_differs_is_missing_or_is_unknown_and_changes_no_holding(outside):
    tesa = Security.objects.get(mnemonic="TESA")
    tesb = outside.tes("TESB")
    tesc = outside.tes("TESC")
    outside.give("017", "TESB", 70)
    outside.give("017", "TESC", 5)
    outside.give("017", "TESC", 2, kind="pledge")
    outside.give("017", "TESA", 9, CARLA)
    before = held()
    unknown = Security(pk=0, mnemonic="OTRA", kind="tes")
    arrive(statement("DCV", "017", {tesa: D(MILLION + 1), tesc: D(5), unknown: D(3)}))
    arrive(statement("DCV", f"017/{CARLA[-7:]}", {tesa: D(9)}))
    assert breaks() == [("OTRA", 0, 3), ("TESA · DCV", MILLION, MILLION + 1), (f"{tesb} · DCV", 70, 0)]
    assert held() == before


def test_a_spreadsheet_is_reconciled_once(outside):
    outside.give("017", "TESA", 9, CARLA)
    rows = "Firma;Activo;Cantidad\n017;TESA;1.000.000\n003;COP;999.999,50"
    assert len(load_text("statement", rows).created) == 2
    with nothing_changes():
        load_text("statement", rows)
    assert breaks() == [("COP · SEBRA", MILLION, D("999999.50")), ("TESA · DCV", 9, 0)]


def test_an_older_refusal_does_not_undo_a_confirmation_that_waits_for_its_funds(outside):
    outside.give("024", "COP", MILLION)
    first, one = instructed(outside)
    second, two = instructed(outside, "003", "024")
    arrive(confirmation(two), advice(two, "SttlmSts/Flng", "LACK"), confirmation(one))
    tasks.exchange()
    assert states(first, second) == ["settled"] * 2


@pytest.mark.parametrize("changed", ["client", "day"])
def test_a_confirmation_of_what_has_changed_since_its_refusal_is_held(outside, changed):
    trade, sent = instructed(outside, buys=[(ANA, MILLION)])
    arrive(advice(sent, "SttlmSts/Flng", "LACK"))
    if changed == "client":
        outside.complement(trade, "buy", (BETO, MILLION))
    else:
        asked = ask_change(by=outside.clerks["003"].actor, kind=NewDate, delivery=Delivery.objects.get(), day=DUE)
        accept_request(by=outside.clerks["017"].actor, request=asked)
    assert arrive(confirmation(sent)) == ["held"]


def test_an_advice_of_an_impossible_date_is_held_and_stops_nothing(outside):
    _trade, sent = instructed(outside)
    dated = re.sub(rb"<CreDt>[^<]*", b"<CreDt>9999-12-31T23:59:59", advice(sent, "SttlmSts/Pdg", "LACK"))
    assert arrive(dated, confirmation(sent)) == ["held", "applied"]


def test_a_value_that_no_check_foresaw_holds_its_message_and_the_next_is_applied(outside, monkeypatch):
    trade, sent = instructed(outside)
    monkeypatch.setitem(incoming._KINDS, "sese.024", lambda *_parts: date(10_000, 1, 1))
    assert arrive(advice(sent, "SttlmSts/Pdg", "LACK"), confirmation(sent)) == ["held", "applied"]
    assert "ValueError" in Message.objects.get(state="held").note
    assert states(trade) == ["settled"]
