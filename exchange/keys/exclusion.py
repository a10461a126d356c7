"""An excluded firm's keys and tokens stop, but for what it needs to settle what it still owes (MEC 1.1.7.2)."""

from django.db.models import Q

from exchange.core import clock
from exchange.core.access import Faculty
from exchange.members.models import Member, Operator

ARTICLE = "MEC 1.1.7.2"
# Its administrator stays, to look after the keys that settle.
SETTLING = frozenset({Faculty.COMPLEMENT, Faculty.CUSTODY, Faculty.ADMINISTER})


def is_excluded(member_id: int | None) -> bool:
    if member_id is None:
        return False
    now = clock.now()
    begun = Q(measures__kind="exclusion", measures__starts_at__lte=now)
    not_ended = Q(measures__ends_at=None) | Q(measures__ends_at__gt=now)
    return Member.objects.filter(begun & not_ended, pk=member_id).exists()


def narrow(operator: Operator) -> bool:
    """Leave this copy of the key with only what it may still do, and say whether that is anything.

    Nothing is stored, so the keys stop when an exclusion begins, and work again on a readmission.
    """
    if SETTLING.issuperset(operator.faculties) or not is_excluded(operator.member_id):
        return True
    operator.within &= SETTLING
    return bool(operator.actor.faculties)
