from contextlib import suppress
from dataclasses import replace
from xml.etree import ElementTree

import pytest
import simplefix
from hypothesis import given, strategies

from exchange.core.refusals import Refusal
from exchange.trades.models import Trade
from exchange.workflow.models import Request
from rueda.simulator.connections import fill
from settlement.fix import capture, wire
from settlement.fix.models import Report
from tests.world import SHARED, D, bogota, needs_shared, signed_in, states


def both(entry, **tags):
    return [fill(entry, way, **tags) for way in ("buy", "sell")]


def capture_report(entry, action=0):
    """Written by another library."""
    message = simplefix.FixMessage()
    when = "20260709-15:05:00.000"
    header = {8: "FIX.4.4", 35: "AE", 49: "ENGINE", 56: "RUEDA", 34: 9, 52: when}
    body = {571: f"R{action}", 487: action, 880: entry.reference, 570: "N", 55: entry.mnemonic, 32: entry.quantity}
    body |= {31: entry.price, 75: "20260709", 60: when, 552: 2}
    sides = [{54: way, 37: "O", 453: 1, 448: firm, 447: "D", 452: 1} for way, firm in ((1, "3"), (2, "17"))]
    for part in (header, body, *sides):
        for tag, value in part.items():
            message.append_pair(tag, value)
    return message.encode()


def report_states():
    return list(Report.objects.order_by("id").values_list("state", flat=True))


@needs_shared
def test_the_fixtures_are_valid_in_the_standard_dictionary(world):
    root = ElementTree.parse(SHARED / "public/formats/FIX44.xml").getroot()
    entry = world.entry()
    fields = {element.get("name"): element for element in root.find("fields")}
    components = {element.get("name"): element for element in root.find("components")}

    def tags(parts, required):
        for part in parts:
            if required and part.get("required") != "Y":
                continue
            if part.tag != "component":
                yield int(fields[part.get("name")].get("number"))
            yield from tags(components[part.get("name")] if part.tag == "component" else part, required)

    values = {int(element.get("number")): {value.get("enum") for value in element} for element in fields.values()}
    for raw in (*both(entry), fill(entry, "buy", action="H"), fill(entry, "buy", action="G"), capture_report(entry)):
        parser = simplefix.FixParser()
        parser.append_buffer(raw)
        pairs = [(int(tag), value.decode()) for tag, value in parser.get_message().pairs]
        parts = [*root.find("header"), *root.find(f"messages/*[@msgtype='{dict(pairs)[35]}']"), *root.find("trailer")]
        # The BVC also puts TrdMatchID in its execution reports.
        assert set(tags(parts, True)) <= dict(pairs).keys() <= {*tags(parts, False), 880}
        assert [(tag, value) for tag, value in pairs if values[tag] and value not in values[tag]] == []
        assert wire.decode(raw) == pairs


def test_a_growing_log_is_captured_once_through_resends_cuts_and_rotation(world, tmp_path):
    log = tmp_path / "drop.log"
    first = world.entry()
    second = world.entry(quantity=700)
    heartbeat = wire.encode([(35, "0")])
    lines = [fill(first, "buy"), heartbeat, fill(first, "buy", _43="Y", _34=7), *both(second), fill(first, "sell")]
    data = b"".join(b"20260709-15:05:00 : " + line + b"\n" for line in lines)
    for cut in range(0, len(data), 97):
        log.write_bytes(data[:cut])
        capture.follow(log)
    log.write_bytes(data)
    capture.follow(log)
    log.write_bytes(capture_report(first).replace(b"\x01", b"|") + b"\n")
    capture.follow(log)
    trades = Trade.objects.order_by("quantity").values_list("buyer__code", "seller__code", "gross", "traded_at")
    assert list(trades) == [("003", "017", gross, bogota("2026-07-09 10:05")) for gross in (1_400_000, 10_000_000)]
    assert report_states() == ["captured"] * 5


