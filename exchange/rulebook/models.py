from django.db import models
from django.utils.translation import gettext_lazy as _

from exchange.core import formats
from exchange.core.audit import append_only, audited
from exchange.rulebook.rules import RULES


@audited()
class RuleValue(models.Model):
    """What a rule says from one day on. A mistake is corrected by a later row, which prevails."""

    key = models.CharField(_("rule"), max_length=60)
    since = models.DateField(_("in force from"))
    value = models.TextField(_("value"))
    article = models.CharField(_("source"), max_length=100, help_text=_("The article, decree or circular."))
    assumed = models.BooleanField(_("assumed"), default=False, help_text=_("No source at hand confirms the value."))

    class Meta:
        verbose_name = _("dated rule")
        verbose_name_plural = _("dated rules")
        ordering = ["key", "since", "id"]
        triggers = append_only()

    def __str__(self) -> str:
        return f"{self.get_key_display()}, {formats.day(self.since)}"

    def get_key_display(self) -> str:
        return str(RULES[self.key].title)

    @property
    def shown(self) -> str:
        shape = RULES[self.key].shape
        return shape.show(shape.parse(self.value))


class TimetableValue(RuleValue):
    """The rules that are hours of the day, for a list of their own."""

    class Meta:
        proxy = True
        verbose_name = _("timetable")
        verbose_name_plural = _("timetables")


@audited()
class Closure(models.Model):
    """A weekday on which the market closes, beyond the national holidays."""

    day = models.DateField(_("date"), unique=True)
    reason = models.CharField(_("reason"), max_length=200)
    declared_on = models.DateField(_("declared"), null=True, editable=False)

    class Meta:
        verbose_name = _("closure")
        verbose_name_plural = _("closures")
        ordering = ["-day"]

    def __str__(self) -> str:
        return f"{formats.day(self.day)}: {self.reason}"
