"""The settlement lock: one readers-writer lock for the whole exchange, which the code calls "the books".

It is a PostgreSQL advisory lock, held until the transaction ends. It has nothing to do with an order book or the
rulebook. It covers what is owed (liquidations, rebookings and charges) and what is held (the ledger).

Those who add to what is owed call `share`, and run side by side. Whoever sums it, or moves a balance, calls `hold`, and
so reads tables to which nothing is being added.

To avoid deadlocks, take it after any trade's row lock, and `hold` it from the start if it will be needed alone.
"""

from exchange.core import db


def share() -> None:
    """Take the lock in shared mode. This waits only for those who want it alone."""
    db.lock("books", shared=True)


def hold() -> None:
    """Take the lock alone. This waits until every other transaction that has it, in either mode, has ended."""
    db.lock("books")
