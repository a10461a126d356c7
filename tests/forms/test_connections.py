"""Messages from the trading engine and from the depositories, when staff have to step in."""

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile

from exchange.listings.models import Security
from exchange.trades.models import Trade
from rueda.simulator.connections import confirmation, fill, statement
from settlement.fix import capture
from settlement.fix.models import Report
from settlement.iso20022 import incoming
from settlement.iso20022.models import Break, Message
from tests.forms.users import User
from tests.settlement.test_fix import both
from tests.settlement.test_iso20022 import MILLION, instructed
from tests.world import D, held, states


def first_held_report():
    return Report.objects.filter(state="held").earliest("id")


@pytest.mark.example("fix-load", "request:fix-log", "fix-replay")
def test_a_log_is_loaded_and_its_unlisted_trade_is_replayed_once_listed(world):
    messages = [*both(world.entry()), *both(world.entry(mnemonic="NUEVA", quantity=700))]
    log = SimpleUploadedFile("drop.log", b"\n".join(messages))
    staff = User(world.staff).open("fix-reports").click("Load a log").asks("Save", file=log)
    assert Trade.objects.get().gross == 10_000_000

    world.security("NUEVA", kind="share")
    staff.open(first_held_report()).press("Replay")

    assert Trade.objects.get(security__mnemonic="NUEVA").gross == 1_400_000  # 700 × 2,000


@pytest.mark.example("fix-mend", "request:fix-mending")
def test_a_garbled_message_is_corrected(world):
    entry = world.entry()
    capture.receive([fill(entry, "buy"), fill(entry, "sell").replace(b"31=2000", b"31=2001")])
    staff = User(world.staff).open(first_held_report()).click("Mend")
    shown = staff.page.html.xpath("string(//textarea)")

    staff.asks("Replay", text=shown.replace("31=2001", "31=2000").replace("\n", "\r\n"))

    assert Trade.objects.get().price == 2000


@pytest.mark.example("fix-ignore")
def test_a_message_from_the_engine_is_set_aside(world):
    capture.receive([fill(world.entry(), "sell").replace(b"31=2000", b"31=2001")])

    User(world.staff).open(first_held_report()).click("Set aside").press("Save", reason="Sent by mistake")

    assert list(Report.objects.values_list("state", "note")) == [("ignored", "Sent by mistake")]


def load_message(staff, data):
    return staff.open("messages").click("Load a message").asks("Save", file=SimpleUploadedFile("message.xml", data))


@pytest.mark.article("CU 3.6.6")
@pytest.mark.example("message-add", "request:depository-message", "message-replay")
def test_a_confirmation_that_came_too_soon_is_replayed(outside):
    outside.give("024", "COP", MILLION)
    first, first_instruction = instructed(outside)
    onward, onward_instruction = instructed(outside, "003", "024")
    staff = load_message(User(outside.staff), confirmation(onward_instruction))
    too_soon = staff.page.address
    load_message(staff, confirmation(first_instruction))
    assert states(first, onward) == ["settled", "sent"]

    staff.open(too_soon).press("Replay")

    assert held() == {("024", None, "TESA"): MILLION, ("017", None, "COP"): MILLION, ("003", None, "COP"): MILLION}


@pytest.mark.example("message-set-aside")
def test_staff_set_aside_a_broken_message_and_give_up_on_an_instruction(outside):
    trade, instruction = instructed(outside)
    broken = incoming.receive(b"<Message>")
    staff = User(outside.staff)

    staff.open(broken).click("Set aside").press("Save", reason="Cut short")
    staff.open(instruction).click("Set aside").press("Save", reason="Cancelled by telephone")

    assert Message.objects.get(pk=broken.pk).state == Message.State.IGNORED
    assert Message.objects.get(pk=instruction.pk).state == Message.State.GIVEN_UP
    assert states(trade) == ["rejected"]


@pytest.mark.article("CU 3.6.1")
@pytest.mark.example("message-add", "break-explain")
def test_a_statement_that_differs_is_loaded_and_explained(outside):
    holdings = {Security.objects.get(mnemonic="TESA"): D(MILLION + 1)}
    staff = load_message(User(outside.staff), statement("DCV", "017", holdings))

    staff.open("breaks").click("Explain").press("Save", explanation="A deposit in transit")

    difference = Break.objects.get()
    assert difference.theirs - difference.ours == 1
    assert "A deposit in transit" in staff.sees
