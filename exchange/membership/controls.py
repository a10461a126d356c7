"""Admitting a member, widening what it may do, and letting it trade again each take two people."""

from collections.abc import Iterator

from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy

from exchange.controls.acts import Act
from exchange.controls.kinds import LEGAL, Control, RecordControl, RegisterControl, pesos
from exchange.core import formats
from exchange.core.access import STAFF
from exchange.members.files import MEMBERS
from exchange.members.models import Equity, Member
from exchange.workflow.figures import Figure


def _technical_equity(member: Member, section: str = "") -> Figure:
    latest = Equity.objects.filter(member=member).first()
    return Figure(_("Technical equity"), latest.amount if latest else None, section, places=2)


class MemberRegister(RegisterControl):
    name = "member-register"
    title = gettext_lazy("Change to the register of members")
    deciders = LEGAL
    when = gettext_lazy("Any change takes a second person, but for taking a right away.")
    loads = (MEMBERS,)
    watched = ("name", "nit", "kind", "tax_status", "for_third_parties", "for_own_account")
    rights = ("for_third_parties", "for_own_account")

    def why_two(self, act: Act) -> str:
        """A file may state the equity too, which is kept apart from the member."""
        if act.sheet and act.outcome and act.outcome.changed:
            return str(RegisterControl.when)
        return super().why_two(act)

    def read_record(self, record: Member) -> Iterator[Figure]:
        yield from super().read_record(record)
        yield _technical_equity(record, str(record))


class TechnicalEquity(Control):
    name = "equity"
    title = gettext_lazy("Technical equity")
    askers = STAFF

    def sentence(self, act: Act) -> str:
        return _("Record a technical equity of {amount} for {member}").format(
            amount=pesos(act.data["amount"]), member=act.record
        )

    def read(self, act: Act) -> Iterator[Figure]:
        month = act.data["month"].replace(day=1)
        stated = Equity.objects.filter(member=act.record, month=month).first()
        yield Figure(_("For the month from {day}").format(day=formats.day(month)), stated and stated.amount, places=2)
        yield _technical_equity(act.record)


class MeasureLifting(RecordControl):
    name = "measure-lifting"
    title = gettext_lazy("Lifting of a member's suspension")
    askers = STAFF
    deciders = LEGAL
    watched = ("ends_at", "lifted_because")

    def sentence(self, act: Act) -> str:
        return _("Let {member} trade again").format(member=act.record.member)
