from datetime import date
from decimal import Decimal

from django.db import transaction
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from exchange.core import clock, db, formats
from exchange.core.money import plain
from exchange.core.refusals import Refusal
from exchange.jobs.kinds import job_kind
from exchange.jobs.models import Job
from exchange.rulebook.book import Rulebook
from settlement.bulletin.models import Bulletin
from settlement.bulletin.prices import fix_prices
from settlement.bulletin.sections import SECTIONS


@transaction.atomic
def publish(day: date) -> Bulletin:
    """Fix the official prices, and publish a new edition if anything has changed."""
    rulebook = Rulebook()
    rulebook.require_open(day, "date")
    if day > clock.today():
        raise Refusal("future-day", gettext("{day} has not come yet.").format(day=formats.day(day)))
    db.lock("bulletin")
    last_edition = Bulletin.objects.filter(day=day).first()
    fixed_before = last_edition.sections["fixed"] if last_edition else {}
    sections: dict[str, object] = {"fixed": fix_prices(day, rulebook, fixed_before)}
    for name, section in SECTIONS.items():
        sections[name] = [[_as_stored(cell) for cell in row] for row in section.rows(day, rulebook)]
    if last_edition and last_edition.sections == sections:
        return last_edition
    return Bulletin.objects.create(day=day, published_at=clock.now(), sections=sections)


def _as_stored(cell: object) -> str | None:
    if cell is None:
        return None
    return plain(cell) if isinstance(cell, Decimal) else str(cell)


@job_kind("bulletin", _("Official prices and the bulletin"))
def bulletin(job: Job) -> None:
    publish(job.day)
