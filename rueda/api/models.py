"""The API's own bookkeeping. It copies or counts audited facts, and is not audited itself."""

from django.contrib.postgres.fields import ArrayField
from django.db import connection, models

from exchange.core.scoping import FirmOwned
from exchange.members.models import Member, Operator


class Reply(models.Model):
    """The answer to a write, kept so that a repeat gets it again and does nothing."""

    operator = models.ForeignKey(Operator, models.PROTECT, related_name="+", db_index=False)
    key = models.CharField(max_length=100)
    fingerprint = models.CharField(max_length=64)
    body = models.JSONField()

    class Meta:
        constraints = [models.UniqueConstraint(name="one_reply", fields=["operator", "key"])]

    def __str__(self) -> str:
        return self.key


class Usage(models.Model):
    """An operator's requests in the current minute. It is here so that every machine counts together."""

    operator = models.OneToOneField(Operator, models.PROTECT, primary_key=True, related_name="+")
    minute = models.BigIntegerField()
    count = models.PositiveIntegerField()

    def __str__(self) -> str:
        return str(self.operator_id)

    @staticmethod
    def add(operator: Operator, minute: int) -> int:
        """Count a request, and return how many the operator has made in that minute."""
        with connection.cursor() as cursor:
            cursor.execute(
                "INSERT INTO api_usage AS old (operator_id, minute, count) VALUES (%s, %s, 1) "
                "ON CONFLICT (operator_id) DO UPDATE SET minute = EXCLUDED.minute, "
                "count = CASE WHEN old.minute = EXCLUDED.minute THEN old.count + 1 ELSE 1 END RETURNING count",
                [operator.pk, minute],
            )
            return int(cursor.fetchone()[0])


class Event(FirmOwned):
    """Some of a firm's records were created or changed. Triggers write it, in the change's own transaction."""

    class Change(models.TextChoices):
        CREATED = "created"
        CHANGED = "changed"

    member = models.ForeignKey(Member, models.DO_NOTHING, related_name="+", db_index=False, db_constraint=False)
    resource = models.CharField(max_length=30)
    change = models.CharField(max_length=10, choices=Change)
    ids = ArrayField(models.BigIntegerField())
    at = models.DateTimeField()
    position = models.BigIntegerField(null=True)  # given once it has committed; see `feed`

    class Meta:
        constraints = [models.UniqueConstraint(name="one_place_in_the_feed", fields=["member", "position"])]

    def __str__(self) -> str:
        return f"{self.resource} {self.change}"
