"""A security's page: its terms, prices, trades and filings."""

from collections.abc import Iterable, Iterator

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

CHARTED_PRICES = 750  # about three years of open days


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
        yield Action(_("Liquidity class or rating"), url("security-classify", security.mnemonic), more=True)
        yield Action(_("Report a certificate"), url("security-incident", security.mnemonic), more=True)
        if security.is_share:
            yield Action(_("Liquidity contract"), url("security-liquidity", security.mnemonic), more=True)
        yield Action(_("Suspend or cancel"), url("security-halt", security.mnemonic), more=True)

    def panels(self) -> Iterable[Panel]:
        security = self.record
        yield self._terms_panel()
        latest_prices = list(security.prices.values_list("day", "price")[:CHARTED_PRICES])
        if latest_prices:
            yield Panel(_("Prices"), chart=line_chart(_("Prices"), list(reversed(latest_prices))))
        yield self._tape_panel()
        yield from self._record_panels()
        yield from issuer_panels(self.actor, security.issuer)

    def _terms_panel(self) -> Panel:
        security = self.record
        names = ("isin", "issuer", *COMMON_FIELDS, *TERM_FIELDS, *PAPER_FIELDS, "listed_on")
        stated = [name for name in names if getattr(security, name)]
        facts = [(_("State"), state_of(security)), *self.facts_of(security, *stated)]
        if meaning := describe_tes(security):
            facts.append((_("The mnemonic means"), meaning))
        return Panel("", facts=facts)

    def _tape_panel(self) -> Panel:
        """The tape is the whole market's, so it names no firm."""
        columns = ["traded_at", "market", "quantity", "price", "yield_rate", "gross"]
        if self.record.is_share:
            columns.remove("yield_rate")
        tape = self.record.trades.order_by("-id")[:10]
        table = table_of(tape, Trade, *columns, quantity=Figure(verbose_name=_("Quantity")))
        return Panel(_("Latest trades"), table=table)

    def _record_panels(self) -> Iterator[Panel]:
        """A table for each kind of record that the security has."""
        security = self.record
        lift = Button(_("Lift"), "halt-lift", when=lambda halt: halt.kind == Halt.Kind.SUSPENSION and not halt.is_over)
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


urlpatterns = [path("securities/<key>/", SecurityPage.as_view(), name="security")]
