"""Checklists and due dates."""

from collections.abc import Iterable
from datetime import date

from django.core.files import File
from django.db import models, transaction
from django.utils.translation import gettext as _

from exchange.core import clock, formats
from exchange.core.access import Actor
from exchange.core.refusals import Refusal
from exchange.workflow.documents import keep_document
from exchange.workflow.kinds import DUTY_KINDS, DutyKind
from exchange.workflow.models import Duty, Request


def duty(
    kind: DutyKind,
    subject: models.Model,
    *,
    due: date | None = None,
    opens: date | None = None,
    period: str = "",
    label: str = "",
    member_id: int | None = None,
    oldest: date | None = None,
    email: str = "",
) -> Duty:
    """An unsaved duty, for `open_duties`. It enters the queue at once unless `opens` is later."""
    return Duty(
        **Duty.about(subject),
        kind=kind.name,
        label=(label or str(getattr(subject, "summary", subject)))[:250],
        period=period,
        member_id=member_id,
        opens=opens or clock.today(),
        due=due,
        oldest=oldest,
        email=email,
    )


def open_duties(duties: Iterable[Duty]) -> None:
    """Those that exist already stay as they are, so a calendar can be generated again at any time."""
    Duty.objects.bulk_create(duties, ignore_conflicts=True, batch_size=2000)


def duties_of(*subjects: models.Model, kind: DutyKind | None = None) -> models.QuerySet[Duty]:
    """The subjects are records of one model."""
    if not subjects:
        return Duty.objects.none()
    subject_type = Duty.about(subjects[0])["subject_type"]
    duties = Duty.objects.filter(subject_type=subject_type, subject_id__in=[subject.pk for subject in subjects])
    return duties.filter(kind=kind.name) if kind else duties


def still_open(*subjects: models.Model, kind: DutyKind | None = None) -> models.QuerySet[Duty]:
    return duties_of(*subjects, kind=kind).filter(done_on=None, dropped=False)


def mark_done(kind: DutyKind, *subjects: models.Model, by: Actor) -> None:
    """For a duty that is met by doing something elsewhere in the product."""
    still_open(*subjects, kind=kind).update(done_on=clock.today(), done_by_id=by.operator_id)


def drop_duties(*subjects: models.Model, kind: DutyKind | None = None) -> None:
    """They are no longer needed, and leave the queue unmet."""
    still_open(*subjects, kind=kind).update(dropped=True)


def queue_of(actor: Actor) -> models.QuerySet[Duty]:
    kinds = [kind.name for kind in DUTY_KINDS.values() if actor.can(*kind.doers)]
    return Duty.visible_to(actor).filter(kind__in=kinds, done_on=None, dropped=False, opens__lte=clock.today())


def may_meet(actor: Actor, item: Duty) -> bool:
    """A checklist's document can be replaced until its request is decided."""
    replaceable = isinstance(item.subject, Request) and item.subject.state in Request.OPEN
    return actor.can(*item.rules.doers) and not item.rules.work_url and (item.is_open or replaceable)


@transaction.atomic
def meet_duty(
    *, by: Actor, duty: Duty, file: "File[bytes] | None" = None, document_date: date | None = None, note: str = ""
) -> Duty:
    by.require(*duty.rules.doers)
    item = Duty.visible_to(by).select_for_update().filter(pk=duty.pk).first()
    if item is None or not may_meet(by, item):
        raise Refusal("duty-closed", _("This duty is no longer open."))
    kind = item.rules
    today = clock.today()
    if kind.needs_document and file is None:
        raise Refusal("no-document", _("This needs its document."), article=kind.article, field="file")
    _check_document_date(item, document_date, today)
    if file:
        item.document = keep_document(by=by, upload=file, subject=item, member_id=item.member_id, readers=kind.readers)
    item.done_on = today
    item.done_by_id = by.operator_id
    item.document_date = document_date
    item.note = note
    item.save()
    if kind.then:
        kind.then(item.subject)
    return item


def _check_document_date(item: Duty, document_date: date | None, today: date) -> None:
    if document_date and document_date > today:
        cause = _("{day} has not come yet.").format(day=formats.day(document_date))
        raise Refusal("future-day", cause, field="document_date")
    if item.oldest and (document_date is None or document_date < item.oldest):
        cause = _("The document must be dated {day} or later.").format(day=formats.day(item.oldest))
        raise Refusal("document-too-old", cause, article=item.rules.article, field="document_date")
