import pgtrigger
from django.db import models
from django.urls import reverse
from django.utils.translation import gettext_lazy as _

from exchange.core import fields
from exchange.core.audit import audited, never_deleted
from exchange.core.scoping import ForStaff
from exchange.trades.models import Trade
from exchange.workflow.models import Request


@audited(exclude=("raw",))
class Report(ForStaff):
    """A message that reports a trade, or that could not be read."""

    class State(models.TextChoices):
        WAITING = "waiting", _("Awaiting the other side")
        HELD = "held", _("Held")
        CAPTURED = "captured", _("Captured")
        REQUESTED = "requested", _("Became a request")
        IGNORED = "ignored", _("Ignored")

    OPEN = (State.WAITING, State.HELD)

    digest = models.CharField(max_length=64, unique=True)  # of what it reports, so that a resend has the same
    raw = models.BinaryField()
    mended = models.TextField(_("as mended"), blank=True)
    at = models.DateTimeField(_("received"))
    action = models.CharField(max_length=10, blank=True)  # fill, bust or correction
    match = models.CharField(_("the engine's number"), max_length=50, blank=True, db_index=True)
    state = models.CharField(_("state"), max_length=10, choices=State, default=State.WAITING)
    note = fields.line(_("note"), 500)
    trade = models.ForeignKey(Trade, models.PROTECT, verbose_name=_("trade"), null=True, related_name="+")
    request = models.ForeignKey(Request, models.PROTECT, verbose_name=_("request"), null=True, related_name="+")

    class Meta:
        verbose_name = _("FIX message")
        ordering = ["-id"]
        indexes = [models.Index(name="open_reports", fields=["id"], condition=models.Q(state__in=["waiting", "held"]))]
        triggers = [never_deleted(), pgtrigger.ReadOnly(name="as_received", fields=["digest", "raw", "at"])]

    def __str__(self) -> str:
        return f"FIX {self.match or self.pk}"

    def get_absolute_url(self) -> str:
        return reverse("fix-report", args=[self.pk])

    @property
    def wire(self) -> bytes:
        """The message as corrected, or else as received."""
        return self.mended.encode("latin-1") if self.mended else bytes(self.raw)

    @property
    def readable(self) -> str:
        return self.wire.decode("latin-1").replace("\x01", "|").replace("\x00", "")

    @property
    def tone(self) -> str:
        return {"held": "bad", "waiting": "wait", "captured": "good", "requested": "info"}.get(self.state, "quiet")


class Bookmark(models.Model):
    """How far a log has been read. It moves in the transaction that stores what was read."""

    path = models.CharField(max_length=1000, primary_key=True)
    offset = models.BigIntegerField(default=0)
    head = models.BinaryField(default=b"")  # its first bytes, which tell a new log under the old name

    def __str__(self) -> str:
        return self.path
