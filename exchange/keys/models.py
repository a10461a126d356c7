from collections.abc import Collection, Iterable
from typing import Self

import pgtrigger
from django.contrib.postgres.fields import ArrayField
from django.db import models
from django.urls import reverse
from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from exchange.core import fields
from exchange.core.access import STAFF, Actor, Faculty
from exchange.core.audit import append_only, audited
from exchange.core.scoping import FirmOwned
from exchange.members.models import Member, Operator
from exchange.workflow.models import Request


def faculty_names(faculties: Iterable[str]) -> str:
    return ", ".join(str(Faculty(faculty).label) for faculty in faculties)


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


# These open no API write that moves money or securities, changes a price or grants a right.
HARMLESS = frozenset({Faculty.CONSULT, Faculty.SUPERVISE, Faculty.MARKET_DATA})


def is_powerful(faculties: Collection[str], read_only: bool) -> bool:
    """Whether a token on these terms needs a second person."""
    return not read_only and not HARMLESS.issuperset(faculties)


@audited(exclude=("first_digest", "second_digest"))
class Handover(FirmOwned):
    """A code in two halves, with which a key's holder sets its password once. Its times are the machine's."""

    firm_paths = ("operator__member",)

    operator = models.ForeignKey(Operator, models.PROTECT, verbose_name=_("operator"), related_name="handovers")
    generation = models.PositiveIntegerField()  # its key's; a suspension or another reset raises that
    sent_to = models.EmailField(_("sent to"), blank=True)  # both halves went in a link, and nobody holds one
    first_holder = models.ForeignKey(
        Operator, models.PROTECT, verbose_name=_("first half"), null=True, related_name="+"
    )
    second_holder = models.ForeignKey(
        Operator, models.PROTECT, verbose_name=_("second half"), null=True, related_name="+"
    )
    first_shown = models.BooleanField(_("first half shown"), default=False)
    second_shown = models.BooleanField(_("second half shown"), default=False)
    first_digest = models.CharField(max_length=128, blank=True)
    second_digest = models.CharField(max_length=128, blank=True)
    expires_at = models.DateTimeField(_("expires"))
    closed_at = models.DateTimeField(_("closed"), null=True)  # when the key got a password, by this code or not

    class Meta:
        verbose_name = _("code in two halves")
        ordering = ["-id"]
        triggers = append_only(may_change=("first_shown", "second_shown", "first_digest", "second_digest", "closed_at"))

    def __str__(self) -> str:
        return str(self.operator)

    @classmethod
    def live(cls) -> models.QuerySet["Handover"]:
        """Those that can still set a password. A link dies with the address that it went to."""
        still_theirs = models.Q(sent_to="") | models.Q(sent_to=models.F("operator__email"))
        return cls.objects.filter(
            still_theirs, closed_at=None, expires_at__gt=timezone.now(), generation=models.F("operator__generation")
        )


@audited(exclude=("digest",))
class Mailbox(FirmOwned):
    """The address that a holder has confirmed, or the hash of the code with which they are about to."""

    firm_paths = ("operator__member",)

    operator = models.OneToOneField(Operator, models.PROTECT, verbose_name=_("operator"), related_name="+")
    email = models.EmailField(_("e-mail"))
    digest = models.CharField(max_length=128)
    expires_at = models.DateTimeField(_("expires"))
    confirmed_at = models.DateTimeField(_("confirmed"), null=True)

    class Meta:
        verbose_name = _("confirmation of an e-mail address")

    def __str__(self) -> str:
        return self.email


@audited()
class Notice(FirmOwned):
    """Something that was done to a key, as its holder is told of it."""

    class Event(models.TextChoices):
        ISSUED = "issued", _("The key was issued")
        FACULTIES = "faculties", _("Its faculties were changed")
        EMAIL = "email", _("Its e-mail address was changed")
        CONFIRMED = "confirmed", _("Its e-mail address was confirmed")
        ADDRESSES = "addresses", _("Its allowed addresses were changed")
        CORRECTED = "corrected", _("Its name or document was corrected")
        RESET = "reset", _("Its password was reset")
        PASSWORD_SET = "password-set", _("Its password was set with a code")
        FACTOR_ENROLLED = "factor-enrolled", _("A second factor was enrolled")
        FACTOR_REMOVED = "factor-removed", _("Its second factor was removed")
        SUSPENDED = "suspended", _("The key was suspended")
        RESTORED = "restored", _("The key was restored")
        RETIRED = "retired", _("The key was retired")

    firm_paths = ("operator__member",)

    operator = models.ForeignKey(Operator, models.PROTECT, verbose_name=_("operator"), related_name="notices")
    event = models.CharField(_("change"), max_length=20, choices=Event)
    detail = models.TextField(_("detail"), blank=True)  # the new value; for faculties, their codes
    asked_by = models.ForeignKey(Operator, models.PROTECT, verbose_name=_("filed by"), null=True, related_name="+")
    made_by = models.ForeignKey(Operator, models.PROTECT, verbose_name=_("done by"), null=True, related_name="+")
    at = models.DateTimeField(_("time"))
    is_read = models.BooleanField(_("read"), default=False)

    class Meta:
        verbose_name = _("notice to a key's holder")
        ordering = ["-id"]
        triggers = append_only(may_change=("is_read",))

    def __str__(self) -> str:
        return self.text

    @property
    def text(self) -> str:
        detail = faculty_names(self.detail.split()) if self.event == self.Event.FACULTIES else self.detail
        return f"{self.get_event_display()}: {detail}" if detail else self.get_event_display()

    @property
    def authors(self) -> str:
        if self.asked_by:
            return _("Asked for by {filer}, and approved by {approver}").format(
                filer=self.asked_by, approver=self.made_by
            )
        return _("By {person}").format(person=self.made_by) if self.made_by else str(_("On the server"))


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
    request = models.OneToOneField(Request, models.PROTECT, verbose_name=_("request"), null=True, related_name="+")
    # The second person: whoever approved its request, or else chose to keep it.
    reviewed_by = models.ForeignKey(
        Operator, models.PROTECT, verbose_name=_("second person"), null=True, related_name="+"
    )

    class Meta:
        verbose_name = _("API token")
        ordering = ["-id"]
        triggers = append_only(may_change=("revoked_at", "reviewed_by"))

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
    def awaits_review(self) -> bool:
        """A powerful token that one person issued alone. It works meanwhile."""
        return self.reviewed_by_id is None and is_powerful(self.faculties, self.read_only) and self.is_live

    @property
    def state(self) -> str:
        if self.awaits_review:
            return str(_("Active, not reviewed"))
        if self.is_live:
            return str(_("Active"))
        if self.revoked_at:
            return str(_("Revoked"))
        return str(_("Expired"))

    @property
    def tone(self) -> str:
        if self.awaits_review:
            return "wait"
        return "good" if self.is_live else "quiet"

    def get_faculties_display(self) -> str:
        return ", ".join(str(Faculty(faculty).label) for faculty in self.faculties)


