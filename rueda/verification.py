from itertools import islice

from django.db import connection, transaction

from exchange.core.invariants import Invariant
from rueda.catalog import INVARIANTS

EXAMPLES = 5


def breaches() -> list[tuple[Invariant, list[object]]]:
    """Each broken invariant, with a few of the records that break it."""
    with transaction.atomic(), connection.cursor() as cursor:
        cursor.execute("SET TRANSACTION ISOLATION LEVEL REPEATABLE READ")  # one picture, while others work
        return [(each, found) for each in INVARIANTS if (found := list(islice(each.breaches(), EXAMPLES)))]
