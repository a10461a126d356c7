from decimal import Decimal

from django.db import models
from django.urls import reverse
from django.utils.translation import gettext_lazy as _

from exchange.core import fields
from exchange.core.audit import append_only, audited
from exchange.core.scoping import ForStaff
from exchange.trades.models import Trade
from settlement.payments.models import Payment


@audited(exclude=("text",))
class Message(ForStaff):
    """An ISO 20022 message, sent or received, with its XML."""

    class State(models.TextChoices):
        TO_SEND = "to-send", _("To send")
        SENT = "sent", _("Sent")
        CONFIRMED = "confirmed", _("Confirmed")
        REFUSED = "refused", _("Refused")
        GIVEN_UP = "given-up", _("Given up")
        # Of those received.
        APPLIED = "applied", _("Applied")
        IGNORED = "ignored", _("Ignored")
        HELD = "held", _("Held")

    AWAITED = (State.TO_SEND, State.SENT)
    OPEN = (State.TO_SEND, State.HELD)

    identifier = models.CharField(_("identifier"), max_length=64, unique=True)  # a received one's is its hash
    kind = models.CharField(_("kind"), max_length=15, blank=True)
    outgoing = models.BooleanField(_("outgoing"))
    at = models.DateTimeField(_("date and time"))
    trade = models.ForeignKey(Trade, models.PROTECT, verbose_name=_("trade"), null=True, related_name="+")
    against_payment = models.BooleanField(_("against payment"), default=False)
    terms = models.CharField(max_length=64, blank=True)  # an instruction's digest, from `outgoing.terms_of`
    payment = models.OneToOneField(Payment, models.PROTECT, null=True, related_name="message")
    text = models.BinaryField()
    state = models.CharField(_("state"), max_length=10, choices=State)
    status_at = models.DateTimeField(null=True)  # when the latest advice was written, since they may come in any order
    note = fields.line(_("note"), 500)

    class Meta:
        verbose_name = _("depository message")
        ordering = ["-id"]
        indexes = [models.Index(name="messages_by_state", fields=["state", "id"])]
        triggers = append_only(may_change=("state", "status_at", "note", "trade", "kind"))

    def __str__(self) -> str:
        return f"{self.kind} {self.identifier[:35]}"

    def get_absolute_url(self) -> str:
        return reverse("message", args=[self.pk])

    @property
    def amount_paid(self) -> Decimal | None:
        """What a credit transfer pays its creditor."""
        return -self.payment.amount if self.payment else None

    @property
    def tone(self) -> str:
        tones = {
            "held": "bad",
            "refused": "bad",
            "to-send": "wait",
            "sent": "info",
            "confirmed": "good",
            "applied": "good",
        }
        return tones.get(self.state, "quiet")


@audited()
class Reconciliation(ForStaff):
    """One comparison of a depository's statement of holdings with the ledger."""

    key = models.CharField(max_length=64, unique=True)  # the same statement with the same result is kept once
    day = models.DateField(_("date"))
    at = models.DateTimeField(_("compared"))
    source = models.CharField(_("source"), max_length=100)
    compared = models.PositiveIntegerField(_("holdings compared"))

    class Meta:
        verbose_name = _("reconciliation")
        ordering = ["-id"]
        triggers = append_only()

    def __str__(self) -> str:
        return self.source


@audited()
class Break(ForStaff):
    """A holding on which a statement and the ledger differ. It changes neither."""

    reconciliation = models.ForeignKey(Reconciliation, models.PROTECT, verbose_name=_("source"), related_name="breaks")
    holder = models.CharField(_("holder"), max_length=250)
    asset = models.CharField(_("asset"), max_length=40)
    ours = fields.units(_("on the ledger"))
    theirs = fields.units(_("on the statement"))
    explanation = fields.line(_("explanation"), 500)

    class Meta:
        verbose_name = _("break")
        ordering = ["-reconciliation_id", "id"]
        triggers = append_only(may_change=("explanation",))

    def __str__(self) -> str:
        return f"{self.holder} · {self.asset}"

    @property
    def difference(self) -> Decimal:
        return self.theirs - self.ours
