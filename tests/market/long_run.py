"""The long run, on a database of its own."""

import itertools
import time
import traceback
from contextlib import contextmanager

from django.conf import settings
from django.db import connection
from django.test.utils import setup_test_environment

from exchange.rulebook.book import install_defaults
from rueda.runtime import postgres
from tests.market.playing import Tally, play, shorten
from tests.market.referee import AFTER_EVERY_STEP, Fault

RULES = 40  # two or three weeks


def run(first_seed, *, minutes, shortening, quick):
    """Gives the exit status: 1 if any history found a fault."""
    tally = Tally()
    symptoms = set()
    with _database():
        deadline = time.monotonic() + 60 * minutes
        for seed in itertools.count(first_seed):
            finding = play(seed, tally, rules=RULES, invariants=[] if quick else AFTER_EVERY_STEP)
            print(f"Seed {seed}: {finding.symptom if finding else 'holds'}", flush=True)
            if finding and finding.symptom not in symptoms:
                symptoms.add(finding.symptom)
                if not isinstance(finding.error, Fault):
                    traceback.print_exception(finding.error, limit=-8, chain=False)
                print(shorten(finding, seconds=shortening), flush=True)
            if time.monotonic() >= deadline:
                break
    _report(tally)
    return int(bool(symptoms))


@contextmanager
def _database():
    setup_test_environment()
    # Autovacuum cannot see a history's rows, and would have its tables planned as empty.
    postgres.start(settings.HOME, "fsync=off", "synchronous_commit=off", "autovacuum=off")
    try:
        connection.settings_dict["TEST"]["MIGRATE"] = False
        connection.creation.create_test_db(verbosity=0, serialize=False)
        install_defaults()
        yield
    finally:
        postgres.stop(settings.HOME)


def _report(tally):
    counts = tally.counts
    print("Happened:", ", ".join(f"{name} {count}" for name, count in sorted(counts.items())))
    print("Refused:", ", ".join(f"{verb} ({code}) {count}" for (verb, code), count in tally.refusals.most_common()))
    print(
        f"{counts['histories']} histories, {counts['close']} market days and {counts['steps']} steps,",
        f"of which {tally.refusals.total()} were refused.",
    )
