from typing import Self

from django.contrib.postgres.fields import ArrayField
from django.db import models
from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from exchange.core.access import STAFF, Actor, Faculty
from exchange.core.audit import append_only, audited
from exchange.core.scoping import FirmOwned
from exchange.members.models import Operator


class PastPassword(models.Model):
    """Hashes only, and deliberately outside the audit, which records when a password changed."""

    operator = models.ForeignKey(Operator, models.PROTECT, related_name="past_passwords")
    digest = models.CharField(max_length=128)

    def __str__(self) -> str:
        return str(self.operator)


class RecoveryCode(models.Model):
    """The hash of a single-use code that stands in for the second factor."""

    operator = models.ForeignKey(Operator, models.PROTECT, related_name="recovery_codes")
    digest = models.CharField(max_length=128)

    def __str__(self) -> str:
        return str(self.operator)


@audited(exclude=("digest",))
class Token(FirmOwned):
    """Lets a program act as its operator. Only its hash is kept, and its times are the machine's."""

    firm_paths = ("operator__member",)

    operator = models.ForeignKey(Operator, models.PROTECT, verbose_name=_("operator"), related_name="tokens")
    name = models.CharField(_("name"), max_length=60, help_text=_("The program that will use it."))
    digest = models.CharField(max_length=64, unique=True)
    faculties = ArrayField(models.CharField(max_length=20, choices=Faculty), verbose_name=_("faculties"))
    read_only = models.BooleanField(_("read only"), default=False)
    generation = models.PositiveIntegerField()  # its key's; a suspension raises that for good
    expires_at = models.DateTimeField(_("expires"))
    revoked_at = models.DateTimeField(_("revoked"), null=True)

    class Meta:
        verbose_name = _("API token")
        ordering = ["-id"]
        triggers = append_only(may_change=("revoked_at",))

    def __str__(self) -> str:
        return self.name

    @classmethod
    def visible_to(cls, actor: Actor) -> models.QuerySet[Self]:
        """One's own tokens, and those of the keys that one may suspend."""
        if actor.can(Faculty.ADMINISTER, *STAFF):
            return super().visible_to(actor)
        return cls.objects.filter(operator=actor.operator_id or 0)

    @property
    def is_live(self) -> bool:
        key_is_live = self.operator.is_active and self.generation == self.operator.generation
        return key_is_live and not self.revoked_at and timezone.now() < self.expires_at

    @property
    def state(self) -> str:
        if self.is_live:
            return str(_("Active"))
        if self.revoked_at:
            return str(_("Revoked"))
        return str(_("Expired"))

    @property
    def tone(self) -> str:
        return "good" if self.is_live else "quiet"

    def get_faculties_display(self) -> str:
        return ", ".join(str(Faculty(faculty).label) for faculty in self.faculties)
