"""The control room: one settlement day at a glance. A firm sees its own part."""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from decimal import Decimal
from functools import cached_property
from typing import Any, TypedDict

from django.db.models import Count, F, Q, QuerySet, Sum
from django.urls import path
from django.utils.html import format_html_join
from django.utils.translation import gettext_lazy as _

from exchange.core import clock, formats
from exchange.core.access import FIRM_DATA, may_open
from exchange.core.calendar import Calendar
from exchange.core.money import ZERO
from exchange.core.screens.declare import table_of
from exchange.core.screens.display import badge, facts_of
from exchange.core.screens.tables import Column, Figure, Money, Table
from exchange.core.screens.views import Action, Panel, Screen, url
from exchange.jobs.models import Job
from exchange.jobs.views import RunJob
from exchange.members.models import Member
from exchange.rulebook.book import Rulebook
from exchange.workflow.models import Request
from exchange.workflow.request_pages import RequestTable
from exchange.workflow.services import waiting_for
from rueda.desks.cards import Card
from rueda.desks.closing import Closing, may_be_closed
from settlement.day import cycles
from settlement.day.models import Seal
from settlement.day.needs import needs_of
from settlement.day.services import timeline
from settlement.defaults.models import Claim
from settlement.defaults.views import ClaimList, DefaultList
from settlement.delivery.models import BY_DEPOSITORY, UNDELIVERED, Cycle, Delivery, State
from settlement.delivery.views import DeliveryTable
from settlement.fails.models import Fail
from settlement.netting.bookings import is_closed
from settlement.netting.models import Charge, NetBalance
from settlement.payments.models import Default, Payment
from settlement.payments.positions import arrears_on, defaulters_on, left_to_pay, paid_on
from settlement.payments.requests import PaymentNotice

_SHORT = Q(cash_short__gt=0) | Q(securities_short__gt=0)
HELD_UP = Q(state=State.REJECTED) | (Q(state=State.MARKED) & _SHORT)


class _Position(TypedDict):
    """One member's row of the `PositionTable`. A figure of zero is None, which the table leaves blank."""

    member: Member
    statement: str | None
    unmarked: int | None
    short: int | None
    net: Decimal
    paid: Decimal | None
    owes: Decimal | None
    state: str
    links: str


class PositionTable(Table):
    member = Column(
        verbose_name=_("Member"), linkify=lambda record: record["statement"], attrs={"td": {"class": "whole"}}
    )
    unmarked = Figure(verbose_name=_("To be marked"))
    short = Figure(verbose_name=_("Holding up"))
    net = Money(verbose_name=_("Net"))
    paid = Money(verbose_name=_("Paid in"))
    owes = Money(verbose_name=_("Left to pay"))
    state = Column(verbose_name=_("State"))
    links = Column(verbose_name="", empty_values=(), attrs={"td": {"class": "whole"}})


class NeedTable(Table):
    holder = Column(verbose_name=_("Holder"))
    asset = Column(verbose_name=_("Asset"))
    place = Column(verbose_name=_("Held at"))
    needed = Figure(verbose_name=_("To deliver or pay, net"))
    available = Figure(verbose_name=_("Available"))
    short = Figure(verbose_name=_("Lacking"))


def _gross_of(*states: str) -> Sum:
    return Sum("trade__gross", filter=Q(state__in=states), default=ZERO)


def _urgency(position: _Position) -> tuple[bool, bool]:
    holds_something_up = bool(position["unmarked"] or position["short"])
    return holds_something_up, bool(position["owes"])


