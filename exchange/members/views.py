"""What other apps' screens need in order to offer members."""

from django.utils.translation import gettext_lazy as _

from exchange.core.screens.filters import Pick
from exchange.members.models import Member


def member_filter(field: str = "member") -> Pick:
    return Pick(f"{field}__code", label=_("Member"), choices=member_choices)


def member_choices() -> list[tuple[str, str]]:
    return [(member.code, str(member)) for member in Member.objects.all()]
