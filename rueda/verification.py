"""What `rueda verify` checks: every invariant of the catalog, on one snapshot of the database."""

from itertools import islice

from django.db import connection, transaction

from exchange.core.invariants import Invariant
from rueda.catalog import INVARIANTS

EXAMPLES = 5


def breaches() -> list[tuple[Invariant, list[object]]]:
    """Each broken invariant, with a few of the records that break it."""
    with transaction.atomic(), connection.cursor() as cursor:
        cursor.execute("SET TRANSACTION ISOLATION LEVEL REPEATABLE READ")  # one picture, while others work
        broken = []
        for invariant in INVARIANTS:
            examples = list(islice(invariant.breaches(), EXAMPLES))
            if examples:
                broken.append((invariant, examples))
        return broken