@audited(exclude=("sent", "answer"))  # which are written once
class TokenAct(FirmOwned):
    """A powerful API call. A second person reviews it afterwards or, if it was held, approves it first."""

    class State(models.TextChoices):
        UNREVIEWED = "unreviewed", _("To review")
        QUESTIONED = "questioned", _("Questioned")
        REVIEWED = "reviewed", _("Reviewed")
        HELD = "held", _("Not carried out")
        APPROVED = "approved", _("Approved beforehand")

    OPEN = (State.UNREVIEWED, State.QUESTIONED)

    token = models.ForeignKey(Token, models.PROTECT, verbose_name=_("API token"), related_name="acts")
    operator = models.ForeignKey(Operator, models.PROTECT, verbose_name=_("operator"), related_name="+", db_index=False)
    member = models.ForeignKey(
        Member, models.PROTECT, verbose_name=_("member"), null=True, related_name="+", db_index=False
    )
    key = models.CharField("Idempotency-Key", max_length=100)
    at = models.DateTimeField(_("sent"))
    route = models.CharField(_("act"), max_length=60)  # the operation's name in the schema
    record_id = models.BigIntegerField(null=True)  # that its URL named
    sent = models.JSONField()
    answer = models.JSONField(null=True)
    amount = fields.optional_amount(_("amount"))
    reviewers = ArrayField(models.CharField(max_length=20, choices=Faculty))
    # If the call approved a request, who had filed that. They cannot be the second person either.
    filer = models.ForeignKey(
        Operator, models.PROTECT, verbose_name=_("filed by"), null=True, related_name="+", db_index=False
    )
    request = models.OneToOneField(Request, models.PROTECT, verbose_name=_("request"), null=True, related_name="+")

    state = models.CharField(_("state"), max_length=10, choices=State)
    reviewed_by = models.ForeignKey(
        Operator, models.PROTECT, verbose_name=_("second person"), null=True, related_name="+", db_index=False
    )
    reviewed_at = models.DateTimeField(_("reviewed"), null=True)
    note = models.TextField(_("note"), blank=True)

    class Meta:
        verbose_name = _("act of an API token")
        ordering = ["-id"]
        constraints = [models.UniqueConstraint(name="one_act_a_call", fields=["operator", "key"])]
        indexes = [models.Index(name="acts_to_review", fields=["member", "state"])]
        triggers = [
            *append_only(may_change=("answer", "amount", "request", "state", "reviewed_by", "reviewed_at", "note")),
            pgtrigger.Protect(
                name="result_is_final",
                operation=pgtrigger.Update,
                condition=pgtrigger.Condition(
                    "OLD.state <> 'held' AND (OLD.answer, OLD.amount, OLD.request_id) "
                    "IS DISTINCT FROM (NEW.answer, NEW.amount, NEW.request_id)"
                ),
            ),
        ]

    def __str__(self) -> str:
        return f"{self.route} {self.pk}"

    def get_absolute_url(self) -> str:
        return reverse("token-act", args=[self.pk])

    @classmethod
    def visible_to(cls, actor: Actor) -> models.QuerySet[Self]:
        """One's own, and those that one could review. A firm's never leave the firm."""
        acts = cls.objects.filter(member=actor.member_id)
        if actor.sees_every_firm:
            return acts
        return acts.filter(models.Q(operator=actor.operator_id or 0) | models.Q(reviewers__overlap=[*actor.faculties]))

    @classmethod
    def reviewable_by(cls, actor: Actor) -> models.QuerySet[Self]:
        """Those for which this person counts as the second."""
        if actor.operator_id is None:
            return cls.objects.none()
        acts = cls.objects.filter(member=actor.member_id, reviewers__overlap=[*actor.faculties])
        return acts.exclude(operator=actor.operator_id).exclude(filer=actor.operator_id)

    @property
    def tone(self) -> str:
        return {"unreviewed": "wait", "questioned": "bad", "held": "quiet"}.get(self.state, "good")