def test_what_cannot_be_used_is_held_and_mended_while_the_rest_goes_on(world):
    spoilt = world.entry()
    unlisted = world.entry(mnemonic="NUEVA")
    unequal = world.entry()
    good = world.entry()
    garbled = fill(spoilt, "sell").replace(b"31=2000", b"31=2001")
    capture.receive(
        [fill(spoilt, "buy"), garbled, *both(unlisted), fill(unequal, "buy"), fill(unequal, "sell", _32=1), *both(good)]
    )
    assert report_states() == ["waiting", *["held"] * 5, "captured", "captured"]
    held = list(Report.objects.filter(state="held").order_by("id"))
    staff = signed_in(world.staff)
    assert "checksum" in held[0].note
    assert "No security NUEVA" in held[1].note
    staff.post(f"/fix/{held[0].pk}/mend/", {"text": held[0].readable.replace("31=2001", "31=2000"), "why": "A slip"})
    world.approve(Request.objects.get())
    world.security("NUEVA", kind="share")
    staff.post(f"/fix/{held[1].pk}/replay/")
    staff.post(f"/fix/{held[4].pk}/ignore/", {"reason": "The engine sent it wrong"})
    capture.receive([fill(unequal, "sell")])
    assert Trade.objects.count() == 4
    assert Report.objects.filter(state__in=Report.OPEN).count() == 0
    assert bytes(Report.objects.get(pk=held[0].pk).raw) == garbled


def test_a_bonds_dirty_price_comes_from_its_amount_and_a_late_date_makes_it_a_term_trade(world):
    entry = world.entry(mnemonic=world.bond().mnemonic, quantity=100_000_000, price=100)
    capture.receive(both(entry, _381="105125000", _64="20260810"))
    assert Trade.objects.values_list("price", "gross", "kind").get() == (D("105.125"), 105_125_000, "term")


@pytest.mark.article("MEC 2.3.1.1")
def test_a_bust_is_one_request_and_one_that_comes_first_captures_nothing(world):
    entry = world.entry()
    early = world.entry()
    capture.receive([capture_report(entry)])
    capture.receive([*both(entry, action="H"), capture_report(entry, 1)])
    capture.receive([fill(early, "buy", action="H")])
    capture.receive(both(early))
    assert Trade.objects.get().annulled_at is None
    assert Request.objects.get().kind == "own-motion"
    world.approve(Request.objects.get())
    assert states(Trade.objects.get()) == ["annulled"]


@pytest.mark.article("CU 3.7.1")
def test_a_correction_is_asked_for_where_allowed_and_otherwise_follows_an_annulment(world):
    paper = world.entry(mnemonic=world.bond().mnemonic, quantity=100_000_000, price=105)
    shares = world.entry()
    capture.receive([*both(paper), *both(shares)])
    capture.receive([*both(paper, action="G", _32=100_500_000), *both(shares, action="G", _31=2010)])
    annulment, correction = Request.objects.all()
    assert correction.kind == "trade-correction"
    assert correction.data["quantity"] == "100500000"
    assert annulment.kind == "own-motion"
    world.approve(annulment)
    capture.replay_report(by=world.staff.actor, report=Report.objects.first())
    live = Trade.objects.filter(security__kind="share", annulled_at=None)
    assert [trade.price for trade in live] == [2010]
    assert Report.objects.filter(state="held").count() == 0


SOUND = wire.encode(
    [
        (35, "8"),
        (17, "1"),
        (150, "F"),
        (448, "3"),
        (452, "1"),
        (55, "X"),
        (54, "1"),
        (32, "5"),
        (31, "2"),
        (60, "20260709-15:05:00"),
        (880, "1"),
    ]
)


@given(
    strategies.lists(
        strategies.sampled_from([SOUND, *SOUND.split(b"\x01"), b"\x01", b"\n"]) | strategies.binary(max_size=9)
    )
)
def test_the_reader_refuses_and_never_crashes(pieces):
    data = b"".join(pieces)
    frames, used = wire.frames(data, complete=True)
    assert used == len(data)
    if all(piece == SOUND for piece in pieces):
        assert frames.count(SOUND) == data.count(SOUND)
    for raw in frames:
        with suppress(Refusal):
            wire.execution(wire.decode(raw))


