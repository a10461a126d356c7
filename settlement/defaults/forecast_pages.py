"""What a close would do, on screen."""

from collections.abc import Iterable, Iterator

from django.db.models import QuerySet
from django.urls import path
from django.utils.translation import gettext_lazy as _

from exchange.core import formats
from exchange.core.access import OVERSEERS, Access
from exchange.core.money import ZERO
from exchange.core.screens.declare import table_class
from exchange.core.screens.display import Fact, badge
from exchange.core.screens.filters import Day
from exchange.core.screens.tables import Column, State, Table, TotalledMoney
from exchange.core.screens.views import ALL_TIME, Action, ListScreen, Panel, url
from exchange.jobs.views import RunJob
from exchange.members.models import Member
from settlement.defaults import forecasts
from settlement.defaults.models import Stress
from settlement.defaults.waterfall import Position, Waterfall
from settlement.netting.bookings import is_closed
from settlement.payments import views as payments
from settlement.payments.positions import debts


class PositionTable(Table):
    member = Column(verbose_name=_("Member"), attrs={"td": {"class": "whole"}})
    net = TotalledMoney(verbose_name=_("Net of the day"))
    arrears = TotalledMoney(verbose_name=_("Earlier debt"))
    paid = TotalledMoney(verbose_name=_("Paid in"))
    drawn = TotalledMoney(verbose_name=_("From its guarantees"))
    left_owing = TotalledMoney(verbose_name=_("Left owing"))
    deferred = TotalledMoney(verbose_name=_("Deferred"))
    repaid = TotalledMoney(verbose_name=_("Recovered for it"))
    held = TotalledMoney(verbose_name=_("Held against a debt"))
    retained = TotalledMoney(verbose_name=_("Retained"))
    paid_out = TotalledMoney(verbose_name=_("Paid out"))


class DebtTable(Table):
    member = Column(verbose_name=_("Member"))
    owes = TotalledMoney(verbose_name=_("Left to pay"))
    unpaid = TotalledMoney(verbose_name=_("Unpaid after the unwinding"))
    state = Column(verbose_name=_("State"))


_FIGURES = ("net", "arrears", "paid", "drawn", "left_owing", "deferred", "repaid", "held", "retained", "paid_out")


def waterfall_panels(waterfall: Waterfall) -> Iterator[Panel]:
    """Who still owes, the money in and out, and each member's part in it."""
    members = Member.objects.in_bulk()
    positions = sorted(waterfall.positions.values(), key=lambda position: members[position.member_id].code)
    owed = debts(waterfall.day)
    debtors = [
        {
            "member": members[position.member_id],
            "owes": owed.get(position.member_id, ZERO),
            "unpaid": position.left_owing + position.drawn,
            "state": _state(position),
        }
        for position in positions
        if position.defaults or position.left_owing or position.drawn
    ]
    yield Panel(_("Who still owes"), table=DebtTable(debtors, orderable=False, empty_text=_("Nobody.")))
    yield Panel(_("Money in and out"), facts=_totals(waterfall))
    rows = [
        {"member": members[position.member_id], **{name: getattr(position, name) or None for name in _FIGURES}}
        for position in positions
    ]
    unused = [name for name in _FIGURES if not waterfall.total(name) and name not in ("net", "paid", "paid_out")]
    yield Panel(_("Member by member"), table=PositionTable(rows, orderable=False, exclude=unused))


def _state(position: Position) -> str:
    return badge(_("Defaults on this day") if position.defaults else _("In default from before"), "bad")


def _totals(waterfall: Waterfall) -> list[Fact]:
    money_in = {
        _("Paid in by members"): waterfall.total("paid"),
        _("Drawn from cash guarantees"): waterfall.total("drawn"),
        _("Advanced by funders"): waterfall.advanced,
    }
    money_out = {
        _("Paid out to members"): waterfall.total("paid_out"),
        _("Repaid to funders"): waterfall.repaid_to_funders,
        _("Retained for defaulters' clients"): waterfall.total("retained"),
    }
    others = {
        _("Stays with the exchange"): sum(money_in.values()) - sum(money_out.values()),
        _("Deferred among the day's creditors"): waterfall.total("deferred"),
    }
    return [(label, formats.money(amount)) for label, amount in (money_in | money_out | others).items()]


class WhatIf(payments.WhatIf):
    """The unwinding, and then the close that would follow it."""

    def panels(self) -> Iterable[Panel]:
        if not is_closed(self.day) and self.record.pk in forecasts.expected_debts(self.day):
            yield Panel("", text=_("These figures suppose that every other member pays all that it then owes."))
            yield from waterfall_panels(forecasts.if_they_fail(self.day, [self.record.pk]))
        yield from super().panels()


class StressList(ListScreen[Stress]):
    access = Access(OVERSEERS)
    title = _("Stress test of defaults")
    lead = _(
        "If the day's largest debtor paid nothing more, or the two largest, would their own guarantees cover what no "
        "unwinding takes away? What they do not cover would need an advance, or be deferred."
    )
    model = Stress
    related = ("first", "second")
    table = table_class(
        Stress,
        "at",
        "first",
        "second",
        "unpaid",
        "cash",
        "collateral",
        "uncovered",
        state=State(verbose_name=_("State"), orderable=False),
    )
    filters = {"date": Day("day", label=_("Date"))}
    empty = _("No member owed anything when the test last ran.")

    def records(self) -> QuerySet[Stress]:
        return super().records().filter(current=True)

    def actions(self) -> Iterable[Action]:
        yield Action(_("Run it now"), url("run-stress"), primary=True, post={})
        yield Action(_("Export"), url("report-stress", format="xlsx", **ALL_TIME))


urlpatterns = [
    path("payments/<key>/what-if/", WhatIf.as_view(), name="what-if"),
    path("defaults/stress/", StressList.as_view(), name="default-stress"),
    path("defaults/stress/run/", RunJob.as_view(kind=forecasts.stress, page="default-stress"), name="run-stress"),
]
