from datetime import datetime

from django.db import models
from django.urls import reverse
from django.utils.translation import gettext_lazy as _

from exchange.core import clock, fields
from exchange.core.audit import append_only, audited, never_deleted
from exchange.core.identifiers import DocumentType
from exchange.core.periods import Period
from exchange.core.scoping import FirmOwned
from exchange.members.models import Member


class Cause(models.TextChoices):
    """The grounds of MEC 1.1.7.1, by number and letter. Those under 1 suspend; those under 2 exclude."""

    MISUSE = "1a", _("Repeated misuse of the system")
    UNPAID_PENALTY = "1b", _("An unpaid penalty for a terminated trade")
    FAILS = "1c", _("Failed trades within a year")
    GUARANTEES = "1d", _("Guarantees not posted")
    INSTRUCTIONS = "1e", _("The exchange's instructions not followed")
    SANCTIONED = "1f", _("Suspended by an exchange or an authority")
    ORDERED = "1g", _("Suspension ordered by an authority")
    AGREEMENT = "1h", _("Breach of the membership agreement")
    SUSPENSIONS = "2a", _("Too many suspensions within a year")
    MISSED_CALLS = "2b", _("Too many missed guarantees within a year")
    MANIPULATION = "2c", _("Market manipulation, found by an authority")
    INSIDE_INFORMATION = "2d", _("Use of inside information, found by an authority")
    TAKEN_OVER = "2e", _("Taken over to be wound up")
    WINDING_UP = "2f", _("Voluntary winding up")
    DISSOLUTION = "2g", _("A cause of dissolution that cannot be cured")
    EXPELLED = "2h", _("Expelled, or struck off the national register")
    EXCLUSION_ORDERED = "2i", _("Exclusion ordered by an authority")


@audited()
class Measure(FirmOwned, Period):
    """A time during which a member cannot trade. It still settles and posts guarantees (MEC 1.1.7.2)."""

    class Kind(models.TextChoices):
        # From the lightest, so that the gravest in force gives the member's state.
        INACTIVITY = "inactivity", _("Inactive")
        SUSPENSION = "suspension", _("Suspended")
        WITHDRAWAL = "withdrawal", _("Has withdrawn")
        EXCLUSION = "exclusion", _("Excluded")

    member = models.ForeignKey(Member, models.PROTECT, verbose_name=_("member"), related_name="measures")
    kind = models.CharField(_("state"), max_length=10, choices=Kind)
    cause = models.CharField(_("cause"), max_length=2, choices=Cause, blank=True)
    last_breach = models.BigIntegerField(null=True)  # the breaches up to this one were known when it was imposed

    class Meta:
        verbose_name = _("measure")
        ordering = ["-starts_at", "-id"]
        triggers = append_only(may_change=("ends_at", "lifted_because"))

    def __str__(self) -> str:
        return f"{self.member}: {self.get_kind_display()}"


def gravest(measures: list[Measure], moment: datetime) -> Measure | None:
    """The most severe of the measures that are in force at that moment."""
    in_force = (measure for measure in measures if measure.covers(moment))
    return max(in_force, key=_severity, default=None)


def _severity(measure: Measure) -> int:
    return Measure.Kind.values.index(measure.kind)


@audited()
class Breach(FirmOwned):
    """A warning, a settlement fail or a missed margin call. Enough in a year bring a measure (MEC 1.1.7.1)."""

    class Kind(models.TextChoices):
        WARNING = "warning", _("Warned for misuse")
        FAIL = "fail", _("Failed trade")
        GUARANTEE = "guarantee", _("Missed guarantee")

    member = models.ForeignKey(Member, models.PROTECT, verbose_name=_("member"), related_name="breaches")
    kind = models.CharField(_("kind"), max_length=10, choices=Kind)
    day = models.DateField(_("date"))
    note = models.CharField(_("note"), max_length=200)

    class Meta:
        verbose_name = _("breach")
        ordering = ["-day", "-id"]
        constraints = [models.UniqueConstraint(name="one_breach", fields=["member", "kind", "day", "note"])]
        triggers = append_only()

    def __str__(self) -> str:
        return f"{self.member}: {self.get_kind_display()}"


@audited()
class Official(FirmOwned):
    """One of a member's people in the exchange's register."""

    class Role(models.TextChoices):
        LEGAL = "legal", _("Legal representative")
        COMMERCIAL = "commercial", _("Commercial legal representative")
        BUSINESS_PROMOTER = "business-promoter", _("Business promoter")
        COMMERCIAL_PROMOTER = "commercial-promoter", _("Commercial promoter")
        AUDITOR = "auditor", _("Fiscal auditor")
        COMPLIANCE = "compliance", _("Compliance officer")  # CU 2.2.3.1

    member = models.ForeignKey(Member, models.PROTECT, verbose_name=_("member"), related_name="officials")
    name = models.CharField(_("name"), max_length=200)
    document_type = models.CharField(_("document type"), max_length=4, choices=DocumentType, default=DocumentType.CC)
    document_number = models.CharField(_("document number"), max_length=20)
    role = models.CharField(_("role"), max_length=20, choices=Role)
    registered_on = models.DateField(_("registered"))
    provisional_until = models.DateField(_("provisional until"), null=True)
    left_on = models.DateField(_("left"), null=True)

    class Meta:
        verbose_name = _("official")
        ordering = ["role", "name"]
        triggers = [never_deleted()]

    def __str__(self) -> str:
        return self.name

    def get_absolute_url(self) -> str:
        return reverse("official", args=[self.pk])

    @property
    def may_act(self) -> bool:
        return not self.left_on and (self.provisional_until is None or clock.today() <= self.provisional_until)

    @property
    def state(self) -> str:
        if self.left_on:
            return str(_("Has left"))
        if not self.provisional_until:
            return str(_("Registered"))
        return str(_("Provisional") if self.may_act else _("Lapsed"))

    @property
    def tone(self) -> str:
        if self.left_on:
            return "quiet"
        if not self.provisional_until:
            return "good"
        return "wait" if self.may_act else "bad"


@audited()
class Grade(FirmOwned):
    """An official's result in a course or exam that qualifies them for a speciality (CU 2.4.1)."""

    class Subject(models.TextChoices):
        CURRENCY = "currency", _("Currency market")
        FUTURES = "futures", _("Cash-settled futures")

    firm_paths = ("official__member",)

    official = models.ForeignKey(Official, models.PROTECT, related_name="grades")
    subject = models.CharField(_("speciality"), max_length=10, choices=Subject)
    by_exam = models.BooleanField(_("the exchange's exam, not a course"), default=False)
    day = models.DateField(_("date"))
    grade = fields.units(_("grade"))
    passed = models.BooleanField(_("passed"))
    fee = fields.optional_amount(_("fee"))

    class Meta:
        verbose_name = _("grade")
        ordering = ["-day", "-id"]
        constraints = [models.UniqueConstraint(name="one_grade", fields=["official", "subject", "day"])]
        triggers = append_only()

    def __str__(self) -> str:
        return f"{self.official}: {self.get_subject_display()}"
