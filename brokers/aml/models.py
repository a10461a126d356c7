from decimal import Decimal
from typing import Self

import pgtrigger
from django.core.serializers.json import DjangoJSONEncoder
from django.db import models
from django.urls import reverse
from django.utils.translation import gettext_lazy as _

from brokers.clients.models import Client
from brokers.clients.sectors import Sector
from exchange.core import fields
from exchange.core.access import Actor, Faculty
from exchange.core.audit import append_only, audited, never_deleted
from exchange.core.periods import Period
from exchange.core.scoping import FirmOwned
from exchange.members.models import Member, Operator

_STATE_CHANGES = pgtrigger.Q(old__state__df=pgtrigger.F("new__state"))
_REPORT_CHANGES = pgtrigger.Q(old__report__df=pgtrigger.F("new__report"))


class Secret(FirmOwned):
    """For the firm's own compliance officers, and for nobody else at all (CU 2.2.6)."""

    member = models.ForeignKey(Member, models.PROTECT, verbose_name=_("member"), related_name="+")

    class Meta:
        abstract = True

    @classmethod
    def visible_to(cls, actor: Actor) -> models.QuerySet[Self]:
        is_officer = actor.member_id is not None and actor.can(Faculty.COMPLIANCE)
        return cls._default_manager.filter(member=actor.member_id) if is_officer else cls._default_manager.none()


@audited()
class Thresholds(Secret):
    least_volume = fields.amount(_("ignore volumes below"), default=Decimal(100_000_000))
    sector_times = fields.units(_("times the sector's quarterly average"), default=Decimal(10))
    finances_times = fields.units(_("times net worth plus a year's income"), default=Decimal(1))
    history_times = fields.units(_("times the client's busiest recent month"), default=Decimal(5))
    history_months = models.PositiveSmallIntegerField(_("recent months to compare with"), default=6)
    split_count = models.PositiveSmallIntegerField(_("small cash transactions that make a split"), default=3)
    split_days = models.PositiveSmallIntegerField(_("within these days"), default=7)

    class Meta:
        verbose_name = _("thresholds")
        constraints = [models.UniqueConstraint(name="one_set_of_thresholds", fields=["member"])]

    def __str__(self) -> str:
        return str(self.member)

    @classmethod
    def of(cls, member_id: int) -> "Thresholds":
        return cls.objects.filter(member=member_id).first() or cls(member_id=member_id)


@audited()
class Case(Secret):
    """What is being looked into about one client. Its address holds the firm's own number, so that ids tell no firm
    how many cases the others have."""

    class State(models.TextChoices):
        ALERT = "alert", _("Alert")
        UNUSUAL = "unusual", _("Unusual")
        SUSPICIOUS = "suspicious", _("Suspicious")
        DISMISSED = "dismissed", _("Dismissed")

    OPEN = (State.ALERT, State.UNUSUAL)
    NEXT = {State.ALERT: (State.UNUSUAL, State.DISMISSED), State.UNUSUAL: (State.SUSPICIOUS, State.DISMISSED)}

    number = models.PositiveIntegerField(_("number"))
    client = models.ForeignKey(Client, models.PROTECT, verbose_name=_("client"), related_name="+")
    state = models.CharField(_("state"), max_length=10, choices=State, default=State.ALERT)
    opened_on = models.DateField(_("opened"))
    decided_on = models.DateField(_("decided"), null=True)
    report = models.JSONField(_("report"), null=True, encoder=DjangoJSONEncoder)  # as things stood at the decision
    reported_on = models.DateField(_("sent to the UIAF"), null=True)
    report_reference = fields.line(_("the UIAF's acknowledgement"), 60)

    class Meta:
        verbose_name = _("case")
        ordering = ["-number"]
        constraints = [
            models.UniqueConstraint(name="one_case_number", fields=["member", "number"]),
            models.UniqueConstraint(name="one_open_case", fields=["client"], condition=models.Q(decided_on=None)),
        ]
        triggers = [
            never_deleted(),
            pgtrigger.Protect(
                name="decision_is_final",
                operation=pgtrigger.Update,
                condition=pgtrigger.Q(old__decided_on__isnull=False) & (_STATE_CHANGES | _REPORT_CHANGES),
            ),
        ]

    def __str__(self) -> str:
        return f"{self.number} · {self.client}"

    def get_absolute_url(self) -> str:
        return reverse("case", args=[self.number])

    @property
    def tone(self) -> str:
        return {"alert": "wait", "unusual": "info", "suspicious": "bad"}.get(self.state, "quiet")

    @property
    def patterns(self) -> str:
        return ", ".join(dict.fromkeys(alert.get_pattern_display() for alert in self.alerts.all()))


