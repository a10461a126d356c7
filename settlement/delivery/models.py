from datetime import date, datetime

import pgtrigger
from django.db import models
from django.urls import reverse
from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from exchange.core import clock, fields
from exchange.core.access import Actor
from exchange.core.audit import append_only, audited, never_deleted
from exchange.core.scoping import FirmOwned
from exchange.listings.models import Depository
from exchange.members.models import Member
from exchange.rulebook.book import Rulebook
from exchange.trades.models import Direction, Trade
from settlement.delivery import dated


class Route(models.TextChoices):
    """How a trade's securities and cash are exchanged."""

    NETTED = "netted", _("Through the net balance")
    GROSS = "gross", _("Gross, against payment")
    SPECIAL = "special", _("Special settlement")
    CLEARED = "cleared", _("Through the clearing house")


BY_DEPOSITORY = (Route.NETTED, Route.GROSS)  # those that a buyer marks, and a cycle sends


class State(models.TextChoices):
    """A marked trade is one that its buyer has released to the depository. `STEPS` says what may follow each state."""

    PENDING = "pending", _("To be marked")
    MARKED = "marked", _("Marked")
    REJECTED = "rejected", _("Rejected")
    SENT = "sent", _("With the depository")  # an outside one, whose answer is awaited
    TRANSIT = "transit", _("In transit")
    NOVATED = "novated", _("With the clearing house")
    SETTLED = "settled", _("Settled")
    FAILED = "failed", _("Failed to settle")
    TERMINATED = "terminated", _("Terminated")
    ANNULLED = "annulled", _("Annulled")


class Excuse(models.TextChoices):
    """Why a trade was terminated with nobody at fault."""

    MATURED = "matured", _("The paper matured before it was delivered")
    NEVER_RECEIVED = "never-received", _("The fondeo's first trade was never delivered")


UNDELIVERED = (State.PENDING, State.MARKED, State.REJECTED)
DELIVERED = (State.TRANSIT, State.NOVATED, State.SETTLED)
# Every step that a delivery can take. The database refuses any other.
STEPS = {
    State.PENDING: (State.MARKED, State.SETTLED, State.FAILED, State.TERMINATED, State.ANNULLED),
    State.SENT: (State.REJECTED, State.SETTLED, State.FAILED),
    State.MARKED: (State.REJECTED, State.SENT, *DELIVERED, State.FAILED, State.TERMINATED, State.ANNULLED),
    State.NOVATED: (State.SETTLED, State.ANNULLED),
    State.REJECTED: (State.MARKED, State.SETTLED, State.FAILED, State.TERMINATED, State.ANNULLED),
    State.TRANSIT: (State.MARKED, State.SETTLED, State.FAILED, State.TERMINATED),
    State.SETTLED: (State.ANNULLED,),
    State.FAILED: (State.PENDING, State.MARKED, State.TERMINATED),
}


def _transitions() -> list[tuple[str, str]]:
    pairs = []
    for state, next_states in STEPS.items():
        pairs += [(state.value, next_state.value) for next_state in next_states]
    return pairs


