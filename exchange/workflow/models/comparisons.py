from typing import Self

from django.core.serializers.json import DjangoJSONEncoder
from django.db import models
from django.utils.translation import get_language
from django.utils.translation import gettext_lazy as _

from exchange.core import fields
from exchange.core.access import Actor
from exchange.core.audit import append_only, audited
from exchange.core.scoping import ForStaff
from exchange.workflow.comparisons import Comparison
from exchange.workflow.models.requests import KINDS, Request


@audited(exclude=("by_language",))  # which never changes
class StoredComparison(ForStaff):
    """A request's before and after, frozen in every language. A firm reads its own part, through the request."""

    class Stage(models.TextChoices):
        FILED = "filed", _("As worked out when it was filed")
        APPROVED = "approved", _("As stored when it was approved")
        REBUILT = "rebuilt", _("Rebuilt from the superseded rows")

    request = models.ForeignKey(
        Request, models.PROTECT, verbose_name=_("request"), related_name="comparisons", db_index=False
    )
    stage = models.CharField(_("stage"), max_length=10, choices=Stage)
    amount = fields.optional_amount(_("amount"))
    security = models.CharField(_("security"), max_length=60, blank=True)
    cause = models.CharField(_("cause"), max_length=30, blank=True)
    by_language = models.JSONField(encoder=DjangoJSONEncoder)

    class Meta:
        verbose_name = _("stored comparison")
        constraints = [models.UniqueConstraint(name="compared_once", fields=["request", "stage"])]
        triggers = append_only()

    def __str__(self) -> str:
        return str(self.request)

    @classmethod
    def visible_to(cls, actor: Actor) -> models.QuerySet[Self]:
        private = [name for name, kind in KINDS.items() if kind.stays_in_firm]
        return super().visible_to(actor).exclude(request__kind__in=private)

    @classmethod
    def latest_of(cls, request: object) -> models.QuerySet["StoredComparison"]:
        """It takes a request, or an `OuterRef` to one."""
        return cls.objects.filter(request=request).order_by("-id")[:1]

    @property
    def comparison(self) -> Comparison:
        """In the active language, or in English if Rueda did not speak it then."""
        return Comparison.restored(self.by_language.get(get_language()) or self.by_language["en"])
