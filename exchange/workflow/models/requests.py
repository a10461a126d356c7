from collections.abc import Iterable
from dataclasses import dataclass
from datetime import date, datetime
from functools import partial
from typing import Any, ClassVar, Self

from django.core.serializers.json import DjangoJSONEncoder
from django.db import models
from django.urls import reverse
from django.utils import timezone
from django.utils.translation import gettext_lazy as _
from django_stubs_ext import StrOrPromise

from exchange.core.access import Actor, Faculty
from exchange.core.audit import append_only, audited
from exchange.core.scoping import FirmOwned
from exchange.core.screens.views import Panel
from exchange.members.models import Member, Operator
from exchange.workflow.figures import Reader, Reading, Rebuilt, Subject
from exchange.workflow.models.duties import DutyKind

KINDS: dict[str, "RequestKind"] = {}  # by name; each subclass enters itself
_ANSWERS = ("consented_by", "consented_at", "closed_by", "closed_at", "note")


@dataclass(frozen=True)
class Item:
    """A line of a request's checklist."""

    kind: DutyKind
    oldest: date | None = None  # its document must be dated on or after this
    due: date | None = None


@dataclass(frozen=True)
class Result:
    """The page that shows what a request did, where no one record does."""

    address: str

    def get_absolute_url(self) -> str:
        return self.address


class RequestKind:
    """One thing that can be asked for: who asks, who consents, who decides, and what approving it does."""

    name: ClassVar[str]
    title: ClassVar[StrOrPromise]
    article: ClassVar[str] = ""
    askers: ClassVar[frozenset[Faculty]]
    consenters: ClassVar[frozenset[Faculty]] = frozenset()  # at the counterparty, where the request has one
    deciders: ClassVar[frozenset[Faculty]] = frozenset()  # with none, consent alone carries it out
    notifies: ClassVar[bool] = False  # each step is e-mailed at once
    names_clients: ClassVar[bool] = False  # its comparison does, so reading that is logged
    decided_at: ClassVar[str] = ""  # where it is decided, if not on its own page; it takes the request's id
    on_screen_only: ClassVar[bool] = False  # an API token cannot approve it
    stays_in_firm: ClassVar[bool] = False  # neither the exchange nor the supervisor sees it

    def __init_subclass__(cls) -> None:
        super().__init_subclass__()
        if "name" in vars(cls):
            KINDS[cls.name] = cls()

    def check(self, request: "Request") -> None:
        """Refuse what could not be carried out. It runs when the request is filed; `apply` checks again."""

    def expires_at(self, request: "Request") -> datetime | None:
        return None

    def consent_by(self, request: "Request") -> datetime | None:
        """If consent must come sooner than the decision."""
        return None

    def may_decide(self, request: "Request", actor: Actor) -> bool:
        """A kind narrows this if who decides depends on the request. The filer is ruled out already."""
        return actor.can(*self.deciders)

    def firms_concerned(self, request: "Request") -> list[int | None]:
        return [request.member_id, request.counterparty_id]

    def checklist(self, request: "Request") -> list[Item]:
        """What must be in before the request can be approved."""
        return []

    def disqualification(self, request: "Request", actor: Actor) -> str:
        """Why this person may not decide it, though they have the faculty. Empty if they may."""
        return ""

    def cautions(self, request: "Request") -> list[str]:
        """What whoever approves it should look into first."""
        return []

    def facts(self, request: "Request") -> list[tuple[Any, Any]]:
        """What those who consent and decide need to see."""
        raise NotImplementedError

    def panels(self, request: "Request") -> Iterable[Panel]:
        """Whatever else its page shows them."""
        return ()

    def apply(self, request: "Request", by: Actor) -> "models.Model | Result | None":
        """Carry the request out, and give the record or the page that shows the result."""
        raise NotImplementedError

    def subject(self, request: "Request") -> Subject:
        """What it is about. It is asked before the change is made."""
        return Subject(str(request))

    def figures(self, request: "Request") -> Reading:
        """Whatever it could change, as it stands. They are read before and after the change, and compared."""
        return ()

    def watch(self, request: "Request") -> Reader:
        """What reads the figures. A kind overrides it to take its locks, or to note where the ledger stands."""
        return partial(self.figures, request)

    @property
    def is_compared(self) -> bool:
        kind = type(self)
        return kind.figures is not RequestKind.figures or kind.watch is not RequestKind.watch

    def rehearse(self, request: "Request") -> None:
        """Make the change inside a dry run, as whoever has the last word would."""
        if not self.is_compared:
            return
        if self.deciders:
            self.apply(request, Actor(self.deciders, request.filed_by_id))
        else:
            self.apply(request, Actor(self.consenters, request.filed_by_id, request.counterparty_id))

    def rebuild(self, request: "Request", approved_at: datetime | None) -> Rebuilt:
        """What is left of one that an earlier release stored. `approved_at` is for `audit.written_at`."""
        return Rebuilt(Subject(str(request)))

    def concerns(self, request: "Request") -> models.Model | None:
        """The trade or other record that it is about, if there is one yet."""
        return None


