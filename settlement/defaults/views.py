"""A default from the missed payment to the last peso recovered, and what each creditor waits for."""

from collections.abc import Iterable, Iterator
from itertools import accumulate

from django.db.models import QuerySet, Sum
from django.urls import path
from django.utils.translation import gettext_lazy as _

from exchange.core import formats
from exchange.core.access import FIRM_DATA
from exchange.core.screens.declare import table_class, table_of
from exchange.core.screens.display import Fact, badge, link
from exchange.core.screens.tables import Column, Figure, Key, Money, Shown, State, Table
from exchange.core.screens.views import ALL_TIME, Action, DetailScreen, ListScreen, Panel, url
from exchange.core.workings import explain
from exchange.workflow.models import Request
from exchange.workflow.request_pages import RequestTable
from settlement.defaults import close_outs, services
from settlement.defaults.models import Advance, Claim, Repayment
from settlement.delivery.models import Delivery
from settlement.delivery.views import DeliveryTable
from settlement.fails.models import Cause, Fail
from settlement.guarantees.releases import held_from_defaulter
from settlement.guarantees.worth import Appraiser
from settlement.netting.models import NetBalance
from settlement.payments.models import Default, Payment
from settlement.payments.services import set_offs_of


class DefaultList(ListScreen[Default]):
    access = FIRM_DATA
    title = _("Defaults")
    model = Default
    related = ("member",)
    table = table_class(
        Default,
        "day",
        "member",
        "owed",
        "outstanding",
        "retained",
        "paid_on",
        day=Key(verbose_name=_("Date")),
        owed=Money(verbose_name=_("Owed before the unwinding")),
        outstanding=Money(verbose_name=_("Debt"), orderable=False),
        state=State(verbose_name=_("State"), orderable=False),
    )
    empty = _("Every net balance has been paid.")

    def records(self) -> QuerySet[Default]:
        return self.with_debt(super().records())

    @staticmethod
    def with_debt(defaults: QuerySet[Default]) -> QuerySet[Default]:
        outstanding = Sum("claims__principal") + Sum("claims__interest")
        return defaults.select_related("member").annotate(outstanding=outstanding).order_by("-id")

    def actions(self) -> Iterable[Action]:
        yield Action(_("Claims on defaulters"), url("claims"))
        yield Action(_("Stress test of defaults"), url("default-stress"))
        yield Action(_("Export"), url("report-defaults", format="xlsx", **ALL_TIME))


class StatementTable(Table):
    day = Shown(verbose_name=_("Date"))
    step = Column(verbose_name=_("Step"))
    amount = Money(verbose_name=_("Amount"))
    debt = Money(verbose_name=_("Debt"))
    working = Column(verbose_name=_("Workings"))


class CollateralTable(Table):
    asset = Column(verbose_name=_("Asset"))
    quantity = Figure(verbose_name=_("Quantity"))
    worth = Money(verbose_name=_("Worth today"))


class OpenPositionTable(Table):
    security = Column(verbose_name=_("Security"))
    member = Column(verbose_name=_("Member"))
    day = Shown(verbose_name=_("Settlement date"))
    quantity = Figure(verbose_name=_("To receive (+) or deliver (−)"))
    cost = Money(verbose_name=_("Cost"))


_CLAIM_COLUMNS = ("amount", "principal", "interest", "paid_on")


