"""The market clock. Rules take dates as arguments; only use cases and screens read this."""

from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from datetime import date, datetime, time

from django.conf import settings
from django.db import transaction
from django.utils import timezone
from django.utils.translation import gettext as _

from exchange.core import formats
from exchange.core.access import Actor, Faculty
from exchange.core.models import Installation
from exchange.core.refusals import Refusal

_held: ContextVar[datetime | None] = ContextVar("market_clock", default=None)


def now() -> datetime:
    """Bogotá time. A sandbox's clock, once set, stands still until it is moved."""
    moment = _held.get()
    if moment is None and settings.SANDBOX:
        moment = _sandbox_time()
    return timezone.localtime(moment or timezone.now())


def today() -> date:
    return now().date()


def at(day: date, hour: time) -> datetime:
    return timezone.make_aware(datetime.combine(day, hour))


@contextmanager
def held_at(moment: datetime) -> Iterator[None]:
    """Give everything inside the block the same idea of now."""
    token = _held.set(moment)
    try:
        yield
    finally:
        _held.reset(token)


@transaction.atomic
def move_clock(*, by: Actor, to: datetime) -> None:
    """Move a sandbox's clock forward."""
    by.require(Faculty.OPERATIONS)
    if not settings.SANDBOX or settings.FIXED_NOW:
        raise Refusal("clock-fixed", _("Only a sandbox's clock can be moved, and not while RUEDA_NOW sets it."))
    installation, _created = Installation.objects.select_for_update().get_or_create(pk=1, defaults={"sandbox": True})
    if installation.clock and to < installation.clock:
        cause = _("The clock only moves forward; it stands at {now}.").format(now=formats.moment(installation.clock))
        raise Refusal("clock-backwards", cause, field="to")
    installation.clock = to
    installation.save()


def _sandbox_time() -> datetime | None:
    if not settings.FIXED_NOW:
        return Installation.objects.values_list("clock", flat=True).first()
    try:
        moment = datetime.fromisoformat(settings.FIXED_NOW)
    except ValueError:
        raise Refusal("bad-clock", _("RUEDA_NOW must be a date and time such as 2026-07-09T12:40.")) from None
    return moment if moment.tzinfo else timezone.make_aware(moment)