class ControlRoom(Screen):
    access = FIRM_DATA
    template_name = "desks/control.html"

    def heading(self) -> str:
        return _("Settlement of {day}").format(day=formats.day(self.day))

    @cached_property
    def calendar(self) -> Calendar:
        return Rulebook().calendar

    @cached_property
    def closed(self) -> bool:
        return is_closed(self.day)

    @cached_property
    def deliveries(self) -> QuerySet[Delivery]:
        return Delivery.visible_to(self.actor).filter(Delivery.due_on(self.day))

    @cached_property
    def balances(self) -> list[NetBalance]:
        current = NetBalance.visible_to(self.actor).filter(netting__day=self.day, netting__current=True)
        return list(current.select_related("member"))

    @cached_property
    def reported(self) -> list[Request]:
        """The firm's payments that staff have yet to confirm."""
        notices = PaymentNotice.unconfirmed(self.day)
        return list(notices.filter(member=self.actor.member_id)) if self.actor.member_id else []

    def actions(self) -> Iterable[Action]:
        yield Action(_("Deliveries"), url("deliveries", date=self.day))
        if not self.closed and self.day <= clock.today() and self.calendar.is_open(self.day):
            yield Action(_("Run a cycle"), url("run-settlement", date=self.day), primary=True, post={})
            if may_be_closed(self.day):
                yield Action(_("Close the day"), url("closing", date=self.day))
            pays = any(balance.net < 0 for balance in self.balances)
            yield Action(
                _("Report a payment"), url("payment-report", date=self.day), primary=pays and not self.reported
            )
            if not pays:
                yield Action(_("Ask for a cheque"), url("payment-cheque", date=self.day), post={})

    def context(self) -> dict[str, Any]:
        jobs = Job.visible_to(self.actor).filter(day=self.day, kind__in=(cycles.settlement.name, cycles.close.name))
        job = jobs.first()
        is_open = self.calendar.is_open(self.day)
        return {
            "closed": self.closed,
            "market_closed": not is_open,
            "job": job if job and job.state != Job.State.DONE and not self.closed else None,
            "timeline": timeline(self.day) if is_open else [],
            "cards": self.cards(),
            "refresh": 1 if job and job.is_open else 10,
        }

    def cards(self) -> list[Card]:
        """The day's gross value, by how far it has got."""
        values = self.deliveries.aggregate(
            settled=_gross_of(State.SETTLED),
            transit=_gross_of(State.TRANSIT, State.SENT),
            novated=_gross_of(State.NOVATED),
            waiting=_gross_of(*UNDELIVERED),
        )
        fails = Fail.visible_to(self.actor).filter(day=self.day)
        failed = fails.aggregate(gross=Sum("delivery__trade__gross", default=ZERO))["gross"]
        cards = [
            Card(_("Settled"), formats.money(values["settled"]), url("deliveries", date=self.day, state="settled")),
            Card(_("In transit"), formats.money(values["transit"]), url("deliveries", date=self.day, state="transit")),
        ]
        if values["novated"]:
            cards.append(Card(State.NOVATED.label, formats.money(values["novated"]), url("instructions")))
        cards += [
            Card(_("Undelivered"), formats.money(values["waiting"]), url("deliveries", date=self.day)),
            Card(_("Failed to settle"), formats.money(failed), url("fails", date=self.day)),
            self._netting_card(),
        ]
        return cards

    def _netting_card(self) -> Card:
        """What the buyers would have paid trade by trade, less what they pay for the same trades once netted.

        If A buys for 100 from B, and B for 70 from A, only 30 of the 170 is paid: netting saves 140, or 82%.
        """
        gross = sum(balance.bought for balance in self.balances)
        netted = sum(max(balance.bought - balance.sold, ZERO) for balance in self.balances)
        saved = gross - netted
        percentage = f" ({saved * 100 // gross}%)" if gross else ""
        return Card(_("Saved by netting") + percentage, formats.money(saved), url("net-balances", date=self.day))

    def panels(self) -> Iterable[Panel]:
        if waiting := waiting_for(self.actor):
            yield Panel(_("Waiting for your decision"), table=RequestTable(waiting[:20], orderable=False))
        if self.reported:
            title = _("Reported payments that the exchange has yet to confirm")
            yield Panel(title, table=RequestTable(self.reported, orderable=False))
        yield Panel(
            _("Net positions"),
            table=PositionTable(list(self.positions()), orderable=False, empty_text=_("Nothing is due on this day.")),
        )
        held_up = list(self.deliveries.filter(HELD_UP).select_related("trade__security", "buyer", "seller")[:50])
        if held_up:
            yield Panel(_("Held up"), table=DeliveryTable(held_up, exclude=("select",), orderable=False))
        yield from self._defaults()
        for seal in Seal.objects.filter(day=self.day):
            yield Panel("", facts=facts_of(seal, "digest"))
        if self.actor.sees_every_firm:
            names = ("at", "route", "offered", "taken", "value", "bound", "method")
            yield Panel(_("Cycles"), table=table_of(Cycle.objects.filter(day=self.day).defer("trades"), Cycle, *names))
        else:
            yield from self.firms_panels()

    def _defaults(self) -> Iterator[Panel]:
        """The day's own, and the earlier ones that go on. Then what this firm waits for because of any."""
        lasting = Q(day=self.day) | Q(day__lt=self.day, lifted_at=None)
        if defaults := list(DefaultList.with_debt(Default.visible_to(self.actor).filter(lasting))):
            yield Panel(_("Defaults"), table=DefaultList.table(defaults, orderable=False))
        if self.actor.member_id and (claims := list(Claim.visible_to(self.actor).filter(paid_on=None))):
            yield Panel(_("Claims on defaulters"), table=ClaimList.table(claims, orderable=False, exclude=("member",)))

    def firms_panels(self) -> Iterator[Panel]:
        if payments := list(Payment.visible_to(self.actor).filter(day=self.day)):
            yield Panel(_("Payments"), table=table_of(payments, Payment, "at", "amount", "means", "reference"))
        tomorrow = self.calendar.add(self.day, 1)
        net, needs = needs_of(self.actor, self.day, tomorrow)
        label = _("You pay on {day}") if net < 0 else _("You receive on {day}")
        table = NeedTable(needs, orderable=False, empty_text=_("Nothing to deliver."))
        yield Panel(
            _("Needs through {day}").format(day=formats.day(tomorrow)),
            facts=[(label.format(day=formats.day(tomorrow)), f"$ {formats.money(abs(net))}")],
            table=table,
        )

    def positions(self) -> Iterator[_Position]:
        """Those who hold something up, or have yet to pay, come first."""
        paid = paid_on(self.day)
        defaulters = defaulters_on(self.day)
        carried = Charge.objects.filter(day=self.day, kind=Charge.Kind.CARRIED).values_list("member", flat=True)
        unpaid = defaulters.union(carried)
        arrears = arrears_on(self.day)
        owing = {} if self.closed else left_to_pay(self.balances, self.day, paid=paid)
        unmarked = self._count("buyer", Q(state=State.PENDING, route__in=BY_DEPOSITORY))
        purchases_held_up = self._count("buyer", HELD_UP & (Q(cash_short__gt=0) | Q(buyer_rejected=True)))
        sales_held_up = self._count("seller", HELD_UP & (Q(securities_short__gt=0) | Q(seller_rejected=True)))
        balances = {balance.member_id: balance for balance in self.balances}
        rows: list[_Position] = []
        for member in Member.objects.filter(pk__in={*balances, *unmarked, *defaulters}):
            if not (self.actor.sees_every_firm or member.pk == self.actor.member_id):
                continue
            balance = balances.get(member.pk)
            net = balance.net if balance else ZERO
            owes = owing.get(member.pk, ZERO)
            may_default = owes > arrears[member.pk] and member.pk not in defaulters
            rows.append(
                {
                    "member": member,
                    "statement": balance.get_absolute_url() if balance else None,
                    "unmarked": unmarked[member.pk] or None,
                    "short": (purchases_held_up[member.pk] + sales_held_up[member.pk]) or None,
                    "net": net,
                    "paid": paid[member.pk] or None,
                    "owes": owes or None,
                    "state": self._state(net, owes, in_default=member.pk in unpaid),
                    "links": self._links(member, may_default=may_default) if owes else "",
                }
            )
        return iter(sorted(rows, key=_urgency, reverse=True))

    def _count(self, party: str, condition: Q) -> dict[int, int]:
        """The day's deliveries that meet the condition, counted by the id of their "buyer" or "seller"."""
        counts = self.deliveries.filter(condition).order_by().values_list(F(party)).annotate(Count("id"))
        return defaultdict(int, counts)

    def _state(self, net: Decimal, owes: Decimal, *, in_default: bool) -> str:
        if in_default:
            return badge(_("In default"), "bad")
        if owes:
            return badge(_("Owes"), "wait")
        if net < 0:
            return badge(_("Has paid"), "good")
        return badge(_("Was paid") if self.closed else _("Receives"), "good")

    def _links(self, member: Member, *, may_default: bool) -> str:
        links = [(url("payment-add", member.code, date=self.day), _("Payment"))]
        if may_default:
            links.append((url("what-if", member.code, date=self.day), _("What if…")))
        allowed = [(address, label) for address, label in links if may_open(self.actor, address)]
        return format_html_join(" · ", '<a href="{}">{}</a>', allowed)


urlpatterns = [
    path("control/closing/", Closing.as_view(), name="closing"),
    path("control/", ControlRoom.as_view(), name="control"),
    path("control/cycle/", RunJob.as_view(kind=cycles.settlement, page="control"), name="run-settlement"),
    path("control/close/", RunJob.as_view(kind=cycles.close, page="control"), name="run-close"),
]
