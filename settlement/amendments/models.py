from django.urls import reverse
from django.utils.translation import gettext_lazy as _

from exchange.workflow.models import Request


class Amendment(Request):
    """The requests about a trade, as the admin lists them."""

    class Meta:
        proxy = True
        verbose_name = _("correction or annulment")
        verbose_name_plural = _("corrections, annulments and reprints")

    def get_absolute_url(self) -> str:
        return reverse("admin:amendments_amendment_change", args=[self.pk])
