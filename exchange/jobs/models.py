from collections.abc import Callable
from dataclasses import dataclass

from django.db import models
from django.utils import timezone
from django.utils.translation import gettext_lazy as _
from django_stubs_ext import StrOrPromise

from exchange.core.audit import audited
from exchange.core.scoping import FirmOwned
from exchange.members.models import Member, Operator

KINDS: dict[str, "JobKind"] = {}  # by name; `kinds.job_kind` fills it


@dataclass(frozen=True)
class JobKind:
    """What a job does, and which queue's workers do it."""

    name: str
    title: StrOrPromise
    work: Callable[["Job"], None]  # must be safe to repeat
    queue: str


@audited(exclude=("done", "total", "sent_at"))
class Job(FirmOwned):
    """Background work. Its state lives here, because a broker may lose a message or deliver it twice."""

    class State(models.TextChoices):
        QUEUED = "queued", _("Queued")
        RUNNING = "running", _("Running")
        DONE = "done", _("Done")
        FAILED = "failed", _("Failed")

    kind = models.CharField(_("job"), max_length=30)
    day = models.DateField(_("date"))
    key = models.CharField(max_length=100, unique=True)  # asking twice under one key makes one job
    member = models.ForeignKey(Member, models.PROTECT, verbose_name=_("member"), null=True)
    requested_by = models.ForeignKey(Operator, models.PROTECT, verbose_name=_("requested by"), null=True)
    state = models.CharField(_("state"), max_length=10, choices=State, default=State.QUEUED)
    done = models.PositiveIntegerField(default=0)
    total = models.PositiveIntegerField(default=0)
    attempts = models.PositiveSmallIntegerField(_("attempts"), default=0)
    error = models.TextField(_("error"), blank=True)
    requested_at = models.DateTimeField(_("requested"))  # by the market clock
    sent_at = models.DateTimeField(default=timezone.now)  # by the machine's, to notice a lost message
    took = models.DurationField(_("took"), null=True)

    class Meta:
        verbose_name = _("job")
        ordering = ["-id"]
        indexes = [models.Index(name="open_jobs", fields=["id"], condition=models.Q(state__in=["queued", "running"]))]

    def __str__(self) -> str:
        return f"{self.get_kind_display()} {self.day}"

    def get_kind_display(self) -> str:
        return str(KINDS[self.kind].title)

    @property
    def is_open(self) -> bool:
        return self.state in (self.State.QUEUED, self.State.RUNNING)

    @property
    def tone(self) -> str:
        return {"done": "good", "failed": "bad", "running": "info"}.get(self.state, "wait")

    def progress(self, done: int, total: int) -> None:
        """Others see this only when it is called outside a transaction."""
        self.done = done
        self.total = total
        self.save(update_fields=["done", "total"])
