from django.db import models
from django.urls import reverse
from django.utils.translation import gettext_lazy as _

from exchange.core import formats
from exchange.core.audit import append_only, audited


@audited(exclude=("sections",))
class Bulletin(models.Model):
    """What was published for a day. A later edition replaces it, and both are kept."""

    day = models.DateField(_("date"), db_index=True)
    published_at = models.DateTimeField(_("published"))
    sections = models.JSONField()  # by name, its rows

    class Meta:
        verbose_name = _("daily bulletin")
        ordering = ["-day", "-id"]
        triggers = append_only()

    def __str__(self) -> str:
        return formats.day(self.day)

    def get_absolute_url(self) -> str:
        return f"{reverse('bulletin')}?date={self.day}"
