"""Plays seeded histories of a small market until the time is up. `--seed N --minutes 0` plays one of them again."""

import gc
import os
import sys
from argparse import ArgumentParser

import django

parser = ArgumentParser(prog="python -m tests.market", description=__doc__)
parser.add_argument("--seed", type=int, default=1, help="of the first history; each later one takes the next")
parser.add_argument("--minutes", type=float, default=10, help="no history starts after this long")
parser.add_argument("--shorten", type=float, default=120, help="seconds to spend on shortening a faulty history")
parser.add_argument("--quick", action="store_true", help="check the invariants only as each history ends")
options = parser.parse_args()

os.environ["DJANGO_SETTINGS_MODULE"] = "tests.settings"
django.setup()
gc.set_threshold(100_000)  # each full collection walks every model

from tests.market.long_run import run  # noqa: E402

sys.exit(run(options.seed, minutes=options.minutes, shortening=options.shorten, quick=options.quick))
