from django.db import models
from django.utils.translation import gettext_lazy as _

from exchange.core import fields
from exchange.core.access import Actor, Faculty
from exchange.core.audit import append_only, audited
from exchange.core.scoping import FirmOwned
from exchange.members.models import Member


class Source(models.TextChoices):
    OFAC = "ofac", _("OFAC")
    OFAC_ALIASES = "ofac-aliases", _("OFAC aliases")
    UN = "un", _("UN Security Council")
    OWN = "own", _("The firm's own list")


@audited()
class ListedName(FirmOwned):
    """One name on a list. An alias is another row with the same reference."""

    source = models.CharField(_("list"), max_length=12, choices=Source)
    member = models.ForeignKey(Member, models.PROTECT, verbose_name=_("member"), null=True, related_name="+")
    reference = models.CharField(_("reference"), max_length=60)
    name = models.CharField(_("name"), max_length=500)
    documents = models.JSONField(_("documents"), default=list)  # as `matching.document_key` writes them
    note = fields.line(_("note"))
    listed_on = models.DateField(_("loaded"))
    removed_on = models.DateField(_("removed"), null=True)

    class Meta:
        verbose_name = _("listed name")
        ordering = ["name", "id"]
        triggers = append_only(may_change=("removed_on",))

    def __str__(self) -> str:
        return self.name

    @classmethod
    def visible_to(cls, actor: Actor) -> models.QuerySet["ListedName"]:
        """The published lists are anyone's. A firm's own is as secret as its cases."""
        visible = models.Q(member=None)
        if actor.can(Faculty.COMPLIANCE):
            visible |= models.Q(member=actor.member_id)
        return cls._default_manager.filter(visible)

    @property
    def identity(self) -> str:
        """Who is listed, under whichever alias and through any reloading."""
        return f"{self.source.removesuffix('-aliases')}:{self.reference}"
