"""How collateral leaves a pledge, given back or taken, and what keeps it there until then (CU 3.12.5)."""

from copy import copy
from datetime import date
from decimal import Decimal

from django.db.models import Exists, OuterRef, Q, QuerySet

from brokers.complementation.models import Side
from exchange.core import clock
from exchange.workflow.models import Duty
from settlement.delivery.models import State
from settlement.guarantees import duties
from settlement.guarantees.models import Pledge
from settlement.guarantees.positions import open_positions
from settlement.ledger.journal import Transfer, move, post
from settlement.ledger.models import AccountKey, Entry, Pocket
from settlement.netting.models import Charge, Netting
from settlement.payments.bar import standing_defaults


def release_key(pledge: Pledge) -> str:
    """Of the ledger entry that releases it."""
    return f"unpledge:{pledge.pk}"


def release(pledges: QuerySet[Pledge], day: date, *, to: int | None = None) -> None:
    """Send pledges back to where each came from (CU 3.12.5), or forfeit them `to` another member."""
    released = list(pledges.select_related("side__trade", "security"))
    transfers = []
    for pledge in released:
        account = pledge.account
        if to:
            target = pledge.account_of(to)
        elif pledge.from_outside:
            target = account.outside
        else:
            target = account
        legs = move(account.of(Pocket.PLEDGED), target, pledge.quantity)
        transfers.append(Transfer(Entry.Kind.UNPLEDGE, legs, release_key(pledge), memo=str(pledge.side or "")))
    duties.drop_letters_of_released(released)
    post(transfers, day=day)
    pledges.update(released_on=day, delivered=False)


def take(pledge: Pledge, quantity: Decimal, to: AccountKey) -> Pledge | None:
    """Move a quantity out of a standing pledge to a ledger account. The caller holds the books.

    The pledge ends. Any rest stays pledged, as the new pledge that is returned.
    """
    is_standing = Pledge.objects.filter(pk=pledge.pk, released_on=None).exists()
    if not (is_standing and 0 < quantity <= pledge.quantity):
        raise ValueError(f"Pledge {pledge.pk} does not hold {quantity}")
    today = clock.today()
    legs = move(pledge.account.of(Pocket.PLEDGED), to, quantity)
    post([Transfer(Entry.Kind.UNPLEDGE, legs, f"realised:{pledge.pk}", memo=str(pledge.side or ""))], day=today)
    Pledge.objects.filter(pk=pledge.pk).update(released_on=today, delivered=False)
    return pledge_the_rest(pledge, quantity)


def pledge_the_rest(pledge: Pledge, gone: Decimal) -> Pledge | None:
    """A pledge's quantity never changes, so what is left of one that has ended becomes a pledge of its own."""
    if gone == pledge.quantity:
        return None
    rest = copy(pledge)
    rest.pk = None  # so that saving makes a new row
    rest.key = f"rest:{pledge.pk}"
    rest.quantity = pledge.quantity - gone
    rest.delivered = False
    rest.save()
    return rest


def give_back(pledges: QuerySet[Pledge], day: date) -> None:
    """Release pledges whose obligation is discharged. A member in default gets none of its own back."""
    release(pledges.exclude(_of_defaulters()), day)


def no_longer_needed() -> QuerySet[Pledge]:
    """The pledges of ended positions, except those that wait for the rest of a close-out to be paid."""
    owed = _unpaid_close_outs().filter(member=OuterRef("member"))
    for_its_trade = Q(trade=OuterRef("side__trade")) | Q(trade__repo=OuterRef("side__trade"))
    return _of_ended_positions().exclude(Exists(owed.filter(for_its_trade)), signed=True, letter=False)


def held_from_defaulter(member_id: int) -> QuerySet[Pledge]:
    """What answers for a member's debt: its general guarantees, and its own pledges for positions that have ended."""
    own = Pledge.objects.filter(member=member_id, owner=None, letter=False, released_on=None)
    return own.filter(Q(side=None) | Q(pk__in=_of_ended_positions().values("pk")))


def still_held(side: Side) -> QuerySet[Pledge]:
    """The side's pledges that a debt keeps from going back, though its position has ended."""
    free = no_longer_needed().filter(side=side).exclude(_of_defaulters())
    return _of_ended_positions().filter(side=side).exclude(pk__in=free.values("pk"))


def _of_defaulters() -> Q:
    return Q(member__in=standing_defaults().values("member"), owner=None, letter=False)


def _of_ended_positions() -> QuerySet[Pledge]:
    """A position lasts while it is open, while its fail is enforced, and while its firm sells for a client."""
    is_open = Q(side__in=open_positions().values("pk"))
    has_failed = Q(side__trade__delivery__state=State.FAILED) | Q(side__trade__repurchase__delivery__state=State.FAILED)
    selling = Duty.objects.filter(kind=duties.SELL_FOR_CLIENT.name, done_on=None, dropped=False)
    selling_sides = Side.objects.filter(pk__in=selling.values("subject_id"), trade__annulled_at=None)
    standing = Pledge.objects.filter(released_on=None, side__isnull=False)
    needed = standing.filter(has_failed | Q(side__trade__in=selling_sides.values("trade__repo")) | is_open)
    return standing.exclude(pk__in=needed)


def _unpaid_close_outs() -> QuerySet[Charge]:
    """A charge is paid once its day is closed, unless its member defaulted and is still barred."""
    closed = Netting.objects.filter(final=True, since__lte=OuterRef("day"), day__gte=OuterRef("day"))
    defaulted = standing_defaults().filter(member=OuterRef("member"), day__gte=OuterRef("day"))
    return Charge.objects.filter(~Exists(closed) | Exists(defaulted), kind=Charge.Kind.CLOSE_OUT, amount__lt=0)
