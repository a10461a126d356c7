"""One e-mail a day to each person who has something waiting. It names the work, and never a client."""

from collections import Counter, defaultdict
from datetime import date

from django.conf import settings
from django.core.mail import send_mail
from django.db import transaction
from django.urls import reverse
from django.utils.translation import gettext as _

from exchange.core import clock, formats
from exchange.core.access import Actor
from exchange.core.models import Restoration
from exchange.members.models import Operator
from exchange.workflow.duties import queue_of
from exchange.workflow.models import Duty, Reminder
from exchange.workflow.services import waiting_for


def send_reminders() -> None:
    today = clock.today()
    if Restoration.objects.filter(at__date=today).exists():
        return  # today's may have gone after the backup was taken
    lines_by_address: dict[str, list[str]] = defaultdict(list)
    for operator in Operator.objects.filter(is_active=True).exclude(email=""):
        if lines := _request_lines(operator.actor) + _duty_lines(operator.actor):
            lines_by_address[operator.email] += [*lines, "", settings.PUBLIC_URL + reverse("queue")]
    # People without an access key, such as an issuer's contact.
    for duty in Duty.objects.filter(done_on=None, dropped=False, opens__lte=today).exclude(email=""):
        lines_by_address[duty.email].append(_with_due_date(f"{duty.label}: {duty}", duty.due))
    for address, lines in lines_by_address.items():
        _send_once(address, today, lines)


def _request_lines(actor: Actor) -> list[str]:
    counts = Counter(request.get_kind_display() for request in waiting_for(actor))
    return [f"{title}: {count}" for title, count in counts.items()]


def _duty_lines(actor: Actor) -> list[str]:
    """For each kind of duty, how many there are and when the first falls due."""
    due_dates = defaultdict(list)
    for duty in queue_of(actor):  # soonest first
        due_dates[duty.get_kind_display()].append(duty.due)
    return [_with_due_date(f"{title}: {len(days)}", days[0]) for title, days in due_dates.items()]


def _with_due_date(line: str, day: date | None) -> str:
    if day is None:
        return line
    due = _("due on {day}").format(day=formats.day(day))
    return f"{line} ({due})"


@transaction.atomic
def _send_once(address: str, day: date, lines: list[str]) -> None:
    """If the mail server refuses, the reminder is not on record and is tried again."""
    _reminder, is_new = Reminder.objects.get_or_create(address=address, day=day)
    if not is_new:
        return
    subject = _("{exchange}: what is waiting for you").format(exchange=settings.EXCHANGE_NAME)
    if settings.SANDBOX:
        sandbox = _("Sandbox")
        subject = f"[{sandbox}] {subject}"
    send_mail(subject, "\n".join(lines), None, [address])
