from datetime import datetime

from django.db import models
from django.utils.translation import gettext
from django.utils.translation import gettext_lazy as _

from exchange.core import clock
from exchange.core.refusals import Refusal


class Period(models.Model):
    """Something that holds from one moment until another, or until it is lifted."""

    starts_at = models.DateTimeField(_("from"))
    ends_at = models.DateTimeField(_("until"), null=True)
    reason = models.CharField(_("reason"), max_length=500)
    lifted_because = models.CharField(_("lifted because"), max_length=500, blank=True)

    class Meta:
        abstract = True

    def covers(self, moment: datetime) -> bool:
        return self.starts_at <= moment and (self.ends_at is None or moment < self.ends_at)

    @property
    def is_over(self) -> bool:
        return self.ends_at is not None and self.ends_at <= max(clock.now(), self.starts_at)

    def lift(self, because: str) -> None:
        """End it now, or at its start if that is still to come. Call it inside a transaction."""
        self.refresh_from_db(from_queryset=type(self)._default_manager.select_for_update())
        if self.is_over:
            raise Refusal("already-over", gettext("This has already ended."))
        self.ends_at = max(clock.now(), self.starts_at)
        self.lifted_because = because
        self.save()
