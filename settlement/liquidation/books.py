"""The one lock over what is owed and what is held.

Those who add to it share the lock. Whoever sums it or moves a balance takes it alone, and so reads tables to which
nothing is being added. Take it after any trade's row lock, and alone from the start if it will be needed alone.
"""

from exchange.core import db


def share() -> None:
    db.lock("books", shared=True)


def hold() -> None:
    db.lock("books")
