from collections.abc import Iterable
from typing import Any

from django import forms
from django.urls import path
from django.utils.translation import gettext_lazy as _

from exchange.core import clock
from exchange.core.access import Access, Faculty
from exchange.core.screens.declare import UseCaseForm, form_of, table_of
from exchange.core.screens.forms import Form
from exchange.core.screens.tables import Money
from exchange.core.screens.views import Action, Panel, Screen, url
from exchange.members.models import Operator
from exchange.members.views import member_choices
from exchange.trading import limits
from exchange.trading.models import CounterpartyLimit, OperatorLimit

SETTERS = Access.only(Faculty.LIMITS)


class Limits(Screen):
    access, title = Access(frozenset({Faculty.LIMITS, Faculty.TRADE})), _("Trading limits")
    lead = _("Without a limit, a counterparty or an operator is unrestricted.")

    def actions(self) -> Iterable[Action]:
        yield Action(_("Limit an operator"), url("operator-limit"))
        yield Action(_("Limit a counterparty"), url("counterparty-limit"), primary=True)

    def panels(self) -> Iterable[Panel]:
        current: list[Any] = list(limits.in_force(self.actor.member_id).values())
        for each in current:
            each.spot_used, each.term_used = (
                limits.taken_by(each.member_id, each.counterparty_id, term=term) for term in (False, True)
            )
        used = {name: Money(verbose_name=_("Used, in pesos")) for name in ("spot_used", "term_used")}
        names = ("counterparty", "spot", "spot_used", "term", "term_used", "longest")
        held = _("Bids and auctions that are running hold more, which is not shown.")
        yield Panel(_("Counterparties"), text=held, table=table_of(current, CounterpartyLimit, *names, **used))
        operators = OperatorLimit.visible_to(self.actor).select_related("operator", "set_by")
        latest: list[Any] = list(operators.order_by("operator_id", "-id").distinct("operator_id"))
        for each in latest:
            each.used = limits.used_by(each.operator_id, clock.today())
        yield Panel(
            _("Operators"),
            table=table_of(latest, OperatorLimit, "operator", "daily", used=Money(verbose_name=_("Used, in pesos"))),
        )
        history = CounterpartyLimit.visible_to(self.actor).select_related("counterparty", "set_by")[:200]
        yield Panel(
            _("History"),
            table=table_of(
                history, CounterpartyLimit, "set_at", "set_by", "counterparty", "spot", "term", "longest", "minutes"
            ),
        )
        yield Panel("", table=table_of(operators[:200], OperatorLimit, "set_at", "set_by", "operator", "daily"))


class LimitCounterparty(UseCaseForm):
    access, title, cancel_url, use_case = (
        SETTERS,
        _("Limit a counterparty"),
        "trading-limits",
        limits.limit_counterparty,
    )
    other = forms.ChoiceField(label=_("Counterparty"), choices=member_choices)
    form_class = form_of(CounterpartyLimit, "counterparty", "spot", "term", "longest", "minutes", counterparty=other)


class LimitOperator(UseCaseForm):
    access, title, cancel_url, use_case = SETTERS, _("Limit an operator"), "trading-limits", limits.limit_operator
    form_class = form_of(OperatorLimit, "operator", "daily", operator=forms.ChoiceField(label=_("Operator")))

    def adjust(self, form: Form) -> None:
        traders = Operator.visible_to(self.actor).filter(faculties__contains=[Faculty.TRADE], retired=False)
        form.offer("operator", [(each.code, str(each)) for each in traders])


urlpatterns = [
    path("trading-limits/", Limits.as_view(), name="trading-limits"),
    path("trading-limits/counterparty/", LimitCounterparty.as_view(), name="counterparty-limit"),
    path("trading-limits/operator/", LimitOperator.as_view(), name="operator-limit"),
]
