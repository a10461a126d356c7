"""What enters and leaves the ledger from outside takes two people above a threshold."""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from decimal import Decimal
from itertools import product

from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy

from exchange.controls import dated
from exchange.controls.acts import Act
from exchange.controls.kinds import SHOWN_RECORDS, Control
from exchange.core import clock, formats
from exchange.core.money import ZERO
from exchange.listings.models import Security
from exchange.market.marks import rough_value
from exchange.workflow.figures import Figure
from settlement.ledger.files import HOLDINGS_FILE
from settlement.ledger.journal import balances
from settlement.ledger.models import HOLDINGS, AccountKey, Entry
from settlement.ledger.services import Holders, HoldingEntry


def _accounts(act: Act, entries: list[HoldingEntry]) -> dict[AccountKey, HoldingEntry]:
    holders = Holders(act.by, entries)
    return {holders.account(entry, least=0): entry for entry in entries}


def _holder(entry: HoldingEntry) -> str:
    return " · ".join(filter(None, (entry.member, entry.document_number)))


def _holdings(accounts: dict[AccountKey, HoldingEntry]) -> Iterator[Figure]:
    held = balances([account.of(pocket) for account, pocket in product(accounts, HOLDINGS)])
    for (account, entry), pocket in product(accounts.items(), HOLDINGS):
        section = " · ".join(filter(None, (_holder(entry), entry.asset, entry.depository)))
        yield Figure(pocket.label, held[account.of(pocket)], section, places=0 if account.security_id else 2)


def _value(quantities: Iterable[tuple[AccountKey, Decimal]]) -> Decimal | None:
    by_security: dict[int | None, Decimal] = defaultdict(Decimal)
    for account, quantity in quantities:
        by_security[account.security_id] += abs(quantity)
    securities = Security.objects.in_bulk(filter(None, by_security))
    total = ZERO
    for security_id, quantity in by_security.items():
        value = rough_value(securities[security_id] if security_id else None, quantity, clock.today())
        if value is None:
            return None
        total += value
    return total


class Movement(Control):
    name = "movement"
    title = gettext_lazy("Deposit, withdrawal or outside pledge")
    threshold = dated.MOVEMENTS

    def entry(self, act: Act) -> HoldingEntry:
        return HoldingEntry(
            member=act.data["member"],
            document_number=act.data["document_number"],
            asset=act.data["asset"],
            depository=act.data["depository"] or None,
            quantity=act.data["quantity"],
        )

    def sentence(self, act: Act) -> str:
        entry = self.entry(act)
        return _("{movement} of {quantity} {asset}, in the account of {holder}").format(
            movement=Entry.Kind(act.data["kind"]).label,
            quantity=formats.number(entry.quantity),
            asset=entry.asset,
            holder=entry.member,  # never the client, since this goes by e-mail
        )

    def stake(self, act: Act) -> Decimal | None:
        accounts = _accounts(act, [self.entry(act)])
        return _value((account, entry.quantity) for account, entry in accounts.items())

    def read(self, act: Act) -> Iterator[Figure]:
        return _holdings(_accounts(act, [self.entry(act)]))


class HoldingsLoad(Control):
    name = "holdings"
    title = gettext_lazy("Load of holdings")
    threshold = dated.MOVEMENTS
    loads = (HOLDINGS_FILE,)
    names_clients = True
    overwrites = True

    def restated(self, act: Act) -> list[HoldingEntry]:
        return [*act.outcome.changed, *act.outcome.created] if act.outcome else []

    def differences(self, act: Act) -> dict[AccountKey, Decimal]:
        accounts = _accounts(act, self.restated(act))
        held = balances([account.of(pocket) for account, pocket in product(accounts, HOLDINGS)])
        return {
            account: entry.quantity - sum(held[account.of(pocket)] for pocket in HOLDINGS)
            for account, entry in accounts.items()
        }

    def stake(self, act: Act) -> Decimal | None:
        return _value(self.differences(act).items())

    def basis(self, act: Act) -> object:
        """The file states totals, so it would undo whatever settled while it waited."""
        return [(account, difference.normalize()) for account, difference in self.differences(act).items()]

    def read(self, act: Act) -> Iterator[Figure]:
        return _holdings(_accounts(act, self.restated(act)[:SHOWN_RECORDS]))
