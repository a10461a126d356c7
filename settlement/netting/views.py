"""The day's net balances, and each member's statement on screen and as PDF."""

from collections.abc import Iterable
from decimal import Decimal
from functools import cached_property
from typing import Any, TypedDict

import django_tables2 as tables
from django.db.models import QuerySet, Sum
from django.http import HttpRequest, HttpResponse
from django.urls import path
from django.utils.translation import gettext_lazy as _
from django_tables2 import RequestConfig

from exchange.core import clock, formats, pdf
from exchange.core.access import FIRM_DATA
from exchange.core.screens.declare import table_of
from exchange.core.screens.tables import Figure, Key, Money, Table, TotalledMoney
from exchange.core.screens.views import Action, ModelScreen, Panel, Screen, download, url
from exchange.jobs.models import Job
from exchange.jobs.views import RunJob
from exchange.rulebook.book import Rulebook
from exchange.trades.models import Direction
from settlement.netting import tasks
from settlement.netting.models import CHARGED, Charge, NetBalance, NetPosition, Netting
from settlement.netting.services import cash_of, is_stale, left_out, summed

MOST_PRINTED_LINES = 2000  # beyond this the PDF points to the file; long tables take gigabytes to lay out


class BalanceTable(Table):
    member = Key(footer=_("Total"), order_by="member__code")
    bought = TotalledMoney()
    sold = TotalledMoney()
    transfers = TotalledMoney()
    withholding = TotalledMoney()
    fees = TotalledMoney()
    fee_vat = TotalledMoney()
    charges = TotalledMoney()
    claims = TotalledMoney()
    net = TotalledMoney()


class PositionTable(Table):
    security = tables.Column(linkify=True)
    depository = tables.Column()
    bought = Figure()
    sold = Figure()
    net = Figure(verbose_name=_("Receives (+) or delivers (−)"))


class LineTable(Table):
    number = Key(verbose_name=_("Trade"), linkify=lambda value: url("trade", value))
    mnemonic = tables.Column(verbose_name=_("Security"))
    direction = tables.Column(verbose_name=_("Side"))
    quantity = Figure(verbose_name=_("Quantity"))
    gross = Money(verbose_name=_("Gross"))
    transfers = Money(verbose_name=_("Transfer"))
    withholding = Money(verbose_name=_("Withholding"))
    charges = Money(verbose_name=_("Fee and VAT"))
    net = Money(verbose_name=_("Net"))


class StatementParts(TypedDict):
    balance: NetBalance
    netting: Netting
    positions: QuerySet[NetPosition]
    lines: list[dict[str, object]]
    charges: list[Charge]


def statement(balance: NetBalance) -> StatementParts:
    """A member's balance, its securities and the trades behind both."""
    netting = balance.netting
    own = netting.liquidations().filter(member=balance.member)
    rows = summed(own, "trade__number", "direction", "security__mnemonic").order_by("trade__number", "direction")
    lines = [_statement_line(row) for row in rows]
    positions = NetPosition.objects.filter(netting=netting, member=balance.member).select_related("security")
    charges = list(netting.charges().filter(member=balance.member).select_related("trade"))
    return {"balance": balance, "netting": netting, "positions": positions, "lines": lines, "charges": charges}


def _statement_line(row: dict[str, Any]) -> dict[str, object]:
    """One side of a trade, from a row of `summed`. What the member pays is shown as negative."""
    cash = cash_of(row)
    return {
        **cash,
        "number": row["trade__number"],
        "mnemonic": row["security__mnemonic"],
        "direction": Direction(row["direction"]).label,
        "quantity": row["units_bought"] + row["units_sold"],
        "gross": cash["sold"] - cash["bought"],
        "charges": -cash["fees"] - cash["fee_vat"],
        "withholding": -cash["withholding"],
    }


