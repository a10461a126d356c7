from collections.abc import Iterable

from django.utils.translation import gettext_lazy as _

from exchange.core.invariants import invariant
from settlement.guarantees.models import Pledge
from settlement.ledger.journal import balances, net_of
from settlement.ledger.models import Pocket


@invariant(_("Every pledge in force is set aside on the ledger."))
def pledges_are_held() -> Iterable[object]:
    standing = Pledge.objects.filter(released_on=None).select_related("security")
    needed = net_of((pledge.account.of(Pocket.PLEDGED), pledge.quantity) for pledge in standing)
    return [account for account, held in balances(needed).items() if held < needed[account]]