class DefaultPage(DetailScreen[Default]):
    access = FIRM_DATA
    model = Default

    def heading(self) -> str:
        return f"{self.record.member} · {formats.day(self.record.day)}"

    def actions(self) -> Iterable[Action]:
        default = self.record
        if default.retained and not default.released_on:
            yield Action(_("Pay out what is retained"), url("default-release", default.pk))
        if default.lifted_at:
            return
        if default.paid_on:
            yield Action(_("Lift the bar"), url("default-lift", default.pk), primary=True)
            return
        if services.left_to_pay(default):
            day = services.balance_day(default)
            yield Action(_("Record a payment"), url("payment-add", default.member.code, date=day), primary=True)
            yield Action(_("Report a payment"), url("payment-report", date=day), primary=True)
            if held_from_defaulter(default.member_id).exists():
                yield Action(_("Sell collateral"), url("default-sell", default.pk))
        if close_outs.open_positions(default):
            yield Action(_("Close out cleared positions"), url("default-close-out", default.pk))
        yield Action(_("Record an advance"), url("default-advance", default.pk))

    def panels(self) -> Iterable[Panel]:
        yield Panel("", facts=self._facts(), warning=self._warning())
        yield from self._requests()
        empty = (
            _("The close of the day will say what is left unpaid.") if self.record.carried is None else _("No debt.")
        )
        yield Panel(_("The debt, step by step"), table=StatementTable(self._steps(), orderable=False, empty_text=empty))
        if self.actor.sees_every_firm:
            yield from self._creditors()
        if not (self.record.paid_on or self.record.lifted_at):
            yield from self._resources()
        yield from self._close_outs()
        yield from self._unwinding()
        if set_offs := list(set_offs_of(self.record)):
            yield Panel(_("Retained proceeds, set off"), table=table_of(set_offs, Payment, "day", "amount"))

    def _warning(self) -> str:
        if self.record.lifted_at:
            return ""
        if self.record.paid_on:
            return str(_("The debt is paid. The member stays barred until the exchange lifts the bar."))
        return str(
            _(
                "Until the debt is paid and the exchange lifts the bar, the member makes no term trade, repo, loan, "
                "future or cleared purchase, and takes back no collateral."
            )
        )

    def _facts(self) -> list[Fact]:
        default = self.record
        facts: list[Fact] = [(_("State"), badge(default.state, default.tone)), *self.facts_of(default, "at")]
        facts.append((_("Owed before the unwinding"), formats.money(default.owed)))
        balances = NetBalance.objects.filter(member=default.member_id, netting__day=default.day, netting__current=True)
        if balance := balances.first():
            facts.append((_("Why"), link(balance.get_absolute_url(), _("The day's statement"))))
        if not (default.paid_on or default.lifted_at):
            facts.append((_("Asked for in the balance of"), formats.day(services.balance_day(default))))
            facts.append((_("Left to pay in that balance"), formats.money(services.left_to_pay(default))))
        filled = [name for name in ("retained", "released_on", "paid_on", "lifted_at") if getattr(default, name)]
        return facts + self.facts_of(default, *filled)

    def _requests(self) -> Iterator[Panel]:
        of_this = Request.visible_to(self.actor).filter(kind__startswith="default-", data__default=self.record.pk)
        if waiting := list(of_this.filter(state__in=Request.OPEN)):
            yield Panel(_("Waiting for a decision"), table=RequestTable(waiting, orderable=False))

    def _steps(self) -> list[dict[str, object]]:
        steps = list(self.record.steps.all())
        rows = []
        for step, debt in zip(steps, accumulate(step.change for step in steps), strict=True):
            row = {"day": step.day, "step": step.get_kind_display(), "amount": step.amount, "debt": debt}
            if step.working:
                explanation = explain("", "", step.working)
                row["working"] = f"{explanation.line} ({explanation.source})"
            rows.append(row)
        return rows

    def _creditors(self) -> Iterator[Panel]:
        if claims := list(self.record.claims.select_related("member", "advance")):
            holder = Key(verbose_name=_("Creditor"))
            yield Panel(
                _("Who waits for it"), table=table_of(claims, Claim, "holder", "day", *_CLAIM_COLUMNS, holder=holder)
            )
        if advances := list(self.record.advances.all()):
            yield Panel(_("Advances"), table=table_of(advances, Advance, "funder", "reference", "amount", "drawn"))
        if to_funders := list(Repayment.objects.filter(claim__default=self.record, claim__kind=Claim.Kind.ADVANCE)):
            funder = Column(accessor="claim__holder", verbose_name=_("Funder"))
            total = Money(verbose_name=_("Total"))
            table = table_of(
                to_funders, Repayment, "day", "funder", "principal", "interest", funder=funder, amount=total
            )
            yield Panel(_("Repaid to funders"), text=_("Staff make these transfers."), table=table)

    def _resources(self) -> Iterator[Panel]:
        appraiser = Appraiser.today()
        pledges = [
            {"asset": pledge.asset, "quantity": pledge.quantity, "worth": appraiser.worth(pledge).amount}
            for pledge in held_from_defaulter(self.record.member_id).select_related("security")
        ]
        yield Panel(_("Collateral held"), table=CollateralTable(pledges, orderable=False, empty_text=_("None.")))
        if positions := close_outs.open_positions(self.record):
            yield Panel(_("Open cleared positions"), table=OpenPositionTable(positions, orderable=False))

    def _close_outs(self) -> Iterator[Panel]:
        results = [
            explain(close_out.trade.number, formats.money(close_out.result), close_out.working)
            for close_out in self.record.close_outs.select_related("trade")
        ]
        if results:
            text = _("This is no further debt: each trade's price enters the member's net balance of its day.")
            yield Panel(_("Results of the close-outs"), text=text, template="screens/explanations.html", data=results)

    def _unwinding(self) -> Iterator[Panel]:
        default = self.record
        fails = Fail.objects.filter(day=default.day, declared_at__gte=default.at)
        purchases = fails.filter(delivery__buyer=default.member_id, buyer_cause=Cause.DEFAULT)
        sales = fails.filter(delivery__seller=default.member_id, seller_cause=Cause.NO_SECURITIES)
        unwound = Delivery.objects.filter(pk__in=(purchases | sales).values("delivery"))
        if deliveries := list(unwound.select_related("trade__security", "buyer", "seller")[:500]):
            table = DeliveryTable(deliveries, exclude=("select", "obstacle"), orderable=False)
            yield Panel(_("Trades unwound"), table=table)


