"""The two logs of what changes no record. Like the audit trail, they are only added to, and go by the real clock."""

from typing import Self

from django.contrib.postgres.fields import ArrayField
from django.contrib.postgres.functions import TransactionNow
from django.db import models
from django.utils.translation import gettext_lazy as _

from exchange.core.access import Actor, Faculty
from exchange.core.audit import append_only
from exchange.core.scoping import FirmOwned
from exchange.members.models import Member, Operator


class Logged(FirmOwned):
    at = models.DateTimeField(_("when"), db_default=TransactionNow())
    address = models.CharField(_("from where"), max_length=100, blank=True)

    class Meta:
        abstract = True


class SignIn(Logged):
    class Outcome(models.TextChoices):
        IN = "in", _("Signed in")
        REFUSED = "refused", _("Sign-in refused")
        OUT = "out", _("Signed out")

    # None if no key has the code. What was typed is not kept, since people type their password there.
    operator = models.ForeignKey(Operator, models.PROTECT, verbose_name=_("who"), null=True, related_name="+")
    member = models.ForeignKey(Member, models.PROTECT, verbose_name=_("member"), null=True, related_name="+")
    outcome = models.CharField(_("outcome"), max_length=10, choices=Outcome)

    class Meta:
        verbose_name = _("sign-in")
        ordering = ["-id"]
        triggers = append_only()

    def __str__(self) -> str:
        return self.get_outcome_display()

    @property
    def tone(self) -> str:
        return {"in": "good", "refused": "bad"}.get(self.outcome, "quiet")


class Disclosure(Logged):
    """Someone opened or exported data of one firm's clients. With no `member`, it was a file of every firm's."""

    class Manner(models.TextChoices):
        OPENED = "opened", _("Opened")
        EXPORTED = "exported", _("Exported")
        API = "api", _("Read through the API")

    operator = models.ForeignKey(Operator, models.PROTECT, verbose_name=_("who"), related_name="+")
    member = models.ForeignKey(Member, models.PROTECT, verbose_name=_("clients of"), null=True, related_name="+")
    from_outside = models.BooleanField(_("from outside the firm"))
    manner = models.CharField(_("how"), max_length=10, choices=Manner)
    page = models.CharField(_("page"), max_length=200)  # without its query, which may hold a name
    clients = ArrayField(models.BigIntegerField())  # those that were told apart
    confidential = models.BooleanField()  # a compliance officer's: whom she looks at could give a case away
    key = models.CharField(max_length=64, unique=True)  # a page that is opened again within the hour is logged once

    class Meta:
        verbose_name = _("reading of clients' data")
        ordering = ["-id"]
        triggers = append_only()

    def __str__(self) -> str:
        return self.page

    @classmethod
    def visible_to(cls, actor: Actor) -> models.QuerySet[Self]:
        """A firm also sees the files that held every firm's clients. Confidential ones are for its officers alone."""
        ordinary = cls.objects.filter(confidential=False)
        if actor.sees_every_firm:
            return ordinary
        if actor.member_id is None:
            return cls.objects.none()
        readable = cls.objects.all() if actor.can(Faculty.COMPLIANCE) else ordinary
        return readable.filter(models.Q(member=actor.member_id) | models.Q(member=None))
