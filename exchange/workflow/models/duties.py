import re
from collections.abc import Callable
from dataclasses import dataclass
from datetime import date
from typing import Any, Self

from django.contrib.contenttypes.fields import GenericForeignKey
from django.contrib.contenttypes.models import ContentType
from django.contrib.postgres.fields import ArrayField
from django.db import models
from django.urls import reverse
from django.utils.translation import gettext_lazy as _
from django_stubs_ext import StrOrPromise

from exchange.core import clock, formats
from exchange.core.access import EVERYONE, OVERSEERS, STAFF, Actor, Faculty
from exchange.core.audit import append_only, audited, never_deleted
from exchange.core.scoping import FirmOwned
from exchange.members.models import Member, Operator

DUTY_KINDS: dict[str, "DutyKind"] = {}  # by name; each kind enters itself


@dataclass(frozen=True)
class DutyKind:
    """One kind of checklist item or due date."""

    name: str
    title: StrOrPromise
    article: str
    doers: frozenset[Faculty] = STAFF
    needs_document: bool = True
    public: bool = False  # the whole market may read it and its document
    overseen: bool = True  # staff and supervisors may
    form_url: str = ""  # a filled form to sign; it takes the duty's id
    work_url: str = ""  # where it is met, if not on its own page; it takes the subject's id, or nothing
    then: Callable[[Any], None] | None = None  # what meeting it on its page does to its subject

    def __post_init__(self) -> None:
        DUTY_KINDS[self.name] = self

    @property
    def readers(self) -> frozenset[Faculty]:
        if self.public:
            return EVERYONE
        return self.doers | OVERSEERS if self.overseen else self.doers


class Attached(FirmOwned):
    """Something kept about any record. `member` is the firm that it belongs to, if any."""

    subject_type = models.ForeignKey(ContentType, models.PROTECT, related_name="+", db_index=False)
    subject_id = models.BigIntegerField()
    subject = GenericForeignKey("subject_type", "subject_id")
    member = models.ForeignKey(Member, models.PROTECT, verbose_name=_("member"), null=True, related_name="+")

    class Meta:
        abstract = True

    @staticmethod
    def about(subject: models.Model) -> dict[str, Any]:
        return {"subject_type": ContentType.objects.get_for_model(subject), "subject_id": subject.pk}

    @classmethod
    def within_reach(cls, actor: Actor) -> models.QuerySet[Self]:
        """What is the actor's firm's or nobody's. Each subclass then narrows it by faculty."""
        records = cls._default_manager.all()
        if actor.sees_every_firm:
            return records
        return records.filter(models.Q(member=None) | models.Q(member=actor.member_id))


@audited()
class Document(Attached):
    name = models.CharField(_("file"), max_length=120)
    content_type = models.CharField(max_length=100)
    size = models.PositiveIntegerField(_("bytes"))
    sha256 = models.CharField("SHA-256", max_length=64)
    file = models.FileField()
    readers = ArrayField(models.CharField(max_length=20))  # the faculties that may open it
    uploaded_by = models.ForeignKey(
        Operator, models.PROTECT, verbose_name=_("uploaded by"), null=True, related_name="+"
    )
    uploaded_at = models.DateTimeField(_("uploaded"))

    class Meta:
        verbose_name = _("document")
        ordering = ["-id"]
        indexes = [models.Index(name="documents_of", fields=["subject_type", "subject_id"])]
        triggers = append_only()

    def __str__(self) -> str:
        return self.name

    def get_absolute_url(self) -> str:
        return reverse("document", args=[self.pk])

    @classmethod
    def visible_to(cls, actor: Actor) -> models.QuerySet[Self]:
        return cls.within_reach(actor).filter(readers__overlap=list(actor.faculties))


@audited()
class Duty(Attached):
    """An item of a checklist, or something that falls due. Both feed the work queue and its reminders."""

    kind = models.CharField(_("duty"), max_length=40)
    period = models.CharField(_("period"), max_length=30, blank=True)  # tells one occurrence from the next
    label = models.CharField(_("subject"), max_length=250)
    opens = models.DateField(_("in the queue from"))
    due = models.DateField(_("due"), null=True)
    oldest = models.DateField(_("dated no earlier than"), null=True)
    email = models.EmailField(_("e-mail"), blank=True)  # of someone without a key, who is reminded too
    done_on = models.DateField(_("done"), null=True)
    done_by = models.ForeignKey(Operator, models.PROTECT, verbose_name=_("done by"), null=True, related_name="+")
    document = models.ForeignKey(Document, models.PROTECT, verbose_name=_("document"), null=True, related_name="+")
    document_date = models.DateField(_("date of the document"), null=True)
    note = models.CharField(_("note"), max_length=500, blank=True)
    dropped = models.BooleanField(_("no longer needed"), default=False)

    class Meta:
        verbose_name = _("duty")
        ordering = [models.F("due").asc(nulls_last=True), "id"]
        constraints = [
            models.UniqueConstraint(name="one_duty", fields=["subject_type", "subject_id", "kind", "period"])
        ]
        indexes = [
            models.Index(name="open_duties", fields=["member", "due"], condition=models.Q(done_on=None, dropped=False))
        ]
        triggers = [never_deleted()]

    def __str__(self) -> str:
        return " ".join(filter(None, [self.get_kind_display(), self.occasion]))

    def get_absolute_url(self) -> str:
        return reverse("duty", args=[self.pk])

    @classmethod
    def visible_to(cls, actor: Actor) -> models.QuerySet[Self]:
        readable = [kind.name for kind in DUTY_KINDS.values() if actor.can(*kind.readers)]
        return cls.within_reach(actor).filter(kind__in=readable)

    @property
    def rules(self) -> DutyKind:
        return DUTY_KINDS[self.kind]

    def get_kind_display(self) -> str:
        return str(self.rules.title)

    @property
    def occasion(self) -> str:
        """Its period as people read it. One that begins with # only tells it from another, and is not shown."""
        if re.fullmatch(r"\d{4}-\d\d-\d\d", self.period):
            return formats.day(date.fromisoformat(self.period))
        return "" if self.period.startswith("#") else self.period

    @property
    def is_open(self) -> bool:
        return not (self.done_on or self.dropped)

    def days_late(self, today: date) -> int:
        if self.due is None or self.dropped:
            return 0
        until = self.done_on or today
        return max(0, (until - self.due).days)

    @property
    def state(self) -> str:
        late = self.days_late(clock.today())
        if self.is_open:
            return str(_("Overdue by {days} d").format(days=late) if late else _("Pending"))
        if self.dropped:
            return str(_("No longer needed"))
        return str(_("Late by {days} d").format(days=late) if late else _("Met"))

    @property
    def tone(self) -> str:
        late = self.days_late(clock.today())
        if self.is_open:
            return "bad" if late else "wait"
        return "quiet" if self.dropped or late else "good"


@audited()
class Reminder(models.Model):
    """A day's e-mail to one address, on record so that it is sent once."""

    in_audit_log = False  # that a compliance officer was reminded could give a case away

    address = models.EmailField(_("e-mail"))
    day = models.DateField(_("date"))

    class Meta:
        verbose_name = _("reminder")
        constraints = [models.UniqueConstraint(name="one_reminder", fields=["address", "day"])]

    def __str__(self) -> str:
        return f"{self.address} {self.day}"