@audited()
class Request(FirmOwned):
    """Something asked for that needs another firm's consent, another person's decision, or both."""

    class State(models.TextChoices):
        CONSENT = "consent", _("Awaiting consent")
        DECISION = "decision", _("Awaiting a decision")
        APPROVED = "approved", _("Approved")
        REJECTED = "rejected", _("Rejected")
        WITHDRAWN = "withdrawn", _("Withdrawn")
        EXPIRED = "expired", _("Expired")

    OPEN = (State.CONSENT, State.DECISION)
    firm_paths = ("member", "counterparty")

    kind = models.CharField(_("request"), max_length=30)
    key = models.CharField(max_length=100, unique=True)  # a form sent twice files one request
    summary = models.CharField(_("subject"), max_length=250)
    data = models.JSONField(encoder=DjangoJSONEncoder)
    member = models.ForeignKey(Member, models.PROTECT, verbose_name=_("member"), null=True, related_name="+")
    counterparty = models.ForeignKey(
        Member, models.PROTECT, verbose_name=_("counterparty"), null=True, related_name="+"
    )
    reason = models.TextField(_("reason"), blank=True)
    filed_by = models.ForeignKey(Operator, models.PROTECT, verbose_name=_("filed by"), related_name="+")
    filed_at = models.DateTimeField(_("filed"))
    expires_at = models.DateTimeField(_("expires"), null=True)

    state = models.CharField(_("state"), max_length=10, choices=State)
    consented_by = models.ForeignKey(
        Operator, models.PROTECT, verbose_name=_("consented by"), null=True, related_name="+"
    )
    consented_at = models.DateTimeField(_("consented"), null=True)  # the first release kept none
    closed_by = models.ForeignKey(Operator, models.PROTECT, verbose_name=_("closed by"), null=True, related_name="+")
    closed_at = models.DateTimeField(_("closed"), null=True)
    note = models.TextField(_("note"), blank=True)
    result_url = models.CharField(_("result"), max_length=200, blank=True)

    class Meta:
        verbose_name = _("request")
        ordering = ["-id"]
        indexes = [
            models.Index(name="open_requests", fields=["id"], condition=models.Q(state__in=["consent", "decision"]))
        ]
        triggers = append_only(may_change=("state", *_ANSWERS, "result_url", "expires_at"))

    def __str__(self) -> str:
        return f"{self.get_kind_display()}: {self.summary}"

    def get_absolute_url(self) -> str:
        return reverse("request", args=[self.pk])

    @classmethod
    def visible_to(cls, actor: Actor) -> models.QuerySet[Self]:
        """Within a firm, a request is for those who could have asked for it or must answer it."""
        requests = super().visible_to(actor)
        if actor.sees_every_firm:
            return requests.exclude(kind__in=[name for name, kind in KINDS.items() if kind.stays_in_firm])
        kinds = [name for name, kind in KINDS.items() if actor.can(*kind.askers, *kind.consenters, *kind.deciders)]
        return requests.filter(kind__in=kinds)

    @property
    def filed_on(self) -> date:
        return timezone.localdate(self.filed_at)

    @property
    def rules(self) -> RequestKind:
        return KINDS[self.kind]

    def get_kind_display(self) -> str:
        return str(self.rules.title)

    @property
    def tone(self) -> str:
        if self.state in self.OPEN:
            return "wait"
        return {"approved": "good", "rejected": "bad"}.get(self.state, "quiet")

    @property
    def deadline(self) -> datetime | None:
        """For the step that it is waiting on."""
        consent_by = self.rules.consent_by(self) if self.state == self.State.CONSENT else None
        return min(filter(None, (consent_by, self.expires_at)), default=None)

    def has_lapsed(self, now: datetime) -> bool:
        if self.state not in self.OPEN:
            return False
        deadline = self.deadline
        return deadline is not None and now > deadline

    def waits_for(self, actor: Actor) -> bool:
        """Whether this person may give the consent or decision that is due. Whoever filed the request never may."""
        return self._has_the_faculty(actor) and not self.disqualification_of(actor)

    def disqualification_of(self, actor: Actor) -> str:
        """Why someone with the faculty to answer it is not a second person for it. Empty if nothing bars them."""
        if not self._has_the_faculty(actor):
            return ""
        filer = self.filed_by
        if filer.retired or filer.member_id == actor.member_id:
            person = Operator.objects.get(pk=actor.operator_id or 0)
            if filer.retired and person.could_be(name=filer.name, document_number=filer.document_number):
                return str(_("You filed it under an earlier key, so a colleague must decide it."))
            if person.document_number == filer.document_number:  # under two types of document
                return str(_("You filed it, so a colleague must decide it."))
        return self.rules.disqualification(self, actor) if self.state == self.State.DECISION else ""

    def _has_the_faculty(self, actor: Actor) -> bool:
        if actor.operator_id in (None, self.filed_by_id):
            return False
        if self.state == self.State.CONSENT:
            return actor.member_id == self.counterparty_id and actor.can(*self.rules.consenters)
        return self.state == self.State.DECISION and self.rules.may_decide(self, actor)

    def may_be_withdrawn_by(self, actor: Actor) -> bool:
        colleague = actor.member_id is not None and actor.member_id == self.member_id and actor.can(*self.rules.askers)
        return self.state in self.OPEN and (colleague or actor.operator_id == self.filed_by_id)