class ClaimList(ListScreen[Claim]):
    access = FIRM_DATA
    title = _("Claims on defaulters")
    lead = _("A deferred share is paid in the net balance as the debt is recovered, with its interest.")
    model = Claim
    related = ("member", "advance", "default__member")
    table = table_class(
        Claim,
        "day",
        "defaulter",
        "member",
        *_CLAIM_COLUMNS,
        day=Key(verbose_name=_("Date")),
        defaulter=Column(accessor="default__member", verbose_name=_("Member in default"), orderable=False),
        member=Column(accessor="holder", verbose_name=_("Creditor"), orderable=False),
    )
    empty = _("Nothing has been deferred.")

    def records(self) -> QuerySet[Claim]:
        return super().records().order_by("-id")

    def actions(self) -> Iterable[Action]:
        yield Action(_("Export"), url("report-claims", format="xlsx", **ALL_TIME))


class ClaimPage(DetailScreen[Claim]):
    access = FIRM_DATA
    model = Claim

    def heading(self) -> str:
        return f"{self.record.holder} · {formats.day(self.record.day)}"

    def panels(self) -> Iterable[Panel]:
        claim = self.record
        default = claim.default
        defaulter = link(default.get_absolute_url(), default.member) if self.actor.sees_every_firm else default.member
        facts = [(_("Member in default"), defaulter), *self.facts_of(claim, "kind", *_CLAIM_COLUMNS)]
        yield Panel("", facts=facts)
        if claim.working:
            share = explain(_("Deferred"), formats.money(claim.amount), claim.working)
            yield Panel("", template="screens/explanations.html", data=[share])
        repayments = table_class(Repayment, "day", "principal", "interest", amount=Money(verbose_name=_("Total")))
        table = repayments(
            list(claim.repayments.all()), orderable=False, empty_text=_("Nothing has been recovered yet.")
        )
        yield Panel(_("Repayments"), table=table)


urlpatterns = [
    path("defaults/", DefaultList.as_view(), name="defaults"),
    path("defaults/claims/", ClaimList.as_view(), name="claims"),
    path("defaults/claims/<int:key>/", ClaimPage.as_view(), name="claim"),
    path("defaults/<int:key>/", DefaultPage.as_view(), name="default"),
]
