"""All that settlement asks of Deceval and the DCV."""

from collections.abc import Collection, Sequence
from datetime import date
from decimal import Decimal
from typing import Protocol

from settlement.ledger import journal
from settlement.ledger.journal import Transfer
from settlement.ledger.models import Key


class Depository(Protocol):
    def knows(self, holder: Key, account_number: str) -> bool:
        """Whether the holder has an open account under this number."""

    def balances(self, accounts: Collection[Key]) -> dict[Key, Decimal]: ...

    def transfer(self, transfers: Sequence[Transfer], day: date) -> None:
        """Carry out all of them at once, or none. Blocking is a transfer between a holder's own accounts."""


class BuiltIn:
    """Keeps the depositories' books, and the central bank's, on Rueda's own ledger."""

    def knows(self, holder: Key, account_number: str) -> bool:
        return holder.client_id is None or bool(account_number)  # every member has an account (CU 3.6.2.1)

    def balances(self, accounts: Collection[Key]) -> dict[Key, Decimal]:
        return journal.balances(accounts)

    def transfer(self, transfers: Sequence[Transfer], day: date) -> None:
        journal.post(transfers, day=day)


depository: Depository = BuiltIn()
