"""What `rueda verify` checks: every invariant of the catalog, on one snapshot of the database."""

from collections.abc import Callable, Iterable
from itertools import islice
from operator import attrgetter

from django.db import connection, transaction

from exchange.core.invariants import Invariant
from rueda.catalog import INVARIANTS

EXAMPLES = 5


def breaches() -> list[tuple[Invariant, list[object]]]:
    """Each broken invariant, with a few of the records that break it."""
    return _examples_of(attrgetter("breaches"))


def notices() -> list[tuple[Invariant, list[object]]]:
    """Each invariant that the first release did not keep, with a few of the records that it got wrong."""
    return _examples_of(attrgetter("notices"))


def _examples_of(
    finder: Callable[[Invariant], Callable[[], Iterable[object]]],
) -> list[tuple[Invariant, list[object]]]:
    with transaction.atomic(), connection.cursor() as cursor:
        cursor.execute("SET TRANSACTION ISOLATION LEVEL REPEATABLE READ")  # one picture, while others work
        broken = []
        for invariant in INVARIANTS:
            examples = list(islice(finder(invariant)(), EXAMPLES))
            if examples:
                broken.append((invariant, examples))
        return broken
