"""The home page: what must I do now?"""

from collections.abc import Iterable
from typing import Any

import django_tables2 as tables
from django.contrib import messages
from django.db.models import Count, Min, Q, Sum
from django.urls import path
from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy

from brokers.complementation.models import Side
from exchange.core import clock, formats
from exchange.core.access import EVERYONE, Access, Faculty, may_open
from exchange.core.screens.forms import DateTimeField, Form
from exchange.core.screens.tables import Figure, Shown, Table
from exchange.core.screens.views import Action, FormScreen, Panel, Screen, url
from exchange.trades.models import Trade
from rueda.desks.cards import Card
from rueda.desks.todos import todos_of
from settlement.netting.models import NetBalance
from settlement.payments.positions import left_to_pay


class PendingTable(Table):
    member = tables.Column(
        accessor="member__code",
        verbose_name=gettext_lazy("Member"),
        linkify=lambda record: url("blotter", member=record["member__code"]),
    )
    name = tables.Column(accessor="member__name", verbose_name=gettext_lazy("Name"))
    sides = Figure(verbose_name=gettext_lazy("Sides"))
    pending = Figure(verbose_name=gettext_lazy("To complement"))
    printed = Figure(verbose_name=gettext_lazy("Printed"))
    deadline = Shown(verbose_name=gettext_lazy("First deadline"))


def _balance_card(balance: NetBalance) -> Card:
    day = balance.netting.day
    if balance.net >= 0:
        label = _("You receive on {day}")
    elif left_to_pay([balance], day):
        label = _("You pay on {day}")
    else:
        label = _("Paid for {day}")
    return Card(label.format(day=formats.day(day)), f"$ {formats.money(balance.due)}", url("net-balances", date=day))


class Home(Screen):
    access = Access(EVERYONE)
    template_name = "desks/home.html"
    title = gettext_lazy("What to do now")

    def actions(self) -> Iterable[Action]:
        if self.actor.can(Faculty.TRADE):
            yield Action(_("Trading screen"), url("trading"), primary=True)
        yield Action(_("Enter a trade"), url("trade-add"))
        yield Action(_("Load trades"), url("load-trades"))
        yield Action(_("Load complementations"), url("load-complementations"))

    def context(self) -> dict[str, Any]:
        return {"todos": todos_of(self.actor, clock.now()), "cards": self.cards(), "refresh": 20}

    def cards(self) -> list[Card]:
        if not may_open(self.actor, url("blotter")):
            return []
        today = clock.today()
        trades = Trade.visible_to(self.actor).filter(trade_date=today, annulled_at=None, repo=None)
        traded = trades.aggregate(count=Count("id"), value=Sum("gross", default=0))
        cards = [
            Card(_("Trades today"), formats.number(traded["count"]), url("blotter")),
            Card(_("Value traded today"), f"$ {formats.money(traded['value'])}", url("blotter")),
        ]
        if not self.actor.sees_every_firm:
            coming = NetBalance.visible_to(self.actor).filter(
                netting__current=True, netting__final=False, netting__day__gte=today
            )
            cards += [_balance_card(balance) for balance in coming.select_related("netting")[:2]]
        return cards

    def panels(self) -> Iterable[Panel]:
        if self.actor.sees_every_firm:
            uncomplemented = Q(revision=0)
            by_member = (
                Side.objects.filter(trade_date=clock.today())
                .values("member__code", "member__name")
                .annotate(
                    sides=Count("id"),
                    pending=Count("id", filter=uncomplemented),
                    printed=Count("printed_at"),
                    deadline=Min("trade__complement_by", filter=uncomplemented),
                )
                .order_by("-pending", "member__code")
            )
            table = PendingTable(list(by_member), orderable=False, empty_text=_("No trade is registered on this day."))
            yield Panel(_("Today's complementation"), table=table)


class ClockForm(Form):
    to = DateTimeField(label=gettext_lazy("Move the clock to"))


class MoveClock(FormScreen):
    access = Access.only(Faculty.OPERATIONS)
    title = gettext_lazy("The sandbox's clock")
    lead = gettext_lazy("The clock stands still until you move it. Deadlines and scheduled jobs follow it.")
    form_class = ClockForm
    submit = gettext_lazy("Move forward")

    def initial(self) -> dict[str, Any]:
        return {"to": clock.now().replace(microsecond=0)}

    def perform(self, data: dict[str, Any]) -> str:
        clock.move_clock(by=self.actor, to=data["to"])
        messages.success(self.request, _("The clock stands at {now}.").format(now=formats.moment(data["to"])))
        return "home"


urlpatterns = [path("", Home.as_view(), name="home"), path("clock/", MoveClock.as_view(), name="clock")]
