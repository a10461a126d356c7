from collections.abc import Iterable

from django.db.models import F, Q
from django.utils.translation import gettext_lazy as _

from exchange.core.invariants import invariant, new_invariant
from settlement.delivery.models import State
from settlement.fails.models import Fail
from settlement.guarantees.models import Pledge
from settlement.ledger.journal import balances, net_of
from settlement.ledger.models import Pocket, Posting
from settlement.payments.models import Default


@invariant(_("Every pledge in force is set aside on the ledger."))
def pledges_are_held() -> Iterable[object]:
    blocked_for_delivery = Q(delivered=True, side__trade__delivery__state=State.TRANSIT)
    standing = Pledge.objects.filter(released_on=None).exclude(blocked_for_delivery).select_related("security")
    needed = net_of((pledge.account.of(Pocket.PLEDGED), pledge.quantity) for pledge in standing)
    return [account for account, held in balances(needed).items() if held < needed[account]]


@new_invariant(_("A pledge stays until its own trade is delivered or closed out."))
def pledges_outlast_their_obligations() -> Iterable[Pledge]:
    ended = Pledge.objects.exclude(released_on=None)
    # A trade can be annulled after it has settled.
    yield from ended.filter(delivered=True).exclude(side__trade__delivery__state__in=(State.SETTLED, State.ANNULLED))
    for delivery in ("side__trade__delivery", "side__trade__repurchase__delivery"):
        being_enforced = {f"{delivery}__fails__outcome": Fail.Outcome.ENFORCING}
        yield from ended.filter(**being_enforced, released_on__gt=F(f"{delivery}__fails__declared_at__date"))


@new_invariant(_("A member in default has taken no collateral back."))
def defaulters_take_nothing_back() -> Iterable[Pledge]:
    for default in Default.objects.all():
        to_itself = Q(account__member=default.member_id) | Q(account__pocket=Pocket.OUTSIDE)
        credits = Posting.objects.filter(to_itself, amount__gt=0, entry__key__startswith="unpledge:")
        while_barred = credits.filter(entry__day__gte=default.day, entry__at__gt=default.at)
        if default.lifted_at:
            while_barred = while_barred.filter(entry__at__lt=default.lifted_at)
        pledge_ids = [key.removeprefix("unpledge:") for key in while_barred.values_list("entry__key", flat=True)]
        yield from Pledge.objects.filter(pk__in=pledge_ids, member=default.member_id, owner=None)
