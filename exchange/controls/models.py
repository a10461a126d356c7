from django.db import models
from django.utils.translation import gettext_lazy as _

from exchange.core import fields
from exchange.core.audit import append_only, audited
from exchange.core.scoping import FirmOwned
from exchange.members.models import Member, Operator
from exchange.workflow.kinds import KINDS


@audited()
class SoleAct(FirmOwned):
    """A controlled action that needed no second person. A person's day is counted from these."""

    control = models.CharField(_("action"), max_length=30)
    key = models.CharField(max_length=100, unique=True)  # a form sent twice acts once
    summary = models.CharField(_("subject"), max_length=250)
    operator = models.ForeignKey(Operator, models.PROTECT, verbose_name=_("operator"), related_name="+", db_index=False)
    member = models.ForeignKey(Member, models.PROTECT, verbose_name=_("member"), null=True, related_name="+")
    day = models.DateField(_("date"))
    at = models.DateTimeField(_("time"))
    amount = fields.optional_amount(_("amount"))
    rule = models.CharField(_("rule"), max_length=60, blank=True)  # the threshold that it counts against
    threshold = fields.optional_amount(_("threshold"))  # as it stood
    note = models.TextField(_("note"), blank=True)
    result_url = models.CharField(_("result"), max_length=200)

    class Meta:
        verbose_name = _("action by one person")
        ordering = ["-id"]
        indexes = [models.Index(name="a_persons_day", fields=["operator", "day"])]
        triggers = append_only()

    def __str__(self) -> str:
        return self.summary

    def get_control_display(self) -> str:
        return str(KINDS[self.control].title)