@given(
    strategies.sampled_from([17, 31, 32, 54, 55, 60, 64, 75, 381, 448, 452, 880, 1623]), strategies.text(max_size=25)
)
def test_any_value_under_a_good_checksum_is_read_or_refused(tag, value):
    raw = wire.encode(list((dict(wire.decode(SOUND)) | {tag: value}).items()))
    with suppress(Refusal):
        assert wire.execution(wire.decode(raw)).fills[0].direction in ("buy", "sell")


def test_a_bust_without_its_message_type_is_refused_as_garbled():
    with pytest.raises(Refusal, match="Tag 35 is missing"):
        wire.execution([(856, "6"), (60, "20260709-15:05:00")])


def live_prices():
    return list(Trade.objects.filter(annulled_at=None).values_list("price", flat=True))


def approve_and_replay(world):
    world.approve(Request.objects.get())
    capture.replay_report(by=world.staff.actor, report=Report.objects.filter(state="held").first())


def test_a_corrected_trade_is_registered_once_however_many_messages_tell_of_it(world):
    entry = world.entry()
    for side in ("buy", "sell"):  # each firm has a log of its own
        capture.receive([fill(entry, side), fill(entry, side, action="G", _31=2010)])
    approve_and_replay(world)
    capture.receive([capture_report(entry), capture_report(replace(entry, price=D(2010)), 2)])
    assert live_prices() == [2010]


def test_no_correction_brings_back_a_busted_trade(world):
    entry = world.entry()
    for messages in (both(entry), both(entry, action="G", _31=2010), both(entry, action="H")):
        capture.receive(messages)
    world.approve(Request.objects.get())
    capture.receive([fill(entry, "buy", action="G", _17="LATE", _31=2020)])
    assert live_prices() == []
    assert Report.objects.filter(state="held").count() == 0


def test_a_correction_of_the_firm_annuls_the_trade_and_registers_the_right_one(world):
    entry = world.entry()
    capture.receive(both(entry))
    capture.receive(both(replace(entry, seller="024"), action="G"))
    approve_and_replay(world)
    assert Trade.objects.get(annulled_at=None).seller.code == "024"


def test_a_bust_that_matches_no_trade_is_held(world):
    entry = world.entry()
    capture.receive(both(entry))
    capture.receive(both(entry, action="H", _75=None, _60="20260710-14:00:00"))
    assert Report.objects.filter(state="held").count() == 2


def test_a_capture_report_can_bust_by_its_execution_type(world):
    message = capture_report(world.entry())
    capture.receive([message])
    changed = {487: (150, "H"), 571: (571, "R9")}  # ExecType in place of TradeReportTransType, under a new id
    fields = [changed.get(tag, (tag, value)) for tag, value in wire.decode(message)]
    capture.receive([wire.encode(fields)])
    assert Request.objects.get().kind == "own-motion"


def test_what_a_log_gained_just_before_its_rotation_is_read(world, tmp_path):
    first, second, third = (b"\n".join(both(world.entry())) + b"\n" for _ in range(3))
    log = tmp_path / "drop.log"
    log.write_bytes(first)
    capture.follow(log)
    log.write_bytes(first + second)
    log.rename(tmp_path / "drop.log.1")
    log.write_bytes(third)
    assert capture.follow(log) == 4
    assert capture.follow(log) == 0
    assert Trade.objects.count() == 3


def test_a_value_that_no_check_foresaw_holds_its_trade_and_the_rest_is_captured(world, monkeypatch):
    odd = world.entry(quantity=700)
    good = world.entry()
    register = capture.register_trades

    def failing(*, by, entries):
        if any(entry.quantity == 700 for entry in entries):
            raise OverflowError
        return register(by=by, entries=entries)

    monkeypatch.setattr(capture, "register_trades", failing)
    capture.receive([*both(odd), *both(good)])
    assert report_states() == ["held", "held", "captured", "captured"]
