"""A firm's net balance, as a figure of a request's before and after."""

from datetime import date
from decimal import Decimal

from django.utils.translation import gettext as _

from exchange.core import formats
from exchange.core.money import ZERO
from exchange.members.models import Member
from exchange.workflow.figures import Figure
from settlement.netting.services import as_it_stands, nets_of


def net_of(member: Member, day: date) -> Decimal:
    """As it stands, whether or not the day has been netted."""
    netting = as_it_stands(day)
    nets = nets_of(netting, netting.liquidations().filter(member=member))
    return nets[member.pk]["net"] if member.pk in nets else ZERO


def balance_section(day: date) -> str:
    return _("Net balance of {day}").format(day=formats.day(day))


def net_balance(member: Member, day: date) -> Figure:
    return Figure(str(member), net_of(member, day), balance_section(day), firm=member.pk, places=2)
