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
    (book := Rulebook()).require_open(day, "date")
    if day > clock.today():
        raise Refusal("future-day", gettext("{day} has not come yet.").format(day=formats.day(day)))
    db.lock("bulletin")
    last = Bulletin.objects.filter(day=day).first()
    sections: dict[str, object] = {"fixed": fix_prices(day, book, last.sections["fixed"] if last else {})}
    for name, each in SECTIONS.items():
        rows = each.rows(day, book)
        sections[name] = [
            [plain(c) if isinstance(c, Decimal) else None if c is None else str(c) for c in row] for row in rows
        ]
    return (
        last
        if last and last.sections == sections
        else Bulletin.objects.create(day=day, published_at=clock.now(), sections=sections)
    )


@job_kind("bulletin", _("Official prices and the bulletin"))
def bulletin(job: Job) -> None:
    publish(job.day)