class Pattern(models.TextChoices):
    SECTOR = "sector", _("Out of line with the sector")
    FINANCES = "finances", _("Beyond the declared finances")
    HISTORY = "history", _("Out of line with the client's past")
    SPLIT_CASH = "split-cash", _("Split cash")
    BOTH_SIDES = "both-sides", _("Same beneficiary on both sides")
    THIRD_PARTY = "third-party", _("Third-party beneficiary")
    FORM = "form", _("Form overdue or incomplete")
    LISTED = "listed", _("Match on a watch list")


@audited()
class Alert(Secret):
    case = models.ForeignKey(Case, models.PROTECT, related_name="alerts")
    pattern = models.CharField(_("pattern"), max_length=12, choices=Pattern)
    key = models.CharField(max_length=200, unique=True)  # what makes it the same alert, whatever became of its case
    raised_on = models.DateField(_("raised"))
    working = models.JSONField(encoder=DjangoJSONEncoder)
    bars = models.JSONField(encoder=DjangoJSONEncoder)  # each as the fields of `alerts.Bar`

    class Meta:
        verbose_name = _("alert")
        ordering = ["id"]
        triggers = append_only()

    def __str__(self) -> str:
        return self.get_pattern_display()


@audited()
class Note(Secret):
    case = models.ForeignKey(Case, models.PROTECT, related_name="notes")
    at = models.DateTimeField(_("date and time"))
    author = models.ForeignKey(Operator, models.PROTECT, verbose_name=_("author"), related_name="+")
    decision = models.CharField(_("decision"), max_length=10, choices=Case.State, blank=True)
    text = models.TextField(_("note"))

    class Meta:
        verbose_name = _("note")
        ordering = ["id"]
        triggers = append_only()

    def __str__(self) -> str:
        return self.text[:60]


@audited()
class Block(Secret, Period):
    """Bars new business for a client. It needs no case, so being refused says nothing of one."""

    client = models.ForeignKey(Client, models.PROTECT, verbose_name=_("client"), related_name="+")

    class Meta:
        verbose_name = _("block")
        ordering = ["-id"]
        constraints = [models.UniqueConstraint(name="one_block", fields=["client"], condition=models.Q(ends_at=None))]
        triggers = append_only(may_change=("ends_at", "lifted_because"))

    def __str__(self) -> str:
        return str(self.client)


@audited()
class SectorAverage(models.Model):
    """Given to every member (CU 2.2.5). An empty figure is a sector that did not trade, or one too thin to publish."""

    quarter = models.CharField(_("quarter"), max_length=7)
    sector = models.CharField(_("sector"), max_length=10, choices=Sector)
    per_client = fields.optional_amount(_("traded by the average client"))
    per_trade = fields.optional_amount(_("average trade"))

    class Meta:
        verbose_name = _("sector average")
        ordering = ["-quarter", "id"]
        constraints = [models.UniqueConstraint(name="one_average", fields=["quarter", "sector"])]
        triggers = append_only()

    def __str__(self) -> str:
        return f"{self.quarter} {self.sector}"
