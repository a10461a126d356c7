"""The screens on which a firm sets its credit limits, and sees how much of each is used."""

from collections.abc import Iterable
from typing import Any

from django import forms
from django.db.models import QuerySet
from django.urls import path
from django.utils.translation import gettext_lazy as _

from exchange.controls.screens import Controlled
from exchange.core import clock
from exchange.core.access import Access, Faculty
from exchange.core.screens.declare import UseCaseForm, form_of, table_of
from exchange.core.screens.forms import Form
from exchange.core.screens.tables import Money
from exchange.core.screens.views import Action, Panel, Screen, url
from exchange.members.models import Operator
from exchange.members.views import member_choices
from exchange.trading import limits
from exchange.trading.controls import CounterpartyLimiting, OperatorLimiting
from exchange.trading.models import CounterpartyLimit, OperatorLimit

SETTERS = Access.only(Faculty.LIMITS)


class Limits(Screen):
    access = Access(frozenset({Faculty.LIMITS, Faculty.TRADE}))
    title = _("Trading limits")
    lead = _("Without a limit, a counterparty or an operator is unrestricted.")

    def actions(self) -> Iterable[Action]:
        yield Action(_("Limit an operator"), url("operator-limit"))
        yield Action(_("Limit a counterparty"), url("counterparty-limit"), primary=True)

    def panels(self) -> Iterable[Panel]:
        yield self._counterparties()
        operator_limits = OperatorLimit.visible_to(self.actor).select_related("operator", "set_by")
        yield self._operators(operator_limits)
        history = CounterpartyLimit.visible_to(self.actor).select_related("counterparty", "set_by")[:200]
        names = ("set_at", "set_by", "counterparty", "spot", "term", "longest", "minutes")
        yield Panel(_("History"), table=table_of(history, CounterpartyLimit, *names))
        yield Panel("", table=table_of(operator_limits[:200], OperatorLimit, "set_at", "set_by", "operator", "daily"))

    def _counterparties(self) -> Panel:
        rows: list[Any] = list(limits.in_force(self.actor.member_id).values())  # they gain the table's two columns
        for limit in rows:
            limit.spot_used = limits.taken_by(limit.member_id, limit.counterparty_id, term=False)
            limit.term_used = limits.taken_by(limit.member_id, limit.counterparty_id, term=True)
        used = {name: Money(verbose_name=_("Used, in pesos")) for name in ("spot_used", "term_used")}
        names = ("counterparty", "spot", "spot_used", "term", "term_used", "longest")
        held = _("Bids and auctions that are running hold more, which is not shown.")
        return Panel(_("Counterparties"), text=held, table=table_of(rows, CounterpartyLimit, *names, **used))

    def _operators(self, history: QuerySet[OperatorLimit]) -> Panel:
        latest: list[Any] = list(history.order_by("operator_id", "-id").distinct("operator_id"))
        for limit in latest:
            limit.used = limits.used_by(limit.operator_id, clock.today())
        used = Money(verbose_name=_("Used, in pesos"))
        return Panel(_("Operators"), table=table_of(latest, OperatorLimit, "operator", "daily", used=used))


class LimitCounterparty(Controlled, UseCaseForm):
    control = CounterpartyLimiting
    access = SETTERS
    title = _("Limit a counterparty")
    cancel_url = "trading-limits"
    use_case = limits.limit_counterparty
    other = forms.ChoiceField(label=_("Counterparty"), choices=member_choices)
    form_class = form_of(CounterpartyLimit, "counterparty", "spot", "term", "longest", "minutes", counterparty=other)


class LimitOperator(Controlled, UseCaseForm):
    control = OperatorLimiting
    access = SETTERS
    title = _("Limit an operator")
    cancel_url = "trading-limits"
    use_case = limits.limit_operator
    form_class = form_of(OperatorLimit, "operator", "daily", operator=forms.ChoiceField(label=_("Operator")))

    def adjust(self, form: Form) -> None:
        traders = Operator.visible_to(self.actor).filter(faculties__contains=[Faculty.TRADE], retired=False)
        form.offer("operator", [(trader.code, str(trader)) for trader in traders])


urlpatterns = [
    path("trading-limits/", Limits.as_view(), name="trading-limits"),
    path("trading-limits/counterparty/", LimitCounterparty.as_view(), name="counterparty-limit"),
    path("trading-limits/operator/", LimitOperator.as_view(), name="operator-limit"),
]
