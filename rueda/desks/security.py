"""A security's page: its terms, prices, trades and filings."""

from collections.abc import Iterable

from django.urls import path
from django.utils.translation import gettext_lazy as _

from exchange.core.access import EVERYONE, Access
from exchange.core.charts import line_chart
from exchange.core.screens.declare import table_of
from exchange.core.screens.tables import Button, Figure
from exchange.core.screens.views import Action, DetailScreen, Panel, url
from exchange.listings.issuer_pages import issuer_panels
from exchange.listings.models import PAPER_FIELDS, Classification, Halt, Incident, LiquidityContract, Security
from exchange.listings.services import describe_tes
from exchange.listings.terms import TERM_FIELDS
from exchange.listings.views import COMMON_FIELDS, state_of
from exchange.trades.models import Trade


class SecurityPage(DetailScreen[Security]):
    access = Access(EVERYONE)
    model = Security
    lookup = "mnemonic"
    edit_url = "security-edit"

    def actions(self) -> Iterable[Action]:
        security = self.record
        if security.terms:
            yield Action(_("Calculator"), url("calculator", security=security.mnemonic))
        yield from super().actions()
        for label, name in (
            (_("Liquidity class or rating"), "classify"),
            (_("Report a certificate"), "incident"),
            *([(_("Liquidity contract"), "liquidity")] if security.is_share else []),
            (_("Suspend or cancel"), "halt"),
        ):
            yield Action(label, url(f"security-{name}", security.mnemonic), more=True)

    def panels(self) -> Iterable[Panel]:
        security = self.record
        names = ("isin", "issuer", *COMMON_FIELDS, *TERM_FIELDS, *PAPER_FIELDS, "listed_on")
        facts = self.facts_of(security, *(name for name in names if getattr(security, name)))
        meaning = [(_("The mnemonic means"), text)] if (text := describe_tes(security)) else []
        yield Panel("", facts=[(_("State"), state_of(security)), *facts, *meaning])
        if prices := list(security.prices.values_list("day", "price")[:750]):
            yield Panel(_("Prices"), chart=line_chart(_("Prices"), prices[::-1]))
        # The tape is the whole market's, so it names no firm.
        tape = security.trades.order_by("-id")[:10]
        columns = ("traded_at", "market", "quantity", "price", *([] if security.is_share else ["yield_rate"]), "gross")
        yield Panel(
            _("Latest trades"), table=table_of(tape, Trade, *columns, quantity=Figure(verbose_name=_("Quantity")))
        )
        lift = Button(_("Lift"), "halt-lift", when=lambda each: each.kind == Halt.Kind.SUSPENSION and not each.is_over)
        for title, table in (
            (
                _("Suspensions"),
                table_of(security.halts.all(), Halt, "kind", "starts_at", "ends_at", "reason", lift=lift),
            ),
            (
                _("Lost and seized certificates"),
                table_of(security.incidents.filter(ends_at=None), Incident, "serial", "kind", "starts_at"),
            ),
            (
                _("Liquidity class or rating"),
                table_of(security.classifications.all(), Classification, "since", "liquidity", "rating", "agency"),
            ),
            (
                _("Liquidity contracts"),
                table_of(security.liquidity_contracts.all(), LiquidityContract, "member", "signed_on", "ends_on"),
            ),
        ):
            if table.rows:
                yield Panel(title, table=table)
        yield from issuer_panels(self.actor, security.issuer)


urlpatterns = [path("securities/<key>/", SecurityPage.as_view(), name="security")]