class NettingScreen(Screen):
    access = FIRM_DATA
    template_name = "netting/day.html"

    def standing(self, netting: Netting | None) -> dict[str, Any]:
        if netting is None:
            return {}
        return {"netting": netting, "stale": is_stale(netting), "left_out": left_out(self.actor, netting)}

    def statement_panels(self, balance: NetBalance) -> Iterable[Panel]:
        parts = statement(balance)
        lines = LineTable(parts["lines"], orderable=False)
        RequestConfig(self.request, paginate={"per_page": 100}).configure(lines)
        yield Panel("", template="netting/cash.html", data=balance)
        yield Panel(_("Securities"), table=PositionTable(parts["positions"], orderable=False))
        yield Panel(_("Trades"), table=lines)
        if parts["charges"]:
            yield Panel(_("Other lines"), table=table_of(parts["charges"], Charge, "kind", "trade", "amount"))


class NetBalances(NettingScreen):
    """Overseers see every member's net; a firm sees its own statement."""

    title = _("Net balance")

    @cached_property
    def balances(self) -> QuerySet[NetBalance]:
        current = NetBalance.visible_to(self.actor).filter(netting__day=self.day, netting__current=True)
        return current.select_related("member", "netting")

    def actions(self) -> Iterable[Action]:
        yield Action(_("Run netting"), url("run-netting", date=self.day), primary=True, post={})
        if self.balances and not self.actor.sees_every_firm:
            own = self.balances[0]  # a firm sees no other
            yield Action(_("Statement as PDF"), url("statement-pdf", own.pk), primary=True)
            if own.net < 0 and self.day <= clock.today() and not own.netting.final:
                yield Action(_("Report a payment"), url("payment-report", date=self.day))
        if self.balances:
            yield Action(_("Export"), url("report-net-balance", date=self.day, format="xlsx"))

    def panels(self) -> Iterable[Panel]:
        if self.balances and self.actor.sees_every_firm:
            totals: dict[str, Decimal] = self.balances.aggregate(
                nets=Sum("net"), charges=Sum("fees") + Sum("fee_vat") + Sum("charges"), taxes=Sum("withholding")
            )
            unused = [name for name in CHARGED if not any(getattr(balance, name) for balance in self.balances)]
            yield Panel("", table=BalanceTable(self.balances, order_by=self.request.GET.get("sort"), exclude=unused))
            yield Panel("", template="netting/proof.html", data=totals | {"sum": sum(totals.values())})
        elif self.balances:
            yield from self.statement_panels(self.balances[0])

    def context(self) -> dict[str, Any]:
        calendar = Rulebook().calendar
        job = Job.visible_to(self.actor).filter(kind=tasks.netting.name, day=self.day).first()
        return self.standing(Netting.objects.filter(day=self.day, current=True).first()) | {
            "days": {"previous": calendar.add(self.day, -1), "this": self.day, "next": calendar.add(self.day, 1)},
            "closed": not calendar.is_open(self.day),
            "job": job if job and job.state != Job.State.DONE else None,
            "refresh": 1 if job and job.is_open else 0,
        }


class Statement(NettingScreen, ModelScreen[NetBalance]):
    model = NetBalance

    def heading(self) -> str:
        return f"{self.record.member} · {formats.day(self.record.netting.day)}"

    def actions(self) -> Iterable[Action]:
        yield Action(_("Statement as PDF"), url("statement-pdf", self.record.pk), primary=True)

    def panels(self) -> Iterable[Panel]:
        return self.statement_panels(self.record)

    def context(self) -> dict[str, Any]:
        return self.standing(self.record.netting)


class StatementFile(ModelScreen[NetBalance]):
    access = FIRM_DATA
    model = NetBalance

    def get(self, request: HttpRequest, *args: Any, **kwargs: Any) -> HttpResponse:
        parts = statement(self.record)
        lines = parts["lines"] if len(parts["lines"]) <= MOST_PRINTED_LINES else None
        context = {**parts, "lines": lines, "stale": is_stale(self.record.netting)}
        document = pdf.render("netting/statement.html", context)
        return download(document, f"balance-{self.record.netting.day}-{self.record.member.code}.pdf", "application/pdf")


urlpatterns = [
    path("net-balance/", NetBalances.as_view(), name="net-balances"),
    path("net-balance/run/", RunJob.as_view(kind=tasks.netting, page="net-balances"), name="run-netting"),
    path("net-balance/<int:key>/", Statement.as_view(), name="statement"),
    path("net-balance/<int:key>/pdf/", StatementFile.as_view(), name="statement-pdf"),
]
