"""What the installation records about itself, and the counters that number documents without gaps."""

import pgtrigger
from django.db import connection, models
from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from exchange.core.audit import append_only, audited
from exchange.core.scoping import ForStaff


@audited()
class Installation(models.Model):
    """The one row that says what this database is, so that real data never passes for a sandbox."""

    sandbox = models.BooleanField(_("sandbox"))
    clock = models.DateTimeField(_("market clock"), null=True)

    class Meta:
        verbose_name = _("installation")
        constraints = [models.CheckConstraint(name="one_installation", condition=models.Q(id=1))]
        triggers = [pgtrigger.ReadOnly(name="kind_is_final", fields=["sandbox"])]

    def __str__(self) -> str:
        return "sandbox" if self.sandbox else "real"


@audited()
class Release(ForStaff):
    """A release that has opened this database. Code of every release reads the latest `version`, so its name stays."""

    version = models.CharField(_("version"), max_length=40)
    installed_at = models.DateTimeField(_("installed"), default=timezone.now)

    class Meta:
        verbose_name = _("release of Rueda")
        triggers = append_only()

    def __str__(self) -> str:
        return self.version


@audited()
class Restoration(ForStaff):
    """The database came from a backup. No message goes to a depository or the bank until staff resume sending."""

    at = models.DateTimeField(_("restored"))
    backup_taken_at = models.DateTimeField(_("backup taken"), null=True)  # the first release's backups do not say
    resumed_at = models.DateTimeField(_("sending resumed"), null=True)

    class Meta:
        verbose_name = _("restore from a backup")
        triggers = append_only(may_change=("resumed_at",))

    def __str__(self) -> str:
        return f"{timezone.localtime(self.at):%Y-%m-%d %H:%M}"

    @classmethod
    def pausing(cls) -> models.QuerySet["Restoration"]:
        """The restores after which staff have not yet resumed sending."""
        return cls.objects.filter(resumed_at=None)


class Counter(models.Model):
    """The last number given in a series."""

    series = models.CharField(primary_key=True, max_length=60)
    last = models.BigIntegerField()

    def __str__(self) -> str:
        return self.series

    @classmethod
    def take(cls, series: str, count: int = 1) -> range:
        """The next numbers. The series stays locked until commit, so a rollback leaves no gap."""
        with connection.cursor() as cursor:
            cursor.execute(
                "INSERT INTO core_counter VALUES (%s, %s) "
                "ON CONFLICT (series) DO UPDATE SET last = core_counter.last + EXCLUDED.last RETURNING last",
                [series, count],
            )
            (last,) = cursor.fetchone()
        return range(last - count + 1, last + 1)
