from django.db import models

from exchange.members.models import Operator


class PastPassword(models.Model):
    """Hashes only, and deliberately outside the audit, which records when a password changed."""

    operator = models.ForeignKey(Operator, models.PROTECT, related_name="past_passwords")
    digest = models.CharField(max_length=128)

    def __str__(self) -> str:
        return str(self.operator)


class RecoveryCode(models.Model):
    operator = models.ForeignKey(Operator, models.PROTECT, related_name="recovery_codes")
    digest = models.CharField(max_length=128)

    def __str__(self) -> str:
        return str(self.operator)