# What a side is short of stays out of the history, which both firms read.
@audited(exclude=("cash_short", "securities_short"))
class Delivery(FirmOwned):
    """How far a trade has got towards settling. Whoever changes one holds the books' lock."""

    firm_paths = ("buyer", "seller")

    trade = models.OneToOneField(Trade, models.PROTECT, verbose_name=_("trade"), related_name="delivery")
    buyer = models.ForeignKey(Member, models.PROTECT, verbose_name=_("buyer"), related_name="+", db_index=False)
    seller = models.ForeignKey(Member, models.PROTECT, verbose_name=_("seller"), related_name="+", db_index=False)
    due = models.DateField(_("due"), db_index=True)
    depository = models.CharField(_("depository"), max_length=12, choices=Depository)
    route = models.CharField(_("route"), max_length=10, choices=Route)
    state = models.CharField(_("state"), max_length=10, choices=State, default=State.PENDING)
    marked_at = models.DateTimeField(_("marked"), null=True)
    contingency = models.BooleanField(_("by the contingency route"), default=False)
    extended = models.BooleanField(_("extended after a fail"), default=False)
    buyer_rejected = models.BooleanField(_("a buying client has no account"), default=False)
    seller_rejected = models.BooleanField(_("a selling client has no account"), default=False)
    cash_short = fields.optional_amount(_("cash lacking"))
    securities_short = fields.optional_units(_("securities lacking"))
    securities_received_at = models.DateTimeField(_("the buyer confirmed"), null=True)
    cash_received_at = models.DateTimeField(_("the seller confirmed"), null=True)
    transfer_number = fields.line(_("the depository's transfer number"), 40)
    depository_says = fields.line(_("the depository says"), 60)  # its reason codes
    settled_on = models.DateField(_("settled"), null=True)
    excuse = models.CharField(_("ended with nobody at fault"), max_length=20, choices=Excuse, blank=True, default="")

    class Meta:
        verbose_name = _("delivery")
        ordering = ["trade_id"]
        triggers = [
            never_deleted(),
            pgtrigger.FSM(name="steps", field="state", transitions=_transitions()),
            pgtrigger.Protect(
                name="final",
                operation=pgtrigger.Update,
                condition=pgtrigger.Q(old__state__in=["settled", "terminated", "annulled"])
                & pgtrigger.Q(new__state=pgtrigger.F("old__state")),
            ),
        ]

    def __str__(self) -> str:
        return str(self.trade)

    def get_absolute_url(self) -> str:
        return reverse("delivery", args=[self.trade.number])

    @classmethod
    def due_on(cls, day: date) -> models.Q:
        """Due on this open day, or on the closed days just before it."""
        return models.Q(due__range=Rulebook().calendar.rolled_into(day))

    @property
    def is_cross(self) -> bool:
        return self.buyer_id == self.seller_id

    @property
    def is_abroad(self) -> bool:
        """The securities or the money move outside the country (CU 3.8.1)."""
        return self.trade.settles_abroad

    @property
    def awaits_mark(self) -> bool:
        return self.state in (State.PENDING, State.REJECTED) and self.route in BY_DEPOSITORY

    @property
    def is_netted(self) -> bool:
        return self.route in (Route.NETTED, Route.CLEARED)

    @property
    def tone(self) -> str:
        if self.state == State.MARKED and (self.cash_short or self.securities_short):
            return "wait"
        tones = {
            "settled": "good",
            "transit": "info",
            "sent": "info",
            "novated": "info",
            "marked": "info",
            "pending": "wait",
            "terminated": "quiet",
        }
        return tones.get(self.state, "bad")

    def get_state_display(self) -> str:  # type: ignore[no-redef]
        if self.route == Route.CLEARED and self.state in UNDELIVERED:
            return str(_("Accepted") if self.state == State.MARKED else _("Awaiting acceptance"))
        if self.route == Route.SPECIAL and self.state in UNDELIVERED:
            return str(_("To be confirmed"))
        return str(State(self.state).label)

    def sides_of(self, actor: Actor) -> list[str]:
        """The sides whose details this person may know."""
        firms = {Direction.BUY: self.buyer_id, Direction.SELL: self.seller_id}
        return [side for side, firm in firms.items() if actor.sees_every_firm or firm == actor.member_id]

    def cut_off(self, book: Rulebook, day: date | None = None) -> datetime:
        """The deadline for delivery, by the band of hours in which the trade was made (CU 3.1.5).

        A trade of an earlier day falls in the first band. One made after the last band has as long as it has to be
        complemented.
        """
        day = book.calendar.following(day or self.due)
        trade = self.trade
        if self.is_abroad:
            return clock.at(day, book.value(dated.ABROAD_BY, day))
        bands = book.value(dated.CUT_OFFS, day)
        hour = timezone.localtime(trade.traded_at).time()
        for band in bands:
            if trade.trade_date < day or hour <= band.closes:
                return clock.at(day, band.deadline)
        return max(clock.at(day, bands[-1].deadline), trade.complement_by)


@audited()
class Cycle(models.Model):
    """One search for the trades that can go together, and how close to the best it provably came."""

    class Method(models.TextChoices):
        ALL = "all", _("Everything fitted")
        SOLVER = "solver", _("Solver")
        HEURISTIC = "heuristic", _("Heuristic")

    day = models.DateField(_("date"), db_index=True)
    at = models.DateTimeField(_("date and time"))
    route = models.CharField(_("route"), max_length=10, choices=Route)
    offered = models.PositiveIntegerField(_("trades sent"))
    taken = models.PositiveIntegerField(_("trades taken"))
    value = fields.amount(_("value taken"))
    bound = fields.amount(_("proven bound"))
    method = models.CharField(_("method"), max_length=10, choices=Method)
    trades = models.JSONField()  # the ids of those taken

    class Meta:
        verbose_name = _("settlement cycle")
        ordering = ["-id"]
        triggers = append_only()

    def __str__(self) -> str:
        return f"{self.day} {self.pk}"
