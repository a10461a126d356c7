"""Listing a security, changing what it is worth as collateral, and lifting a bar each take two people."""

from collections.abc import Iterator

from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy

from exchange.controls.acts import Act
from exchange.controls.kinds import LEGAL, Control, RecordControl, RegisterControl
from exchange.core.access import STAFF
from exchange.listings.files import SECURITIES
from exchange.listings.models import Distress, Security
from exchange.listings.models.securities import PAPER_FIELDS
from exchange.listings.terms import TERM_FIELDS
from exchange.workflow.figures import Figure, figures_of


class SecurityRegister(RegisterControl):
    name = "security-register"
    title = gettext_lazy("Change to the register of securities")
    deciders = LEGAL
    loads = (SECURITIES,)
    watched = ("isin", "issuer", "kind", "depository", "unit", "liquidity", "shares_outstanding")

    def read_record(self, record: Security) -> Iterator[Figure]:
        yield from super().read_record(record)
        if not record.is_share:
            yield from figures_of(record, *TERM_FIELDS, section=str(record))
        yield from figures_of(record, *PAPER_FIELDS, section=str(record))


class Classifying(Control):
    name = "classification"
    title = gettext_lazy("Liquidity class or rating")
    askers = STAFF

    def read(self, act: Act) -> Iterator[Figure]:
        security = act.record
        rated = security.classifications.exclude(rating="").first()
        yield from figures_of(security, "liquidity")
        yield Figure(_("Rating"), rated and f"{rated.rating} · {rated.agency}")
        yield Figure(_("Classifications on record"), security.classifications.count())


class DistressReport(Control):
    name = "distress"
    title = gettext_lazy("Collapse of an issuer")
    askers = STAFF
    when = gettext_lazy("An event that annuls trades takes a second person. Meanwhile, trading can be halted at once.")

    def why_two(self, act: Act) -> str:
        return "" if act.data["kind"] == Distress.Kind.IMPAIRED else str(self.when)

    def sentence(self, act: Act) -> str:
        kind = Distress.Kind(act.data["kind"])
        if kind == Distress.Kind.IMPAIRED:
            return f"{act.record}: {kind.label}"
        return _("{issuer}: {event}. Its unsettled term trades and repos are annulled, for good").format(
            issuer=act.record, event=kind.label
        )

    def read(self, act: Act) -> Iterator[Figure]:
        issuer = act.record
        standing = [distress.get_kind_display() for distress in issuer.distresses.filter(ends_at=None)]
        yield Figure(_("Distress"), standing)


class Lifting(RecordControl):
    name = "listing-lifting"
    title = gettext_lazy("Lifting of a bar on a security or an issuer")
    askers = STAFF
    deciders = LEGAL
    watched = ("ends_at", "lifted_because")
