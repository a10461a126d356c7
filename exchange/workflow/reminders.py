"""One e-mail a day to each person who has something waiting. It names the work, and never a client."""

from collections import Counter, defaultdict
from collections.abc import Iterable
from datetime import date

from django.conf import settings
from django.core.mail import send_mail
from django.db import transaction
from django.urls import reverse
from django.utils.translation import gettext as _

from exchange.core import clock, formats
from exchange.core.models import Restoration
from exchange.members.models import Operator
from exchange.workflow.duties import queue_of
from exchange.workflow.models import Duty, Reminder
from exchange.workflow.services import waiting_for


def send_reminders() -> None:
    today = clock.today()
    if Restoration.objects.filter(at__date=today).exists():
        return  # today's may have gone after the backup was taken
    lines: dict[str, list[str]] = defaultdict(list)
    for operator in Operator.objects.filter(is_active=True).exclude(email=""):
        waiting = Counter(request.get_kind_display() for request in waiting_for(operator.actor))
        own = [*(f"{title}: {count}" for title, count in waiting.items()), *_summary(queue_of(operator.actor))]
        if own:
            lines[operator.email] += [*own, "", settings.PUBLIC_URL + reverse("queue")]
    for item in Duty.objects.filter(done_on=None, dropped=False, opens__lte=today).exclude(email=""):
        lines[item.email].append(f"{item.label}: {item}" + (f" ({_due(item.due)})" if item.due else ""))
    for address, text in lines.items():
        with transaction.atomic():  # if the mail server refuses, the reminder is not on record and is tried again
            if Reminder.objects.get_or_create(address=address, day=today)[1]:
                subject = _("{exchange}: what is waiting for you").format(exchange=settings.EXCHANGE_NAME)
                send_mail(
                    f"[{_sandbox()}] {subject}" if settings.SANDBOX else subject, "\n".join(text), None, [address]
                )


def _summary(duties: Iterable[Duty]) -> list[str]:
    by_kind = defaultdict(list)
    for item in duties:  # soonest first
        by_kind[item.get_kind_display()].append(item.due)
    return [f"{title}: {len(dues)}" + (f" ({_due(dues[0])})" if dues[0] else "") for title, dues in by_kind.items()]


def _due(day: date) -> str:
    return _("due on {day}").format(day=formats.day(day))


def _sandbox() -> str:
    return _("Sandbox")
