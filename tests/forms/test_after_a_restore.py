"""A restored market sends nothing until staff have said what had already gone."""

from datetime import date, time

import pytest

from exchange.core import clock
from exchange.core.models import Restoration
from exchange.workflow.reminders import send_reminders
from settlement.day.cycles import close_day, settle_day
from settlement.iso20022 import resuming, tasks
from settlement.iso20022.models import Message
from tests.forms.users import User
from tests.world import DUE, TODAY, at, refused


def outbox(settings):
    return sorted(file.stem for file in (settings.MESSAGES_ROOT / "outbox").iterdir())


def payment_to(firm):
    return Message.objects.get(payment__member__code=firm)


@pytest.fixture
def creditors(world, settings, tmp_path):
    """Firms 017 and 024 are owed for a day that has closed. No payment has been ordered yet."""
    settings.MESSAGES_ROOT = tmp_path
    world.change_rule("messages.payments", TODAY, "yes")
    for seller in ("017", "024"):
        world.give(seller, "PETROANDE", 5000)
        world.deal(seller, "003")
    with at("2026-07-14 17:30"):
        settle_day(DUE)
        world.pay_all()
        close_day(DUE)
        yield world


@pytest.mark.example("message-mark-sent", "messages-resume", "request:sending-resumption")
def test_a_payment_that_went_after_the_backup_is_not_ordered_twice(creditors, settings):
    Restoration.objects.create(at=clock.now())
    tasks.exchange()
    assert outbox(settings) == []

    staff = User(creditors.staff).open("home")
    assert "Sending is paused after a restore" in staff.sees
    staff.open(payment_to("017")).press("It had already gone")
    staff.open("messages").click("Resume sending")
    assert "These messages go as soon as you resume" in staff.sees
    assert payment_to("017").identifier not in staff.sees
    assert "Firm 024 9,994,645.00" in staff.sees  # 10,000,000 less a fee of 4,500 and its VAT of 855
    staff.asks("Resume sending")
    tasks.exchange()

    assert outbox(settings) == [payment_to("024").identifier]
    assert "paused" not in staff.open("home").sees


@pytest.mark.example("message-send-again")
def test_a_payment_that_never_left_the_lost_outbox_goes_again_only_when_staff_say_so(creditors, settings):
    tasks.exchange()
    for file in (settings.MESSAGES_ROOT / "outbox").iterdir():
        file.unlink()
    with refused("not-paused"):
        resuming.send_again(by=creditors.staff.actor, message=payment_to("017"))
    Restoration.objects.create(at=clock.now())

    staff = User(creditors.staff).open(payment_to("017")).press("It never arrived: send it again")
    tasks.exchange()
    assert outbox(settings) == []
    staff.open("messages-resume").asks("Resume sending")
    tasks.exchange()

    assert outbox(settings) == [payment_to("017").identifier]


def test_resuming_is_offered_only_while_sending_is_paused(world):
    staff = User(world.staff).open("messages-resume")
    assert "Sending is not paused." in staff.sees
    assert "Resume sending" not in staff.sees

    Restoration.objects.create(at=clock.now())
    staff.open("messages-resume")
    assert "No message is waiting to be sent." in staff.sees
    assert "These messages go" not in staff.sees
    assert "Resume sending" not in staff.asks("Resume sending").sees


@pytest.mark.parametrize(
    ("taken_at", "said"),
    [
        (clock.at(date(2026, 7, 8), time(23, 15)), "from a backup taken on 2026-07-08 23:15:00."),
        (None, "from a backup that does not say when it was taken."),
    ],
)
def test_staff_are_told_when_the_backup_was_taken(world, taken_at, said):
    Restoration.objects.create(at=clock.now(), backup_taken_at=taken_at)
    assert said in User(world.staff).open("messages").sees


def test_the_days_reminders_are_not_sent_again(world, mailoutbox):
    world.legal.email = "legal@bolsa.example"
    world.legal.save()
    User(world.staff).open("admin:rulebook_rulevalue_add").press(
        "Save", key="tax.vat", since=DUE, value="21", article="Ley 1"
    )
    Restoration.objects.create(at=clock.now())
    send_reminders()
    assert mailoutbox == []

    with at("2026-07-10 07:00"):
        send_reminders()
    assert [letter.to for letter in mailoutbox] == [["legal@bolsa.example"]]
